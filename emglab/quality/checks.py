"""Single-source checks, after the CleanEMG project: each looks for one contaminant.

Every function takes segments or channels as (n, samples) and returns a value for each row, or
takes one 1-D signal and returns one value. A row with a gap gives NaN, and so does a flat one,
except in `adc_clipping`. `emglab.check` builds on the same ideas and adds limits and context.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, check_integer, check_number
from emglab.quality._seconds.samples import smallest_gap
from emglab.signal._internal import as_rows, centred, mean_square
from emglab.signal.ecg import remove_ecg_by_averages, remove_ecg_by_template
from emglab.signal.features import extract_features
from emglab.signal.filters import interpolate_spectrum

__all__ = ["adc_clipping", "ecg_snr_db", "mains_snr_db", "motion_ratio", "normality", "sqnr_db"]


def mains_snr_db(
    segments: ArrayLike, fs: float, *, mains: float = 60, harmonics: int = 1
) -> FloatArray:
    """Return the SNR against hum: what spectral interpolation keeps over what it removes.

    Clean EMG gives 15 to 30 dB, not infinity, since its own spectrum is ragged.

    Args:
        segments: Segments or channels as (n, samples), or 1-D for one.
        fs: The sampling rate in Hz.
        mains: The mains frequency in Hz.
        harmonics: How many lines to take, the mains frequency itself being the first.

    Returns:
        The SNR of each row in dB.

    >>> t = np.arange(4000) / 1000
    >>> noise = np.random.default_rng(0).normal(size=4000)
    >>> round(mains_snr_db(noise + np.sqrt(2) * np.sin(2 * np.pi * 60 * t), 1000))
    0
    """

    def without_hum(x: FloatArray) -> FloatArray:
        return interpolate_spectrum(x, fs, mains=mains, harmonics=harmonics)

    return _for_each(lambda x: _snr_db(x, without_hum), segments, check_number("fs", fs, above=0))


def motion_ratio(segments: ArrayLike, fs: float) -> FloatArray:
    """Return the share of the power below 20 Hz that rises above the skirt of the EMG.

    The skirt is a line from the origin to the spectrum's peak. This is the inverse of the
    signal-to-motion ratio, which would be infinite for clean EMG, and equals the feature "smr".

    Args:
        segments: Segments or channels as (n, samples), or 1-D for one.
        fs: The sampling rate in Hz.

    Returns:
        The share for each row, from 0 to 1.

    >>> noise = np.random.default_rng(0).normal(size=4000)
    >>> sway = 3 * np.sin(2 * np.pi * 3 * np.arange(4000) / 1000)
    >>> bool(motion_ratio(noise + sway, 1000) > motion_ratio(noise, 1000))
    True
    """

    def share(x: FloatArray) -> FloatArray:
        return extract_features(x, fs, ["smr"])["smr"].to_numpy()

    return _for_each(share, segments, check_number("fs", fs, above=0))


def adc_clipping(segments: ArrayLike) -> FloatArray:
    """Return the percentage of samples in runs of two or more at the maximum or the minimum.

    Anything above 0 counts as clipping. A flat row gives 100.

    Args:
        segments: Segments or channels as (n, samples), or 1-D for one.

    Returns:
        The percentage for each row.

    >>> float(adc_clipping([0, 3, 5, 5, 5, 1, -2, 0, 2, 1]))
    30.0
    """

    def percent(x: FloatArray) -> FloatArray:
        extreme = (x == x.max(axis=1, keepdims=True)) | (x == x.min(axis=1, keepdims=True))
        pair = extreme[:, 1:] & (x[:, 1:] == x[:, :-1])
        in_run = np.pad(pair, ((0, 0), (1, 0))) | np.pad(pair, ((0, 0), (0, 1)))
        return 100 * in_run.mean(axis=1)

    return _for_each(percent, segments, when_flat=100)


def sqnr_db(segments: ArrayLike) -> FloatArray:
    """Return the power over step² / 12, the step being the smallest gap between two values.

    Args:
        segments: Segments or channels as (n, samples), or 1-D for one.

    Returns:
        The ratio for each row in dB.

    >>> counts = np.random.default_rng(0).normal(0, 100, 5000).astype(np.int16)
    >>> round(sqnr_db(counts))  # 10·log₁₀(12 · 100²)
    51
    """
    return _for_each(lambda x: 10 * np.log10(12 * x.var(axis=1) / smallest_gap(x) ** 2), segments)


def normality(segments: ArrayLike, *, bins: int = 32) -> FloatArray:
    """Return the correlation of the amplitude histogram with the fitted normal density.

    Steady EMG gives about 0.98. Saturation piles samples up in the end bins and lowers it.

    Args:
        segments: Segments or channels as (n, samples), or 1-D for one.
        bins: How many bins the histogram has.

    Returns:
        The correlation for each row.

    >>> noise = np.random.default_rng(0).normal(size=4000)
    >>> normality([noise, noise.clip(-1, 1)]).round(1)
    array([ 1. , -0.4])
    """
    bins = check_integer("bins", bins, at_least=3, at_most=10_000)

    def correlation(x: FloatArray) -> float:
        counts, edges = np.histogram(x / x.std(), bins)
        density = np.exp(-0.5 * ((edges[1:] + edges[:-1]) / 2) ** 2)
        return np.corrcoef(counts, density)[0, 1] if np.ptp(counts) else 0.0

    return _for_each(lambda x: np.array([correlation(row) for row in x]), segments, least=bins)


def ecg_snr_db(segments: ArrayLike, fs: float, *, rest: ArrayLike | None = None) -> FloatArray:
    """Return the SNR against ECG: what subtracting an estimate of it keeps over what it removes.

    The estimate is made of two moving averages or, given one channel recorded at `rest`, of its
    average heartbeat. The averages take slow EMG too, so they suit only a strong ECG.

    Args:
        segments: Segments or channels as (n, samples), or 1-D for one.
        fs: The sampling rate in Hz.
        rest: One channel with heartbeats and no EMG, at the same rate.

    Returns:
        The SNR of each row in dB.

    >>> noise = np.random.default_rng(0).normal(size=4000)
    >>> beats = 20 * np.exp(-(((np.arange(4000) % 800 - 400) / 15) ** 2))
    >>> bool(ecg_snr_db(noise + beats, 1000) < 0)
    True
    """

    def without_ecg(x: FloatArray) -> FloatArray:
        if rest is None:
            return remove_ecg_by_averages(x, fs)
        return remove_ecg_by_template(x, fs, rest=rest)

    return _for_each(lambda x: _snr_db(x, without_ecg), segments, check_number("fs", fs, above=0))


def _snr_db(x: FloatArray, clean_up: Callable[[FloatArray], FloatArray]) -> FloatArray:
    kept = np.array([clean_up(row) for row in x])
    with np.errstate(divide="ignore"):
        return 10 * np.log10(mean_square(kept) / mean_square(x - kept))[:, 0]


def _for_each(
    measure: Callable[[FloatArray], FloatArray],
    segments: ArrayLike,
    fs: float | None = None,
    *,
    least: int = 2,
    when_flat: float = np.nan,
) -> FloatArray:
    """Apply `measure` to the centred rows that have no gap and are not flat."""
    x = centred(as_rows(segments, "segments", fs, min_samples=least))
    whole = np.isfinite(x).all(axis=1)
    varied = whole & (x != 0).any(axis=1)
    values = np.where(whole, float(when_flat), np.nan)
    if varied.any():
        values[varied] = measure(x[varied])
    return values[0] if np.ndim(segments) == 1 else values
