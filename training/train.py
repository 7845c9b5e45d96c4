"""Trains the voice model for a number of CPU minutes. Run it again to go on from its last checkpoint."""

import argparse
import copy
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

import features
import model_file
import net
import phones
import precision
from clips import STEPS_PER_DB, Clip, Stage, Studio

# No clip is used twice: hearing each three times was measured to teach the clips and not the phones.
BATCH_CLIPS = 14
# The first frames of a clip have not yet heard the moment that they describe.
WARM_UP_FRAMES = 8
PITCH_WEIGHT, NEWEST_WEIGHT = 0.25, 0.25
MATRIX_RATE, OTHER_RATE = 0.012, 0.002
# A trained model takes smaller steps, or it would first forget what it knows.
REFINING_SHARE = 0.1
# Of the clips, when refining: songs that the late ear has labelled.
TAUGHT_SHARE = 0.3
CHECKPOINT_S = 240


def stage_at(progress: float) -> Stage:
    return Stage.SPEECH if progress < 0.01 else Stage.SOLO if progress < 0.03 else Stage.BAND


def batch_of(clips: Sequence[Clip]) -> tuple[np.ndarray, Tensor, Tensor]:
    inputs = features.scaled(np.stack([clip.levels for clip in clips], 1) * np.float32(-1 / STEPS_PER_DB))
    states, f0_hz = np.stack([clip.states for clip in clips], 1), np.stack([clip.f0_hz for clip in clips], 1)
    return inputs, torch.from_numpy(states).long(), torch.from_numpy(f0_hz)


def mask_bands(random: Generator, inputs: np.ndarray) -> None:
    """Blurs a few bands of some clips, so that no one band is relied on."""
    for clip in np.flatnonzero(random.random(inputs.shape[1]) < 0.4):
        width = random.integers(2, 10)
        band = inputs[:, clip, random.integers(features.MEL_BANDS - width) :][:, :width]
        band[:] = band.mean()


def state_loss(log_states: Tensor, states: Tensor) -> Tensor:
    unknown = states >= phones.UNLABELLED
    picked = log_states.gather(1, states.masked_fill(unknown, 0)[:, None])[:, 0]
    some_voice = torch.log1p(1e-4 - picked.exp())
    # Consonants are brief, but they are what tells one word from the next.
    weight = torch.where((states > 2 * len(phones.VOWELS)) | (states % 2 == 1), 1.5, 1.0)
    return -(torch.where(unknown, some_voice, picked * weight) * (states != phones.UNLABELLED)).mean()


def losses(model: net.Net, inputs: np.ndarray, states: Tensor, f0_hz: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """For phones, pitch, and the newest phone."""
    outputs = model(torch.from_numpy(inputs).to(precision.DTYPE))[WARM_UP_FRAMES * inputs.shape[1] :]
    states, f0_hz = states[WARM_UP_FRAMES:].flatten(), f0_hz[WARM_UP_FRAMES:].flatten()
    log_states, log_pitches, log_newest = (part.float().log_softmax(1) for part in outputs.split(net.HEADS, 1))
    shift = net.LOOK_AHEAD_FRAMES * inputs.shape[1]

    place = (69 + 12 * torch.log2(f0_hz.clamp(min=1) / 440) - net.LOWEST_KEY) * net.PITCH_STEPS_PER_SEMITONE
    near = place.round()[:, None] + torch.arange(-2, 3)
    target = (-0.5 * ((near - place[:, None]) / 0.8) ** 2).softmax(1)
    pitched = (target * log_pitches.gather(1, near.long().clamp(0, net.PITCH_STATES - 1))).sum(1)
    pitch_loss = -torch.where(f0_hz > 0, pitched, log_pitches[:, -1] * (f0_hz == 0)).mean()
    return state_loss(log_states, states), pitch_loss, state_loss(log_newest[:-shift], states[shift:])


def orthogonalised(update: Tensor) -> Tensor:
    """Muon's step: Newton-Schulz iterations that even out the update's singular values."""
    update = (update / (update.norm() + 1e-9)).to(precision.DTYPE)
    for _ in range(5):
        gram = update @ update.T
        update = torch.addmm(update, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), update, beta=3.4445)
    return update.float()


