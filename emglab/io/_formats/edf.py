"""EDF, EDF+ and BDF. The patient and recording fields are never passed on.

A file is a header of text and then records, each with a fixed number of samples of every signal.
In EDF+, some "signals" hold text: the time of each record, and the annotations.
"""

import re
from dataclasses import replace
from urllib.parse import unquote

import numpy as np

from emglab._core.units import standard_unit
from emglab._core.versioned import check_version
from emglab.errors import InputError
from emglab.io._columns import column
from emglab.io._contents import Contents, Extras
from emglab.io._events import joins
from emglab.io._names import decoded, distinct, kind_of, printable
from emglab.io._packed import Packed, from_three_bytes, packed
from emglab.io._signal import EMG, MARKER, UNKNOWN, Signal, changed, signal_of
from emglab.io._source import Source
from emglab.io._written import (
    EDF_AUX_PREFIX,
    EDF_CHANNEL_MARK,
    EDF_GAP,
    EDF_NAME_PREFIX,
    EDF_OWN_GAP,
    VERSION,
    aux_signal,
)
from emglab.recording import Event

_FIELD_BYTES = {
    "label": 16, "transducer": 80, "unit": 8, "low": 8, "high": 8, "lowest_count": 8,
    "highest_count": 8, "filters": 80, "per_record": 8,
}  # fmt: skip
# An onset, perhaps a duration, and texts that each end in 0x14.
_ANNOTATION = re.compile(rb"([-+]\d+\.?\d*)(?:\x15(\d+\.?\d*)?)?\x14([^\0]*)")
_ROUNDING_S = 0.0011  # some recorders give the time of a record in whole milliseconds


def scan(source: Source) -> Contents:
    source.require(256)
    head = source.bytes_at(0, 256)
    width, record_s = 3 if head[0] == 0xFF else 2, _number(decoded(head[244:252]))
    ours = re.search(rb" emglab-(\d+)\b", head[88:168])
    if ours:
        check_version(int(ours[1]), "recording", VERSION, source.name)
    fields = _signal_fields(source, int(decoded(head[252:256])))
    parts = _records(source, fields, int(decoded(head[236:244])), width)
    texts = [raw for of, raw in zip(fields, parts, strict=True) if _is_text(of)]
    onsets_s = _record_onsets(texts, every=head[192:197].endswith(b"+D"))
    events = [event for raw in texts for event in _annotations(raw, onsets_s[0])]
    firsts, starts_s = _stretches(onsets_s, record_s)
    measured = [(of, raw) for of, raw in zip(fields, parts, strict=True) if not _is_text(of)]
    signals, written = [], dict[int, tuple[str, str]]()
    for at, (of, raw) in enumerate(measured):
        per_record = raw.shape[1] // width
        fs = per_record / record_s if record_s else 0.0
        samples, unit = _samples(of, raw, width)
        if len(firsts) > 1 and per_record:
            _check_span(source, starts_s[-1], fs)
            samples = samples.spread(firsts * per_record, np.round(starts_s * fs).astype(np.int64))
        samples, fs = _without_gaps(samples, fs, events, at, of), float(f"{fs:.9g}")
        if not ours:
            signals.append(_signal(of, samples, fs, unit, is_bdf=width == 3))
            continue
        signal, place = _as_written(of, samples, fs, unit)
        signals.append(signal)
        written |= {at: place} if place else {}
    events = _on_channels(events, [of["label"] for of, _ in measured], signals)
    notes = ["The recording was interrupted: its pauses became gaps."] * (len(firsts) > 1)
    overlaps = np.flatnonzero(np.diff(onsets_s) < record_s - _ROUNDING_S) + 1
    if len(overlaps):
        notes.append("Some records overlap in time, so later annotations may be early.")
        stretch = np.searchsorted(firsts, overlaps, "right") - 1
        events += joins(starts_s[stretch] + (overlaps - firsts[stretch]) * record_s)
    extras = Extras(written=written if ours else None)
    return Contents("BDF" if width == 3 else "EDF", signals, notes, events=events, _extras=extras)


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _is_text(fields: dict[str, str]) -> bool:
    return fields["label"] in ("EDF Annotations", "BDF Annotations")


def _signal_fields(source: Source, count: int) -> list[dict[str, str]]:
    """The header gives all the labels, then all the transducers, and so on."""
    source.require(256 * (count + 1))
    fields: list[dict[str, str]] = [{} for _ in range(count)]
    head, at = source.bytes_at(256, 256 * count), 0
    for name, size in _FIELD_BYTES.items():
        for of in fields:
            of[name], at = decoded(head[at : at + size]), at + size
    return fields


def _records(
    source: Source, fields: list[dict[str, str]], stated: int, width: int
) -> list[np.ndarray]:
    """Return each signal's bytes, with a row for each record."""
    start, sizes = 256 * (len(fields) + 1), [width * int(of["per_record"]) for of in fields]
    if min(sizes, default=-1) < 0 or not sum(sizes):
        raise source.damaged("its header lists no samples")
    # A recorder that was not stopped properly leaves -1, or too few, as the number of records.
    source.require(start + max(stated, 1) * sum(sizes))
    count = (source.size - start) // sum(sizes)
    rows = np.frombuffer(source.whole(), np.uint8, count * sum(sizes), start).reshape(count, -1)
    return np.split(rows, np.cumsum(sizes)[:-1], axis=1)


