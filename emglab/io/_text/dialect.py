"""Working out how a text table is written: its delimiter, its columns, and where it starts."""

import re
from collections import Counter
from dataclasses import dataclass, field

from emglab.io._names import is_muscle, kind_of, split_unit
from emglab.io._text.cells import (
    BLANK,
    CLOCK,
    NUMBER,
    SPACES,
    TEXT,
    cell_type,
    decimal_mark,
    is_comment,
    is_missing,
    number,
    split,
    trimmed,
)

DELIMITERS = ("\t", ";", ",", "|", SPACES)  # in a tie the first wins
_SAMPLED_LINES = 48
_LONGEST_SAMPLE = 4000  # characters of a line


@dataclass
class Dialect:
    """`types` has a letter for each column, and `decimals` its decimal mark."""

    delimiter: str
    types: str
    decimals: str
    first_row: int
    notes: list[str] = field(default_factory=list)

    @property
    def decimal(self) -> str:
        return max(".,", key=self.decimals.count)


def find_delimiter(lines: list[str]) -> str:
    """Return the delimiter that leaves the most of the text in well-formed numbers."""
    sample = [line[:_LONGEST_SAMPLE] for line in _spread(lines) if not is_comment([line])]

    def score(delimiter: str) -> int:
        total = 0
        for cells in (split(line, delimiter) for line in sample if delimiter in line):
            # "1,5 2,5" has no stray text only when split at the space; a label is not stray.
            for cell, kind in zip(cells, map(cell_type, cells), strict=True):
                if kind != TEXT or not re.search(r"[^\W\deE]", cell):
                    total += len(re.findall(r"\d", cell)) * (-1 if kind == TEXT else 1)
        return total

    best = max(DELIMITERS, key=score)
    tabbed = sum(line.split() == [cell for cell in split(line, "\t") if cell] for line in sample)
    if best == SPACES and tabbed > len(sample) / 2 and score("\t") > 0:
        return "\t"  # the spaces only pad the cells, or part the words of a header
    whole = sum(len(re.findall(r"\d", x)) for x in sample if cell_type(x.strip(' "')) == NUMBER)
    if best == "," and _is_one_column_with_commas(lines, sample):
        return ";"
    return best if score(best) > whole / 2 else ";"  # one column: any delimiter but a comma


def find_dialect(lines: list[str], delimiter: str) -> Dialect | None:
    """Return how the rows are written, or None if there are no rows of numbers."""
    rows = [split(line, delimiter) for line in _spread(lines)]
    signatures = [_signature(row) for row in rows]
    usual = Counter(s for s in reversed(signatures) if NUMBER in s).most_common(1)
    if not usual:
        return None
    model = usual[0][0]
    # Above "[DATA]", another section may list numbers too.
    titles = (at + 1 for at, line in enumerate(lines[:2000]) if line[:6].upper() == "[DATA]")
    start = min(next(titles, 0), len(lines) - 1)
    first, notes = start + _first_row(lines[start:], delimiter, model), []
    if heading := _heading_below(lines, first, delimiter):
        first = heading + _first_row(lines[heading:], delimiter, model)
        notes.append("Numbers above the row of names were not taken as samples.")
    opening = [split(line, delimiter) for line in lines[first : first + 20]]
    rows = [row for row in opening + rows if _fits(_signature(row), model)]
    # Channels at lower rates end early, so the first rows may be the only full ones.
    above = [len(trimmed(split(line, delimiter))) for line in lines[max(0, first - 3) : first]]
    width = max(len(model), min(len(trimmed(row)) for row in rows[:2]))
    if delimiter != SPACES:
        width = max([width, *(count for count in above if count <= 4 * width + 8)])
    columns = [[row[index] for row in rows if index < len(row)] for index in range(width)]
    types = "".join(map(_column_type, columns))
    numbers = [[cell for cell in column if cell_type(cell) == NUMBER] for column in columns]
    decimals, doubts = _decimal_marks(numbers, delimiter)
    return Dialect(delimiter, types, decimals, first, notes + doubts)


def has_commas_for_both(lines: list[str], dialect: Dialect) -> bool:
    """Tell whether "0,001,-0,052" is two numbers, which cannot be parted with certainty."""
    rows = "\n".join(lines[dialect.first_row :][:500])
    if dialect.delimiter != "," or re.search(r'[."]', rows) or not re.search(r"\d,0\d", rows):
        return False
    names = trimmed(split(lines[dialect.first_row - 1], ",")) if dialect.first_row else []
    too_few_names = 1 < len(names) < len(dialect.types)
    return too_few_names or bool(re.search(r"(?m)(^|,)-0,\d", rows))


