"""How hard the muscle is driven, over time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, as_channel, as_floats, check_number
from emglab.errors import InputError

_TRACE_KNOTS_PER_S = 50


@dataclass(frozen=True, kw_only=True, repr=False)
class Effort:
    """The drive to the muscle, from 0 (rest) to 1 (maximal), as straight lines between points.

    The first level holds before the first time and the last level after the last, unless
    `repeat_s` makes the profile start again. Given as the setting `force`, the same profile is
    a force to keep up, as a fraction of the fresh muscle's maximum.

    Args:
        times_s: The times of the points in seconds, in rising order.
        levels: The level at each, from 0 to 1.
        repeat_s: The period in seconds, if the profile repeats.

    >>> Effort.ramp(0, 0.8, seconds=4).at([0, 1, 10])
    array([0. , 0.2, 0.8])
    """

    times_s: tuple[float, ...]
    levels: tuple[float, ...]
    repeat_s: float | None = None

    def __post_init__(self) -> None:
        times_s, levels = as_channel(self.times_s, "times_s"), as_channel(self.levels, "levels")
        if len(times_s) != len(levels):
            raise InputError(f"levels has {len(levels)} values for {len(times_s)} times.", "levels")
        if not (np.isfinite(times_s).all() and (np.diff(times_s) > 0).all()):
            raise InputError("times_s must be finite and rise from each to the next.", "times_s")
        for extreme in (levels.min(), levels.max()):
            check_number("effort", extreme, at_least=0, at_most=1)
        if self.repeat_s is not None:
            repeat_s = check_number("repeat_s", self.repeat_s, above=0, at_least=times_s[-1])
            object.__setattr__(self, "repeat_s", repeat_s)
        object.__setattr__(self, "times_s", tuple(times_s.tolist()))
        object.__setattr__(self, "levels", tuple(levels.tolist()))

    @classmethod
    def hold(cls, level: float) -> Effort:
        """Keep one level throughout.

        Args:
            level: From 0 (rest) to 1 (maximal).

        Returns:
            The steady profile.

        >>> Effort.hold(0.4).at([0, 60])
        array([0.4, 0.4])
        """
        return cls(times_s=(0.0,), levels=(level,))

    @classmethod
    def ramp(cls, start: float = 0.0, stop: float = 1.0, *, seconds: float) -> Effort:
        """Go evenly from one level to another, and stay there.

        Args:
            start: The level at time 0, from 0 to 1.
            stop: The last level.
            seconds: How long the ramp takes.

        Returns:
            The profile.

        >>> Effort.ramp(0, 1, seconds=10).at([5, 20])
        array([0.5, 1. ])
        """
        return cls(times_s=(0.0, check_number("seconds", seconds, above=0)), levels=(start, stop))

    @classmethod
    def bursts(
        cls, level: float = 0.5, *, on_s: float = 1.0, off_s: float = 1.0, rise_s: float = 0.05
    ) -> Effort:
        """Rest and contract in turn, starting with a rest.

        Args:
            level: The height of each burst, from 0 to 1.
            on_s: The length of a burst in seconds, with its rise and its fall.
            off_s: The length of a rest in seconds.
            rise_s: How long the rise takes, and the fall, in seconds.

        Returns:
            A profile that repeats for ever.

        >>> Effort.bursts(0.6).at([0.5, 1.5, 2.5])
        array([0. , 0.6, 0. ])
        """
        period_s = check_number("off_s", off_s, above=0) + check_number("on_s", on_s, above=0)
        check_number("rise_s", rise_s, above=0, below=on_s / 2)
        times_s = (off_s, off_s + rise_s, period_s - rise_s, period_s)
        return cls(times_s=times_s, levels=(0.0, level, level, 0.0), repeat_s=period_s)

    @classmethod
    def from_trace(cls, levels: ArrayLike, fs: float) -> Effort:
        """Follow a sampled trace, such as force as a fraction of the maximum.

        A fast trace is averaged down to about 50 points a second. Values up to 0.05 outside
        0 to 1 are taken for sensor noise and clipped.

        Args:
            levels: The samples, from 0 to 1.
            fs: Their rate in Hz.

        Returns:
            A profile through those samples.

        >>> Effort.from_trace([0, 0.2, 0.6], fs=1).at([1.5])
        array([0.4])
        """
        trace = as_channel(levels, "levels")
        step = max(1, int(check_number("fs", fs, above=0) / _TRACE_KNOTS_PER_S))
        starts = np.arange(0, len(trace), step)
        counts = np.diff(starts, append=len(trace))
        means = np.add.reduceat(trace, starts) / counts
        for extreme in (means.min(), means.max()):
            if not -0.05 <= extreme <= 1.05:
                raise InputError(
                    f"levels must be fractions of the maximum, from 0 to 1; got {extreme:g}.",
                    "levels",
                )
        times_s = (starts + (counts - 1) / 2) / fs
        return cls(times_s=tuple(times_s), levels=tuple(means.clip(0, 1)))

    def at(self, times_s: ArrayLike) -> FloatArray:
        """Read the profile.

        Args:
            times_s: Any times in seconds.

        Returns:
            The level at each, from 0 to 1.

        >>> Effort(times_s=(0, 2, 4), levels=(0, 1, 0)).at([1, 2])
        array([0.5, 1. ])
        """
        when = as_floats(times_s, "times_s")
        if self.repeat_s is not None:
            when = np.maximum(when, 0) % self.repeat_s
        return np.interp(when, self.times_s, self.levels)

    def __repr__(self) -> str:
        if len(self.levels) > 8:
            return f"<Effort: {len(self.levels)} points over {self.times_s[-1]:g} s>"
        return f"Effort(times_s={self.times_s}, levels={self.levels}, repeat_s={self.repeat_s})"
