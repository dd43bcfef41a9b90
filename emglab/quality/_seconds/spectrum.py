"""What each second's spectrum shows: slow power, the hump of EMG, and a floor of noise.

A spectrum here is scaled so that its squared magnitudes are shares of the second's power, and a
bin is 1 Hz wide.
"""

import numba
import numpy as np
from numpy.typing import NDArray

from emglab._core.validate import FloatArray
from emglab.quality._seconds.hum import Spectra
from emglab.quality._seconds.shape import frame_power, smoothed, waveform

#: Bands that are narrow enough to read a median frequency from. One lies round each mains line.
BAND_EDGES_HZ = np.array(
    [0, 5, 10, 15, 20, 25, 30, 36, 42, 48, 53, 58, 63, 72, 85, 100, 120, 145, 175, 220, 280, 380]
)
#: Below this rate EMG fills the whole band, so that neither its hump nor a floor can be seen.
FLOOR_FS = 900
_TINY = 1e-12

# EMG has next to nothing below 10 Hz. Drift in the first bins is common and does less harm.
_SLOW_WEIGHTS = np.array([0, 0.5, 0.5, 0.75, 1, 1, 1, 1, 0.75, 0.5], np.float32)
# The spectrum of a straight slope through the second, in those bins.
_SLOPE = (1j * np.array([0, *1 / np.arange(1, len(_SLOW_WEIGHTS))])).astype(np.complex64)
_SLOPE /= np.linalg.norm(_SLOPE)
_SLOPE_FORGIVEN = 0.4  # an amplifier with a weak high-pass lets the baseline wander
_BURSTY = 3  # some frame of a second with a burst has this times the mean power
_LEVEL = 1.35  # two wide bands of white noise differ by less than this
_STEADY_KURTOSIS = 3.9  # noise has 3, and the top of the EMG's band is spikier


@numba.njit(cache=True, nogil=True, fastmath=True)
def power_of(spectra: Spectra) -> NDArray:
    """Return the squared magnitudes."""
    return spectra.real**2 + spectra.imag**2


def in_bands(power: FloatArray) -> FloatArray:
    """Return the share of the power from each of `BAND_EDGES_HZ` to the next, or to the end."""
    edges = BAND_EDGES_HZ[power.shape[1] > BAND_EDGES_HZ]
    return np.add.reduceat(power, edges, axis=1)


