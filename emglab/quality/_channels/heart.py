"""Finding a heart by its train of like beats.

One beat is easily mistaken for a jolt or a twitch. Strides and stimuli are regular too, but foot
strikes ring and are never quite alike, a twitch or a stimulus brings fast power with it, and the
EMG keeps time with strides as it never does with the heart.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from emglab._core.threads import run_in_slices
from emglab._core.validate import FloatArray
from emglab.quality._seconds.measure import Seconds
from emglab.quality._seconds.shape import TRACE_POINTS as _RATE

# Times are in points of the trace, which are 5 ms apart.
_QRS, _APART = 12, 52  # 60 ms each side hold a QRS complex, and no other comes within 260 ms
_SHORTEST, _LONGEST = 60, 340  # between beats: from 200 down to 35 a minute
_SLACK = 5  # either lobe of a QRS complex may be the taller
_STANDS_OUT = 3.5  # times the power around it
_BLUNTEST_HZ = 9.5  # the RMS frequency of even a wide QRS complex is above this
_BURST, _FAST_OF_QRS = 2.0, 0.15  # fast power: times that around it, and beyond a QRS's own
_NARROWEST_HZ, _DRIFT_HZ = 16, 5  # even a filtered QRS is within 10 dB of its peak over so much
# Of the energy within 200 ms, real beats had up to 6 % outside the QRS, and ringing 12 % or more.
_RINGS_FOR, _TAIL = 40, 0.09
_FAINT_EMG = 0.01  # of a beat's energy, which the slopes of its own T wave could account for
_ALIKE, _SIZES = 0.88, 2.5  # the correlation of two beats, and the most that their powers differ
_REGULAR = 0.25  # an interval differs from the one before by less than this
_TRAIN, _BRIEF_TRAIN = 5, 3  # beats make a train, or as many as a slow heart has time for
_SLOW_HEART_S = 1.25
_BRIDGED = 3 * _RATE  # the heart beats on through a gap this long in the beats that were found
_REACH = 10 * _RATE  # beats like those of a train count this far from it, in rhythm or not


def _boxes(*lengths: int) -> NDArray[np.float32]:
    """Return moving averages of these lengths in a row, as one filter of 33 taps."""
    taps = np.ones(1)
    for length in lengths:
        taps = np.convolve(taps, np.ones(length) / length)
    return np.pad(taps, (33 - len(taps)) // 2).astype(np.float32)


# The band of a QRS complex, about 7 to 25 Hz. The shortest averages cancel hum.
_QRS_BAND = _boxes(4, 3, 2) - _boxes(15, 15)


class Heart(NamedTuple):
    """The beats that were found. The first two are (channels, seconds)."""

    share: FloatArray  # of each second's power that is in QRS complexes
    beating: NDArray[np.bool_]  # whether the second has a beat, or lies between two
    per_minute: FloatArray  # for each channel; NaN without a train


def find_heart(seconds: Seconds) -> Heart:
    """Find the trains of heartbeats in each channel."""
    channels, count = seconds.sd.shape
    heart = Heart(
        np.zeros((channels, count)), np.zeros((channels, count), bool), np.zeros(channels)
    )

    fewest = min(max(int(count / _SLOW_HEART_S), _BRIEF_TRAIN), _TRAIN)

    def work(first: int, last: int) -> None:
        for row in range(first, last):
            typical = np.median(seconds.sd[row]) or seconds.sd[row].max() or 1
            sd = np.minimum(seconds.sd[row] / typical, 1e6)
            mean = np.clip((seconds.mean[row] - np.median(seconds.mean[row])) / typical, -1e6, 1e6)
            trace = (seconds.trace[row] * _column(sd) + _column(mean * (sd > 0))).ravel()
            fast = (seconds.fast[row] * _column(sd**2)).ravel()
            at, energy = _beats(trace, fast, fewest)
            in_second = np.bincount(at // _RATE, energy, count) / _RATE
            heart.share[row] = np.minimum(in_second / np.maximum(sd**2, 1e-12), 1) * (sd > 0)
            heart.beating[row, at // _RATE] = True
            bridged = np.diff(at) <= _BRIDGED
            for later in range(1, _BRIDGED // _RATE + 1):
                heart.beating[
                    row, np.minimum(at[:-1] // _RATE + later, at[1:] // _RATE)[bridged]
                ] = True
            follows = np.diff(at) <= _LONGEST
            interval = np.median(np.diff(at)[follows]) if follows.any() else np.nan
            heart.per_minute[row] = 60 * _RATE / interval

    run_in_slices(work, channels, most_threads=1 + seconds.sd.size // 1000)
    return heart


def _column(values: FloatArray) -> NDArray[np.float32]:
    return values.astype(np.float32)[:, None]


def _beats(trace: FloatArray, fast: FloatArray, fewest: int) -> tuple[NDArray, FloatArray]:
    """Return where the heartbeats are, and the energy of each."""
    band, peaks = np.zeros_like(trace), np.zeros(len(trace) // _APART + 1, np.intp)
    _filter(np.pad(trace, len(_QRS_BAND) // 2, "edge"), _QRS_BAND, band)
    at = peaks[: _lone_peaks(band, peaks)]
    if len(at) < fewest:
        return at[:0], np.zeros(0)
    energy = _qrs_energy(trace, band, fast, at)
    at, energy = at[energy > 0], energy[energy > 0]
    before, run = np.full(len(at), -1), np.ones(len(at), np.intp)
    in_train, beat = np.zeros((2, len(at)), bool)
    _link(band, at, before, run)
    members = np.flatnonzero(run >= fewest)
    for _ in range(fewest):
        in_train[members], members = True, before[members]
    _gather(band, at, in_train, beat)
    at, energy = at[beat], energy[beat]
    if len(at) and (
        _is_narrow(trace, at, energy) or _rings(band, at) or _keeps_time(fast, at, energy)
    ):
        return at[:0], energy[:0]
    return at, energy


def _is_narrow(trace: FloatArray, at: NDArray, energy: FloatArray) -> bool:
    """Tell whether the peaks have the narrow spectrum of something that rings, in any phase."""
    some = slice(None, None, 1 + len(at) // 100)
    waves = _around(trace, at[some], 30)
    waves -= np.median(waves, axis=1, keepdims=True)
    taper = np.minimum(2 * np.hanning(waves.shape[1]), 1)
    power = (np.abs(np.fft.rfft(waves * taper, _RATE)) ** 2 / energy[some, None]).mean(axis=0)
    power = power[: _RATE // 4]  # a bin is 1 Hz wide
    return int((power > power[_DRIFT_HZ:].max() / 10).sum()) < _NARROWEST_HZ


def _rings(band: FloatArray, at: NDArray) -> bool:
    """Tell whether the wave that the peaks have in common outlasts a QRS complex."""
    upward = band[at] > 0
    waves = _around(band, at[upward == (upward.mean() > 0.5)], _RINGS_FOR).astype(float)
    waves /= np.abs(waves[:, [_RINGS_FOR]])
    # In the products of different waves, the EMG that lies on each averages out.
    shared = waves.sum(axis=0) ** 2 - (waves**2).sum(axis=0)
    own = shared[_RINGS_FOR - _QRS : _RINGS_FOR + _QRS + 1].sum()
    return bool(own < (1 - _TAIL) * shared.sum())


def _keeps_time(fast: FloatArray, at: NDArray, energy: FloatArray) -> bool:
    """Tell whether the EMG waxes and wanes with the peaks, within half a second of each."""
    fast = fast.copy()
    fast.put((at // 5)[:, None] + np.arange(-2, 3), np.median(fast), mode="clip")  # the peaks' own
    tenths = _around(fast, at // 5, 20)[:, 1:].reshape(len(at), 10, 4).sum(axis=2)
    low, high = np.quantile(tenths, [0.25, 0.75], axis=0)
    return bool(low.max() > _BURST * high.min() and 5 * low.max() > _FAINT_EMG * np.median(energy))


def _around(values: FloatArray, middles: NDArray, reach: int) -> FloatArray:
    return values.take(middles[:, None] + np.arange(-reach, reach + 1), mode="clip")


def _qrs_energy(trace: FloatArray, band: FloatArray, fast: FloatArray, at: NDArray) -> FloatArray:
    """Return the energy of each peak, or 0 if it is blunt or comes with a burst of EMG."""
    wave = _around(band, at, _QRS)
    slopes = np.diff(wave) * _RATE / (2 * np.pi)
    sharp = (slopes**2).sum(axis=1) > _BLUNTEST_HZ**2 * (wave**2).sum(axis=1)
    # Measured from the level round it, and without the filter, which takes part of a narrow beat.
    whole = _around(trace, at, 2 * _QRS)
    whole -= np.median(whole, axis=1, keepdims=True)
    energy = np.maximum(_excess(whole**2, _QRS)[0], (wave**2).sum(axis=1))
    extra, usual = _excess(_around(fast, at // 5, _APART // 5), 2)
    burst = (extra > (_BURST - 1) * usual) & (5 * extra > _FAST_OF_QRS * energy)
    return energy * (sharp & ~burst)


def _excess(power: FloatArray, reach: int) -> tuple[FloatArray, FloatArray]:
    """Return how much the middle of each row has beyond what the rest suggests, and that amount."""
    middle, width = power.shape[1] // 2, 2 * reach + 1
    own = power[:, middle - reach : middle + reach + 1].sum(axis=1)
    usual = (power.sum(axis=1) - own) * width / (power.shape[1] - width)
    return own - usual, usual


@numba.njit(cache=True, nogil=True, fastmath=True)
def _filter(padded: FloatArray, taps: FloatArray, out: FloatArray) -> None:
    for start in range(0, len(out), 2048):  # in pieces that stay in the processor's cache
        piece = out[start : start + 2048]
        for tap in range(len(taps)):
            shifted, weight = padded[start + tap :], taps[tap]
            for i in range(len(piece)):
                piece[i] += weight * shifted[i]


@numba.njit(cache=True, nogil=True, fastmath=True)
def _lone_peaks(band: FloatArray, places: NDArray) -> int:
    """Put the peaks that stand out from all around them into `places`, and count them."""
    count, at, top, margin = 0, 0, 0.0, _QRS + _SLACK
    for i in range(len(band) + _APART):
        if i < len(band) and abs(band[i]) > top:
            at, top = i, abs(band[i])
        elif i - at == _APART:  # nothing higher has followed
            nearby, own = band[max(at - _APART, 0) : i + 1], band[max(at - _QRS, 0) : at + _QRS + 1]
            inside = _dot(own, own)
            outside = (_dot(nearby, nearby) - inside) * len(own) / (len(nearby) - len(own))
            if inside > _STANDS_OUT * outside and margin <= at < len(band) - margin:
                places[count], count = at, count + 1
            top = 0.0
    return count


@numba.njit(cache=True, nogil=True)
def _link(band: FloatArray, at: NDArray, before: NDArray, run: NDArray) -> None:
    """Link each peak to the last one like it, and count for how many the rhythm has held."""
    for now in range(len(at)):
        for then in range(now - 1, -1, -1):
            interval = at[now] - at[then]
            if interval > _LONGEST:
                break
            if interval >= _SHORTEST and _alike(band, at[then], at[now]):
                last = at[then] - at[before[then]] if before[then] >= 0 else interval
                regular = abs(interval - last) < _REGULAR * max(interval, last)
                before[now], run[now] = then, run[then] + 1 if regular else 2
                break


@numba.njit(cache=True, nogil=True)
def _gather(band: FloatArray, at: NDArray, in_train: NDArray, beat: NDArray) -> None:
    """Mark the trains' beats, and like ones near them: an early or a hidden beat ends a train."""
    most = _REACH // _APART
    for now in range(len(at)):
        for then in range(max(now - most, 0), min(now + most + 1, len(at))):
            if in_train[then] and not beat[now] and abs(at[now] - at[then]) <= _REACH:
                beat[now] = _alike(band, at[then], at[now])


@numba.njit(cache=True, nogil=True)
def _alike(band: FloatArray, one: int, other: int) -> bool:
    """Tell whether the waves at two places have one shape, one sign and much the same size."""
    a = band[one - _QRS : one + _QRS + 1]
    for shift in range(-_SLACK, _SLACK + 1):
        b = band[other + shift - _QRS : other + shift + _QRS + 1]
        aa, bb = _dot(a, a), _dot(b, b)
        if _dot(a, b) > _ALIKE * np.sqrt(aa * bb) and max(aa, bb) < _SIZES * min(aa, bb):
            return True
    return False


@numba.njit(cache=True, nogil=True, fastmath=True)
def _dot(a: FloatArray, b: FloatArray) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total
