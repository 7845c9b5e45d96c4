"""Describes speech every 10 ms by its spectral envelope and its periodicity, so that it can be sung again."""

from dataclasses import dataclass, field

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from corpora import RATE_HZ, Wave

HOP = 160
WINDOW = 400
FFT_SIZE = 768
POINTS = 80
_KNEE_HZ = 900.0
_AXIS_SCALE = (POINTS - 1) / np.log1p(RATE_HZ / 2 / _KNEE_HZ)
POINT_HZ = _KNEE_HZ * np.expm1(np.arange(POINTS) / _AXIS_SCALE)
# Envelopes are stored as bytes: half decibels, 255 at the utterance's loudest point.
STEPS_PER_DB = 2


@dataclass
class Utterance:
    speaker: str
    language: str
    wave: NDArray[np.int16]
    envelope: NDArray[np.uint8]
    periodicity: NDArray[np.uint8]
    median_f0_hz: float
    # Rows of (phone, first frame, frame count, 1 if a word starts here).
    segments: NDArray[np.int32] = field(default_factory=lambda: np.zeros((0, 4), np.int32))
    # Only for real singing; 0 where there is no pitch.
    f0_hz: NDArray[np.float32] | None = None
    # In place of segments, for a song that is labelled only in part: a phone state for each frame.
    states: NDArray[np.uint8] | None = None


def point_of(hz: NDArray[np.floating]) -> NDArray[np.float32]:
    """The place of each frequency on the envelope's axis."""
    return np.asarray(np.clip(np.log1p(hz / _KNEE_HZ) * _AXIS_SCALE, 0, POINTS - 1.001), np.float32)


def analyse(wave: Wave, speaker: str, language: str) -> Utterance:
    wave = (wave - wave.mean()) / (np.abs(wave).max() + 1e-9) * 0.5
    window = np.hanning(WINDOW).astype(np.float32)
    frames = sliding_window_view(np.pad(wave, ((WINDOW - HOP) // 2, WINDOW)), WINDOW)[::HOP][: len(wave) // HOP]
    power = np.abs(scipy.fft.rfft(frames * window, FFT_SIZE)) ** 2

    # The lowest quarter of the spectrum gives the autocorrelation at 4 kHz, which is enough to find a period.
    correlation = scipy.fft.irfft(power[:, : FFT_SIZE // 8 + 1], FFT_SIZE // 2)
    lags = np.arange(18, 110)
    taper = np.correlate(window[::2], window[::2], "full")[WINDOW // 2 - 1 :]
    normalised = correlation[:, lags] / (correlation[:, :1] + 1e-12) / np.sqrt(taper[lags] / taper[0])
    strength = normalised.max(axis=1) * np.sqrt(power[:, : FFT_SIZE // 8].sum(axis=1) / (power.sum(axis=1) + 1e-12))
    f0_hz = RATE_HZ / 2 / lags[normalised.argmax(axis=1)]
    loudness = power.sum(axis=1)
    clear = (strength > 0.5) & (loudness > 0.03 * loudness.max())
    median_hz = float(np.median(f0_hz[clear])) if clear.any() else 150.0

    # Averaging over exactly one harmonic spacing takes the harmonics' ripple out.
    spacing_hz = np.where(strength > 0.4, np.clip(f0_hz, 0.8 * median_hz, 1.5 * median_hz), median_hz)
    width_hz = np.maximum(spacing_hz[:, None], np.gradient(POINT_HZ))
    total = np.pad(np.cumsum(power, axis=1, dtype=np.float64), ((0, 0), (1, 0)))

    def power_below(hz: NDArray[np.float64]) -> NDArray[np.float64]:
        place = np.clip(hz * FFT_SIZE / RATE_HZ + 0.5, 0, FFT_SIZE // 2 + 0.999)
        index = place.astype(np.intp)
        low = np.take_along_axis(total, index, 1)
        return np.asarray(low + (np.take_along_axis(total, index + 1, 1) - low) * (place - index))

    centre_hz = np.maximum(POINT_HZ, spacing_hz[:, None])
    density = (power_below(centre_hz + width_hz / 2) - power_below(centre_hz - width_hz / 2)) / width_hz
    level_db = 10 * np.log10(np.maximum(density, 1e-16).astype(np.float32))
    envelope = np.clip((level_db - level_db.max()) * STEPS_PER_DB + 255, 0, 255).astype(np.uint8)
    periodicity = (np.clip(strength, 0, 1) * 255).astype(np.uint8)
    return Utterance(speaker, language, (wave * 32767).astype(np.int16), envelope, periodicity, median_hz)
