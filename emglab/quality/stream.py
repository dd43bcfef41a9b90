"""Check a recording while it is being made."""

from __future__ import annotations

from collections.abc import Sequence, Sized
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, as_floats, check_integer, check_number
from emglab.errors import InputError
from emglab.quality._render import table as _table
from emglab.quality._seconds.judge import NEIGHBOURS, Context, judge
from emglab.quality._seconds.measure import LOWEST_FS, Measures, join, measure_seconds
from emglab.quality.checker import Checker
from emglab.quality.report import Report, _report, _settings
from emglab.recording._internal import channel_names

__all__ = ["Stream"]


class Stream:
    """Takes samples in chunks of any size, and gives each second's verdict as it completes.

    A live verdict knows only the past: rest before the first contraction has nothing to be
    compared with yet. `report` judges all again with hindsight, and equals `emglab.check`.
    Samples are dropped once measured.

    Args:
        fs: Sampling rate in Hz, 500 or more.
        channels: The channels' names, or their number.
        mains: 50 or 60 Hz; found from the hum if not given.
        checker: Other limits than the default's.

    >>> import emglab
    >>> samples = emglab.simulate("shi", seconds=2, seed=0).data
    >>> stream = Stream(5000)
    >>> len(stream.feed(samples[:, :4000]))
    0
    >>> stream.feed(samples[:, 4000:])["verdict"].tolist()
    ['clean', 'clean']
    """

    def __init__(
        self,
        fs: float,
        channels: int | Sequence[str] = 1,
        *,
        mains: float | None = None,
        checker: Checker | None = None,
    ) -> None:
        self.fs = check_number("fs", fs, above=0)
        if self.fs < LOWEST_FS:
            raise InputError(f"fs is {self.fs:g} Hz. {_table.LOW_RATE}", "fs")
        names = [channels] if isinstance(channels, str) else channels
        if not isinstance(names, Sized):
            self.channels = channel_names(None, check_integer("channels", names))
        else:
            self.channels = channel_names(names, check_integer("channels", len(names)))
        self._mains, self._checker = _settings(mains, checker, self.fs)
        self._waiting: list[FloatArray] = []
        self._dropped = self._received = 0  # samples
        self._measured: list[Measures] = []  # one for each second
        self._context: Context | None = None
        self._no_rows = _table.unusable_rows(self.channels, np.empty(0), np.empty(0), "")

    def feed(self, chunk: ArrayLike) -> pd.DataFrame:
        """Add (channels, samples), and return the rows of the seconds that this completes.

        The rows are those of `Report.segments`, second by second. Samples × channels is turned
        unless it is square. 1-D is some samples of a single channel, or one sample of several.
        """
        samples = self._channels_first(chunk)
        self._waiting.append(samples.copy())  # a driver may fill the same buffer again
        self._received += samples.shape[1]
        if self._start_of_next() + round(self.fs) > self._received:
            return self._no_rows.copy()
        waiting, tables = np.hstack(self._waiting), []
        while (start := self._start_of_next()) + round(self.fs) <= self._received:
            first = start - self._dropped
            tables.append(self._judge(waiting[:, first : first + round(self.fs)]))
        used = min(start, self._received) - self._dropped
        self._waiting, self._dropped = [waiting[:, used:].copy()], self._dropped + used
        return pd.concat(tables, ignore_index=True)

    def report(self, source: str = "") -> Report:
        """Return the report of everything so far. Feeding may go on afterwards."""
        if not self._received:
            raise InputError("The stream has had no samples yet.")
        m = join(self._measured) if self._measured else None
        report = _report(m, self.channels, self.fs, self._received, self._mains, self._checker)
        return replace(report, source=source)

    def _start_of_next(self) -> int:
        return round(len(self._measured) * self.fs)

    def _judge(self, second: FloatArray) -> pd.DataFrame:
        m = self._checker._with_oddness(measure_seconds(second, self.fs, np.zeros(1, int)))
        self._measured.append(m)
        self._context = context = self._context + Context.of(m) if self._context else Context.of(m)
        # A second leans on its neighbours, and each of those on its own.
        recent = join(self._measured[-2 * NEIGHBOURS - 1 :])
        found = judge(recent, context, self._mains or context.mains(), self._checker)
        return _table.table_of(found.last(), m, self.channels, len(self._measured) - 1)

    def _channels_first(self, chunk: ArrayLike) -> FloatArray:
        samples, count = as_floats(chunk, "chunk"), len(self.channels)
        if samples.size == 0 or (samples.ndim < 2 and count in (1, samples.size)):
            return samples.reshape(count, -1) if samples.size else np.empty((count, 0))
        if samples.ndim != 2 or count not in samples.shape:
            raise InputError(
                f"chunk must be ({count}, samples), for {count} channels; got {samples.shape}.",
                "chunk",
            )
        return samples if len(samples) == count else samples.T
