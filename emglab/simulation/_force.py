"""Force as a sum of twitches, after Fuglevand, Winter and Patla (1993)."""

from __future__ import annotations

import numba
import numpy as np

from emglab._core.validate import FloatArray
from emglab.simulation._firing import LEAD_IN_S, Trains
from emglab.simulation._muscle import Muscle

FORCE_FS = 1000.0
_SLOWEST_TWITCH_S = 0.090
_FASTEST_TWITCH_S = 0.030
# Twitches add linearly until the time to peak is this share of the interval between them.
UNFUSED = 0.4
# A spent unit's twitch is longer by this share (Potvin and Fuglevand 2017).
TWITCH_SLOWING = 0.379


def twitch_force(
    muscle: Muscle, trains: Trains, seconds: float, losses: Trains | None = None
) -> FloatArray:
    """Return the force at `FORCE_FS`, in units of one fibre's peak twitch.

    `losses` has the share of its strength that the unit has lost, at each of its firings.
    """
    lead_in = round(LEAD_IN_S * FORCE_FS)
    force = np.zeros(lead_in + max(1, round(seconds * FORCE_FS)))
    for unit, (times_s, peak_s) in enumerate(zip(trains, twitch_s(muscle), strict=True)):
        lost = 0.0 if losses is None else losses[unit]
        # A tired twitch is longer. It keeps its shape here, and gets the area of the longer one.
        longer = 1 + TWITCH_SLOWING * lost
        gain = _fusion_gain(peak_s * longer / np.diff(times_s, prepend=-np.inf))
        heights = muscle.fibre_counts[unit] * (1 - lost) * longer * gain
        samples = np.rint(times_s * FORCE_FS).astype(np.int64) + lead_in
        impulses = np.bincount(samples, heights, len(force)).astype(np.float64, copy=False)
        _add_twitches(force, impulses, peak_s * FORCE_FS)
    return force[lead_in:]


def maximal_force(muscle: Muscle) -> float:
    """Return the mean force with every unit firing evenly at its full rate."""
    overlap = twitch_s(muscle) * muscle.rates_hz
    # A twitch of height 1 has an area of e times its time to peak.
    return float(np.sum(muscle.fibre_counts * np.e * overlap * _fusion_gain(overlap)))


def twitch_s(muscle: Muscle) -> FloatArray:
    """Return each twitch's time to peak: small units are slow and large ones fast."""
    return _SLOWEST_TWITCH_S * (_FASTEST_TWITCH_S / _SLOWEST_TWITCH_S) ** muscle.size_rank


def _fusion_gain(overlap: FloatArray) -> FloatArray:
    """Return the factor on a twitch that makes force rise with rate as a sigmoid, and level off."""
    overlap = np.maximum(overlap, UNFUSED)
    return np.expm1(-2 * overlap**3) / overlap / (np.expm1(-2 * UNFUSED**3) / UNFUSED)


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _add_twitches(force: np.ndarray, impulses: np.ndarray, peak_samples: float) -> None:
    """Pass impulses through two equal lags, whose response is the twitch (t/T)·exp(1 − t/T)."""
    decay = np.exp(-1 / peak_samples)
    first = second = 0.0
    for sample in range(len(force)):
        second = (second + first) * decay
        first = first * decay + impulses[sample]
        force[sample] += second * (np.e / peak_samples)
