"""BIOPAC AcqKnowledge and Student Lab files (.acq)."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from bioread.reader import Reader

from emglab._core.units import standard_unit
from emglab.io._columns import column
from emglab.io._contents import Contents
from emglab.io._events import JOIN
from emglab.io._names import printable
from emglab.io._packed import packed
from emglab.io._source import Source
from emglab.recording import Event


def scan(source: Source) -> Contents:
    with _quietly():
        _check_sizes(Reader.read_headers(source.rewound()), source)
        data = Reader.read(source.rewound()).datafile
    signals = []
    for one in data.channels:
        scale, fs = one.raw_scale_factor, float(f"{one.samples_per_second:.9g}")
        samples = packed(one.raw_data, scale, one.raw_offset / (scale or 1))
        signals.append(column(one.name, samples, standard_unit(one.units), fs))
    events = []
    for marker in data.event_markers or []:
        at_s, text = marker.sample_index / data.samples_per_second, printable(marker.text or "")
        if marker.type_code != "apnd":
            events.append(Event(text or (marker.type if marker.type_code else "marker"), at_s))
            continue
        # Each appended segment starts with such a marker, whose text may name it.
        events += [Event(JOIN, at_s)] * (at_s > 0) + [Event(text, at_s)] * bool(text)
    return Contents("BIOPAC AcqKnowledge", signals, events=events)


def _check_sizes(reader: Reader, source: Source) -> None:
    if reader.datafile is None:
        raise source.damaged("its header is cut off or is not AcqKnowledge's")
    sizes = [one.point_count * one.sample_size for one in reader.datafile.channels]
    source.claim(sum(map(abs, sizes)))
    if not reader.is_compressed:
        source.require(reader.data_start_offset + sum(sizes))
        return
    for header, size in zip(reader.channel_compression_headers, sizes, strict=True):
        source.require(header.compressed_data_offset + header.compressed_data_len)
        source.claim(max(0, header.uncompressed_data_len - size))
        # bioread would not stop at the size that is stated.
        place = header.compressed_data_offset, header.compressed_data_len
        source.inflate(*place, header.uncompressed_data_len)


@contextmanager
def _quietly() -> Iterator[None]:
    """bioread prints its complaints about a broken file, which we put in one sentence."""
    logger = logging.getLogger("bioread")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
