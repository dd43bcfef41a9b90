"""Telling a heartbeat from a movement: both are slow, but their shapes differ."""

import functools

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft

from emglab._core.validate import FloatArray
from emglab.quality._seconds.hum import Spectra

_POINTS = 256  # a second is redrawn with this many, which is ample for a QRS complex
_BINS = 101
_QRS_WIDTHS_S = (0.008, 0.011, 0.015, 0.02)
_BOX_POINTS = (2, 4, 6, 8, 10, 12, 14, 17, 20, 23, 26)
_HALF_BEAT = 31  # 0.12 s each side of the R wave
_ROUGH_SHAPES = [1, 5, 10]  # one of each kind


def may_hold_beat(spectra: Spectra, slow: FloatArray) -> NDArray[np.bool_]:
    """Take a quick look with three shapes, so that most clean seconds need no closer one."""
    beats, _, passband = _templates()
    half = _POINTS // 4
    fit = _correlate(
        (spectra[:, :_BINS] * passband)[:, :half], beats[_ROUGH_SHAPES, :half], 2 * half
    )
    return (slow > 0.004) | (np.abs(fit).max(axis=(1, 2)) ** 2 > 0.11)


def beat_measures(spectra: Spectra) -> dict[str, FloatArray]:
    """Find the most QRS-like event of each second, and describe it.

    Returns:
        `beat_at` (a fraction of the second), the event's share of the power `beat_share`, that
        share over the best rectangular pulse's `beat_shape`, and `beat_alone`, that share over
        the largest that is neither this event nor a like one a heartbeat away.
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
    return {
        "beat_at": at / _POINTS,
        "beat_share": peak**2,
        "beat_shape": (peak / np.maximum(box, 1e-9)) ** 2,
        "beat_alone": 1 / np.maximum(rival, 1e-3) ** 2,
    }


def _correlate(spectra: Spectra, templates: Spectra, points: int = _POINTS) -> FloatArray:
    """Return (seconds, templates, lags), in units of the root of the second's power."""
    return irfft(spectra[:, None] * (templates.conj() / 2), points, norm="forward")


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
