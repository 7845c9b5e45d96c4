"""The one phone set of all languages. The plugin holds the same list, and a test compares them."""

SILENCE = "sil"
VOWELS = ["a", "ae", "ah", "ao", "eh", "er", "e", "ih", "i", "o", "uh", "u", "ue", "oe"]
# "yy" and "ww" are the glides that end a diphthong; "dx" is a tap or trill; "x" is any back fricative.
SONORANTS = ["yy", "ww", "y", "w", "l", "r", "dx", "m", "n", "ng"]
OBSTRUENTS = ["b", "d", "g", "p", "t", "k", "v", "dh", "z", "zh", "f", "th", "s", "sh", "x", "hh", "ch", "jh"]
PHONES = [SILENCE, *VOWELS, *SONORANTS, *OBSTRUENTS]
INDEX = {phone: index for index, phone in enumerate(PHONES)}

# Silence has one state. Every other phone has two: its attack, and the rest.
STATE_COUNT = 2 * len(PHONES) - 1
# Marks a frame that holds a voice whose phone is not known.
UNKNOWN_STATE = 255
# Marks a frame of which nothing is known.
UNLABELLED = 254

_SPLIT_ARPABET = {
    "AA": "a",
    "AW": "a ww",
    "AY": "a yy",
    "EY": "e yy",
    "OW": "o ww",
    "OY": "ao yy",
    "IY": "i",
    "UW": "u",
}


def is_vowel(phone: int) -> bool:
    return 1 <= phone <= len(VOWELS)


def is_sonorant(phone: int) -> bool:
    return len(VOWELS) < phone <= len(VOWELS) + len(SONORANTS)


def from_arpabet(symbol: str) -> list[int]:
    if symbol == "SIL" or symbol.startswith("+"):
        return [0]
    return [INDEX[name] for name in _SPLIT_ARPABET.get(symbol, symbol.lower()).split()]
