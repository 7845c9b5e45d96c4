"""Turns envelopes and a pitch into sound: harmonics for the voiced part, filtered noise for the rest."""

import numpy as np
import scipy.fft
from numba import njit
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from corpora import RATE_HZ, Wave
from envelope import HOP, POINTS, point_of
from melody import Floats

MOST_HARMONICS = 64
_NOISE_WINDOW = np.sin(np.pi * (np.arange(2 * HOP) + 0.5) / (2 * HOP)).astype(np.float32)
_NOISE_POINT = point_of(np.arange(HOP + 1) * RATE_HZ / (2 * HOP))
_NOISE_FROM_POINTS = np.maximum(1 - np.abs(_NOISE_POINT - np.arange(POINTS, dtype=np.float32)[:, None]), 0)


@njit(cache=True, fastmath=True)
def _add_harmonics(amplitudes: Floats, f0_hz: Floats, offsets: Floats) -> Wave:
    frames = len(f0_hz)
    wave = np.zeros(frames * HOP + HOP, np.float32)
    ramp = (np.arange(HOP) / HOP).astype(np.float32)
    turn_re, turn_im = np.empty(HOP, np.float32), np.empty(HOP, np.float32)
    phase = 0.0
    for frame in range(frames - 1):
        if amplitudes[frame, 0] + amplitudes[frame + 1, 0] < 1e-6:
            continue
        for i in range(HOP):
            phase += 2 * np.pi / RATE_HZ * (f0_hz[frame] + (f0_hz[frame + 1] - f0_hz[frame]) * ramp[i])
            turn_re[i], turn_im[i] = np.cos(phase), np.sin(phase)
        phase %= 2 * np.pi
        re, im = turn_re.copy(), turn_im.copy()
        out = wave[frame * HOP + HOP // 2 : frame * HOP + HOP // 2 + HOP]
        for harmonic in range(min(int(RATE_HZ / 2 / f0_hz[frame]), MOST_HARMONICS)):
            start = amplitudes[frame, harmonic]
            change = amplitudes[frame + 1, harmonic] - start
            cosine, sine = np.cos(offsets[harmonic]), np.sin(offsets[harmonic])
            for i in range(HOP):
                out[i] += (start + change * ramp[i]) * (re[i] * cosine + im[i] * sine)
                re[i], im[i] = re[i] * turn_re[i] - im[i] * turn_im[i], re[i] * turn_im[i] + im[i] * turn_re[i]
    return wave[: frames * HOP]


def harmonics(random: Generator, amplitude: Floats, f0_hz: Floats, fundamental_gain: float) -> Wave:
    """`amplitude` is a spectral density, so the power does not depend on the pitch."""
    place = point_of(f0_hz[:, None] * np.arange(1, MOST_HARMONICS + 1, dtype=np.float32))
    index = place.astype(np.intp)
    low = np.take_along_axis(amplitude, index, 1)
    levels = (low + (np.take_along_axis(amplitude, index + 1, 1) - low) * (place - index)).astype(np.float32)
    levels *= np.sqrt(4 * f0_hz[:, None] / RATE_HZ)
    levels *= 1 + np.float32(random.uniform(0.02, 0.15)) * random.standard_normal(levels.shape, np.float32)
    levels[:, 0] *= fundamental_gain
    return _add_harmonics(levels, f0_hz, random.uniform(0, 2 * np.pi, MOST_HARMONICS).astype(np.float32))


def noise(random: Generator, amplitude: Floats) -> Wave:
    white = random.standard_normal((len(amplitude), HOP + 1, 2), np.float32).view(np.complex64)[..., 0]
    grains = scipy.fft.irfft(white * (amplitude @ _NOISE_FROM_POINTS)) * _NOISE_WINDOW * np.float32(np.sqrt(HOP))
    wave = np.pad(grains[:, :HOP].ravel(), (0, HOP)) + np.pad(grains[:, HOP:].ravel(), (HOP, 0))
    return np.asarray(wave[HOP // 2 : -HOP // 2], np.float32)


@njit(cache=True, fastmath=True)
def _splice(wave: Wave, source: Floats, f0_hz: Floats, voiced: Floats, period: float, warp: float) -> Wave:
    out = np.zeros(len(f0_hz) * HOP, np.float32)
    now = 2.0 * HOP
    while now < len(out) - 3 * HOP:
        frame, share = int(now / HOP - 0.5), (now / HOP - 0.5) % 1
        centre = (source[frame] + share * (source[frame + 1] - source[frame]) + 0.5) * HOP
        centre = min(max(centre, 4 * period), len(wave) - 4 * period)
        if voiced[frame] > 0.5:
            first = int(centre - 0.6 * period)
            centre = first + np.argmax(wave[first : first + int(1.2 * period)])
            step = RATE_HZ / (f0_hz[frame] + share * (f0_hz[frame + 1] - f0_hz[frame]))
            reach = min(0.8 * period / warp, 1.2 * step)
        else:
            # Evenly spaced grains of stretched noise would buzz.
            centre += np.random.uniform(-30, 30)
            step, reach = np.random.uniform(60, 100), 110.0
        for i in range(int(now - reach) + 1, int(now + reach)):
            place = centre + (i - now) * warp
            index, edge = int(place), 1 - abs(i - now) / reach
            out[i] += edge * edge * (3 - 2 * edge) * (wave[index] + (place - index) * (wave[index + 1] - wave[index]))
        now += step
    return out


def spliced(wave: Wave, source: Floats, f0_hz: Floats, voiced: Floats, spoken_f0_hz: float, warp: float) -> Wave:
    """Pitch-synchronous overlap-add of the speaker's own pulses: other faults than the vocoder's, and real bursts."""
    upright = wave if np.mean(wave * wave * wave) > 0 else -wave
    return _splice(upright, source, f0_hz, voiced, min(RATE_HZ / spoken_f0_hz, 190.0), warp)


def with_loudness_of(wave: Wave, model: Wave) -> Wave:
    own, wanted = (gaussian_filter1d((w * w).reshape(-1, HOP).mean(axis=1), 1.2) + 1e-12 for w in (wave, model))
    gain = np.sqrt(wanted / (own + 1e-4 * own.mean()))
    return np.asarray(
        wave * (gain[:, None] + np.gradient(gain)[:, None] * np.linspace(-0.5, 0.5, HOP, dtype=np.float32)).ravel()
    )
