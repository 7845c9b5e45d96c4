"""The plugin's model file: a header, the phone states' priors, then each layer in bytes."""

import io
import struct
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray

import features
import net
import phones

REPOSITORY = Path(__file__).resolve().parent.parent
PATH = REPOSITORY / "assets/model/voice.bin"
_SHAPE = [features.INPUTS, net.WIDTH, net.OUTPUTS, net.EARLY_BLOCKS, *net.DILATIONS]
_HEADER = b"SOUFVOX1" + struct.pack(f"<{len(_SHAPE)}I", *_SHAPE)


def _layers(model: net.Net) -> list[torch.nn.Linear]:
    return [model.first, *model.blocks, model.head]


def _quantise(layer: torch.nn.Linear) -> bytes:
    """Row scales, biases, then byte weights."""
    weight = layer.weight.detach().numpy()
    scales = np.abs(weight).max(axis=1) / 127
    rounded = np.rint(weight / scales[:, None]).astype(np.int8)
    return b"".join(
        [scales.astype("<f4").tobytes(), layer.bias.detach().numpy().astype("<f4").tobytes(), rounded.tobytes()]
    )


def write(model: net.Net, priors: NDArray[np.float64]) -> None:
    PATH.write_bytes(b"".join([_HEADER, priors.astype("<f4").tobytes(), *map(_quantise, _layers(model))]))


def read() -> net.Net:
    """The network as the plugin runs it, with its weights rounded."""
    file, model = io.BytesIO(PATH.read_bytes()), net.Net()
    if file.read(len(_HEADER)) != _HEADER:
        raise ValueError(f"{PATH} holds a network of another shape than net.py")
    file.seek(4 * phones.STATE_COUNT, io.SEEK_CUR)
    for layer in _layers(model):
        weight = layer.weight.detach().numpy()
        scales, layer.bias.detach().numpy()[:] = np.frombuffer(file.read(8 * len(weight)), "<f4").reshape(2, -1)
        weight[:] = np.frombuffer(file.read(weight.size), np.int8).reshape(weight.shape) * scales[:, None]
    return model
