"""Excel workbooks. Each sheet is read as the text that it would be saved as."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import openpyxl

from emglab.errors import InputError
from emglab.io._contents import Contents
from emglab.io._formats.text import scan_blocks
from emglab.io._names import is_muscle
from emglab.io._signal import EMG
from emglab.io._source import Source

_MOST_ROWS = 1_048_576  # Excel's own limit


def scan(source: Source) -> Contents:
    with zipfile.ZipFile(source.rewound()) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{source.name} is a ZIP archive or document, not an .xlsx workbook.")
        source.claim(sum(member.file_size for member in archive.infolist()))
    sheets: dict[str, Contents] = {}
    refusal = InputError(f"{source.name} has no sheet with a table of numbers.")
    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        workbook = openpyxl.load_workbook(
            source.rewound(), read_only=True, data_only=True, keep_links=False
        )
        for sheet in workbook.worksheets:
            try:
                sheets[sheet.title] = scan_blocks(_blocks(sheet, source), source)
            except InputError as error:
                if error.setting == "max_mb":
                    raise
                refusal = error if "save it again" in str(error) else refusal
    if not sheets:
        raise refusal
    main = sheets.pop(max(sheets, key=lambda title: _promise(sheets[title])))
    # Other sheets are mostly other trials, so they are not put beside the first unasked.
    others = [
        replace(signal, name=f"{title}: {signal.name}", kind="other sheet")
        for title, contents in sheets.items()
        for signal in contents.measured
    ]
    layout = "Excel" if main.format == "delimited text" else f"{main.format} in Excel"
    return replace(main, format=layout, signals=[*main.signals, *others])


def _promise(contents: Contents) -> tuple[int, bool]:
    """Prefer a long table to a summary, then one that names its EMG, then the first."""
    longest = max((len(signal.samples) for signal in contents.measured), default=0)
    return min(longest, 200), any(s.kind == EMG or is_muscle(s.name) for s in contents.measured)


def _blocks(sheet: Any, source: Source) -> Iterator[str]:
    sheet.reset_dimensions()  # the size that a sheet states may be anything
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for number, row in enumerate(sheet.values):
        if number > _MOST_ROWS:
            raise source.damaged("a sheet has more rows than Excel allows")
        source.claim(8 * row.count(None))  # empty cells take no room in the file
        writer.writerow([" ".join(cell.split()) if isinstance(cell, str) else cell for cell in row])
        if text.tell() > 1_000_000:
            yield text.getvalue()
            text.seek(0)
            text.truncate()
    yield text.getvalue()
