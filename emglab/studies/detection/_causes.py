"""Not only whether a segment is spoilt, but by what."""

from __future__ import annotations

from types import MappingProxyType

import numpy as np
import pandas as pd

from emglab._core.validate import FloatArray, Seed, check_choice, check_number
from emglab.datasets import Cohort
from emglab.quality import checks
from emglab.quality.feature_errors import ErrorBoundary
from emglab.signal.features import FEATURE_SETS
from emglab.studies.detection._bench import CLEAN, Bench, Levels, conditions_of

_CAUSE_OF = {"pl": "mains", "ma": "motion", "sat": "clipping"}
_NAMING_LEVELS = MappingProxyType({"pl": 3, "ma": 3, "sat": 5, "pl+ma": 3})
_CHECK_LEVELS = MappingProxyType({"pl": 3, "ma": 3, "sat": 5, "quantisation": 4, "ecg": 0})


def name_contaminants(
    cohort: Cohort | str | None = None, *, levels: Levels = _NAMING_LEVELS, seed: Seed = 0
) -> pd.DataFrame:
    """Return how often PANDA's errors per feature name each cause, with one subject left out.

    The column `named` holds "mains", "motion", "clipping" or "other", and "exactly" for the
    segments that got all of their true causes and no other. See `ErrorBoundary.causes`.

    Args:
        cohort: Clean segments of several subjects: a `Cohort`, or a name for `datasets.cohort`.
        levels: For each contaminant, one level or several, in that contaminant's unit.
        seed: A whole number, which makes the random choices repeatable.

    Returns:
        A table of the `percent` of segments flagged, for each subject and for "all", at each
        `contaminant` and `level`, and for each cause `named`.

    >>> from emglab import datasets
    >>> cohort = datasets.cohort("simulated")
    >>> few = cohort.select(slice(0, None, 10))
    >>> "mains" in set(name_contaminants(few, levels={"pl": 0}).named)
    True
    """
    conditions, bench = conditions_of(levels), Bench(cohort, seed)
    for name, _ in conditions[1:]:
        check_choice("contaminant", name, (*_CAUSE_OF, "pl+ma", "pl+ma+sat"))
    names = FEATURE_SETS["panda"]
    causes = np.empty((len(conditions), len(bench.cohort.subjects)), dtype=object)
    for subject, rows in bench.rows.items():
        baseline = pd.DataFrame(bench.baseline("recorded", subject, names), columns=names)
        detector = ErrorBoundary().fit(baseline)
        tests = np.vstack([bench.features(names, condition)[rows] for condition in conditions])
        found = [set(some) for some in detector.causes(pd.DataFrame(tests, columns=names))]
        causes[:, rows] = np.array(found).reshape(len(conditions), -1)
    flags = {}
    for condition, named in zip(conditions, causes, strict=True):
        parts = [] if condition is CLEAN else condition.contaminant.split("+")
        truth = {_CAUSE_OF[part] for part in parts}
        for cause in (*_CAUSE_OF.values(), "other"):
            flags[cause, *condition] = np.array([cause in some for some in named])
        flags["exactly", *condition] = np.array([some == truth for some in named])
    return bench.rates(flags, "named")


def single_source_checks(
    cohort: Cohort | str | None = None,
    *,
    levels: Levels = _CHECK_LEVELS,
    false_alarm_percent: float = 1.0,
    seed: Seed = 0,
) -> pd.DataFrame:
    """Return how often each of `emglab.quality.checks` fires on each contaminant.

    A check's limit is the value that `false_alarm_percent` of the other subjects' clean segments
    go beyond. The ECG is `datasets.example("ecg")`.

    Args:
        cohort: Clean segments of several subjects: a `Cohort`, or a name for `datasets.cohort`.
        levels: For each contaminant, one level or several, in that contaminant's unit.
        false_alarm_percent: The share of clean segments that may be flagged, in %.
        seed: A whole number, which makes the random choices repeatable.

    Returns:
        A table of the `percent` of segments flagged, for each subject and for "all", at each
        `contaminant` and `level`, and for each `check`.

    >>> from emglab import datasets
    >>> cohort = datasets.cohort("simulated")
    >>> few = cohort.select(slice(0, None, 10))
    >>> "check" in single_source_checks(few, levels={"pl": 0})
    True
    """
    check_number("false_alarm_percent", false_alarm_percent, above=0, below=100)
    conditions, bench = conditions_of(levels), Bench(cohort, seed)
    badness = [_badness(bench.all_segments(condition), bench.cohort) for condition in conditions]
    flags: dict[tuple, np.ndarray] = {}
    for check, clean in badness[0].items():
        limits = np.empty(len(clean))
        for subject, rows in bench.rows.items():
            others = bench.without(subject, clean)
            limits[rows] = np.nanpercentile(others, 100 - false_alarm_percent, method="higher")
        flags |= {(check, *c): b[check] > limits for c, b in zip(conditions, badness, strict=True)}
    return bench.rates(flags, "check")


def _badness(segments: FloatArray, cohort: Cohort) -> dict[str, FloatArray]:
    """Return each check's value, with the sign that makes higher worse."""
    return {
        "mains SNR": -checks.mains_snr_db(segments, cohort.fs, mains=cohort.mains),
        "motion ratio": checks.motion_ratio(segments, cohort.fs),
        "ADC clipping": checks.adc_clipping(segments),
        "normality": -checks.normality(segments),
        # Far above this, the smallest step is rounding in the arithmetic and not the converter's.
        "SQNR": -np.minimum(checks.sqnr_db(segments), 80),
        "ECG SNR": -checks.ecg_snr_db(segments, cohort.fs),
    }
