"""A sound input. The browser takes the samples, since the kernel may be on another computer."""

from __future__ import annotations

import queue

import numpy as np

from emglab._core.validate import check_integer, check_number
from emglab.errors import InputError
from emglab.live._source import CHUNK_S, LONGEST_GAP_S, Source
from emglab.recording import Recording


class SoundInput(Source):
    """Puts the browser's numbered blocks in order. Its unit is the sound card's full scale."""

    def __init__(self, channels: int) -> None:
        self._names = ["left", "right"] if channels == 2 else ["sound input"]
        self._arrived: queue.SimpleQueue[Recording | InputError] = queue.SimpleQueue()
        self._next: int | None = None

    def receive(self, first: int, fs: float, block: bytes | memoryview) -> None:
        """Take single-precision (samples, channels), whose first sample has the number `first`."""
        first = check_integer("first", first, at_least=0)
        fs = check_number("fs", fs, at_least=500, at_most=48_000)
        rows = np.frombuffer(block, "<f4").reshape(-1, len(self._names))
        missing = 0 if self._next is None else first - self._next
        if missing < 0:  # sent twice, after the connection was lost
            return
        self._next = first + len(rows)
        gap = np.full((min(missing, round(LONGEST_GAP_S * fs)), len(self._names)), np.nan)
        data = np.vstack([gap, rows]).T
        self._arrived.put(Recording(data, fs, self._names, source="Recorded from a sound input"))

    def end(self, why: str) -> None:
        """Note that the browser has lost the input, or could not open it."""
        self._arrived.put(InputError(why))

    def read(self) -> Recording | None:
        try:
            arrived = self._arrived.get(timeout=CHUNK_S)
        except queue.Empty:
            return None
        if isinstance(arrived, InputError):
            raise arrived
        return arrived
