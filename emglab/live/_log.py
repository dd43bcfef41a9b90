"""Reading rows of text as a logger writes them, to a file or to standard input."""

import codecs
import io
import os
import stat
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from emglab._core.validate import FloatArray
from emglab.errors import InputError
from emglab.io import scan
from emglab.io._internal import (
    NUMBER,
    TEXT,
    TIME,
    Dialect,
    Signal,
    cell_type,
    encoding_of,
    find_delimiter,
    find_dialect,
    is_comment,
    looks_like_text,
    number,
    split,
)

_POLL_S = 0.05
_BLOCK_BYTES = 1 << 20
_LONGEST_GAP_S = 10
# The layout is worked out from the first rows. Past the second count, waiting will not help.
_FEWEST_LINES, _MOST_LINES = 450, 3000


@dataclass
class Stamps:
    """The time column, which shows where the logger lost rows. Steps are in its own unit."""

    column: int
    step: float
    longest_step: float
    last: float = np.nan

    def with_gaps(self, rows: FloatArray, stamps: FloatArray, most_rows: int) -> FloatArray:
        """Return the rows with one of NaN for each that is missing, up to `most_rows` a gap."""
        steps = np.diff(stamps, prepend=self.last)
        self.last = stamps[-1] if len(stamps) else self.last
        jumps = np.flatnonzero(steps > self.longest_step)
        missing = np.minimum(np.rint(steps[jumps] / self.step) - 1, most_rows).astype(int)
        # However wild the stamps, a block of rows stays small.
        missing[missing.cumsum() > 10 * most_rows] = 1
        return np.insert(rows, np.repeat(jumps, missing), np.nan, axis=0)


@dataclass(frozen=True)
class Layout:
    """What the first rows showed: the rate, and which columns hold which channels."""

    fs: float
    channels: tuple[str, ...]
    columns: list[int]
    dialect: Dialect
    stamps: Stamps | None
    unit: str = "a.u."  # of the numbers in the rows

    def samples(self, lines: list[str]) -> FloatArray:
        """Return (channels, samples) of the next lines. A cell that is no number is a gap."""
        if self.stamps is None:
            return _numbers(lines, self.dialect, self.columns).T
        table = _numbers(lines, self.dialect, [self.stamps.column, *self.columns])
        return self.stamps.with_gaps(table[:, 1:], table[:, 0], round(_LONGEST_GAP_S * self.fs)).T


def arriving_lines(descriptor: int, name: str, idle_s: float | None) -> Iterator[list[str]]:
    """Yield whole lines as they come, until a pipe closes or a file rests for `idle_s`."""
    decoder, unfinished, start = None, "", b""
    for block in _arriving_bytes(descriptor, name, idle_s):
        if decoder is None:
            if len(start := start + block) < 64:  # too little to tell the encoding by
                continue
            if not looks_like_text(start[:4096]):
                raise InputError(f"{name} is not text, and --follow reads only rows of text.")
            block, encoding = start, encoding_of(start[:4096])
            bytes_to_text = codecs.getincrementaldecoder(encoding)("replace")
            decoder = io.IncrementalNewlineDecoder(bytes_to_text, translate=True)
        *lines, unfinished = (unfinished + decoder.decode(block)).split("\n")
        if len(unfinished) > _BLOCK_BYTES:
            raise InputError(f"{name} has a line of over 1 MB: --follow needs a row per sample.")
        yield lines
    yield unfinished.splitlines()


def find_layout(
    arriving: Iterator[list[str]], name: str, settings: dict[str, Any]
) -> tuple[Layout, list[str]]:
    """Wait for enough lines to read as a recording. Return their layout, and their rows."""
    lines: list[str] = []
    wanted = _FEWEST_LINES
    for more in arriving:
        lines += more
        if len(lines) >= wanted:
            try:
                return _layout(lines, name, settings)
            except InputError as error:
                if error.setting or len(lines) >= _MOST_LINES:
                    raise
                wanted = len(lines) + _FEWEST_LINES
    return _layout(lines, name, settings)


