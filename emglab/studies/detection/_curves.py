"""How often one detector is wrong: rates, sensitivity against level, and the ROC."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from emglab._core.validate import Seed, check_number
from emglab.datasets import Cohort
from emglab.quality.panda import Panda
from emglab.signal.contaminants import CONTAMINANTS
from emglab.studies._scatter import check_columns
from emglab.studies.detection._bench import (
    Baseline,
    Bench,
    Condition,
    Features,
    Levels,
    conditions_of,
    listed,
)
from emglab.studies.detection._rates import ALL

_SNRS_DB = (20, 16, 13, 11, 9, 7, 5, 3, 0)
#: The five published contaminants, and the levels of their curves from mild to severe.
LEVELS: Mapping[str, tuple[float, ...]] = MappingProxyType(
    {
        "pl": _SNRS_DB,
        "ma": _SNRS_DB,
        "sat": (0.5, 1, 2, 3, 4, 5, 7, 10),
        "pl+ma": _SNRS_DB,
        "pl+ma+sat": _SNRS_DB,
    }
)
# Mild enough that settings differ.
_ROC_LEVELS = MappingProxyType({"pl": 13, "ma": 13, "sat": 2, "pl+ma": 13, "pl+ma+sat": 13})
_ROC_BINS = (*range(2, 11), 15, 20)
_ROC_SIGMAS = (1, 1.5, 2, 2.5, 2.75, 3, 3.25, 3.5, 3.75, 4, 4.5)
KEYS = Condition._fields
_MEASURES = ("segments", "flagged", "percent", "low", "high")


def sensitivity_curves(
    cohort: Cohort | str | None = None,
    *,
    detector: Any = None,
    features: Features = "panda",
    levels: Levels = LEVELS,
    baseline: Baseline = "recorded",
    baseline_size: int | None = None,
    seed: Seed = 0,
) -> pd.DataFrame:
    """Return how often a detector flags each subject's segments, clean and at each level.

    Args:
        cohort: Clean segments of several subjects: a `Cohort`, or a name for `datasets.cohort`.
        detector: Any scikit-learn outlier detector; `Panda()` by default. It is not changed.
        features: As for `extract_features`.
        levels: For each contaminant, one level or several, in that contaminant's unit.
        baseline: What the detector is fitted on. "recorded": the other subjects. "mixed": nine
            tenths of everybody's segments, in turn. "naive": Phillips's simulated muscle.
            "matched": simulations matched to the other subjects. Or another `Cohort`.
        baseline_size: Use at most this many baseline segments, drawn at random.
        seed: Fixes the contaminants and the draws.

    Returns:
        A table of the `percent` of segments flagged, for each subject and for "all", at each
        `contaminant` and `level`.

    >>> rates = sensitivity_curves("simulated", levels={"sat": 5})
    >>> rates.query("subject == 'all'")[["contaminant", "segments", "percent"]].round(-1)
       contaminant  segments  percent
    10       clean       800      0.0
    21         sat       800    100.0
    """
    conditions, names = conditions_of(levels), listed("features", features)
    bench = Bench(cohort, seed)
    folds = bench.folds(Panda() if detector is None else detector, names, baseline, baseline_size)
    flags = bench.margins(folds, names, conditions) > 0
    return bench.rates(dict(zip(conditions, flags, strict=True)))


def corner_points(rates: pd.DataFrame, *, percent: float = 97.0) -> pd.DataFrame:
    """Return each curve's corner: the mildest level from which enough segments are found.

    There is a corner for each subject and for "all". It is NaN where even the severest level falls
    short.

    Args:
        rates: The table of any detection study.
        percent: The share of segments that must be found, in %.

    Returns:
        A row for each curve, with the corner's `level` and its `unit`.

    >>> from emglab import datasets
    >>> cohort = datasets.cohort("simulated")
    >>> few = cohort.select(slice(0, None, 10))
    >>> corner_points(sensitivity_curves(few, levels={"sat": [5, 10]})).unit[0]
    '%'
    """
    check_number("percent", percent, above=0, at_most=100)
    spoilt = rates[rates.contaminant != "clean"]
    curve = [column for column in rates if column not in ("level", *_MEASURES)]
    about = [CONTAMINANTS[name] for name in spoilt.contaminant]
    spoilt = spoilt.assign(
        unit=[each.unit for each in about],
        mildness=spoilt.level * [np.sign(each.mild - each.severe) for each in about],
        curve=spoilt.groupby(curve, sort=False).ngroup(),
        enough=spoilt.percent >= percent,
    ).sort_values(["curve", "mildness"])
    unbroken = spoilt.groupby("curve").enough.cummin()
    corners = spoilt.assign(level=spoilt.level.where(unbroken)).groupby("curve").last()
    return corners[[*curve, "level", "unit"]].reset_index(drop=True)


def roc(
    cohort: Cohort | str | None = None,
    *,
    bins: Iterable[int] = _ROC_BINS,
    sigmas: Iterable[float] = _ROC_SIGMAS,
    features: Features = "panda",
    levels: Levels = _ROC_LEVELS,
    seed: Seed = 0,
) -> pd.DataFrame:
    """Return PANDA's rates for each number of bins and each multiplier, one subject left out.

    Plot a contaminant's rate against the "clean" rate to see the ROC curves.

    Args:
        cohort: Clean segments of several subjects: a `Cohort`, or a name for `datasets.cohort`.
        bins: The numbers of bins to try.
        sigmas: The boundaries to try, in standard deviations above the baseline's mean.
        features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`.
        levels: For each contaminant, one level or several, in that contaminant's unit.
        seed: A whole number, which makes the random choices repeatable.

    Returns:
        A table of the `percent` of segments flagged, for each subject and for "all", at each
        `contaminant` and `level`, and for each of `bins` and `sigmas`.

    >>> from emglab import datasets
    >>> cohort = datasets.cohort("simulated")
    >>> few = cohort.select(slice(0, None, 10))
    >>> roc(few, bins=[5], sigmas=[1, 3], levels={"pl": 0}).sigmas.unique().tolist()
    [1, 3]
    """
    conditions, names = conditions_of(levels), listed("features", features)
    bench = Bench(cohort, seed)
    multipliers, flags = listed("sigmas", sigmas), {}
    for count in listed("bins", bins):
        # With the boundary at the baseline's mean, another multiplier only shifts the margins.
        folds = bench.folds(Panda(count, sigmas=0), names, "recorded")
        margins = bench.margins(folds, names, conditions)
        shift = np.empty(margins.shape[1])
        for multiplier in multipliers:
            for panda, _, rows in folds:
                shift[rows] = panda.boundary_at(multiplier) - panda.boundary_
            for condition, flagged in zip(conditions, margins > shift, strict=True):
                flags[count, multiplier, *condition] = flagged
    return bench.rates(flags, "bins", "sigmas")


def best_settings(rates: pd.DataFrame) -> pd.DataFrame:
    """Return, for each contaminant of `roc`, the point nearest to no false alarms and all found.

    These are chosen on the data that they are scored on, so they flatter a little.

    Args:
        rates: The table of `roc`.

    Returns:
        A row for each contaminant and level: `bins`, `sigmas`, and the % of `false_alarms` and
        `found`.

    >>> from emglab import datasets
    >>> cohort = datasets.cohort("simulated")
    >>> few = cohort.select(slice(0, None, 10))
    >>> len(best_settings(roc(few, bins=[5], sigmas=[1, 3], levels={"pl": 0})))
    1
    """
    check_columns(rates, *KEYS, "subject", "bins", "sigmas", "percent")
    pooled = rates[rates.subject == ALL]
    clean = pooled.contaminant == "clean"
    false_alarms = pooled[clean].set_index(["bins", "sigmas"]).percent.rename("false_alarms")
    points = pooled[~clean].join(false_alarms, on=["bins", "sigmas"])
    points["distance"] = np.hypot(points.false_alarms, 100 - points.percent)
    best = points.loc[points.groupby(list(KEYS), sort=False).distance.idxmin()]
    best = best.rename(columns={"percent": "found"}).reset_index(drop=True)
    return best[[*KEYS, "bins", "sigmas", "false_alarms", "found"]]
