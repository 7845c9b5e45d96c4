"""Whisper's log-mel input, made causal. The plugin computes the same, and a test compares the two."""

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from corpora import RATE_HZ, Wave

BANDS, WINDOW, HOP = 80, 400, 160
RANGE_BELS = 8.0
RELEASE_BELS_PER_HOP = 0.001
# Where the loudest band of a well-levelled recording lies on Whisper's scale.
PEAK_BELS = 1.4


def _filters() -> NDArray[np.float32]:
    """Slaney's scale: linear up to 1 kHz, and triangles of equal area."""
    step = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(RATE_HZ / 2 / 1000) / step, BANDS + 2)
    edges_hz = np.where(mels < 15, mels * 200 / 3, 1000 * np.exp(step * (mels - 15)))
    hz = np.arange(WINDOW // 2 + 1) * RATE_HZ / WINDOW
    low, centre, high = edges_hz[:-2, None], edges_hz[1:-1, None], edges_hz[2:, None]
    triangles = np.maximum(np.minimum((hz - low) / (centre - low), (high - hz) / (high - centre)), 0)
    return np.asarray(triangles * 2 / (high - low), np.float32)


_FILTERS = _filters()
_HANN = (0.5 - 0.5 * np.cos(2 * np.pi * np.arange(WINDOW) / WINDOW)).astype(np.float32)


def log_mel(wave: Wave, earlier_peak_bels: float | None = None) -> NDArray[np.float32]:
    """[hop, band], against the recent peak. `earlier_peak_bels` is a peak before the wave, above the wave's own."""
    spectrum = scipy.fft.rfft(sliding_window_view(np.pad(wave, (WINDOW - HOP, 0)), WINDOW)[::HOP] * _HANN)
    bels = np.log10((spectrum.real**2 + spectrum.imag**2) @ _FILTERS.T + np.float32(1e-20))
    release = RELEASE_BELS_PER_HOP * np.arange(len(bels))
    first = -np.inf if earlier_peak_bels is None else bels.max() + earlier_peak_bels
    reference = np.maximum.accumulate(np.maximum(bels.max(axis=1) + release, first)) - release
    return np.asarray((np.maximum(bels - reference[:, None], -RANGE_BELS) + PEAK_BELS + 4) / 4, np.float32)
