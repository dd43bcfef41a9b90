"""The variables that particular programs put in a MATLAB file, of whichever version."""

import re
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from emglab._core.units import VOLTS_PER, standard_unit
from emglab._core.versioned import check_version
from emglab.errors import InputError
from emglab.io._columns import column
from emglab.io._contents import Contents, Extras
from emglab.io._events import joins
from emglab.io._formats.variables import UNREADABLE, from_variables, numbers, texts
from emglab.io._signal import EMG, OTHER_BLOCK, UNKNOWN, Signal
from emglab.io._source import Source
from emglab.io._written import VERSION, aux_signal, origin_note
from emglab.recording import Event


def from_workspace(variables: dict[str, Any], source: Source) -> Contents:
    if "emglab_version" in variables:
        return _emglab(variables, source)
    if {"data", "datastart", "dataend", "samplerate"} <= {*variables}:
        return _labchart(variables, source)
    if {"Data", "Description", "SamplingFrequency"} <= {*variables}:
        return _ot_bioelettronica(variables)
    contents = from_variables("BIOPAC MAT" if "isi" in variables else "MATLAB", variables)
    if not any(v is UNREADABLE or "Opaque" in type(v).__name__ for v in variables.values()):
        return contents
    advice = "which only MATLAB can read: save plain arrays, or use writetable"
    if not contents.measured:
        raise InputError(f"{source.name} holds a table or another object, {advice}.")
    return replace(contents, notes=[*contents.notes, f"Left out: an object, {advice}."])


def _emglab(variables: dict[str, Any], source: Source) -> Contents:
    check_version(numbers(variables["emglab_version"]).item(), "recording", VERSION, source.name)
    signals, written = _as_written(variables), {}
    aux = variables.get("aux", [])
    for other in [aux] if isinstance(aux, dict) else aux:
        for one in _as_written(other):
            place = written[len(signals)] = "".join(texts(other["name"])), one.name
            signals.append(aux_signal(*place, one.samples, one.fs or 0, one.unit))
    events = []
    if table := variables.get("events"):
        names, channels = (texts(table[key]) or [""] for key in ("name", "channel"))
        starts_s, stops_s = (numbers(table[key]).ravel() for key in ("start_s", "stop_s"))
        for name, start_s, stop_s, channel in zip(names, starts_s, stops_s, channels, strict=True):
            until_s = None if np.isnan(stop_s) else stop_s
            events.append(Event(name, start_s, until_s, channel or None))
    notes = origin_note("".join(texts(variables["source"])))
    return Contents("MATLAB", signals, notes, events=events, _extras=Extras(written=written))


def _as_written(variables: dict[str, Any]) -> list[Signal]:
    names, unit = texts(variables["channels"]) or [""], "".join(texts(variables["unit"]))
    rows, fs = np.reshape(variables["data"], (-1, len(names))).T, numbers(variables["fs"]).item()
    return [Signal(name, row, fs, unit, EMG) for name, row in zip(names, rows, strict=True)]


def _ot_bioelettronica(variables: dict[str, Any]) -> Contents:
    """Electrodes are in µV or mV. The firing of decomposed units and the force are beside them."""
    wanted = {key: variables[key] for key in ("Data", "Description", "SamplingFrequency")}
    while isinstance(wanted["Data"], list) and len(wanted["Data"]) == 1:
        wanted["Data"] = wanted["Data"][0]
    signals = []
    for signal in from_variables("", wanted).signals:
        # "AUX" alone is an auxiliary input; a grid's name ends in its electrode's number.
        auxiliary = "aux" in signal.name.lower() and not re.search(r"\(\d+\)$", signal.name)
        if "decomposition" in signal.name.lower():
            signal = replace(signal, kind="decomposition")
        elif signal.kind == UNKNOWN:
            is_emg = signal.unit in VOLTS_PER and not auxiliary
            signal = replace(signal, kind=EMG if is_emg else "other")
        signals.append(signal)
    return Contents("OT Bioelettronica", signals)


def _labchart(variables: dict[str, Any], source: Source) -> Contents:
    """One long vector holds every block of every channel."""
    data, titles = numbers(variables["data"]).ravel(), texts(variables["titles"])
    starts, ends, rates, unit_numbers = (
        numbers(variables[key]).reshape(len(titles), -1)
        for key in ("datastart", "dataend", "samplerate", "unittextmap")
    )
    if np.abs(ends - starts.astype(float))[starts > 0].sum() > len(data):
        raise source.damaged("its blocks claim more samples than it has")
    units, signals, block_starts_s = texts(variables["unittext"]), [], dict[int, float]()
    for at, title in enumerate(titles):
        blocks: dict[tuple[float, str], dict[int, np.ndarray]] = {}
        for block in np.flatnonzero(starts[at] > 0):
            key = float(rates[at, block]), standard_unit(units[int(unit_numbers[at, block]) - 1])
            samples = data[int(starts[at, block]) - 1 : int(ends[at, block])]
            if "scaleunits" in variables:  # exported as 16-bit integers
                scale, offset = (
                    numbers(variables[name]).reshape(starts.shape)[at, block]
                    for name in ("scaleunits", "scaleoffset")
                )
                samples = (samples.astype(float) + offset) * scale
            blocks.setdefault(key, {})[int(block)] = samples
        for number, ((fs, unit), parts) in enumerate(blocks.items()):
            samples = np.concatenate([*parts.values()]) if len(parts) > 1 else parts[min(parts)]
            signal = column(title, samples, unit, fs)
            times_s = accumulate((len(part) / fs for part in parts.values()), initial=0.0)
            block_starts_s = block_starts_s or dict(zip(parts, times_s, strict=False))
            # A channel that was off for a block would be out of step with the others.
            is_apart = number or (
                signal.kind != EMG and [*parts] != [*block_starts_s][: len(parts)]
            )
            signals.append(replace(signal, kind=OTHER_BLOCK) if is_apart else signal)
    events = joins([*block_starts_s.values()][1:]) + _labchart_comments(variables, block_starts_s)
    return Contents("LabChart MAT", signals, events=events)


def _labchart_comments(variables: dict[str, Any], block_starts_s: dict[int, float]) -> list[Event]:
    """Each row of `com` has a channel, a block, a place in ticks, a type, and a text's number."""
    comments, ticks_hz = texts(variables.get("comtext")), numbers(variables.get("tickrate")).ravel()
    return [
        Event(comments[int(text) - 1], block_starts_s[block - 1] + tick / ticks_hz[int(block) - 1])
        for _, block, tick, _, text in numbers(variables.get("com")).reshape(-1, 5).tolist()
        if block - 1 in block_starts_s and 0 < text <= len(comments) and block <= len(ticks_hz)
    ]
