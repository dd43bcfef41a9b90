"""The analogue channels and events of C3D motion-capture files.

A file is a header of 512 bytes, groups of named parameters, and then frames. Each frame has four
words for every marker, and then several samples of every analogue channel.
"""

import math
from typing import Any

import numpy as np

from emglab._core.units import standard_unit
from emglab.errors import InputError
from emglab.io._columns import column
from emglab.io._contents import Contents
from emglab.io._names import decoded, kind_of, printable
from emglab.io._packed import packed
from emglab.io._signal import EMG, UNKNOWN, Signal, changed
from emglab.io._source import Source
from emglab.recording import Event

_BLOCK = 512
_INTEL, _DEC, _MIPS = 84, 85, 86  # the processor that wrote the file, which sets its byte order
_MOST_FRAMES = 0xFFFF  # that the header can count
_TEXT, _FLOAT = -1, 4  # a parameter's type; 1 and 2 are integers of so many bytes


def scan(source: Source) -> Contents:
    file = _File(source)
    count = file.integer("ANALOG:USED")
    if not count or not file.analogue_words:
        raise InputError(f"{source.name} has markers only and no analogue channels, so no EMG.")
    if file.analogue_words % count:
        raise source.damaged("its header and its parameters disagree on the number of channels")
    first, frames = file.frames()
    raw = frames[:, 4 * file.markers : 4 * file.markers + file.analogue_words]
    raw = raw.reshape(len(frames), -1, count)
    # The rates are 32-bit numbers, in which 59.94 is 59.939999.
    fs, notes = float(f"{file.frame_rate * raw.shape[1]:.7g}"), []
    stated = float(f"{[*file.numbers('ANALOG:RATE'), fs][0]:.7g}")
    agree = abs(stated - fs) <= 1e-4 * fs or not (fs and stated)
    problem = f"states {stated:g} Hz, but its frames give {fs:g} Hz"
    if file.markers:
        notes.append(f"Left out: the trajectories of {file.markers} marker(s).")
    signals = _signals(file, raw, (stated or fs) if agree else None)
    start_s = (first - 1) / file.frame_rate if file.frame_rate else 0.0
    return Contents("C3D", signals, notes, rate_problem=problem, events=_events(file, start_s))


def _signals(file: "_File", raw: np.ndarray, fs: float | None) -> list[Signal]:
    count = raw.shape[2]
    names, units, descriptions = (
        file.texts(f"ANALOG:{key}") + [""] * count for key in ("LABELS", "UNITS", "DESCRIPTIONS")
    )
    general = [*file.numbers("ANALOG:GEN_SCALE"), 1.0][0]
    scales = [*file.numbers("ANALOG:SCALE"), *[1.0] * count]
    offsets = [*file.numbers("ANALOG:OFFSET"), *[0] * count]
    if file.texts("ANALOG:FORMAT")[:1] == ["UNSIGNED"]:
        offsets = [offset % 2**16 for offset in offsets]
        raw = raw if file.is_float else raw.view(file.order + "u2")
    plates = file.numbers("FORCE_PLATFORM:CHANNEL") if file.integer("FORCE_PLATFORM:USED") else []
    signals = []
    for at in range(count):
        samples = packed(raw[:, :, at], scales[at] * general, -offsets[at], file.values)
        signal = column(names[at], samples, standard_unit(units[at]), fs)
        if at + 1 in plates:
            signal = changed(signal, kind="force")
        elif signal.kind == UNKNOWN and kind_of(descriptions[at]) == EMG:
            signal = changed(signal, kind=EMG)
        signals.append(signal)
    return signals


def _events(file: "_File", start_s: float) -> list[Event]:
    """Times count from the capture's first frame, which a trimmed trial lacks."""
    times = file.numbers("EVENT:TIMES")
    used = file.integer("EVENT:USED") if "EVENT:USED" in file.parameters else len(times) // 2
    sides = [side * (side.lower() != "general") for side in file.texts("EVENT:CONTEXTS")]
    described = zip(file.texts("EVENT:LABELS"), sides + [""] * used, strict=False)
    found = [
        (f"{side} {label}", 60 * minutes + seconds)
        for (label, side), minutes, seconds in zip(
            described, times[: 2 * used : 2], times[1::2], strict=False
        )
    ]
    return [
        Event(printable(name) or "event", round(float(f"{at_s:.7g}") - start_s, 6))
        for name, at_s in found or file.header_events()
        if math.isfinite(at_s)
    ]


