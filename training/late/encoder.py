"""Whisper's encoder (Radford and others, 2022) with attention in blocks, and a head that gives phone states."""

from dataclasses import dataclass

import torch
from huggingface_hub import hf_hub_download
from safetensors.torch import load_file
from torch import Tensor, nn
from torch.nn.functional import gelu, layer_norm, one_hot, pad, scaled_dot_product_attention

import phones
from late import mel

HUB_NAME = "openai/whisper-base"
WIDTH, HEADS, DEPTH = 512, 8, 6
HEAD_WIDTH = WIDTH // HEADS
SCALE = HEAD_WIDTH**-0.5
# Whisper knows 1,500 positions. A stream has no end, so they start again, on the edge of a block of any size used.
POSITIONS = 1440
# A frame attends to this many, which end with its own block.
WINDOW_FRAMES = 144
LARGEST_BLOCK_FRAMES = 18
READ_LAYERS = 2
NARROW, TAPS, SUMMARY = 192, 7, 256
# The head gives each frame's state twice: at once, and when it has seen this many frames more.
LOOK_AHEAD_FRAMES = 3


@dataclass(frozen=True)
class Blocks:
    # [frame, frame]: what each may attend to.
    mask: Tensor
    # For each frame, how many of its block come after it.
    frames_left: Tensor

    @staticmethod
    def of(frame_count: int, block_frames: int) -> "Blocks":
        frames = torch.arange(frame_count)
        ends = (frames // block_frames + 1) * block_frames
        return Blocks((frames >= ends[:, None] - WINDOW_FRAMES) & (frames < ends[:, None]), ends - 1 - frames)


class Sink(nn.Module):
    """One more key and value for each head, which stand in for all that lies outside the window.

    Many heads spread over the whole recording. Without a sink they would pile onto the few frames that are left.
    """

    def __init__(self) -> None:
        super().__init__()
        self.key, self.value = (nn.Parameter(torch.zeros(HEADS, HEAD_WIDTH)) for _ in range(2))
        self.logits = nn.Parameter(torch.zeros(HEADS, LARGEST_BLOCK_FRAMES))

    def attend(self, query: Tensor, key: Tensor, value: Tensor, blocks: Blocks) -> Tensor:
        # The logits ride in one more dimension, because a mask that is learnt would take the slow path.
        logits = (self.logits[:, blocks.frames_left, None] / SCALE).expand(len(query), -1, -1, -1)
        own_key, own_value = (
            pad(part, (0, 1), value=1)[:, None].expand(len(query), -1, -1, -1) for part in (self.key, self.value)
        )
        key, value = torch.cat([pad(key, (0, 1)), own_key], 2), torch.cat([pad(value, (0, 1)), own_value], 2)
        mask = pad(blocks.mask, (0, 1), value=True)
        return scaled_dot_product_attention(torch.cat([query, logits], 3), key, value, mask, scale=SCALE)[..., :-1]

    @torch.no_grad()
    def fit(self, query: Tensor, key: Tensor, value: Tensor) -> None:
        """By least squares, to what the heads draw from outside their windows."""
        blocks, logits = Blocks.of(query.shape[2], LARGEST_BLOCK_FRAMES), query @ key.mT * SCALE
        outside = logits.softmax(3) * ~blocks.mask
        self.value[:] = (outside @ value).sum((0, 2)) / (outside.sum((0, 2, 3))[:, None] + 1e-9)
        places = one_hot(blocks.frames_left).expand(*query.shape[:2], -1, -1)
        inputs = torch.cat([query * SCALE, places], 3).transpose(0, 1).flatten(1, 2)
        wanted = logits.masked_fill(blocks.mask, -torch.inf).logsumexp(3).transpose(0, 1).flatten(1)[..., None]
        solution = torch.linalg.solve(inputs.mT @ inputs + 0.1 * torch.eye(inputs.shape[2]), inputs.mT @ wanted)
        self.key[:], self.logits[:] = solution[..., 0].split([HEAD_WIDTH, LARGEST_BLOCK_FRAMES], 1)


class Attention(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.q_proj, self.v_proj, self.out_proj = (nn.Linear(WIDTH, WIDTH) for _ in range(3))
        self.k_proj = nn.Linear(WIDTH, WIDTH, bias=False)
        self.sink = Sink()

    def heads(self, stream: Tensor) -> list[Tensor]:
        parts = (self.q_proj, self.k_proj, self.v_proj)
        return [project(stream).unflatten(2, (HEADS, -1)).transpose(1, 2) for project in parts]

    def forward(self, stream: Tensor, blocks: Blocks | None) -> Tensor:
        query, key, value = self.heads(stream)
        if blocks is None:
            drawn = scaled_dot_product_attention(query, key, value)
        else:
            drawn = self.sink.attend(query, key, value, blocks)
        mixed: Tensor = self.out_proj(drawn.transpose(1, 2).flatten(2))
        return mixed


class Layer(nn.Module):
    """Its parts have the names that they have in the hub's file."""

    def __init__(self) -> None:
        super().__init__()
        self.self_attn_layer_norm, self.final_layer_norm = nn.LayerNorm(WIDTH), nn.LayerNorm(WIDTH)
        self.self_attn = Attention()
        self.fc1, self.fc2 = nn.Linear(WIDTH, 4 * WIDTH), nn.Linear(4 * WIDTH, WIDTH)

    def forward(self, stream: Tensor, blocks: Blocks | None) -> Tensor:
        stream = stream + self.self_attn(self.self_attn_layer_norm(stream), blocks)
        stream = stream + self.fc2(gelu(self.fc1(self.final_layer_norm(stream))))
        return stream


class Encoder(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.conv1, self.conv2 = nn.Conv1d(mel.BANDS, WIDTH, 3), nn.Conv1d(WIDTH, WIDTH, 3, stride=2)
        self.layers = nn.ModuleList(Layer() for _ in range(DEPTH))

    def embed(self, mels: Tensor, first_position: int) -> Tensor:
        """From [clip, hop, band] to [clip, frame, WIDTH], looking only back."""
        stream = gelu(self.conv2(pad(gelu(self.conv1(pad(mels.transpose(1, 2), (2, 0)))), (1, 0)))).transpose(1, 2)
        positions = (first_position + torch.arange(stream.shape[1])) % POSITIONS
        angles = positions[:, None] * 10_000 ** -torch.linspace(0, 1, WIDTH // 2)
        return stream + torch.cat([angles.sin(), angles.cos()], 1)

    def forward(self, stream: Tensor, block_frames: int | None) -> Tensor:
        """The last layers side by side, each normalised. Without blocks, every frame attends to all."""
        blocks = Blocks.of(stream.shape[1], block_frames) if block_frames else None
        outputs = []
        for layer in self.layers:
            stream = layer(stream, blocks)
            outputs.append(stream)
        return torch.cat([layer_norm(output.float(), [WIDTH]) for output in outputs[-READ_LAYERS:]], 2)

    def fit_sinks(self, stream: Tensor) -> None:
        for layer in self.layers:
            assert isinstance(layer, Layer)
            layer.self_attn.sink.fit(*layer.self_attn.heads(layer.self_attn_layer_norm(stream)))
            stream = layer(stream, None)


def pretrained() -> Encoder:
    weights, encoder = load_file(hf_hub_download(HUB_NAME, "model.safetensors")), Encoder()
    own = encoder.state_dict()
    encoder.load_state_dict(own | {name: weights[f"model.encoder.{name}"] for name in own if ".sink." not in name})
    return encoder


class Head(nn.Module):
    mean: Tensor
    spread: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("mean", torch.zeros(READ_LAYERS * WIDTH))
        self.register_buffer("spread", torch.ones(READ_LAYERS * WIDTH))
        self.narrow = nn.Linear(READ_LAYERS * WIDTH, NARROW)
        self.across = nn.Conv1d(NARROW, SUMMARY, TAPS)
        self.states = nn.Linear(SUMMARY, 2 * phones.STATE_COUNT)

    def forward(self, encoded: Tensor) -> Tensor:
        """Log probabilities as [clip, frame, (LOOK_AHEAD_FRAMES ago, newest), state]."""
        narrow = gelu(self.narrow((encoded - self.mean) / self.spread)).transpose(1, 2)
        summary = layer_norm(gelu(self.across(pad(narrow, (TAPS - 1, 0)))).transpose(1, 2), [SUMMARY])
        logits: Tensor = self.states(summary)
        return logits.float().unflatten(2, (2, -1)).log_softmax(3)


class LateEar(nn.Module):
    def __init__(self, encoder: Encoder) -> None:
        super().__init__()
        self.encoder, self.head = encoder, Head()

    def forward(self, mels: Tensor, block_frames: int | None) -> Tensor:
        log_states: Tensor = self.head(self.encoder(self.encoder.embed(mels, 0), block_frames))
        return log_states
