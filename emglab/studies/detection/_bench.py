"""The test bench that every study shares: spoil the segments, fit without each subject, score."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import clone

from emglab import datasets
from emglab._core.validate import (
    FloatArray,
    Seed,
    check_choice,
    check_integer,
    check_number,
    make_rng,
)
from emglab.datasets import Cohort
from emglab.datasets._internal import usable_cohort
from emglab.errors import InputError
from emglab.signal.contaminants import CONTAMINANTS, contaminate
from emglab.signal.features import feature_values
from emglab.studies.detection._rates import rate_table

BASELINES = ("recorded", "mixed", "naive", "matched")
_NAIVE_SEGMENTS = 1000
_MIXED_FOLDS = 10

Features = str | Iterable[str]
Levels = Mapping[str, float | Iterable[float]]
Baseline = str | Cohort


class Condition(NamedTuple):
    """What is done to the test segments."""

    contaminant: str
    level: float


CLEAN = Condition("clean", np.nan)


class Fold(NamedTuple):
    """A detector, the features that it was fitted on, and the rows that it is to judge."""

    detector: Any
    baseline: FloatArray
    rows: NDArray[np.intp]


def conditions_of(levels: Levels) -> list[Condition]:
    """Return the clean condition, then each contaminant at each of its levels."""
    if not isinstance(levels, Mapping):
        raise InputError(f"levels must be like {{'pl': [10, 5]}}; got {levels!r}.", "levels")
    spoilt = [
        Condition(check_choice("contaminant", name, CONTAMINANTS), check_number("level", level))
        for name, some in levels.items()
        for level in listed("levels", some)
    ]
    return [CLEAN, *spoilt]


def listed(name: str, values: Any) -> tuple[Any, ...]:
    """Return one value or several as a tuple, which can be a cache's key."""
    several = isinstance(values, Iterable) and not isinstance(values, str)
    if not (found := tuple(dict.fromkeys(values)) if several else (values,)):
        raise InputError(f"{name} must hold at least one value; got {values!r}.", name)
    return found


def naive_segments(fs: float, samples: int, count: int, seed: Seed) -> FloatArray:
    """Return segments of Phillips's simulated muscle, which was made without seeing any data."""
    from emglab.simulation import preset, simulate

    emg = simulate(preset("phillips", fs=fs), seconds=(count * samples + 1) / fs, seed=seed)
    return emg.data[0, : count * samples].reshape(count, samples)


