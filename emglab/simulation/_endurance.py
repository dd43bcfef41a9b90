"""A muscle that holds a force: its units tire, and the drive rises until it can rise no more.

Strength, firing rates and their constants follow Potvin and Fuglevand (2017). What fatigue does to
the action potentials is our own law, whose constants are tuned and not measured.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numba
import numpy as np

from emglab._core.validate import FloatArray
from emglab.simulation._firing import LEAD_OUT_S, Trains, rate_gain_hz, thresholds
from emglab.simulation._force import TWITCH_SLOWING, UNFUSED, twitch_s
from emglab.simulation._mixing import add_trains
from emglab.simulation._muscle import IntArray, Muscle, lateness
from emglab.simulation._settings import Settings

STEP_S = 0.1
# Fully active, the largest unit loses this share of its strength a second: 180 times the smallest.
_LOSS_PER_S, _LOSS_RATIO = 0.0225, 180.0
# With this time constant, the last unit's rate falls by this share of its excess over this rate.
_ADAPTATION_S, _ADAPTATION, _ADAPTED_HZ = 22.0, 0.67, 6.0
# The velocity that a unit loses with all of its own strength, and with all of the muscle's.
_SLOWING_OWN, _SLOWING_SHARED = 0.2, 0.5
# The height that its action potential loses with all of its own strength.
_SHRINKING_OWN = 0.4
# In a long hold, all units also lose this much height with all of the muscle's strength. That sets
# in between these times of work. It is tuned so that the EMG of a hold at 20 % rises by 30 % of its
# maximum, as Lind and Petrofsky (1979) measured, and shorter holds are left as they are.
_SHRINKING_SHARED, _LONG_HOLD_S = 0.65, (100.0, 500.0)
# MUAPs are stretched afresh each time the velocity has fallen by this share of its first value.
_STRETCH_STEP = 0.02
_BISECTIONS = 14  # which find the drive to within 0.0001


class Hold(NamedTuple):
    """The course of a held force. The tables are (units, times), and hold shares from 0 to 1."""

    times_s: FloatArray
    drive: FloatArray
    endurance_s: float | None
    muscle_loss: FloatArray  # of the whole muscle's strength
    losses: FloatArray  # of each unit's strength
    adaptation: FloatArray  # of each unit's rate above _ADAPTED_HZ

    def of_units(self, rows: IntArray) -> Hold:
        """Return the same course, for only some of the units."""
        return self._replace(losses=self.losses[rows], adaptation=self.adaptation[rows])

    def adapted_hz(self, unit: int, times_s: FloatArray, fresh_hz: FloatArray) -> FloatArray:
        """Return the rates that a unit has at these times, in place of those it had when fresh."""
        share = np.interp(times_s, self.times_s, self.adaptation[unit])
        return fresh_hz - share * np.maximum(fresh_hz - _ADAPTED_HZ, 0)

    def at_firings(self, table: FloatArray, trains: Trains) -> Trains:
        """Read each unit's row of a table at its firing times."""
        rows = zip(trains, table, strict=True)
        return tuple(np.interp(times_s, self.times_s, row) for times_s, row in rows)

    def velocities(self) -> FloatArray:
        """Return the share of its conduction velocity that each unit keeps."""
        return 1 - _SLOWING_OWN * self.losses - _SLOWING_SHARED * self.muscle_loss

    def heights(self) -> FloatArray:
        """Return the share of its height that each unit's action potential keeps."""
        long = np.interp(STEP_S * np.cumsum(self.drive > 0), _LONG_HOLD_S, (0, 1))
        shared = 1 - _SHRINKING_SHARED * long * self.muscle_loss
        return (1 - _SHRINKING_OWN * self.losses) * shared


def hold_force(muscle: Muscle, settings: Settings, seconds: float) -> Hold:
    """Find the least drive that gives `settings.force` at each step, and tire the units by it."""
    assert settings.force is not None
    times_s = np.arange(math.ceil((seconds + LEAD_OUT_S) / STEP_S) + 2, dtype=np.float64) * STEP_S
    threshold = thresholds(muscle, settings)
    strengths = muscle.fibre_counts / muscle.fibre_counts.sum()
    drive, failed, losses, adaptation = _steer(
        settings.force.at(times_s),
        (threshold, rate_gain_hz(muscle.rates_hz, threshold, settings), np.array(muscle.rates_hz)),
        settings.onset_rate_hz,
        strengths,
        twitch_s(muscle),
        _LOSS_PER_S * _LOSS_RATIO ** (muscle.size_rank - 1),
        _ADAPTATION * lateness(muscle.size_rank),
    )
    failures_s = times_s[failed & (times_s <= seconds)]
    endurance_s = round(float(failures_s[0]), 1) if len(failures_s) else None
    return Hold(times_s, drive, endurance_s, losses @ strengths, losses.T, adaptation.T)


