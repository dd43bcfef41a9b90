"""Pieces of a recording, side by side: windows of equal length, or cycles stretched to one."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emglab import signal
from emglab._core.validate import FloatArray, check_integer, check_memory, check_number
from emglab.errors import InputError
from emglab.recording._cycles import whole_cycles
from emglab.recording._events import named
from emglab.recording._history import History, Step
from emglab.recording._notes import listed
from emglab.recording._shape import check_length
from emglab.recording._sizes import warn_of_sizes

if TYPE_CHECKING:
    import pandas as pd

    from emglab.recording._recording import Recording


class Segments:
    """Pieces of a recording, as `Recording.windows` and `Recording.cycles` cut them.

    Square brackets choose some of them, by positions, a slice or a mask.

    Args:
        rec, spans_s: The recording, and the start and stop of each piece in seconds. Its two
            methods pass these, so you need not make `Segments` yourself.

    Attributes:
        data: The samples, always as (segments, channels, samples), in `unit`.
        start_s: When each segment starts in the recording, in seconds.
        stop_s: When each one ends, in seconds.
        labels: For a window, the name of the event that covers all of it, or "". For a cycle,
            the name of the event that starts it.
        percent: For cycles, the place of each point in the cycle, from 0 to 100. Otherwise None.
        fs: The recording's sampling rate in Hz. The points of a cycle are not at this rate.
        channels: The recording's channels. `unit` and `source` are its own too.
        history: The recording's steps, and for cycles how they were cut.
        notes: The recording's notes, and sentences on any cycle that was left out.

    >>> import emglab
    >>> windows = emglab.simulate("shi", seconds=2, seed=0).windows(0.5)
    >>> len(windows), len(windows[windows.start_s >= 1])
    (4, 2)
    """

    def __init__(
        self,
        rec: Recording,
        data: FloatArray,
        spans_s: FloatArray,
        labels: np.ndarray,
        notes: Iterable[str] = (),
    ) -> None:
        self.data, self.start_s, self.stop_s = data, spans_s[:, 0], spans_s[:, 1]
        self.fs, self.channels, self.unit = rec.fs, rec.channels, rec.unit
        self.source, self.history, self.notes = rec.source, rec.history, (*rec.notes, *notes)
        self.percent: FloatArray | None = None
        self._labels = labels  # one for each segment and channel, as an event may concern one
        self._pieces: list[FloatArray] | None = None  # each cycle before it was stretched

    @property
    def labels(self) -> np.ndarray:
        """Each segment's label, or "" if it has none or its channels have different ones."""
        agree = (self._labels == self._labels[:, :1]).all(axis=1)
        return np.where(agree, self._labels[:, 0], "")

    def mean(self) -> FloatArray:
        """Average the segments point by point. A gap is left out where it lies.

        Returns:
            An array of (channels, samples), in `unit`.

        >>> from emglab import Recording
        >>> Recording([1, 2, 3, 6], fs=2).windows(1).mean()
        array([[2., 4.]])
        """
        return self._across(np.nanmean)

    def sd(self) -> FloatArray:
        """Return the sample standard deviation between the segments, point by point.

        Returns:
            An array of (channels, samples), in `unit`; NaN where fewer than two have a value.

        >>> from emglab import Recording
        >>> Recording([1, 0, 2, 0, 3, 0], fs=2).windows(1).sd()
        array([[1., 0.]])
        """
        return self._across(np.nanstd, ddof=1)

    def features(
        self, features: str | Iterable[str] = ("rms", "mdf"), **settings: Any
    ) -> pd.DataFrame:
        """Measure each channel of each segment. One with a gap gets NaN.

        A cycle is measured on its own samples, before it was stretched.

        Args:
            features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`. Amplitudes are in the
                recording's unit, and frequencies in Hz.
            **settings: `mains` in Hz, and the others of `emglab.signal.feature_values`.

        Returns:
            A table with `channel`, `start_s`, `label` and a column for each feature.

        >>> from emglab import Recording
        >>> Recording([1, -1, 3, -3], fs=2).windows(1).features(["rms"])
          channel  start_s label  rms
        0     ch0      0.0        1.0
        1     ch0      1.0        3.0
        """
        import pandas as pd

        if self.history.rectified:
            raise InputError(
                "Features describe the EMG itself, and these samples are its envelope: cut the "
                "segments before rectify or envelope, or average these with .data.mean(axis=2)."
            )
        if self.percent is None:  # a cycle's points are too far apart to tell
            warn_of_sizes(self.channels, self.data.swapaxes(0, 1))
        names = features if isinstance(features, str) else list(features)
        if self._pieces is None:
            groups = [self.data[:, row] for row in range(len(self.channels))]
        else:
            groups = [piece[row] for row in range(len(self.channels)) for piece in self._pieces]
        values = [signal.feature_values(x, self.fs, names, axis=-1, **settings) for x in groups]
        return pd.DataFrame(
            {
                "channel": np.repeat(self.channels, len(self)),
                "start_s": np.tile(self.start_s, len(self.channels)),
                "label": self._labels.T.ravel(),
            }
            | {name: np.concatenate([part[name] for part in values]) for name in values[0]}
        )

    def __len__(self) -> int:
        return len(self.data)

    def __getitem__(self, which: int | slice | Sequence[int] | np.ndarray) -> Segments:
        rows = np.atleast_1d(np.arange(len(self))[which])
        if not len(rows):
            raise InputError("That choice holds none of the segments.")
        chosen = copy.copy(self)
        for name in ("data", "start_s", "stop_s", "_labels"):
            setattr(chosen, name, getattr(self, name)[rows])
        chosen._pieces = self._pieces and [self._pieces[row] for row in rows]
        return chosen

    def __repr__(self) -> str:
        count, channels, samples = self.data.shape
        kind, points = ("windows", "samples") if self.percent is None else ("cycles", "points")
        return (
            f"<Segments: {count} {kind} × {channels} channels × {samples} {points}, in {self.unit}>"
        )

    def _across(self, statistic: Any, **options: Any) -> FloatArray:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # a point with no values gives NaN
            return statistic(self.data, axis=0, **options)