class Bench:
    """A cohort, with its features under each condition kept once they are worked out.

    Whatever else is asked for, one seed gives a subject the same contaminants.
    """

    def __init__(self, cohort: Cohort | str | None = None, seed: Seed = 0) -> None:
        self.cohort = usable_cohort(cohort)
        self.seed = int(make_rng(seed).integers(2**31))
        subjects = self.cohort.subjects
        self.rows = {
            name: np.flatnonzero(subjects == name) for name in np.unique(subjects).tolist()
        }
        self.features = functools.lru_cache(256)(self._features)
        self._source = functools.cache(datasets.example)
        self._features_elsewhere = functools.lru_cache(16)(self._measure_elsewhere)

    def measure(self, segments: FloatArray, names: tuple[str, ...]) -> dict[str, FloatArray]:
        """Return the features of any segments at the cohort's rate and mains frequency."""
        return feature_values(segments, self.cohort.fs, names, mains=self.cohort.mains)

    def table(self, segments: FloatArray, names: tuple[str, ...]) -> FloatArray:
        """Return the same as an array, (n, M)."""
        return np.column_stack(list(self.measure(segments, names).values()))

    def segments(self, subject: Any, condition: Condition) -> FloatArray:
        """Return one subject's segments under a condition."""
        cohort, rows = self.cohort, self.rows[subject]
        if condition is CLEAN:
            return cohort.segments[rows]
        name, level = condition
        source = self._source(name) if CONTAMINANTS[name].needs_source else None
        rng = np.random.default_rng([self.seed, rows[0]])
        clean = cohort.segments[rows]
        return contaminate(
            clean, cohort.fs, name, level, mains=cohort.mains, source=source, seed=rng
        )

    def all_segments(self, condition: Condition) -> FloatArray:
        """Return every segment under a condition, in the cohort's order."""
        segments = np.empty_like(self.cohort.segments)
        for subject, rows in self.rows.items():
            segments[rows] = self.segments(subject, condition)
        return segments

    def baseline(
        self, kind: Baseline, subject: Any, names: tuple[str, ...], size: int | None = None
    ) -> FloatArray:
        """Return the features of a baseline that holds nothing of this subject."""
        if kind == "recorded":
            return self._some(self.without(subject, self.features(names, CLEAN)), size)
        table = self._features_elsewhere(kind, names)
        if kind == "matched":
            self._need_others()
            table = table[self._matched.subjects != subject]
        return self._some(table, size)

    def without(self, subject: Any, values: FloatArray) -> FloatArray:
        """Return the rows that belong to the other subjects."""
        self._need_others()
        return np.delete(values, self.rows[subject], axis=0)

    def folds(
        self, detector: Any, names: tuple[str, ...], kind: Baseline, size: int | None = None
    ) -> list[Fold]:
        """Fit copies of a detector, so that each segment has one that has never seen it."""
        if not hasattr(detector, "decision_function") or isinstance(detector, type):
            raise InputError(
                f"detector must be an outlier detector, such as Panda(); got {detector!r}.",
                "detector",
            )
        clean = self.features(names, CLEAN)
        if isinstance(kind, Cohort) or check_choice("baseline", kind, BASELINES) == "naive":
            splits = [(self.baseline(kind, None, names, size), np.arange(len(clean)))]
        elif kind == "mixed":
            order = np.random.default_rng(self.seed).permutation(len(clean))
            parts = np.array_split(order, min(_MIXED_FOLDS, len(clean)))
            splits = [(self._some(np.delete(clean, rows, 0), size), rows) for rows in parts]
        else:
            splits = [(self.baseline(kind, s, names, size), rows) for s, rows in self.rows.items()]
        return [Fold(clone(detector).fit(table), table, rows) for table, rows in splits]

    def margins(
        self, folds: list[Fold], names: tuple[str, ...], conditions: list[Condition]
    ) -> FloatArray:
        """Return how far each segment is past its boundary, (conditions, n). Above 0 is suspect."""
        features = np.array([self.features(names, condition) for condition in conditions])
        margins = np.empty(features.shape[:2])
        for detector, _, rows in folds:
            inside = detector.decision_function(features[:, rows].reshape(-1, features.shape[2]))
            margins[:, rows] = -inside.reshape(len(conditions), -1)
        return margins

    def rates(self, flags: Mapping[Any, NDArray[np.bool_]], *keys: str) -> pd.DataFrame:
        """Return the table of a study. Each key of `flags` is a condition after any `keys`."""
        table = rate_table(flags, (*keys, *Condition._fields), self.cohort.subjects)
        table.attrs["source"] = self.cohort.label
        return table

    def _features(self, names: tuple[str, ...], condition: Condition) -> FloatArray:
        return self.table(self.all_segments(condition), names)

    def _some(self, table: FloatArray, size: int | None) -> FloatArray:
        """Draw `size` rows. A larger draw holds the smaller, so that a slider only adds rows."""
        if size is None or check_integer("baseline_size", size, at_least=2) >= len(table):
            return table
        return table[np.sort(np.random.default_rng(self.seed).permutation(len(table))[: int(size)])]

    def _need_others(self) -> None:
        if len(self.rows) < 2:
            raise InputError("cohort must have at least 2 subjects, to leave one out.", "cohort")

    @functools.cached_property
    def _naive(self) -> FloatArray:
        samples = self.cohort.segments.shape[1]
        return naive_segments(self.cohort.fs, samples, _NAIVE_SEGMENTS, self.seed)

    @functools.cached_property
    def _matched(self) -> Cohort:
        from emglab.studies.matched_baseline import matched_baseline

        return matched_baseline(self.cohort, seed=self.seed)

    def _measure_elsewhere(self, kind: Baseline, names: tuple[str, ...]) -> FloatArray:
        if not isinstance(kind, Cohort):
            return self.table(self._naive if kind == "naive" else self._matched.segments, names)
        fs, samples = self.cohort.fs, self.cohort.segments.shape[1]
        if (kind.fs, kind.segments.shape[1]) != (fs, samples):
            raise InputError(
                f"baseline must have segments of {samples} samples at {fs:g} Hz, like the "
                f"cohort; got {kind.segments.shape[1]} at {kind.fs:g} Hz.",
                "baseline",
            )
        return Bench(kind).features(names, CLEAN)
