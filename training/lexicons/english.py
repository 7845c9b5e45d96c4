"""Makes the English lexicon. In `training`: python -m lexicons.english cmudict-en-us.dict"""

import re
import sys
from pathlib import Path

import phones
from lexicons import spelling
from lexicons.table import pack, write_table

MOST_VARIANTS = 3
# The spelling model never sees every twentieth row of the lexicon, and a test in crates/song measures it on those.
HELD_OUT_STEP = 20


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
    seen = [word for row, word in enumerate(sorted(words)) if row % HELD_OUT_STEP]
    model = spelling.learn([(word, tuple(words[word][0])) for word in seen])
    write_table("en-spelling.tsv", {context: packed(list(sound)) for context, sound in model.items()})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
