"""Lines of numbers as a microcontroller prints them, and the rows that went missing between."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from emglab._core.validate import FloatArray

# Arduino's serial plotter takes "512,498", "512 498" and "biceps:512,triceps:498" alike.
_LABEL = re.compile(r"(?<![\w.])([^\W\d][^,;:\t]*):")
_SEPARATORS = str.maketrans(",;", "  ")
# A counter of 8, 16 or 32 bits starts again at 0 when it is full.
_COUNTER_SIZES = (2**8, 2**16, 2**32)
# A signal that only rises for this many lines is a counter or a clock. EMG never does.
_RISING_SHARE = 0.98

Row = list[float]


def numbers_in(line: str) -> Row:
    """Return the numbers of a line, or none if it holds anything else."""
    cells = (_LABEL.sub(" ", line) if ":" in line else line).translate(_SEPARATORS).split()
    try:
        row = [float(cell) for cell in cells]
    except ValueError:
        return []
    return row if math.isfinite(sum(row)) else []


@dataclass
class Counting:
    """A first column that counts samples or time, and so shows which rows were lost."""

    step: float
    longest_step: float
    last: float | None = None
    doubted: Row | None = None

    @classmethod
    def found_in(cls, first_column: FloatArray) -> Counting | None:
        """Return the counting, if that is what the column does."""
        steps = np.diff(first_column)
        usual = steps[(steps >= 0) & (steps <= np.quantile(steps, 0.9))]
        # A clock in milliseconds stands still for some rows of a fast signal, but not for most.
        if np.mean(steps >= 0) < _RISING_SHARE or np.mean(steps > 0) < 0.1:
            return None
        if np.ptp(usual) <= 0.25 * usual.mean():
            return cls(float(usual.mean()), 1.5 * float(usual.mean()))
        longest = 3 * float(usual.max())  # uneven steps show only a long gap
        return cls(float(steps[(steps >= 0) & (steps <= longest)].mean()), longest)

    def place(self, row: Row, most_missing: int) -> tuple[int, list[Row]]:
        """Return how many rows are missing, and the rows that follow them.

        A jump is believed only once the next row goes on from it, since one garbled digit would
        otherwise shift the clock of all that follows.
        """
        doubted, self.doubted = self.doubted, None
        if self.last is None or self._follows(self.last, row[0]):
            self.last = row[0]
            return 0, [row]
        if doubted is None or not self._follows(doubted[0], row[0]):
            self.doubted = row
            return 0, []
        missing = self._missing_between(self.last, doubted[0], most_missing)
        self.last = row[0]
        return missing, [doubted, row]

    def _missing_between(self, before: float, after: float, most: int) -> int:
        if after > before:
            return min(round((after - before) / self.step) - 1, most)
        size = next((size for size in _COUNTER_SIZES if size > before), math.inf)
        missing = (after + size - before) / self.step - 1
        # Too far for a full counter: the board has started again, after nobody knows how long.
        return max(0, round(missing)) if missing <= most else 1

    def _follows(self, before: float, after: float) -> bool:
        return 0 <= after - before <= self.longest_step


class Columns:
    """What the first lines showed: how many numbers each has, their names, and any counter."""

    def __init__(self, lines: list[str]) -> None:
        rows = [row for row in map(numbers_in, lines) if row]
        self._width = Counter(map(len, rows)).most_common(1)[0][0]
        table = np.array([row for row in rows if len(row) == self._width])
        self.counting = Counting.found_in(table[:, 0]) if self._width > 1 else None
        self._first = int(self.counting is not None)
        self.unit = "a.u." if (table[:, self._first :] % 1).any() else "counts"
        self.names = self._names(lines)
        self._begun = False

    def samples(self, lines: list[str], most_missing: int) -> FloatArray:
        """Return (samples, channels) of the next lines, with NaN for each lost or garbled one."""
        gap, rows = [math.nan] * self._width, []
        for line in lines:
            row = numbers_in(line)
            if len(row) != self._width:
                # A counter will show the loss. Words, such as a greeting, stand for no sample.
                if self._begun and not self.counting and re.search(r"[\d\ufffd]", line):
                    rows.append(gap)
            elif self.counting:
                missing, placed = self.counting.place(row, most_missing)
                rows += [gap] * missing + placed
            else:
                self._begun = True
                rows.append(row)
        return np.array(rows).reshape(-1, self._width)[:, self._first :]

    def _names(self, lines: list[str]) -> list[str]:
        last = next(line for line in reversed(lines) if len(numbers_in(line)) == self._width)
        labels = [label.strip() for label in _LABEL.findall(last)]
        count = self._width - self._first
        if len(set(labels[-count:])) == count:
            return labels[-count:]
        return [f"ch{index}" for index in range(count)]
