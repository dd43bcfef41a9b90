"""Telling one heartbeat from a movement by its shape alone.

This serves channels that are too short to show a train of beats, which is far better evidence.
"""

import functools

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft

from emglab._core.validate import FloatArray
from emglab.quality._seconds.hum import Spectra
from emglab.quality._seconds.shape import POINTS, near, waveform

_POINTS = 256  # a second is redrawn with this many, which is ample for a QRS complex
_BINS = 101
_QRS_WIDTHS_S = (0.008, 0.011, 0.015, 0.02)
_BOX_POINTS = (2, 4, 6, 8, 10, 12, 14, 17, 20, 23, 26)
_HALF_BEAT = 31  # 0.12 s each side of the R wave

# How much better a QRS shape must fit than a rectangular pulse: to be likely, and to be sure.
_LIKELY_SHAPE, _SURE_SHAPE = 0.85, 0.98
_ALONE = 4  # times the power of any unlike event in the second
_BURST = 2.4  # times the usual fast power: a burst of EMG raises it, and a heartbeat does not
_LEAST_OF_SLOW = 0.55  # a beat accounts for most of the slow power
_UNFILTERED_SLOW = 0.3  # of a beat's power lies below 10 Hz, unless a high-pass has removed it
# Without its slow part a beat is like a slow MUAP, and must be larger and more alone.
_LARGE_SHARE, _QUITE_ALONE = 0.17, 7


def lone_beat(spectra: Spectra, slow: FloatArray) -> tuple[FloatArray, NDArray]:
    """Return the share of the power in a QRS complex, or 0, and whether its shape is sure."""
    at, share, shape, alone = _most_like_a_beat(spectra)
    fast = waveform(spectra, from_hz=120) ** 2
    # Where there is next to no EMG, the faint top of the QRS itself must not pass for a burst.
    usual = fast.mean(axis=1) + 0.1 * share + 1e-12
    burst = near(fast, np.rint(at * POINTS).astype(int)).mean(axis=1) / usual
    beat = (shape > _LIKELY_SHAPE) & (alone > _ALONE) & (burst < _BURST)
    beat &= share > _LEAST_OF_SLOW * slow
    large = (share > _LARGE_SHARE) & (alone > _QUITE_ALONE) & (shape > 1)
    return share * (beat & ((slow > _UNFILTERED_SLOW * share) | large)), shape >= _SURE_SHAPE


def _most_like_a_beat(spectra: Spectra) -> tuple[FloatArray, ...]:
    """Find the most QRS-like event of each second, and describe it.

    Returns:
        When it comes, as a fraction of the second; its share of the power; that share over the
        best rectangular pulse's; and that share over the largest of any other event, unless that
        is a like one a heartbeat away.
    """
    beats, boxes, passband = _templates()
    low, rows = spectra[:, :_BINS] * passband, np.arange(len(spectra))
    fit = _correlate(low, beats)
    shape, at = np.divmod(np.abs(fit).reshape(len(low), -1).argmax(axis=1), _POINTS)
    peak = fit[rows, shape, at]
    box = np.abs(_correlate(low, boxes)).max(axis=(1, 2))

    # Another event of the same sign, a third of a second or more away, may be the next beat.
    # Anything else that is large speaks against the heart.
    relative = fit[rows, shape] / np.where(peak == 0, 1, peak)[:, None]
    far, outside = _lag_masks()
    others = relative * far[at]
    next_at = np.where(others.max(axis=1) > 0.6, others.argmax(axis=1), at)
    rival = np.abs(relative * (outside[at] & outside[next_at])).max(axis=1)
    over_box = (peak / np.maximum(box, 1e-9)) ** 2
    return at / _POINTS, peak**2, over_box, 1 / np.maximum(rival, 1e-3) ** 2


def _correlate(spectra: Spectra, templates: Spectra) -> FloatArray:
    """Return (seconds, templates, lags), in units of the root of the second's power."""
    return irfft(spectra[:, None] * (templates.conj() / 2), _POINTS, norm="forward")


@functools.cache
def _lag_masks() -> tuple[NDArray, NDArray]:
    """For a beat at each point: the points where the next may be, and those outside its own."""
    apart = np.abs(np.arange(_POINTS) - np.arange(_POINTS)[:, None])
    # The FFT joins the end of a second to its start.
    return apart > _POINTS / 3, np.minimum(apart, _POINTS - apart) > _HALF_BEAT


@functools.cache
def _templates() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the spectra of QRS shapes and of rectangular pulses, and the band that they share."""
    f = np.arange(_BINS, dtype=float)
    passband = f**2 / (f**2 + 5.0**2)  # leaves out drift and most of the T wave
    bells = [np.exp(-2 * (np.pi * width * f) ** 2) for width in _QRS_WIDTHS_S]
    # A lone R wave, an R and an S, or Q, R and S, which is also what a high-pass filter leaves.
    beats = [bell * (1j * f) ** order for order in range(3) for bell in bells]
    boxes = [np.sinc(f * points / _POINTS) for points in _BOX_POINTS]

    def unit(shapes: list) -> np.ndarray:
        filtered = np.array(shapes) * passband
        return (filtered / np.linalg.norm(filtered, axis=1, keepdims=True)).astype(np.complex64)

    return unit(beats), unit(boxes), passband.astype(np.float32)
