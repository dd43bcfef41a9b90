"""A serial line on which a board, such as an Arduino, prints a line of numbers for each sample."""

from __future__ import annotations

import os
import time
from contextlib import suppress

import numpy as np

from emglab._core.validate import FloatArray
from emglab.errors import InputError
from emglab.live._lines import Columns, numbers_in
from emglab.live._source import CHUNK_S, LONGEST_GAP_S, Source
from emglab.recording import Recording

# Set by `emglab dashboards --serial`: "all", or the names of ports with commas between them.
_PORTS_VARIABLE = "EMGLAB_SERIAL"
_SHARED_SERVERS = ("JUPYTERHUB_API_TOKEN", "BINDER_LAUNCH_HOST")

_LEARNING_S = 1.5  # the columns and the rate are worked out from this much
_FEWEST_LINES = 10
_PATIENCE_S = 8  # an Arduino restarts when its port is opened, which takes about 2 s
_SILENCE_S = 0.5  # far longer than a USB or Bluetooth link holds bytes back
_LONGEST_LINE = 4096
_MOST_CHANNELS = 32
_RATE_TOLERANCE = 0.03  # a board's clock is good to about 0.5 %
_RATE_JUDGED_AFTER_S = 5


def offered_ports() -> list[str] | None:
    """Return the ports that a page may open, or None unless the computer's owner allowed it."""
    allowed = os.environ.get(_PORTS_VARIABLE)
    if not allowed or any(name in os.environ for name in _SHARED_SERVERS):
        return None
    if allowed != "all":
        return allowed.split(",")
    from serial.tools.list_ports import comports

    return [port.device for port in sorted(comports(), key=lambda port: port.vid is None)]


class SerialLine(Source):
    """Reads `port` at `baud` bits a second. Without `fs`, the rate is measured from the lines."""

    def __init__(self, port: str, baud: int, fs: float | None = None) -> None:
        import serial

        try:
            self._port = serial.Serial(port, baud, timeout=CHUNK_S / 4, exclusive=True)
        except (OSError, ValueError):
            raise InputError(
                f"{port} cannot be opened: is the board plugged in, and the port free of other "
                "programs, such as Arduino's serial monitor?"
            ) from None
        self._name, self._fs = port, fs or 0.0
        self._columns: Columns | None = None
        self._unfinished: str | None = None  # None until the first line break
        self._first_lines: list[str] = []
        self._arrivals: list[tuple[float, int]] = []  # when, and the number of lines by then
        self._opened_at = self._heard_at = self._timed_from = time.monotonic()
        self._timed_samples = 0
        self._silent = self._unplugged = False

    def read(self) -> Recording | None:
        if self._unplugged:
            raise InputError(f"{self._name} was unplugged.")
        lines = self._lines()
        now = time.monotonic()
        rows = self._follow(lines, now) if self._columns else self._learn(lines, now)
        if rows is None or not len(rows) or not self._columns:
            return None
        facts = (self._fs, self._columns.names, self._columns.unit)
        return Recording(rows.T, *facts, source="Recorded from a serial line")

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()

    def _lines(self) -> list[str]:
        received, until = b"", time.monotonic() + CHUNK_S
        try:
            while time.monotonic() < until:
                # Asking for more than is waiting would lose it, were the cable pulled meanwhile.
                received += self._port.read(self._port.in_waiting or 1)
                if not self._port.in_waiting:
                    time.sleep(CHUNK_S / 8)
        except OSError:
            self._unplugged = True
        text = (self._unfinished or "") + received.decode("utf-8", "replace")
        *lines, rest = text.replace("\r", "\n").split("\n")
        if self._unfinished is None:  # the first line may have begun before we listened
            if not lines:
                return []
            del lines[0]
        self._unfinished = rest[-_LONGEST_LINE:]
        return [line for line in lines if line]

    def _learn(self, lines: list[str], now: float) -> FloatArray | None:
        """Gather the first lines, and return their samples once the layout is clear."""
        if numbers := [line for line in lines if numbers_in(line)]:
            self._first_lines += lines
            before = self._arrivals[-1][1] if self._arrivals else 0
            self._arrivals.append((now, before + len(numbers)))
        count = self._arrivals[-1][1] if self._arrivals else 0
        if count < max(_FEWEST_LINES, len(self._first_lines) / 2) or len(self._arrivals) < 2:
            if now - self._opened_at > _PATIENCE_S:
                raise InputError(
                    f"No lines of numbers came from {self._name}: does the board print one line "
                    f"for each sample, at {self._port.baudrate} baud?"
                )
            return None
        if now - self._arrivals[0][0] < _LEARNING_S and not self._unplugged:
            return None
        columns = Columns(self._first_lines)
        if len(columns.names) > _MOST_CHANNELS:
            raise InputError(f"A line has {len(columns.names)} numbers; {_MOST_CHANNELS} at most.")
        self._columns, self._heard_at, self._timed_from = columns, now, now
        rows = columns.samples(self._first_lines, most_missing=count)
        if not self._fs:
            times_s, counts = np.array(self._arrivals).T
            lines_per_s = np.polyfit(times_s - now, counts, deg=1)[0]
            self._fs = _tidy_rate(float(lines_per_s) * len(rows) / count)
        return rows

    def _follow(self, lines: list[str], now: float) -> FloatArray | None:
        assert self._columns
        if not lines:
            self._silent = now - self._heard_at > _SILENCE_S
            if now - self._heard_at > LONGEST_GAP_S:
                raise InputError(f"{self._name} has sent nothing for {LONGEST_GAP_S} s.")
            return None
        rows = self._columns.samples(lines, round(LONGEST_GAP_S * self._fs))
        if self._silent and not self._columns.counting:  # only our clock can tell what was lost
            missing = max(0, round((now - self._heard_at) * self._fs) - len(rows))
            rows = np.vstack([np.full((missing, rows.shape[1]), np.nan), rows])
        self._silent, self._heard_at = False, now
        self._timed_samples += len(rows)
        if (elapsed_s := now - self._timed_from) > _RATE_JUDGED_AFTER_S:
            rate = self._timed_samples / elapsed_s
            wrong = abs(rate / self._fs - 1) > _RATE_TOLERANCE
            self.warning = wrong * (
                f"Samples came at about {rate:.0f} Hz, not {self._fs:g} Hz, so times and "
                "frequencies are wrong: set the true rate and record again."
            )
        return rows


def _tidy_rate(measured_hz: float) -> float:
    """A board is usually set to a round rate, so take one that is within 1 % of the measured."""
    round_hz = 50 * round(measured_hz / 50)
    return round_hz if abs(round_hz - measured_hz) < 0.01 * measured_hz else round(measured_hz, 1)
