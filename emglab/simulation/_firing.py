"""When each motor unit fires: steadily, or recruited and rate-coded by an effort profile."""

from __future__ import annotations

import math

import numpy as np

from emglab._core.validate import FloatArray
from emglab.simulation._muscle import Muscle, read_only
from emglab.simulation._random import Purpose, unit_streams
from emglab.simulation._settings import Settings

Trains = tuple[FloatArray, ...]

# Trains start before time 0 and end after the signal, so that its edges are like its middle.
# The lead-in outlasts the longest MUAP allowed, the lead-out half the longest anti-alias filter.
LEAD_IN_S = 1.5
LEAD_OUT_S = 0.5
DRIVE_STEP_S = 0.002


def thresholds(muscle: Muscle, settings: Settings) -> FloatArray:
    """Return the effort at which each unit starts: small units first, and most units early."""
    return settings.last_threshold * settings.threshold_ratio ** (muscle.size_rank - 1)


def fire(muscle: Muscle, settings: Settings, seconds: float, seed: int) -> Trains:
    """Return each unit's firing times in seconds."""
    if settings.effort is not None:
        return _follow_effort(muscle, settings, seconds, seed)
    span_s = LEAD_IN_S + seconds + LEAD_OUT_S
    streams = unit_streams(seed, Purpose.FIRING, muscle.unit_ids)
    return tuple(
        read_only(_firing_cycles(rng, span_s * rate_hz, rate_hz, settings) / rate_hz - LEAD_IN_S)
        for rng, rate_hz in zip(streams, muscle.rates_hz.tolist(), strict=True)
    )


def _follow_effort(muscle: Muscle, settings: Settings, seconds: float, seed: int) -> Trains:
    """Run each unit's clock at the rate that the effort asks for, and stop it below threshold."""
    assert settings.effort is not None
    times_s = np.arange(-LEAD_IN_S, seconds + LEAD_OUT_S + DRIVE_STEP_S, DRIVE_STEP_S)
    middles_s = times_s[:-1] + DRIVE_STEP_S / 2
    effort = settings.effort.at(middles_s)
    trains = []
    for rng, swap_rng, threshold, peak_hz in zip(
        unit_streams(seed, Purpose.FIRING, muscle.unit_ids),
        unit_streams(seed, Purpose.SWAPPING, muscle.unit_ids),
        thresholds(muscle, settings),
        muscle.rates_hz,
        strict=True,
    ):
        if settings.swap:
            wander = _wander(swap_rng, (middles_s + LEAD_IN_S) / settings.swap_s)
            threshold = np.minimum(threshold * np.exp(settings.swap * wander), 0.999)
        onset_hz = min(settings.onset_rate_hz, peak_hz)
        excess = (effort - threshold) / (1 - threshold)
        rate_hz = np.where(excess >= 0, onset_hz + (peak_hz - onset_hz) * excess, 0)
        clock = np.concatenate([[0], np.cumsum(rate_hz) * DRIVE_STEP_S])
        cycles = _firing_cycles(rng, clock[-1], peak_hz, settings)
        trains.append(read_only(np.interp(cycles, clock, times_s)))
    return tuple(trains)


def _firing_cycles(
    rng: np.random.Generator, cycles: float, rate_hz: float, settings: Settings
) -> FloatArray:
    """Return firing times counted in mean intervals, from a random phase up to `cycles`."""
    shortest = settings.refractory_ms * 1e-3 * rate_hz
    steps = np.array([rng.random()])
    while (times := steps.cumsum())[-1] < cycles:
        intervals = rng.normal(1, settings.interval_cov, math.ceil(1.05 * cycles) + 10)
        steps = np.concatenate([steps, np.maximum(intervals, shortest)])
    return times[: times.searchsorted(cycles)]


def _wander(rng: np.random.Generator, time: FloatArray) -> FloatArray:
    """Return a slow random curve of unit variance that forgets its past in about one time unit."""
    time = time + rng.random()
    knots = rng.standard_normal(math.ceil(time[-1]) + 2)
    before = time.astype(np.int64)
    share = time - before
    blend = (1 - share) * knots[before] + share * knots[before + 1]
    return blend / np.sqrt((1 - share) ** 2 + share**2)
