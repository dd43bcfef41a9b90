"""Saving a recording in a format that other programs open."""

from __future__ import annotations

import csv
import json
import struct
from pathlib import Path
from urllib.parse import quote

import numpy as np
from numpy.typing import NDArray

from emglab._core.files import PathLike, atomic_path, spreadsheet_text
from emglab._core.validate import check_choice
from emglab.errors import InputError
from emglab.io._names import printable
from emglab.recording import Recording

# The version of what emglab adds to MAT, WAV and EDF files so as to read them back exactly.
VERSION = 1
WAV_LIST_TYPE = b"emgl"
EDF_GAP = "BAD_ACQ_SKIP"  # the annotation by which MNE knows samples that were never recorded
EDF_NAME_PREFIX = "EMG: "


def write(recording: Recording, path: PathLike) -> Path:
    """Save a recording as .csv, .mat, .wav or .edf, whichever `path` ends in, and return the path.

    The file appears whole or not at all. `read` gives back the rate, names, unit and gaps. MAT
    keeps samples exactly, CSV to 12 digits, WAV to 7, and EDF to 16 bits of each channel's range.
    """
    if not isinstance(recording, Recording):
        kind = type(recording).__name__
        raise InputError(f"recording must be a Recording; got a {kind}.", "recording")
    writers = {".csv": _write_csv, ".mat": _write_mat, ".wav": _write_wav, ".edf": _write_edf}
    target = Path(path).expanduser()
    suffix = check_choice("The ending of path", target.suffix.lower(), writers)
    with atomic_path(target) as scratch:
        writers[suffix](recording, scratch)
    return target


def origin_note(source: str) -> list[str]:
    """A saved simulation must still say that it is one."""
    return [f"Saved by emglab from: {printable(source).removesuffix('.')}."] if source else []


def _write_csv(recording: Recording, path: Path) -> None:
    headings = [spreadsheet_text(f"{name} ({recording.unit})") for name in recording.channels]
    row_format = ",".join(["%.12g"] * (len(headings) + 1)) + "\n"
    rows_at_once = 1 + 200_000 // len(headings)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(["time (s)", *headings])
        for start in range(0, recording.data.shape[1], rows_at_once):
            block = recording.data[:, start : start + rows_at_once]
            rows = np.vstack([(start + np.arange(block.shape[1])) / recording.fs, block]).T
            file.write((row_format * len(rows)) % tuple(rows.ravel().tolist()))


def _write_mat(recording: Recording, path: Path) -> None:
    from scipy.io import savemat

    if recording.data.nbytes >= 2**31:
        raise InputError("A MAT file holds 2 GB at most: crop the recording, or write EDF.", "path")
    variables = {
        "data": recording.data.T,  # MATLAB's functions work down the columns
        "fs": recording.fs,
        "channels": np.array(recording.channels, dtype=object),
        "unit": recording.unit,
        "source": recording.source,
        "emglab_version": VERSION,
    }
    with path.open("wb") as file:
        savemat(file, variables)


def _write_wav(recording: Recording, path: Path) -> None:
    """Scale the samples to be heard, and keep the scale in a chunk that players pass over."""
    from scipy.io import wavfile

    if recording.data.nbytes >= 2**32:
        raise InputError("That is too much for a WAV file: crop it, or write EDF.", "path")
    present = np.isfinite(recording.data)
    samples = np.where(present, recording.data, 0.0)
    scale = float(np.abs(samples).max()) or 1.0
    wavfile.write(path, max(1, round(recording.fs)), (samples.T / scale).astype(np.float32))
    facts = {
        "version": VERSION,
        "fs": recording.fs,
        "scale": scale,
        "unit": recording.unit,
        "channels": recording.channels,
        "source": recording.source,
        "gaps": [_runs(~row) for row in present],
    }
    body = WAV_LIST_TYPE + _chunk(b"json", json.dumps(facts).encode())
    with path.open("r+b") as file:
        size = file.seek(0, 2) + file.write(_chunk(b"LIST", body))
        file.seek(4)
        file.write(struct.pack("<I", size - 8))


def _chunk(name: bytes, body: bytes) -> bytes:
    body += b" " * (len(body) % 2)
    return name + struct.pack("<I", len(body)) + body


def _write_edf(recording: Recording, path: Path) -> None:
    """EDF has whole records and no NaN, so annotations mark the gaps and the padding."""
    import edfio

    length = recording.data.shape[1]
    per_record, record_s = _edf_record(recording.fs)
    fs, padding = per_record / record_s, -length % per_record
    signals, gaps = [], [(length, length + padding, EDF_GAP)] if padding else []
    for row, (name, samples) in enumerate(zip(recording.channels, recording.data, strict=True)):
        present = np.isfinite(samples)
        gaps += [(start, stop, f"BAD_GAP {row}") for start, stop in _runs(~present)]
        filler = samples[present].mean() if present.any() else 0.0
        filled = np.append(np.where(present, samples, filler), np.full(padding, filler))
        unit, factor = _edf_unit(recording.unit, np.abs(filled).max())
        signals.append(
            edfio.EdfSignal(
                filled * factor,
                fs,
                label=_ascii(name)[:16],
                transducer_type=(EDF_NAME_PREFIX + quote(name, safe=" /():,#+"))[:80],
                physical_dimension=unit,
            )
        )
    edfio.Edf(
        signals,
        recording=edfio.Recording(equipment_code=f"emglab-{VERSION}"),
        data_record_duration=record_s,
        annotations=[edfio.EdfAnnotation(a / fs, (b - a) / fs, text) for a, b, text in gaps],
    ).write(path)


def _edf_record(fs: float) -> tuple[int, float]:
    """Return the samples and seconds of a record. The seconds must fit in eight characters."""
    if fs.is_integer():
        return int(fs), 1.0
    counts = np.arange(np.ceil(fs / 4), np.ceil(2 * fs) + 1)
    seconds = np.round(counts / fs, 6 if fs > 1 else 2)
    best = np.argmin(np.abs(counts / seconds - fs))
    return int(counts[best]), float(seconds[best])


def _edf_unit(unit: str, peak: float) -> tuple[str, float]:
    """The range must fit in eight characters too, which volts would mostly fill with zeros."""
    name, factor = ("uV", 1e6) if peak < 1 else ("mV", 1e3)
    if unit != "V":
        name, factor = _ascii(unit)[:8], 1.0
    if peak * factor >= 1e7 - 1:
        raise InputError(f"EDF cannot hold a value as large as {peak:g}: write MAT or CSV.", "path")
    return name, factor


def _ascii(text: str) -> str:
    return "".join(letter if " " <= letter <= "~" else "_" for letter in text)


def _runs(flags: NDArray[np.bool_]) -> list[list[int]]:
    """Return the start and stop of each run of true values."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()
