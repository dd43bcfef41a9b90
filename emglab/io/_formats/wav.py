"""WAV sound files, as from a SpikerBox, a sound card or `emglab.io.write`."""

import io
import json
import struct
import warnings
from typing import Any, Literal

import numpy as np
from scipy.io import wavfile

from emglab._core.versioned import check_version
from emglab.errors import InputError
from emglab.io._contents import Contents, Extras
from emglab.io._packed import from_three_bytes, packed
from emglab.io._signal import EMG, signal_of
from emglab.io._source import Source
from emglab.io._written import VERSION, WAV_LIST_TYPE, origin_note
from emglab.recording import Event


def scan(source: Source) -> Contents:
    facts = _look_through_chunks(source)
    if facts.get("three_bytes"):
        return _of_24_bits(source, facts)
    with warnings.catch_warnings(action="ignore"):  # about chunks that it passes over
        try:
            fs, samples = wavfile.read(io.BytesIO(source.whole()))
        except ValueError as error:
            if "Unknown wave file format" not in str(error):
                raise
            raise InputError(f"{source.name} is compressed sound: export it as PCM WAV.") from None
    rows = np.atleast_2d(samples.T)
    if "version" in facts:
        return _as_written(rows, facts, source)
    padding = 8 * rows.itemsize - facts["bits"] if rows.dtype.kind == "i" else 0  # 24 bits to 32
    scale, offset = 0.5 ** max(0, padding), -128 if rows.dtype == np.uint8 else 0
    unit = "" if rows.dtype.kind == "f" else "counts"
    signals = [
        signal_of(f"ch{at}", packed(row, scale, offset), float(fs), unit)
        for at, row in enumerate(rows)
    ]
    return Contents("WAV", signals)


def _of_24_bits(source: Source, facts: dict[str, Any]) -> Contents:
    """SciPy would widen all the samples at once, before their size could be checked."""
    (offset, size), count = facts["data"], facts["count"]
    frames = np.frombuffer(source.whole(), np.uint8, size - size % (3 * count), offset)
    frames = frames.reshape(-1, count, 1, 3)
    rows = [packed(frames[:, at], unpack=from_three_bytes) for at in range(count)]
    return Contents(
        "WAV", [signal_of(f"ch{at}", row, facts["fs"], "counts") for at, row in enumerate(rows)]
    )


def _look_through_chunks(source: Source) -> dict[str, Any]:
    """Check that the samples are all there, and return their layout and what `write` added."""
    kind = source.bytes_at(0, 4)
    order: Literal["big", "little"] = "big" if kind == b"RIFX" else "little"
    facts, offset, has_samples = dict[str, Any](), 12, False
    for _ in range(1000):
        head = source.bytes_at(offset, 36)
        name, size = head[:4], int.from_bytes(head[4:8], order)
        if len(head) < 8:
            break
        if name == b"fmt ":
            facts["bits"] = -(-int.from_bytes(head[22:24], order) // 8) * 8
            code, count, fs, _, frame_bytes = struct.unpack("<HHIIH", head[8:22])
            is_pcm = code == 1 or (code == 0xFFFE and head[32:34] == b"\1\0")  # "extensible"
            facts |= {"count": count, "fs": float(fs)}
            facts["three_bytes"] = is_pcm and frame_bytes == 3 * count > 0
        elif name == b"data":
            size = int.from_bytes(source.bytes_at(28, 8), order) if kind == b"RF64" else size
            source.require(offset + 8 + size)
            has_samples, facts["data"] = size > 0, (offset + 8, size)
        elif name == b"LIST" and head[8:12] == WAV_LIST_TYPE:
            facts |= json.loads(source.bytes_at(offset + 20, size - 12))
        offset += 8 + size + size % 2
    if not has_samples:
        raise InputError(f"{source.name} has no samples: it is cut off, or was never finished.")
    if source.bytes_at(20, 1) == b"\3" and kind == b"RIFF":  # ours has its scale at the end
        source.require(int.from_bytes(source.bytes_at(4, 4), order))
    return facts


def _as_written(rows: np.ndarray, facts: dict[str, Any], source: Source) -> Contents:
    check_version(facts["version"], "recording", VERSION, source.name)
    signals = []
    for name, row, gaps in zip(facts["channels"], rows, facts["gaps"], strict=True):
        samples = packed(row, float(facts["scale"])).with_gaps(gaps)
        signals.append(signal_of(str(name), samples, float(facts["fs"]), str(facts["unit"]), EMG))
    events = [Event(*fields) for fields in facts.get("events", [])]
    notes = origin_note(str(facts["source"]))
    return Contents("WAV", signals, notes, events=events, _extras=Extras(written={}))
