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
from emglab.io._choice import is_named_emg, processed_copies
from emglab.io._columns import column, from_columns
from emglab.io._contents import Contents, Extras
from emglab.io._events import MOST_EVENTS
from emglab.io._looks import FLAT, RAMP, RAW, look_of, zeros_at_end
from emglab.io._names import (
    is_envelope,
    is_muscle,
    kind_of,
    name_places,
    name_trials,
    printable,
    split_unit,
)
from emglab.io._notes import factor_notes
from emglab.io._signal import EMG, ENVELOPE, LABEL, MARKER, TIME, UNKNOWN, Signal
from emglab.io._text.settings import SLOWEST_BARE_HZ, rate_in
from emglab.recording import Event
from emglab.recording._internal import listed

VALUES = "values"  # the key of an array that has attributes beside it
UNREADABLE = object()

_RATE = r"(emg|analog)?(fs|sr|sf|sfreq|srate|fsamp(le)?|(sampl?(e|ing)?)?(rate|freq(uency)?))"
_RATE += r"(hz|emg|analog)?"
_BARE_RATE = r"(rate|freq(uency)?)(hz)?"  # which may be that of the mains, a filter or a camera
_NEW_RATE = r"(new|resampled?|downsampled?|target)(fs|rate)|(fs|rate)(new|resampled?|down\w*|ds)"
_FACTOR = r"(amp(lifier)?|emg)?gain|(scal(e|ing)|conversion)(factor)?|multiplier|lsb"
_HEADER = r"header|hdr|info|meta(data)?|param(eter)?s?|settings|config|cfg|startingtime"
_INTERVAL = r"isi|dt|interval|sampl(e|ing)(interval|period)"
_NAMES = r"(ch(an(nel)?)?|col(umn)?|signal|muscle)?(labels?|names?|titles?)|channels|columns|"
_NAMES += r"muscles|description|colheaders|sources|chanlocs"
_UNITS = r"(ch(an(nel)?)?|y|data|signal)?units?"
_SETTINGS = "|".join((_RATE, _INTERVAL, _NAMES, _UNITS))
_MOST_CHANNELS = 1024


def from_variables(layout: str, variables: Mapping[str, Any]) -> Contents:
    arrays = list(_arrays(variables, (), ChainMap()))
    longest = max((max(array.shape) for _, array, _ in arrays), default=0)
    groups: dict[int, list[Signal]] = {}
    skipped, holders, events, factors = {}, {}, [], []
    for path, array, around in arrays:
        if array.ndim > 2 or array.size > _MOST_CHANNELS * max(array.shape):
            skipped[printable(".".join(path))] = array
        elif path[-1] == "times" and {"title", "resolution"} <= {*around.maps[1]}:  # Spike2
            name = "".join(texts(around["title"])) or path[0]
            events += [Event(name, at_s) for at_s in array.ravel()[:MOST_EVENTS].tolist()]
        elif max(array.shape) >= min(longest, 32):  # shorter ones are settings
            signals = _signals(path, array, around, nested=len(arrays) > 1)
            groups.setdefault(max(len(s.samples) for s in signals), []).extend(signals)
            if raw := [s for s in signals if s.kind in (EMG, UNKNOWN) and look_of(s) == RAW]:
                holders[printable(".".join(path))] = raw
                factors += [f"{key} {value:g}" for key, value in _factors(around).items()]
    # Only arrays of one length can share a time column.
    parts = [from_columns(layout, signals, trusted=True) for signals in groups.values()]
    notes = [note for part in parts for note in part.notes]
    notes += factor_notes(factors)
    holders = _holding_the_emg(holders)
    trials = _are_trials(holders)
    shapes = {(len(raw), len(raw[0].samples)) for raw in holders.values() if raw[0].kind == EMG}
    vectors = [raw[0].name for raw in holders.values() if len(raw) == 1 and raw[0].kind == EMG]
    in_doubt = len(holders) > 1 and (len(shapes) > 1 or not name_places(vectors))
    if not trials and (in_doubt or sum(len(raw) > 1 for raw in holders.values()) > 1):
        notes.append(
            f"The arrays {listed(holders, 3)} are taken to start together: if they are separate "
            "trials, name the channels of one."
        )
    if skipped:
        notes.append(f"Left out, since they are not samples × channels: {listed(skipped)}.")
    problems = [part.rate_problem for part in parts if part.rate_problem != Contents.rate_problem]
    signals = [signal for part in parts for signal in part.signals]
    # Rows are counted in the longest signals.
    extras = max(zip(groups, parts, strict=True))[1]._extras if parts else Extras()
    extras = replace(extras, refusal=_emg_is_skipped(skipped, signals) or trials)
    problem = [
        *problems,
        *_rate_doubts([around for _, _, around in arrays]),
        Contents.rate_problem,
    ][0]
    return Contents(layout, signals, notes, rate_problem=problem, events=events, _extras=extras)


