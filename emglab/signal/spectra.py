"""One-sided power spectral densities, in unit²/Hz, with the mean removed first.

These use NumPy's FFT alone: importing `scipy.signal` would add a second to every page load.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, as_floats, check_choice, check_number
from emglab.errors import InputError
from emglab.signal._layout import as_channels, as_rows
from emglab.signal._rows import centred, ratio

__all__ = ["mean_frequency", "median_frequency", "periodogram", "welch"]

# Each of these windows is a − (1 − a)·cos(2πi/n).
_WINDOWS = {"boxcar": 1.0, "hann": 0.5, "hamming": 0.54}
_SAMPLES_PER_BATCH = 1 << 18


def periodogram(
    signal: ArrayLike, fs: float, *, window: str = "boxcar", axis: int | None = None
) -> tuple[FloatArray, FloatArray]:
    """Return the spectrum of each whole row: its squared FFT, with no averaging.

    A row with a gap gives NaN.

    Args:
        signal: One channel, or a table of channels or segments, in any unit.
        fs: The sampling rate in Hz.
        window: The taper: "boxcar" (none), "hann" or "hamming".
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The frequencies in Hz, and each row's power at them in unit²/Hz.

    >>> freqs_hz, psd = periodogram([1, 0, -1, 0], fs=4)
    >>> freqs_hz, psd
    (array([0., 1., 2.]), array([0. , 0.5, 0. ]))
    """
    fs = check_number("fs", fs, above=0)
    rows = as_rows(signal, "signal", fs, min_samples=2, axis=axis)
    psd = _density(rows, fs, window)
    return _frequencies(rows.shape[1], fs), psd[0] if np.ndim(signal) == 1 else psd


def welch(
    signal: ArrayLike,
    fs: float,
    *,
    window_s: float = 0.5,
    overlap: float = 0.5,
    window: str = "hann",
    axis: int | None = None,
) -> tuple[FloatArray, FloatArray]:
    """Return the spectrum of each row, averaged over short windows to steady it.

    Windows that touch a gap are left out of the average.

    Args:
        signal: One channel, or a table of channels or segments, in any unit.
        fs: The sampling rate in Hz.
        window_s: The length of each window in seconds. Longer ones show finer detail.
        overlap: The share of a window that the next one repeats, from 0 to under 1.
        window: The taper: "boxcar" (none), "hann" or "hamming".
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The frequencies in Hz, and each row's power at them in unit²/Hz.

    >>> noise = np.random.default_rng(0).normal(size=100_000)
    >>> freqs_hz, psd = welch(noise, fs=1000)
    >>> print(f"{psd.mean():.4f}")  # a power of 1, spread over 500 Hz
    0.0020
    """
    fs = check_number("fs", fs, above=0)
    length = round(check_number("window_s", window_s, at_least=2 / fs) * fs)
    step = length - int(check_number("overlap", overlap, at_least=0, below=1) * length)
    rows = as_channels(signal, axis=axis)
    if rows.shape[1] < length:
        raise InputError(
            f"window_s must be at most the signal's length, {rows.shape[1] / fs:g} s; "
            f"got {window_s:g}.",
            "window_s",
        )
    windows = sliding_window_view(rows, length, axis=1)[:, ::step]
    total, used = np.zeros((len(rows), length // 2 + 1)), np.zeros((len(rows), 1))
    batch = max(1, _SAMPLES_PER_BATCH // (length * max(1, len(rows))))
    for start in range(0, windows.shape[1], batch):
        densities = _density(windows[:, start : start + batch], fs, window)
        whole = np.isfinite(densities[..., :1])
        densities[~whole[..., 0]] = 0
        total += densities.sum(axis=1)
        used += whole.sum(axis=1)
    psd = ratio(total, used)
    return _frequencies(length, fs), psd[0] if np.ndim(signal) == 1 else psd


def mean_frequency(freqs_hz: ArrayLike, psd: ArrayLike) -> FloatArray:
    """Return MF, the centroid of each spectrum; NaN for one without power.

    Args:
        freqs_hz: The frequencies in Hz.
        psd: The power at each frequency, with one spectrum in each row.

    Returns:
        One frequency in Hz for each spectrum.

    >>> float(mean_frequency([50, 100, 150], [3, 0, 1]))
    75.0
    """
    freqs, power = _as_spectrum(freqs_hz, psd)
    return ratio(np.vecdot(power, freqs), power.sum(axis=-1))[()]


def median_frequency(freqs_hz: ArrayLike, psd: ArrayLike) -> FloatArray:
    """Return MDF, the first frequency by which half the power is reached; NaN without power.

    Args:
        freqs_hz: The frequencies in Hz.
        psd: The power at each frequency, with one spectrum in each row.

    Returns:
        One frequency in Hz for each spectrum.

    >>> float(median_frequency([50, 100, 150], [3, 0, 1]))
    50.0
    """
    freqs, power = _as_spectrum(freqs_hz, psd)
    running = power.cumsum(axis=-1)
    halfway = (running >= running[..., -1:] / 2).argmax(axis=-1)
    return np.where(running[..., -1] > 0, freqs[halfway], np.nan)[()]


def _as_spectrum(freqs_hz: ArrayLike, psd: ArrayLike) -> tuple[FloatArray, FloatArray]:
    freqs, power = as_floats(freqs_hz, "freqs_hz"), as_floats(psd, "psd")
    if freqs.ndim != 1 or not freqs.size or power.shape[-1:] != freqs.shape:
        raise InputError(
            f"psd must hold one value per frequency on its last axis; got {power.shape} "
            f"for {freqs.size} frequencies.",
            "psd",
        )
    return freqs, power


def _frequencies(samples: int, fs: float) -> FloatArray:
    return np.asarray(np.fft.rfftfreq(samples, 1 / fs), dtype=np.float64)


def _density(pieces: FloatArray, fs: float, window: str) -> FloatArray:
    length = pieces.shape[-1]
    level = _WINDOWS[check_choice("window", window, _WINDOWS)]
    taper = level - (1 - level) * np.cos(2 * np.pi * np.arange(length) / length)
    with np.errstate(invalid="ignore"):  # an infinite sample counts as a gap
        tapered = centred(pieces)
        tapered *= taper / np.sqrt(np.mean(taper**2))
        return _squared_fft(tapered, fs)


def _squared_fft(x: FloatArray, fs: float) -> FloatArray:
    length = x.shape[-1]
    psd = np.abs(np.fft.rfft(x))
    psd *= psd
    # Negative frequencies are folded in; 0 Hz and Nyquist have no twin.
    scale = np.full(psd.shape[-1], 1 / (fs * length))
    scale[1 : (length + 1) // 2] *= 2
    psd *= scale
    return psd
