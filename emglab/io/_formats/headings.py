"""Finding the row of names and the row of units among the lines above a table."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from emglab.io._formats.described import below_sections
from emglab.io._names import is_muscle, is_unit, kind_of, split_unit
from emglab.io._signal import COUNTER, TIME, UNKNOWN
from emglab.io._text.cells import CLOCK, SPACES, TEXT, cell_type, is_comment, split, trimmed
from emglab.io._text.dialect import DELIMITERS
from emglab.io._text.settings import rates_row, states_rate
from emglab.io._text.table import Table

_SETTING = re.compile(r"(?i)\W*(subject|patient|participant|name|operator|date|born|units?)\b")
_GRAMMAR = re.compile(
    r"\b([Tt]he|[Tt]his|an?|was|were|is|are|with|by|from|using|and|for|der|die|und|mit|la|el|con)\b"
)
_MOST_WORDS = 5  # in a name that was parted from the others by a guess


def headings(table: Table, unless: Sequence[str] = ()) -> tuple[list[str], list[str]]:
    """Return the row of names and the row of units, which are not among the lines in `unless`.

    Either may be empty.
    """
    listed = re.search(r"(?im)^\W*(?:labels|columns) *:?[:=]\s*(.+)", "\n".join(table.lines))
    if listed and len(names := re.split(r"\s*[\t,;]\s*", listed[1].strip())) == len(table.columns):
        return names, []
    lines = below_sections(table.lines, table.delimiter)[-8:]
    if unless:  # what stands above the lines that describe the channels heads nothing
        lines = lines[max((at + 1 for at, x in enumerate(lines) if x in unless), default=0) :]
    rows = [
        cells
        for at, line in enumerate(lines)
        if (cells := _as_heading(line, table)) and not _is_setting(cells, table, len(lines) - at)
    ]
    rows = [row for row in rows if not rates_row([row], len(table.columns))]
    units = rows.pop() if rows and _is_units_row(rows[-1], len(rows) > 1) else []
    if not units and len(rows) > 1 and _is_units_row(rows[-2], False):
        units = rows.pop(-2)
    used = _used_columns(table)
    names = max(
        reversed(rows),
        key=lambda row: (telling(row) > 0, min(used, sum(map(bool, row)))),
        default=[],
    )
    return names, units


def _used_columns(table: Table) -> int:
    return sum(
        kind == TEXT or not np.isnan(values[:1000]).all()
        for kind, values in zip(table.types, table.columns, strict=True)
    )


def _as_heading(line: str, table: Table) -> list[str]:
    """Return the line's cells if it could head the columns."""
    bare = line.lstrip("#%/ ") if is_comment([line.lstrip()]) else line
    cells, width = trimmed(split(bare, table.delimiter)), len(table.columns)
    own = cells
    if table.delimiter == SPACES and len(cells) != width:
        cells = _spaced_names(bare, width)
    if len(cells) < width and bare != line:  # NumPy's header often has a delimiter of its own
        cells = _spaced_names(bare.replace(",", "  "), width)
    if len(cells) == 1 < width:  # a heading that was typed in may have another delimiter too
        others = (trimmed(split(bare, mark)) for mark in DELIMITERS if mark != SPACES)
        cells = next((other for other in others if len(other) == width), cells)
    if _is_prose(cells, parted_by_guess=cells is not own):
        return []
    if len(cells) == width > 2 and re.fullmatch(r"(?i)units?:?", cells[0]):
        return ["", *cells[1:]]
    if len(cells) == width > 1 and all(cell.endswith(":") for cell in cells):
        cells = [cell.rstrip(":") for cell in cells]
    used = _used_columns(table)
    if len(cells) == used - 1 and _lacks_first_name(cells, table):
        cells = ["", *cells] if len(cells) > 1 or telling(cells) else []
    if not cells or is_comment(cells) or states_rate(" ".join(cells[:2])) or len(cells) > width:
        return []
    if len(cells) <= 2 and _SETTING.match(cells[0]) and not telling(cells[1:]):
        return []
    if (bare != line or table.delimiter == SPACES) and len(cells) != width:
        return []
    if bare != line and (width == 1 or table.delimiter == SPACES) and not telling(cells):
        return []
    if width == 1 and (re.search(r"[:=]", cells[0]) or len(cells[0].split()) > 4):
        return cells if split_unit(cells[0])[1] and not _SETTING.match(cells[0]) else []
    return cells if len(cells) > used / 2 else []


def kind_at(cells: list[str], at: int) -> str:
    return kind_of(*split_unit(cells[at])) if at < len(cells) else UNKNOWN


def _spaced_names(line: str, width: int) -> list[str]:
    """Part "Time (s) EMG 1 (mV)" into as many names as there are columns, if that can be done."""
    line = line.strip()
    for between in (r"\s{2,}|\t", r"\s+(?![(\[])", r"\s+(?![(\[\d])", r"(?<=[)\]])\s+"):
        if len(names := re.split(between, line)) == width:
            return names
    return []


def _lacks_first_name(cells: list[str], table: Table) -> bool:
    """R and pandas may write row numbers, or times, without a heading above them."""
    kind = kind_at(cells, 0)
    if table.columns[0][:3].tolist() == [1, 2, 3] and '"' in table.lines[-1]:
        return kind != COUNTER
    rises = [len(x) > 12 and bool((np.diff(x[:200]) > 0).all()) for x in table.columns[:2]]
    if kind in (TIME, COUNTER):
        return (
            kind == TIME
            and rises == [True, True]
            and telling(cells[1:2]) > 0
            and kind_at(cells, 1) not in (TIME, COUNTER)
        )
    return (rises[0] or table.types[0] == CLOCK) and telling(cells[:1]) > 0


def telling(cells: list[str]) -> int:
    """Count the names that say what their column is."""
    return sum(
        kind_at(cells, at) != UNKNOWN or is_muscle(cell) or bool(split_unit(cell)[1])
        for at, cell in enumerate(cells)
    )


def _is_units_row(cells: list[str], has_names_above: bool) -> bool:
    known = [is_unit(cell) or cell[0] in "([" for cell in cells if cell.strip("-")]
    return bool(known) and (all(known) or (has_names_above and sum(known) >= len(known) / 2))


def _is_setting(cells: list[str], table: Table, lines_from_data: int) -> bool:
    """Tell "Gain, 1, 1" or "Time, 10:00:00" from names, some of which may be numbers too."""
    kinds = [cell_type(cell) for cell in cells[1:] if cell]
    if not kinds or TEXT in kinds:
        return False
    return lines_from_data > 2 or CLOCK in kinds or len(cells) > _used_columns(table)


def _is_prose(cells: list[str], parted_by_guess: bool) -> bool:
    """Tell a sentence that happens to have as many commas as the table has columns."""
    if parted_by_guess and any(
        re.search(r"(^| )[\d.]+$", a) and is_unit(b) for a, b in pairwise(cells)
    ):
        return True  # "range 5 mV"
    for cell in (cell for cell in cells if not split_unit(cell)[1]):
        words, grammar = len(cell.split()), len(_GRAMMAR.findall(cell))
        if words > 3 and (grammar > 1 or (grammar and cells[-1].endswith("."))):
            return True
        if parted_by_guess and (words > _MOST_WORDS or cell.count("(") != cell.count(")")):
            return True
    return False
