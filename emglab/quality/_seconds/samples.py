"""What only the raw samples show: rails, the converter's step, held values and moments."""

import numba
import numpy as np
from scipy.special import bdtrc

from emglab._core.validate import FloatArray

_NAMES = (
    *("missing", "mean", "sd", "step", "low", "high"),
    *("jitter", "run", "held", "still", "kurtosis"),
)
_SHORTEST_HOLD_S = 0.01
_SHORTEST_HOLD_SAMPLES = 6
# In SDs: how far noise may blur an amplifier's rail, and the zone that a rail is compared with.
_BLURRED_RAIL, _INNER_ZONE = 0.03, 0.4
_ROUNDING = 1e-12  # samples at one rail may differ in their last digit after a change of unit


def scan(rows: FloatArray, fs: float) -> tuple[FloatArray, dict[str, FloatArray]]:
    """Return the rows with mean 0 and SD 1 (zeros if flat or gapped), and their measures.

    `Seconds` says what the measures are. The rows are scaled in place.
    """
    values = np.zeros((len(rows), len(_NAMES)))
    shortest_hold = max(_SHORTEST_HOLD_SAMPLES, round(_SHORTEST_HOLD_S * fs))
    _scan(rows, shortest_hold, values)
    found = dict(zip(_NAMES, values.T, strict=True))

    sharp, sharp_share = _rail_test(rows, found, _ROUNDING)
    # The least jump in time only bounds the step. Where that matters, sort to find the step.
    unsure = np.flatnonzero((sharp_share > 0) & (sharp > 1e-6))
    if len(unsure):
        found["step"][unsure] = smallest_gap(rows[unsure])
        some = {name: values[unsure] for name, values in found.items()}
        sharp[unsure] = _rail_test(rows[unsure], some, _ROUNDING)[0]
    blurred, blurred_share = _rail_test(rows, found, _BLURRED_RAIL)
    blurred *= 20  # weaker evidence than exact ties, and a second chance of a false alarm
    found["tied"] = sharp_share
    found["rail_chance"] = np.minimum(sharp, blurred)
    found["at_rails"] = np.where(sharp <= blurred, sharp_share, blurred_share)
    del found["jitter"], found["run"]  # the mean jump in SDs, and how often a value is repeated
    return rows, found


def smallest_gap(rows: FloatArray) -> FloatArray:
    """Return the least difference between each row's distinct values; infinity if it has one."""
    gaps = np.diff(np.sort(rows, axis=1), axis=1)
    rounding = 1e-12 * gaps.sum(axis=1, keepdims=True)  # as subtracting two channels leaves
    return np.where(gaps > rounding, gaps, np.inf).min(axis=1)


def _rail_test(
    standard: FloatArray, found: dict[str, FloatArray], blur: float
) -> tuple[FloatArray, FloatArray]:
    """Return the chance of so many samples within `blur` of the extremes, and their share.

    Amplitudes thin out towards an extreme. So of the samples near one, no more should lie in the
    outermost band than its width accounts for, which is a binomial test.
    """
    band = blur + found["step"] + 1e-15
    zone = np.maximum(_INNER_ZONE, 4 * band)
    counts = np.zeros((len(standard), 3))
    _count_near_extremes(standard, found["low"], found["high"], blur, zone + blur, counts)
    # One peak puts several samples in the band if the rate is high or a logger repeats values.
    per_peak = np.maximum(found["run"], 2 * np.sqrt(band) / (found["jitter"] + 1e-15)).clip(1)
    at_each = counts[:, :2] / per_peak[:, None]
    extra = np.maximum(np.rint(at_each) - 1, 0).sum(axis=1)
    trials = extra + np.rint(counts[:, 2] / per_peak)
    chance = bdtrc(np.maximum(extra - 1, 0), trials.astype(int).clip(1), 0.7 * band / (band + zone))
    share = (counts[:, :2] * (at_each >= 1.5)).sum(axis=1) / standard.shape[1]
    # Two samples in a thousand do no harm. At a low rate they are all that 0.5 % amounts to.
    matters = (found["sd"] > 0) & (share > min(2.5 / standard.shape[1], 0.0035))
    return np.where(matters, chance, 1.0), share * matters


