"""A test of Shi's (2018) explanation: does changing recruitment shake MAV and leave MF alone?"""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from emglab._core.validate import check_choice, check_integer, check_number
from emglab.simulation import Effort, Settings, Simulation, preset
from emglab.studies._scatter import as_numbers, listed, scatter, values_by_segment
from emglab.studies.sweep import sweep

if TYPE_CHECKING:
    import pandas as pd

# An effort or a threshold forgets its past in about this time.
_WANDER_S = 2.0


def recruitment_variability(
    settings: str | Settings = "shi",
    features: str | Iterable[str] = ("mav", "mf"),
    *,
    cause: str = "effort",
    wander: float | Iterable[float] = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5),
    effort: float = 0.25,
    seconds: float = 60.0,
    segment_s: float = 1.0,
    seeds: int | Iterable[int] = range(5),
    jobs: int | None = None,
    scheduler: str | None = None,
) -> "pd.DataFrame":
    """Return each feature's CoV while the set of active units changes during a contraction.

    Args:
        settings: The muscle. A `size_ratio` above 1 makes the late units the large ones.
        features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`.
        cause: "effort": the drive wanders, and units join and leave in order of size. "rotation":
            the drive is steady, and units take turns as their thresholds wander.
        wander: How far, as the SD of the logarithm of the effort or of each threshold: 0.1 is about
            10 %. With 0 nothing changes.
        effort: The contraction's level, from 0 to 1.
        seconds: The length of each contraction in seconds.
        segment_s: The length of each segment in seconds.
        seeds: Whole numbers, each of which draws a random muscle.
        jobs: How many threads to use; one for each core by default.
        scheduler: The address of a Dask scheduler, to share the work among its computers.

    Returns:
        A row for each `wander`, `seed` and `feature`, with the count of `segments`, their `mean`,
        `sd` and `cov_percent`, and `effort_cov_percent`, the CoV of the drive in those segments.

    >>> table = recruitment_variability(features="mav", wander=[0, 0.5], seconds=10, seeds=0)
    >>> bool(table.cov_percent[0] < table.cov_percent[1])
    True
    """
    check_choice("cause", cause, ("effort", "rotation"))
    hold = Effort.hold(check_number("effort", effort, above=0, at_most=1))
    muscle = (settings if isinstance(settings, Settings) else preset(settings)).replace(effort=hold)
    grid: dict[str, list[Any]] = {
        "wander": as_numbers("wander", wander, at_least=0, at_most=2),
        "seed": [check_integer("seeds", seed, at_least=0) for seed in listed(seeds)],
    }
    seconds = check_number("seconds", seconds, above=0)
    run = partial(_one_contraction, muscle, listed(features), cause, seconds, segment_s)
    return sweep(run, grid, jobs=jobs, scheduler=scheduler)


def _one_contraction(
    settings: Settings,
    features: list[str],
    cause: str,
    seconds: float,
    segment_s: float,
    wander: float,
    seed: int,
) -> "pd.DataFrame":
    import pandas as pd

    assert settings.effort is not None
    if cause == "effort":
        effort = _wandering_effort(settings.effort.levels[0], wander, seconds, seed)
        changed = settings.replace(effort=effort)
    else:
        effort, changed = settings.effort, settings.replace(swap=wander, swap_s=_WANDER_S)
    recording = Simulation(changed, seconds=seconds, seed=seed).recording
    rows = scatter(values_by_segment(recording, features, segment_s, None, 2))
    drive = recording.with_data(effort.at(recording.times_s)).segments(segment_s).mean(axis=1)
    return pd.DataFrame(rows).assign(effort_cov_percent=100 * drive.std(ddof=1) / drive.mean())


def _wandering_effort(level: float, wander: float, seconds: float, seed: int) -> Effort:
    times_s = np.arange(0, seconds + _WANDER_S, _WANDER_S)
    # Straight lines between random points have two thirds of the points' variance.
    logs = np.random.default_rng([seed, 0, 2]).normal(0, wander * np.sqrt(1.5), len(times_s))
    return Effort(times_s=tuple(times_s), levels=tuple(np.minimum(level * np.exp(logs), 1)))
