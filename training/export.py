"""Writes the best checkpoint as the plugin's model file, and the sample that holds the plugin's output to ours."""

import sys
from pathlib import Path

import numpy as np
import torch

import features
import model_file
import net
import phones
from corpora import RATE_HZ, Wave

SAMPLE_FRAMES = 100


def sample_wave() -> Wave:
    """A gliding buzz with a moving formant, then hiss."""
    time_s = np.arange(SAMPLE_FRAMES * features.HOP) / RATE_HZ
    f0_hz = 180 + 40 * time_s + 5 * np.sin(35 * time_s)
    harmonics = np.arange(1, 25)[:, None]
    gains = 1 / harmonics / (1 + ((harmonics * f0_hz - 400 - 400 * time_s) / 500) ** 2)
    buzz = (gains * np.sin(harmonics * 2 * np.pi * np.cumsum(f0_hz) / RATE_HZ)).sum(axis=0)
    hiss = np.random.default_rng(0).standard_normal(len(time_s))
    return np.asarray(np.rint(6000 * np.where(time_s < 1.5, buzz + 0.01 * hiss, 0.2 * hiss)), np.float32)


def main(work: Path) -> None:
    weights, state_counts = torch.load(work / "best.pt", weights_only=False)
    model = net.Net()
    model.load_state_dict(weights)
    priors = (state_counts + 2e-4 * state_counts.sum()) / state_counts.sum()
    model_file.write(model, priors / priors.sum())

    model = model_file.read()
    wave = sample_wave()
    with torch.no_grad():
        logits = model(torch.from_numpy(features.scaled(features.levels_db(wave / np.float32(32768))))[:, None])
    chances = torch.cat([part.softmax(1) for part in logits.split(net.HEADS, 1)], 1)
    folder = model_file.REPOSITORY / "crates/listen/src/voice/trainer"
    (folder / "phones.txt").write_text(" ".join(phones.PHONES) + "\n")
    (folder / "samples.i16").write_bytes(wave.astype("<i2").tobytes())
    (folder / "every_fifth_output.f32").write_bytes(chances[::5].numpy().astype("<f4").tobytes())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