class Trainer:
    def __init__(self, refine: bool) -> None:
        torch.manual_seed(0)
        self.model = model_file.read() if refine else net.Net()
        self.top_rate = REFINING_SHARE if refine else 1.0
        self.average = copy.deepcopy(self.model)
        self.matrices = [self.model.first.weight, *(block.weight for block in self.model.blocks)]
        self.momenta = [torch.zeros_like(matrix) for matrix in self.matrices]
        others = [p for p in self.model.parameters() if not any(p is matrix for matrix in self.matrices)]
        self.adam = torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.02, fused=True)
        self.state_counts = np.ones(phones.STATE_COUNT)
        self.steps, self.spent_s, self.best_loss = 0, 0.0, float("inf")

    def step(self, loss: Tensor, progress: float) -> None:
        loss.backward()
        self.steps += 1
        rate = self.top_rate * min(self.steps / 40, 1) * max(1 - progress, 0.01)
        self.adam.param_groups[0]["lr"] = OTHER_RATE * rate
        self.adam.step()
        with torch.no_grad():
            for matrix, momentum in zip(self.matrices, self.momenta):
                assert matrix.grad is not None
                momentum.lerp_(matrix.grad, 0.07)
                update = orthogonalised(matrix.grad.lerp(momentum, 0.93))
                matrix.mul_(1 - 0.03 * MATRIX_RATE * rate).sub_(update, alpha=MATRIX_RATE * rate)
            for average, current in zip(self.average.parameters(), self.model.parameters()):
                average.lerp_(current, max(10 / (self.steps + 10), 0.004))
        self.model.zero_grad()


def validation_loss(model: net.Net, clips: list[Clip]) -> tuple[float, float]:
    with torch.no_grad():
        parts = [losses(model, *batch_of(clips[i : i + 16])) for i in range(0, len(clips), 16)]
    phone_loss, pitch_loss, _ = np.mean(parts, axis=0)
    return float(phone_loss), float(pitch_loss)


def save(value: object, path: Path) -> None:
    torch.save(value, path.with_suffix(".part"))
    path.with_suffix(".part").replace(path)


def main(work: Path, minutes: float, refine: bool) -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    held_back = Studio(work, held_back=True, seed=0)
    validation = [held_back.clip(Stage.BAND) for _ in range(160)]
    checkpoint = work / "checkpoint.pt"
    trainer = torch.load(checkpoint, weights_only=False) if checkpoint.exists() else Trainer(refine)
    print("held back, at the start: phones {:.3f}, pitch {:.3f}".format(*validation_loss(trainer.average, validation)))
    studio = Studio(work, held_back=False, seed=trainer.steps + 1, song_share=TAUGHT_SHARE if refine else 0)
    saved_s, recent = trainer.spent_s - CHECKPOINT_S + 60, []
    while (progress := trainer.spent_s / 60 / minutes) < 1:
        started_s = time.process_time()
        stage = Stage.BAND if refine else stage_at(progress)
        inputs, states, f0_hz = batch_of([studio.clip(stage) for _ in range(BATCH_CLIPS)])
        mask_bands(studio.random, inputs)
        phone_loss, pitch_loss, newest_loss = losses(trainer.model, inputs, states, f0_hz)
        trainer.step(phone_loss + PITCH_WEIGHT * pitch_loss + NEWEST_WEIGHT * newest_loss, progress)
        trainer.state_counts *= 0.999
        trainer.state_counts += np.bincount(states.flatten(), minlength=256)[: phones.STATE_COUNT]
        recent.append(phone_loss.item())
        trainer.spent_s += time.process_time() - started_s
        if trainer.spent_s - saved_s > CHECKPOINT_S or trainer.spent_s >= 60 * minutes:
            phone, pitch = validation_loss(trainer.average, validation)
            print(f"{trainer.spent_s / 60:.0f} min, step {trainer.steps}: phones {np.mean(recent):.3f};", end=" ")
            print(f"held back: phones {phone:.3f}, pitch {pitch:.3f}", flush=True)
            if phone + PITCH_WEIGHT * pitch < trainer.best_loss:
                trainer.best_loss = phone + PITCH_WEIGHT * pitch
                save((trainer.average.state_dict(), trainer.state_counts), work / "best.pt")
            save(trainer, checkpoint)
            saved_s, recent = trainer.spent_s, []


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--minutes", type=float, default=120)
    parser.add_argument("--refine", action="store_true", help="start from the plugin's model, and not from nothing")
    main(**vars(parser.parse_args()))
