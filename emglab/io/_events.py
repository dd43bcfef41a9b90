"""Events from a file's marker and label columns, and from the joins between its stretches."""

import re
from collections.abc import Iterable, Sequence, Sized
from typing import NamedTuple

import numpy as np

from emglab.io._packed import PIECE
from emglab.io._signal import LABEL, Signal, stored
from emglab.recording import Event
from emglab.recording._internal import Note, listed

JOIN, LOST = "join", "samples lost"
MOST_EVENTS = 100_000  # of one column; more are a signal
_MOST_CODES = 256  # as on a trigger port of eight lines
_MOST_JOIN_NOTES = 8
_PERSONAL = re.compile(r"(?i)subj|particip|patient|person|user|name|birth|\b(age|sex|gender)\b")


class Mark(NamedTuple):
    """An event counted in the rows of a table, whose rate may not be known yet."""

    name: str
    row: int
    stop: int | None = None

    def placed(self, slots: np.ndarray | None) -> "Mark":
        """Follow the rows to their places, where missing ones became gaps."""
        if slots is None or max(self.row, (self.stop or 0) - 1) >= len(slots):
            return self
        return Mark(self.name, int(slots[self.row]), self.stop and int(slots[self.stop - 1]) + 1)

    def at(self, fs: float) -> Event:
        return Event(self.name, self.row / fs, None if self.stop is None else self.stop / fs)


def is_personal(heading: str) -> bool:
    """Tell a column that says who was recorded, which is not passed on as events."""
    return bool(_PERSONAL.search(heading)) and not re.search("(?i)event|mark|gesture", heading)


def joins(times_s: Iterable[float]) -> list[Event]:
    """Return an event for each place where stretches that were recorded apart meet."""
    return [Event(JOIN, float(at_s)) for at_s in times_s]


def join_notes(events: Iterable[Event]) -> list[str]:
    times_s = [event.start_s for event in events if event.name == JOIN]
    if len(times_s) > _MOST_JOIN_NOTES:
        return [f"Stretches recorded apart are joined end to end, at each event named {JOIN!r}."]
    return [
        Note("Stretches recorded apart are joined end to end, at {at}.", (), t) for t in times_s
    ]


def events_in_words(events: Sequence[Event], most: int = 6) -> str:
    """Say which events there are: "'grip' at 2 s, 'heel strike' × 12 from 0.4 s"."""
    starts_s: dict[str, list[float]] = {}
    for event in events:
        starts_s.setdefault(event.name, []).append(event.start_s)
    parts = [
        f"{listed([name])} {f'× {len(times):,} from' if times[1:] else 'at'} {times[0]:g} s"
        for name, times in list(starts_s.items())[:most]
    ]
    return ", ".join(parts) + f" and {len(starts_s) - most:,} more" * (len(starts_s) > most)


def marks_in(signal: Signal) -> list[Mark]:
    """Return a mark for each run of a label, or for each time that a marker leaves its rest."""
    if is_personal(signal.name):
        return []
    length = len(stored(signal))
    starts, values = _runs(signal)
    if not len(starts) or len(np.unique(values)) > _MOST_CODES or is_restless(starts, length):
        level = None if signal.kind == LABEL else _switching_level(signal)
        starts, values = _runs(signal, level) if level is not None else (starts[:0], values[:0])
    if len(starts) < 2 or is_restless(starts, length):
        return []
    stops = np.append(starts[1:], length)
    codes, which = np.unique(values, return_inverse=True)
    rest = np.inf  # an empty cell
    if signal.kind != LABEL and rest not in codes:
        rest = 0 if 0 in codes else codes[np.bincount(which, stops - starts).argmax()]
    elif signal.kind != LABEL and 0 in codes:
        values = np.where(values == 0, rest, values)
    kept = (values != rest) & np.isfinite(values)
    numbered = signal.kind == LABEL or len(np.unique(values[kept])) > 1
    return [
        run_mark(f"{signal.name} {value:.10g}" if numbered else signal.name, start, stop)
        for value, start, stop in zip(values[kept], starts[kept], stops[kept], strict=True)
    ]


def run_mark(name: str, start: int, stop: int) -> Mark:
    """A run of one row is a moment."""
    return Mark(name, int(start), int(stop) if stop - start > 1 else None)


def is_restless(runs: Sized, length: int) -> bool:
    """Tell a column that changes too often to be marking anything."""
    return len(runs) > max(10, length / 10)


def _runs(signal: Signal, level: float | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Return the start and value of each run, or of being above `level`; none if too many."""
    samples, starts, values, last = stored(signal), [np.empty(0, int)], [np.empty(0)], np.nan
    for start in range(0, len(samples), PIECE):
        piece = np.asarray(samples[start : start + PIECE], float)
        piece = np.where(np.isfinite(piece), piece, np.inf) if level is None else piece > level
        changes = np.flatnonzero(piece != np.append(last, piece[:-1]))
        starts.append(start + changes)
        values.append(piece[changes].astype(float))
        last = piece[-1]
        if sum(map(len, starts)) > MOST_EVENTS:
            return starts[0], values[0]
    return np.concatenate(starts), np.concatenate(values)


def _switching_level(signal: Signal) -> float | None:
    """Return the level half-way up a noisy line that is either low or high, as a switch's is."""
    samples = stored(signal)
    pieces = [slice(start, start + PIECE) for start in range(0, len(samples), PIECE)]
    low = min((float(np.fmin.reduce(samples[piece])) for piece in pieces), default=0)
    high = max((float(np.fmax.reduce(samples[piece])) for piece in pieces), default=0)
    if not 0 < high - low < np.inf:
        return None
    middle = (low + high) / 2
    between = sum((np.abs(samples[piece] - middle) < (high - low) / 4).sum() for piece in pieces)
    return middle if between < 0.02 * len(samples) else None