def _holding_the_emg(holders: dict[str, list[Signal]]) -> dict[str, list[Signal]]:
    """Of the arrays with raw signals, return those that would be taken for the EMG."""
    copies = processed_copies([signal for raw in holders.values() for signal in raw])
    holders = {name: raw for name, raw in holders.items() if not copies.issuperset(raw)}
    return {n: raw for n, raw in holders.items() if any(s.kind == EMG for s in raw)} or holders


def _are_trials(holders: dict[str, list[Signal]]) -> str:
    """Say why arrays seem to be separate trials, which must not pass for channels of one."""
    firsts = [raw[0] for raw in holders.values()]
    if len({signal.fs for signal in firsts}) != 1:
        return ""
    lengths = [len(signal.samples) for signal in firsts]
    matrices = [name for name, raw in holders.items() if len(raw) > 1]
    # Two matrices may be the left and the right side, unless they are cells of one list.
    in_cells = sum(bool(re.search(r" \d+(\.|$)", name)) for name in matrices) > 1
    unequal = firsts[0].fs and firsts[0].kind == EMG and min(lengths) < 0.95 * max(lengths)
    many = len(matrices) > 2 and not name_places(matrices)
    if not (unequal or in_cells or many or name_trials(holders)):
        return ""
    name, raw = next(iter(holders.items()))
    first = listed([name] if raw[0].name.startswith(name) else (s.name for s in raw), 12)
    return (
        f"has the arrays {listed(holders, 4)}, which seem to be separate trials: choose one with "
        f"channels, such as {first}"
    )


def _rate_doubts(arounds: list[ChainMap[str, Any]]) -> list[str]:
    """Name the variables that may be the rate, for a file in which none was taken for it."""
    found = {
        f"{key} = {numbers(value).item():g}": None
        for around in arounds[:20]
        for key, value in around.items()
        if re.search("^fs|fs$|^ts$|rate|freq|period", key) and numbers(value).size == 1
    }
    return [f"mentions {listed(found, 4)}, but not clearly as its one sampling rate"] * bool(found)


def _factors(around: ChainMap[str, Any]) -> dict[str, float]:
    """Return the gains and scales beside an array that would change its values."""
    near = {key: numbers(value) for scope in around.maps[:2] for key, value in scope.items()}
    return {
        key: float(values.flat[0])
        for key, values in near.items()
        if re.fullmatch(_FACTOR, key) and values.size and not np.isin(values, (0, 1)).all()
    }


def _emg_is_skipped(skipped: dict[str, np.ndarray], signals: list[Signal]) -> str:
    """Say how to read an array of trials, if that is more likely the EMG than what is beside it."""
    arrays = [name for name in skipped if kind_of(name) in (EMG, UNKNOWN, LABEL)]
    if not arrays:
        return ""
    name = max(arrays, key=lambda name: (kind_of(name) == EMG, skipped[name].size))
    raw = [s for s in signals if s.kind in (EMG, UNKNOWN) and look_of(s) == RAW]
    larger = sum(len(signal.samples) for signal in raw) > skipped[name].size
    if any(map(is_named_emg, raw)) or (larger and kind_of(name) != EMG):
        return ""
    return (
        f"keeps its samples in {listed([name])}, an array of "
        f"{' × '.join(map(str, skipped[name].shape))}, and does not say which axis is time: choose "
        "one trial of it, and save that as samples × channels or give it to emglab.Recording"
    )


