"""Contaminants that bend or lose the signal. Each takes zero-mean rows and returns new ones."""

import numpy as np

from emglab._core.validate import FloatArray
from emglab.signal._rows import mean_square, ratio, row_means

_TOLERANCE = 1e-6
_MOST_STEPS = 60


def rail_for(excursions: FloatArray, percent: float) -> FloatArray:
    """Return the level that `percent` of each row's values exceed, as a column."""
    present = excursions.shape[1] - np.isnan(excursions).sum(axis=1, keepdims=True)
    below = present - np.round(present * percent / 100).astype(int)
    return np.take_along_axis(np.sort(excursions), np.maximum(below - 1, 0), axis=1)


def saturate(x: FloatArray, percent: float) -> FloatArray:
    """Clip at ± the level that changes `percent` of the samples."""
    rail = rail_for(np.abs(x), percent)
    return np.minimum(np.maximum(x, -rail), rail)


def clip_one_rail(x: FloatArray, percent: float, rng: np.random.Generator) -> FloatArray:
    """Clip on one side only, as when an offset pushes the signal into one rail of the ADC."""
    side = rng.choice([-1, 1], (len(x), 1)).astype(float)
    return side * np.minimum(side * x, rail_for(side * x, percent))


def add_then_saturate(
    x: FloatArray, noise: FloatArray, percent: float, error_power: FloatArray
) -> FloatArray:
    """Add as much `noise` (of power 1) as makes the whole error, after clipping, `error_power`."""
    result, rows = np.empty_like(x), np.arange(len(x))
    gain = np.sqrt(error_power)
    for _ in range(_MOST_STEPS):
        noisy = x + gain * noise
        result[rows] = clipped = saturate(noisy, percent)
        lost = clipped - noisy
        # The error is gain·noise + lost. `lost` changes little with the gain, so solve the
        # quadratic for the gain with `lost` as it is, and go round again.
        overlap = row_means(noise * lost)
        spare = error_power - mean_square(lost)
        better = np.maximum(np.sqrt(np.maximum(overlap**2 + spare, 0)) - overlap, 0)
        moving = (np.abs(better - gain) > _TOLERANCE * np.sqrt(error_power))[:, 0]
        if not moving.any():
            break
        rows = rows[moving]
        x, noise, error_power, gain = (values[moving] for values in (x, noise, error_power, better))
    return result


def soften(x: FloatArray, error_power: FloatArray) -> FloatArray:
    """Return knee·tanh(x / knee), with the knee that makes the error's power `error_power`."""
    knee = np.sqrt(mean_square(x))
    for _ in range(_MOST_STEPS):
        squashed = np.tanh(ratio(x, knee, undefined=0))
        error = x - knee * squashed
        power = mean_square(error)
        miss = np.log(ratio(power, error_power, undefined=1))
        if not (np.abs(miss) > _TOLERANCE).any():
            break
        # Newton's method on log power against log knee, which is nearly a straight line.
        slope = ratio(2 * row_means(error * (error - x * squashed**2)), power, undefined=-1)
        knee = knee * np.exp(np.clip(-ratio(miss, slope, undefined=0), -2, 2))
    return knee * squashed


def coarsen(x: FloatArray, bits: int) -> FloatArray:
    """Round to 2**bits levels that span each row's own range."""
    low = np.fmin.reduce(x, axis=1, keepdims=True)
    step = (np.fmax.reduce(x, axis=1, keepdims=True) - low) / (2**bits - 1)
    return low + step * np.round(ratio(x - low, step, undefined=0))


def drop_out(x: FloatArray, fs: float, percent: float, rng: np.random.Generator) -> FloatArray:
    """Hold the last value over `percent` of each second, as a wireless link does when it fails."""
    count, samples = x.shape
    edges = np.linspace(0, samples, max(1, round(samples / fs)) + 1).astype(int)
    spans = np.diff(edges)
    lost = np.minimum(np.round(spans * percent / 100), spans - 1).astype(int)
    held = edges[:-1] + (rng.random((count, len(spans))) * (spans - lost)).astype(int)
    held, lost, index = np.repeat(held, spans, axis=1), np.repeat(lost, spans), np.arange(samples)
    dropped = (index > held) & (index <= held + lost)
    return np.take_along_axis(x, np.where(dropped, held, index), axis=1)
