"""The recordings that the page offers to someone who has none."""

from __future__ import annotations

import functools

import numpy as np

from emglab import datasets
from emglab.recording import Event, Recording
from emglab.simulation import preset, simulate

EXAMPLES = {
    "Five loads (simulated)": "loads",
    "A tiring hold (simulated)": "hold",
    "Curls to fatigue": "fatigue",
    "A long biceps hold": "biceps",
    "Walking": "gait",
}
_MAXIMUM_UV, _NOISE_UV = 500, 5


@functools.cache
def example(name: str) -> Recording:
    """Return one of `EXAMPLES`."""
    if name == "loads":
        lifts = [(10 + 4 * at, 12.5 + 4 * at, 0.2 + 0.13 * at) for at in range(5)]
        return _practical([*lifts, (20, 22.5, 0.055)], 30, "five lifts")  # once it stays tense
    if name == "hold":
        return _practical([(10, 49, 0.4)], 50, "a tiring hold", fatigue=0.4, fatigue_s=60)
    return datasets.example(name)


def _practical(
    efforts: list[tuple[float, float, float]], seconds: float, task: str, **muscle: float
) -> Recording:
    """Return a rest, a maximum, and a task whose efforts are (start_s, stop_s, share of it)."""
    muscle_near_the_skin = preset("shi", fs=1000, depth_mm=10, depth_spread_mm=4, **muscle)
    emg = simulate(muscle_near_the_skin, seconds=seconds, seed=0)
    shapes = [
        np.interp(emg.times_s, [start_s, start_s + 0.3, stop_s - 0.3, stop_s], [0, share, share, 0])
        for start_s, stop_s, share in [(4, 7, 1.0), *efforts]
    ]
    uv = _MAXIMUM_UV * np.max(shapes, axis=0) * emg.data[0] / emg.envelope(rms_s=10).data[0]
    uv += np.random.default_rng(0).normal(0, _NOISE_UV, len(uv))
    parts = [Event("rest", 0, 3), Event("maximum", 3.5, 8), Event("task", 9, seconds)]
    source = f"Simulated: a rest, a maximal effort and {task}"
    return Recording(uv, 1000, ["biceps"], "µV", source=source, events=parts)
