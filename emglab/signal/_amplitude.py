"""The arithmetic of envelopes, for raw EMG and for a signal that is rectified already."""

import numpy as np

from emglab._core.validate import FloatArray, check_number
from emglab.signal._rows import bridged, by_blocks, centred, check_frequency, moving_average
from emglab.signal.filters import band_pass


def window_samples(window_s: float, fs: float) -> int:
    """Return a window's length in samples."""
    return round(check_number("window_s", window_s, above=0) * check_number("fs", fs, above=0))


def moving_rms(rows: FloatArray, width: int, rectified: bool = False) -> FloatArray:
    """Return the RMS round each sample. The mean of a rectified signal is no offset, and stays."""

    def of_block(x: FloatArray) -> FloatArray:
        return np.sqrt(np.maximum(moving_average((x if rectified else centred(x)) ** 2, width), 0))

    return by_blocks(of_block, rows)


def smoothed_amplitude(
    rows: FloatArray, fs: float, cutoff_hz: float, order: int, rectified: bool = False
) -> FloatArray:
    """Return the rectified rows, low-passed forwards and backwards."""
    check_frequency("cutoff_hz", cutoff_hz, check_number("fs", fs, above=0))

    def of_block(x: FloatArray) -> FloatArray:
        size = x if rectified else np.abs(centred(x))
        gaps = ~np.isfinite(size)
        if gaps.any():  # a bridge between two single samples would pull the envelope beside it
            size = np.where(gaps, bridged(moving_average(size, round(fs / cutoff_hz))), size)
        smooth = band_pass(size, fs, low_hz=None, high_hz=cutoff_hz, order=order, axis=1)
        smooth[gaps] = np.nan
        return np.maximum(smooth, 0, out=smooth)

    return by_blocks(of_block, rows)


def greatest_means(rows: FloatArray, width: int) -> FloatArray:
    """Return each row's greatest mean over `width` samples with no gap; NaN if it has none."""
    greatest = np.full(len(rows), np.nan)
    for at, row in enumerate(rows):
        present = np.isfinite(row)
        sums, counts = (
            np.pad(x, (1, 0)).cumsum() for x in (np.where(present, row, 0), 1 * present)
        )
        whole = counts[width:] - counts[:-width] == width
        if whole.any():
            greatest[at] = (sums[width:] - sums[:-width])[whole].max() / width
    return greatest