def _arriving_bytes(descriptor: int, name: str, idle_s: float | None) -> Iterator[bytes]:
    grows = stat.S_ISREG(os.fstat(descriptor).st_mode)
    taken, last_seen = 0, time.monotonic()
    while True:
        if block := os.read(descriptor, _BLOCK_BYTES):
            yield block
            taken, last_seen = taken + len(block), time.monotonic()
        elif not grows or (idle_s is not None and time.monotonic() - last_seen >= idle_s):
            return
        elif os.fstat(descriptor).st_size < taken:
            raise InputError(f"{name} has become shorter: was the logger started again?")
        else:
            time.sleep(_POLL_S)


def _layout(lines: list[str], name: str, settings: dict[str, Any]) -> tuple[Layout, list[str]]:
    """Let `scan` understand the start as it would a whole file, then find its channels' columns."""
    start = lines[: 4 * _MOST_LINES]
    file = io.BytesIO("\n".join([*start, ""]).encode())
    file.name = name
    contents = scan(file)
    rec = contents.to_recording(
        settings["fs"], unit=settings["unit"], channels=settings["channels"]
    )
    if dialect := find_dialect(start, find_delimiter(start)):
        table = _numbers(start[dialect.first_row :], dialect, range(len(dialect.types)))
        column_of = _columns_of(contents.signals, table)
        chosen = contents.choose(settings["channels"])
        if all(signal in column_of for signal in chosen):
            times = [at for signal, at in column_of.items() if signal.kind == TIME]
            stamps = _stamps(table[:, times[0]], times[0]) if times else None
            units = {settings["unit"] or signal.unit or "a.u." for signal in chosen}
            unit = units.pop() if len(units) == 1 else "a.u."
            columns = [column_of[signal] for signal in chosen]
            layout = Layout(rec.fs, rec.channels, columns, dialect, stamps, unit)
            return layout, lines[dialect.first_row :]
    raise InputError(f"{name} cannot be followed row by row: check it once it is complete.")


def _columns_of(signals: Sequence[Signal], table: FloatArray) -> dict[Signal, int]:
    """Find each signal by its values. Columns that are alike so far are taken in order."""
    column_of: dict[Signal, int] = {}
    for signal in signals:
        # Compare the ends, since the reader may drop a first row that began part-way.
        if count := min(len(signal.samples), len(table), 200):
            same = np.isclose(table[-count:].T, signal.samples[-count:], 1e-6, 0, equal_nan=True)
            likeness = same.mean(axis=1)
            likeness[list(column_of.values())] = 0
            if likeness.max() > 0.9:
                column_of[signal] = int(likeness.argmax())
    return column_of


def _stamps(first: FloatArray, column: int) -> Stamps | None:
    steps = np.diff(first[np.isfinite(first)])
    if len(steps) < 2 or not (step := np.median(steps)) > 0:
        return None  # too coarse to show a lost row
    # Uneven stamps show only a long gap.
    longest = np.quantile(steps, 0.99)
    return Stamps(column, step, 1.5 * step if longest < 1.25 * step else 4 * longest)


def _numbers(lines: list[str], dialect: Dialect, columns: Iterable[int]) -> FloatArray:
    marks = [(at, dialect.decimals[at]) for at in columns]
    rows = []
    for line in lines:
        cells = split(line, dialect.delimiter)
        if any(cells) and not is_comment(cells):
            row = [number(cells[at], mark) if at < len(cells) else None for at, mark in marks]
            # A line of words, such as a repeated heading, stands for no sample.
            if any(value is not None for value in row) or not _is_words(cells):
                rows.append(row)
    return np.array(rows, dtype=float).reshape(-1, len(marks))


def _is_words(cells: list[str]) -> bool:
    kinds = set(map(cell_type, cells))
    return TEXT in kinds and NUMBER not in kinds
