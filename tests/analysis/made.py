"""Signals whose contractions, sizes and frequencies are known by construction."""

import numpy as np
from scipy import signal

from emglab import Event, Recording

FS = 1000


def carrier(seconds, seed, band_hz=(50, 150)):
    """Noise with an RMS of 1 and a spectrum like EMG's, well inside the analysis's filter."""
    white = np.random.default_rng(seed).normal(size=round(seconds * FS))
    x = signal.sosfiltfilt(signal.butter(1, band_hz, "band", fs=FS, output="sos"), white)
    return x / x.std()


def bursts(spans, seconds, seed=0, name="biceps", noise_uv=3, **more):
    """A recording with an RMS of exactly `uv` in each (start_s, stop_s, uv)."""
    x, size = carrier(seconds, seed), np.zeros(round(seconds * FS))
    for start_s, stop_s, uv in spans:
        part = slice(round(start_s * FS), round(stop_s * FS))
        size[part] = uv / x[part].std()
    noise = np.random.default_rng([seed, 1]).normal(0, noise_uv, len(x))
    return Recording(size * x + noise, FS, [name], "µV", **more)


GRADED = [(2, 4, 100), (6, 8, 200), (10, 12, 300), (14, 16, 400)]


def protocol():
    spans = [(4, 7, 500), (10, 12, 100), (14, 16, 250)]
    parts = [Event("rest", 0, 3), Event("Maximum", 3.5, 8), Event("task", 9, 18)]
    return bursts(spans, 18, events=parts)
