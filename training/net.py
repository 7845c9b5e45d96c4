"""The voice model: a stack of causal convolutions that gives phone states and pitch."""

from typing import Any

import torch
from torch import Tensor, nn

import features
import phones

WIDTH = 256
TAPS = 3
DILATIONS = [1, 2, 1, 3, 2, 5, 8, 12]
# The heads also read this many blocks in: pitch needs little depth, and would crowd the phones out of the rest.
EARLY_BLOCKS = 3
LOWEST_KEY = 36
PITCH_STEPS_PER_SEMITONE = 4
PITCH_STATES = 208
# Phone states; pitch states and "no pitch"; and a first impression of the newest phone state, without look-ahead.
HEADS = [phones.STATE_COUNT, PITCH_STATES + 1, phones.STATE_COUNT]
OUTPUTS = sum(HEADS)
LOOK_AHEAD_FRAMES = 4


class _Convolve(torch.autograd.Function):
    """A causal convolution as plain products of row slices, which on a CPU is far faster than the built-in one."""

    @staticmethod
    def forward(context: Any, rows: Tensor, weight: Tensor, bias: Tensor, shift: int) -> Tensor:
        taps = weight.view(WIDTH, TAPS, -1).transpose(0, 1).to(rows.dtype).contiguous()
        context.save_for_backward(rows, taps)
        context.shift = shift
        out = torch.addmm(bias.to(rows.dtype), rows, taps[0].T)
        for tap in range(1, TAPS):
            out[tap * shift :].addmm_(rows[: -tap * shift], taps[tap].T)
        return out

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor | None, Tensor, Tensor, None]:
        rows, taps = context.saved_tensors
        out = gradients[0].contiguous()
        to_rows = out @ taps[0] if context.needs_input_grad[0] else None
        to_taps = [out.T @ rows]
        for tap in range(1, TAPS):
            shift = tap * context.shift
            to_taps.append(out[shift:].T @ rows[:-shift])
            if to_rows is not None:
                to_rows[:-shift].addmm_(out[shift:], taps[tap])
        return to_rows, torch.cat(to_taps, 1).float(), out.sum(0).float(), None


class Net(nn.Module):
    """Each layer's weights are laid out as [now, one dilation ago, two ago]."""

    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(TAPS * features.INPUTS, WIDTH)
        self.blocks = nn.ModuleList(nn.Linear(TAPS * WIDTH, WIDTH) for _ in DILATIONS)
        self.head = nn.Linear(2 * WIDTH, OUTPUTS)

    def forward(self, inputs: Tensor) -> Tensor:
        """From [time, clip, input] to [time × clip, output], in the inputs' precision."""
        clips = inputs.shape[1]
        stream = _Convolve.apply(inputs.flatten(0, 1), self.first.weight, self.first.bias, clips)
        for depth, (block, dilation) in enumerate(zip(self.blocks, DILATIONS)):
            normal = nn.functional.layer_norm(stream, [WIDTH])
            if depth == EARLY_BLOCKS:
                early = normal
            stream = stream + _Convolve.apply(normal, block.weight, block.bias, dilation * clips).relu()
        summary = torch.cat([early, nn.functional.layer_norm(stream, [WIDTH])], 1)
        return nn.functional.linear(summary, self.head.weight.to(inputs.dtype), self.head.bias.to(inputs.dtype))
