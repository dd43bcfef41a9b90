"""Variability within and between repeated trials of one steady contraction."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from emglab._core.validate import FloatArray, Seed, check_number, warn_of_gaps
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.recording._internal import check_recording
from emglab.signal._internal import centred
from emglab.studies._scatter import (
    count_mean_sd,
    listed,
    scatter,
    values_by_segment,
)
from emglab.studies.variability._statistics import icc
from emglab.studies.variability._theory import cov_from_spectrum, mean_spectrum

if TYPE_CHECKING:
    import pandas as pd

Trials = Recording | Iterable[Recording]
_MATCHED_S = 5.0


def trial_variability(
    trials: Trials,
    features: str | Iterable[str] = ("mav", "mf"),
    *,
    segment_s: float = 1.0,
    baseline: Recording | None = None,
    **feature_settings: Any,
) -> pd.DataFrame:
    """Return each feature's CoV at baseline, within a trial and between trials.

    "within" is across the segments of each trial, pooled over the trials as a root mean square.
    "between" is across the trials' middle segments, and is left out for a single trial.

    Args:
        trials: One channel each, at the same rate, cropped to the steady contraction.
        features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`.
        segment_s: The length of each segment in seconds.
        baseline: A stationary signal like them, such as `stationary_match(trials)`. Without it the
            baseline is `theoretical_cov`, which is NaN for features that have none.
        **feature_settings: Further settings for `extract_features`, such as `mains`.

    Returns:
        A row for each `protocol` and `feature`, with the count of `segments`, their `mean`,
        `cov_percent`, and the trials' `theory_cov_percent`.

    >>> noise = Recording(np.random.default_rng(0).normal(size=10_000), fs=1000)
    >>> trial_variability([noise.crop(0, 5), noise.crop(5)], "mav").protocol.tolist()
    ['baseline', 'within', 'between']
    """
    import pandas as pd

    trials, names = _as_trials(trials), listed(features)

    def values(recording: Recording, fewest: int = 2) -> dict[str, FloatArray]:
        return values_by_segment(recording, names, segment_s, None, fewest, **feature_settings)

    within = _pool([scatter(values(trial)) for trial in trials])
    spectrum = mean_spectrum(_joined(trials), None)
    theory = {
        row["feature"]: cov_from_spectrum(spectrum, row["feature"], segment_s) for row in within
    }
    if baseline is None:
        steady = [{"feature": name, "segments": 0, "cov_percent": theory[name]} for name in theory]
    else:
        steady = scatter(values(_as_trials([trials[0], baseline], "baseline")[1]))
    protocols = {"baseline": steady, "within": within}
    if len(trials) > 1:
        middles = [values(_middle(trial, segment_s), 1) for trial in trials]
        protocols["between"] = scatter(
            {name: np.hstack([m[name] for m in middles]) for name in theory}
        )
    rows = [{"protocol": name} | row for name, own in protocols.items() for row in own]
    table = pd.DataFrame(rows, columns=["protocol", "feature", "segments", "mean", "cov_percent"])
    return table.assign(theory_cov_percent=table["feature"].map(theory))


def stationary_match(
    trials: Trials, *, seconds: float = 100.0, seed: Seed = 0, **method: Any
) -> Recording:
    """Return a stationary simulation with the trials' spectrum, found by `emglab.match`.

    It matches their middle 5 s from 20 to 300 Hz, in the wide search space; `method` changes
    that. Where the search finds no solution its best candidate is simulated, and the result's
    `notes`, otherwise empty, say how near it came.

    Args:
        trials: Recordings of one channel each, at one rate, cropped to the steady contraction.
        seconds: The simulation's length in seconds.
        seed: A whole number, which makes the random choices repeatable.
        **method: Settings for `match`.

    Returns:
        A simulated recording, with the trials' rate and unit.

    >>> from emglab import simulate
    >>> stationary_match([simulate(seconds=5)], seconds=2, generations=1, population=10).seconds
    2.0
    """
    from emglab.studies.matching import match

    check_number("seconds", seconds, above=0)
    joined = _joined(_as_trials(trials))
    start_s = max(0, (joined.seconds - _MATCHED_S) // 2)
    # A CoV depends on the whole spectrum, and the published search stops at 150 Hz.
    usual = {"method": "features", "features": (), "band_hz": (20, min(300, 0.4 * joined.fs))}
    options: dict[str, Any] = usual | {"solutions": 1, "generations": 20} | method
    result = match(joined.crop(start_s, start_s + _MATCHED_S), seed=seed, **options)
    signal = result.simulate(seconds=seconds, seed=seed)
    signal.notes = () if result.found else (result.summary,)
    return signal


def trial_icc(
    subjects: Iterable[Trials],
    features: str | Iterable[str] = ("mav", "mf"),
    *,
    segment_s: float = 1.0,
    kind: str = "agreement",
) -> pd.DataFrame:
    """Return the `icc` of each `feature` and `protocol`, from each subject's list of trials.

    "within" compares the segments of a trial, and is the mean over the trials. "between"
    compares the trials' middle segments. Only as many trials and segments count as all have.
    A segment with a gap is left out, and so is a subject who is left with too few.

    Args:
        subjects: For each subject, a list of trials as `trial_variability` takes them.
        features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`.
        segment_s: The length of each segment in seconds.
        kind: Which intraclass correlation, as for `icc`.

    Returns:
        A table of `feature`, `protocol` and `icc`.

    >>> noise = Recording(np.random.default_rng(0).normal(size=10_000), fs=1000)
    >>> people = [[noise.with_data(size * noise.data)] for size in (1, 2, 3)]
    >>> round(float(trial_icc(people, "mav").icc[0]), 1)
    1.0
    """
    import pandas as pd

    people, names = (
        [_as_trials(trials, "subjects") for trials in listed(subjects)],
        listed(features),
    )
    if len(people) < 2:
        raise InputError(f"subjects must be two or more; got {len(people)}.", "subjects")
    warn_of_gaps("subjects", *(trial.data for trials in people for trial in trials))
    within: dict[str, list[float]] = {}
    middles: dict[str, list[FloatArray]] = {}
    for same_trial in zip(*people, strict=False):
        whole = [values_by_segment(trial, names, segment_s, None, 2) for trial in same_trial]
        middle = [
            values_by_segment(_middle(t, segment_s), names, segment_s, None, 1) for t in same_trial
        ]
        for name in whole[0]:
            within.setdefault(name, []).append(_icc_within([v[name] for v in whole], kind))
            middles.setdefault(name, []).append(np.hstack([v[name] for v in middle]))
    rows = [(name, "within", float(np.mean(scores))) for name, scores in within.items()]
    rows += [
        (name, "between", _icc_of(np.transpose(m), kind))
        for name, m in middles.items()
        if len(m) > 1
    ]
    return pd.DataFrame(rows, columns=["feature", "protocol", "icc"])


def _icc_within(subjects: list[FloatArray], kind: str) -> float:
    known = [values[np.isfinite(values)] for values in subjects]
    usable = [values for values in known if len(values) > 1]
    count = min(map(len, usable), default=0)
    return _icc_of(np.array([values[:count] for values in usable], ndmin=2), kind)


def _icc_of(values: FloatArray, kind: str) -> float:
    if np.isfinite(values).all(axis=1).sum() < 2:
        raise InputError(
            "subjects must be two or more whose segments are neither flat nor cut by a gap.",
            "subjects",
        )
    return icc(values, kind)


@dataclass(frozen=True, kw_only=True)
class FatigueCheck:
    """The trend of MF in time, and the two-sided `p` of a trend that steep by chance alone.

    Attributes:
        slope_hz_per_s: How fast the mean frequency changes, in Hz each second.
        slope_percent_per_s: The same, in % of its mean.
        p: How often chance alone would give a slope this steep, from 0 to 1.

    >>> FatigueCheck(slope_hz_per_s=-1, slope_percent_per_s=-1.2, p=0.01).fatigued
    True
    """

    slope_hz_per_s: float
    slope_percent_per_s: float
    p: float

    @property
    def fatigued(self) -> bool:
        """Whether MF falls, with p under 0.05."""
        return self.slope_hz_per_s < 0 and self.p < 0.05


def fatigue_check(trials: Trials, *, segment_s: float = 1.0) -> FatigueCheck:
    """Regress MF on time, with one slope for all trials and a level for each.

    A tiring muscle is not stationary, and its trend would be counted as variability. A few
    seconds can show only a steep trend.

    Args:
        trials: Recordings of one channel each, at one rate, cropped to the steady contraction.
        segment_s: The length of each segment in seconds.

    Returns:
        The trend and its significance, as a `FatigueCheck`.

    >>> noise = Recording(np.random.default_rng(0).normal(size=10_000), fs=1000)
    >>> fatigue_check([noise]).fatigued
    False
    """
    from scipy.stats import t as student

    times_s, mfs_hz = [], []
    trials = _as_trials(trials)
    warn_of_gaps("trials", *(trial.data for trial in trials))
    for trial in trials:
        mf_hz = values_by_segment(trial, ["mf"], segment_s, None, 2)["mf"]
        if len(known := np.flatnonzero(np.isfinite(mf_hz))):
            times_s.append((known - known.mean()) * segment_s)
            mfs_hz.append(mf_hz[known])
    freedom = sum(map(len, mfs_hz)) - len(mfs_hz) - 1
    if freedom < 1:
        raise InputError(
            f"trials must hold at least 3 segments of {segment_s:g} s with a signal in them.",
            "trials",
        )
    x, y = np.hstack(times_s), np.hstack([mf_hz - mf_hz.mean() for mf_hz in mfs_hz])
    slope = float(x @ y / (x @ x))
    error = math.sqrt(((y - slope * x) ** 2).sum() / freedom / (x @ x))
    p = 2 * student.sf(abs(slope) / error, freedom) if error else float(slope == 0)
    percent = 100 * slope / np.hstack(mfs_hz).mean()
    return FatigueCheck(slope_hz_per_s=slope, slope_percent_per_s=float(percent), p=float(p))


def _as_trials(trials: Trials, name: str = "trials") -> list[Recording]:
    given = [check_recording(trial, name) for trial in listed(trials) or [trials]]
    for trial in given:
        if (len(trial.data), trial.fs, trial.unit) != (1, given[0].fs, given[0].unit):
            raise InputError(
                f"{name} must be single channels (use .pick) at {given[0].fs:g} Hz, in "
                f"{given[0].unit}; got {trial!r}.",
                name,
            )
    return given


def _middle(trial: Recording, segment_s: float) -> Recording:
    length = round(segment_s * trial.fs)
    start = (trial.data.shape[1] - length) // 2
    return trial.with_data(trial.data[:, start : start + length])


def _joined(trials: list[Recording]) -> Recording:
    """Join whole seconds, each without its offset, so that no window of a spectrum spans a seam."""
    pieces = [centred(trial.segments(min(1.0, trial.seconds))).ravel() for trial in trials]
    return trials[0].with_data(np.concatenate(pieces))


def _pool(trials: list[list[dict[str, Any]]]) -> list[dict[str, Any]]:
    """Pool each feature's squared CoVs by their degrees of freedom, as variances are pooled.

    A plain mean would be biased low: the SD of three values is 11 % too small on average.
    """
    pooled = []
    for rows in zip(*trials, strict=True):
        usable = [row for row in rows if math.isfinite(row["cov_percent"])]
        freedom = sum(row["segments"] - 1 for row in usable)
        squares = sum((row["segments"] - 1) * row["cov_percent"] ** 2 for row in usable)
        pooled.append(
            {
                "feature": rows[0]["feature"],
                "segments": sum(row["segments"] for row in rows),
                "mean": count_mean_sd(np.array([row["mean"] for row in rows]))[1],
                "cov_percent": math.sqrt(squares / freedom) if freedom else math.nan,
            }
        )
    return pooled
