"""The study of trials, repeated on the public recordings or on their labelled stand-ins."""

import re
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from emglab import datasets
from emglab._core.validate import check_choice, check_integer
from emglab.recording import Recording
from emglab.signal.features import feature_values
from emglab.studies._scatter import listed
from emglab.studies.sweep import sweep
from emglab.studies.variability._trials import fatigue_check, stationary_match, trial_variability

if TYPE_CHECKING:
    import pandas as pd

_MOVEMENTS = {"flexion": "C2", "extension": "C3"}
# The forearm amplifier stops near ±5 V.
_RAIL = 4.9
_MOST_CLIPPED, _MOST_HUM = 0.001, 0.02


def forearm_trials(
    subject: int, *, effort_percent: int = 40, movement: str = "extension"
) -> list[Recording]:
    """Return a `forearm` subject's four trials of about 3 s, on the channel highest above rest.

    Without the data they are stand-ins, and each one's `source` says so.

    Args:
        subject: The subject's number, from 1 to 10.
        effort_percent: The effort in % of the maximum: 40 or 70.
        movement: "extension" or "flexion" of the wrist.

    Returns:
        Four recordings of one channel.

    >>> len(forearm_trials(1))
    4
    """
    person = f"S{check_integer('subject', subject, at_most=10)}"
    effort = int(check_choice("effort_percent", effort_percent, (40, 70)))
    series = f"{person}_{effort}P_{_MOVEMENTS[check_choice('movement', movement, _MOVEMENTS)]}"
    rest = datasets.example("forearm", f"{person}_40P_C1_R1.csv")
    trials = [datasets.example("forearm", f"{series}_R{number}.csv") for number in range(1, 5)]
    power = np.mean([trial.data.var(axis=1) for trial in trials], axis=0)
    channel = int(np.argmax(power / rest.data.var(axis=1)))
    return [trial.pick(channel) for trial in trials]


def forearm_variability(
    features: str | Iterable[str] = ("mav", "mf"),
    *,
    subjects: Iterable[int] = range(1, 11),
    efforts_percent: Iterable[int] = (40, 70),
    movement: str = "extension",
    baseline: str = "matched",
    segment_s: float = 1.0,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> "pd.DataFrame":
    """Return `trial_variability` for each `subject` and `effort_percent` of `forearm`.

    Args:
        features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`.
        subjects: The subjects' numbers, from 1 to 10.
        efforts_percent: The efforts in % of the maximum, among 40 and 70.
        movement: "extension" or "flexion" of the wrist.
        baseline: "matched" searches for a simulation of each record, and "theory" takes no time.
        segment_s: The length of each segment in seconds.
        seed: A whole number, which makes the random choices repeatable.
        jobs: How many threads to use; one for each core by default.
        scheduler: The address of a Dask scheduler, to share the work among its computers.

    Returns:
        The table of `trial_variability`, with more columns. `fault` is "clipping" or "mains" if a
        trial has either: leave those records out. `matched` tells whether the search found a
        solution; if not, its best candidate is the baseline. `mf_slope_percent_per_s`, `fatigue_p`
        and `fatigued` are the `fatigue_check`. `source` says whose data these are, or that they are
        a stand-in.

    >>> table = forearm_variability(subjects=[1], efforts_percent=[40], baseline="theory")
    >>> table.protocol.unique().tolist()
    ['baseline', 'within', 'between']
    """
    study = _study(features, baseline, segment_s, seed, mains_hz=60)
    grid = {"subject": listed(subjects), "effort_percent": listed(efforts_percent)}
    return sweep(partial(_one_series, study, movement), grid, jobs=jobs, scheduler=scheduler)


def grid_variability(
    features: str | Iterable[str] = ("mav", "mf"),
    *,
    channels: Iterable[int] = range(12),
    baseline: str = "matched",
    segment_s: float = 1.0,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> "pd.DataFrame":
    """Return `trial_variability` for each channel of the grid's linear array, on its plateau.

    There is one trial of 19 s, so nothing is "between". There is one person, so the channels are
    not independent.

    Args:
        features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`.
        channels: Positions in the array, from 0 to 11.
        baseline: "matched" searches for a simulation of each record, and "theory" takes no time.
        segment_s: The length of each segment in seconds.
        seed: A whole number, which makes the random choices repeatable.
        jobs: How many threads to use; one for each core by default.
        scheduler: The address of a Dask scheduler, to share the work among its computers.

    Returns:
        The table of `forearm_variability`, with `channel` for subject and effort.

    >>> grid_variability(channels=[5], baseline="theory").protocol.unique().tolist()
    ['baseline', 'within']
    """
    study = _study(features, baseline, segment_s, seed, mains_hz=50)
    grid = datasets.example_grid()
    plateau = grid.linear_array().crop(*grid.steady_s)
    points = {
        "channel": [check_integer("channels", c, at_least=0, at_most=11) for c in listed(channels)]
    }
    return sweep(partial(_one_channel, study, plateau), points, jobs=jobs, scheduler=scheduler)


def _study(features: Any, baseline: str, segment_s: float, seed: int, mains_hz: float) -> Any:
    check_choice("baseline", baseline, ("matched", "theory"))
    seed = check_integer("seed", seed, at_least=0)
    return partial(_one_record, listed(features), baseline, segment_s, seed, mains_hz)


def _one_series(study: Any, movement: str, subject: int, effort_percent: int) -> "pd.DataFrame":
    trials = forearm_trials(subject, effort_percent=effort_percent, movement=movement)
    source = re.sub(r", \S+\.csv", "", trials[0].source)  # the set, without the trial's file
    return study(trials, 100 * subject + effort_percent).assign(fault=_fault(trials), source=source)


def _one_channel(study: Any, plateau: Recording, channel: int) -> "pd.DataFrame":
    return study([plateau.pick(channel)], channel).assign(source=plateau.source)


def _one_record(
    features: list[str],
    baseline: str,
    segment_s: float,
    seed: int,
    mains_hz: float,
    trials: list[Recording],
    number: int,
) -> "pd.DataFrame":
    fatigue, steady = fatigue_check(trials, segment_s=segment_s), None
    if baseline == "matched":
        # With one seed for all, like records would share the very same sampling error.
        rng = np.random.default_rng([seed, int(number)])
        steady = stationary_match(trials, seconds=100 * segment_s, seed=rng, mains_hz=mains_hz)
    table = trial_variability(
        trials, features, segment_s=segment_s, baseline=steady, mains=mains_hz
    )
    return table.assign(
        matched=steady is not None and not steady.notes,
        mf_slope_percent_per_s=fatigue.slope_percent_per_s,
        fatigue_p=fatigue.p,
        fatigued=fatigue.fatigued,
    )


def _fault(trials: list[Recording]) -> str:
    if any(np.mean(np.abs(trial.data) > _RAIL) > _MOST_CLIPPED for trial in trials):
        return "clipping"
    hum = [feature_values(trial.data, trial.fs, "pli60")["pli60"][0] for trial in trials]
    return "mains" if max(hum) > _MOST_HUM else ""
