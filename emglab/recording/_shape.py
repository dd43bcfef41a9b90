"""A recording's shape: which axis holds the channels, their names, and the windows that fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, as_floats, as_signal, check_number, samples_in_rows
from emglab.errors import InputError

if TYPE_CHECKING:
    from emglab.recording._recording import Recording


def channels_first(data: ArrayLike, named: int | None) -> FloatArray:
    """Return samples as (channels, samples). `named` counts the names that were given."""
    samples = as_floats(data, "data")
    if samples.ndim == 2 and samples.size and named in samples.shape:
        # The number of names settles which axis holds the channels.
        turn = len(samples) != named
    else:
        turn = samples_in_rows(samples.shape)
        if not turn or not samples.size:
            samples = np.atleast_2d(as_signal(samples, "data"))
    return np.ascontiguousarray(samples.T if turn else samples)


def channel_names(names: Sequence[str] | None, count: int) -> tuple[str, ...]:
    """Return one name for each channel, all different."""
    if names is None:
        return tuple(f"ch{row}" for row in range(count))
    if len(names) != count:
        raise InputError(f"channels has {len(names)} names for {count} channels.", "channels")
    texts = tuple(map(str, names))
    if len(set(texts)) < count:
        twice = next(name for name in texts if texts.count(name) > 1)
        raise InputError(f"channels must differ, and {twice!r} occurs twice.", "channels")
    return texts


def check_length(name: str, seconds: float, rec: Recording, role: str = "recording") -> float:
    """Return the length of a window, or say that the recording is shorter than it."""
    if check_number(name, seconds, above=0) > rec.seconds + 0.5 / rec.fs:
        raise InputError(
            f"{name} must be at most {rec.seconds:g}, the length of the {role} in seconds; "
            f"got {seconds:g}.",
            name,
        )
    return seconds
