"""The text layouts of devices. Each function returns None for a table that is not its own."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate

import numpy as np

from emglab._core.units import SECONDS_PER, standard_unit
from emglab.io._columns import column, from_columns, without_padding
from emglab.io._contents import Contents
from emglab.io._events import joins
from emglab.io._formats import opensignals
from emglab.io._formats.headings import headings
from emglab.io._formats.plain import signals_of
from emglab.io._names import is_unit, kind_of, split_unit
from emglab.io._signal import COUNTER, EMG, LABEL, MARKER, OTHER_BLOCK, TIME, UNKNOWN, Signal
from emglab.io._text.cells import CLOCK, NUMBER, number, split
from emglab.io._text.rows import Words
from emglab.io._text.settings import stated_rate
from emglab.io._text.table import Table

_NUMBER = r"[-+]?\d[\d.,]*(?:[eE][-+]?\d+)?"
_EXG_NOTE = "OpenBCI does not record what its EXG channels measured: they are taken as EMG, in µV."
# Ganglion, Cyton and Daisy: the time stamps' column, the EXG channels, and the usual rate.
_BRAINFLOW_BOARDS = ((13, 4, 200.0), (22, 8, 250.0), (30, 16, 125.0))


def _emgworks(table: Table) -> Contents | None:
    """A line describes each channel, and each channel has a time column headed X[s]."""
    rows = (row for row in reversed(table.head) if re.match(r"(?i)X ?\[s\]", "".join(row)))
    names = next(rows, None)
    if names is None:
        return None
    pattern = (
        rf"Label: (.{{1,200}}?)\sSampling frequency: ({_NUMBER}).{{0,200}}?\sUnit: (\S*)\sDomain"
    )
    described = {
        label.strip().lower(): (_decimal(rate), standard_unit(unit))
        for label, rate, unit in re.findall(pattern, "\n".join(table.lines).replace('"', ""))
    }
    signals = signals_of(table, names)
    shared_time = sum(signal.kind == TIME for signal in signals) == 1  # resampled on export
    for at, signal in enumerate(signals):
        fs, unit = described.get(signal.name.lower(), (None, signal.unit))
        signals[at] = replace(signal, fs=None if shared_time else fs, unit=unit)
    return from_columns("Delsys EMGworks", signals, table.notes, trusted=True)


def _discover(table: Table) -> Contents | None:
    """Rows of sensors, modes, channels and rates. Slower channels end early."""
    head = table.head
    modes = next((at for at, row in enumerate(head) if "sensor mode" in _first(row).lower()), 0)
    if not 0 < modes < len(head) - 1:
        return None
    sensors, names = _filled(table.padded(head[modes - 1])), table.padded(head[modes + 1])
    rates = next((row for row in head[modes + 2 :] if "Hz" in "".join(row)), [])
    signals = []
    for sensor, name, rate, samples in zip(
        sensors, names, table.padded(rates), table.columns, strict=True
    ):
        if match := re.search(rf"\(({_NUMBER}) ?Hz\)", name):  # version 1.4 has no row of rates
            name, rate = name.replace(match[0], "").strip(), match[1]
        fs = _decimal(rate.removesuffix("Hz").strip())
        signal = column(name, without_padding(samples), fs=fs if fs and fs > 0 else None)
        kind = "other" if signal.kind == UNKNOWN else signal.kind
        if name:
            signals.append(replace(signal, name=f"{sensor} / {signal.name}", kind=kind))
    return from_columns("Delsys Trigno Discover", signals, table.notes, trusted=True)


def _noraxon(table: Table) -> Contents | None:
    """A row of field names and one of their values, of which some are personal."""
    head = table.head
    at = _row_with(head[:-2], "type", "frequency")
    if at is None:
        return None
    fields = dict(zip(map(str.lower, head[at]), head[at + 1], strict=False))
    fs, unit = _decimal(fields.get("frequency", "")), standard_unit(fields.get("units", ""))
    names = [fields.get("name") or name if name.lower() == "value" else name for name in head[-1]]
    # The record's unit is that of its signals, not of the columns that mark them.
    marking = (TIME, LABEL, MARKER)
    units = ["" if kind_of(name) in marking or split_unit(name)[1] else unit for name in names]
    signals = [
        replace(s, unit=s.unit or fields.get("time_units", "s"))
        if s.kind == TIME
        else replace(s, fs=fs, kind=EMG if (s.kind, s.unit) == (UNKNOWN, "µV") else s.kind)
        for s in signals_of(table, names, units)
    ]
    promised, rows = _decimal(fields.get("count", "")), max(map(len, table.columns))
    short = f"The header promises {promised or 0:,.0f} rows and there are {rows:,}: it is cut off."
    notes = table.notes + [short] * bool(promised and promised > rows + 1)
    return from_columns("Noraxon", signals, notes, trusted=True)


def _vicon(table: Table) -> Contents | None:
    """Rows of rate, devices, channels and units. `_text` has cut out the Devices section."""
    head = table.head
    at = _row_with(head, "frame", "sub frame")
    if at is None:
        return None
    alone = (row[:1] if row[1:3] == ["", ""] and row[0] else row for row in head[:at])
    rates = [_decimal("".join(row)) for row in alone if sum(map(bool, row)) == 1]
    fs = next(filter(None, reversed(rates)), None)
    names = table.padded(head[at])
    units = table.padded(next((row for row in head[:at:-1] if any(map(is_unit, row))), []))
    devices = _filled(table.padded(head[at - 1] if at and len(head[at - 1]) > 1 else []))
    any_named_emg = any(kind_of(name) == EMG for name in names)
    signals = []
    for device, name, unit, samples in zip(devices, names, units, table.columns, strict=True):
        signal = column(name, samples, standard_unit(unit), fs)
        # Beside channels named as EMG, bare pin numbers are a converter's spare inputs.
        if signal.kind == UNKNOWN and not (any_named_emg and name.isdecimal()):
            signal = replace(signal, kind=kind_of(device, signal.unit))
        if name:
            signals.append(
                replace(signal, name=f"{device} / {name}") if names.count(name) > 1 else signal
            )
    return Contents("Vicon Nexus", signals, table.notes)


def _motion_analysis(table: Table) -> Contents | None:
    """An .anc file has counts, and for each channel the millivolts of its converter's limit."""
    rows = {_first(row).title(): row for row in table.head}
    pattern = r"(?si)Polarity\W+Bipolar.*BitDepth\W+(\d\d)\W+PreciseRate\W+(\d+(?:[.,]\d+)?)"
    if not ({"Name", "Range"} <= {*rows} and (match := re.search(pattern, "\n".join(table.lines)))):
        return None
    names, ranges_mv = rows["Name"][1:], [_decimal(cell) or 0 for cell in rows["Range"][1:]]
    if len(names) != len(ranges_mv) or not all(ranges_mv):
        return None
    signals = [column("time", table.columns[0], "s")]
    for name, range_mv, counts in zip(names, ranges_mv, table.columns[1:], strict=False):
        counts *= range_mv / 2 ** (int(match[1]) - 1)
        signals.append(column(name, counts, "mV", _decimal(match[2])))
    return from_columns("Motion Analysis", signals, table.notes, trusted=True)


