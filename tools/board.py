"""A pretend Arduino on a pseudo-terminal, for the tests and the benchmark of the record page."""

import os
import threading
import time
import tty
from contextlib import suppress

import numpy as np


class Board:
    """Prints a counter and `channels` numbers, `fs` times a second, from `start` until `unplug`.

    Like a real board it never waits: what the computer does not take in time is lost.
    """

    def __init__(self, fs: int = 1000, channels: int = 2, *, skipping: range = range(0)) -> None:
        self.fs, self._skipping = fs, skipping
        self._own_end, self._other_end = os.openpty()
        tty.setraw(self._other_end)
        os.set_blocking(self._own_end, False)
        self.port = os.ttyname(self._other_end)
        noise = np.random.default_rng(0).normal(512, 80, (10 * fs + 1, channels))
        self._table = noise.round().clip(0, 1023).astype(int)
        self._lines = [",".join(map(str, row)) for row in self._table.tolist()]
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._print, daemon=True)
        self.started_at = 0.0  # by `time.time`, which a browser shares

    def samples(self, first: int, count: int) -> np.ndarray:
        """Return (channels, count) of what is printed, from the line with this counter on."""
        return self._table[np.arange(first, first + count) % len(self._table)].T

    def write(self, text: str | bytes) -> None:
        with suppress(BlockingIOError):
            os.write(self._own_end, text.encode() if isinstance(text, str) else text)

    def start(self) -> None:
        self.write("Ready\r\n")
        self.started_at = time.time()
        self._thread.start()

    def unplug(self) -> None:
        if not self._unplugged.is_set():
            self._unplugged.set()
            if self._thread.is_alive():
                self._thread.join()
            os.close(self._own_end)
            os.close(self._other_end)

    def _print(self) -> None:
        printed = 0
        while not self._unplugged.wait(0.004):
            # A few at a time, so that our own lateness never overfills the terminal.
            due = min(int((time.time() - self.started_at) * self.fs), printed + 64)
            numbers = (n for n in range(printed, due) if n not in self._skipping)
            self.write("".join(f"{n},{self._lines[n % len(self._lines)]}\r\n" for n in numbers))
            printed = due
