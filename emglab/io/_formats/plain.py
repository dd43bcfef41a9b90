"""Plain delimited text: finding names, units and a rate among the lines above the data."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from emglab._core.units import standard_unit
from emglab.io._columns import by_its_values, column, from_columns, without_padding
from emglab.io._contents import Contents
from emglab.io._events import JOIN, is_personal
from emglab.io._formats.described import Described, describe
from emglab.io._formats.headings import headings, kind_at, telling
from emglab.io._names import split_unit
from emglab.io._notes import factor_notes
from emglab.io._signal import COUNTER, EMG, ENVELOPE, LABEL, TIME, UNKNOWN, Signal
from emglab.io._text.cells import CLOCK, NUMBER, TEXT, cell_type, is_comment, split, trimmed
from emglab.io._text.rows import Words
from emglab.io._text.settings import (
    RATE_NAME,
    factors_mentioned,
    rate_doubt,
    rates_row,
    stated_rate,
    stated_unit,
    states_rate,
    units_mentioned,
)
from emglab.io._text.table import Table
from emglab.recording import Event
from emglab.recording._internal import listed

SIDE_ROWS = 20  # settings or sums that stand beside a long table are within its first rows
_SUMMARY = re.compile(r"(?i)(mean|average|median|sum|total|max|min|sd|std|rms|peak)")


def plain(table: Table) -> Contents:
    """Read a table that is in no device's layout."""
    _drop_numbered_heading(table)
    described = describe(table.lines, table.delimiter)
    names, units = headings(table)
    if described.names and _describes_better(described, names, table):
        names, units = headings(table, described.lines + described.settings)
    notes = _remark_notes(table, names) + _spoilt_row_note(table, names)
    notes += _drop_rows_without_time(table, names)
    rates = rates_row(table.head, len(table.columns))
    names, units = table.padded(names), table.padded(units or table.cell_units)
    notes += _add_described(described, table, names, units, rates)
    signals = signals_of(table, names, units, rates, _kinds_above(table, trimmed(names)))
    has_time = any(signal.kind == TIME for signal in signals)
    fs, unit = stated_rate(table.lines) or _rate_column(signals), stated_unit(table.lines)
    if len(described.rates) > 1:
        fs = described.rates[0] if len(set(described.rates)) == 1 else None
    # An interval is rounded, so a time column is the better source.
    if len(steps_s := set(described.intervals_s) - {0}) == 1 and not (fs or has_time):
        fs = float(f"{1 / steps_s.pop():.9g}")
    length = max(map(len, table.columns))
    for at, signal in enumerate(signals):
        if signal.kind in (UNKNOWN, EMG, ENVELOPE):
            if unit and not signal.unit and _is_measured(signal):
                signal = replace(signal, unit=unit)
            # A few cells beside a long table are someone's sums.
            if length >= 100 and _has_a_few_values(signal.samples):
                signal = replace(signal, kind=LABEL)
                if np.isnan(signal.samples[SIDE_ROWS:]).all():  # and mark no moment
                    signal = replace(signal, samples=np.empty(0))
        signals[at] = replace(signal, fs=signal.fs or fs)
    if table.delimiter == "," and table.types == "nn" and not any(names):
        second = table.columns[1]
        if (second >= 0).all() and all((x == np.round(x)).all() for x in table.columns):
            notes.append("Each comma was read as parting two columns, not as a decimal comma.")
    notes += factor_notes(factors_mentioned(table.lines))
    if not has_time:
        signals = _without_empty_ending(signals)
    contents = from_columns("delimited text", signals, table.notes + notes)
    if contents.rate_problem == Contents.rate_problem:
        contents = replace(contents, rate_problem=rate_doubt(table.lines) or contents.rate_problem)
    events = [Event("marker", at_s) for at_s in described.markers_s]
    beside = [f"({words.text})" for words in table.words if words.stop <= SIDE_ROWS]
    mentioned = units_mentioned(table.lines + beside)
    return replace(contents, events=events)._with(units_mentioned=mentioned)


def _is_measured(signal: Signal) -> bool:
    return by_its_values(signal, columns=2).kind not in (TIME, COUNTER)


def _without_empty_ending(signals: list[Signal]) -> list[Signal]:
    """Where another signal outlasts the EMG, the empty cells below the EMG are no gap."""
    ends = {signal: len(without_padding(signal.samples)) for signal in signals}
    emg = [signal for signal in signals if signal.kind in (EMG, ENVELOPE, UNKNOWN)]
    end = max((ends[signal] for signal in emg), default=0)
    if not 0 < end < max(ends.values(), default=0):
        return signals
    return [replace(s, samples=s.samples[:end]) if s in emg else s for s in signals]


def _describes_better(described: Described, names: list[str], table: Table) -> bool:
    """Tell whether the line that was taken for the row of names only describes channels.

    It does head the columns if it stands last, and has a cell for each and no more.
    """
    cells = [trimmed(split(line, table.delimiter)) for line in described.lines]
    filled = sum(not np.isnan(x[:1000]).all() or not len(x) for x in table.columns)
    return not (cells == [names] == table.head[-1:] and len(names) == filled)


