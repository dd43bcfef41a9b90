"""Check a recording while it is being made."""

from __future__ import annotations

from collections.abc import Sequence, Sized
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, as_floats, check_integer, check_number
from emglab.errors import InputError
from emglab.quality._channels.judge import judge_channels
from emglab.quality._render import table as _table
from emglab.quality._seconds.judge import judge
from emglab.quality._seconds.measure import LOWEST_FS, SHORT_S, Seconds, join
from emglab.quality.checker import Checker
from emglab.quality.report import Report, _report, _settings
from emglab.recording import Recording
from emglab.recording._internal import channel_names

__all__ = ["Stream"]

_RECALLED_S = 120  # of the past bear on a live verdict, so that each costs the same however late


class Stream:
    """Takes samples in chunks of any size, and gives each second's verdict as it completes.

    A live verdict knows only the last two minutes: rest before the first contraction has nothing
    to be compared with yet, and a heart is known only after a few beats. `report` judges all again
    with hindsight, and equals `emglab.check`. Samples are dropped once measured.

    Args:
        fs: Sampling rate in Hz, 100 or more.
        channels: The channels' names, or their number.
        mains: 50 or 60 Hz; found from the hum if not given.
        checker: Other limits than the default's.
        unit: The samples' unit, such as "uV" or "counts". A voltage helps to tell rest.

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
        unit: str = "a.u.",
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
        self._measured: list[Seconds] = []  # one for each second
        self._recent: list[Seconds] = []  # the last of them, joined
        one = Recording([1.0], self.fs, unit=unit)  # converted as a recording's samples would be
        self._factor, self._in_volts = one.data.item(), one.unit == "V"
        self._no_rows = _table.unusable_rows(self.channels, np.empty(0), np.empty(0), "")

    def feed(self, chunk: ArrayLike) -> pd.DataFrame:
        """Add some samples.

        Args:
            chunk: (channels, samples). Samples × channels is turned unless it is square. 1-D is
                some samples of a single channel, or one sample of several.

        Returns:
            The rows of the seconds that this completes, as in `Report.segments`.

        >>> Stream(1000).feed(np.zeros(1500))["verdict"].tolist()
        ['unusable']
        """
        samples = self._channels_first(chunk)
        self._waiting.append(
            samples * self._factor
        )  # a copy: a driver may fill the same buffer again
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
        """Judge everything so far with hindsight. Feeding may go on afterwards.

        Args:
            source: Where the samples came from, for the report's heading.

        Returns:
            The report that `emglab.check` would give.

        >>> stream = Stream(1000)
        >>> rows = stream.feed(np.zeros(2000))
        >>> stream.report().by_channel()["content"].tolist()
        ['flat']
        """
        if not self._received:
            raise InputError("The stream has had no samples yet.")
        seconds = _with_hindsight(join(self._measured)) if self._measured else None
        recording = self.channels, self.fs, self._in_volts, self._received
        return replace(_report(seconds, *recording, self._mains, self._checker), source=source)

    def _start_of_next(self) -> int:
        return round(len(self._measured) * self.fs)

    def _judge(self, second: FloatArray) -> pd.DataFrame:
        latest = self._checker._measure(second, self.fs, short=len(self._measured) < SHORT_S)
        self._measured.append(latest)
        self._recent = [join([*self._recent, latest]).last(_RECALLED_S)]
        recent = _with_hindsight(self._recent[0])
        context = judge_channels(recent, self.fs, self._in_volts, self._mains).context
        found = judge(recent, context, self._checker._limits())
        return _table.table_of(
            found.last(), latest, self.fs, self.channels, len(self._measured) - 1
        )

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


def _with_hindsight(seconds: Seconds) -> Seconds:
    """Forget what the shape of a lone beat suggested, once a train of beats could be seen."""
    if seconds.sd.shape[1] <= SHORT_S:
        return seconds
    return seconds._replace(lone_beat=0 * seconds.lone_beat, sure_beat=0 * seconds.sure_beat)
