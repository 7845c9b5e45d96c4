"""Learns the sound of each English letter from its neighbours, for words that the lexicon lacks.

Letters are aligned with ARPAbet symbols by Viterbi training. Each letter then has a context that grows one neighbour
at a time, and a context is stored only where its commonest sound differs from that of the shorter one.
"""

import math
from collections import Counter, defaultdict

Sound = tuple[str, ...]
Entry = tuple[str, Sound]
Costs = dict[str, dict[Sound, float]]

TRAINING_PASSES = 3
# The costs settle on a small share of the lexicon.
SAMPLE_STEP = 12
UNSEEN_COST = 12.0
VOWEL_INITIALS = "AEIOU"
REDUCED_VOWELS = {"AH", "IH", "ER", "IY"}
# The neighbours, most telling first. Keep in step with crates/song/src/pronounce/spelling.rs.
NEAR = (0, 1, -1, 2)
FAR = (-2, 3, -3, 4, -4, 5, -5)


def costs_of(pairs: list[tuple[str, Sound]]) -> Costs:
    totals = Counter(letter for letter, _ in pairs)
    costs: Costs = defaultdict(dict)
    for (letter, sound), count in Counter(pairs).items():
        costs[letter][sound] = math.log(totals[letter] / count)
    return costs


def align(word: str, symbols: Sound, costs: Costs, unseen_cost: float | None) -> list[Sound]:
    """Gives each letter up to two symbols. Empty if that cannot be done."""
    paths: dict[int, tuple[float, list[Sound]]] = {0: (0.0, [])}
    for letter in word:
        known = costs[letter]
        longer: dict[int, tuple[float, list[Sound]]] = {}
        for start, (so_far, sounds) in paths.items():
            for end in range(start, min(start + 2, len(symbols)) + 1):
                cost = known.get(symbols[start:end], unseen_cost)
                # The margin settles ties, as in a doubled letter, the same way in every word.
                if cost is not None and (end not in longer or so_far + cost < longer[end][0] - 1e-6):
                    longer[end] = (so_far + cost, [*sounds, symbols[start:end]])
        paths = longer
    return paths.get(len(symbols), (0.0, []))[1]


def learn_costs(entries: list[Entry]) -> Costs:
    even = [(word, symbols) for word, symbols in entries if len(word) == len(symbols)]
    pairs: list[tuple[str, Sound]] = [(letter, (one,)) for word, symbols in even for letter, one in zip(word, symbols)]
    costs = costs_of(pairs + [(letter, ()) for letter, _ in pairs[::7]])
    for _ in range(TRAINING_PASSES):
        sample = entries[::SAMPLE_STEP]
        costs = costs_of([pair for word, to in sample for pair in zip(word, align(word, to, costs, UNSEEN_COST))])
    return costs


def contexts(word: str, sounds: list[Sound]) -> list[tuple[str, Sound]]:
    """Words are read from the end, so a context also tells what has been heard: no vowel, a weak one or a full one."""
    padded = f"#####{word}#####"
    heard = "0"
    samples = []
    for at in reversed(range(len(sounds))):
        near, far = ("".join(padded[at + 5 + offset] for offset in offsets) for offsets in (NEAR, FAR))
        samples.append((near + heard + far, sounds[at]))
        for symbol in reversed(sounds[at]):
            if symbol[0] in VOWEL_INITIALS:
                heard = "1" if symbol in REDUCED_VOWELS else "2"
    return samples


def grow(samples: list[tuple[str, Sound]], depth: int, inherited: Sound | None, model: dict[str, Sound]) -> None:
    groups = defaultdict(list)
    for sample in samples:
        groups[sample[0][:depth]].append(sample)
    for context, group in groups.items():
        counts = Counter(sound for _, sound in group)
        best = max(counts, key=lambda sound: (counts[sound], sound == inherited))
        if best != inherited:
            model[context] = best
        if len(counts) > 1 and depth < len(group[0][0]):
            grow(group, depth + 1, best, model)


def learn(entries: list[Entry]) -> dict[str, Sound]:
    costs = learn_costs(entries)
    model: dict[str, Sound] = {}
    grow([sample for word, to in entries for sample in contexts(word, align(word, to, costs, None))], 1, None, model)
    return model
