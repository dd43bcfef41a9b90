"""What only the raw samples show: rails, the converter's step, held values and moments."""

import numba
import numpy as np
from scipy.special import bdtrc

from emglab._core.validate import FloatArray

_NAMES = ("missing", "sd", "step", "low", "high", "jitter", "run", "held", "raw_kurtosis")
_SHORTEST_HOLD_S = 0.01
_SHORTEST_HOLD_SAMPLES = 6
# In SDs: how far noise may blur an amplifier's rail, and the zone that a rail is compared with.
_BLURRED_RAIL, _INNER_ZONE = 0.03, 0.4


def scan(rows: FloatArray, fs: float) -> tuple[FloatArray, dict[str, FloatArray]]:
    """Return the rows with mean 0 and SD 1 (zeros if flat or gapped), and their measures.

    `missing`, `held` and `at_rails` are shares of the samples. `step`, the extremes `low` and
    `high`, and the mean jump between samples `jitter` are in SDs. `rail_chance` is the
    probability that so many samples would lie at the extremes without clipping.
    """
    standard, values = np.zeros(rows.shape), np.zeros((len(rows), len(_NAMES)))
    shortest_hold = max(_SHORTEST_HOLD_SAMPLES, round(_SHORTEST_HOLD_S * fs))
    _scan(np.ascontiguousarray(rows), shortest_hold, standard, values)
    found = dict(zip(_NAMES, values.T, strict=True))

    sharp, sharp_share = _rail_test(standard, found, 0.0)
    # The least jump in time only bounds the step. Where that matters, sort to find the step.
    unsure = np.flatnonzero((sharp_share > 0) & (sharp > 1e-6))
    if len(unsure):
        found["step"][unsure] = smallest_gap(standard[unsure])
        some = {name: values[unsure] for name, values in found.items()}
        sharp[unsure] = _rail_test(standard[unsure], some, 0.0)[0]
    blurred, blurred_share = _rail_test(standard, found, _BLURRED_RAIL)
    blurred *= 20  # weaker evidence than exact ties, and a second chance of a false alarm
    found["tied"] = sharp_share
    found["rail_chance"] = np.minimum(sharp, blurred)
    found["at_rails"] = np.where(sharp <= blurred, sharp_share, blurred_share)
    return standard, found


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


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _scan(rows: FloatArray, shortest_hold: int, standard: FloatArray, values: FloatArray) -> None:
    n = rows.shape[1]
    for row in range(len(rows)):
        x, z, out = rows[row], standard[row], values[row]
        low, high, step = x[0], x[0], np.inf
        total, travel, changes, missing = 0.0, 0.0, 0, 0
        for i in range(n):
            jump = abs(x[i] - x[max(i - 1, 0)])
            missing += not np.isfinite(x[i])
            low, high = min(low, x[i]), max(high, x[i])
            step = min(step, jump if jump > 0 else np.inf)
            total += x[i] - x[0]
            travel += jump
            changes += jump > 0
        out[0] = missing / n
        if missing or not changes:
            continue

        # Scale by the range first, so that no gain can overflow a fourth power.
        mean, scale, second, fourth = x[0] + total / n, 1 / (high - low), 0.0, 0.0
        for i in range(n):
            square = ((x[i] - mean) * scale) ** 2
            second += square
            fourth += square * square
        gain = scale / np.sqrt(second / n)
        for i in range(n):
            z[i] = (x[i] - mean) * gain

        # A link that fails holds a value abruptly. A signal that fades below one step does not.
        abrupt, held, in_holds, start = max(2.5 * step, 0.1 * travel / changes), 0, 0, 0
        for i in range(1, n + 1 if n - changes >= shortest_hold else 0):
            if i == n or x[i] != x[start]:
                if i - start >= shortest_hold:
                    in_holds += i - start - 1
                    entry = abs(x[start] - x[max(start - 1, 0)])
                    leave = abs(x[min(i, n - 1)] - x[start])
                    fades = min(entry, leave) < 2.5 * step and abs(x[start] - mean) < 3 * step
                    if low < x[start] < high and max(entry, leave) > abrupt and not fades:
                        held += i - start - 1
                start = i

        out[1], out[2] = 1 / gain, step * gain
        out[3], out[4] = (low - mean) * gain, (high - mean) * gain
        out[5], out[6] = travel / n * gain, np.rint((n - in_holds) / (changes + 1))
        out[7], out[8] = held / n, n * fourth / second**2
