"""Parsing the rows of a text table, a block at a time.

pandas parses each block. Where it cannot, a regular expression finds the odd lines, only those
are rewritten in Python, and pandas parses the block again.
"""

import io
import re
import unicodedata
from collections import Counter, deque
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from emglab._core.threads import thread_count
from emglab._core.validate import FloatArray, check_memory
from emglab.errors import InputError
from emglab.io._events import MOST_EVENTS
from emglab.io._source import Source
from emglab.io._text.cells import (
    CLOCK,
    NUMBER,
    SPACES,
    TEXT,
    cell_type,
    clock_seconds,
    is_comment,
    is_missing,
    number,
    split,
    trimmed,
)
from emglab.io._text.dialect import Dialect

# What can be odd about a whole row.
EMPTY, WORDY, MISSHAPEN = 1, 2, 3
_DTYPES = {NUMBER: np.dtype(float), CLOCK: np.dtype(object), TEXT: np.dtype(object)}
_MOST_REMARKS = 10_000
# Loading Numba takes half a second. Analysis will need it anyway, but a small file should not wait.
_WORTH_COMPILED_BYTES = 30_000_000
_MOST_THREADS = 4  # each holds a block in memory


class Words(NamedTuple):
    """Text that stands in a column from one row up to `stop`. Column -1 is outside the table."""

    text: str
    column: int
    row: int
    stop: int


