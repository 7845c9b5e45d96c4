"""The scripts that make assets/lexicons."""
