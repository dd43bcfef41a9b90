"""EDF, EDF+ and BDF. The patient and recording fields are never passed on."""

import re
import warnings
from dataclasses import replace
from typing import Any
from urllib.parse import unquote

import edfio
import numpy as np

from emglab._core.units import standard_unit
from emglab._core.versioned import check_version
from emglab.io._columns import column
from emglab.io._contents import Contents
from emglab.io._names import kind_of
from emglab.io._signal import EMG, UNKNOWN, Signal
from emglab.io._source import Source
from emglab.io._write import EDF_GAP, EDF_NAME_PREFIX, VERSION


def scan(source: Source) -> Contents:
    is_bdf = source.bytes_at(0, 1) == b"\xff"
    _check_length(source, 3 if is_bdf else 2)
    read: Any = edfio.read_bdf if is_bdf else edfio.read_edf
    with warnings.catch_warnings(action="ignore"):
        edf = read(source.rewound().read(), header_encoding="latin-1")
        ours = re.search(r" emglab-(\d+)\b", edf.local_recording_identification)
        if ours:
            check_version(int(ours[1]), "recording", VERSION, source.name)
        signals = [_signal(signal, bool(ours)) for signal in edf.signals]
        others = [note for note in edf.annotations if not _mark_gap(signals, note)]
    notes = [f"Left out: {len(others):,} annotation(s)."] if others else []
    if edf.reserved.endswith("+D") and not edf.is_continuous:
        notes.append("The recording was interrupted, and its stretches are joined end to end.")
    # A channel without a range comes back unscaled, and must not pass for volts.
    for at, signal in enumerate(edf.signals):
        if signal.physical_min == signal.physical_max or signal.digital_min == signal.digital_max:
            signals[at] = replace(signals[at], unit="counts")
    return Contents("BDF" if is_bdf else "EDF", signals, notes)


def _check_length(source: Source, sample_bytes: int) -> None:
    source.require(256)
    records, count = int(source.bytes_at(236, 8)), int(source.bytes_at(252, 4))
    source.require(256 * (count + 1))
    per_record = sum(int(source.bytes_at(256 + 216 * count + 8 * i, 8)) for i in range(count))
    # A recorder that was not stopped properly leaves -1 as the number of records.
    source.require(256 * (count + 1) + max(records, 1) * per_record * sample_bytes)


def _signal(signal: Any, ours: bool) -> Signal:
    fs, unit = float(f"{signal.sampling_frequency:.9g}"), standard_unit(signal.physical_dimension)
    samples = np.require(signal.data, requirements="W")
    if ours:
        if not np.ptp(samples):  # a constant is written at the foot of its range
            samples[:] = signal.physical_min
        return Signal(
            unquote(signal.transducer_type.removeprefix(EDF_NAME_PREFIX)), samples, fs, unit, EMG
        )
    found = column(signal.label, samples, unit, fs)
    if found.kind == UNKNOWN and kind_of(signal.transducer_type) in (EMG, "other biosignal"):
        return replace(found, kind=kind_of(signal.transducer_type))
    return found


def _mark_gap(signals: list[Signal], annotation: Any) -> bool:
    """Put NaN where the annotation says that nothing was recorded, or cut off such an ending."""
    own = re.fullmatch(r"BAD_GAP (\d+)", annotation.text)
    if (not own and annotation.text != EDF_GAP) or not annotation.duration or annotation.onset < 0:
        return False
    for at, signal in enumerate(signals):
        start = round(annotation.onset * (signal.fs or 0))
        stop = round((annotation.onset + annotation.duration) * (signal.fs or 0))
        if not own and stop >= len(signal.samples):
            signals[at] = replace(signal, samples=signal.samples[:start])
        elif not own or at == int(own[1]):
            signal.samples[start:stop] = np.nan
    return True
