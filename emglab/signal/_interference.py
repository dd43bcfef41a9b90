"""The shapes of added contaminants, (n, samples) at any scale."""

import numpy as np

from emglab._core.validate import FloatArray
from emglab.signal._rows import centred

_MAINS_DRIFT_HZ = 0.5
_MOST_PULSES = 10
_CROSS_TALK_CORNER_HZ = 80.0

Shape = tuple[int, ...]


def power_line(shape: Shape, fs: float, mains: float, rng: np.random.Generator) -> FloatArray:
    """Return a sinusoid per row, of random phase and within half a hertz of `mains`."""
    count, samples = shape
    step = 2 * np.pi / fs * (mains + rng.uniform(-_MAINS_DRIFT_HZ, _MAINS_DRIFT_HZ, (count, 1)))
    # sin(a + b) = sin a·cos b + cos a·sin b needs only a few times √samples sines, the slow part.
    width = int(np.ceil(np.sqrt(samples)))
    b = step * np.arange(width)
    a = b * width + rng.uniform(0, 2 * np.pi, (count, 1))
    waves = np.stack([np.sin(a), np.cos(a)], axis=2) @ np.stack([np.cos(b), np.sin(b)], axis=1)
    return waves.reshape(count, width * width)[:, :samples]


def motion_pulses(shape: Shape, fs: float, rng: np.random.Generator) -> FloatArray:
    """Return a train of 1 to 10 rectangular pulses for each second of each row."""
    count, samples = shape
    trains = max(1, round(samples / fs))
    edges = np.linspace(0, samples, trains + 1).astype(int)[:, None]
    size = (count, trains, _MOST_PULSES)
    lengths = np.ceil(rng.uniform(0.005, 0.1, size) * fs).astype(int)
    gaps = np.ceil(rng.uniform(0.01, 0.4, size) * fs).astype(int)
    gaps[..., 0] %= samples // trains  # even a short segment gets a pulse
    heights = rng.uniform(0.25, 0.5, size) * rng.choice([-1, 1], size)
    heights *= np.arange(_MOST_PULSES) < rng.integers(1, _MOST_PULSES + 1, (count, trains, 1))
    ends = edges[:-1] + np.cumsum(gaps + lengths, axis=2)
    starts, ends = np.minimum(ends - lengths, edges[1:]), np.minimum(ends, edges[1:])
    # Each train is a list of levels, gap and pulse in turn, each held for so many samples.
    corners = np.stack([starts, ends], axis=3).reshape(count, trains * 2 * _MOST_PULSES)
    levels = np.zeros((count, corners.shape[1] + 1))
    levels[:, 1::2] = heights.reshape(count, trains * _MOST_PULSES)
    return np.repeat(levels, np.diff(corners, prepend=0, append=samples).ravel()).reshape(shape)


def excerpts(shape: Shape, source: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Return a random stretch of `source` per row, mirrored at its end if it is too short."""
    count, samples = shape
    if len(source) < samples:
        source = np.pad(source, (0, samples), mode="reflect")
    stretches = np.lib.stride_tricks.sliding_window_view(source, samples)
    return centred(stretches[rng.integers(len(stretches), size=count)])


def distant_muscle(x: FloatArray, fs: float, rng: np.random.Generator) -> FloatArray:
    """Return unrelated EMG with each row's own spectrum, dulled as if by more tissue."""
    amplitude = np.abs(np.fft.rfft(np.nan_to_num(x)))
    amplitude /= np.hypot(1, (np.fft.rfftfreq(x.shape[1], 1 / fs) / _CROSS_TALK_CORNER_HZ) ** 2)
    return np.fft.irfft(amplitude * np.exp(2j * np.pi * rng.random(amplitude.shape)), x.shape[1])
