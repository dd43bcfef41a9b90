"""The two loops over samples that NumPy cannot do in one pass."""

import numba
import numpy as np
from numpy.typing import NDArray

from emglab._core.validate import FloatArray

WAVEFORM_FEATURES = ("mav", "zc", "ssc", "wl", "wamp")


@numba.njit(cache=True, nogil=True, fastmath={"reassoc"})
def waveform_features(rows: FloatArray, dead_bands: FloatArray) -> FloatArray:
    """Return the `WAVEFORM_FEATURES` of each zero-mean row, in that order."""
    result = np.empty((len(rows), 5))
    for row in range(len(rows)):
        x, band = rows[row], dead_bands[row]
        area, length = abs(x[0]), 0.0
        crossings = turns = jumps = 0
        for i in range(len(x) - 1):
            step = abs(x[i + 1] - x[i])
            area += abs(x[i + 1])
            length += step
            jumps += (step >= band) & (step > 0)
            crossings += (x[i] * x[i + 1] < 0) & (step >= band)
        for i in range(len(x) - 2):
            before, after = x[i + 1] - x[i], x[i + 2] - x[i + 1]
            large = (abs(before) >= band) | (abs(after) >= band)
            turns += (before * after < 0) & large
            # A crossing may also land exactly on zero on its way.
            crossings += (x[i + 1] == 0) & (x[i] * x[i + 2] < 0) & large
        result[row, 0] = area / len(x)
        result[row, 1] = crossings
        result[row, 2] = turns
        result[row, 3] = length
        result[row, 4] = jumps
    return result


@numba.njit(cache=True, nogil=True)
def histograms(rows: FloatArray, lows: FloatArray, widths: FloatArray, bins: int) -> NDArray:
    """Count each row's finite samples in `bins` bins of its own width, from its own low end."""
    counts = np.zeros((len(rows), bins), dtype=np.int64)
    for row in range(len(rows)):
        x, tally, low = rows[row], counts[row], lows[row]
        per_width = 1 / widths[row] if widths[row] > 1e-300 else 0.0
        for i in range(len(x)):
            # Quantised samples fall right on edges: the nudge stops rounding from picking a side.
            tally[min(np.uint64((x[i] - low) * per_width + 1e-9), np.uint64(bins - 1))] += 1
    return counts
