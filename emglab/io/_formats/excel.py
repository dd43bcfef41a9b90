"""Excel workbooks. Each sheet is read as the text that it would be saved as."""

import csv
import io
import re
import shutil
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any, BinaryIO

from emglab._core.units import VOLTS_PER
from emglab.errors import InputError
from emglab.io._choice import is_named_emg
from emglab.io._contents import Contents
from emglab.io._formats.text import scan_blocks
from emglab.io._looks import FLAT, RAW, look_of
from emglab.io._names import is_muscle, kind_of, split_unit
from emglab.io._signal import EMG, ENVELOPE, OTHER_SHEET, UNKNOWN, Signal
from emglab.io._source import Source
from emglab.io._text.settings import rate_doubt, stated_rate, stated_unit, units_mentioned

Sheets = Iterator[tuple[str, Iterable[Any]]]  # each one's title and rows

_MOST_ROWS = 1_048_576  # Excel's own limit
_MOST_ROWS_OF_SETTINGS = 60
_BLOCK_CHARACTERS = 250_000  # the parser needs some thirty times as many bytes for a block
_BESIDE_EMG = ("force", "motion", "other biosignal")
# Strict Open XML is the usual format under other names.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


def scan(source: Source) -> Contents:
    sheets: dict[str, Contents] = {}
    about: list[str] = []  # the lines of sheets that are too short to be a recording
    refusal = InputError(f"{source.name} has no sheet with a table of numbers.")
    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        for title, rows in (_xlsx if source.bytes_at(0, 2) == b"PK" else _xls)(source):
            try:
                blocks = _blocks(rows, source)
                first = next(blocks)
                about += first.split("\n") if first.count("\n") < _MOST_ROWS_OF_SETTINGS else []
                sheets[title] = scan_blocks(chain([first], blocks), source)
            except InputError as error:
                if error.setting == "max_mb":
                    raise
                refusal = refusal if re.search("no table|is empty", str(error)) else error
    if not sheets:
        raise refusal
    return _with_settings(_as_one(sheets), about)


def _with_settings(contents: Contents, lines: list[str]) -> Contents:
    """Give the EMG the rate and the unit that a sheet of settings states, where it has none."""
    emg = [s for s in contents.signals if s.kind in (EMG, ENVELOPE, UNKNOWN)]
    if not emg or max(len(s.samples) for s in emg) < _MOST_ROWS_OF_SETTINGS:
        return contents
    fs, unit, notes = None, "", list(contents.notes)
    problem = contents.rate_problem
    if problem == Contents.rate_problem and not any(s.fs for s in emg):
        fs, problem = stated_rate(lines), rate_doubt(lines) or problem
    if not any(s.unit for s in emg) and stated_unit(lines) in VOLTS_PER:
        unit = stated_unit(lines)
    if taken := [f"the rate of {fs or 0:g} Hz"] * bool(fs) + [f"the unit {unit}"] * bool(unit):
        notes.append(f"Taken from another sheet than the samples: {' and '.join(taken)}.")
    signals = [
        replace(s, fs=s.fs or fs, unit=s.unit or unit) if s in emg else s for s in contents.signals
    ]
    mentioned = contents._extras.units_mentioned or units_mentioned(lines)
    contents = replace(contents, signals=signals, notes=notes, rate_problem=problem)
    return contents._with(units_mentioned=mentioned)


def _as_one(sheets: dict[str, Contents]) -> Contents:
    """Put all sheets side by side. Those of other trials are not taken unasked."""
    # The first sheet that stands out by its own columns keeps their names as they are.
    first = max(sheets, key=lambda title: _promise(sheets[title])[:2])
    any_titled = any(kind_of(title) == EMG for title in sheets)
    sheets = {title: _as_titled(title, sheet, any_titled) for title, sheet in sheets.items()}
    best = max(sheets, key=lambda title: _promise(sheets[title]))
    main = sheets[best]
    one_trial = sum(_promise(sheet)[1] for sheet in sheets.values()) == 1
    signals = []
    for title in dict.fromkeys([first, *sheets]):
        is_beside = one_trial and kind_of(title) in _BESIDE_EMG
        for signal in sheets[title].signals if title in (first, best) else sheets[title].measured:
            apart = title != best and signal in sheets[title].measured
            apart = apart and not (is_beside and signal.kind in _BESIDE_EMG)
            is_bare = title == first and not (is_beside and signal.name.startswith("column "))
            name = signal.name if is_bare else f"{title}: {signal.name}"
            signals.append(replace(signal, name=name, kind=OTHER_SHEET if apart else signal.kind))
    layout = "Excel" if main.format == "delimited text" else f"{main.format} in Excel"
    return replace(main, format=layout, signals=signals)


