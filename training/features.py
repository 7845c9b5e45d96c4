"""The net's input. The plugin computes the same, and a test compares the two."""

import numpy as np
import scipy.fft
import scipy.sparse
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from corpora import RATE_HZ, Wave

HOP = 320
SHORT_WINDOW, LONG_WINDOW = 512, 1024
MEL_BANDS, FINE_BANDS = 64, 192
INPUTS = MEL_BANDS + FINE_BANDS
RANGE_DB = 70
RELEASE_DB_PER_FRAME = 0.02


def _triangles(edges_hz: NDArray[np.float64], window: int) -> scipy.sparse.csr_matrix:
    hz = np.arange(window // 2 + 1) * RATE_HZ / window
    low, centre, high = edges_hz[:-2, None], edges_hz[1:-1, None], edges_hz[2:, None]
    weights = np.maximum(np.minimum((hz - low) / (centre - low), (high - hz) / (high - centre)), 0)
    return scipy.sparse.csr_matrix(weights.astype(np.float32))


def _fine_edges_hz() -> NDArray[np.float64]:
    """Every bin up to 1.4 kHz, then steps of 20 cents."""
    edges = [3 * RATE_HZ / LONG_WINDOW]
    while len(edges) < FINE_BANDS + 2:
        edges.append(edges[-1] + max(RATE_HZ / LONG_WINDOW, 0.0115 * edges[-1]))
    return np.array(edges)


_MEL = _triangles(700 * np.expm1(np.linspace(np.log1p(60 / 700), np.log1p(7400 / 700), MEL_BANDS + 2)), SHORT_WINDOW)
_FINE = _triangles(_fine_edges_hz(), LONG_WINDOW)


def _power(wave: Wave, window: int) -> NDArray[np.float32]:
    hann = ((0.5 - 0.5 * np.cos(2 * np.pi * np.arange(window) / window)) * 4 / window).astype(np.float32)
    spectrum = scipy.fft.rfft(sliding_window_view(np.pad(wave, (window - HOP, 0)), window)[::HOP] * hann)
    return np.asarray(spectrum.real**2 + spectrum.imag**2)


def levels_db(wave: Wave, first_reference_db: float = -200.0) -> NDArray[np.float32]:
    """Band levels below the recent peak level, from -RANGE_DB to 0; one row for each hop."""
    mel = (_MEL @ _power(wave, SHORT_WINDOW).T).T
    fine = (_FINE @ _power(wave, LONG_WINDOW).T).T
    release = RELEASE_DB_PER_FRAME * np.arange(len(mel))
    total_db = 10 * np.log10(mel.sum(axis=1) + 1e-20)
    reference_db = np.maximum.accumulate(np.maximum(total_db + release, first_reference_db)) - release
    bands = np.concatenate([mel, fine], axis=1) * (10 ** (-reference_db / 10)).astype(np.float32)[:, None]
    return np.asarray(10 * np.log10(np.minimum(bands, 1) + np.float32(10 ** (-RANGE_DB / 10))))


def scaled(level_db: NDArray[np.float32]) -> NDArray[np.float32]:
    return (level_db + np.float32(40)) / np.float32(12)
