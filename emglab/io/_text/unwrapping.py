"""Turning lines that a logger or a spreadsheet has wrapped into rows of bare cells.

Each step looks at a sample of the lines and, where nearly all have its mark, rewrites every block.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

from emglab.io._text.cells import NUMBER, cell_type, decimal_mark, split
from emglab.io._text.dialect import find_delimiter

_LABEL = re.compile(r">?(?![mu]?[sV] )([A-Za-z_][\w ]{0,40}?) ?[:=] *(?=[-+]?\d)")
_UNIT = re.compile(r"(?<=\d) ?([mnuµμ]?V|[muµμ]?s)\b")
# As Python prints one. "(0,25)" is a spreadsheet's negative.
_LIST = re.compile(r'"?(?:\[|\((?=[^()\n ]+, ))([-+\d.eE, ]*\d[.]?) *[\])]"?')
# What surrounds a whole row. The group is the row.
_WRAPPERS = (
    r"b'(.*?)(?:\\r)?(?:\\n)?'",  # a line from a serial port, as Python prints it
    r"[\[(]([^\[\]()\n]*)[\])],?",  # a list or a tuple
    r'"((?:[^"\n]|"")*)"',  # a spreadsheet has opened the file with the wrong delimiter...
    r"([^;\n]*);+",  # ...and padded it with its own
)


@dataclass
class Text:
    """A file's `first` block and the `rest`. `units` are those that stood in each row's cells."""

    first: str
    rest: Iterator[str]
    units: list[str] = field(default_factory=list)

    def sample(self) -> list[str]:
        lines = self.first[:100_000].split("\n")[-41:-1]
        return [line for line in lines if len(line) < 5000 and re.search(r"\d", line)]

    def rewrite(self, pattern: str, replacement: str | Callable[[re.Match[str]], str]) -> None:
        step = partial(re.compile(pattern, re.MULTILINE).sub, replacement)
        self.first, self.rest = step(self.first), map(step, self.rest)


def unwrapped(blocks: Iterator[str]) -> Text:
    text = Text(_joined_headings(next(blocks, "")), blocks)
    for step in (
        _row_numbers,
        _unwrap_rows,
        _list_in_a_cell,
        _spaced_decimal_commas,
        _serial_marks,
        _units_in_cells,
    ):
        step(text)
    return text


def _nearly_all(found: list[object], sample: list[str]) -> bool:
    return sum(map(bool, found)) > max(2, 0.75 * len(sample))


def _joined_headings(text: str) -> str:
    """A spreadsheet's heading may hold a line break. Excel's "sep=;" line is not a heading."""
    broken = re.compile(r'(?m)((?:^|(?<=[,;\t]))"[^"\n\d,;\t][^"\n]*)\n([^"\n]*"(?=[,;\t\n]))')
    return broken.sub(r"\1 \2", re.sub(r'^"?sep=."?\n', "", text[:5000])) + text[5000:]


def _row_numbers(text: Text) -> None:
    """pandas takes a table of tabs for one column, and saves it behind a number and a comma."""
    sample = text.sample()
    rows = [
        re.fullmatch(r'(\d{1,12}),("[^"]*[\t; ][^"]*"|[^,"]*\d[\t; ]+[-+\d][^,"]*)', x)
        for x in sample
    ]
    numbers = [int(row[1]) for row in rows if row]
    if len(numbers) == len(sample) > 10 and all(b - a == 1 for a, b in pairwise(numbers)):
        text.rewrite(r'^\d*,"?(.*?)"?$', r"\1")


def _unwrap_rows(text: Text) -> None:
    for wrapper in _WRAPPERS:
        sample = text.sample()
        rows = [match[1] for line in sample if (match := re.fullmatch(wrapper, line))]
        if wrapper[0] in '"(':  # round one number, a quote or a semicolon is no wrapper
            rows = [row for row in rows if cell_type(row) != NUMBER]
        if _nearly_all([*rows], sample):
            text.rewrite(f"^{wrapper}$", lambda match: match[1].replace('""', '"'))


def _list_in_a_cell(text: Text) -> None:
    """Give each number of `0.005,"[3, -1, 4]"` a column, named after the list's own."""
    sample = text.sample()
    found = [lists[0] for line in sample if len(lists := list(_LIST.finditer(line))) == 1]
    if not _nearly_all([*found], sample):
        return
    delimiter = find_delimiter([_LIST.sub("0", line) for line in sample])
    delimiter = "," if delimiter not in found[0].string else delimiter
    cells = split(_LIST.sub("\0", found[0].string), delimiter)
    if "\0" not in cells:
        return
    at, count = cells.index("\0"), len(_numbers_of(found[0]))
    heading, newline, below = text.first.partition("\n")
    if len(names := split(heading, delimiter)) == len(cells) and not _LIST.search(heading):
        names[at : at + 1] = [f"{names[at]} {number + 1}" for number in range(count)]
        text.first = delimiter.join(f'"{name}"' for name in names) + newline + below
    text.rewrite(_LIST.pattern, lambda match: delimiter.join(_numbers_of(match)))


