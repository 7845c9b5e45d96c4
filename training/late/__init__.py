"""Makes the late ear from Whisper's encoder."""