def _as_titled(title: str, sheet: Contents, any_titled: bool) -> Contents:
    """A title such as "EMG (mV) 2000 Hz" says what the columns themselves do not."""
    kind = EMG if is_muscle(title) and kind_of(title) == UNKNOWN else kind_of(title)
    unit, rate = split_unit(title)[1], re.search(r"(?i)(?<![\d.-])(\d{3,5}) ?Hz", title)

    def titled(signal: Signal) -> Signal:
        if signal.kind not in (EMG, ENVELOPE, UNKNOWN):
            return signal
        is_raw = look_of(signal) == RAW
        if signal.kind == UNKNOWN and kind in _BESIDE_EMG and (any_titled or not is_raw):
            return signal if is_named_emg(signal) else replace(signal, kind=kind)
        # In a title, "450 Hz" may be a filter's.
        fs = signal.fs or (float(rate[1]) if rate and float(rate[1]) >= 1000 else None)
        return replace(signal, fs=fs, unit=signal.unit or (unit if unit in VOLTS_PER else ""))

    signals = [titled(signal) for signal in sheet.signals]
    unknown = [signal for signal in signals if signal.kind == UNKNOWN]
    if kind == EMG and not any(signal.kind == EMG for signal in signals):
        emg = [s for s in unknown if look_of(s) in (RAW, FLAT) or is_named_emg(s)] or unknown
        signals = [replace(s, kind=EMG) if s in emg else s for s in signals]
    return replace(sheet, signals=signals)


def _promise(sheet: Contents) -> tuple[int, bool, bool]:
    """Prefer a long table to a summary, then one that names its EMG, then one that looks raw."""
    longest = max((len(signal.samples) for signal in sheet.measured), default=0)
    named = any(s.kind == EMG or is_muscle(s.name) for s in sheet.measured)
    raw = any(s.kind in (EMG, UNKNOWN) and look_of(s) == RAW for s in sheet.measured)
    return min(longest, 200), named, raw


def _xlsx(source: Source) -> Sheets:
    import openpyxl

    file: BinaryIO = source.rewound()
    with zipfile.ZipFile(file) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" not in names:
            if {"content.xml", "xl/workbook.bin"} & {*names}:
                raise InputError(
                    f"{source.name} is an .ods or .xlsb file: save it as .xlsx or CSV."
                )
            raise InputError(f"{source.name} is a ZIP archive or document, not an .xlsx workbook.")
        source.claim(sum(member.file_size for member in archive.infolist()))
        if _STRICT.search(archive.read("xl/workbook.xml")):
            file = _not_strict(archive)
    workbook = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # the size that a sheet states may be anything
        yield sheet.title, sheet.values


def _not_strict(archive: zipfile.ZipFile) -> BinaryIO:
    """Return a copy under the names that openpyxl knows. They stand at the start of each part."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            with archive.open(name) as old, copy.open(name, "w") as new:
                usual = rb"http://schemas.openxmlformats.org/\1/2006/"
                new.write(_STRICT.sub(usual, old.read(1_000_000)))
                shutil.copyfileobj(old, new)
    return file


def _xls(source: Source) -> Sheets:
    import xlrd

    content = source.whole()
    try:
        book = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), on_demand=True, ragged_rows=True
        )
    except xlrd.XLRDError:
        what = "a password-protected workbook, or another Office file"
        raise InputError(f"{source.name} is {what}: save it as .xlsx or CSV.") from None

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode).isoformat(" ", "milliseconds")
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    for sheet in book:
        yield sheet.name, ([value(cell) for cell in row] for row in sheet.get_rows())
        book.unload_sheet(sheet.name)


def _blocks(rows: Iterable[Any], source: Source) -> Iterator[str]:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for number, row in enumerate(rows):
        if number > _MOST_ROWS:
            raise source.damaged("a sheet has more rows than Excel allows")
        source.claim(8 * row.count(None))  # empty cells take no room in the file
        writer.writerow([" ".join(cell.split()) if isinstance(cell, str) else cell for cell in row])
        if text.tell() > _BLOCK_CHARACTERS:
            yield text.getvalue()
            text.seek(0)
            text.truncate()
    yield text.getvalue()
