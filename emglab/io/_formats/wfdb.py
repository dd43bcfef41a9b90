"""PhysioNet's WFDB records: a text header, and the signal files that it names."""

import re
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np
import wfdb

from emglab._core.units import standard_unit
from emglab.errors import InputError
from emglab.io._columns import column
from emglab.io._contents import Contents
from emglab.io._names import decoded
from emglab.io._packed import packed
from emglab.io._signal import Signal
from emglab.io._source import Source
from emglab.recording._internal import listed

_BYTES_PER_SAMPLE = {"8": 1, "80": 1, "212": 1.5, "310": 4 / 3, "311": 4 / 3, "24": 3, "32": 4}
# The lowest number of so many bits marks a missing sample.
_BITS = {"80": 8, "508": 8, "310": 10, "311": 10, "212": 12, "24": 24, "524": 24, "32": 32}
_BITS |= dict.fromkeys(("16", "61", "160", "516"), 16)
_DEFAULT_HZ = 250.0  # by the format's specification
_COMPRESSED = ("508", "516", "524")


def scan(source: Source) -> Contents:
    if source.path is None:
        raise InputError(f"{source.name} is a WFDB header: give its .dat file as well.")
    header_path = source.path.absolute().with_suffix(".hea")
    if not header_path.is_file():
        raise InputError(f"{source.name} is a WFDB header, so its name must end in .hea.")
    rows = _header_rows(header_path, source)
    _check_file_names(rows, header_path, source)
    record_name = str(header_path.with_suffix(""))
    header = wfdb.rdheader(record_name)
    _check_sizes(header, header_path.parent, source)
    bits = 32 if {"24", "32", "524", "8"} & {*header.fmt} else 16
    record = wfdb.rdrecord(record_name, physical=False, smooth_frames=False, return_res=bits)
    # The wfdb package misreads "1e3" and "µV", so it is asked for the counts alone.
    frame_hz = float(re.split("[/(]", rows[0][2])[0]) if rows[0][2:] else _DEFAULT_HZ
    signals = [
        _signal(row, counts, form, frame_hz * per_frame)
        for row, counts, form, per_frame in zip(
            rows[1:], record.e_d_signal, record.fmt, record.samps_per_frame, strict=False
        )
    ]
    notes = ["The header says that some signals are not calibrated."]
    return Contents("WFDB", signals, notes * any(not s.unit for s in signals))


def _signal(row: list[str], counts: np.ndarray, form: str, fs: float) -> Signal:
    """A row has the file, the format, "gain(baseline)/unit", five numbers, and the name."""
    scaling = re.fullmatch(r"([^(/]*)(?:\((.*?)\))?(?:/(.*))?", "".join(row[2:3]))
    gain, baseline, unit = scaling.groups() if scaling else ("", "", "")
    numbers = list(takewhile(lambda word: re.fullmatch(r"[-+]?\d+", word), row[3:8]))
    missing = -(2 ** (_BITS[form] - 1)) if form in _BITS else np.nan

    def unpack(raw: np.ndarray) -> np.ndarray:
        return np.where(raw == missing, np.nan, raw)

    zero, per_unit = float(baseline or "".join(numbers[1:2]) or 0), float(gain or 0)
    samples = packed(counts, 1 / (per_unit or 1), -zero, unpack)
    unit = standard_unit(unit or "mV") if per_unit else ""  # a gain of 0 means uncalibrated
    return column(" ".join(row[3 + len(numbers) :]), samples, unit, fs)


def _header_rows(header_path: Path, source: Source) -> list[list[str]]:
    if header_path.stat().st_size > 1e6 or "::" in str(header_path):  # "::" would chain a URL
        raise InputError(f"{source.name} is not a WFDB header that can be read.")
    lines = decoded(header_path.read_bytes()).split("\n")
    return [line.split() for line in lines if line.strip() and not line.lstrip().startswith("#")]


def _check_file_names(rows: list[list[str]], header_path: Path, source: Source) -> None:
    """A header may name only plain files in its own folder."""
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
