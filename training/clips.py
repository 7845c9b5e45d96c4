"""Mixes a voice with a band, a room and a desk into one labelled clip. Every clip is new."""

import pickle
import zlib
from collections import defaultdict
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import TypeVar

import numpy as np
import scipy.fft
from numpy.random import Generator
from numpy.typing import NDArray

import features
import phones
import venue
from corpora import RATE_HZ, Wave
from envelope import Utterance
from melody import Floats
from voices import CLIP_FRAMES, CLIP_SAMPLES, Voice, as_recorded, as_song, clear_vowels, play_at

# Each output describes the moment this long before the end of its frame.
LOOK_AHEAD_S = 0.1
FRAMES = CLIP_SAMPLES // features.HOP
STEPS_PER_DB = 3
LANGUAGE_SHARES = {"en": 0.64, "ja": 0.05, "es": 0.07, "de": 0.04, "fr": 0.07, "it": 0.04, "pt": 0.03, "zh": 0.06}
_HZ = np.fft.rfftfreq(CLIP_SAMPLES, 1 / RATE_HZ).astype(np.float32)
_EQ_KNOTS_HZ = np.geomspace(40, 8000, 96)
_EQ_KNOT_OF_BIN = np.minimum(np.searchsorted(_EQ_KNOTS_HZ, _HZ), 95)
# Bass adds much to a band's power and little to what it masks.
_LOUDNESS_WEIGHT = _HZ**2 / (_HZ**2 + 150**2)
_PITCH_CLASS = np.rint(12 * np.log2(np.maximum(_HZ, 1) / 440) + 69).astype(int)[800:12000] % 12
Spectrum = NDArray[np.complex64]
Label = TypeVar("Label", bound=np.generic)


class Stage(Enum):
    SPEECH = "speech"
    SOLO = "solo"
    BAND = "band"


@dataclass
class Clip:
    # Thirds of a decibel below the reference level.
    levels: NDArray[np.uint8]
    states: NDArray[np.uint8]
    f0_hz: Floats


def is_held_back(speaker: str) -> bool:
    return speaker.startswith(("libri", "ocean")) and zlib.crc32(speaker.encode()) % 16 == 0


def described(labels: NDArray[Label]) -> NDArray[Label]:
    """From a label every 10 ms to the one that each frame's output describes."""
    return np.asarray(labels[np.maximum(2 * np.arange(1, FRAMES + 1) - round(LOOK_AHEAD_S * 100), 0)])


def equaliser(random: Generator, size_db: float, low_cut_hz: float) -> Floats:
    octaves = np.log2(_EQ_KNOTS_HZ / 800)
    gain_db = np.interp(np.arange(96), np.linspace(0, 95, 9), random.normal(0, size_db, 9))
    gain_db += random.normal(0, size_db / 3) * octaves
    gain = 10 ** (gain_db / 20) / np.sqrt(1 + (low_cut_hz / _EQ_KNOTS_HZ) ** 4)
    return np.asarray(gain.astype(np.float32)[_EQ_KNOT_OF_BIN])


def room(random: Generator) -> Spectrum:
    """A reverberant tail of unit energy, duller as it dies; sometimes a tape echo."""
    time_s = np.arange(2 * RATE_HZ) / RATE_HZ
    decay = np.exp(-6.9 * time_s / np.exp(random.uniform(np.log(0.2), np.log(2.5))))
    white = random.standard_normal(len(time_s))
    tail = (np.convolve(white, np.ones(4) / 2, "same") * decay + white * decay**2) * (
        time_s > random.uniform(0.003, 0.05)
    )
    tail /= np.linalg.norm(tail)
    if random.random() < 0.25:
        tail[random.integers(1200, 7000) * np.arange(1, 4)] += 0.8 * 0.4 ** np.arange(3)
    return np.asarray(scipy.fft.rfft(tail.astype(np.float32), CLIP_SAMPLES))


def loudness(spectrum: Spectrum) -> float:
    return float(np.sqrt((spectrum.real**2 + spectrum.imag**2) @ _LOUDNESS_WEIGHT)) + 1e-9


