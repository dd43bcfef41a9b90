"""Conduction velocity, from the delay between two channels along the fibres."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, check_number
from emglab.errors import InputError
from emglab.signal._layout import as_rows, time_axis
from emglab.signal._rows import centred, mean_square, ratio

__all__ = ["conduction_velocity", "cross_correlation", "peak_delay"]


def cross_correlation(
    first: ArrayLike,
    second: ArrayLike,
    fs: float,
    *,
    max_lag_s: float = 0.02,
    axis: int | None = None,
) -> tuple[FloatArray, FloatArray]:
    """Return the lags in seconds and the cross-correlation of each pair of rows.

    A positive lag means that `second` comes later. Values are divided by the pair's mean power,
    so two equal channels peak at 1. A pair that is flat or has a gap gives NaN.

    Args:
        first: One channel, or a table with one in each row.
        second: The channel to compare with it, or a table of the same shape.
        fs: The sampling rate in Hz.
        max_lag_s: The longest delay to look for, in seconds.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The lags in seconds, and the correlation at each lag for each pair.

    >>> x = np.random.default_rng(0).normal(size=1000)
    >>> lags_s, correlation = cross_correlation(x, np.roll(x, 3), 1000)
    >>> float(lags_s[correlation.argmax()])
    0.003
    """
    fs = check_number("fs", fs, above=0)
    a = centred(as_rows(first, "first", fs, min_samples=3, axis=axis))
    alike = np.shape(second) == np.shape(first)
    b = centred(
        as_rows(second, "second", fs, min_samples=3, axis=time_axis(first, axis) if alike else axis)
    )
    if a.shape != b.shape:
        raise InputError(
            f"second must have the shape of first, {a.shape}; got {b.shape}.", "second"
        )
    samples = a.shape[1]
    reach = min(int(np.ceil(check_number("max_lag_s", max_lag_s, above=0) * fs)), samples - 1)
    size = 1 << (samples + reach).bit_length()  # padded, so that the ends do not wrap round
    products = np.fft.irfft(np.fft.rfft(a, size).conj() * np.fft.rfft(b, size), size)
    lags = np.arange(-reach, reach + 1)
    correlation = ratio(products[:, lags], samples * (mean_square(a) + mean_square(b)) / 2)
    return lags / fs, correlation[0] if np.ndim(first) == 1 else correlation


def peak_delay(
    first: ArrayLike,
    second: ArrayLike,
    fs: float,
    *,
    max_lag_s: float = 0.02,
    axis: int | None = None,
) -> tuple[FloatArray, FloatArray]:
    """Return how many seconds `second` lags `first`, and the correlation at that lag.

    A parabola through the three highest points places the peak between samples. The delay is NaN
    where there is no peak within `max_lag_s`.

    Args:
        first: One channel, or a table with one in each row.
        second: The channel to compare with it, or a table of the same shape.
        fs: The sampling rate in Hz.
        max_lag_s: The longest delay to look for, in seconds.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The delay in seconds and the correlation's height, for each pair.

    >>> x = np.random.default_rng(0).normal(size=1000)
    >>> print(f"{peak_delay(x, np.roll(x, 3), 1000)[0]:.3f}")
    0.003
    """
    lags_s, correlation = cross_correlation(first, second, fs, max_lag_s=max_lag_s, axis=axis)
    highest = correlation.argmax(axis=-1)
    at = np.clip(highest, 1, len(lags_s) - 2)
    three = np.take_along_axis(correlation, at[..., None] + np.arange(-1, 2), axis=-1)
    before, top, after = three.T
    shift = np.where(highest == at, ratio(before - after, 2 * (before - 2 * top + after)), np.nan)
    height = np.where(np.isnan(shift), correlation.max(axis=-1), top + (after - before) * shift / 4)
    return (lags_s[at] + shift / fs)[()], height[()]


def conduction_velocity(
    first: ArrayLike,
    second: ArrayLike,
    fs: float,
    *,
    spacing_mm: float,
    max_lag_s: float = 0.02,
    axis: int | None = None,
) -> FloatArray:
    """Return spacing / delay in m/s for each pair of rows, positive from `first` to `second`.

    For an array of channels `x`, pass `x[:-1]` and `x[1:]`.

    Args:
        first: One channel, or a table with one in each row.
        second: The channel to compare with it, or a table of the same shape.
        fs: The sampling rate in Hz.
        spacing_mm: The distance between the two channels along the fibres, in mm.
        max_lag_s: The longest delay to look for, in seconds.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The velocity in m/s: one number, or one for each pair.

    >>> t = np.arange(200) / 2000
    >>> wave = lambda delay_s: np.diff(np.exp(-(((t - 0.05 - delay_s) / 0.003) ** 2)))
    >>> print(f"{conduction_velocity(wave(0), wave(0.0024), 2000, spacing_mm=10):.1f}")
    4.2
    """
    spacing_m = check_number("spacing_mm", spacing_mm, above=0) / 1000
    delay_s, _ = peak_delay(first, second, fs, max_lag_s=max_lag_s, axis=axis)
    return ratio(np.array(spacing_m), delay_s, undefined=np.inf)[()]