def cut_windows(rec: Recording, seconds: float, step_s: float | None) -> Segments:
    """Return every whole window, each with the event that covers it."""
    check_number("seconds", check_length("seconds", seconds, rec), at_least=1 / rec.fs)
    length = min(round(seconds * rec.fs), rec.data.shape[1])
    step = (
        check_number("step_s", seconds if step_s is None else step_s, at_least=1 / rec.fs) * rec.fs
    )
    # Each start is rounded on its own, so that a step of 62.5 samples does not drift.
    last = rec.data.shape[1] - length
    starts = np.round(np.arange(int(last / step) + 2) * step).astype(int)
    starts = starts[starts <= last]
    needed_bytes = 8.0 * len(starts) * len(rec.channels) * length
    check_memory("Cutting these windows", needed_bytes, "use a longer step_s", "step_s")
    data = sliding_window_view(rec.data, length, axis=1).transpose(1, 0, 2)[starts]
    labels = np.full(data.shape[:2], "", dtype=object)
    # The shortest event comes last and so wins: a gesture, rather than the trial round it.
    for event in sorted(rec.events, key=lambda event: -event.duration_s):
        if event.stop_s is not None and event.channel in (None, *rec.channels):
            first, stop = round(event.start_s * rec.fs), round(event.stop_s * rec.fs)
            inside = slice(*np.searchsorted(starts, [first, stop - length + 1]))
            rows = slice(None) if event.channel is None else rec.channels.index(event.channel)
            labels[inside, rows] = event.name
    return Segments(rec, data, np.column_stack([starts, starts + length]) / rec.fs, labels)


def cut_cycles(rec: Recording, event: str, points: int) -> Segments:
    """Return the stretches between events of one name, each stretched to `points` points."""
    points = check_integer("points", points, at_least=2, at_most=100_000)
    events = [e for e in named(rec.events, event) if 0 <= e.start_s <= rec.seconds]
    if len(owners := {e.channel for e in events if e.channel is not None}) > 1:
        raise InputError(
            f"The {event!r} events belong to several channels ({listed(sorted(owners))}), and "
            "cycles need one series: keep those of one channel with with_events.",
            "event",
        )
    times_s = np.array([e.start_s for e in events])
    if len(set(times_s)) < 2:
        raise InputError(
            f"A cycle runs from one {event!r} to the next, and the recording has only "
            f"{len(set(times_s))} within its {rec.seconds:g} s.",
            "event",
        )
    spans_s, notes = whole_cycles(times_s, event)
    if not len(spans_s):
        raise InputError(f"The {event!r} events are too uneven to mark cycles.", "event")
    for note in notes:
        warnings.warn(note, stacklevel=3)
    places = np.linspace(spans_s[:, 0], spans_s[:, 1], points, axis=1) * rec.fs
    places = places.round(6)  # a point that lies on a sample must not touch a gap beside it
    index = np.arange(rec.data.shape[1])
    data = np.stack([np.interp(places, index, row) for row in rec.data], axis=1)
    labels = np.full(data.shape[:2], events[0].name, dtype=object)
    cycles = Segments(rec, data, spans_s, labels, notes)
    text = f"{len(spans_s)} cycles from one {event} to the next were stretched to {points} points."
    step = Step("cycles", {"event": event, "points": points}, " ".join([text, *notes]))
    cycles.history = History((*rec.history, step))
    cycles.percent = np.linspace(0, 100, points)
    edges = np.round(spans_s * rec.fs).astype(int)
    cycles._pieces = [rec.data[:, start:stop].copy() for start, stop in edges]
    return cycles