def _opensignals_text(table: Table) -> Contents | None:
    """A line of JSON describes each device's columns."""
    line = next((line for line in table.lines if re.match(r'"?# *\{.*sampling rate', line)), None)
    if line is None:
        return None
    if '""' in line[:8] or line.startswith('"'):  # a spreadsheet has quoted it
        line = ",".join(split(line, table.delimiter))
    try:
        devices = json.JSONDecoder().raw_decode(line[line.index("{") :])[0].values()
        described = all({"column", "sampling rate"} <= set(device) for device in devices)
    except (ValueError, TypeError):
        described = False
    if not described:
        return None
    columns, signals = iter(table.columns), []
    for device in sorted(devices, key=lambda device: device.get("position", 0)):
        names, sensors = device["column"], device.get("sensor", [])
        # The analogue channels are the last columns, in the order of their sensors.
        sensors = [None] * (len(names) - len(sensors)) + sensors
        for name, sensor, samples in zip(names, sensors, columns, strict=False):
            signals.append(opensignals.signal(name, sensor, samples, device["sampling rate"]))
    return opensignals.contents("OpenSignals text", signals, table.notes)


def _openbci(table: Table) -> Contents | None:
    """Comments give the rate. Before version 5 the columns have no names."""
    text = "\n".join(table.lines)
    if not re.search(r"(?m)^\W*OpenBCI Raw|^\W*Sample Index\W+EXG Channel", text):
        return None
    names = headings(table)[0]
    if not any("EXG" in name for name in names):
        stated = re.search(r"Number of channels = (\d{1,3})", text)
        numbers = max(0, len(table.types.split(CLOCK)[0]) - 1)
        count = int(stated[1]) if stated else max(n for n in (0, 4, 8, 16) if n <= numbers)
        names = ["Sample Index", *(f"EXG Channel {n}" for n in range(count or numbers))]
    fs, signals = stated_rate(table.lines), []
    for signal in signals_of(table, names):
        if signal.name.startswith("EXG"):
            signal = replace(signal, kind=EMG, unit="µV")
        elif signal.kind == UNKNOWN:
            signal = replace(signal, kind="other")
        # Its time stamps say when packets reached the computer, not when samples were taken.
        signals += [replace(signal, fs=fs)] * (signal.kind != TIME)
    return from_columns("OpenBCI", signals, [*table.notes, _EXG_NOTE])


