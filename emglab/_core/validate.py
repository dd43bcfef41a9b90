"""Checks of settings and signals, so that every function refuses bad input in the same words."""

import math
import numbers
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emglab.errors import InputError

FloatArray = NDArray[np.float64]
Seed = int | np.random.Generator | None
_T = TypeVar("_T")

# An array with more rows than this, and more rows than columns, has its samples in rows.
_MOST_CHANNELS = 256


def check_number(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
    whole: bool = False,
) -> float:
    """Return `value` as a finite float within the limits, or say what is allowed."""
    if (
        isinstance(value, numbers.Real)
        and not isinstance(value, bool)
        and not (isinstance(value, int) and value.bit_length() > 1000)  # too large for a float
        and math.isfinite(number := float(value))
        and (not whole or number.is_integer())
        and (above is None or number > above)
        and (at_least is None or number >= at_least)
        and (below is None or number < below)
        and (at_most is None or number <= at_most)
    ):
        return number
    limits = {"above": above, "at least": at_least, "below": below, "at most": at_most}
    allowed = " and ".join(f"{word} {at:g}" for word, at in limits.items() if at is not None)
    kind = "a whole number" if whole else "a finite number"
    given = value.item() if isinstance(value, np.generic) else value
    raise InputError(
        f"{name} must be {kind}{', ' if allowed else ''}{allowed}; got {given!r}.", name
    )


def check_integer(name: str, value: Any, *, at_least: int = 1, at_most: int | None = None) -> int:
    """Return `value` as an int within the limits, or say what is allowed."""
    check_number(name, value, at_least=at_least, at_most=at_most, whole=True)
    return int(value)


def check_choice(name: str, value: _T, allowed: Collection[Any]) -> _T:
    """Return `value` if it is one of `allowed`, or list those."""
    if isinstance(value, np.ndarray) or value not in list(allowed):
        options = ", ".join(map(repr, allowed))
        raise InputError(f"{name} must be one of {options}; got {value!r}.", name)
    return value


def make_rng(seed: Seed) -> np.random.Generator:
    """Return a generator for a seed; a generator is handed back as it is."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(check_integer("seed", seed, at_least=0))


def check_memory(what: str, needed_bytes: float, advice: str, setting: str | None = None) -> None:
    """Refuse work that would not fit in memory, before any is taken."""
    if needed_bytes > 200e6 and needed_bytes > (free_bytes := _free_bytes()):
        raise InputError(
            f"{what} needs about {needed_bytes / 1e9:,.1f} GB of memory and "
            f"{free_bytes / 1e9:,.1f} GB is free: {advice}.",
            setting,
        )


def _free_bytes() -> float:
    import psutil

    free_bytes = psutil.virtual_memory().available
    try:  # In a container, as on Binder, the limit is far below what the host has.
        limit_bytes = int(Path("/sys/fs/cgroup/memory.max").read_text())
    except (OSError, ValueError):
        return free_bytes
    return min(free_bytes, max(0, limit_bytes - psutil.Process().memory_info().rss))


def as_floats(x: ArrayLike, name: str = "signal") -> FloatArray:
    """Return real samples as float64, so that squaring 16-bit integers cannot overflow."""
    if hasattr(x, "fs") and hasattr(x, "data"):
        raise InputError(f"{name} must be an array: pass the recording's .data.", name)
    try:
        if np.iscomplexobj(x):
            raise TypeError("its values are complex")
        if isinstance(x, np.ma.MaskedArray):
            return np.ma.filled(x.astype(np.float64), np.nan)
        return np.asarray(x, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers ({error}).", name) from None


def warn_of_gaps(name: str, *signals: FloatArray) -> None:
    """Report missing samples to the caller of a function whose result would not show them."""
    missing = sum(np.count_nonzero(~np.isfinite(signal)) for signal in signals)
    total = sum(signal.size for signal in signals)
    if 0 < missing < total:  # with nothing left, the result is NaN or an error
        warnings.warn(
            f"Gaps in {name} are left out: {missing:,} of {total:,} samples are missing.",
            stacklevel=3,
        )


def samples_in_rows(shape: tuple[int, ...]) -> bool:
    """Tell whether this is the shape of a column vector or of a long samples × channels table."""
    return len(shape) == 2 and shape[0] > shape[1] and (shape[1] == 1 or shape[0] > _MOST_CHANNELS)


def as_signal(x: ArrayLike, name: str = "signal", *, min_samples: int = 1) -> FloatArray:
    """Return one or several channels as float64 with time on the last axis.

    A column vector or a long samples × channels table is turned.
    """
    signal = as_floats(x, name)
    if signal.ndim not in (1, 2):
        raise InputError(f"{name} must be 1-D or (channels, samples); got {signal.shape}.", name)
    if samples_in_rows(signal.shape):
        signal = signal.T
    elif signal.ndim == 2 and signal.shape[0] > signal.shape[1] > 0:
        warnings.warn(
            f"{name} is read as {signal.shape[0]} channels of {signal.shape[1]} samples; "
            "transpose it if its rows are samples.",
            stacklevel=3,
        )
    if signal.shape[-1] < min_samples or signal.size == 0:
        found = signal.shape[-1] if signal.size else 0
        raise InputError(f"{name} has {found} samples and needs at least {min_samples}.", name)
    return signal


def as_channel(x: ArrayLike, name: str = "signal", *, min_samples: int = 1) -> FloatArray:
    """Return exactly one channel as a 1-D float64 array."""
    signal = as_signal(x, name, min_samples=min_samples)
    if signal.ndim == 2 and len(signal) > 1:
        raise InputError(f"{name} must be one channel; got {len(signal)}.", name)
    return signal.reshape(-1)
