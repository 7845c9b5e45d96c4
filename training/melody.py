"""Sets spoken phones to a made-up rhythm and tune. Everything here is on a grid of 10 ms."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

import phones

Floats = NDArray[np.float32]


@dataclass
class Setting:
    # Rows of (phone, first sung frame, sung frames, first spoken frame, spoken frames).
    segments: NDArray[np.int64]
    # For each sung frame, the spoken frame that it takes its sound from.
    source: Floats


def wander(random: Generator, frames: int, period_frames: float) -> Floats:
    """Smooth noise of about unit size."""
    knots = random.standard_normal(int(frames / period_frames) + 2)
    return np.asarray(np.interp(np.arange(frames) / period_frames, np.arange(len(knots)), knots), np.float32)


def set_rhythm(random: Generator, spoken: NDArray[np.int32], frames: int, rap: bool) -> Setting:
    """Stretches the vowels to notes, and puts rests between phrases. Falls silent if the words run out."""
    beat = random.uniform(5, 10) if rap else np.exp(random.uniform(np.log(8), np.log(46)))
    consonant_stretch = random.uniform(0.7, 1.0) if rap else random.uniform(0.75, 1.45)
    rows: list[tuple[int, int, int, int, int]] = []
    sources: list[NDArray[np.floating]] = []
    now = 0

    def add(phone: int, length: float, first: int, count: int) -> None:
        nonlocal now
        sung = max(round(length), 2)
        share = (np.arange(sung) + 0.5) / sung
        if sung > 1.5 * count:
            # The ways into and out of a vowel keep their speed; only its middle is held.
            edge = 0.5 * count / sung
            share = np.interp(share, [0, edge, 1 - edge, 1], [0, 0.35, 0.65, 1])
        rows.append((phone, now, sung, first, count))
        sources.append(first + share * count - 0.5)
        now += sung

    if random.random() < 0.5:
        add(0, random.uniform(2, 150), int(spoken[0, 1]), 1)
    syllables_left = random.integers(2, 12)
    for phone, first, count, starts_word in spoken.tolist():
        if now >= frames:
            break
        if starts_word and syllables_left <= 0:
            add(0, random.uniform(12, 70) if random.random() < 0.75 else random.uniform(70, 220), first, 1)
            syllables_left = random.integers(4, 14)
        elif starts_word and random.random() < 0.06:
            add(0, random.uniform(4, 20), first, 1)
        if phone == 0:
            add(0, min(count, 25), first, count)
        elif phones.is_vowel(phone):
            syllables_left -= 1
            notes = [1, 2, 3, 5] if syllables_left <= 0 else [0.6, 1, 1, 1, 1.6, 2.5]
            length = beat * random.choice(notes) * random.uniform(0.8, 1.2) * (count / 8) ** 0.4
            add(phone, np.clip(length, 5, 260), first, count)
        elif phones.is_sonorant(phone):
            held = random.uniform(2, 4) if not rap and random.random() < 0.1 else random.uniform(0.9, 1.5)
            add(phone, min(count * consonant_stretch * held, 45), first, count)
        else:
            add(phone, min(count * consonant_stretch * random.uniform(0.8, 1.2), 24), first, count)
    if now < frames:
        add(0, frames - now, int(spoken[-1, 1]), 1)
    return Setting(np.array(rows), np.concatenate(sources)[:frames].astype(np.float32))


def set_tune(random: Generator, setting: Setting, centre_key: float, scale: Floats, rap: bool) -> Floats:
    """A MIDI key for each frame, with the slides, vibrato and unsteadiness of a singer. `scale` holds pitch classes."""
    frames = len(setting.source)
    if rap:
        return np.asarray(centre_key + random.uniform(1, 2.5) * wander(random, frames, 14), np.float32)
    keys = np.sort((scale[None, :] + 12 * np.arange(2, 9)[:, None]).ravel())
    centre = int(np.searchsorted(keys, centre_key))
    step = centre + int(random.integers(-2, 3))
    line, age, ornament = np.full(frames, keys[step]), np.zeros(frames), np.zeros(frames)
    sloppiness, scoop = random.uniform(0.03, 0.3), random.uniform(0, 2)
    for phone, start, length, _, _ in setting.segments.tolist():
        if start >= frames:
            break
        if phones.is_vowel(phone):
            melisma = length > 30 and random.random() < 0.35
            for onset in [start, *sorted(random.integers(start + 10, start + length, 2) if melisma else [])]:
                step = int(np.clip(step + random.choice([-3, -2, -1, -1, 0, 0, 0, 1, 1, 2, 3]), centre - 5, centre + 5))
                line[max(onset - 2, 0) :] = keys[step] + random.normal(0, sloppiness)
            age[start:] = np.arange(frames - start)
            ornament[start:] = -scoop * random.uniform(-0.3, 1.3) * np.exp(-age[start:] / random.uniform(3, 9))
        elif phone == 0:
            ornament[max(start - 10, 0) : start] -= np.linspace(0, random.uniform(0, 3), min(start, 10)) ** 2 / 3
        elif not phones.is_sonorant(phone):
            ornament[start : start + length] -= random.uniform(0, 2)
    depth = random.choice([0, 0.15, 0.3, 0.5, 0.9]) * np.clip((age - random.uniform(0, 25)) / 20, 0, 1)
    vibrato = depth * np.sin(np.cumsum(random.uniform(4.5, 6.8) + 0.4 * wander(random, frames, 40)) * 2 * np.pi / 100)
    unsteady = random.uniform(0.03, 0.2) * wander(random, frames, 12) + 0.04 * wander(random, frames, 2)
    return np.asarray(gaussian_filter1d(line + ornament, random.uniform(1, 3.5)) + vibrato + unsteady, np.float32)
