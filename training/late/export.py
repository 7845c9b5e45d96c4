"""Writes the late ear's file, and the sample that holds the plugin's output to ours."""

import struct
import sys
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from export import sample_wave
from late import encoder, mel
from model_file import REPOSITORY

PATH = REPOSITORY / "assets/model/late.bin"
BLOCK_FRAMES = 12
# The plugin's kernels work on this many outputs side by side.
PANEL = 16


def floats(*parts: Tensor) -> bytes:
    return b"".join(part.numpy().astype("<f4").tobytes() for part in parts)


def matrix(*layers: nn.Linear | nn.Conv1d) -> bytes:
    """Scales, biases, then bytes as [panel, pair of inputs, output, input]. It rounds the layers' own weights too."""
    scales, biases, rows = [], [], []
    for layer in layers:
        # A convolution's inputs are laid out tap by tap, the oldest first.
        weight = layer.weight.transpose(1, 2) if layer.weight.dim() == 3 else layer.weight[:, None]
        scale = weight.abs().amax((1, 2), keepdim=True) / 127
        steps = (weight / scale).round()
        weight[:] = steps * scale
        scales.append(scale.flatten())
        biases.append(torch.zeros(len(weight)) if layer.bias is None else layer.bias)
        rows.append(steps.flatten(1))
    spare = -sum(map(len, rows)) % PANEL
    panels = nn.functional.pad(torch.cat(rows), (0, 0, 0, spare)).unflatten(0, (-1, PANEL)).unflatten(2, (-1, 2))
    head = floats(*scales, torch.zeros(spare), *biases, torch.zeros(spare))
    return head + panels.transpose(1, 2).to(torch.int8).contiguous().numpy().tobytes()


def write(ear: encoder.LateEar) -> None:
    shape = [mel.BANDS, encoder.WIDTH, encoder.HEADS, encoder.DEPTH, encoder.WINDOW_FRAMES, BLOCK_FRAMES]
    parts = [b"SOUFLAT1", struct.pack(f"<{len(shape)}I", *shape), matrix(ear.encoder.conv1), matrix(ear.encoder.conv2)]
    for layer in ear.encoder.layers:
        assert isinstance(layer, encoder.Layer)
        attention, sink = layer.self_attn, layer.self_attn.sink
        parts += [
            floats(layer.self_attn_layer_norm.weight, layer.self_attn_layer_norm.bias),
            matrix(attention.q_proj, attention.k_proj, attention.v_proj),
            floats(sink.key, sink.value, sink.logits[:, :BLOCK_FRAMES].flip(1)),
            matrix(attention.out_proj),
            floats(layer.final_layer_norm.weight, layer.final_layer_norm.bias),
            matrix(layer.fc1),
            matrix(layer.fc2),
        ]
    for mean, spread in zip(ear.head.mean.split(encoder.WIDTH), ear.head.spread.split(encoder.WIDTH)):
        parts.append(floats(1 / spread, -mean / spread))
    parts += map(matrix, (ear.head.narrow, ear.head.across, ear.head.states))
    PATH.write_bytes(b"".join(parts))


def main(work: Path) -> None:
    torch.set_grad_enabled(False)
    ear = encoder.LateEar(encoder.Encoder()).requires_grad_(False)
    ear.load_state_dict(torch.load(work / "late_best.pt")[0])
    write(ear)
    # Long enough for the window to move on, and for the positions to start again.
    wave = np.resize(sample_wave() / np.float32(32768), (encoder.POSITIONS + 5 * BLOCK_FRAMES) * 2 * mel.HOP)
    chances = ear(torch.from_numpy(mel.log_mel(wave))[None], BLOCK_FRAMES)[0].exp()
    (REPOSITORY / "crates/listen/src/late/every_37th_output.f32").write_bytes(floats(chances[::37]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
