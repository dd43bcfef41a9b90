"""Which way round a table of samples lies: time along its rows, or down its columns."""

import warnings
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, as_floats, check_choice, samples_in_rows
from emglab.errors import InputError

# A long table with no more columns than this is samples × channels, unless its samples show
# otherwise. Features can be taken from far shorter rows than can be filtered.
_TOO_SHORT_FOR_A_SEGMENT = 16
_TOO_SHORT_FOR_A_CHANNEL = 128
_A_FEW_CHANNELS = 8
_SHORTEST_USUAL_SEGMENT_S = 0.05
# Neighbours in time are alike in EMG, and samples a whole segment apart are not.
_ALIKE, _UNRELATED = 0.3, 0.2
_ROWS_LOOKED_AT = 2000


class Sampled(Protocol):
    """What this package needs of a recording, which is built on top of it."""

    data: FloatArray
    fs: float
    unit: str

    def with_data(self, data: ArrayLike, fs: float | None = None) -> Self: ...


def is_recording(thing: Any) -> bool:
    """Tell whether this is a recording rather than a bare array."""
    return hasattr(thing, "with_data")


def as_rows(
    x: ArrayLike,
    name: str,
    fs: float | None = None,
    min_samples: int = 1,
    axis: int | None = None,
    most_columns: int = _TOO_SHORT_FOR_A_SEGMENT,
) -> FloatArray:
    """Return segments as (n, samples). `axis` is the axis of time, where the caller states it."""
    rows = as_floats(x, name)
    if rows.ndim not in (1, 2):
        raise InputError(f"{name} must be 1-D or (n, samples); got {rows.shape}.", name)
    turned = time_axis(rows, axis, most_columns) == 0
    if axis is None and _could_be_either(rows.shape, fs, most_columns):
        count, samples = rows.T.shape if turned else rows.shape
        warnings.warn(
            f"{name} is read as {count} {'channels' if turned else 'segments'} of {samples} "
            "samples, but could lie either way: give axis=1 if time runs along each row, or "
            "axis=0 if it runs down each column.",
            stacklevel=3 if most_columns == _TOO_SHORT_FOR_A_SEGMENT else 4,
        )
    rows = rows.T if turned else rows
    if rows.shape[-1] < min_samples:
        raise InputError(
            f"{name} has {rows.shape[-1]} samples and needs at least {min_samples}.", name
        )
    return np.atleast_2d(rows)


def like_rows(
    rows: FloatArray,
    x: ArrayLike,
    axis: int | None = None,
    most_columns: int = _TOO_SHORT_FOR_A_SEGMENT,
) -> FloatArray:
    """Give a result of `as_rows(x)` the orientation that `x` had."""
    if np.ndim(x) == 1:
        return rows[0]
    return rows.T if time_axis(x, axis, most_columns) == 0 else rows


def as_channels(
    x: ArrayLike, name: str = "signal", min_samples: int = 1, axis: int | None = None
) -> FloatArray:
    """Return channels, or segments long enough to filter, as (n, samples)."""
    return as_rows(x, name, None, min_samples, axis, _TOO_SHORT_FOR_A_CHANNEL)


def like_channels(rows: FloatArray, x: ArrayLike, axis: int | None = None) -> FloatArray:
    """Give a result of `as_channels(x)` the orientation that `x` had."""
    return like_rows(rows, x, axis, _TOO_SHORT_FOR_A_CHANNEL)


def time_axis(x: ArrayLike, axis: int | None, most_columns: int = _TOO_SHORT_FOR_A_SEGMENT) -> int:
    """Return 0 if time runs down the columns of a table, and otherwise -1."""
    shape = np.shape(x)
    if axis is not None:
        return 0 if check_choice("axis", axis, (0, 1, -1)) == 0 and len(shape) == 2 else -1
    if not samples_in_rows(shape) or shape[1] > most_columns:
        return -1
    return -1 if shape[1] >= _TOO_SHORT_FOR_A_SEGMENT and _runs_along_rows(as_floats(x)) else 0


def _could_be_either(shape: tuple[int, ...], fs: float | None, most_columns: int) -> bool:
    if len(shape) < 2 or shape[0] <= shape[1] or shape[1] <= 1:
        return False
    if not samples_in_rows(shape):
        return shape[1] <= _A_FEW_CHANNELS
    if shape[1] > most_columns:
        return fs is not None and shape[1] < _SHORTEST_USUAL_SEGMENT_S * fs
    # At an armband's low rate, even a dozen samples make a usual segment.
    usual_segment = fs is not None and shape[1] >= _SHORTEST_USUAL_SEGMENT_S * fs
    return shape[1] >= _TOO_SHORT_FOR_A_SEGMENT or (shape[1] > _A_FEW_CHANNELS and usual_segment)


def _runs_along_rows(table: FloatArray) -> bool:
    """Tell whether each sample resembles the next in its row, and not the one below it."""
    part = table[:_ROWS_LOOKED_AT]
    part = part[np.isfinite(part).all(axis=1)]
    if len(part) < 2:
        return False
    part = part - part.mean(axis=0)
    power = np.mean(part**2)
    along, down = np.mean(part[:, 1:] * part[:, :-1]), np.mean(part[1:] * part[:-1])
    return bool(along > _ALIKE * power and abs(down) < _UNRELATED * power)