class _File:
    """The header and the parameters, and the frames as an array of words."""

    def __init__(self, source: Source) -> None:
        self.source, self.content = source, source.whole()
        start = _BLOCK * (self.content[0] - 1)
        source.require(max(_BLOCK, start + 4))
        self.processor = self.content[start + 3] or _INTEL
        if self.processor not in (_INTEL, _DEC, _MIPS):
            raise source.damaged("it starts as C3D, but its parameters are not where it says")
        self.order = ">" if self.processor == _MIPS else "<"
        self.words = np.frombuffer(self.content, self.order + "u2", _BLOCK // 2).tolist()
        self.markers, self.analogue_words = self.words[1:3]
        self.is_float = self._floats(12, 1)[0] < 0
        self.frame_rate = self._floats(20, 1)[0]
        self.parameters = self._parameters(start + 4)
        self.data_start = _BLOCK * ((self.words[8] or self.integer("POINT:DATA_START")) - 1)

    def values(self, raw: np.ndarray) -> np.ndarray:
        """DEC's floats have their halves swapped, and are four times too large."""
        if self.processor != _DEC or raw.dtype.kind != "f":
            return raw
        bits = raw.view("<u4")
        return (bits << 16 | bits >> 16).view("<f4") / 4

    def numbers(self, name: str) -> list[Any]:
        return [value for value in self._joined(name) if not isinstance(value, str)]

    def texts(self, name: str) -> list[str]:
        return [value for value in self._joined(name) if isinstance(value, str)]

    def integer(self, name: str) -> int:
        """Counts are stored as signed numbers, but are never negative."""
        value = int([*self.numbers(name), 0][0])
        return value % 2**16 if value < 0 else value

    def header_events(self) -> list[tuple[str, float]]:
        count = self.words[150] if self.words[150] <= 18 else 0
        labels = [decoded(self.content[at : at + 4]) for at in range(396, 396 + 4 * count, 4)]
        return list(zip(labels, self._floats(304, count), strict=True))

    def frames(self) -> tuple[int, np.ndarray]:
        """Return the number of the first frame, and a row for each frame."""
        dtype = np.dtype(self.order + ("f4" if self.is_float else "i2"))
        width = 4 * self.markers + self.analogue_words
        first, last = self.words[3:5]
        size, count = width * dtype.itemsize, last - first + 1
        if last == _MOST_FRAMES or count < 1 or self._frame("END") > _MOST_FRAMES:
            first = self._frame("START") or first
            count = self._long_count(first, count, size)
        elif (self.integer("POINT:FRAMES") - count) % 2**16 == 0:  # the header's count wrapped
            count = max(count, self.integer("POINT:FRAMES"))
        self.source.require(self.data_start + max(1, count) * size)
        rows = np.frombuffer(self.content, dtype, count * width, self.data_start)
        return max(1, first), rows.reshape(count, width)

    def _long_count(self, first: int, count: int, size: int) -> int:
        """Programs have three ways to state more than 65,535 frames, and some state nothing."""
        stated = max(
            self._frame("END") - first + 1,
            self.integer("POINT:LONG_FRAMES"),
            self.integer("POINT:FRAMES"),
        )
        if stated > 0 and stated not in (count, _MOST_FRAMES):
            return stated
        # Zeros fill out the last block.
        end = self.source.size - _BLOCK + len(self.content[-_BLOCK:].rstrip(b"\0"))
        filled = -(-(end - self.data_start) // size)
        return max(count, min(filled, (self.source.size - self.data_start) // size))

    def _frame(self, which: str) -> int:
        low, high, *_ = *self.numbers(f"TRIAL:ACTUAL_{which}_FIELD"), 0, 0
        return int(low) % 2**16 + (int(high) << 16) if isinstance(low, int) else int(low)

    def _floats(self, offset: int, count: int) -> list[float]:
        return self.values(np.frombuffer(self.content, self.order + "f4", count, offset)).tolist()

    def _joined(self, name: str) -> list[Any]:
        """A list of over 255 goes on in LABELS2, LABELS3 and so on."""
        parts = (self.parameters.get(f"{name}{more}", []) for more in ("", *range(2, 10)))
        return [value for part in parts for value in part]

    def _parameters(self, at: int) -> dict[str, list[Any]]:
        content, groups, found = self.content, {}, []
        end = _BLOCK * (self.words[8] - 1) if _BLOCK * (self.words[8] - 1) > at else len(content)
        self.source.require(end)
        while at + 4 < end and content[at] and content[at + 1]:
            letters, group = np.frombuffer(content, np.int8, 2, at).tolist()
            link = at + 2 + abs(letters)
            name = content[at + 2 : link].decode("latin-1").upper()
            if group < 0:
                groups[-group] = name
            else:
                found.append((group, name, link + 2))
            step = int(np.frombuffer(content, self.order + "u2", 1, link)[0])
            at = link + step if step else end
        wanted = ("ANALOG", "POINT", "EVENT", "TRIAL", "FORCE_PLATFORM")
        return {
            f"{groups[group]}:{name}": self._value(at)
            for group, name, at in found
            if groups.get(group) in wanted
        }

    def _value(self, at: int) -> list[Any]:
        kind, axes = np.frombuffer(self.content, np.int8, 2, at).tolist()
        shape = list(self.content[at + 2 : at + 2 + axes])
        start, count = at + 2 + axes, math.prod(shape)
        self.source.require(start + count * abs(kind))
        self.source.claim(8 * count)
        if kind == _FLOAT:
            return self._floats(start, count)
        if kind != _TEXT:
            return np.frombuffer(self.content, f"{self.order}i{kind}", count, start).tolist()
        width = max([1, *shape[:1]])
        return [decoded(self.content[i : i + width]) for i in range(start, start + count, width)]