def mean_velocity_m_s(muscle: Muscle, hold: Hold, times_s: FloatArray) -> FloatArray:
    """Return the mean over all fibres, firing or not, at these times."""
    fresh = np.bincount(muscle.unit_of_fibre, muscle.velocities_m_s) / len(muscle.velocities_m_s)
    return np.interp(times_s, hold.times_s, fresh @ hold.velocities())


def add_tiring_trains(
    emg: FloatArray, muaps: FloatArray, trains: Trains, hold: Hold, settings: Settings
) -> None:
    """Add the trains to `emg`, each firing with its MUAP as long and as high as it is by then."""
    heights = hold.at_firings(hold.heights(), trains)
    slowing = hold.at_firings((1 - hold.velocities()) / _STRETCH_STEP, trains)
    # Nothing recovers, so each step of slowing is one unbroken run of a unit's firings.
    steps = np.arange(round(1 / _STRETCH_STEP))
    cuts = np.array([own.searchsorted(steps - 0.5) for own in slowing])
    for step in steps[:-1]:
        rows = np.flatnonzero(cuts[:, step + 1] > cuts[:, step])
        if len(rows):
            runs = [(row, slice(*cuts[row, step : step + 2].tolist())) for row in rows.tolist()]
            add_trains(
                emg,
                _stretched(muaps[rows], 1 - step * _STRETCH_STEP),
                tuple(trains[row][run] for row, run in runs),
                settings,
                tuple(heights[row][run] for row, run in runs),
            )


def _stretched(muaps: FloatArray, velocity: float) -> FloatArray:
    """Return MUAP(velocity · t): the same wave in space, which passes the electrode more slowly."""
    places = np.arange(0, muaps.shape[-1] - 1, velocity)
    before = np.minimum(places.astype(np.int64), muaps.shape[-1] - 2)
    share = places - before
    return muaps[..., before] * (1 - share) + muaps[..., before + 1] * share


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _steer(
    targets: np.ndarray,
    coding: tuple[np.ndarray, np.ndarray, np.ndarray],
    onset_hz: float,
    strengths: np.ndarray,
    twitches_s: np.ndarray,
    loss_per_s: np.ndarray,
    adaptable: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return at each step the drive, whether it fell short, and each unit's loss and adaptation."""
    steps, units = len(targets), len(strengths)
    drive, failed = np.zeros(steps), np.zeros(steps, np.bool_)
    losses, adaptation = np.zeros((steps, units)), np.zeros((steps, units))
    lost, adapted, fusion = np.zeros(units), np.zeros(units), np.zeros(units)
    state = (coding, onset_hz, strengths, twitches_s, lost, adapted, fusion)
    fresh_maximum = _force_at(1.0, *state)
    for step in range(steps):
        losses[step], adaptation[step] = lost, adapted
        target = targets[step] * fresh_maximum
        failed[step] = _force_at(1.0, *state) < target
        low, high = 0.0, 1.0 if target > 0 else 0.0
        for _ in range(0 if failed[step] else _BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if _force_at(middle, *state) < target else (low, middle)
        drive[step] = high
        _force_at(high, *state)
        for unit in range(units):
            lost[unit] = min(1.0, lost[unit] + loss_per_s[unit] * fusion[unit] * STEP_S)
            if fusion[unit] > 0:
                to_go = adaptable[unit] - adapted[unit]
                adapted[unit] -= to_go * math.expm1(-STEP_S / _ADAPTATION_S)
    return drive, failed, losses, adaptation


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _force_at(
    drive: float,
    coding: tuple[np.ndarray, np.ndarray, np.ndarray],
    onset_hz: float,
    strengths: np.ndarray,
    twitches_s: np.ndarray,
    lost: np.ndarray,
    adapted: np.ndarray,
    fusion: np.ndarray,
) -> float:
    """Return the mean force at a drive, and put in `fusion` how fully each unit's twitches fuse."""
    threshold, gain_hz, peak_hz = coding
    force = 0.0
    for unit in range(len(strengths)):
        fusion[unit] = 0.0
        if drive >= threshold[unit]:
            rate_hz = min(onset_hz + gain_hz[unit] * (drive - threshold[unit]), peak_hz[unit])
            rate_hz -= adapted[unit] * max(rate_hz - _ADAPTED_HZ, 0.0)
            overlap = rate_hz * twitches_s[unit] * (1 + TWITCH_SLOWING * lost[unit])
            fused = max(overlap, UNFUSED)
            fusion[unit] = (1 - math.exp(-2 * fused**3)) * overlap / fused
            force += strengths[unit] * (1 - lost[unit]) * fusion[unit]
    return force
