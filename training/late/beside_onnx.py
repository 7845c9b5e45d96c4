"""The late ear's CPU time beside ONNX Runtime's for the same network, on one thread. See docs/speed.md."""

import argparse
import re
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import onnxruntime
import torch
from onnxruntime.quantization import quantize_dynamic
from torch import Tensor, nn
from torch.nn.functional import gelu, layer_norm

from late import encoder, mel
from late.export import BLOCK_FRAMES
from model_file import REPOSITORY

BLOCKS = 250
FRAME_S = 0.02
BENCH = ["cargo", "bench", "--quiet", "--package", "souffleur", "--bench", "engine", "--"]
CACHE_SHAPE = (1, encoder.HEADS, encoder.WINDOW_FRAMES - BLOCK_FRAMES, encoder.HEAD_WIDTH)


class OneBlock(nn.Module):
    """The plugin's work for a block, less the mel bands and the sinks. The time does not depend on the weights."""

    def __init__(self) -> None:
        super().__init__()
        self.ear = encoder.LateEar(encoder.Encoder())

    def forward(self, mels: Tensor, *caches: Tensor) -> list[Tensor]:
        stream, outputs, kept = self.ear.encoder.embed(mels, 0), [], []
        for layer, old_keys, old_values in zip(self.ear.encoder.layers, caches[::2], caches[1::2]):
            query, key, value = layer.self_attn.heads(layer.self_attn_layer_norm(stream))
            keys, values = torch.cat([old_keys, key], 2), torch.cat([old_values, value], 2)
            drawn = (query @ keys.transpose(2, 3) * encoder.SCALE).softmax(3) @ values
            stream = stream + layer.self_attn.out_proj(drawn.transpose(1, 2).flatten(2))
            stream = stream + layer.fc2(gelu(layer.fc1(layer.final_layer_norm(stream))))
            outputs.append(stream)
            kept += [keys[:, :, BLOCK_FRAMES:], values[:, :, BLOCK_FRAMES:]]
        read = [layer_norm(output, [encoder.WIDTH]) for output in outputs[-encoder.READ_LAYERS :]]
        return [self.ear.head(torch.cat(read, 2)), *kept]


def their_share(path: Path, inputs: list[Tensor]) -> float:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    session = onnxruntime.InferenceSession(path, options)
    names, values, times_s = [each.name for each in session.get_inputs()], [each.numpy() for each in inputs], []
    for _ in range(BLOCKS):
        start_s = time.process_time()
        values[1:] = session.run(None, dict(zip(names, values)))[1:]
        times_s.append(time.process_time() - start_s)
    return float(100 * np.mean(times_s[10:]) / (BLOCK_FRAMES * FRAME_S))


def main(built: Path | None) -> None:
    inputs = [
        torch.randn(1, 2 * BLOCK_FRAMES, mel.BANDS),
        *(torch.randn(CACHE_SHAPE) for _ in range(2 * encoder.DEPTH)),
    ]
    with tempfile.TemporaryDirectory() as folder:
        floats, whole = Path(folder, "floats.onnx"), Path(folder, "whole.onnx")
        torch.onnx.export(OneBlock().eval(), tuple(inputs), floats, dynamo=False)
        quantize_dynamic(floats, whole, op_types_to_quantize=["MatMul"], per_channel=True)
        for name, path in [("32-bit floats", floats), ("8 bits", whole)]:
            print(f"ONNX Runtime {onnxruntime.__version__}, {name}: {their_share(path, inputs):.2f}% of one core")
    command = [*([str(built.resolve())] if built else BENCH), "late-ear"]
    ours = subprocess.run(command, cwd=REPOSITORY, check=True, stdout=subprocess.PIPE, text=True).stdout
    print(re.sub("^the late ear", "Souffleur", ours), end="")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--built", type=Path, help="the engine's benchmark, if it has been built already")
    main(**vars(parser.parse_args()))
