"""A toy EMG, the sum of many trains of one simple spike, set beside Gaussian noise.

Amplitudes are in arbitrary units, and the samples are read at 1 kHz.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import signal, stats

from emglab._core.validate import FloatArray, Seed, check_integer, make_rng
from emglab.recording import Recording

__all__ = ["compare_with_noise", "toy_signals"]

_FS = 1000
_KEPT = slice(4000, 85_000)
_MUAPS_PER_TRAIN = 11
_MUAP_SAMPLES = 2500  # 500 of signal between two runs of 1000 zeros


def toy_signals(trains: int = 1000, *, seed: Seed = 0) -> Recording:
    """Return the channels "toy EMG" and "Gaussian noise", filtered and scaled alike.

    Args:
        trains: How many trains of spikes to add up.
        seed: A whole number, which makes the random choices repeatable.

    Returns:
        A simulated recording of those two channels.

    >>> toy_signals(10).channels
    ('toy EMG', 'Gaussian noise')
    """
    trains = check_integer("trains", trains, at_most=100_000)
    rng = make_rng(seed)
    noise = rng.standard_normal(_KEPT.stop)
    # Long enough for a train whose gaps all come out at their longest.
    emg = np.zeros(_MUAPS_PER_TRAIN * (7000 + _MUAP_SAMPLES))
    for _ in range(trains):
        spike = _spike(distance=rng.uniform(0.5, 2))
        gaps = rng.integers(2000, 7000, _MUAPS_PER_TRAIN, endpoint=True)
        for start in np.cumsum(gaps + _MUAP_SAMPLES) - _MUAP_SAMPLES + 1000:
            emg[start : start + len(spike)] += spike
    band_pass = signal.butter(4, (10, 400), "bandpass", fs=_FS, output="sos")
    both = signal.sosfilt(band_pass, [emg[: _KEPT.stop], noise])[:, _KEPT]
    both /= 3 * both.std(axis=1, keepdims=True)
    return Recording(both, _FS, ["toy EMG", "Gaussian noise"], source="Simulated: the toy model.")


def compare_with_noise(trains: int = 1000, *, seed: Seed = 0) -> pd.DataFrame:
    """Return the skewness and kurtosis of the toy EMG and of the noise, a row each.

    `kurtosis_steady` leaves out the first 10 s and the last 21 s, where trains start and run out.

    Args:
        trains: How many trains of spikes to add up.
        seed: A whole number, which makes the random choices repeatable.

    Returns:
        A table with `signal`, `skewness`, `kurtosis` and `kurtosis_steady`.

    >>> compare_with_noise(10)["kurtosis"].round().tolist()[1]  # a Gaussian's is 3
    3.0
    """
    rec = toy_signals(trains, seed=seed)
    return pd.DataFrame(
        {
            "signal": rec.channels,
            "skewness": stats.skew(rec.data, axis=1),
            "kurtosis": stats.kurtosis(rec.data, axis=1, fisher=False),
            "kurtosis_steady": stats.kurtosis(rec.crop(10, 60).data, axis=1, fisher=False),
        }
    )


def _spike(distance: float) -> FloatArray:
    """The part of a MUAP that is not zero: one electrode's peak, minus the other's later one."""
    half = 1 / np.hypot(distance, 250 - np.arange(1, 501))
    return np.pad(half, (0, 150)) - np.pad(half, (150, 0))
