"""Designing and running filters as second-order sections, which stay stable at any rate."""

import functools

import numpy as np

from emglab._core.validate import FloatArray, check_integer, check_number
from emglab.errors import InputError
from emglab.signal._rows import across_gaps, check_frequency

HIGHEST_ORDER = 12
MAINS_SKIRT_HZ = 2.5  # how far a line leaks in a spectrum of one-second Hann windows


def butterworth(kind: str, name: str, cutoff_hz: float | None, order: int, fs: float) -> FloatArray:
    """Return a "highpass" or "lowpass" filter; no sections where the cut-off is None."""
    order = check_integer("order", order, at_most=HIGHEST_ORDER)
    if cutoff_hz is None:
        return np.empty((0, 6))
    return _designed(kind, check_frequency(name, cutoff_hz, fs), order, fs).copy()


@functools.lru_cache(maxsize=64)
def _designed(kind: str, cutoff_hz: float, order: int, fs: float) -> FloatArray:
    from scipy.signal import butter

    return butter(order, cutoff_hz, kind, fs=fs, output="sos")


def check_band(low_name: str, low_hz: float | None, high_name: str, high_hz: float | None) -> None:
    """Refuse a band that passes nothing."""
    if low_hz is not None and high_hz is not None and low_hz >= high_hz:
        raise InputError(
            f"{low_name} must be below {high_name}, which is {high_hz:g}; got {low_hz:g}.", low_name
        )


def mains_lines(fs: float, mains: float, harmonics: int) -> FloatArray:
    """Return the first `harmonics` multiples of `mains`, as far as they lie below Nyquist."""
    count = check_integer("harmonics", harmonics, at_most=1000)
    lines_hz = check_frequency("mains", mains, fs) * np.arange(1, count + 1, dtype=np.float64)
    return lines_hz[lines_hz < fs / 2]


def between_lines(freqs_hz: FloatArray, mains: float, low_hz: float, high_hz: float) -> np.ndarray:
    """Mark the frequencies in a band that are clear of every mains line."""
    nearest_line_hz = mains * np.maximum(1, np.round(freqs_hz / mains))
    clear = np.abs(freqs_hz - nearest_line_hz) > MAINS_SKIRT_HZ
    return clear & (freqs_hz >= low_hz) & (freqs_hz < high_hz)


def notches(fs: float, mains: float, harmonics: int, width_hz: float) -> FloatArray:
    """Return one section for each mains line."""
    from scipy.signal import iirnotch

    lines_hz = mains_lines(fs, mains, harmonics)
    check_number("width_hz", width_hz, above=0, below=mains)
    return np.array([np.concatenate(iirnotch(at, at / width_hz, fs)) for at in lines_hz])


def response(sections: FloatArray, freqs_hz: FloatArray, fs: float) -> FloatArray:
    """Return the factor by which one pass scales the amplitude at each frequency."""
    delays = np.exp(-2j * np.pi / fs * np.outer(np.arange(3), freqs_hz))
    return np.abs((sections[:, :3] @ delays) / (sections[:, 3:] @ delays)).prod(axis=0)


def run_forwards(sections: FloatArray, rows: FloatArray) -> FloatArray:
    """Filter as hardware does, starting from rest at the first sample's level."""
    from scipy.signal import sosfilt

    if not len(sections):
        return rows.copy()
    offset_gain = (sections[:, :3].sum(axis=1) / sections[:, 3:].sum(axis=1)).prod()
    return across_gaps(lambda x: sosfilt(sections, x - x[:, :1]) + offset_gain * x[:, :1], rows)


def run_both_ways(sections: FloatArray, rows: FloatArray, settling_samples: float) -> FloatArray:
    """Filter forwards and then backwards, with the ends mirrored so that the filter can settle."""
    from scipy.signal import sosfiltfilt

    if not len(sections):
        return rows.copy()
    least_padding = 3 * (2 * len(sections) + 1)
    if rows.shape[1] <= least_padding:
        raise InputError(
            f"signal has {rows.shape[1]} samples, and this filter's padding needs more than "
            f"{least_padding}: use a longer signal or a lower order.",
            "signal",
        )
    padding = int(np.clip(settling_samples, least_padding, rows.shape[1] - 1))
    return across_gaps(lambda x: sosfiltfilt(sections, x, padtype="even", padlen=padding), rows)
