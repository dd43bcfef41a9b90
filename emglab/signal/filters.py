"""Band-pass, notch, spectral interpolation and resampling.

Each takes one channel, (channels, samples), (segments, samples) or a long samples × channels
table, and returns the same layout. A gap stays a gap and does not spread.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, check_memory, check_number
from emglab.errors import InputError
from emglab.signal import _sections
from emglab.signal._layout import as_channels, like_channels
from emglab.signal._rows import across_gaps, bridged

__all__ = ["band_pass", "interpolate_spectrum", "notch", "resample"]

_SETTLING_PERIODS = 3
_LARGEST_DENOMINATOR = 20_000


def band_pass(
    signal: ArrayLike,
    fs: float,
    *,
    low_hz: float | None = 20,
    high_hz: float | None = 450,
    order: int = 4,
    zero_phase: bool = True,
    axis: int | None = None,
) -> FloatArray:
    """Keep a band of frequencies, with a Butterworth high-pass and a low-pass filter.

    Args:
        signal: One channel, or a table of channels or segments, in any unit.
        fs: The sampling rate in Hz.
        low_hz: The high-pass filter's cut-off in Hz, or None for no such filter.
        high_hz: The low-pass filter's cut-off in Hz, or None.
        order: The order of each filter. A higher one falls away more steeply.
        zero_phase: Whether to filter forwards and backwards. Then nothing is delayed, and a cut-off
            is 6 dB down instead of 3. Otherwise the filter is causal, as hardware is.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The filtered signal, in the layout and unit that it came in.

    >>> t = np.arange(2000) / 1000
    >>> drifting = np.sin(2 * np.pi * 100 * t) + 5 * t
    >>> print(f"{band_pass(drifting, 1000).std():.2f}")  # the tone alone: 1/√2
    0.71
    """
    fs = check_number("fs", fs, above=0)
    high_pass = _sections.butterworth("highpass", "low_hz", low_hz, order, fs)
    low_pass = _sections.butterworth("lowpass", "high_hz", high_hz, order, fs)
    _sections.check_band("low_hz", low_hz, "high_hz", high_hz)
    slowest_hz = low_hz or high_hz or fs
    return _apply(np.vstack([high_pass, low_pass]), signal, fs / slowest_hz, zero_phase, axis)


def notch(
    signal: ArrayLike,
    fs: float,
    *,
    mains: float = 60,
    harmonics: int = 1,
    width_hz: float = 4,
    zero_phase: bool = True,
    axis: int | None = None,
) -> FloatArray:
    """Cut out mains hum, with a narrow filter at each of its frequencies.

    Lines at or above half the sampling rate are left out. The filter rings for about 1 / `width_hz`
    seconds at each end, where some hum remains.

    Args:
        signal: One channel, or a table of channels or segments, in any unit.
        fs: The sampling rate in Hz.
        mains: The frequency of the mains supply in Hz.
        harmonics: How many multiples of the mains frequency to treat, itself included.
        width_hz: The width of each cut in Hz, at −3 dB for one pass.
        zero_phase: Whether to filter forwards and backwards, so that nothing is delayed.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The filtered signal, in the layout and unit that it came in.

    >>> hum = np.sin(2 * np.pi * 50 * np.arange(4000) / 1000)
    >>> print(f"{notch(hum, 1000, mains=50)[1000:3000].std():.3f}")
    0.000
    """
    fs = check_number("fs", fs, above=0)
    sections = _sections.notches(fs, mains, harmonics, width_hz)
    return _apply(sections, signal, fs / width_hz, zero_phase, axis)


def interpolate_spectrum(
    signal: ArrayLike,
    fs: float,
    *,
    mains: float = 60,
    harmonics: int = 1,
    width_hz: float = 4,
    axis: int | None = None,
) -> FloatArray:
    """Replace the amplitude spectrum across each mains line by a line between its two sides.

    The phases are kept. Unlike a notch this leaves no hole in the spectrum, so spectral features
    keep their values. Each side's level is the mean amplitude over a further `width_hz`.

    Args:
        signal: One channel, or a table of channels or segments, in any unit.
        fs: The sampling rate in Hz.
        mains: The frequency of the mains supply in Hz.
        harmonics: How many multiples of the mains frequency to treat, itself included.
        width_hz: The width in Hz of the band that is replaced round each line.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The signal without its hum, in the layout and unit that it came in.

    >>> hum = np.sin(2 * np.pi * 50 * np.arange(4000) / 1000)
    >>> print(f"{interpolate_spectrum(hum, 1000, mains=50).std():.3f}")
    0.000
    """
    fs = check_number("fs", fs, above=0)
    lines_hz = _sections.mains_lines(fs, mains, harmonics)
    check_number("width_hz", width_hz, above=0, at_most=mains / 2)
    rows = as_channels(signal, min_samples=max(2, round(fs / width_hz)), axis=axis)
    bin_hz = fs / rows.shape[1]
    flank = max(1, round(width_hz / bin_hz))

    def interpolate(x: FloatArray) -> FloatArray:
        spectrum = np.fft.rfft(x)
        amplitude = np.abs(spectrum)
        for line_hz in lines_hz:
            start = round((line_hz - width_hz / 2) / bin_hz)
            stop = min(round((line_hz + width_hz / 2) / bin_hz) + 1, spectrum.shape[1])
            left = amplitude[:, max(1, start - flank) : start]
            right = amplitude[:, stop : stop + flank]
            # A line next to 0 Hz or to Nyquist has only one side.
            sides = [side.mean(axis=1) for side in (left, right) if side.size] or [np.zeros(len(x))]
            across = np.linspace(sides[0], sides[-1], stop - start + 2, axis=1)[:, 1:-1]
            spectrum[:, start:stop] = across * np.exp(1j * np.angle(spectrum[:, start:stop]))
        return np.fft.irfft(spectrum, x.shape[1])

    return like_channels(across_gaps(interpolate, rows), signal, axis)


def resample(signal: ArrayLike, fs: float, new_fs: float, *, axis: int | None = None) -> FloatArray:
    """Return the signal at `new_fs`, with what the lower rate cannot hold filtered out first.

    Args:
        signal: One channel, or a table of channels or segments, in any unit.
        fs: The sampling rate in Hz.
        new_fs: The new rate in Hz.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The signal at the new rate, in the layout that it came in.

    >>> resample(np.zeros(5000), 5000, 1259.259).shape
    (1259,)
    """
    fs, new_fs = check_number("fs", fs, above=0), check_number("new_fs", new_fs, above=0)
    check_number("new_fs", new_fs, at_least=fs / 10_000, at_most=fs * 10_000)
    return like_channels(_resampled(as_channels(signal, axis=axis), fs, new_fs), signal, axis)


def _resampled(rows: FloatArray, fs: float, new_fs: float) -> FloatArray:
    if new_fs == fs:
        return rows.copy()
    samples = round(rows.shape[1] * new_fs / fs)
    if min(samples, rows.shape[1]) < 2:
        raise InputError(
            f"signal has {rows.shape[1]} samples, too few to resample to {new_fs:g} Hz.", "signal"
        )
    check_memory("The resampled signal", 24 * len(rows) * samples, "lower new_fs", "new_fs")
    filled = bridged(rows)
    offset = filled.mean(axis=1, keepdims=True)  # the filter's ripple would turn it into a tone
    result = _change_rate(filled - offset, fs, new_fs, samples) + offset
    if filled is not rows:
        row, at = np.nonzero(~np.isfinite(rows))
        for shift in range(int(np.ceil(new_fs / fs))):
            result[row, np.minimum((at * new_fs / fs).astype(int) + shift, samples - 1)] = np.nan
    return result


def _change_rate(rows: FloatArray, fs: float, new_fs: float, samples: int) -> FloatArray:
    from scipy.signal import resample_poly

    low, high = sorted([fs, new_fs])
    step = Fraction(low / high).limit_denominator(_LARGEST_DENOMINATOR)
    up, down = (step if new_fs < fs else 1 / step).as_integer_ratio()
    result = resample_poly(rows, up, down, axis=1, padtype="reflect")[:, :samples]
    # The fraction can differ from the true ratio in the fifth digit, and so fall a sample short.
    return np.pad(result, ((0, 0), (0, samples - result.shape[1])), mode="edge")


def _apply(
    sections: FloatArray,
    signal: ArrayLike,
    period_samples: float,
    zero_phase: bool,
    axis: int | None,
) -> FloatArray:
    rows = as_channels(signal, axis=axis)
    if zero_phase:
        filtered = _sections.run_both_ways(sections, rows, _SETTLING_PERIODS * period_samples)
    else:
        filtered = _sections.run_forwards(sections, rows)
    return like_channels(filtered, signal, axis)
