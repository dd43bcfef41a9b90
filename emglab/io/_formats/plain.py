"""Plain delimited text: finding names, units and a rate among the lines above the data."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from emglab._core.units import standard_unit
from emglab.io._columns import column, from_columns, without_padding
from emglab.io._contents import Contents
from emglab.io._names import is_muscle, is_unit, kind_of, split_unit
from emglab.io._signal import COUNTER, EMG, ENVELOPE, LABEL, TIME, UNKNOWN, Signal
from emglab.io._text.cells import CLOCK, SPACES, TEXT, is_comment, split, trimmed
from emglab.io._text.dialect import DELIMITERS
from emglab.io._text.settings import RATE_NAME, rates_row, stated_rate, stated_unit, states_rate
from emglab.io._text.table import Table

_SUMMARY = re.compile(r"(?i)(mean|average|median|sum|total|max|min|sd|std|rms|peak)")
_SETTING = re.compile(r"(?i)\W*(subject|patient|participant|name|operator|date|born|units?)\b")


def plain(table: Table) -> Contents:
    """Read a table that is in no device's layout."""
    _drop_numbered_heading(table)
    names, units = headings(table)
    notes = _remark_notes(table, names)
    notes += _drop_rows_without_time(table, names)
    rates = rates_row(table.head, len(table.columns))
    signals = signals_of(table, names, units or table.cell_units, rates, _kinds_above(table, names))
    fs, unit = stated_rate(table.lines) or _rate_column(signals), stated_unit(table.lines)
    length = max(map(len, table.columns))
    for at, signal in enumerate(signals):
        if signal.kind in (UNKNOWN, EMG, ENVELOPE):
            signal = replace(signal, unit=signal.unit or unit)
            # A few cells beside a long table are someone's sums.
            if length >= 100 and _has_a_few_values(signal.samples):
                signal = replace(signal, kind=LABEL)
        signals[at] = replace(signal, fs=signal.fs or fs)
    if table.delimiter == "," and table.types == "nn" and not any(names):
        second = table.columns[1]
        if (second >= 0).all() and all((x == np.round(x)).all() for x in table.columns):
            notes.append("Each comma was read as parting two columns, not as a decimal comma.")
    return from_columns("delimited text", signals, table.notes + notes)


def signals_of(
    table: Table,
    names: list[str],
    units: list[str] | None = None,
    rates: Mapping[int, float] | None = None,
    kinds: Mapping[int, str] | None = None,
) -> list[Signal]:
    """Return a signal for each column that has a name or a value. Keys are column positions."""
    signals = []
    described = zip(table.padded(names), table.padded(units or []), table.types, strict=True)
    for at, (name, unit, kind) in enumerate(described):
        samples = table.columns[at]
        # The quote that keeps a spreadsheet from running a name is not part of the name.
        heading = re.sub(r"""(?:^|(?<=[;\t]))'(?=[ "]*[-=+@])""", "", name) or f"column {at + 1}"
        unit = "" if unit.lower().startswith("unit") else standard_unit(unit)
        signal = column(heading, samples, unit)
        if rates and at in rates:
            signal = replace(signal, samples=without_padding(samples), fs=rates[at])
        if kinds and at in kinds and signal.kind == UNKNOWN:
            signal = replace(signal, kind=kinds[at])
        if kind == CLOCK:
            signal = replace(signal, kind=TIME, unit="s")
        elif kind == TEXT or (np.isnan(samples[:100]).all() and np.isnan(samples).all()):
            if not name and kind != TEXT:
                continue
            if kind == TEXT:
                signal = replace(signal, samples=np.empty(0), kind=LABEL)
            elif not signal.unit:
                signal = replace(signal, samples=np.empty(0), kind="empty")
        signals.append(signal)
    return signals


