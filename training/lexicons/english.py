"""Makes the English lexicon. In `training`: python -m lexicons.english cmudict-en-us.dict"""

import re
import sys
from pathlib import Path

import phones
from lexicons.table import pack, write_table

MOST_VARIANTS = 3


def read_cmudict(path: Path) -> dict[str, list[list[str]]]:
    words: dict[str, list[list[str]]] = {}
    for line in path.read_text().splitlines():
        head, *symbols = line.split()
        word = head.partition("(")[0]
        if re.fullmatch(r"[a-z']+", word):
            words.setdefault(word, []).append(symbols)
    return words


def packed(symbols: list[str]) -> str:
    return pack([phone for symbol in symbols for phone in phones.from_arpabet(symbol)])


def main(cmudict: Path) -> None:
    words = read_cmudict(cmudict)
    write_table("en.tsv", {word: " ".join(map(packed, ways[:MOST_VARIANTS])) for word, ways in words.items()})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
