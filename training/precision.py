"""Which floats to train in. Without the processor's help, bfloat16 is many times slower than float32."""

import torch

HAS_BFLOAT16 = bool(torch.cpu._is_avx512_bf16_supported() or torch.cpu._is_amx_tile_supported())
DTYPE = torch.bfloat16 if HAS_BFLOAT16 else torch.float32


def fastest() -> torch.autocast:
    return torch.autocast("cpu", enabled=HAS_BFLOAT16)