class RowParser:
    """Collects columns from blocks of lines, and remembers what did not fit."""

    def __init__(self, dialect: Dialect, source: Source) -> None:
        self.dialect, self.source = dialect, source
        self.rows = self.blank_lines = 0
        self.remarks: list[tuple[int, list[str]]] = []  # row, cells
        self.words: dict[int, list[Words]] = {}  # by column
        self.bad_cells = Counter[int]()  # by column
        self.first_bad: dict[int, int] = {}  # column: row
        self.odd_rows: dict[int, int] = {}  # row: EMPTY, WORDY or MISSHAPEN
        self._columns = [np.empty(0) for _ in dialect.types]
        self._room = self._characters = 0
        self._double_spaced = self._lenient = False

    def add(self, blocks: Iterable[str]) -> None:
        """Parse blocks of whole lines. Other threads make the first try at the next few."""
        threads = min(thread_count(), _MOST_THREADS)
        ahead = deque[tuple[str, bool, Future]]()
        with ThreadPoolExecutor(threads) as pool:
            for text in blocks:
                ahead.append((text, self._lenient, pool.submit(self._try, text, self._lenient)))
                if len(ahead) > threads:
                    self._add_block(*ahead.popleft())
            while ahead:
                self._add_block(*ahead.popleft())

    def _add_block(self, text: str, was_lenient: bool, first_try: Future) -> None:
        self._characters += len(text)
        columns = None
        if not self._double_spaced:
            still_valid = was_lenient == self._lenient
            columns = self._parse_if_regular(text, first_try if still_valid else None)
        if columns is None and "\n\n" in text:
            self._double_spaced = True
            self.blank_lines += len(re.findall(r"\n(?=\n)", text.rstrip("\n")))
            text = re.sub(r"\n\n+", "\n", text).lstrip("\n")
        if columns is None and self._double_spaced:
            columns = self._parse_if_regular(text)
        if columns is None:
            columns = self._parse(self._repaired(text), lenient=True)[:-1]
        start, self.rows = self.rows, self.rows + len(columns[self.dialect.types.index(NUMBER)])
        if self.rows > self._room:
            self._make_room(start)
        for index, (whole, part) in enumerate(zip(self._columns, columns, strict=True)):
            if self.dialect.types[index] == TEXT:
                self._add_labels(part, index, start)
            else:
                whole[start : start + len(part)] = part

    def _add_labels(self, cells: np.ndarray, column: int, start: int) -> None:
        if len(self.words.get(column, ())) > MOST_EVENTS:
            return
        cells = np.where(pd.isna(cells), "", cells)
        edges = [0, *(np.flatnonzero(cells[1:] != cells[:-1]) + 1).tolist(), len(cells)]
        for first, stop in pairwise(edges if len(cells) else []):
            self._add_words(str(cells[first]).strip(), column, start + first, start + stop)

    def _add_words(self, text: str, column: int, row: int, stop: int) -> None:
        runs, text = self.words.setdefault(column, []), unicodedata.normalize("NFC", text)
        if runs and (runs[-1].text, runs[-1].stop) == (text, row):
            runs[-1] = runs[-1]._replace(stop=stop)
        elif text not in ("", "nan") and len(runs) <= MOST_EVENTS:
            runs.append(Words(text, column, row, stop))

    def take_columns(self) -> list[FloatArray]:
        columns, self._columns = self._columns, []
        return [column[: self.rows] for column in columns]

    def _make_room(self, filled: int) -> None:
        """Size the columns for the whole file at once, since fresh memory is slow to touch."""
        self._room = int(self.rows * max(1.2, 1.02 * self.source.size / self._characters))
        advice = "export a shorter stretch or fewer channels"
        check_memory(self.source.name, 8 * (self._room - filled) * len(self._columns), advice)
        for index, kind in enumerate(self.dialect.types):
            if kind != TEXT:
                longer = np.empty(self._room)
                longer[:filled] = self._columns[index][:filled]
                self._columns[index] = longer

    def _parse_if_regular(
        self, text: str, first_try: Future | None = None
    ) -> list[FloatArray] | None:
        # Empty cells and a delimiter at a row's end take time to allow for, so try without first.
        columns = first_try.result() if first_try else self._try(text, self._lenient)
        if columns is None and not self._lenient:
            columns = self._try(text, lenient=True)
            self._lenient = columns is not None
        if columns is None or (self._lenient and not np.isnan(columns.pop()).all()):
            return None
        rows = max(map(len, columns))
        if '"' in text and rows != text.count("\n"):
            return None  # a stray quote has swallowed lines
        numbers = [column for column in columns if column.dtype != object]
        if self.dialect.delimiter == SPACES:  # a missing cell would shift those after it
            return None if any(np.isnan(column).any() for column in numbers) else columns
        empty = np.ones(rows, bool)
        for column in numbers:
            if not (empty := empty & np.isnan(column)).any():
                return columns
        return None

    def _try(self, text: str, lenient: bool) -> list[FloatArray] | None:
        types, delimiter = self.dialect.types, self.dialect.delimiter
        simple = not (lenient or types.strip(NUMBER) or delimiter == SPACES)
        if simple and self.source.size > _WORTH_COMPILED_BYTES:
            from emglab.io._text.bare_numbers import bare_numbers

            if columns := bare_numbers(text, len(types), delimiter, self.dialect.decimal):
                return columns
        try:
            return self._parse(text, lenient)
        except InputError:
            raise
        except ValueError:
            return None

    def _parse(self, text: str, lenient: bool) -> list[FloatArray]:
        """A lenient parse allows missing cells, and returns a spare column after the last."""
        types, delimiter = self.dialect.types + NUMBER * lenient, self.dialect.delimiter
        # pandas would fit the table to a first row that is too long, so that row is ours.
        opening = delimiter.join("0" * len(types)) + "\n"
        encoded = (opening + text).encode()
        rows = np.count_nonzero(np.frombuffer(encoded, np.uint8) == ord("\n"))
        if rows * len(types) > 20 * len(encoded) + 1_000_000:
            raise self.source.damaged("most of its rows are far shorter than the first ones")
        dtypes = {index: _DTYPES[kind] for index, kind in enumerate(types)}
        frame = pd.read_csv(
            io.BytesIO(encoded),
            sep=r"\s+" if delimiter == SPACES else delimiter,
            decimal=self.dialect.decimal,
            header=None,
            dtype=dtypes if types.strip(NUMBER) else _DTYPES[NUMBER],
            skipinitialspace=True,
            skip_blank_lines=False,
            na_filter=lenient,
            low_memory=False,
        )
        return [_values(frame[index].to_numpy()[1:], kind) for index, kind in enumerate(types)]

    def _repaired(self, text: str) -> str:
        pieces, end, row = [], 0, self.rows
        for match in self._odd_lines().finditer(text):
            row += text.count("\n", end, match.start())
            line = self._rewritten(match[0], row)
            pieces += [text[end : match.start()], line]
            row, end = row + bool(line), match.end()
        return "".join(pieces) + text[end:]

    def _odd_lines(self) -> re.Pattern[str]:
        delimiter, decimal = self.dialect.delimiter, self.dialect.decimal
        mark = re.escape(decimal)
        numeric = rf"[-+]?[0-9]{{1,18}}+(?:{mark}[0-9]*+)?(?:[eE][-+]?[0-9]{{1,2}})?"
        whole = r"[-+]?[0-9]{1,18}+"
        if delimiter == SPACES:
            between, margin = r"[ \t]++", r"[ \t]*+"
            cells = {NUMBER: rf'(?:{numeric}|"{numeric}")', TEXT: r'[^\s"]++'}
        else:
            between, margin = re.escape(delimiter), ""
            bare = whole if decimal == delimiter else numeric
            cells = {
                NUMBER: rf' *+(?:{bare} *+|"{numeric}")?',
                TEXT: rf' *+(?:"[^"\n]*+"|[^"\n{between}]*+)',
            }
        cells[CLOCK] = rf"(?=[^\n{re.escape(delimiter)}]*:){cells[TEXT]}"
        first = self.dialect.types.index(NUMBER)
        row = [cells[kind] for kind in self.dialect.types]
        row[first] = r'(?= *"?[-+0-9])' + row[first]
        ending = margin or f"{between}?"
        return re.compile(rf"^(?!(?![#%]){margin}{between.join(row)}{ending}\n).*\n", re.MULTILINE)

    def _rewritten(self, line: str, row: int) -> str:
        """Return the line in a form that pandas reads, or "" if it is not a row."""
        types, delimiter = self.dialect.types, self.dialect.delimiter
        if not line.strip(" \n" if delimiter == "\t" else None):
            return ""
        cells, comment = split(line.rstrip("\n"), delimiter), ""
        if not is_comment(cells):
            line, _, comment = [*re.split(r"(?<=[\d\s])(#|//)\s", line, maxsplit=1), "", ""][:3]
            cells = split(line.rstrip("\n"), delimiter)
        values = [self._value(cell, index) for index, cell in enumerate(cells[: len(types)])]
        bad = [index for index, value in enumerate(values) if value is None]
        has_data = any(
            v not in (None, "nan") for v, k in zip(values, types, strict=False) if k != TEXT
        )
        has_words = any(map(_is_word, cells))
        if is_comment(cells) or (has_words and not has_data):
            if len(self.remarks) < _MOST_REMARKS:
                self.remarks.append((row, trimmed(cells)))
            return ""
        beyond = trimmed(cells)[len(types) :]
        too_few = delimiter == SPACES and len(cells) < len(types.rstrip(TEXT))
        if too_few or (beyond and number(beyond[0]) is not None and types[-1] != TEXT):
            values, self.odd_rows[row] = [], MISSHAPEN
        elif not any(cells) and len(cells) > 1:
            self.odd_rows[row] = EMPTY
        elif bad:
            self.bad_cells.update(bad)
            self.first_bad = dict.fromkeys(bad, row) | self.first_bad
            if bad[0] == 0 and _is_word(cells[0]):
                self.odd_rows[row] = WORDY
        if values:
            self._add_words(" ".join([*beyond, comment]).strip(), -1, row, row + 1)
            for index in (index for index in bad if _is_word(cells[index])):
                self._add_words(cells[index], index, row, row + 1)
        written = [value or "nan" for value in values] + ["nan"] * (len(types) - len(values))
        return delimiter.join(written) + "\n"

    def _value(self, cell: str, index: int) -> str | None:
        """Return the cell as pandas wants it, or None if it does not suit its column."""
        kind = self.dialect.types[index]
        if kind == TEXT:
            return '"' + (cell.replace('"', "'") or "nan") + '"'
        if is_missing(cell):
            return "nan"
        if kind == CLOCK:
            return f'"{cell}"' if cell_type(cell) == CLOCK else None
        value = number(cell, self.dialect.decimals[index])
        if value is None or not np.isfinite(value):
            return None
        return '"' + repr(value).replace(".", self.dialect.decimal) + '"'


def _is_word(cell: str) -> bool:
    """Tell text from a garbled number, which still stands for a sample."""
    is_text = not is_missing(cell) and cell_type(cell) == TEXT
    return is_text and bool(re.search(r"[^\W\d]{2}|^\D+$", cell))


def _values(cells: np.ndarray, kind: str) -> FloatArray:
    if kind != CLOCK:
        return cells
    return clock_seconds(cells) if len(cells) else np.empty(0)
