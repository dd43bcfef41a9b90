"""The setting `fatigue`: the longer a unit has been firing, the more slowly its fibres conduct.

This is slowing alone. `_endurance.py` has the muscle that tires while it holds a force.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from emglab._core.validate import FloatArray
from emglab.simulation._firing import Trains
from emglab.simulation._mixing import add_trains
from emglab.simulation._muaps import compute_muaps
from emglab.simulation._muscle import Muscle, with_units
from emglab.simulation._settings import Settings

# MUAPs are worked out afresh each time the velocity has fallen by this share of its first value.
VELOCITY_STEP = 0.02
# A gap longer than this many of a unit's slowest mean intervals is a rest, and does not tire it.
_REST_INTERVALS = 2.0


def _velocity_shares(muscle: Muscle, trains: Trains, settings: Settings) -> Trains:
    """Return, for each firing of each unit, the share of its first velocity that is left."""
    shares = []
    for times_s, rate_hz in zip(trains, muscle.rates_hz, strict=True):
        slowest_hz = rate_hz if settings.effort is None else min(rate_hz, settings.onset_rate_hz)
        gaps_s = np.diff(np.maximum(times_s, 0), prepend=0)
        worked_s = np.cumsum(np.minimum(gaps_s, _REST_INTERVALS / slowest_hz))
        shares.append(1 + settings.fatigue * np.expm1(-worked_s / settings.fatigue_s))
    return tuple(shares)


def mean_velocity_m_s(
    muscle: Muscle, trains: Trains, settings: Settings, times_s: FloatArray
) -> FloatArray:
    """Return the mean over all fibres, firing or not, at these times."""
    fresh = np.bincount(muscle.unit_of_fibre, muscle.velocities_m_s) / len(muscle.velocities_m_s)
    shares = _velocity_shares(muscle, trains, settings)
    mean = np.zeros(times_s.shape)
    for contribution, train, share in zip(fresh, trains, shares, strict=True):
        mean += contribution * np.append(1, share)[train.searchsorted(times_s)]
    return mean


def add_tiring_trains(
    emg: FloatArray, muscle: Muscle, muaps: FloatArray, trains: Trains, settings: Settings
) -> None:
    """Add the trains to `emg`, each firing with the MUAP of the velocity that its unit has left."""
    shares = _velocity_shares(muscle, trains, settings)
    steps = [np.rint((1 - share) / VELOCITY_STEP) for share in shares]
    for step in np.unique(np.concatenate(steps)):
        parts = [times_s[own == step] for times_s, own in zip(trains, steps, strict=True)]
        rows = np.flatnonzero([len(part) for part in parts])
        if step == 0:
            slowed = muaps[rows]
        else:
            active = with_units(muscle, rows)
            velocities = active.velocities_m_s * (1 - step * VELOCITY_STEP)
            slowed = compute_muaps(dataclasses.replace(active, velocities_m_s=velocities), settings)
        add_trains(emg, slowed, tuple(parts[row] for row in rows), settings)