def hiss(whole: Spectra) -> FloatArray:
    """Return the share that white noise as dense as the spectrum above 600 Hz would have."""
    top = whole[:, 600:]
    if top.shape[1] < 150:
        return np.zeros(len(whole))
    # The median ignores tones, and the tail of EMG that is sampled fast.
    return _typical(power_of(top[:, :: top.shape[1] // 150].copy())) * whole.shape[1]


def slow_power(spectra: Spectra, power: FloatArray, frames: FloatArray) -> dict[str, FloatArray]:
    """Return `slow`, `movement` and `bulge`. `frames` has the EMG's power through the second."""
    bins = power.shape[1]
    # Neither the skirt of a deep or tired muscle's spectrum, nor white noise, is motion.
    white = np.minimum(_density(power, max(bins - 100, bins // 2), -10), _density(power, 10, 20))
    # At the lowest rates the EMG's upper band folds down as noise, and varies as much.
    folded = 2.5 if bins < 240 else 0.3 if 2 * bins < FLOOR_FS else 1
    expected = 0.5 * _density(power, 15, 35) + _SLOW_WEIGHTS.sum() * white * folded
    slow = spectra[:, : len(_SLOW_WEIGHTS)]
    slope = (slow * _SLOPE.conj()).real.sum(axis=1, keepdims=True) * _SLOPE
    # A muscle that bulges moves the baseline a little, so within a burst that counts for less.
    burst = smoothed(frames) / frames.mean(axis=1, keepdims=True)
    burst = np.where(burst.max(axis=1, keepdims=True) > _BURSTY, np.maximum(burst, 1), 1)
    moved = frame_power((slow - _SLOPE_FORGIVEN * slope) * np.sqrt(_SLOW_WEIGHTS))
    return {
        "slow": np.maximum((power_of(slow.copy()) * _SLOW_WEIGHTS).sum(axis=1) - expected, 0),
        "movement": np.maximum(moved.mean(axis=1) - expected, 0),
        "bulge": (moved - moved / burst).mean(axis=1),
    }


def outline(spectra: Spectra, power: FloatArray) -> dict[str, FloatArray]:
    """Compare the power per bin of some wide bands. `Seconds` names the results."""
    bins = power.shape[1]
    tapered = _tapered_power(spectra)
    upper = min(70, bins // 2 + 10)
    skirt, middle = _density(tapered, 20, 40), _density(tapered, upper, min(140, bins - 5))
    hump = np.maximum(_typical(tapered[:, 40:100]), _typical(tapered[:, min(100, bins // 2) : 200]))
    top = _typical(tapered[:, max(bins - 170, bins * 2 // 3) : bins - 10])
    return {
        "below_20": power[:, :20].sum(axis=1),
        "above_20": power[:, 20:].sum(axis=1),
        "slow_density": _density(tapered, 2, 7),
        "gap_density": _density(tapered, 9, 19),
        "skirt_density": skirt,
        "middle_density": middle,
        "hump_density": hump,
        "top_density": top,
    }


def white_floor(spectra: Spectra, power: FloatArray) -> FloatArray:
    """Return the share of the power in a floor of white noise below 500 Hz, if one shows."""
    floor = np.zeros(len(power))
    if 2 * power.shape[1] < FLOOR_FS:
        return floor
    # The spectrum of EMG keeps falling and its top is spiky, so only a level and steady stretch
    # is a floor of noise. Its median is used, which a tone cannot raise.
    top = _density(power, -100, -10)
    level = (_density(power, 250, 350) < _LEVEL * top) & (_density(power, 30, 130) > 0.7 * top)
    if level.any():
        squares = waveform(spectra[level], from_hz=400) ** 2
        steady = (squares**2).mean(axis=1) < _STEADY_KURTOSIS * squares.mean(axis=1) ** 2
        floor[level] = _typical(power[level, -100:-10]) * power.shape[1] * steady
    return floor


@numba.njit(cache=True, nogil=True, fastmath=True)
def spectral_shape(power: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return `centre`, `spread` and `tones` of the band above 20 Hz."""
    found, bins = np.zeros((3, len(power))), power.shape[1]
    means = np.empty(bins - 12, np.float32)  # of the 12 bins after each
    for row in range(len(power)):
        p, total, first, second, tones = power[row], 0.0, 0.0, 0.0, 0.0
        for hz in range(20, bins):
            total += p[hz] + _TINY
            first += (p[hz] + _TINY) * hz
            second += (p[hz] + _TINY) * hz * hz
        means[:] = 0
        for offset in range(1, 13):
            later = p[offset:]
            for hz in range(bins - 12):
                means[hz] += later[hz] * np.float32(1 / 12)
        # A random spectrum seldom rises to ten times its level on both sides. A tone does.
        own, below, above = p[20:], means[5:], means[22:]  # from 3 to 14 bins away
        for i in range(bins - 34):
            tones += max(own[i] - 10 * max(below[i], above[i]), 0)
        centre = first / total
        spread = np.sqrt(max(second / total - centre**2, 1)) / centre
        found[0, row], found[1, row], found[2, row] = np.log(centre), np.log(spread), tones / total
    return found[0], found[1], found[2]


@numba.njit(cache=True, nogil=True, fastmath=True)
def _tapered_power(spectra: Spectra) -> NDArray:
    """Apply a Hann window to the spectra, which keeps a steep drift from leaking over them."""
    power = np.zeros(spectra.shape, np.float32)
    for row in range(len(spectra)):
        below, own, above, out = spectra[row], spectra[row, 1:], spectra[row, 2:], power[row, 1:]
        for i in range(spectra.shape[1] - 2):
            tapered = own[i] + own[i] - below[i] - above[i]
            out[i] = (tapered.real**2 + tapered.imag**2) * np.float32(1 / 6)
    return power


def _density(power: FloatArray, low_hz: int, high_hz: int) -> FloatArray:
    return power[:, low_hz:high_hz].mean(axis=1) + _TINY


def _typical(power: FloatArray) -> FloatArray:
    """Return the mean power of noise from its median, which is ln 2 times as much."""
    return np.sort(power)[:, power.shape[1] // 2] / np.log(2) + _TINY