def _add_described(
    described: Described, table: Table, names: list[str], units: list[str], rates: dict[int, float]
) -> list[str]:
    """Fill in each column's name, unit and rate, where it is certain whose they are."""
    if not (described.names or described.units or described.rates):
        return []
    filled = [
        at
        for at, values in enumerate(table.columns)
        if table.types[at] != NUMBER or not np.isnan(values[:1000]).all()
    ]
    measured = [
        at
        for at in filled
        if table.types[at] == NUMBER and _is_measured(column(names[at], table.columns[at]))
    ]
    choices = [filled, measured, list(range(max(filled, default=-1) + 1))]
    if described.names and len({*described.names} & {*names}) == len(described.names):
        choices.insert(0, [names.index(name) for name in described.names])
    if described.columns and max(described.columns) <= len(names) - (0 in described.columns):
        choices.insert(0, [number - (0 not in described.columns) for number in described.columns])

    def placed(values: list[Any]) -> list[tuple[int, Any]]:
        places = next((places for places in choices if len(places) == len(values)), [])
        return list(zip(places, values, strict=False))

    for at, name in placed(described.names):
        if not names[at] or re.fullmatch(r"(?i)(ch\w*|col\w*)\W*\d+", names[at]):
            names[at] = name
    for at, unit in placed(described.units):
        own = split_unit(names[at])[1]
        units[at] = units[at] or ("" if own and len(described.units) == 1 else unit)
    if len(set(described.rates)) > 1:
        rates |= placed(described.rates)
    if described.names and not placed(described.names) and not any(names):
        return [
            f"The header names {listed(described.names)}, but the table has {len(measured)} "
            "column(s) of samples, so it is not certain which is which."
        ]
    return []


def _spoilt_row_note(table: Table, names: list[str]) -> list[str]:
    """Say so if the line above the first row may have been a row too."""
    cells = table.head[-1] if table.lines else []
    numbers = sum(cell_type(cell) == NUMBER for cell in cells)
    # Below the names, or with no header above it, it is no setting.
    is_setting = len(table.lines) > 1 and names not in table.head[-3:-1]
    is_setting = is_setting or any(map(states_rate, table.lines[-1:])) or is_comment(cells)
    is_like_a_row = numbers > table.types.count(NUMBER) / 2 or all(
        re.search(r"\d", x) for x in cells
    )
    if cells == names or not numbers or not is_like_a_row or is_setting:
        return []
    return [f"The line above the first row, {listed(table.lines[-1:])}, was not read as samples."]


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


def _has_a_few_values(samples: np.ndarray) -> bool:
    return np.isfinite(samples[:100]).sum() <= 5 and 0 < np.isfinite(samples).sum() <= 5


def _kinds_above(table: Table, names: list[str]) -> dict[int, str]:
    """A second row of headings may say which of "ch1" and "ch2" is the EMG."""
    for row in table.head[-3:]:
        kinds = {at: kind_at(row, at) for at in range(len(row))}
        if row != names and len(row) == len(names) > 1 and EMG in kinds.values():
            known = {at: kind for at, kind in kinds.items() if kind in (EMG, "force", "motion")}
            return known if len(known) > 1 else {}
    return {}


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
        table.drop_rows(np.arange(len(columns[0])) == 0)
        table.notes.append("The first row numbers the columns, so it was read as their heading.")


def _drop_rows_without_time(table: Table, names: list[str]) -> list[str]:
    """A few last rows with values but no time are a spreadsheet's totals."""
    lengths = [
        len(without_padding(values))
        for at, (values, kind) in enumerate(zip(table.columns, table.types, strict=True))
        if kind == CLOCK or kind_at(names, at) == TIME
    ]
    end, length = max(lengths, default=0), max(map(len, table.columns))
    if not 0 < length - end <= min(10, end / 3):
        return []
    table.columns = [values[:end] for values in table.columns]
    return [f"Rows at the end that have no time were left out: {length - end}."]


def _remarks_as_words(remarks: list[tuple[int, list[str]]], head: list[list[str]]) -> list[Words]:
    """A line of text among the rows marks that moment. A header that comes again marks a join."""
    again = {row for row, cells in remarks if cells in head}
    texts = [(row, " ".join(cells).lstrip("#%/ ")) for row, cells in remarks if row not in again]
    texts = [(row, text) for row, text in texts if text and not is_personal(text)]
    return [Words(text, -1, row, row + 1) for row, text in texts + [(row, JOIN) for row in again]]


def _remark_notes(table: Table, names: list[str]) -> list[str]:
    """Report text among the rows, and end the table where a different one begins."""
    length = max(map(len, table.columns))
    within = [(row, cells) for row, cells in table.remarks if 0 < row < length]
    known = [*table.head, names]
    table.words += _remarks_as_words(within, known)
    within = [(row, cells) for row, cells in within if not is_comment(cells)]
    for row, cells in within:
        heads_columns = len(cells) > 1 and telling(cells) > len(cells) / 2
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
