"""Saving a recording in a format that other programs open."""

from __future__ import annotations

import csv
import json
import struct
import warnings
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from emglab._core.files import PathLike, atomic_path, spreadsheet_text
from emglab._core.validate import check_choice
from emglab.errors import InputError
from emglab.io._written import VERSION, WAV_LIST_TYPE, gaps_in
from emglab.recording import Recording
from emglab.recording._internal import listed


def write(recording: Recording, path: PathLike) -> Path:
    """Save a recording in a format that other programs open.

    `read` gives back the rate, names, unit and gaps. MAT and EDF keep the events and aux signals
    too, and WAV the events; a warning says what a format drops. MAT keeps samples exactly, CSV to
    12 digits, WAV to 7, and EDF to 16 bits of each channel's range.

    Args:
        recording: What to save.
        path: Where to save it. Its ending sets the format: .csv, .mat, .wav or .edf.

    Returns:
        The path. The file appears whole or not at all.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write(Recording([1, -2, 3], fs=1000), Path(folder, "trial.edf")).name
    'trial.edf'
    """
    if not isinstance(recording, Recording):
        kind = type(recording).__name__
        raise InputError(f"recording must be a Recording; got a {kind}.", "recording")
    writers = {".csv": _write_csv, ".mat": _write_mat, ".wav": _write_wav, ".edf": _write_edf}
    target = Path(path).expanduser()
    suffix = check_choice("The ending of path", target.suffix.lower(), writers)
    with atomic_path(target) as scratch:
        losses = writers[suffix](recording, scratch)
    for loss in dict.fromkeys(losses):
        warnings.warn(loss, stacklevel=2)
    return target


def _dropped(kind: str, recording: Recording, *, events: bool) -> list[str]:
    parts = [f"the {len(recording.events):,} event(s)"] * (events and bool(recording.events))
    parts += [f"the aux signal(s) {listed(recording.aux)}"] * bool(recording.aux)
    return [f"{kind} leaves out {' and '.join(parts)}: write EDF or MAT for all."] if parts else []


def _write_csv(recording: Recording, path: Path) -> list[str]:
    headings = [spreadsheet_text(f"{name} ({recording.unit})") for name in recording.channels]
    row_format = ",".join(["%.12g"] * (len(headings) + 1)) + "\n"
    rows_at_once = 1 + 200_000 // len(headings)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(["time (s)", *headings])
        for start in range(0, recording.data.shape[1], rows_at_once):
            block = recording.data[:, start : start + rows_at_once]
            rows = np.vstack([(start + np.arange(block.shape[1])) / recording.fs, block]).T
            file.write((row_format * len(rows)) % tuple(rows.ravel().tolist()))
    return _dropped("CSV", recording, events=True)


def _write_mat(recording: Recording, path: Path) -> list[str]:
    from scipy.io import savemat

    if recording.data.nbytes >= 2**31:
        raise InputError("A MAT file holds 2 GB at most: crop the recording, or write EDF.", "path")
    variables = _as_variables(recording) | {"source": recording.source, "emglab_version": VERSION}
    if recording.aux:
        aux = [{"name": key} | _as_variables(other) for key, other in recording.aux.items()]
        variables["aux"] = np.array(aux, dtype=object)
    if events := recording.events:
        variables["events"] = {
            "name": np.array([event.name for event in events], dtype=object),
            "start_s": [event.start_s for event in events],
            "stop_s": [np.nan if event.stop_s is None else event.stop_s for event in events],
            "channel": np.array([event.channel or "" for event in events], dtype=object),
        }
    with path.open("wb") as file:
        savemat(file, variables)
    return []


def _as_variables(recording: Recording) -> dict[str, Any]:
    return {
        "data": recording.data.T,  # MATLAB's functions work down the columns
        "fs": recording.fs,
        "channels": np.array(recording.channels, dtype=object),
        "unit": recording.unit,
    }


def _write_wav(recording: Recording, path: Path) -> list[str]:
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
        "gaps": [gaps_in(row) for row in recording.data],
        "events": [astuple(event) for event in recording.events],
    }
    body = WAV_LIST_TYPE + _chunk(b"json", json.dumps(facts).encode())
    with path.open("r+b") as file:
        size = file.seek(0, 2) + file.write(_chunk(b"LIST", body))
        file.seek(4)
        file.write(struct.pack("<I", size - 8))
    return _dropped("WAV", recording, events=False)


def _chunk(name: bytes, body: bytes) -> bytes:
    body += b" " * (len(body) % 2)
    return name + struct.pack("<I", len(body)) + body


def _write_edf(recording: Recording, path: Path) -> list[str]:
    from emglab.io._write_edf import write_edf

    return write_edf(recording, path)
