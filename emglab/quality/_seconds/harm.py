"""How much a second's faults matter: the errors that they cause in its RMS and median frequency."""

import numpy as np
from scipy.special import ndtri

from emglab._core.validate import FloatArray
from emglab.quality._seconds.context import Mask
from emglab.quality._seconds.judge import Findings
from emglab.quality._seconds.measure import Seconds
from emglab.quality._seconds.spectrum import BAND_EDGES_HZ

#: One second of steady EMG varies by about 5 % by chance. Twice that is a severe error.
SEVERE_PERCENT = 10.0
LEAST_EMG = 0.01  # of the power is taken to be EMG, so that no SNR is put below −20 dB

_SLOW, _WHITE = ("motion", "ecg"), ("quantisation", "broadband", "other")


def errors_percent(seconds: Seconds, found: Findings, fs: float, at: Mask) -> FloatArray:
    """Return how far the RMS and the median frequency of the seconds `at` lie above the EMG's own.

    Both are NaN where a cause has no estimate of its size.
    """
    share = {
        name: np.where(named, found.shares[name], 0)[at] for name, named in found.causes.items()
    }
    slow, white = (sum(share[name] for name in names) for names in (_SLOW, _WHITE))
    # A value that is held in place of the EMG is a slow pulse.
    slow += np.where(found.causes["dropout"] & ~found.causes["motion"], found.shares["motion"], 0)[
        at
    ]
    emg = np.maximum(1 - share["mains"] - slow - white, LEAST_EMG)
    lost = (found.held * found.causes["dropout"])[at]
    clipped = np.where(found.causes["clipping"], seconds.at_rails, 0)[at]
    rms = np.sqrt(_left_by_clipping(clipped.clip(1e-12, 0.9)) * (1 - lost).clip(0) / emg)

    recorded = seconds.bands_with_hum[at]
    edges = np.append(BAND_EDGES_HZ[: recorded.shape[1]], min(fs / 2, 500))
    # Take each cause out of the spectrum: hum at its lines, noise evenly, and the rest from below.
    clean = np.where(found.causes["mains"][at, None], seconds.bands[at], recorded)
    clean = np.maximum(clean - np.outer(np.nan_to_num(white), np.diff(edges) / (fs / 2)), 0)
    slow = np.minimum(slow, (1 - LEAST_EMG) * clean.sum(axis=1))
    mdf = _median_hz(recorded, edges, 0.0) / _median_hz(clean, edges, slow)
    known = np.isfinite(white + share["clipping"])
    return np.where(known, 100 * (np.array([rms, mdf]) - 1), np.nan)


def _left_by_clipping(clipped: FloatArray) -> FloatArray:
    """Return the power that a Gaussian signal keeps when this fraction of it is clipped."""
    rail = -ndtri(clipped / 2)
    return 1 - clipped + rail**2 * clipped - rail * np.sqrt(2 / np.pi) * np.exp(-(rail**2) / 2)


def _median_hz(bands: FloatArray, edges: FloatArray, skipped: FloatArray | float) -> FloatArray:
    """Return the median frequency of the power that lies above the lowest `skipped` of it."""
    running = bands.cumsum(axis=1)
    half = (running[:, -1] + skipped) / 2
    filled = (half[:, None] - (running - bands)) / np.maximum(bands, 1e-30)
    return np.maximum((np.clip(filled, 0, 1) * np.diff(edges)).sum(axis=1), 1)