def _samples(fields: dict[str, str], raw: np.ndarray, width: int) -> tuple[Packed, str]:
    counts = raw.view("<i2") if width == 2 else raw.reshape(len(raw), raw.shape[1] // 3, 3)
    unpack = np.asarray if width == 2 else from_three_bytes
    try:
        low, high, lowest, highest = (
            _number(fields[name]) for name in ("low", "high", "lowest_count", "highest_count")
        )
        scale = (high - low) / (highest - lowest)
        offset = high / scale - highest
    except (ValueError, ZeroDivisionError):  # a channel without a range must not pass for volts
        return packed(counts, unpack=unpack), "counts"
    return packed(counts, scale, offset, unpack), standard_unit(fields["unit"])


def _signal(fields: dict[str, str], samples: Packed, fs: float, unit: str, is_bdf: bool) -> Signal:
    if is_bdf and fields["label"] == "Status":  # BioSemi's upper byte is the amplifier's own state
        codes = Packed(len(samples), lambda start, stop: np.round(samples[start:stop]) % 2**16)
        return signal_of("Status", codes, fs, "", MARKER)
    found = column(fields["label"], samples, unit, fs)
    if found.kind == UNKNOWN and kind_of(fields["transducer"]) in (EMG, "other biosignal"):
        return changed(found, kind=kind_of(fields["transducer"]))
    return found


def _as_written(
    fields: dict[str, str], samples: Packed, fs: float, unit: str
) -> tuple[Signal, tuple[str, str] | None]:
    """Return a signal of `write`'s, and its place in aux if it has one."""
    facts = {key: unquote(text) for key, text in re.findall(r"(\w+)=(\S*)", fields["filters"])}
    fs, unit = float(facts.get("fs", fs)), facts.get("unit", unit)
    low = _number(fields["low"])
    # A constant is written at the foot of its range, whose other end is one above.
    if _number(fields["high"]) - low < 1.001 and not np.fmax.reduce(samples[:]) > low + 1e-9:
        samples = Packed(len(samples), lambda a, b, of=samples: 0 * of[a:b] + low)  # type: ignore[misc]
    if not fields["transducer"].startswith(EDF_AUX_PREFIX):
        name = unquote(fields["transducer"].removeprefix(EDF_NAME_PREFIX))
        return signal_of(name, samples, fs, unit, EMG), None
    key, *channel = map(unquote, fields["transducer"].removeprefix(EDF_AUX_PREFIX).split("|"))
    place = key, "".join(channel) or key
    return aux_signal(*place, samples, fs, unit), place


def _record_onsets(texts: list[np.ndarray], every: bool) -> np.ndarray:
    """Return the time of the first record or, in an interrupted recording, of every one."""
    rows = (row for raw in texts[:1] for row in raw[: None if every else 1])
    found = [_ANNOTATION.match(row.tobytes()) for row in rows]
    # A record's own time has no text. Some programs leave it out and start with an annotation.
    onsets_s = [float(match[1]) for match in found if match and match[3][:1] in (b"", b"\x14")]
    return np.array(onsets_s if found and len(onsets_s) == len(found) else [0.0])


def _stretches(onsets_s: np.ndarray, record_s: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the first record of each unbroken stretch, and its time in seconds."""
    pauses_s = np.diff(onsets_s, prepend=onsets_s[0]) - record_s
    pauses_s[pauses_s < _ROUNDING_S] = 0
    firsts = np.append(0, np.flatnonzero(pauses_s))
    return firsts, firsts * record_s + np.cumsum(pauses_s[firsts])


def _check_span(source: Source, seconds: float, fs: float) -> None:
    if not 8 * seconds * fs <= source.limit_bytes:
        raise InputError(
            f"{source.name} was recorded in stretches over {seconds:,.0f} s. With its pauses as "
            f"gaps a channel would take {8 * seconds * fs / 1e6:,.0f} MB, and the limit is "
            f"{source.limit_bytes / 1e6:g} MB: export the stretches one by one.",
            "max_mb",
        )


def _annotations(raw: np.ndarray, start_s: float) -> list[Event]:
    events = []
    for onset, duration, texts in _ANNOTATION.findall(raw.tobytes()):
        at_s = round(float(onset) - start_s, 9)
        stop_s = round(at_s + float(duration), 9) if duration and float(duration) else None
        events += [Event(decoded(text), at_s, stop_s) for text in texts.split(b"\x14") if text]
    return events


def _is_gap(event: Event) -> bool:
    named = event.name == EDF_GAP or re.fullmatch(rf"{EDF_OWN_GAP} \d+", event.name)
    return bool(named and event.duration_s and event.start_s >= 0)


def _without_gaps(
    samples: Packed, fs: float, events: list[Event], row: int, fields: dict[str, str]
) -> Packed:
    """Put NaN where an annotation says that nothing was recorded, or cut off such an ending."""
    stated = re.match(r"samples=(\d+) ", fields["filters"])
    gaps, length = [], int(stated[1]) if stated else len(samples)
    for event in events:
        if event.name in (EDF_GAP, f"{EDF_OWN_GAP} {row}") and _is_gap(event):
            start, stop = round(event.start_s * fs), round((event.stop_s or 0) * fs)
            if event.name != EDF_GAP or stop < len(samples):
                gaps.append((start, min(stop, len(samples))))
            elif not stated:
                length = min(length, start)
    return samples.with_gaps(gaps).cut(length)


def _on_channels(events: list[Event], labels: list[str], signals: list[Signal]) -> list[Event]:
    """Leave out the gaps, and give "text@@label" to that channel, as EDFbrowser and MNE do."""
    names = dict(zip(labels, distinct(printable(s.name) for s in signals), strict=True))
    placed = []
    for event in events:
        text, mark, label = event.name.rpartition(EDF_CHANNEL_MARK)
        if mark and label in names:
            placed.append(replace(event, name=text, channel=names[label]))
        elif not _is_gap(event):
            placed.append(event)
    return placed