def _brainflow(table: Table) -> Contents | None:
    """OpenBCI's other export has no header: a counter, EXG, more sensors, Unix time, a marker."""
    if table.lines or set(table.types) != {NUMBER}:
        return None
    for clock_at, count, usual_hz in _BRAINFLOW_BOARDS:
        if len(table.columns) - clock_at not in (1, 2):
            continue
        counter, stamps = table.columns[0], table.columns[clock_at]
        if not (np.isin(counter[:1000], range(256)).all() and 1e9 < stamps[0] < stamps[-1] < 3e9):
            continue
        # The stamps are those of packets, so they can only confirm the board's usual rate.
        agrees = abs((len(stamps) - 1) / (stamps[-1] - stamps[0]) / usual_hz - 1) < 0.1
        fs = usual_hz if agrees else None
        signals = [Signal("Sample Index", counter, fs, kind=COUNTER)]
        for at, samples in enumerate(table.columns[1:clock_at]):
            exg = Signal(f"EXG Channel {at}", samples, fs, "µV", EMG)
            signals.append(
                exg if at < count else Signal(f"column {at + 2}", samples, fs, "", "other")
            )
        return from_columns("OpenBCI BrainFlow", signals, [*table.notes, _EXG_NOTE])
    return None


def _labchart(table: Table) -> Contents | None:
    """Each block has its own "Interval=" header. Blocks like the first are joined to it."""
    if not any(_first(row) == "Interval=" and row[1:] for row in table.head):
        return None
    headers: dict[int, dict[str, list[str]]] = {}
    for row, cells in [*((0, cells) for cells in table.head), *table.remarks]:
        if _first(cells) == "Interval=" or row in headers:
            headers.setdefault(row, {})[_first(cells)] = cells[1:]
    stops = [*list(headers)[1:], None]
    blocks = [
        _labchart_block(table, header, slice(start, stop))
        for (start, header), stop in zip(headers.items(), stops, strict=True)
    ]
    alike, others, comments, kept_rows = [], [], [], 0
    for nth, (block, start) in enumerate(zip(blocks, headers, strict=True), 1):
        if [(s.name, s.fs, s.unit) for s in block] == [(s.name, s.fs, s.unit) for s in blocks[0]]:
            alike.append(block)
            stop, shift = start + len(block[0].samples), kept_rows - start
            comments += [
                Words(text.strip(), -1, words.row + shift, words.row + shift + 1)
                for words in table.words
                if start <= words.row < stop
                for text in re.findall(r"#(?:\*|\d+) (.+?)(?= #(?:\*|\d+) |$)", words.text)
            ]
            kept_rows += stop - start
        else:
            others += [replace(s, name=f"block {nth}: {s.name}", kind=OTHER_BLOCK) for s in block]
    signals = [
        replace(parts[0], samples=np.concatenate([part.samples for part in parts]))
        for parts in zip(*alike, strict=True)
    ]
    table.words = comments
    ends_s = list(accumulate(len(block[0].samples) / (block[0].fs or 1) for block in alike))
    return Contents("LabChart text", signals + others, table.notes, events=joins(ends_s[:-1]))


