"""When each motor unit fires: steadily, or recruited and rate-coded by an effort profile."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from emglab._core.validate import FloatArray
from emglab.simulation._muscle import Muscle, read_only
from emglab.simulation._random import Purpose, unit_streams
from emglab.simulation._settings import Settings

if TYPE_CHECKING:
    from emglab.simulation._endurance import Hold

Trains = tuple[FloatArray, ...]

# Trains start before time 0 and end after the signal, so that its edges are like its middle.
# The lead-in outlasts the longest MUAP allowed, the lead-out half the longest anti-alias filter.
LEAD_IN_S = 1.5
LEAD_OUT_S = 0.5
DRIVE_STEP_S = 0.002
# The drive that holds a force is itself found only ten times a second.
_HELD_DRIVE_STEP_S = 0.01
# The common drive wobbles mostly below 3 Hz, where the firing rates of real units move together.
_COMMON_DRIVE_S = 0.125


def thresholds(muscle: Muscle, settings: Settings) -> FloatArray:
    """Return the effort at which each unit starts: small units first, and most units early."""
    return settings.last_threshold * settings.threshold_ratio ** (muscle.size_rank - 1)


def rate_gain_hz(peak_hz: FloatArray, threshold: FloatArray, settings: Settings) -> FloatArray:
    """Return how steeply rate rises with effort above a threshold, in Hz for a full effort.

    In a random pool every unit reaches its full rate at full effort. In an ordered pool only the
    last one does. The others rise just as steeply as it, and so level off sooner.
    """
    if settings.pool == "ordered":
        peak_hz = np.full_like(peak_hz, settings.rate_hz * (1 - settings.rate_spread))
        threshold = np.array(settings.last_threshold)
    return np.maximum(peak_hz - settings.onset_rate_hz, 0) / (1 - threshold)


def drive_at(
    times_s: FloatArray, settings: Settings, seed: int, hold: Hold | None = None
) -> FloatArray:
    """Return the effort that reaches the units at these times, with the wobble that they share."""
    if hold is not None:
        drive = np.interp(times_s, hold.times_s, hold.drive)
    elif settings.effort is not None:
        drive = settings.effort.at(times_s)
    else:
        return np.ones_like(times_s)
    if not settings.common_drive:
        return drive
    rng = np.random.default_rng([Purpose.COMMON_DRIVE, seed])
    wobble = _wander(rng, (times_s + LEAD_IN_S) / _COMMON_DRIVE_S)
    return np.clip(drive * (1 + settings.common_drive * wobble), 0, 1)


def fire(
    muscle: Muscle, settings: Settings, seconds: float, seed: int, hold: Hold | None = None
) -> Trains:
    """Return each unit's firing times in seconds. `hold` is the course of a held force."""
    if settings.effort is not None or hold is not None:
        return _follow_drive(muscle, settings, seconds, seed, hold)
    span_s = LEAD_IN_S + seconds + LEAD_OUT_S
    streams = unit_streams(seed, Purpose.FIRING, muscle.unit_ids)
    return tuple(
        read_only(_firing_cycles(rng, span_s * rate_hz, rate_hz, settings) / rate_hz - LEAD_IN_S)
        for rng, rate_hz in zip(streams, muscle.rates_hz.tolist(), strict=True)
    )


def _follow_drive(
    muscle: Muscle, settings: Settings, seconds: float, seed: int, hold: Hold | None
) -> Trains:
    """Run each unit's clock at the rate that the drive asks for, and stop it below threshold."""
    step_s = DRIVE_STEP_S if hold is None else _HELD_DRIVE_STEP_S
    times_s = np.arange(-LEAD_IN_S, seconds + LEAD_OUT_S + step_s, step_s)
    middles_s = times_s[:-1] + step_s / 2
    drive = drive_at(middles_s, settings, seed, hold)
    trains = []
    for unit, (rng, swap_rng, threshold, peak_hz) in enumerate(
        zip(
            unit_streams(seed, Purpose.FIRING, muscle.unit_ids),
            unit_streams(seed, Purpose.SWAPPING, muscle.unit_ids),
            thresholds(muscle, settings),
            muscle.rates_hz,
            strict=True,
        )
    ):
        if settings.swap:
            wander = _wander(swap_rng, (middles_s + LEAD_IN_S) / settings.swap_s)
            threshold = np.minimum(threshold * np.exp(settings.swap * wander), 0.999)
        rising_hz = rate_gain_hz(peak_hz, threshold, settings) * (drive - threshold)
        rate_hz = np.minimum(settings.onset_rate_hz + rising_hz, peak_hz) * (drive >= threshold)
        if hold is not None:
            rate_hz = hold.adapted_hz(unit, middles_s, rate_hz)
        clock = np.concatenate([[0], np.cumsum(rate_hz) * step_s])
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
        scatter = _skewed(
            rng.standard_normal(math.ceil(1.05 * cycles) + 10), settings.interval_skew
        )
        intervals = 1 + settings.interval_cov * scatter
        steps = np.concatenate([steps, np.maximum(intervals, shortest)])
    return times[: times.searchsorted(cycles)]


def _skewed(normal: FloatArray, skew: float) -> FloatArray:
    """Bend standard normal numbers into log-normal ones with this skewness, mean 0 and SD 1."""
    if skew < 1e-6:
        return normal
    cov = 2 * math.sinh(math.asinh(skew / 2) / 3)  # solves skew = 3·cov + cov³
    variance = math.log1p(cov**2)
    return np.expm1(math.sqrt(variance) * normal - variance / 2) / cov


def _wander(rng: np.random.Generator, time: FloatArray) -> FloatArray:
    """Return a slow random curve of unit variance that forgets its past in about one time unit."""
    time = time + rng.random()
    knots = rng.standard_normal(math.ceil(time[-1]) + 2)
    before = time.astype(np.int64)
    share = time - before
    blend = (1 - share) * knots[before] + share * knots[before + 1]
    return blend / np.sqrt((1 - share) ** 2 + share**2)
