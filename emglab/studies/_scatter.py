"""Features across segments, for the studies of variability and of sensitivity."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from emglab._core.validate import FloatArray, check_number
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.recording._internal import check_recording
from emglab.signal.features import feature_values

# A long table of rows shorter than this would be read as samples × channels.
_FEWEST_SAMPLES = 17


def as_numbers(name: str, values: float | Iterable[float], **limits: Any) -> list[float]:
    """Return one number or several as a list, each checked against the limits."""
    return [check_number(name, value, **limits) for value in listed(values) or [values]]


def listed(values: Any) -> list[Any]:
    """Return a list, which unlike a generator can be read once for each signal."""
    return list(values) if np.iterable(values) and not isinstance(values, str) else [values]


def values_by_segment(
    recording: Recording,
    features: list[str],
    segment_s: float,
    channel: str | int | None,
    fewest: int,
    **feature_settings: Any,
) -> dict[str, FloatArray]:
    """Return each feature's value in each whole segment, of which there must be `fewest`."""
    fs = check_recording(recording).fs
    length = round(check_number("segment_s", segment_s, at_least=_FEWEST_SAMPLES / fs) * fs)
    if length * fewest > recording.data.shape[1]:
        raise InputError(
            f"segment_s must be at most {recording.data.shape[1] // fewest / fs:g}, so that "
            f"{recording.seconds:g} s hold {fewest} or more segments; got {segment_s:g}.",
            "segment_s",
        )
    return feature_values(
        recording.segments(length / fs, channel), fs, features, **feature_settings
    )


def scatter(values: dict[str, FloatArray]) -> list[dict[str, Any]]:
    """Return a row for each feature, with its count, mean, SD and CoV."""
    rows = []
    for feature, column in values.items():
        count, mean, sd = count_mean_sd(column)
        row = {"feature": feature, "segments": count, "mean": mean, "sd": sd}
        rows.append(row | {"cov_percent": percent_of(sd, mean)})
    return rows


def count_mean_sd(values: FloatArray) -> tuple[int, float, float]:
    """Describe the finite values, with NaN for what too few leave undefined."""
    known = values[np.isfinite(values)]
    mean = float(known.mean()) if len(known) else math.nan
    return len(known), mean, float(known.std(ddof=1)) if len(known) > 1 else math.nan


def percent_of(part: float, whole: float) -> float:
    return 100 * part / abs(whole) if whole else math.nan


def check_columns(table: Any, *needed: str) -> None:
    """Refuse anything but a table with rows and these columns."""
    found = list(getattr(table, "columns", []))
    if missing := [name for name in needed if name not in found]:
        raise InputError(
            f"table must be a DataFrame with the columns {', '.join(needed)}; "
            f"it lacks {', '.join(missing)}.",
            "table",
        )
    if not len(table):
        raise InputError("table has no rows.", "table")