def headings(table: Table) -> tuple[list[str], list[str]]:
    """Return the row of names and the row of units. Either may be empty."""
    listed = re.search(r"(?im)^\W*(?:labels|columns) *:?[:=]\s*(.+)", "\n".join(table.lines))
    if listed and len(names := re.split(r"\s*[\t,;]\s*", listed[1].strip())) == len(table.columns):
        return names, []
    rows = [cells for line in table.lines[-8:] if (cells := _as_heading(line, table))]
    rows = [row for row in rows if not rates_row([row], len(table.columns))]
    units = rows.pop() if rows and _is_units_row(rows[-1], len(rows) > 1) else []
    if not units and len(rows) > 1 and _is_units_row(rows[-2], False):
        units = rows.pop(-2)
    used = _used_columns(table)
    names = max(
        reversed(rows),
        key=lambda row: (_telling(row) > 0, min(used, sum(map(bool, row)))),
        default=[],
    )
    return names, units


def _has_a_few_values(samples: np.ndarray) -> bool:
    return np.isfinite(samples[:100]).sum() <= 5 and 0 < np.isfinite(samples).sum() <= 5


def _kinds_above(table: Table, names: list[str]) -> dict[int, str]:
    """A second row of headings may say which of "ch1" and "ch2" is the EMG."""
    for row in table.head[-3:]:
        kinds = {at: _kind_at(row, at) for at in range(len(row))}
        if row != names and len(row) == len(names) > 1 and EMG in kinds.values():
            known = {at: kind for at, kind in kinds.items() if kind in (EMG, "force", "motion")}
            return known if len(known) > 1 else {}
    return {}


def _used_columns(table: Table) -> int:
    return sum(
        kind == TEXT or not np.isnan(values[:1000]).all()
        for kind, values in zip(table.types, table.columns, strict=True)
    )


def _as_heading(line: str, table: Table) -> list[str]:
    """Return the line's cells if it could head the columns."""
    bare = line.lstrip("#%/ ") if is_comment([line.lstrip()]) else line
    cells, width = trimmed(split(bare, table.delimiter)), len(table.columns)
    if table.delimiter == SPACES and len(cells) != width:
        cells = _spaced_names(bare, width)
    if len(cells) < width and bare != line:  # NumPy's header often has a delimiter of its own
        cells = _spaced_names(bare.replace(",", "  "), width)
    if len(cells) == 1 < width:  # a heading that was typed in may have another delimiter too
        others = (trimmed(split(bare, mark)) for mark in DELIMITERS if mark != SPACES)
        cells = next((other for other in others if len(other) == width), cells)
    if len(cells) == width > 2 and re.fullmatch(r"(?i)units?:", cells[0]):
        return ["", *cells[1:]]
    if len(cells) == width > 1 and all(cell.endswith(":") for cell in cells):
        cells = [cell.rstrip(":") for cell in cells]
    used = _used_columns(table)
    if len(cells) == used - 1 and _has_row_names(table) and _kind_at(cells, 0) != COUNTER:
        cells = ["", *cells] if len(cells) > 1 or _telling(cells) else []
    if not cells or is_comment(cells) or states_rate(" ".join(cells[:2])) or len(cells) > width:
        return []
    if len(cells) <= 2 and _SETTING.match(cells[0]) and not _telling(cells[1:]):
        return []
    if (bare != line or table.delimiter == SPACES) and len(cells) != width:
        return []
    if bare != line and (width == 1 or table.delimiter == SPACES) and not _telling(cells):
        return []
    if width == 1 and (re.search(r"[:=]", cells[0]) or len(cells[0].split()) > 4):
        return cells if split_unit(cells[0])[1] and not _SETTING.match(cells[0]) else []
    return cells if len(cells) > used / 2 else []


def _kind_at(cells: list[str], at: int) -> str:
    return kind_of(*split_unit(cells[at])) if at < len(cells) else UNKNOWN


