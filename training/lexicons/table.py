"""The sorted tables that `crates/song` searches in place: one `key<TAB>value` a line, in byte order."""

from pathlib import Path

ASSETS = Path(__file__).resolve().parents[2] / "assets" / "lexicons"


def write_table(name: str, rows: dict[str, str]) -> None:
    lines = sorted((key.encode(), value.encode()) for key, value in rows.items())
    (ASSETS / name).write_bytes(b"".join(key + b"\t" + value + b"\n" for key, value in lines))


def pack(phones: list[int]) -> str:
    """One character for each phone: its index, counted from "0"."""
    return "".join(chr(ord("0") + phone) for phone in phones)
