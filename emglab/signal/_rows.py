"""Signals as rows of samples: their offset, power and gaps."""

from collections.abc import Callable

import numpy as np

from emglab._core.threads import run_in_slices
from emglab._core.validate import FloatArray, check_number
from emglab.errors import InputError

# Long signals are worked on in blocks of about this many samples, so that the copies that a
# filter makes stay small, and the blocks can share the cores.
_SAMPLES_PER_BLOCK = 1 << 19


def by_blocks(process: Callable[[FloatArray], FloatArray], rows: FloatArray) -> FloatArray:
    """Apply `process`, which keeps the shape and treats each row alone, to a few rows at a time."""
    size = max(1, _SAMPLES_PER_BLOCK // rows.shape[1])
    if len(rows) <= size:
        return process(rows)
    result = np.empty(rows.shape)

    def fill(first_block: int, stop_block: int) -> None:
        for start in range(first_block * size, stop_block * size, size):
            result[start : start + size] = process(rows[start : start + size])

    blocks = -(-len(rows) // size)
    run_in_slices(fill, blocks, most_threads=blocks // 4)  # each holds four copies of a block
    return result


def bridged(rows: FloatArray) -> FloatArray:
    """Return the rows with a straight line across each gap, so that a filter can run through."""
    present = np.isfinite(rows)
    if present.all():
        return rows
    filled, index = np.zeros_like(rows), np.arange(rows.shape[1])
    for row in np.flatnonzero(present.any(axis=1)):
        filled[row] = np.interp(index, index[present[row]], rows[row, present[row]])
    return filled


def across_gaps(process: Callable[[FloatArray], FloatArray], rows: FloatArray) -> FloatArray:
    """Apply `process` to the rows with their gaps bridged, then mark the gaps again."""

    def of_block(block: FloatArray) -> FloatArray:
        filled = bridged(block)
        result = process(filled)
        return result if filled is block else np.where(np.isfinite(block), result, np.nan)

    return by_blocks(of_block, rows)


def row_means(x: FloatArray) -> FloatArray:
    """Return the mean of each row's finite samples, as a column; NaN where there are none."""
    means = x.mean(axis=-1, keepdims=True)
    if np.isfinite(means).all():
        return means
    present = np.isfinite(x)
    with np.errstate(invalid="ignore"):
        return np.where(present, x, 0).sum(-1, keepdims=True) / present.sum(-1, keepdims=True)


def centred(x: FloatArray) -> FloatArray:
    """Return each row less its mean. A constant row becomes exactly zero, whatever its level."""
    if np.isfinite(first := x[..., :1]).all():
        shifted = x - first
    else:
        shifted = np.where(np.isfinite(x), x, np.nan)
        shifted -= np.fmax.reduce(shifted, axis=-1, keepdims=True)
    if not np.isfinite(means := shifted.mean(axis=-1, keepdims=True)).all():
        shifted[np.isinf(shifted)] = np.nan  # an infinite sample is a gap too
        means = row_means(shifted)
    shifted -= means
    return shifted


def mean_square(x: FloatArray) -> FloatArray:
    """Return each row's power, as a column, leaving out gaps."""
    power = np.vecdot(x, x)[..., None] / x.shape[-1]
    return power if np.isfinite(power).all() else row_means(x * x)


def ratio(top: FloatArray, bottom: FloatArray, undefined: float = np.nan) -> FloatArray:
    """Divide, giving `undefined` where `bottom` is zero, as it is for a flat signal."""
    result = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), float(undefined))
    return np.divide(top, bottom, out=result, where=bottom != 0)


def check_frequency(name: str, value_hz: float, fs: float) -> float:
    """Return a frequency that a signal sampled at `fs` can hold, or say why it cannot."""
    if check_number(name, value_hz, above=0) >= fs / 2:
        raise InputError(
            f"{name} must be below the Nyquist frequency, {fs / 2:g} Hz at a sampling rate of "
            f"{fs:g} Hz; got {value_hz:g}.",
            name,
        )
    return float(value_hz)


def moving_average(rows: FloatArray, width: int) -> FloatArray:
    """Return the mean of a window centred on each sample. Ends and gaps shorten the window."""
    reach = min(width // 2, rows.shape[1])
    present = np.isfinite(rows)

    def window_sums(values: FloatArray) -> FloatArray:
        running = np.pad(values, ((0, 0), (reach + 1, reach))).cumsum(axis=1)
        return running[:, 2 * reach + 1 :] - running[:, : -2 * reach - 1]

    if present.all():
        return window_sums(rows) / window_sums(np.ones((1, rows.shape[1])))
    means = ratio(window_sums(np.where(present, rows, 0)), window_sums(present.astype(float)))
    return np.where(present, means, np.nan)