def _spaced_names(line: str, width: int) -> list[str]:
    """Part "Time (s) EMG 1 (mV)" into as many names as there are columns, if that can be done."""
    line = line.strip()
    for between in (r"\s{2,}|\t", r"\s+(?![(\[])", r"\s+(?![(\[\d])", r"(?<=[)\]])\s+"):
        if len(names := re.split(between, line)) == width:
            return names
    return []


def _has_row_names(table: Table) -> bool:
    """R writes row numbers without a heading above them."""
    return table.columns[0][:3].tolist() == [1, 2, 3] and '"' in table.lines[-1]


def _telling(cells: list[str]) -> int:
    """Count the names that say what their column is."""
    return sum(
        _kind_at(cells, at) != UNKNOWN or is_muscle(cell) or bool(split_unit(cell)[1])
        for at, cell in enumerate(cells)
    )


def _is_units_row(cells: list[str], has_names_above: bool) -> bool:
    known = [is_unit(cell) or cell[0] in "([" for cell in cells if cell.strip("-")]
    return bool(known) and (all(known) or (has_names_above and sum(known) >= len(known) / 2))


def _rate_column(signals: list[Signal]) -> float | None:
    """Some scripts write the rate down a column of its own."""
    for at, signal in enumerate(signals):
        if re.fullmatch(rf"(?i)({RATE_NAME})(_hz)?", signal.name) and len(signal.samples):
            signals[at] = replace(signal, kind=LABEL)
            if np.nanmin(signal.samples) == np.nanmax(signal.samples) > 0:
                return float(np.nanmax(signal.samples))
    return None


def _drop_numbered_heading(table: Table) -> None:
    """pandas heads unnamed columns 0, 1, 2, ..., which looks like a first row of samples."""
    columns = [values for values in table.columns if len(values) > 3]
    if table.lines or len(columns) < len(table.columns):
        return
    indexed = np.isnan(columns[0][0]) and columns[0][1:4].tolist() == [0, 1, 2]
    first = [values[0] for values in columns[int(indexed) :]]
    plausible = len(first) > 2 or (len(first) == 2 and (np.diff(columns[0][1:20]) < 0).any())
    fractional = all((values[1:20] > np.floor(values[1:20])).any() for values in columns[1:])
    numbered = first in (list(range(len(first))), list(range(1, len(first) + 1)))
    if numbered and (indexed or (plausible and fractional)):
        table.columns = [values[1:] for values in columns]
        table.notes.append("The first row numbers the columns, so it was read as their heading.")


def _drop_rows_without_time(table: Table, names: list[str]) -> list[str]:
    """A few last rows with values but no time are a spreadsheet's totals."""
    lengths = [
        len(without_padding(values))
        for at, (values, kind) in enumerate(zip(table.columns, table.types, strict=True))
        if kind == CLOCK or _kind_at(names, at) == TIME
    ]
    end, length = max(lengths, default=0), max(map(len, table.columns))
    if not 0 < length - end <= min(10, end / 3):
        return []
    table.columns = [values[:end] for values in table.columns]
    return [f"Rows at the end that have no time were left out: {length - end}."]


def _remark_notes(table: Table, names: list[str]) -> list[str]:
    """Report text among the rows, and end the table where a different one begins."""
    length = max(map(len, table.columns))
    within = [(row, cells) for row, cells in table.remarks if 0 < row < length]
    within = [(row, cells) for row, cells in within if not is_comment(cells)]
    known = [*table.head, names]
    for row, cells in within:
        heads_columns = len(cells) > 1 and _telling(cells) > len(cells) / 2
        if length - row <= min(10, row / 3) and _SUMMARY.match("".join(cells)):
            table.columns = [values[:row] for values in table.columns]
            return [f"A summary starts after data row {row:,} and was left out."]
        if heads_columns and cells not in known and any(names):
            table.columns = [values[:row] for values in table.columns]
            return [f"Another table starts after data row {row:,} and was left out."]
    if not within:
        return []
    return [
        f"Lines of text among the rows were skipped and the rows joined: {len(within):,}, the "
        f"first after data row {within[0][0]:,}."
    ]
