"""Lines into cells, and cells into numbers and times."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from emglab._core.validate import FloatArray

SPACES = " "  # as a delimiter: any run of white space
# What a cell holds, as one letter, so that a row has a short signature such as "cnnt".
NUMBER, CLOCK, TEXT, BLANK = "n", "c", "t", " "

_PLAIN = re.compile(r"[-+]?(?:\d++(?:\.\d*+)?|\.\d++)(?:[eE][-+]?\d++)?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[,' ]\d{3})+(?:\.\d*)?", re.ASCII),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[.' ]\d{3})+(?:,\d+)?", re.ASCII),
}
_ACCOUNTING = re.compile(r"\((\d+[.,]\d+)\)|(\d+(?:[.,]\d+)?)-")  # a spreadsheet's negatives
_TYPESET = str.maketrans("\u2212\u2013\u00a0\u202f\u2019", "--  '")
_MISSING = re.compile(r"(?i)[-+]?(nan|inf(inity)?)|n/?a|null|none|ovf|-+|\?|\.|#[a-z/0]+[!?]?")
_CLOCK = r"(?:(\d{1,4}):)?(\d{1,4}):(\d\d?)(?:([.,:])(\d{1,12}))?"
_DATED_CLOCK = re.compile(
    rf"\[?(?:[-\w/., ]{{1,24}}[ T_])?{_CLOCK} ?(?:[APap][Mm])? ?(?:Z|UTC|[-+]\d\d:?\d\d)?\]?"
)
_FIRST_CLOCK = re.compile(rf"^(?:.*?(?<![\d:]){_CLOCK})?.*", re.MULTILINE | re.ASCII)


def split(line: str, delimiter: str) -> list[str]:
    """Return the cells of a line, unquoted and trimmed."""
    if '"' not in line:
        cells = line.split(None if delimiter == SPACES else delimiter)
    elif delimiter == SPACES:
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    return [re.sub(r"^'(.+)'$", r"\1", cell) for cell in cells] if "'" in line else cells


def trimmed(cells: list[str]) -> list[str]:
    """Return the cells without the empty ones with which a spreadsheet pads a row."""
    return cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)]


def is_comment(cells: list[str]) -> bool:
    """Tell a comment, or a setting such as "Interval=", from a row of data."""
    first = cells[0] if cells else ""
    marked = first.startswith(("#", "%", "//")) and not is_missing(first)
    return marked or first.endswith(("=", ":"))


def is_missing(cell: str) -> bool:
    return not cell or bool(_MISSING.fullmatch(cell))


def number(cell: str, decimal: str = ".") -> float | None:
    """Return the number in a cell, or None. The other mark may group thousands."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.translate(_TYPESET))
    cell = cell.removeprefix("'")  # how a spreadsheet keeps a number as text
    if cell.endswith((")", "-")) and (negative := _ACCOUNTING.fullmatch(cell)):
        cell = f"-{negative[1] or negative[2]}"
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(r"[,' ]" if decimal == "." else r"[.' ]", "", cell)
    if not cell.endswith(",") and _PLAIN.fullmatch(cell := cell.replace(",", ".")):
        return float(cell)
    return None


def cell_type(cell: str) -> str:
    if is_missing(cell):
        return BLANK
    if number(cell) is not None or number(cell, ",") is not None:
        return NUMBER
    return CLOCK if _DATED_CLOCK.fullmatch(cell) else TEXT


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that these numbers prove. "1,234" proves nothing."""
    cells, votes = list(cells), {".": 0, ",": 0}
    for cell in cells:
        for mark, other in (".,", ",."):
            votes[mark] += mark in cell and not _GROUPED[other].fullmatch(cell.translate(_TYPESET))
            votes[other] += cell.count(mark) > 1  # only thousands are marked twice
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    # Among 987, 994 and 990, "1.002" is a thousand and two.
    marks = {mark for cell in cells for mark in ".," if mark in cell}
    hundreds = sum(bool(re.fullmatch(r"-?[1-9]\d\d", cell)) for cell in cells)
    return ".,".replace(marks.pop(), "") if hundreds >= 3 and len(marks) == 1 else None


def clock_seconds(cells: np.ndarray) -> FloatArray:
    """Return the time of day in each cell, in seconds, or NaN. Dates are passed over."""
    if (seconds := _aligned_clock_seconds(cells)) is not None:
        return seconds
    text = "\n".join(map(str, cells))
    return np.array([_seconds(*parts) for parts in _FIRST_CLOCK.findall(text)])


def _aligned_clock_seconds(cells: np.ndarray) -> FloatArray | None:
    """Where every cell has its digits in the same places, NumPy can add them up."""
    first = str(cells[0])
    match = _FIRST_CLOCK.match(first)
    if not match or not match[3] or match[4] == ":" or len(first) > 60:
        return None
    try:  # with one letter to spare, so that a longer cell shows
        letters = cells.astype(f"S{len(first) + 1}").view(np.uint8).reshape(len(cells), -1)
    except UnicodeError:
        return None
    digits = letters - np.uint8(ord("0"))
    is_digit = digits[0] < 10
    if (digits[:, is_digit] > 9).any() or (letters[:, ~is_digit] != letters[0, ~is_digit]).any():
        return None

    def field(group: int) -> FloatArray:
        value = np.zeros(len(cells))
        for at in range(*match.span(group)):
            value = 10 * value + digits[:, at]
        return value

    return field(1) * 3600 + field(2) * 60 + field(3) + field(5) / 10 ** len(match[5] or "")


def _seconds(hours: str, minutes: str, seconds: str, mark: str, fraction: str) -> float:
    if not seconds:
        return math.nan
    # After a third colon come milliseconds, which some loggers write without leading zeros.
    part = int(fraction or 0) / 10 ** max(len(fraction), 3 if mark == ":" else 0)
    return int(hours or 0) * 3600 + int(minutes) * 60 + int(seconds) + part
