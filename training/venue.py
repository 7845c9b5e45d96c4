"""What a venue adds to the music: a talking crowd and mains hum. Neither is a voice to follow."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from corpora import RATE_HZ, Wave
from envelope import Utterance
from voices import CLIP_SAMPLES, play_at


def crowd(random: Generator, utterances: Sequence[Utterance]) -> Wave:
    """From a handful of talkers, whose words stand out, to so many that they blur."""
    total = np.zeros(CLIP_SAMPLES, np.float32)
    for _ in range(round(np.exp(random.uniform(np.log(4), np.log(30))))):
        speech = np.concatenate([utterances[i].wave for i in random.integers(len(utterances), size=4)])
        talk = play_at(np.resize(speech, 2 * CLIP_SAMPLES), random.uniform(0, RATE_HZ), random.uniform(0.85, 1.25))
        total += np.roll(talk, random.integers(CLIP_SAMPLES)) * np.float32(random.uniform(0.3, 1) / (talk.std() + 1))
    return total


def hum(random: Generator) -> Wave:
    """From a ground loop's dull drone to a dimmer's buzz."""
    turns = 2 * np.pi * random.choice([50, 60]) * np.arange(RATE_HZ) / RATE_HZ
    ranks = np.arange(1, random.integers(4, 80))
    levels = ranks ** -random.uniform(0.3, 1.6) * 10 ** (random.normal(0, random.uniform(0, 8), len(ranks)) / 20)
    levels[1::2] *= random.choice([0.1, 1, 1, 3])
    second = levels @ np.sin(np.outer(ranks, turns) + random.uniform(0, 2 * np.pi, (len(ranks), 1)))
    return np.resize(second.astype(np.float32), CLIP_SAMPLES)
