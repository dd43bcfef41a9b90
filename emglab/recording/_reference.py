"""The level that counts as 100 % in each channel, taken from a reference contraction."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np

from emglab._core.validate import FloatArray
from emglab.errors import InputError
from emglab.recording._notes import listed
from emglab.recording._shape import check_length
from emglab.recording._sizes import RAW_ROUGHNESS
from emglab.signal._internal import greatest_means

if TYPE_CHECKING:
    from emglab.recording._recording import Recording

# Raw EMG averages to nearly nothing. A size, such as an envelope, averages to its own level.
_LEAST_MEAN_OVER_SIZE = 0.5


def reference_levels(rec: Recording, reference: Recording, window_s: float) -> FloatArray:
    """Return the reference's greatest mean for each of the recording's channels."""
    if missing := [name for name in rec.channels if name not in reference.channels]:
        raise InputError(
            f"reference has no channel named {listed(missing)}, only "
            f"{listed(reference.channels)}: channels are matched by name.",
            "reference",
        )
    if reference.unit != rec.unit:
        raise InputError(
            f"reference is in {reference.unit} and the recording in {rec.unit}: they must share "
            "a unit.",
            "reference",
        )
    check_length("window_s", window_s, reference, "reference")
    if rec.history.rectified and reference.history.rectified and _is_rms(rec) != _is_rms(reference):
        warnings.warn(
            "Of the recording and its reference, one is an RMS envelope and the other is not. An "
            "RMS is about a quarter larger for the same EMG, so make both with the same steps.",
            stacklevel=3,
        )
    rows = reference.data[[reference.channels.index(name) for name in rec.channels]]
    levels = greatest_means(rows, max(1, round(window_s * reference.fs)))
    for name, row, level in zip(rec.channels, rows, levels, strict=True):
        if np.isnan(level):
            raise InputError(
                f"reference has no {window_s:g} s without a gap in {name!r}.", "reference"
            )
        if not row[np.isfinite(row)].any():
            raise InputError(f"reference is zero throughout in {name!r}.", "reference")
        if not reference.history.rectified and _seems_raw(row, level, rec.history.rectified):
            raise InputError(
                f"reference seems to be raw EMG in {name!r}, whose mean is not its size: give "
                "reference.envelope(), made with the same steps as the recording.",
                "reference",
            )
        if level <= 0:
            raise InputError(f"reference is never above zero in {name!r}.", "reference")
    return levels


def _is_rms(rec: Recording) -> bool:
    return any("rms_s" in step.settings for step in rec.history)


def _seems_raw(row: FloatArray, level: float, size_expected: bool) -> bool:
    present = row[np.isfinite(row)]
    if level < _LEAST_MEAN_OVER_SIZE * np.abs(present).mean():
        return bool(present.max() > 0)
    # Counts swing about a large offset, which would pass for a size.
    rough = len(present) > 1 and np.diff(present).std() > RAW_ROUGHNESS * present.std()
    return bool(size_expected and rough and present.std() > 1e-9 * abs(level))
