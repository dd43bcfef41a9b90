"""Text files: parse the table, then see whose layout it has."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from emglab.errors import InputError
from emglab.io._contents import Contents
from emglab.io._events import Mark, is_personal, is_restless, run_mark
from emglab.io._formats.devices import LAYOUTS
from emglab.io._formats.headings import headings
from emglab.io._formats.plain import SIDE_ROWS, plain
from emglab.io._names import kind_of, printable
from emglab.io._signal import LABEL, MARKER, TIME
from emglab.io._source import Source
from emglab.io._text.cells import TEXT, number, split
from emglab.io._text.decoding import WINDOWS, encoding_of, text_blocks
from emglab.io._text.rows import Words
from emglab.io._text.table import Table, read_table
from emglab.recording import Event

_VICON_SECTION = re.compile(
    r'^[,;\t]*"?(Devices|Trajectories|Model Outputs|Joints|Segments|Events|Gait Cycle Parameters)"?'
    r'(?:[,;\t "]*|[,;\t]{2}.*)\n',
    re.MULTILINE | re.IGNORECASE,
)


def scan(source: Source) -> Contents:
    encoding = encoding_of(source.bytes_at(0, 200_000))
    contents = scan_blocks(text_blocks(source, encoding), source)
    names = "".join(signal.name for signal in contents.signals)
    if encoding == WINDOWS and not names.isascii():
        note = "The text is not UTF-8: names were read as Western European, and may look wrong."
        return replace(contents, notes=[*contents.notes, note])
    return contents


def scan_blocks(blocks: Iterator[str], source: Source) -> Contents:
    """Read a table from blocks of whole lines."""
    first = next(blocks, "")
    if not first.strip():
        raise InputError(f"{source.name} is empty but for white space.")
    blocks, skipped = chain([first], blocks), dict[str, str]()
    if _VICON_SECTION.search(first[:2000]) and re.search("(?i)sub frame", first):
        blocks = _devices_section(blocks, skipped, source)
    table = read_table(blocks, source)
    events = _vicon_events(skipped.get("Events", ""), table)
    if left_out := [title for title in skipped if title != "Events" or not events]:
        table.notes.append(f"Left out: the section(s) {', '.join(left_out)}.")
    contents = next(filter(None, (layout(table) for layout in LAYOUTS)), None) or plain(table)
    contents = replace(contents, events=[*contents.events, *events])
    marks = dict(_marks(table)) if table.words else {}
    every = [*contents._extras.marks, *chain(*marks.values())]
    return contents._with(marks=every, marking=[name for _, name in marks])


def _marks(table: Table) -> Iterator[tuple[tuple[int, str], list[Mark]]]:
    """Yield each column of labels or comments with its marks, unless it says who was recorded."""
    names, length = table.padded(headings(table)[0]), max(map(len, table.columns))
    columns: dict[int, list[Words]] = {}
    for words in table.words:
        runs = columns.setdefault(words.column, [])
        if runs and (runs[-1].text, runs[-1].stop) == (words.text, words.row):
            runs[-1] = runs[-1]._replace(stop=words.stop)  # an empty row had parted them
        elif words.row < min(words.stop, length):
            runs.append(words)
    for at, runs in columns.items():
        name = names[at] if at >= 0 else "comment"
        is_marker = kind_of(name) in (LABEL, MARKER)
        if not runs or is_personal(name) or kind_of(name) == TIME or is_restless(runs, length):
            continue
        # Text that never changes says what the file is, and words among numbers are bad cells.
        constant = runs[0].stop - runs[0].row >= length
        is_setting = not name and runs[-1].stop <= SIDE_ROWS < length / 10 and len(runs) > 1
        if is_marker or (table.types[at] == TEXT and not constant and not is_setting):
            marks = [run_mark(printable(x.text), x.row, min(x.stop, length)) for x in runs]
            yield (at, name or f"column {at + 1}"), marks


def _vicon_events(section: str, table: Table) -> list[Event]:
    """Below the frame rate, each row has a subject, a side, a name, and the time since frame 1."""
    rows = [split(line, table.delimiter) for line in section.split("\n")]
    frame_hz = number("".join(rows[0]).replace(",", "."))
    if not frame_hz or not len(table.columns[0]) or not table.columns[0][0] >= 1:
        return []
    start_s, events = (table.columns[0][0] - 1) / frame_hz, []
    for _, side, name, time, *_ in (row for row in rows if len(row) > 3):
        if (at_s := number(time.replace(",", "."))) is not None and abs(at_s) < 1e9:
            name = printable(f"{side * (side != 'General')} {name}") or "event"
            events.append(Event(name, round(at_s - start_s, 6)))
    return events


def _devices_section(
    blocks: Iterator[str], skipped: dict[str, str], source: Source
) -> Iterator[str]:
    """Yield the section of a Vicon export that has the analogue channels.

    The others go into `skipped`, with as much of their text as is in the block of their title.
    """
    inside = seen = False
    held = ""
    for block in blocks:
        before, *titled = _VICON_SECTION.split(block)
        held += before if inside else ""
        for title, text in zip(titled[::2], titled[1::2], strict=True):
            inside = title.lower() == "devices" and not seen
            seen = seen or inside
            held += text if inside else ""
            skipped |= {} if inside else {title.title(): text}
        if len(held) > 100_000:  # the first block must hold the whole header
            yield held
            held = ""
    if not seen:
        raise InputError(f"{source.name} is a Vicon export without Devices, so it has no EMG.")
    yield held