def texts(value: Any) -> list[str]:
    """Return the strings in a value, or none if it holds anything else."""
    if isinstance(value, np.ndarray):
        value = value.ravel().tolist() if value.dtype.kind in "OSU" else None
    if isinstance(value, bytes):
        value = value.decode("utf-8", "replace")
    if isinstance(value, str):
        return [value.strip(" \0")]
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        value = [item.get("labels", item.get("label", item.get("name"))) for item in value]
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
        beside = {_key(name): item for name, item in value.items()}
        inner = around.new_child(_header_settings(beside) | beside)
        for name, item in value.items():
            if not re.fullmatch(_RATE, _key(name)):
                own = inner.new_child(_own_settings(name, inner.maps[0], is_whole=name == VALUES))
                yield from _arrays(item, path if name == VALUES and path else (*path, name), own)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        items = value if isinstance(value, list) else value.ravel()
        for number, item in enumerate(items, 1):
            is_channel = np.squeeze(numbers(item)).ndim == 1
            of_cell = _settings_of_cell(around, number - 1, len(items)) if is_channel else {}
            inner = around.new_child(of_cell) if of_cell else around
            yield from _arrays(item, (*path[:-1], f"{path[-1]} {number}"), inner)
    elif numbers(value).size > 1:
        yield path, np.squeeze(value), around


