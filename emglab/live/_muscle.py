"""A simulated muscle that follows an effort as it is made, under electrodes that can be poor."""

from __future__ import annotations

import functools
import time
from dataclasses import dataclass

import numpy as np

from emglab._core.validate import FloatArray
from emglab.live._source import CHUNK_S, Source
from emglab.recording import Recording
from emglab.signal.filters import resample
from emglab.simulation import Simulation, preset
from emglab.simulation._internal import rate_gain_hz

FS = 2000
MAINS_HZ = 50
SOURCE = "Simulated biceps"
_STEP = 20  # samples, in which the effort counts as steady and no unit fires twice
_STEP_S = _STEP / FS
_RESPONSE_S = 0.12  # how quickly the effort follows the wish

# These three are chosen to show fatigue within a practical, and are not fitted to data.
_MOST_SLOWING = 0.35  # of the conduction velocity
_TIRING_S = 25  # at maximal effort
_RECOVERY_S = 60

# How the preset's electrodes are moved.
PLACEMENTS: dict[str, dict[str, tuple[float, ...]]] = {
    "belly": {},
    "innervation zone": {"electrodes_mm": (-4, 6)},
    "edge": {"perspectives_deg": (35,)},
}


@dataclass(frozen=True)
class _Contact:
    """What the electrodes add, in volts. The sizes are chosen to be plain to see."""

    noise_rms: float
    hum_peak: float = 0.0
    jolt_peak: float = 0.0


CONTACTS = {
    "firm": _Contact(noise_rms=2e-6),
    "loose": _Contact(noise_rms=6e-6, hum_peak=20e-6, jolt_peak=800e-6),
    "no reference": _Contact(noise_rms=2e-6, hum_peak=200e-6),
}
_JOLTS_PER_S = 1.2
_JOLT = np.sin(np.linspace(0, 2 * np.pi, FS // 4)) * np.hanning(FS // 4)  # a swing at about 5 Hz


@functools.cache
def _simulation(placement: str) -> Simulation:
    return Simulation(preset("biceps", fs=FS, **PLACEMENTS[placement]), seed=0)


@functools.lru_cache(maxsize=8)
def _muaps(placement: str, slower_percent: int) -> FloatArray:
    """Return (units, samples) at `FS`. Slower fibres draw each MUAP out in time."""
    simulation = _simulation(placement)
    stretched_fs = FS / (1 - slower_percent / 100)
    return resample(simulation.muaps[:, 0], simulation.muap_fs, stretched_fs, axis=1)


class SimulatedMuscle(Source):
    """Fires the simulator's motor units a step at a time, so that the effort can change at will.

    Attributes:
        effort: From 0 at rest to 1. It may be set at any time, as may `contact`.
        contact: One of `CONTACTS`.
    """

    def __init__(self, seed: int | None = None) -> None:
        self.effort, self.contact = 0.0, "firm"
        self.place("belly")
        self._rng = np.random.default_rng(seed)
        simulation = _simulation("belly")
        self._settings, self._thresholds = simulation.settings, simulation.thresholds
        self._peak_hz = simulation.muscle.rates_hz
        self._gain_hz = rate_gain_hz(self._peak_hz, self._thresholds, self._settings)
        self._wait = self._rng.random(len(self._thresholds))  # to each unit's firing, in intervals
        self._drive = self._tiredness = 0.0
        self._ahead = np.zeros(FS)  # what has begun, and reaches into the steps to come
        self._made = 0
        self._started_at: float | None = None

    def place(self, placement: str) -> None:
        """Move the electrodes to one of `PLACEMENTS`."""
        _muaps(placement, 0)  # worked out here, and not on the thread that records
        self._placement = placement

    def read(self) -> Recording | None:
        self._started_at = self._started_at or time.monotonic()
        time.sleep(CHUNK_S)
        due_s = time.monotonic() - self._started_at - self._made / FS
        return self.make(due_s) if due_s >= _STEP_S else None

    def make(self, seconds: float) -> Recording:
        """Return the next stretch at once, without waiting for the clock."""
        samples = np.concatenate([self._step() for _ in range(int(seconds / _STEP_S + 1e-9))])
        return Recording(samples, FS, ["simulated biceps"], "V", source=SOURCE)

    def _step(self) -> FloatArray:
        self._drive += (self.effort - self._drive) * _STEP_S / _RESPONSE_S
        tiring = self._drive * (1 - self._tiredness) / _TIRING_S
        self._tiredness += _STEP_S * (tiring - (1 - self._drive) * self._tiredness / _RECOVERY_S)
        self._fire(_muaps(self._placement, round(100 * _MOST_SLOWING * self._tiredness)))

        contact = CONTACTS[self.contact]
        if contact.jolt_peak and self._rng.random() < _JOLTS_PER_S * _STEP_S:
            self._ahead[: len(_JOLT)] += contact.jolt_peak * self._rng.uniform(-1, 1) * _JOLT
        times_s = (self._made + np.arange(_STEP)) / FS
        samples = self._ahead[:_STEP] + self._rng.normal(0, contact.noise_rms, _STEP)
        samples += contact.hum_peak * np.sin(2 * np.pi * MAINS_HZ * times_s)
        self._ahead = np.append(self._ahead[_STEP:], np.zeros(_STEP))
        self._made += _STEP
        return samples

    def _fire(self, muaps: FloatArray) -> None:
        """Recruit and rate-code as the simulator does, and add the MUAP of each unit that fires."""
        excess = self._drive - self._thresholds
        rates_hz = np.minimum(self._settings.onset_rate_hz + self._gain_hz * excess, self._peak_hz)
        passing = (excess >= 0) * rates_hz * _STEP_S
        for unit in np.flatnonzero(self._wait < passing):
            at = int(_STEP * self._wait[unit] / passing[unit])
            self._ahead[at : at + muaps.shape[1]] += muaps[unit]
            self._wait[unit] += max(self._rng.normal(1, self._settings.interval_cov), passing[unit])
        self._wait -= passing