def _labchart_block(table: Table, header: dict[str, list[str]], rows: slice) -> list[Signal]:
    value, _, unit = " ".join(header["Interval="]).partition(" ")
    interval_s = (_decimal(value) or 0) * SECONDS_PER.get(standard_unit(unit), 1)
    fs = float(f"{1 / interval_s:.9g}") if interval_s else None
    titles = header.get("ChannelTitle=", [])
    numeric = [
        values[rows]
        for values, kind in zip(table.columns, table.types, strict=True)
        if kind == NUMBER
    ]
    # Time is optional, and a channel that was off is all NaN, so the columns cannot be counted.
    steps = np.diff(np.clip(numeric[0][:1000], -1e30, 1e30))
    has_time = bool((steps >= 0).all() and (steps > 0).any())
    while len(numeric) > len(titles) + has_time and np.isnan(numeric[-1]).all():
        numeric.pop()
    signals = []
    for at, samples in enumerate(numeric[-len(titles) :] if titles else numeric[1:]):
        title, unit, span = (
            "".join(header.get(key, [])[at : at + 1])
            for key in ("ChannelTitle=", "UnitName=", "Range=")
        )
        unit = unit.strip("*") or span.partition(" ")[2]
        signals.append(column(title or f"Channel {at + 1}", samples, standard_unit(unit), fs))
    return signals


def _biopac_text(table: Table) -> Contents | None:
    """The interval, the number of channels, and then each one's name and unit on two lines."""
    lines = [line.strip(table.delimiter + ' "') for line in table.lines]
    found = re.search(rf"(?m)^({_NUMBER}) (\w+)/sample.*\n(\d+) channels?.*\n", "\n".join(lines))
    if not found:
        return None
    below, count = found.string[found.end() :].split("\n"), int(found[3])
    interval_s = (_decimal(found[1]) or 0) * SECONDS_PER[standard_unit(found[2])]
    # A last row of the header gives each channel's number of samples, with no time before it.
    columns = [values for values in table.columns if not np.isnan(values).all()]
    rows = max(map(len, columns))
    first = int(all(values[0] >= rows - 1 for values in columns[-count:]))
    signals = [
        column(name, without_padding(values[first:]), standard_unit(unit), round(1 / interval_s, 6))
        for name, unit, values in zip(below[::2], below[1::2], columns[-count:], strict=False)
    ]
    return Contents("BIOPAC text", signals, table.notes)


def _first(cells: list[str]) -> str:
    return cells[0] if cells else ""


def _row_with(rows: list[list[str]], *words: str) -> int | None:
    found = (at for at, row in enumerate(rows) if {*words} <= {cell.lower() for cell in row})
    return next(found, None)


def _filled(cells: list[str]) -> list[str]:
    """Repeat each heading over the empty cells to its right."""
    filled = [""]
    for cell in cells:
        filled.append(cell or filled[-1])
    return filled[1:]


def _decimal(text: str) -> float | None:
    """Devices do not group thousands, so either mark is a decimal one."""
    return number(text.replace(",", "."))


LAYOUTS: tuple[Callable[[Table], Contents | None], ...] = (
    _emgworks,
    _discover,
    _noraxon,
    _vicon,
    _motion_analysis,
    _opensignals_text,
    _openbci,
    _brainflow,
    _labchart,
    _biopac_text,
)
