"""Side by side: configurations, detectors and baselines."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import product
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from emglab._core.validate import FloatArray, Seed, check_integer, check_number, make_rng
from emglab.datasets import Cohort
from emglab.quality.feature_errors import ErrorBoundary
from emglab.quality.panda import Panda
from emglab.quality.svm import Svm
from emglab.studies.detection._bench import (
    CLEAN,
    Baseline,
    Bench,
    Features,
    Levels,
    conditions_of,
    listed,
    naive_segments,
)
from emglab.studies.detection._curves import KEYS, LEVELS
from emglab.studies.detection._rates import rate_table

_GRID_LEVELS = MappingProxyType({"pl": (10, 7, 5, 3), "ma": (10, 7, 5, 3), "sat": (1, 2, 5)})
_TEST_SEGMENTS = 50


def configuration_grid(
    *,
    feature_sets: Iterable[str] = ("time", "noise", "phillips"),
    baseline_sizes: Iterable[int] = (300, 600, 1000),
    bins: Iterable[int] = (5, 8, 15),
    levels: Levels = _GRID_LEVELS,
    muscles: int = 3,
    fs: float = 1000.0,
    seed: Seed = 0,
) -> pd.DataFrame:
    """Return PANDA's rates on simulated EMG for each feature set, baseline size and bin count.

    As in Phillips (2016), a muscle gives the baseline and 50 more seconds to test. Each of the
    `muscles` is a subject in the table.

    Args:
        feature_sets: Names from `FEATURE_SETS`.
        baseline_sizes: The numbers of clean seconds to learn from.
        bins: The numbers of bins to try.
        levels: For each contaminant, one level or several, in that contaminant's unit.
        muscles: How many random muscles to simulate.
        fs: The sampling rate in Hz.
        seed: A whole number, which makes the random choices repeatable.

    Returns:
        A table of the `percent` of segments flagged, for each subject and for "all", at each
        `contaminant` and `level`, and for each of `features`, `baseline_size` and `bins`.

    >>> rates = configuration_grid(baseline_sizes=[100], bins=[5], levels={"pl": 0}, muscles=1)
    >>> rates.features.unique().tolist()
    ['time', 'noise', 'phillips']
    """
    sizes = [
        check_integer("baseline_sizes", size, at_least=2)
        for size in listed("baseline_sizes", baseline_sizes)
    ]
    counts, sets = listed("bins", bins), listed("feature_sets", feature_sets)
    conditions = conditions_of(levels)
    rng, samples = make_rng(seed), round(check_number("fs", fs, above=0))
    flags: dict[tuple, list] = {}
    for _ in range(check_integer("muscles", muscles)):
        emg = naive_segments(fs, samples, max(sizes) + _TEST_SEGMENTS, rng)
        tests = emg[-_TEST_SEGMENTS:]
        bench = Bench(Cohort(segments=tests, subjects=np.zeros(len(tests)), fs=fs, mains=60), rng)
        for name in sets:
            baseline = bench.table(emg[:-_TEST_SEGMENTS], (name,))
            spoilt = np.vstack([bench.features((name,), condition) for condition in conditions])
            for size, count in product(sizes, counts):
                suspect = Panda(count).fit(baseline[:size]).predict(spoilt) < 0
                by_condition = np.split(suspect, len(conditions))
                for condition, some in zip(conditions, by_condition, strict=True):
                    flags.setdefault((name, size, count, *condition), []).append(some)
    subjects = np.repeat(np.arange(1, muscles + 1), _TEST_SEGMENTS)
    joined = {key: np.concatenate(parts) for key, parts in flags.items()}
    table = rate_table(joined, ("features", "baseline_size", "bins", *KEYS), subjects)
    table.attrs["source"] = "Simulated data: MyoSim's Phillips preset."
    return table


def compare_detectors(
    cohort: Cohort | str | None = None,
    *,
    detectors: Mapping[str, tuple[Any, Features]] | None = None,
    false_alarm_percent: float = 3.0,
    levels: Levels = LEVELS,
    baseline: Baseline = "recorded",
    seed: Seed = 0,
) -> pd.DataFrame:
    """Return the sensitivity curves of several detectors at equal false alarms.

    Each one's boundary is moved until it flags that share of the held-out clean segments. This
    compares one point of their ROC curves; it does not say what false alarms to expect in use.

    Args:
        cohort: Clean segments of several subjects: a `Cohort`, or a name for `datasets.cohort`.
        detectors: By name, a detector and its features. By default PANDA and the one-class SVM,
            each on its own features and on the other's, and PANDA's `ErrorBoundary`.
        false_alarm_percent: The share of clean segments that may be flagged, in %.
        levels: For each contaminant, one level or several, in that contaminant's unit.
        baseline: As for `sensitivity_curves`. The published comparison used "mixed".
        seed: A whole number, which makes the random choices repeatable.

    Returns:
        A table of the `percent` of segments flagged, for each subject and for "all", at each
        `contaminant` and `level`, and for each `detector`.

    >>> from emglab import datasets
    >>> cohort = datasets.cohort("simulated")
    >>> few = cohort.select(slice(0, None, 10))
    >>> compare_detectors(few, levels={"pl": 0}).detector.nunique()
    5
    """
    check_number("false_alarm_percent", false_alarm_percent, above=0, below=100)
    conditions, bench = conditions_of(levels), Bench(cohort, seed)
    flags: dict[tuple, np.ndarray] = {}
    for label, (detector, features) in (detectors or _usual_detectors()).items():
        names = listed("features", features)
        margins = bench.margins(bench.folds(detector, names, baseline), names, conditions)
        limit = _limit_for(margins[conditions.index(CLEAN)], false_alarm_percent)
        flags |= {(label, *c): row > limit for c, row in zip(conditions, margins, strict=True)}
    return bench.rates(flags, "detector")


def compare_baselines(
    cohort: Cohort | str | None = None,
    *,
    baselines: Iterable[str] = ("naive", "recorded", "matched"),
    sigmas: float = 3.0,
    levels: Levels = LEVELS,
    seed: Seed = 0,
) -> pd.DataFrame:
    """Return PANDA's sensitivity curves with each baseline that `sensitivity_curves` names.

    Args:
        cohort: Clean segments of several subjects: a `Cohort`, or a name for `datasets.cohort`.
        baselines: The names of the baselines to compare.
        sigmas: How many standard deviations above the baseline's mean the boundary lies.
        levels: For each contaminant, one level or several, in that contaminant's unit.
        seed: A whole number, which makes the random choices repeatable.

    Returns:
        A table of the `percent` of segments flagged, for each subject and for "all", at each
        `contaminant` and `level`, and for each `baseline`.

    >>> from emglab import datasets
    >>> cohort = datasets.cohort("simulated")
    >>> few = cohort.select(slice(0, None, 10))
    >>> compare_baselines(few, baselines=["recorded"], levels={"pl": 0}).baseline[0]
    'recorded'
    """
    conditions, names, bench = conditions_of(levels), ("panda",), Bench(cohort, seed)
    flags: dict[tuple, np.ndarray] = {}
    for kind in listed("baselines", baselines):
        margins = bench.margins(bench.folds(Panda(sigmas=sigmas), names, kind), names, conditions)
        flags |= {(kind, *c): row > 0 for c, row in zip(conditions, margins, strict=True)}
    return bench.rates(flags, "baseline")


def _usual_detectors() -> dict[str, tuple[Any, Features]]:
    return {
        "PANDA": (Panda(), "panda"),
        "SVM": (Svm(), "svm"),
        "PANDA on the SVM's features": (Panda(), "svm"),
        "SVM on PANDA's features": (Svm(), "panda"),
        "Error boundary": (ErrorBoundary(), "panda"),
    }


def _limit_for(clean_margins: FloatArray, percent: float) -> float:
    flagged = min(round(len(clean_margins) * percent / 100), len(clean_margins) - 1)
    return float(np.sort(clean_margins)[-1 - flagged])