@numba.njit(cache=True, nogil=True)
def _count_near_extremes(
    rows: FloatArray,
    low: FloatArray,
    high: FloatArray,
    blur: float,
    zone: FloatArray,
    counts: FloatArray,
) -> None:
    for row in range(len(rows)):
        at_low, at_high, near = 0, 0, 0
        bottom, top, reach = low[row], high[row], zone[row]
        for i in range(rows.shape[1]):
            value = rows[row, i]
            at_low += value <= bottom + blur
            at_high += value >= top - blur
            near += (value <= bottom + reach) | (value >= top - reach)
        counts[row, 0], counts[row, 1] = at_low, at_high
        counts[row, 2] = max(0, near - at_low - at_high)


# Sums may be added up in any order, which lets the processor do several at once.
@numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc"})
def _scan(rows: FloatArray, shortest_hold: int, values: FloatArray) -> None:
    n = rows.shape[1]
    for row in range(len(rows)):
        x, out = rows[row], values[row]
        total, travel, changes, missing = 0.0, 0.0, 0, int(not abs(x[0]) < np.inf)
        for i in range(1, n):
            jump = abs(x[i] - x[i - 1])
            missing += not abs(x[i]) < np.inf
            total += x[i]
            travel += jump
            changes += jump > 0
        out[0] = missing / n
        if missing or not changes:
            out[1] = 0 if missing else x[0]
            x[:] = 0
            continue
        low, high, step = x[0], x[0], np.inf
        for i in range(1, n):
            jump = abs(x[i] - x[i - 1])
            low, high = min(low, x[i]), max(high, x[i])
            step = min(step, jump if jump > 0 else np.inf)

        # Scale by the range first, so that no gain can overflow a fourth power.
        mean, scale = (total + x[0]) / n, 1 / (high - low)
        held, still, in_holds = 0, 0, 0
        if n - changes >= shortest_hold:
            abrupt = max(2.5 * step, 0.1 * travel / changes)
            held, still, in_holds = _holds(x, shortest_hold, low, high, mean, step, abrupt)
        _shift_and_scale(x, mean, scale)
        second, fourth = 0.0, 0.0
        for i in range(n):
            second += x[i] ** 2
            fourth += x[i] ** 4
        rest = 1 / np.sqrt(second / n)
        _shift_and_scale(x, 0.0, rest)
        ends = np.array([low, high])  # scaled as the samples are, to the last digit
        _shift_and_scale(ends, mean, scale)
        _shift_and_scale(ends, 0.0, rest)

        gain = scale * rest
        out[1], out[2], out[3], out[4], out[5] = mean, 1 / gain, step * gain, ends[0], ends[1]
        out[6], out[7] = travel / n * gain, np.rint((n - in_holds) / (changes + 1))
        out[8], out[9], out[10] = held / n, still / n, n * fourth / second**2


@numba.njit(cache=True, nogil=True, fastmath=False)
def _shift_and_scale(x: FloatArray, shift: float, scale: float) -> None:
    for i in range(len(x)):
        x[i] = (x[i] - shift) * scale


@numba.njit(cache=True, nogil=True, fastmath=False)
def _holds(
    x: FloatArray, shortest: int, low: float, high: float, mean: float, step: float, abrupt: float
) -> tuple[int, int, int]:
    """Count the samples that are held abruptly, those of the longest hold, and those of all.

    A link that fails holds a value abruptly. A signal that fades below one step does not.
    """
    held, longest, in_holds, start, n = 0, 0, 0, 0, len(x)
    for i in range(1, n + 1):
        if i == n or x[i] != x[start]:
            if i - start >= shortest:
                in_holds += i - start - 1
                entry = abs(x[start] - x[max(start - 1, 0)])
                leave = abs(x[min(i, n - 1)] - x[start])
                fades = min(entry, leave) < 2.5 * step and abs(x[start] - mean) < 3 * step
                if low < x[start] < high:
                    longest = max(longest, i - start)
                    held += (i - start - 1) * (max(entry, leave) > abrupt and not fades)
            start = i
    return held, longest, in_holds