def _spread(lines: list[str]) -> list[str]:
    """Return lines with digits in them from all through the text."""
    some = [line for line in lines[:: 1 + len(lines) // 997] if re.search(r"\d", line)]
    return some[:: 1 + len(some) // _SAMPLED_LINES]


def _is_one_column_with_commas(lines: list[str], sample: list[str]) -> bool:
    """Tell whether "12,5" is one number or two."""
    pairs = [line.strip() for line in sample if not re.search(r"[^\W\deE]", line)]
    if not pairs or not all(re.fullmatch(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?", x) for x in pairs):
        return False
    above = lines[: next(at for at, line in enumerate(lines) if line.strip() == pairs[0])]
    heading = next((line for line in reversed(above) if re.search(r"[^\W\deE]", line)), "")
    if len(trimmed(split(heading, ","))) == 2 and not is_comment([heading]):
        return False
    if any(re.search(r",0\d|^-0,|[eE]", line) for line in lines[len(above) :][:2000]):
        return True
    firsts = [int(pair.split(",")[0][:18]) for pair in pairs]
    return bool(heading) and firsts != sorted(set(firsts)) and not is_comment([heading])


def _signature(cells: list[str]) -> str:
    return "" if is_comment(cells) else "".join(map(cell_type, trimmed(cells)))


def _fits(signature: str, model: str) -> bool:
    """Tell whether a row has data, and no text, where the usual row has data."""
    found = [own for own, usual in zip(signature, model, strict=False) if usual in (NUMBER, CLOCK)]
    return TEXT not in found and (NUMBER in found or CLOCK in found)


def _first_row(lines: list[str], delimiter: str, model: str) -> int:
    def signature(at: int) -> str:
        return _signature(split(lines[at], delimiter))

    left = len(model) - len(model.lstrip(BLANK))  # a table need not start in the first column
    for at in range(len(lines)):
        own = signature(at)
        below = map(signature, range(at + 1, min(at + 20, len(lines))))
        if TEXT in own[:left] and any(row.startswith(TEXT * len(model)) for row in below):
            continue  # a setting, with its label left of the table and the row of names to come
        if _fits(own, model) and own.count(NUMBER) >= model.count(NUMBER):
            break
        # A row with a gap or a bad cell starts the data if good rows follow it.
        spoilt = at > 0 and own[left : left + 1] == model[left] != TEXT and len(own) == len(model)
        if at > 0 and len(own) == len(model) and signature(at - 1) == TEXT * len(model):
            spoilt = spoilt or _is_spoilt_row(trimmed(split(lines[at], delimiter)), model)
        following = range(at + 1, min(at + 3, len(lines)))
        if (_fits(own, model) or spoilt) and all(_fits(signature(i), model) for i in following):
            break
    # Rows of nothing but NaN are a gap at the very start.
    gap = re.compile(r"(?i)nan|inf|#[a-z]")
    while at > 0 and set(signature(at - 1)) == {BLANK} and gap.search(lines[at - 1]):
        at -= 1
    return at


def _is_spoilt_row(cells: list[str], model: str) -> bool:
    """Tell a row whose first cell is bad, as in "start 0.000,0.07", from "Gain,1000"."""
    usual = [cell for cell, kind in zip(cells, model, strict=True) if kind == NUMBER]
    numbers = sum(cell_type(cell) == NUMBER for cell in usual)
    return numbers > 0 and all(re.search(r"\d", cell) or is_missing(cell) for cell in usual)


def _heading_below(lines: list[str], first: int, delimiter: str) -> int | None:
    """Find a row of names just below the first numbers, which are then settings, such as an age."""

    def heads_signals(line: str) -> bool:
        cells = split(line, delimiter)
        kinds = {kind_of(*split_unit(cell)) for cell in cells}
        telling = bool(kinds & {"time", "EMG"}) or any(map(is_muscle, cells))
        return telling and set(_signature(cells).replace(BLANK, "")) == {TEXT}

    headed = any(heads_signals(line[:_LONGEST_SAMPLE]) for line in lines[:first][-3:])
    for at in range(first + 1, min(first + 12, len(lines) // 4)):
        line = lines[at][:_LONGEST_SAMPLE]
        is_remark = headed and (delimiter == SPACES or sum(map(bool, split(line, delimiter))) < 2)
        if heads_signals(line) and not is_remark and lines[at] not in lines[:first]:
            return at
    return None


def _column_type(cells: list[str]) -> str:
    counts = Counter(map(cell_type, cells))
    return max((NUMBER, CLOCK, TEXT), key=lambda kind: counts[kind])


def _decimal_marks(columns: list[list[str]], delimiter: str) -> tuple[str, list[str]]:
    proven = [decimal_mark(column) for column in columns]
    usual = "," if proven.count(",") > proven.count(".") else "."
    doubtful = [
        cell
        for mark, column in zip(proven, columns, strict=True)
        for cell in column
        if mark is None and re.search("[.,]", cell)
    ]
    if not any(proven) and delimiter != "," and any("," in cell for cell in doubtful):
        usual = ","
    notes = [
        f"Numbers such as {cell} could be read in two ways; that one was read as "
        f"{number(cell, usual):g}."
        for cell in doubtful[:1]
        if usual not in cell or (("," in cell or delimiter == ";") and not any(proven))
    ]
    return "".join(mark or usual for mark in proven), notes
