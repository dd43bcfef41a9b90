"""Thresholds on the five indices: fitting them, and scoring them against labelled channels."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from emglab._core.validate import FloatArray, as_floats, check_choice, check_number
from emglab.errors import InputError
from emglab.studies.sites._array import GOOD, TENDON, ZONE
from emglab.studies.sites._indices import INDICES

if TYPE_CHECKING:
    import pandas as pd

PUBLISHED_THRESHOLDS: Mapping[str, float] = MappingProxyType(
    {"mf_hz": 70.0, "nbw": 0.9, "kur": 2.4, "bpr": 0.15, "aanap": 16.0}
)
# As Shi reports it, on the channels that the thresholds were fitted on.
PUBLISHED_ACCURACY_PCT = {"mf_hz": 75.7, "nbw": 72.9, "kur": 74.3, "bpr": 77.1, "aanap": 80.0}
# +1 where a good site lies above the threshold, −1 where it lies below.
GOOD_SIDE = {"mf_hz": -1, "nbw": -1, "kur": 1, "bpr": -1, "aanap": 1}


def published_sites() -> pd.DataFrame:
    """Return the indices of Shi 2018 (Tables 3-1 to 3-6): 10 subjects × 7 biceps channels.

    `label` is the consensus of that thesis's three experts.

    Returns:
        A table with `subject`, `label` and the columns of `site_indices`.

    >>> len(published_sites())
    70
    """
    import pandas as pd

    return pd.read_csv(Path(__file__).parents[1] / "published" / "shi2018_electrode_sites.csv")


def fit_thresholds(table: pd.DataFrame) -> dict[str, float]:
    """Return, for each index in the table, the threshold that calls most of its rows right.

    A threshold lies halfway between two values. Of equally good ones the strictest is taken, since
    accepting a bad site costs more than moving a good electrode.

    Args:
        table: Any of the columns of `site_indices`, and a `label` column of "good",
            "innervation_zone" and "tendon".

    Returns:
        Each index's threshold, by its name.

    >>> round(fit_thresholds(published_sites())["mf_hz"], 1)
    71.3
    """
    labels, columns = _read(table)
    return {name: _best_threshold(name, values, labels == GOOD) for name, values in columns.items()}


def score_thresholds(
    table: pd.DataFrame, thresholds: Mapping[str, float] = PUBLISHED_THRESHOLDS
) -> pd.DataFrame:
    """Return how well each threshold sorts a labelled table. A NaN index is never accepted.

    Args:
        table: Any of the columns of `site_indices`, and a `label` column of "good",
            "innervation_zone" and "tendon".
        thresholds: Each index's threshold, by its name; by default the published ones.

    Returns:
        A row for each index: `feature`, `threshold`, `accuracy_pct`, `wrong_among_good_pct` (bad
        sites among those accepted), the share of each label called right (`good_kept_pct`,
        `zone_caught_pct`, `tendon_caught_pct`) and the good channels' mean `silhouette`.

    >>> score_thresholds(published_sites()).accuracy_pct.round(1).tolist()
    [75.7, 72.9, 74.3, 77.1, 80.0]
    """
    import pandas as pd

    labels, columns = _read(table)
    if not isinstance(thresholds, Mapping):
        raise InputError(f"thresholds must be a dict by index; got {thresholds!r}.", "thresholds")
    for name, threshold in thresholds.items():
        check_number(check_choice("thresholds", name, INDICES), threshold)
    rows = [
        {"feature": name, "threshold": float(thresholds[name])}
        | _rates(accepts(name, values, thresholds[name]), labels)
        | {"silhouette": _silhouette(values, labels == GOOD)}
        for name, values in columns.items()
        if name in thresholds
    ]
    if not rows:
        raise InputError(f"thresholds must hold one of {', '.join(columns)}.", "thresholds")
    return pd.DataFrame(rows)


def leave_one_subject_out(table: pd.DataFrame) -> pd.DataFrame:
    """Score each index when every subject is judged by a threshold fitted on the others.

    Args:
        table: As for `score_thresholds`, with a `subject` column too.

    Returns:
        The percentages of `score_thresholds`, and the `lowest_threshold` and `highest_threshold`
        that were fitted.

    >>> len(leave_one_subject_out(published_sites()))
    5
    """
    import pandas as pd

    labels, columns = _read(table)
    if "subject" not in table or table["subject"].isna().any() or table["subject"].nunique() < 2:
        raise InputError("table must name each row's subject, and hold at least two.", "table")
    folds = [(table["subject"] == subject).to_numpy() for subject in table["subject"].unique()]
    rows = []
    for name, values in columns.items():
        accepted, fitted = np.zeros(len(labels), dtype=bool), []
        for held_out in folds:
            fitted.append(_best_threshold(name, values[~held_out], labels[~held_out] == GOOD))
            accepted[held_out] = accepts(name, values[held_out], fitted[-1])
        span = {"lowest_threshold": min(fitted), "highest_threshold": max(fitted)}
        rows.append({"feature": name} | span | _rates(accepted, labels))
    return pd.DataFrame(rows)


def accepts(name: str, values: Any, threshold: Any) -> Any:
    """Tell which values of an index lie on the good side of a threshold."""
    return GOOD_SIDE[name] * values > GOOD_SIDE[name] * threshold


def _best_threshold(name: str, values: FloatArray, good: np.ndarray) -> float:
    known = np.isfinite(values)
    levels = np.unique(values[known])
    if len(levels) < 2 or good[known].all() or not good[known].any():
        raise InputError(
            f"table must hold good and bad sites that differ in {name}, to fit a threshold on.",
            "table",
        )
    strictest_first = ((levels[:-1] + levels[1:]) / 2)[:: -GOOD_SIDE[name]]
    right = [np.sum(accepts(name, values, each) == good) for each in strictest_first]
    return float(strictest_first[np.argmax(right)])


def _rates(accepted: np.ndarray, labels: np.ndarray) -> dict[str, float]:
    def percent(cases: np.ndarray) -> float:
        return float(100 * cases.mean()) if len(cases) else np.nan

    return {
        "accuracy_pct": percent(accepted == (labels == GOOD)),
        "wrong_among_good_pct": percent(labels[accepted] != GOOD),
        "good_kept_pct": percent(accepted[labels == GOOD]),
        "zone_caught_pct": percent(~accepted[labels == ZONE]),
        "tendon_caught_pct": percent(~accepted[labels == TENDON]),
    }


def _silhouette(values: FloatArray, good: np.ndarray) -> float:
    from sklearn.metrics import silhouette_samples

    values, good = values[np.isfinite(values)], good[np.isfinite(values)]
    if good.sum() < 2 or good.all():
        return np.nan
    return float(silhouette_samples(values[:, None], good)[good].mean())


def _read(table: pd.DataFrame) -> tuple[np.ndarray, dict[str, FloatArray]]:
    """Return a table's labels, and the indices that it holds."""
    present = list(getattr(table, "columns", []))
    names = [name for name in INDICES if name in present]
    if "label" not in present or not names or not len(table):
        raise InputError(
            f"table must be a DataFrame with rows, a label column and one or more of "
            f"{', '.join(INDICES)}; got the columns {present}.",
            "table",
        )
    labels = np.array([str(label) for label in table["label"]])
    for label in sorted(set(labels.tolist())):
        check_choice("label", label, (GOOD, ZONE, TENDON))
    return labels, {name: as_floats(table[name], name) for name in names}