def _header_settings(beside: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings in a struct such as "header", which hold for the arrays beside it."""
    return {
        _key(name): value
        for header in _matching(_HEADER, beside)
        if isinstance(header, Mapping)
        for name, value in header.items()
        if re.fullmatch(f"{_SETTINGS}|{_FACTOR}", _key(name))
        and _key(name) not in ("name", "title", "description")  # of the person or the study
        and texts(value) != ["seconds"]  # the unit of NWB's starting time
    }


def _own_settings(name: str, beside: Mapping[str, Any], is_whole: bool) -> dict[str, Any]:
    """Return the settings that are this variable's alone, such as "force_fs" for "force"."""
    own, key = {}, _key(name)
    key = re.sub(r"^data(?=block\d+$)", "", key)  # LabChart: "units_block1" for "data_block1"
    if key.endswith("values") and (items := key.removesuffix("values") + "items") in beside:
        own["names"] = beside[items]  # a block of a pandas table
    for other, value in beside.items():
        rest = other if is_whole else other.removeprefix(key).removesuffix(key)
        if (is_whole or rest != other) and re.fullmatch(_SETTINGS, rest):
            own[rest] = value
    return own


def _settings_of_cell(around: ChainMap[str, Any], at: int, count: int) -> dict[str, Any]:
    """Return the name, unit and rate of one of the `count` channels in a cell array."""
    own = {}
    for key, pattern in (("names", _NAMES), ("units", _UNITS), ("fs", _RATE)):
        found = (
            _values(x, key == "fs") for scope in around.maps for x in _matching(pattern, scope)
        )
        if values := next((values for values in found if len(values) == count), None):
            own[key] = values[at]
    return own


def _values(value: Any, are_rates: bool) -> list[Any]:
    if not are_rates:
        return texts(value)
    return numbers(value).ravel().tolist() or [rate_in(f"fs: {x}") or 0 for x in texts(value)]


def _signals(
    path: tuple[str, ...], array: np.ndarray, around: ChainMap[str, Any], nested: bool
) -> list[Signal]:
    """The first scope of `around` is the array's own, and the second is what lies beside it."""
    variable, rows = ".".join(map(printable, path)), np.atleast_2d(array)
    kind, own = kind_of(path[-1]), around.maps[0]
    in_sight = around.maps if len(rows) > 1 else around.maps[:2]
    labels = [texts(value) for scope in in_sight for value in _matching(_NAMES, scope)]
    named = next((len(names) for names in labels if len(names) in rows.shape), None)
    if len(rows) != named and (len(rows.T) == named or len(rows) > len(rows.T)):
        rows = rows.T
    if kind == TIME:  # a matrix of times has a row for each channel, and the rates are stated too
        return [column(path[-1], min(rows, key=zeros_at_end))]
    if (
        kind == LABEL
        and len(rows.T) > 50
        and look_of(Signal("", rows[-1])) == RAW
        and _is_varied(rows[-1])
    ):
        kind = UNKNOWN  # "trial1" or "subject01" holds the signal itself
    if kind == EMG and is_envelope(path[-1]):
        kind = ENVELOPE
    is_inherited = kind == UNKNOWN
    if is_inherited:
        outer = (kind_of(name) for name in reversed(path[:-1]))
        kind = next((one for one in outer if one in (EMG, "force", "motion")), UNKNOWN)
    names = next((names for names in labels if len(names) == len(rows)), [])
    is_other = kind not in (EMG, ENVELOPE, UNKNOWN)
    if (is_other or (len(rows) == 1 and is_muscle(path[-1]))) and not _matching(_NAMES, own):
        names = []
    # One unit beside several arrays is the EMG's, not that of a force or a mask.
    is_alone = sum(numbers(value).size >= array.size for value in around.maps[1].values()) <= 1
    scopes = around.maps if not is_other else around.maps[: 1 + is_alone]
    stated = (texts(value) for scope in scopes for value in _matching(_UNITS, scope))
    units = next((units for units in stated if len(units) in (1, len(rows))), [])
    if rows.dtype.kind in "iu" and not is_other and _factors(around):
        units = ["counts"]  # the unit is that of the scaled values
    may_be_emg = not is_other and look_of(Signal("", rows[len(rows) // 2])) == RAW
    rates, signals = _rates(around, len(rows), may_be_emg), []
    for at, row in enumerate(rows):
        unit = standard_unit(units[at % len(units)]) if units else ""
        row, look = _unpadded(row, rates[at], rates), look_of(Signal("", row, rates[at]))
        if look in (RAMP, MARKER) and kind != EMG and not own and len(units) == 1:
            unit = ""
        if names and names[at]:
            is_shared = len(units) < len(rows) and split_unit(names[at])[1]
            signal = column(names[at], row, "" if is_shared else unit, rates[at])
        elif len(rows) == 1:
            signal = replace(column(variable, row, unit, rates[at]), kind=kind_of("", unit))
        else:
            name = f"{variable} {at + 1}" if nested or kind != UNKNOWN else f"column {at + 1}"
            signal = Signal(name, row, rates[at], unit, kind_of("", unit))
        # Not all that lies in a struct named EMG is EMG, nor is the time column of such a matrix.
        unlike = look not in (RAW, FLAT) if is_inherited else look == RAMP and len(rows) > 1
        if signal.kind == UNKNOWN and not (kind == EMG and unlike):
            signal = replace(signal, kind=kind)
        signals.append(signal)
    return signals


def _is_varied(row: np.ndarray) -> bool:
    """Labels stay as they are for a while, or take few values."""
    part = row[len(row) // 2 :][:1000]
    return len(np.unique(part)) > 20 and bool(np.mean(part[1:] < part[:-1]) > 0.05)


def _unpadded(row: np.ndarray, fs: float | None, rates: list[float | None]) -> np.ndarray:
    """Cut off the zeros that make a slower channel as long as the fastest in its matrix."""
    length = round(len(row) * fs / max(filter(None, rates))) if fs else len(row)
    if length == len(row) or not (zeros := zeros_at_end(row)):
        return row
    return row[: max(length, len(row) - zeros)]


def _rates(around: ChainMap[str, Any], count: int, may_be_emg: bool) -> list[float | None]:
    for scope in around.maps:
        stated = {k: np.array(_values(scope[k], True)) for k in scope if re.fullmatch(_RATE, k)}
        stated = {key: x for key, x in stated.items() if len(x) in (1, count) and (x > 0).all()}
        bare = [x for key, x in stated.items() if re.fullmatch(_BARE_RATE, key)]
        found = [x for key, x in stated.items() if re.search("emg|analog", key)]
        found = found or [x for key, x in stated.items() if not re.fullmatch(_BARE_RATE, key)]
        found = found or [x for x in bare if not may_be_emg or x.max() >= SLOWEST_BARE_HZ]
        rivals = [numbers(value).ravel() for value in _matching(_NEW_RATE, scope)] + found
        if any(len(x) and abs(x.max() / found[0].max() - 1) > 0.02 for x in rivals if found):
            break
        unit = standard_unit("".join(texts(around.get("isiunits"))))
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
