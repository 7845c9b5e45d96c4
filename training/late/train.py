"""Tunes the late ear for a number of CPU minutes. Run it again to go on from its last checkpoint."""

import argparse
import copy
import time
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

import phones
import precision
from clips import Stage, Studio, described
from late import encoder, mel
from train import save, state_loss

BATCH_CLIPS = 2
# One model for all of these sizes, so that the plugin's can be chosen by measurement.
BLOCK_FRAMES = [12, 12, 12, 18]
# Small steps, and none in the perceptrons, keep what the encoder knows of real singing: the clips have little of it.
ENCODER_RATE, SINK_RATE, HEAD_RATE = 5e-5, 3e-3, 1e-3
NEWEST_WEIGHT = 0.4
# The head starts as noise, and must not pull at the encoder until it has learnt something.
HEAD_FIRST_STEPS = 60
DECAY_SHARE = 0.6
CHECKPOINT_S = 300
Batch = tuple[Tensor, Tensor]


def batch_of(studio: Studio) -> Batch:
    mixes = [studio.mix(Stage.BAND) for _ in range(BATCH_CLIPS)]
    mels = [mel.log_mel(wave, studio.random.choice([-6, -0.2, 0, 0.2, 0.5, 1.0])) for wave, _ in mixes]
    states = [described(voice.states) for _, voice in mixes]
    return torch.from_numpy(np.stack(mels)), torch.from_numpy(np.stack(states)).long()


def phone_losses(log_states: Tensor, states: Tensor) -> tuple[Tensor, Tensor]:
    ahead = encoder.LOOK_AHEAD_FRAMES
    return (
        state_loss(log_states[:, ahead:, 0].flatten(0, 1), states[:, ahead:].flatten()),
        state_loss(log_states[:, :-ahead, 1].flatten(0, 1), states[:, ahead:].flatten()),
    )


class Tuner:
    def __init__(self, samples: list[Batch]) -> None:
        torch.manual_seed(0)
        self.ear = encoder.LateEar(encoder.pretrained().requires_grad_(False))
        stream = self.ear.encoder.embed(torch.cat([mels for mels, _ in samples]), 0)
        self.ear.encoder.fit_sinks(stream)
        encoded = self.ear.encoder(stream, None).flatten(0, 1)
        self.ear.head.mean[:], self.ear.head.spread[:] = encoded.mean(0), encoded.std(0)
        self.average = copy.deepcopy(self.ear)
        parameters = self.ear.encoder.layers.named_parameters()
        tuned = {name: part.requires_grad_() for name, part in parameters if ".fc" not in name or "bias" in name}
        sinks = [tuned.pop(name) for name in list(tuned) if ".sink." in name]
        groups = [{"params": part} for part in (list(tuned.values()), sinks, list(self.ear.head.parameters()))]
        self.adam = torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=0.01, fused=True)
        self.state_counts = torch.ones(phones.STATE_COUNT)
        self.steps, self.spent_s = 0, 0.0

    def state(self) -> dict[str, Any]:
        parts = {name: getattr(self, name).state_dict() for name in ("ear", "average", "adam")}
        return parts | {"progress": (self.state_counts, self.steps, self.spent_s)}

    def restore(self, state: dict[str, Any]) -> None:
        self.state_counts, self.steps, self.spent_s = state.pop("progress")
        for name, part in state.items():
            getattr(self, name).load_state_dict(part)

    def step(self, batch: Batch, block_frames: int, first_position: int, progress: float) -> float:
        mels, states = batch
        with precision.fastest():
            encoded = self.ear.encoder(self.ear.encoder.embed(mels, first_position), block_frames)
            log_states = self.ear.head(encoded if self.steps >= HEAD_FIRST_STEPS else encoded.detach())
        phone_loss, newest_loss = phone_losses(log_states, states)
        torch.autograd.backward(phone_loss + NEWEST_WEIGHT * newest_loss)
        self.steps += 1
        rate = min(self.steps / 20, 1, max((1 - progress) / DECAY_SHARE, 0.02))
        for group, top_rate in zip(self.adam.param_groups, (ENCODER_RATE, SINK_RATE, HEAD_RATE)):
            group["lr"] = top_rate * rate
            torch.nn.utils.clip_grad_norm_(group["params"], 1.0)
        self.adam.step()
        self.adam.zero_grad()
        with torch.no_grad():
            for average, current in zip(self.average.parameters(), self.ear.parameters()):
                if current.requires_grad:
                    average.lerp_(current, max(10 / (self.steps + 10), 0.008))
        counts = torch.bincount(states.flatten(), minlength=256)[: phones.STATE_COUNT]
        self.state_counts = 0.999 * self.state_counts + counts
        return phone_loss.item()


def main(work: Path, minutes: float) -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    held_back = Studio(work, held_back=True, seed=0)
    validation = [batch_of(held_back) for _ in range(10)]
    del held_back
    checkpoint = work / "late_checkpoint.pt"
    tuner = Tuner(validation[:1] if checkpoint.exists() else validation[:5])
    if checkpoint.exists():
        tuner.restore(torch.load(checkpoint))
    studio = Studio(work, held_back=False, seed=tuner.steps + 1)
    saved_s, recent = tuner.spent_s, []
    while (progress := tuner.spent_s / 60 / minutes) < 1:
        started_s = time.process_time()
        block_frames = int(studio.random.choice(BLOCK_FRAMES))
        first_position = block_frames * int(studio.random.integers(encoder.POSITIONS // block_frames))
        recent.append(tuner.step(batch_of(studio), block_frames, first_position, progress))
        tuner.spent_s += time.process_time() - started_s
        if tuner.spent_s - saved_s > CHECKPOINT_S or tuner.spent_s >= 60 * minutes:
            with torch.no_grad(), precision.fastest():
                losses = np.mean([phone_losses(tuner.average(mels, 12), states) for mels, states in validation], 0)
            print(f"{tuner.spent_s / 60:.0f} min, step {tuner.steps}:", end=" ")
            print(f"phones {np.mean(recent):.3f};", end=" ")
            print("held back: phones {:.3f}, newest {:.3f}".format(*losses), flush=True)
            save((tuner.average.state_dict(), tuner.state_counts), work / "late_best.pt")
            save(tuner.state(), checkpoint)
            saved_s, recent = tuner.spent_s, []


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--minutes", type=float, default=100)
    main(**vars(parser.parse_args()))
