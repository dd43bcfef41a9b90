"""Finding signals among named variables, as in MATLAB, NumPy and HDF5 files.

Names, units and the rate are looked for beside each array, and then in the structs around it.
"""

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from emglab._core.units import SECONDS_PER, standard_unit
from emglab.io._columns import column, from_columns
from emglab.io._contents import Contents
from emglab.io._names import is_muscle, kind_of, split_unit
from emglab.io._signal import EMG, TIME, UNKNOWN, Signal
from emglab.recording._internal import listed

VALUES = "values"  # the key of an array that has attributes beside it
UNREADABLE = object()

_RATE = r"(emg)?(fs|sr|sf|sfreq|srate|fsamp(le)?|(sampl?(e|ing)?)?(rate|freq(uency)?))(hz|emg)?"
_INTERVAL = r"isi|dt|interval|sampl(e|ing)(interval|period)"
_NAMES = r"(ch(an(nel)?)?|col(umn)?|signal|muscle)?(labels?|names?|titles?)|channels|columns|"
_NAMES += r"muscles|description|colheaders"
_UNITS = r"(ch(an(nel)?)?|y|data|signal)?units?"
_MOST_CHANNELS = 1024


def from_variables(layout: str, variables: Mapping[str, Any]) -> Contents:
    arrays = list(_arrays(variables, (), ChainMap()))
    longest = max((max(array.shape) for _, array, _ in arrays), default=0)
    groups: dict[int, list[Signal]] = {}
    skipped = []
    for path, array, around in arrays:
        if array.ndim > 2 or array.size > _MOST_CHANNELS * max(array.shape):
            skipped.append(".".join(path))
        elif max(array.shape) >= min(longest, 32):  # shorter ones are settings
            signals = _signals(path, array, around, nested=len(arrays) > 1)
            groups.setdefault(len(signals[0].samples), []).extend(signals)
    # Only arrays of one length can share a time column.
    parts = [from_columns(layout, signals, trusted=True) for signals in groups.values()]
    notes = [note for part in parts for note in part.notes]
    if skipped:
        notes.append(f"Left out, since they are not samples × channels: {listed(skipped)}.")
    problems = [part.rate_problem for part in parts if part.rate_problem != Contents.rate_problem]
    signals = [signal for part in parts for signal in part.signals]
    return Contents(layout, signals, notes, rate_problem=[*problems, Contents.rate_problem][0])


def texts(value: Any) -> list[str]:
    """Return the strings in a value, or none if it holds anything else."""
    if isinstance(value, np.ndarray):
        value = value.ravel().tolist() if value.dtype.kind in "OSU" else None
    if isinstance(value, bytes):
        value = value.decode("utf-8", "replace")
    if isinstance(value, str):
        return [value.strip(" \0")]
    if isinstance(value, list):
        found = [texts(item) if np.size(item) else [""] for item in value if type(item) is not dict]
        return [one[0] for one in found] if all(len(one) == 1 for one in found) else []
    return []


def numbers(value: Any) -> np.ndarray:
    """Return a value as an array of real numbers, empty if it is anything else."""
    is_real = isinstance(value, int | float | np.generic | np.ndarray)
    return np.asarray(value) if is_real and np.asarray(value).dtype.kind in "iuf" else np.empty(0)


def _arrays(
    value: Any, path: tuple[str, ...], around: ChainMap[str, Any]
) -> Iterator[tuple[tuple[str, ...], np.ndarray, ChainMap[str, Any]]]:
    """Yield each array with its path and the variables in sight of it, nearest first."""
    if isinstance(value, Mapping):
        inner = around.new_child({_key(name): item for name, item in value.items()})
        for name, item in value.items():
            if not re.fullmatch(_RATE, _key(name)):
                yield from _arrays(item, path if name == VALUES and path else (*path, name), inner)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        items = value if isinstance(value, list) else value.ravel()
        for number, item in enumerate(items, 1):
            yield from _arrays(item, (*path[:-1], f"{path[-1]} {number}"), around)
    elif numbers(value).size > 1:
        yield path, np.squeeze(value), around


def _signals(
    path: tuple[str, ...], array: np.ndarray, around: ChainMap[str, Any], nested: bool
) -> list[Signal]:
    variable, rows = ".".join(path), np.atleast_2d(array)
    kind = kind_of(path[-1])
    labels = [texts(value) for value in _matching(_NAMES, around.maps[0])]
    named = next((len(names) for names in labels if len(names) in rows.shape), None)
    if len(rows) != named and (len(rows.T) == named or len(rows) > len(rows.T)):
        rows = rows.T
    if kind == TIME:  # a matrix of times has a row for each channel, and the rates are stated too
        return [column(path[-1], rows[0])]
    if kind == UNKNOWN:
        outer = (kind_of(name) for name in reversed(path[:-1]))
        kind = next((one for one in outer if one in (EMG, "force", "motion")), UNKNOWN)
    names = next((names for names in labels if len(names) == len(rows)), [])
    if kind not in (EMG, UNKNOWN) or (len(rows) == 1 and is_muscle(path[-1])):
        names = []
    units = next((u for u in map(texts, _matching(_UNITS, around)) if len(u) in (1, len(rows))), [])
    rates, signals = _rates(around, len(rows)), []
    for at, row in enumerate(rows):
        unit = standard_unit(units[at % len(units)]) if units else ""
        if names and names[at]:
            shared = len(units) < len(rows) and split_unit(names[at])[1]
            signal = column(names[at], row, "" if shared else unit, rates[at])
        elif len(rows) == 1:
            signal = replace(column(variable, row, unit, rates[at]), kind=kind_of("", unit))
        else:
            name = f"{variable} {at + 1}" if nested or kind != UNKNOWN else f"column {at + 1}"
            signal = Signal(name, row, rates[at], unit, kind_of("", unit))
        signals.append(replace(signal, kind=kind) if signal.kind == UNKNOWN else signal)
    return signals


def _rates(around: ChainMap[str, Any], count: int) -> list[float | None]:
    for scope in around.maps:
        found = [numbers(value).ravel() for value in _matching(_RATE, scope)]
        unit = standard_unit("".join(texts(scope.get("isiunits"))))
        steps = [numbers(value).ravel() for value in _matching(_INTERVAL, scope)]
        found += [1 / (step * SECONDS_PER.get(unit, 1)) for step in steps if (step > 0).all()]
        for rates in found:
            if len(rates) in (1, count) and (rates > 0).all():
                return [float(f"{rate:.12g}") for rate in np.broadcast_to(rates, count)]
    return [None] * count


def _matching(pattern: str, scope: Mapping[str, Any]) -> list[Any]:
    """Return the values whose names fit, the most specific name first ("fs_emg" before "fs")."""
    keys = sorted((k for k in scope if re.fullmatch(pattern, k)), key=lambda k: "emg" not in k)
    return [scope[key] for key in keys]


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())
