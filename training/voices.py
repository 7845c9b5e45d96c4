"""Labelled voices for training: speech as it was said, real singing, and speech made into song."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

import phones
import vocoder
from corpora import Wave
from envelope import HOP, POINT_HZ, POINTS, STEPS_PER_DB, Utterance, point_of
from melody import Floats, Setting, set_rhythm, set_tune, wander

CLIP_SAMPLES = 128_000
CLIP_FRAMES = CLIP_SAMPLES // HOP
UNKNOWN_PITCH = -1.0
LONGEST_ATTACK_FRAMES = 6
# Men who are played faster stand in for the women that the real singing lacks.
HIGHEST_SPEED_NEPERS = {"pjs": 0.3, "lehrer": 0.3}
_IS_VOWEL = np.array([phones.is_vowel(phone) for phone in range(len(phones.PHONES))])
_IS_VOICED = _IS_VOWEL | [phones.is_sonorant(phone) for phone in range(len(phones.PHONES))]
_IS_BUZZED = np.isin(phones.PHONES, ["b", "d", "g", "v", "dh", "z", "zh", "jh"])
_ALIKE = {"a": "a a a ah ah ae", "e": "e e eh eh ih", "i": "i i i ih", "o": "o o ao", "u": "u u u uh"}
_POINT_WIDTH_HZ = np.gradient(POINT_HZ).astype(np.float32)


@dataclass
class Voice:
    wave: Wave
    # One label every 10 ms.
    states: NDArray[np.uint8]
    f0_hz: Floats


def loosened(random: Generator, segments: NDArray[np.integer], language: str) -> NDArray[np.integer]:
    """Five-vowel languages spread each vowel over its neighbours. The only real singing with phone labels is Japanese,
    and without this the net learns that whatever sounds like real singing has five vowels."""
    if language not in ("ja", "es", "it"):
        return segments
    loose = segments.copy()
    for vowel, alike in _ALIKE.items():
        rows = segments[:, 0] == phones.INDEX[vowel]
        loose[rows, 0] = random.choice([phones.INDEX[name] for name in alike.split()], rows.sum())
    return loose


def states_of(segments: NDArray[np.integer], frames: int) -> NDArray[np.uint8]:
    states = np.zeros(frames, np.uint8)
    for phone, start, length in segments[:, :3].tolist():
        if phone:
            states[start : start + length] = 2 * phone
            states[start : start + min((length + 1) // 2, LONGEST_ATTACK_FRAMES)] = 2 * phone - 1
    return states


def play_at(wave: NDArray[np.number], start: float, speed: float) -> Wave:
    """A clip from `start`, faster and so higher by `speed`; silence where the wave ends."""
    place = np.arange(CLIP_SAMPLES) * speed
    index = place.astype(np.intp)
    piece = wave[int(start) :][: index[-1] + 2].astype(np.float32)
    piece = np.pad(piece, (0, index[-1] + 2 - len(piece)))
    low = piece[index]
    return np.asarray(low + (piece[index + 1] - low) * (place - index).astype(np.float32))


def as_recorded(random: Generator, utterance: Utterance) -> Voice:
    frames = len(utterance.envelope)
    speed = np.exp(random.uniform(-0.15, HIGHEST_SPEED_NEPERS.get(utterance.speaker, 0.15)))
    start = int(random.integers(max(frames - int(CLIP_FRAMES * speed), 0) + 1))
    f0_hz = np.full(frames, UNKNOWN_PITCH) if utterance.f0_hz is None else utterance.f0_hz * speed
    if utterance.states is not None:
        states = utterance.states
    elif len(utterance.segments):
        states = states_of(loosened(random, utterance.segments, utterance.language), frames)
    else:
        loudness = utterance.envelope.max(axis=1)
        f0_hz = np.where(loudness > 255 - 35 * STEPS_PER_DB, f0_hz, 0)
        states = np.where(maximum_filter1d(f0_hz, 9) > 0, phones.UNKNOWN_STATE, 0).astype(np.uint8)
    # A pitch tracker's silence inside a sung phone proves nothing.
    f0_hz = np.where(states == 0, 0, np.where(f0_hz > 0, f0_hz, UNKNOWN_PITCH))
    source = np.minimum(start + ((np.arange(CLIP_FRAMES) + 0.5) * speed).astype(int), frames)
    wave = play_at(utterance.wave, start * HOP, speed)
    return Voice(wave, np.append(states, np.uint8(0))[source], np.append(f0_hz, 0)[source].astype(np.float32))


def clear_vowels(utterances: list[Utterance]) -> dict[tuple[str, int], Floats]:
    """Each speaker's vowels at their most distinct, in dB about their mean. Speech seldom gets there; song does."""
    found = defaultdict(list)
    for utterance in utterances:
        for phone, start, length, _ in utterance.segments.tolist():
            if _IS_VOWEL[phone] and length >= 8:
                found[utterance.speaker, phone].append(utterance.envelope[start + length // 2])
    means = {key: np.mean(rows, axis=0) / STEPS_PER_DB for key, rows in found.items() if len(rows) >= 5}
    return {key: (mean - mean.mean()).astype(np.float32) for key, mean in means.items()}


def sung_envelope(
    random: Generator, utterance: Utterance, setting: Setting, vowels: dict[tuple[str, int], Floats], warp: float
) -> Floats:
    """Amplitudes: vowels held and levelled, the vocal tract resized, and the jaw dropped."""
    source = np.clip(setting.source, 0, len(utterance.envelope) - 1.001)
    index, share = source.astype(np.intp), (source % 1)[:, None]
    level_db = (utterance.envelope[index] * (1 - share) + utterance.envelope[index + 1] * share - 255) / STEPS_PER_DB
    clarity = random.uniform(0, 0.7)
    for phone, start, length, _, spoken in setting.segments.tolist():
        target = vowels.get((utterance.speaker, phone))
        if target is not None and length > 1.5 * spoken and start < CLIP_FRAMES:
            held = level_db[start : start + length]
            pull = (
                clarity * np.minimum(np.minimum(np.arange(length), np.arange(length)[::-1]) / 5, 1)[: len(held), None]
            )
            held += pull * (target + held.mean(axis=1, keepdims=True) - held)

    jaw = random.uniform(-0.03, 0.2) * np.exp(-((POINT_HZ / 900) ** 2))
    drift = 1 + 0.02 * wander(random, CLIP_FRAMES, 25)[:, None]
    place = point_of(POINT_HZ / warp / (1 + jaw) / drift)
    below = place.astype(np.intp)
    low = np.take_along_axis(level_db, below, 1)
    level_db = low + (np.take_along_axis(level_db, below + 1, 1) - low) * (place - below)
    ripples = np.cos(np.outer(np.arange(1, 5), np.linspace(0, np.pi, POINTS)))
    level_db += np.stack([wander(random, CLIP_FRAMES, 30) for _ in ripples], axis=1) @ ripples
    amplitude = np.exp(level_db.astype(np.float32) * np.float32(np.log(10) / 20))

    phone = np.repeat(setting.segments[:, 0], setting.segments[:, 2])[:CLIP_FRAMES]
    voiced = np.flatnonzero(_IS_VOWEL[phone])
    if len(voiced):
        loudness_db = 10 * np.log10(amplitude[voiced] ** 2 @ _POINT_WIDTH_HZ)
        gain_db = np.interp(np.arange(CLIP_FRAMES), voiced, np.median(loudness_db) - loudness_db)
        gain_db = gaussian_filter1d(np.clip(gain_db, -12, 14), 2.5) * random.uniform(0.6, 1)
        gain_db += random.uniform(0.5, 3) * wander(random, CLIP_FRAMES, 35)
        gain_db += gaussian_filter1d(np.where(_IS_VOICED[phone], 0, random.uniform(-13, 3)), 1)
        amplitude *= (10 ** (gain_db / 20)).astype(np.float32)[:, None]
        if random.random() < 0.4:
            # Legato: the vowels carry on through the consonants.
            carried = amplitude[
                voiced[np.minimum(np.searchsorted(voiced, np.arange(CLIP_FRAMES) - 2), len(voiced) - 1)]
            ]
            amplitude = np.maximum(
                amplitude, np.where(_IS_VOWEL[phone], 0, random.uniform(0.03, 0.3))[:, None] * carried
            )
    sounding = gaussian_filter1d((phone > 0).astype(np.float32), random.uniform(0.7, 2))
    return np.asarray(amplitude * sounding[:, None], np.float32)


def breaths(random: Generator, setting: Setting, timbre: Floats) -> Floats:
    """The singer breathes in before a phrase. It sounds like a consonant, and is labelled as silence."""
    loudness = np.zeros(2 * CLIP_FRAMES, np.float32)
    for phone, start, length, _, _ in setting.segments.tolist():
        if phone == 0 and length > 18 and start < CLIP_FRAMES:
            frames = min(length - 6, int(random.integers(14, 45)))
            loudness[start + length - 3 - frames : start + length - 3] = np.hanning(frames) ** 0.7
    colour = (
        timbre * np.minimum(POINT_HZ / random.uniform(800, 2000), 1.5) ** 2 * np.exp(0.5 * wander(random, POINTS, 6))
    )
    return np.asarray(np.outer(loudness[:CLIP_FRAMES], colour * random.uniform(0.1, 0.7)), np.float32)


def as_song(random: Generator, utterance: Utterance, vowels: dict[tuple[str, int], Floats], scale: Floats) -> Voice:
    words = np.flatnonzero(utterance.segments[:, 3])
    first = words[random.integers(max(len(words) - 10, 1))]
    rap = random.random() < 0.08
    setting = set_rhythm(random, utterance.segments[first:], CLIP_FRAMES, rap)
    spoken_key = 69 + 12 * np.log2(utterance.median_f0_hz / 440)
    belted = not rap and random.random() < 0.25
    centre_key = random.uniform(61, 73) if belted else np.clip(spoken_key + random.normal(4 if rap else 7, 5), 45, 77)
    keys = set_tune(random, setting, centre_key, scale, rap)
    warp = 2 ** ((centre_key - spoken_key - 6) / 12 * 0.1) * random.uniform(0.9, 1.1)
    amplitude = sung_envelope(random, utterance, setting, vowels, warp)

    phone = np.repeat(setting.segments[:, 0], setting.segments[:, 2])[:CLIP_FRAMES]
    periodicity = utterance.periodicity[np.clip(np.rint(setting.source), 0, len(utterance.envelope) - 1).astype(int)]
    voicing = np.clip((periodicity / 255 - 0.4) * 4, 0, 1)
    voicing = np.where(_IS_VOICED[phone], 1, np.where(_IS_BUZZED[phone], np.maximum(voicing, random.random()), voicing))
    voicing = gaussian_filter1d(voicing, 0.8)
    # Above this frequency the voice is more breath than tone.
    breath_hz = np.where(_IS_VOICED[phone], np.exp(random.uniform(np.log(2500), np.log(12000))), 1800)
    tonal = voicing[:, None] / (1 + random.uniform(0.001, 0.02) + (POINT_HZ / breath_hz[:, None]) ** 3)
    tone, breath = (amplitude * np.sqrt(share).astype(np.float32) for share in (tonal, 1 - tonal))
    # The envelope below the speaker's pitch is made up, and as noise it would rumble.
    breath *= np.minimum(POINT_HZ / 300, 1).astype(np.float32)

    def hz(key: NDArray[np.floating]) -> Floats:
        return np.asarray(440 * 2 ** ((key - 69) / 12), np.float32)

    if random.random() < 0.6:
        breath += breaths(random, setting, amplitude.mean(axis=0))

    fundamental_gain = 10 ** ((random.uniform(-22, -4) if belted else random.uniform(-12, 4)) / 20)
    wave = vocoder.harmonics(random, tone, hz(keys), fundamental_gain) + vocoder.noise(random, breath)
    if random.random() < 0.35:
        pulses = utterance.wave.astype(np.float32) / np.float32(32768)
        pulses = vocoder.spliced(
            pulses, setting.source, hz(keys), voicing.astype(np.float32), utterance.median_f0_hz, warp
        )
        wave = vocoder.with_loudness_of(pulses, wave) + np.float32(0.5) * vocoder.noise(random, breath)
    if not rap and random.random() < 0.08:
        # A congregation: men and women in octaves, each a little off in time, pitch and build.
        for _ in range(random.integers(3, 7)):
            own_keys = (
                keys + random.choice([0, 12 if centre_key < 58 else -12]) + 0.25 * wander(random, CLIP_FRAMES, 20)
            )
            own_tone = tone[:, np.clip(np.arange(POINTS) + random.integers(-2, 3), 0, POINTS - 1)]
            other = vocoder.harmonics(random, np.ascontiguousarray(own_tone), hz(own_keys), 1)
            wave += np.roll(other, int(random.normal(200, 800))) * random.uniform(0.4, 1)
    elif random.random() < 0.3:
        interval = random.choice([0, 0, 0, 0, 3, 4, -4, -5, 7, 12, -12])
        second = vocoder.harmonics(random, tone, hz(keys + interval + 0.15 * wander(random, CLIP_FRAMES, 15)), 1)
        wave += np.roll(second, random.integers(-300, 600)) * random.uniform(0.25, 0.65 if interval else 0.95)
    f0_hz = np.where((phone > 0) & (voicing > 0.5), hz(keys), 0).astype(np.float32)
    return Voice(wave, states_of(loosened(random, setting.segments, utterance.language), CLIP_FRAMES), f0_hz)