def saturate(wave: Wave, drive: float) -> Wave:
    return np.asarray(np.tanh(wave * np.float32(drive / (np.abs(wave).max() + 1e-9))))


class Studio:
    def __init__(self, work: Path, held_back: bool, seed: int, song_share: float = 0.17) -> None:
        """`song_share` of the clips are real English singing, of which there is an hour, by two singers."""
        self.song_share = song_share
        self.random = np.random.default_rng(seed)
        self.backing = np.load(work / "backing.npy", mmap_mode="r")
        self.pieces = [piece for piece in range(len(self.backing)) if (piece // 10 % 16 == 0) == held_back]
        self.rooms = [room(self.random) for _ in range(200)]
        self.noise = scipy.fft.rfft(self.random.standard_normal((8, CLIP_SAMPLES), np.float32))
        spoken: list[Utterance] = []
        for path in sorted(work.glob("speech_*.pkl")):
            with open(path, "rb") as file:
                spoken += [u for u in pickle.load(file) if is_held_back(u.speaker) == held_back]
        self.sung: list[Utterance] = [] if held_back else pickle.loads((work / "singing.pkl").read_bytes())
        spoken += [utterance for utterance in self.sung if len(utterance.segments)]
        has_songs = not held_back and (work / "songs.pkl").exists()
        self.songs: list[Utterance] = pickle.loads((work / "songs.pkl").read_bytes()) if has_songs else []
        self.vowels = clear_vowels(spoken)
        by_language = defaultdict(list)
        for utterance in spoken:
            by_language[utterance.language].append(utterance)
        self.spoken = [utterance for group in by_language.values() for utterance in group]
        # Long utterances hold more to learn; one prolific speaker must not stand for a whole language.
        frames_by_speaker: dict[str, int] = defaultdict(int)
        for utterance in spoken:
            frames_by_speaker[utterance.speaker] += len(utterance.envelope)
        weights = []
        for language, group in by_language.items():
            weight = np.array([len(u.envelope) / frames_by_speaker[u.speaker] ** 0.3 for u in group])
            weights.append(weight / weight.sum() * LANGUAGE_SHARES[language])
        self.cumulative = np.cumsum(np.concatenate(weights))
        self.crowds = [scipy.fft.rfft(venue.crowd(self.random, self.spoken)) for _ in range(30 if held_back else 400)]
        self.hums = [scipy.fft.rfft(venue.hum(self.random)) for _ in range(100)]

    def any_room(self) -> Spectrum:
        return self.rooms[self.random.integers(len(self.rooms))]

    def voice(self, stage: Stage, scale: Floats) -> Voice:
        random = self.random
        utterance = self.spoken[int(np.searchsorted(self.cumulative, random.random() * self.cumulative[-1]))]
        kind = random.random()
        if stage == Stage.SPEECH or kind < 0.1:
            return as_recorded(random, utterance)
        if kind < 0.16 and self.sung:
            return as_recorded(random, self.sung[random.integers(len(self.sung))])
        if kind < 0.16 + self.song_share and self.songs:
            return self.sung_passage()
        return as_song(random, utterance, self.vowels, scale)

    def sung_passage(self) -> Voice:
        """The stems are mostly silence, so a few passages are drawn until one has words."""
        for _ in range(5):
            voice = as_recorded(self.random, self.songs[self.random.integers(len(self.songs))])
            if np.mean((voice.states > 0) & (voice.states < phones.UNLABELLED)) > 0.25:
                break
        return voice

    def band(self) -> tuple[Spectrum, Floats]:
        """An accompaniment and its scale: a singer in tune shares harmonics with the band, which is the hard case."""
        random = self.random
        piece = self.backing[random.choice(self.pieces)]
        speed = 2 ** (random.integers(-2, 4) / 12)
        wave = play_at(piece, random.uniform(0, len(piece) - CLIP_SAMPLES * speed), speed)
        spectrum = scipy.fft.rfft(saturate(wave, random.uniform(1, 5)) if random.random() < 0.25 else wave)
        chroma = np.bincount(_PITCH_CLASS, np.abs(spectrum[800:12000]) ** 2, 12)
        spectrum *= equaliser(random, 4, random.uniform(20, 90))
        if random.random() < 0.6:
            spectrum *= 1 + self.any_room() * random.uniform(0.1, 0.8)
        return spectrum, np.sort(np.argsort(chroma)[-7:]).astype(np.float32)

    def on_stage(self, music: Spectrum) -> Spectrum:
        """The music as a microphone in a venue hears it. The voice in it has a loudness of about 1."""
        random = self.random
        if random.random() < 0.25:
            gain = 10 ** (random.uniform(-9, 2) / 20)
            music = music * (1 + self.any_room() * gain) / np.float32(np.sqrt(1 + gain**2))
        if random.random() < 0.3:
            talk = self.crowds[random.integers(len(self.crowds))] * equaliser(random, 4, 80)
            talk *= random.uniform(0.2, 1) + self.any_room()
            music = music + talk * np.float32(10 ** (random.uniform(-22, -5) / 20) / loudness(talk))
        if random.random() < 0.15:
            hum = self.hums[random.integers(len(self.hums))]
            music = music + hum * np.float32(10 ** (random.uniform(-40, -15) / 20) / loudness(hum))
        return np.asarray(music, np.complex64)

    def mix(self, stage: Stage) -> tuple[Wave, Voice]:
        random = self.random
        backing, scale = self.band()
        with_band = stage == Stage.BAND and random.random() < 0.78
        voice = self.voice(stage, scale + np.float32(random.normal(0, 0.15) if with_band else random.random()))
        wave = saturate(voice.wave, random.uniform(2, 10)) if random.random() < 0.12 else voice.wave
        spectrum = scipy.fft.rfft(wave) * equaliser(random, 3, float(random.choice([40, 70, 100, 150, 220, 400])))
        # Singers and their microphones are brighter than readers of books.
        spectrum *= 1 + np.float32(random.uniform(-0.4, 2)) * _HZ**2 / (_HZ**2 + 1800**2)
        spectrum *= np.float32(np.sqrt(max(float(np.mean(voice.states > 0)), 0.05)) / loudness(spectrum))
        if random.random() < 0.75:
            spectrum *= 1 + self.any_room() * 10 ** (random.uniform(-22, -2) / 20)
        if random.random() < (0.08 if with_band else 0.04):
            spectrum *= 0
            voice = Voice(voice.wave, np.zeros(CLIP_FRAMES, np.uint8), np.zeros(CLIP_FRAMES, np.float32))
        if with_band:
            spectrum += backing * np.float32(10 ** (-np.clip(random.normal(0.5, 4.5), -8, 25) / 20) / loudness(backing))
        if stage == Stage.BAND:
            spectrum = self.on_stage(spectrum)
        hiss = self.noise[random.integers(len(self.noise))] * equaliser(random, 6, 30)
        spectrum += hiss * np.float32(10 ** (random.uniform(-60, -14) / 20) / loudness(hiss))
        if random.random() < 0.12:
            spectrum /= 1 + (_HZ / np.float32(random.uniform(3500, 7500))) ** 12
        wave = scipy.fft.irfft(spectrum * np.float32(CLIP_SAMPLES * 0.07))
        return (saturate(wave, random.uniform(1, 3)) if random.random() < 0.2 else wave), voice

    def clip(self, stage: Stage) -> Clip:
        wave, voice = self.mix(stage)
        # The level reference usually remembers something louder from before the clip.
        earlier_db = 10 * np.log10(3 * np.mean(wave**2) + 1e-20) + self.random.choice([-60, 4, 6, 8, 11, 16])
        levels = np.rint(np.clip(-features.levels_db(wave, earlier_db) * STEPS_PER_DB, 0, 255)).astype(np.uint8)
        return Clip(levels, described(voice.states), described(voice.f0_hz))
