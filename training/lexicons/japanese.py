"""Makes the Japanese lexicon. In `training`: python -m lexicons.japanese FOLDER_OF_MECAB_IPADIC_SOURCES"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lexicons.table import ASSETS, write_table

COST_STEP = 128
NOUN, NUMERAL = 1285, 1295
NAME_FILES = {"Noun.name", "Noun.org", "Noun.place", "Noun.proper"}
# Names are a third of the dictionary and rare in songs, so only the commonest stay.
DEAREST_NAME = 6_000
KANJI = "々〆〇\u3400-\u9fff"
# The dictionary was weighed on newspapers, and reads these otherwise or in two parts.
SUNG_NOUNS = {"一人": "ヒトリ", "二人": "フタリ", "二十歳": "ハタチ", "四人": "ヨニン", "四時": "ヨジ", "九時": "クジ"}
SUNG_NUMERALS = {
    "三百": "サンビャク",
    "六百": "ロッピャク",
    "八百": "ハッピャク",
    "三千": "サンゼン",
    "八千": "ハッセン",
}
SUNG_COST = 1_000


class Entry(NamedTuple):
    cost: int
    word_class: int
    leans_back: bool
    reading: str


def narrow(text: str) -> str:
    """Kana become one ASCII character each, counted from "!"; hiragana and katakana become the same."""
    return "".join(
        chr(ord(c) - ord("ぁ") + 33) if "ぁ" <= c <= "ゖ" else chr(ord(c) - ord("ァ") + 33) if "ァ" <= c <= "ー" else c
        for c in text
    )


def key_of(surface: str) -> str:
    """Only hiragana are narrowed, since the script tells words apart."""
    return "".join(narrow(c) if "ぁ" <= c <= "ゖ" else c for c in surface)


def read_entries(folder: Path) -> Iterator[tuple[str, Entry]]:
    for path in sorted(folder.glob("*.csv")):
        for line in path.read_text("euc_jp").splitlines():
            surface, word_class, _, cost, part, kind, *_, reading = line.split(",")
            is_rare_name = path.stem in NAME_FILES and int(cost) > DEAREST_NAME and len(surface) > 1
            # Katakana are read as they stand.
            is_needed = re.fullmatch(f"[{KANJI}ぁ-ゖァ-ヺー]+", surface) and re.search(f"[{KANJI}ぁ-ゖ]", surface)
            if is_needed and not is_rare_name and re.fullmatch("[ァ-ヺー]+", reading):
                leans_back = part in ("助詞", "助動詞") or kind in ("接尾", "非自立")
                yield surface, Entry(int(cost), int(word_class), leans_back, reading)
    for sung_class, words in ((NOUN, SUNG_NOUNS), (NUMERAL, SUNG_NUMERALS)):
        for surface, reading in words.items():
            yield surface, Entry(SUNG_COST, sung_class, False, reading)


def lone_kanji(words: dict[str, list[Entry]]) -> dict[str, list[Entry]]:
    """Readings for kanji that the dictionary has only before kana, or beside a kanji whose reading is known."""
    votes: dict[str, list[str]] = defaultdict(list)
    for surface, entries in words.items():
        first, rest = surface[0], surface[1:]
        for reading in (entry.reading for entry in entries):
            if first not in words and rest:
                for tail in [rest, *(entry.reading for entry in words.get(rest, []))]:
                    if len(reading) > len(tail) and narrow(reading).endswith(narrow(tail)):
                        votes[first].append(reading[: -len(tail)])
            elif len(rest) == 1 and rest not in words:
                for head in (entry.reading for entry in words[first]):
                    if len(reading) > len(head) and reading.startswith(head):
                        votes[rest].append(reading[len(head) :])
    commonest = {kanji: max(readings, key=readings.count) for kanji, readings in votes.items()}
    return {k: [Entry(12_000, NOUN, False, reading)] for k, reading in commonest.items() if re.match(f"[{KANJI}]", k)}


def packed(surface: str, entry: Entry) -> str:
    """Class and flag in two characters, cost in one, then the reading unless it is the word itself."""
    number = 2 * entry.word_class + entry.leans_back
    cost = min(max(round(entry.cost / (2 * COST_STEP)) + 20, 0), 93)
    reading = "" if narrow(entry.reading) == narrow(surface) else narrow(entry.reading)
    return chr(33 + number // 64) + chr(33 + number % 64) + chr(33 + cost) + reading


def write_links(folder: Path) -> None:
    """The cost of each class after each other, one signed byte each, row by row."""
    rows = (folder / "matrix.def").read_bytes().split()
    steps = (min(max(round(int(cost) / COST_STEP), -128), 127) & 0xFF for cost in rows[4::3])
    (ASSETS / "ja-links.bin").write_bytes(bytes(steps))


def main(folder: Path) -> None:
    words: dict[str, list[Entry]] = defaultdict(list)
    for surface, entry in read_entries(folder):
        words[surface].append(entry)
    words = dict(words) | lone_kanji(dict(words))
    rows = {key_of(word): " ".join(packed(word, entry) for entry in sorted(set(ways))) for word, ways in words.items()}
    write_table("ja.tsv", rows)
    write_links(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
