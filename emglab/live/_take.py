"""One recording while it grows, from Start to Stop."""

from __future__ import annotations

import secrets
import threading
from dataclasses import astuple
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emglab._core.versioned import parse_versioned, saved_json
from emglab.errors import InputError
from emglab.recording import Event, Recording
from emglab.recording._internal import gap_notes

# 100 MB here and twice that as a Recording, which can still be saved within Binder's 1 GB.
MOST_VALUES = 25_000_000
_VERSION = 1


class Take:
    """Samples and events so far. One thread may add to it while others read.

    Samples are held as a browser holds them: in single precision, which is exact for a 24-bit
    converter, with a row for each moment. The browser's copy is those rows and the `header`.
    """

    def __init__(self, fs: float, channels: tuple[str, ...], unit: str, source: str) -> None:
        self.id = secrets.token_hex(8)
        self.fs, self.channels, self.unit, self.source = fs, channels, unit, source
        self.events: list[Event] = []
        self.length = self.lost = 0  # samples
        # The system hands over this memory only as it is written to.
        self._rows = np.empty((MOST_VALUES // len(channels), len(channels)), np.float32)
        self._lock = threading.Lock()

    @classmethod
    def like(cls, chunk: Recording) -> Take:
        """Return an empty take for chunks such as this one."""
        return cls(chunk.fs, chunk.channels, chunk.unit, chunk.source)

    @classmethod
    def from_header(cls, text: str) -> Take:
        """Return an empty take with the facts and events of a `header`."""
        saved = parse_versioned(text, "take", _VERSION, "The kept recording")
        try:
            names = saved["channels"]
            one = Recording(np.zeros((len(names), 1)), saved["fs"], names, saved["unit"])
            take = cls(one.fs, one.channels, one.unit, str(saved["source"]))
            take.id, take.events = str(saved["id"]), [Event(*event) for event in saved["events"]]
        except (KeyError, TypeError):
            raise InputError("The kept recording is damaged.") from None
        return take

    @property
    def seconds(self) -> float:
        return self.length / self.fs

    def header(self) -> str:
        """Return all but the samples, as JSON."""
        facts: dict[str, Any] = {"format": "emglab-take", "version": _VERSION, "id": self.id}
        facts |= {"fs": self.fs, "channels": self.channels, "unit": self.unit}
        return saved_json(facts | {"source": self.source, "events": [*map(astuple, self.events)]})

    def add(self, rows: NDArray[np.floating]) -> None:
        """Add (samples, channels). If the take fills up, keep what fits and raise."""
        with self._lock:
            fitting = rows[: len(self._rows) - self.length]
            self._rows[self.length : self.length + len(fitting)] = fitting
            self.length += len(fitting)
            self.lost += int(np.isnan(fitting).any(axis=1).sum())
        if len(fitting) < len(rows):
            raise InputError(f"The recording is full after {self.seconds / 60:.0f} minutes.")

    def rows(self, first: int = 0, stop: int | None = None) -> NDArray[np.float32]:
        """Return a stretch as (samples, channels), without copying it."""
        return self._rows[: self.length][max(0, first) : stop]

    def recording(self) -> Recording:
        """Return all of it. An event that is still going on ends with the last sample."""
        data = np.ascontiguousarray(self.rows().T, dtype=float)
        end_s = data.shape[1] / self.fs
        events = [
            Event(event.name, event.start_s, event.stop_s and min(event.stop_s, end_s))
            for event in self.events
            if event.start_s < end_s or (event.start_s == end_s and event.stop_s is None)
        ]
        facts: dict[str, Any] = {"source": self.source, "events": events}
        notes = gap_notes(data, self.channels, self.fs)
        return Recording(data, self.fs, self.channels, self.unit, notes=notes, **facts)