def _numbers_of(one_list: re.Match[str]) -> list[str]:
    return one_list[1].replace(",", " ").split()


def _spaced_decimal_commas(text: Text) -> None:
    """In "0,5, 0,25", as Java and .NET write it in Europe, only the space marks a delimiter."""
    sample = text.sample()
    rows = [line.split(", ") for line in sample if ", " in line and not re.search("[;\t]", line)]
    cells = [[cell.strip() for cell in row if re.search(r"\d,\d", cell)] for row in rows]
    sound = [row for row in cells if all(c.count(",") == 1 and "." not in c for c in row)]
    if _nearly_all([*sound], sample) and decimal_mark(c for row in sound for c in row) == ",":
        text.rewrite(r"(?<=\d),(?=\d)", ".")


def _serial_marks(text: Text) -> None:
    """Make a table of the Arduino monitor's "12:00:01.250 -> 512" and "emg:512,env:30"."""
    sample = text.sample()
    stamped = sum(bool(re.match(r"[\d:.]+ -> ", line)) for line in sample) > len(sample) / 2
    if stamped:
        sample = [line.partition(" -> ")[2] for line in sample]
    delimiter = find_delimiter([_LABEL.sub("", line) for line in sample])
    found = [tuple(_LABEL.findall(line)) for line in sample]
    usual = [labels for labels, count in Counter(found).items() if labels and count > 2]
    if sum(map(found.count, usual)) <= len(sample) / 2:
        usual = []
    if len(usual) > 1 and len(set(sum(usual, ()))) == len(sum(usual, ())):
        usual.sort(key=lambda labels: text.first.find(labels[0]))  # each has a line of its own
        delimiter = " "  # with which a row that lacks a cell is seen, and becomes a gap
        later = "|".join(re.escape(labels[0]) for labels in usual[1:])
        text.rewrite(rf"\n(?:[\d:.]+ -> )?(?=>?(?:{later}) ?[:=])", " ")
        text.rewrite(r"(?<=\d),(?= *>?[A-Za-z_])", " ")
        names = sum(usual, ())
    else:
        names = max(usual, key=found.count, default=())
    if names:
        text.rewrite(rf">?\b(?:{'|'.join(map(re.escape, names))}) ?[:=] *", "")
    if stamped:
        text.rewrite(r"^[\d:.]+ -> (?=[^-+\d])", f"time{delimiter}")
        text.rewrite(" -> ", delimiter)
    if names:
        heading = ["time"] * stamped + [f'"{name.strip()}"' for name in names]
        text.first = f"{delimiter.join(heading)}\n{text.first}"


def _units_in_cells(text: Text) -> None:
    """Move the units of "0.002 s, 0.31 mV" out of the cells, if all rows have the same ones."""
    sample = text.sample()
    found = [tuple(_UNIT.findall(line)) for line in sample]
    usual = set(found) - {()}
    if len(usual) != 1 or not _nearly_all([*found], sample):
        return
    delimiter = find_delimiter([_UNIT.sub("", line) for line in sample])
    row = next(line for line, units in zip(sample, found, strict=True) if units)
    text.units = ["".join(_UNIT.findall(cell)) for cell in split(_UNIT.sub(r"\1", row), delimiter)]
    text.rewrite(rf"(?<=\d) ?(?:{'|'.join(usual.pop())})\b", "")
