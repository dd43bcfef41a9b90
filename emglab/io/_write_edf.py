"""Writing EDF+, whose signals fill whole records, hold no NaN, and have short ASCII names."""

from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import edfio
import numpy as np

from emglab.errors import InputError
from emglab.io._names import distinct, printable
from emglab.io._written import (
    EDF_AUX_PREFIX,
    EDF_CHANNEL_MARK,
    EDF_GAP,
    EDF_NAME_PREFIX,
    EDF_OWN_GAP,
    VERSION,
    gaps_in,
)
from emglab.recording import Recording
from emglab.recording._internal import listed

_LABEL_LETTERS, _NAME_LETTERS = 16, 75
_LARGEST = 1e7 - 1  # a range must fit in eight characters
_RATE_TOLERANCE = 1e-5  # a drift of 6 ms in ten minutes, and only in other programs
_LONGEST_RECORD_S = 10


def write_edf(recording: Recording, path: Path) -> list[str]:
    """Write the file, and return a sentence on each thing that it could not keep as it was."""
    if not _fits(recording):
        peak = _peak(recording.data)
        raise InputError(f"EDF cannot hold a value as large as {peak:g}: write MAT or CSV.", "path")
    aux = {key: other for key, other in recording.aux.items() if _fits(other)}
    large = [key for key in recording.aux if key not in aux]
    losses = [f"EDF cannot hold the large values of {listed(large)}, left out."] * bool(large)
    record_s = _record_seconds(recording.fs, {other.fs for other in aux.values()})
    for key, other in aux.items():
        fs = max(1, round(other.fs * record_s)) / record_s
        if abs(fs / other.fs - 1) > _RATE_TOLERANCE:
            aux[key] = _interpolated(other, fs)
            losses.append(f"To fit EDF's records, {key!r} went from {other.fs:g} to {fs:g} Hz.")
    everything: list[tuple[str | None, Recording]] = [(None, recording), *aux.items()]
    rows = [(key, name, of, at) for key, of in everything for at, name in enumerate(of.channels)]
    labels = _labels([_label(key, name, of) for key, name, of, _ in rows])
    records = max(-(-of.data.shape[1] // round(of.fs * record_s)) for _, _, of, _ in rows)
    signals, annotations = [], _annotations(recording, labels)
    for row, ((place, name, of, at), label) in enumerate(zip(rows, labels, strict=True)):
        per_record, samples = round(of.fs * record_s), of.data[at]
        fs, length = per_record / record_s, records * per_record
        gaps = [(start, stop, f"{EDF_OWN_GAP} {row}") for start, stop in gaps_in(samples)]
        gaps += [(len(samples), length, EDF_GAP)] * (row == 0 and length > len(samples))
        annotations += [edfio.EdfAnnotation(a / fs, (b - a) / fs, text) for a, b, text in gaps]
        transducer = _full_name(place, name, losses)
        signals.append(_signal(samples, of, length, fs, label=label, transducer_type=transducer))
    edfio.Edf(
        signals,
        recording=edfio.Recording(equipment_code=f"emglab-{VERSION}"),
        data_record_duration=record_s,
        annotations=annotations,
    ).write(path)
    return losses


def _signal(samples: np.ndarray, of: Recording, length: int, fs: float, **names: Any) -> Any:
    """Gaps and padding hold the mean. The field for filters keeps what the others cannot."""
    present = np.isfinite(samples)
    filled = np.full(length, samples[present].mean() if present.any() else 0.0)
    np.copyto(filled[: len(samples)], samples, where=present)
    unit, factor = _unit(of.unit, _peak(filled))
    facts = f"samples={len(samples)} fs={of.fs:.12g}"
    if of.unit not in ("V", unit):
        facts += f" unit={_quoted(of.unit, 74 - len(facts), '/')}"
    filled *= factor
    return edfio.EdfSignal(filled, fs, physical_dimension=unit, prefiltering=facts, **names)


def _annotations(recording: Recording, labels: list[str]) -> list[Any]:
    label_of = dict(zip(recording.channels, labels, strict=False))
    return [
        edfio.EdfAnnotation(
            event.start_s,
            None if event.stop_s is None else event.duration_s,
            (printable(event.name) or "event")
            + (EDF_CHANNEL_MARK + label_of[event.channel] if event.channel in label_of else ""),
        )
        for event in recording.events
    ]


def _label(key: str | None, name: str, of: Recording) -> str:
    if key is None:
        return name
    return key if len(of.channels) == 1 else f"{key} {name}"


def _labels(names: list[str]) -> list[str]:
    """Return the short names that other programs show, all different."""
    short = [_ascii(name)[:_LABEL_LETTERS].strip() for name in names]
    room = _LABEL_LETTERS - len(f" #{len(names)}")
    return distinct(label[:room].strip() if short.count(label) > 1 else label for label in short)


def _full_name(key: str | None, name: str, losses: list[str]) -> str:
    """Spell a name out in the field for the transducer, with other letters as in a URL."""
    parts = [name] if key in (None, name) else [key or "", name]
    room = _NAME_LETTERS
    if len("|".join(_quoted(part, 10 * room) for part in parts)) > room:
        room = room // len(parts)
    quoted = [_quoted(part, room) for part in parts]
    for part, kept in zip(parts, map(unquote, quoted), strict=True):
        if kept != part:
            losses.append(f"The name {part!r} is too long for EDF, and was cut to {kept!r}.")
    return (EDF_NAME_PREFIX if key is None else EDF_AUX_PREFIX) + "|".join(quoted)


def _quoted(text: str, room: int, safe: str = " /():,#+") -> str:
    text = text[:room]
    while len(quote(text, safe)) > room:
        text = text[:-1]
    return quote(text, safe)


def _record_seconds(fs: float, other_rates: set[float]) -> float:
    """Return a short record that holds a whole number of samples of as many rates as can be.

    Its length must fit in eight characters.
    """
    if all(rate.is_integer() for rate in (fs, *other_rates)):
        return 1.0
    longest_s = _LONGEST_RECORD_S if other_rates else 2
    counts = np.arange(np.ceil(fs / 4), np.ceil(longest_s * fs) + 1)
    seconds = np.round(counts / fs, 6 if fs > 1 else 2)
    misfits = np.zeros(len(counts))
    for rate in other_rates:
        misfits += np.abs(np.round(rate * seconds) / (rate * seconds) - 1) > _RATE_TOLERANCE
    return float(seconds[np.lexsort((np.abs(counts / seconds / fs - 1).round(9), misfits))[0]])


def _interpolated(recording: Recording, fs: float) -> Recording:
    times_s = np.arange(max(1, round(recording.seconds * fs))) / fs
    rows = [np.interp(times_s, recording.times_s, row) for row in recording.data]
    return Recording(rows, fs, recording.channels, recording.unit)


def _peak(samples: np.ndarray) -> float:
    return max(
        float(np.abs(row[np.isfinite(row)]).max(initial=0)) for row in np.atleast_2d(samples)
    )


def _fits(recording: Recording) -> bool:
    peak = _peak(recording.data)
    return peak * _unit(recording.unit, peak)[1] < _LARGEST


def _unit(unit: str, peak: float) -> tuple[str, float]:
    """Volts would mostly fill the eight characters of the range with zeros."""
    if unit != "V":
        return _ascii(unit)[:8], 1.0
    return ("uV", 1e6) if peak < 1 else ("mV", 1e3)


def _ascii(text: str) -> str:
    return "".join(letter if " " <= letter <= "~" else "_" for letter in text)
