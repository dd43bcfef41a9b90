"""PhysioNet's WFDB records: a text header, and the signal files that it names."""

import re
from pathlib import Path
from typing import Any

import wfdb

from emglab._core.units import standard_unit
from emglab.errors import InputError
from emglab.io._columns import column
from emglab.io._contents import Contents
from emglab.io._source import Source
from emglab.recording._internal import listed

_BYTES_PER_SAMPLE = {"8": 1, "80": 1, "212": 1.5, "310": 4 / 3, "311": 4 / 3, "24": 3, "32": 4}
_COMPRESSED = ("508", "516", "524")


def scan(source: Source) -> Contents:
    if source.path is None:
        raise InputError(f"{source.name} is a WFDB header: give its .dat file as well.")
    header_path = source.path.absolute().with_suffix(".hea")
    if not header_path.is_file():
        raise InputError(f"{source.name} is a WFDB header, so its name must end in .hea.")
    _check_file_names(header_path, source)
    record_name = str(header_path.with_suffix(""))
    _check_sizes(wfdb.rdheader(record_name), header_path.parent, source)
    record = wfdb.rdrecord(record_name, smooth_frames=False)
    described = zip(
        record.sig_name, record.e_p_signal, record.units, record.samps_per_frame, strict=True
    )
    signals = [
        column(name or "", samples, standard_unit(unit), float(record.fs * per_frame))
        for name, samples, unit, per_frame in described
    ]
    return Contents("WFDB", signals)


def _check_file_names(header_path: Path, source: Source) -> None:
    """A header may name only plain files in its own folder."""
    if header_path.stat().st_size > 1e6 or "::" in str(header_path):  # "::" would chain a URL
        raise InputError(f"{source.name} is not a WFDB header that can be read.")
    lines = header_path.read_text("latin-1").split("\n")
    rows = [line.split() for line in lines if line.strip() and not line.lstrip().startswith("#")]
    if len(rows) < 2 or not "".join(rows[0][1:2]).isdecimal():
        raise InputError(f"{source.name} is named as a WFDB header but lists no signals.")
    if "/" in rows[0][0]:
        raise InputError(f"{source.name} lists the segments of a record: open one of those.")
    for name, *_ in rows[1:]:
        if not re.fullmatch(r"[-\w]+(\.\w+)?", name, re.ASCII):
            raise InputError(f"{source.name} may name only files beside it; got {listed([name])}.")
        if not (header_path.parent / name).is_file():
            raise InputError(f"{source.name} keeps its samples in {name}: give that file as well.")


def _check_sizes(header: Any, folder: Path, source: Source) -> None:
    needed: dict[str, float] = {}
    for at, name in enumerate(header.file_name):
        if not re.fullmatch(r"[-\w.]+", name) or not (folder / name).is_file():
            raise source.damaged("its list of signal files cannot be read")
        per_frame = header.samps_per_frame[at] * _BYTES_PER_SAMPLE.get(header.fmt[at], 2)
        size = per_frame * (header.sig_len or 0)
        source.claim((size or (folder / name).stat().st_size) + per_frame * (header.skew[at] or 0))
        if header.fmt[at] not in _COMPRESSED:
            needed[name] = needed.get(name, header.byte_offset[at] or 0) + size
    for name, size in needed.items():
        if (found := (folder / name).stat().st_size) < int(size):
            sizes = f"its header promises {size:,.0f} bytes and it has {found:,}"
            raise InputError(f"{name} is cut off: {sizes}.")
