"""The analogue channels of C3D motion-capture files."""

import warnings
from dataclasses import replace
from typing import Any

import c3d
import numpy as np

from emglab._core.units import standard_unit
from emglab.errors import InputError
from emglab.io._columns import column
from emglab.io._contents import Contents
from emglab.io._names import kind_of
from emglab.io._signal import EMG, UNKNOWN
from emglab.io._source import Source


def scan(source: Source) -> Contents:
    with warnings.catch_warnings(action="ignore"):  # about optional parameters
        reader = c3d.Reader(source.rewound())
        count, frames = int(reader.analog_used), int(reader.frame_count)
        if not count or not reader.analog_per_frame:
            raise InputError(f"{source.name} has markers only and no analogue channels, so no EMG.")
        words = 4 * int(reader.point_used) + count * int(reader.analog_per_frame)
        start = 512 * (int(reader.header.data_block) - 1)
        source.require(start + frames * words * (4 if reader.point_scale < 0 else 2))
        rows = np.hstack([analog for _, _, analog in reader.read_frames(copy=False)])
    names, units, descriptions = (
        _texts(reader, f"ANALOG:{key}", count) for key in ("LABELS", "UNITS", "DESCRIPTIONS")
    )
    fs, plates, signals = float(f"{reader.analog_rate:.7g}"), _force_plate_channels(reader), []
    for at, samples in enumerate(rows):
        signal = column(names[at], samples, standard_unit(units[at]), fs)
        if at + 1 in plates:
            signal = replace(signal, kind="force")
        elif signal.kind == UNKNOWN and kind_of(descriptions[at]) == EMG:
            signal = replace(signal, kind=EMG)
        signals.append(signal)
    notes = [f"Left out: {reader.point_used} marker trajectories."] if reader.point_used else []
    return Contents("C3D", signals, notes)


def _texts(reader: Any, key: str, count: int) -> list[str]:
    parameter = reader.get(key)
    texts: Any = np.ravel(parameter.string_array) if parameter and parameter.total_bytes else []
    return ([str(text).strip() for text in texts] + [""] * count)[:count]


def _force_plate_channels(reader: Any) -> set[int]:
    used, channels = reader.get("FORCE_PLATFORM:USED"), reader.get("FORCE_PLATFORM:CHANNEL")
    if not used or not channels or not channels.total_bytes or not any(used.bytes):
        return set()
    numbers = channels.float_array if channels.bytes_per_element == 4 else channels.int16_array
    return set(np.ravel(numbers).tolist())
