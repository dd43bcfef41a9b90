"""A text table: the rows above the data, and columns of numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, pairwise, zip_longest

import numpy as np

from emglab._core.validate import FloatArray
from emglab.errors import InputError
from emglab.io._clock import end_of
from emglab.io._events import MOST_EVENTS
from emglab.io._names import kind_of
from emglab.io._signal import COUNTER, TIME
from emglab.io._source import Source
from emglab.io._text.cells import NUMBER, SPACES, TEXT, cell_type, is_comment, split, trimmed
from emglab.io._text.dialect import Dialect, find_delimiter, find_dialect, has_commas_for_both
from emglab.io._text.rows import EMPTY, MISSHAPEN, WORDY, RowParser, Words
from emglab.io._text.unwrapping import unwrapped

_MOST_COLUMNS = 2000
_LONGEST_ROW = 20_000_000  # characters, for a channel written along one line
_CHANNEL_KEY = re.compile(
    r"(?i)(\w+[ _])?(ch(an(nel)?)?|sensor|device|muscle|electrode|variable|signal)"
    r"[ _]?(id|name|no|num(ber)?|index)?"
)


@dataclass
class Table:
    """`head` has the cells of the `lines` above the data; `remarks` has text rows within it.

    `words` has the text within rows of numbers: labels and comments.
    """

    lines: list[str]
    delimiter: str
    types: str
    columns: list[FloatArray]
    remarks: list[tuple[int, list[str]]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cell_units: list[str] = field(default_factory=list)
    words: list[Words] = field(default_factory=list)

    @property
    def head(self) -> list[list[str]]:
        return [trimmed(split(line, self.delimiter)) for line in self.lines]

    def padded(self, cells: list[str]) -> list[str]:
        """Return one cell for each column."""
        return (cells + [""] * len(self.columns))[: len(self.columns)]

    def drop_rows(self, dropped: np.ndarray) -> None:
        """Take out the rows that are flagged, and keep the text beside the rows that it was by."""
        for index, column in enumerate(self.columns):
            self.columns[index] = column[~dropped] if len(column) else column
        before = np.concatenate([[0], np.cumsum(dropped)])
        self.remarks = [(row - int(before[row]), cells) for row, cells in self.remarks]
        self.words = [
            words._replace(
                row=words.row - int(before[words.row]), stop=words.stop - int(before[words.stop])
            )
            for words in self.words
        ]


def read_table(blocks: Iterator[str], source: Source) -> Table:
    """Parse blocks of whole lines."""
    text = unwrapped(blocks)
    first, blocks = text.first, text.rest
    lines = first.split("\n")
    delimiter, notes = find_delimiter(lines), []
    share = min(1, 2 * (len(first) + 1) / source.size)  # UTF-16 has two bytes for a character
    if _runs_along_rows(lines, delimiter, len(lines) / share):
        first, delimiter = _transposed(chain([first], blocks), delimiter, source), "\t"
        lines = first.split("\n")
        notes.append("The samples run along the rows, so each row was read as a signal.")
    dialect = find_dialect(lines, delimiter)
    if dialect is None or NUMBER not in dialect.types or len(dialect.types) > _MOST_COLUMNS:
        raise _no_table(source)
    if has_commas_for_both(lines, dialect):
        raise InputError(
            f"{source.name} uses commas both between columns and within numbers: save it again "
            "with semicolons or tabs between the columns."
        )
    if _channels_take_turns(lines, dialect):
        raise InputError(
            f"{source.name} has its channels in alternate rows of one column: save it again with "
            "a column for each channel."
        )
    if _starts_in_mid_row(lines, dialect):
        del lines[dialect.first_row]
        notes.append("The first row is incomplete and was left out.")
    parser, body = RowParser(dialect, source), "\n".join(lines[dialect.first_row :])
    lines = [line for line in lines[: dialect.first_row] if line.strip()]
    parser.add(
        block if block[-1:] in ("", "\n") else _with_last_row_settled(block, dialect, notes)
        for block in chain([body], blocks)
    )
    table = Table(lines, delimiter, dialect.types, parser.take_columns(), parser.remarks)
    table.notes, table.cell_units = notes + dialect.notes, text.units
    table.words = [x for runs in parser.words.values() if len(runs) <= MOST_EVENTS for x in runs]
    if _is_prose(table, parser.rows):
        raise _no_table(source)
    if len(table.columns) == 1 and 0 < parser.blank_lines < parser.rows / 2:
        table.notes.append(f"Blank lines were skipped, not kept as gaps: {parser.blank_lines:,}.")
    _settle_odd_rows(table, parser, source)
    return table


def _no_table(source: Source) -> InputError:
    return InputError(
        f"{source.name} holds no table of numbers: it is cut off, or not a recording."
    )


def _is_prose(table: Table, rows: int) -> bool:
    """Tell whether the "rows" are only a few numbers in a letter, or in a header without data."""
    words = table.types.count(TEXT) if table.delimiter == SPACES else 0
    wordy = (words >= table.types.count(NUMBER) and rows < 10) or (words > 0 and rows < 3)
    text_lines = sum(not is_comment(cells) for _, cells in table.remarks)
    return wordy or text_lines > 2 * rows or (rows < 3 and text_lines >= rows)


def _channels_take_turns(lines: list[str], dialect: Dialect) -> bool:
    """Tell a "long" table, in which one column says whose sample each row holds."""
    head = [split(line, dialect.delimiter) for line in lines[: dialect.first_row][-2:]]
    rows = [split(line, dialect.delimiter) for line in lines[dialect.first_row :][:200] if line]
    for at, kind in enumerate(dialect.types):
        names, keys = (["".join(row[at : at + 1]) for row in part] for part in (head, rows))
        turn, is_key = len(set(keys)), any(map(_CHANNEL_KEY.fullmatch, names))
        if not 1 < turn <= len(keys) / 3 or (
            {TIME, COUNTER} & {*map(kind_of, names)} and not is_key
        ):
            continue
        if kind != TEXT and not (len(dialect.types) > 1 and all(map(str.isdecimal, keys))):
            continue
        # Sensors that send on their own do not keep strictly to their turns.
        loosely = is_key and kind == TEXT and sum(a != b for a, b in pairwise(keys)) > len(keys) / 9
        # A number that cycles may count samples, unless each round has one time and one value.
        stamps = {row[0] for row in rows if row}
        in_rounds = at > 0 and len(dialect.types) == 3 and len(stamps) <= len(rows) / turn + 1
        if loosely or (keys[turn:] == keys[:-turn] and (is_key or kind == TEXT or in_rounds)):
            return True
    return False


def _runs_along_rows(lines: list[str], delimiter: str, lines_in_file: float) -> bool:
    def words_in(line: str) -> int:
        return sum(cell_type(cell) == TEXT for cell in split(line[:2000], delimiter))

    last = next((line for line in reversed(lines) if line.strip()), "")
    width = len(trimmed(split(last[:100_000], delimiter)))
    if width > _MOST_COLUMNS:
        return True
    return width >= max(40, 8 * lines_in_file) and all(words_in(line) < 10 for line in lines)


def _transposed(blocks: Iterator[str], delimiter: str, source: Source) -> str:
    if source.size > _LONGEST_ROW:
        raise InputError(f"{source.name} is large and has its samples along rows: transpose it.")
    rows = [split(line, delimiter) for line in "".join(blocks).split("\n")]
    longest = max(map(len, rows))
    rows = [row for row in rows if len(row) > longest / 20]
    return "".join("\t".join(cells) + "\n" for cells in zip_longest(*rows, fillvalue=""))


def _starts_in_mid_row(lines: list[str], dialect: Dialect) -> bool:
    """A serial log may open with the tail of a row, whose cells would land in the wrong columns."""
    opening = lines[dialect.first_row : dialect.first_row + 3]
    own, *others = (len(split(line, dialect.delimiter)) for line in opening)
    return len(others) == 2 and own < min(*others, len(dialect.types.rstrip(TEXT)))


def _with_last_row_settled(block: str, dialect: Dialect, notes: list[str]) -> str:
    """Keep a last line that has no line ending, unless it shows signs of having been cut."""
    *before, last = (split(line, dialect.delimiter) for line in block.rsplit("\n", 201)[-201:])
    # The last row may well lack the delimiter with which the others end.
    if before and not any(row[-1] for row in before[-10:] if row):
        before, last = [trimmed(row) for row in before], trimmed(last)
    before = [row for row in before if any(row)]
    if not before or not any(last) or is_comment(last):
        return block + "\n"

    def digits_after_the_mark(cell: str) -> int:
        return len(re.sub(r"^[-+]?\d*", "", cell))

    usual = {digits_after_the_mark(row[-1]) for row in before}
    shortened = (
        len(before) > 10 and len(usual) == 1 and digits_after_the_mark(last[-1]) < min(usual)
    )
    unfinished = re.fullmatch(r"[-+]|[-+\d.,]+[eE][-+]?", last[-1])
    if len(last) < len(before[-1]) or shortened or unfinished:
        notes.append("The file seems cut off: its last row is incomplete and was left out.")
        return block[: block.rfind("\n") + 1]
    return block + "\n"


def _settle_odd_rows(table: Table, parser: RowParser, source: Source) -> None:
    """Drop blank rows and a footer, and report the cells and rows that became gaps."""
    if not parser.odd_rows and not parser.bad_cells:
        return
    odd = np.zeros(parser.rows, np.int8)
    odd[list(parser.odd_rows)] = list(parser.odd_rows.values())
    if (odd == MISSHAPEN).sum() > max(2, 0.2 * parser.rows):
        raise InputError(f"{source.name} is not one table: its rows differ in length.")
    end = end_of(odd == 0)
    empty = odd == EMPTY
    # Spreadsheets leave an empty row or two, whereas a run of them stands for lost samples.
    threes = np.convolve(empty, np.ones(3), "full") == 3 if empty.any() else np.zeros(len(odd) + 2)
    dropped = empty & ~(threes[2:] + threes[1:-1] + threes[:-2]).astype(bool)
    if dropped[:end].any():
        table.notes.append(f"Empty rows were skipped: {dropped[:end].sum():,}.")
    if footer := np.isin(odd[end:], (WORDY, MISSHAPEN)).sum():
        table.notes.append(f"Rows at the end that are not samples were left out: {footer:,}.")
    if (misshapen := odd[:end] == MISSHAPEN).any():
        table.notes.append(
            f"Rows with the wrong number of cells became gaps: {misshapen.sum():,}, the first "
            f"being data row {misshapen.argmax() + 1:,}."
        )
    for index, count in sorted(parser.bad_cells.items()):
        if np.isnan(table.columns[index]).all():
            table.types = table.types[:index] + TEXT + table.types[index + 1 :]
        elif parser.first_bad[index] < end and len(table.notes) < 10:
            table.notes.append(
                f"Cells of column {index + 1} that are not numbers became gaps: {count:,}, the "
                f"first in data row {parser.first_bad[index] + 1:,}."
            )
    dropped[end:] = True
    if dropped.any():
        table.drop_rows(dropped)
