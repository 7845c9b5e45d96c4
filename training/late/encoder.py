"""Whisper's encoder (Radford and others, 2022) with attention in blocks, and a head that gives phone states."""

import torch
from huggingface_hub import hf_hub_download
from safetensors.torch import load_file
from torch import Tensor, nn
from torch.nn.functional import gelu, layer_norm, pad, scaled_dot_product_attention

import phones
from late import mel

HUB_NAME = "openai/whisper-base"
WIDTH, HEADS, DEPTH = 512, 8, 6
# Whisper knows 1,500 positions. A stream has no end, so they start again, on the edge of a block of any size used.
POSITIONS = 1440
# A frame attends to its own block, and to this many frames before the block.
PAST_FRAMES = 128
READ_LAYERS = 2
NARROW, TAPS, SUMMARY = 192, 7, 256
# The head gives each frame's state twice: at once, and when it has seen this many frames more.
LOOK_AHEAD_FRAMES = 3


class Attention(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.q_proj, self.v_proj, self.out_proj = (nn.Linear(WIDTH, WIDTH) for _ in range(3))
        self.k_proj = nn.Linear(WIDTH, WIDTH, bias=False)

    def forward(self, stream: Tensor, mask: Tensor | None) -> Tensor:
        query, key, value = (
            project(stream).unflatten(2, (HEADS, -1)).transpose(1, 2)
            for project in (self.q_proj, self.k_proj, self.v_proj)
        )
        mixed: Tensor = self.out_proj(scaled_dot_product_attention(query, key, value, mask).transpose(1, 2).flatten(2))
        return mixed


class Layer(nn.Module):
    """Its parts have the names that they have in the hub's file."""

    def __init__(self) -> None:
        super().__init__()
        self.self_attn_layer_norm, self.final_layer_norm = nn.LayerNorm(WIDTH), nn.LayerNorm(WIDTH)
        self.self_attn = Attention()
        self.fc1, self.fc2 = nn.Linear(WIDTH, 4 * WIDTH), nn.Linear(4 * WIDTH, WIDTH)

    def forward(self, stream: Tensor, mask: Tensor | None) -> Tensor:
        stream = stream + self.self_attn(self.self_attn_layer_norm(stream), mask)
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
        mask = None
        if block_frames:
            frames = torch.arange(stream.shape[1])
            starts = (frames // block_frames * block_frames)[:, None]
            mask = (frames >= starts - PAST_FRAMES) & (frames < starts + block_frames)
        outputs = []
        for layer in self.layers:
            stream = layer(stream, mask)
            outputs.append(stream)
        return torch.cat([layer_norm(output.float(), [WIDTH]) for output in outputs[-READ_LAYERS:]], 2)


def pretrained() -> Encoder:
    weights, encoder = load_file(hf_hub_download(HUB_NAME, "model.safetensors")), Encoder()
    encoder.load_state_dict({name: weights[f"model.encoder.{name}"] for name in encoder.state_dict()})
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
