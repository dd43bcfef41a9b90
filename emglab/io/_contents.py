"""Everything found in a file, and the choice of a recording from it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from emglab._core.units import VOLTS_PER, standard_unit
from emglab._core.validate import FloatArray, check_memory, check_number
from emglab.errors import InputError
from emglab.io import _names
from emglab.io._signal import COUNTER, EMG, ENVELOPE, LABEL, TIME, UNKNOWN, Signal
from emglab.recording import Recording
from emglab.recording._internal import Note, gap_notes, listed

Channels = str | int | Iterable[str | int] | None

_SLOWEST_EMG_HZ = 40  # an unnamed signal slower than this is not even an envelope
_SLOWEST_RAW_EMG_HZ = 400


@dataclass(frozen=True, eq=False)
class Contents:
    """What `scan` found in a file.

    Attributes:
        format: The layout that was recognised, such as "Vicon Nexus".
        signals: Every column or channel, EMG or not.
        notes: What a reader of the data should know about the file.
        source: The file's name.
        rate_problem: Why the file does not settle the rate, for signals whose `fs` is None.
    """

    format: str
    signals: Sequence[Signal]
    notes: Sequence[str] = ()
    source: str = ""
    rate_problem: str = "does not state its sampling rate"

    def __post_init__(self) -> None:
        names = _names.distinct(
            _names.printable(signal.name) or f"ch{position}"
            for position, signal in enumerate(self.signals)
        )
        tidy = (
            replace(signal, name=name, unit=standard_unit(_names.printable(signal.unit)))
            for signal, name in zip(self.signals, names, strict=True)
        )
        object.__setattr__(self, "signals", tuple(tidy))

    @property
    def measured(self) -> list[Signal]:
        """The signals that positions count: all but time, counters and labels."""
        return [s for s in self.signals if s.kind not in (TIME, COUNTER, LABEL) and len(s.samples)]

    def choose(self, channels: Channels = None) -> list[Signal]:
        """Return the signals that `channels` names or, without it, those taken for EMG."""
        if not self.measured and channels is None:
            only = listed(f"{s.name}: {s.kind}" for s in self.signals)
            raise InputError(
                f"{self.source} holds no samples of a signal{only and ', only '}{only}."
            )
        if channels is None:
            return self._emg()
        wanted = list(channels) if _is_collection(channels) else [channels]  # type: ignore[arg-type]
        chosen = list(dict.fromkeys(signal for one in wanted for signal in self._find(one)))
        if not chosen:
            raise InputError("channels must name at least one signal; got none.", "channels")
        if other := next((s for s in chosen if not _same_rate(s, chosen[0])), None):
            raise InputError(
                f"channels must share one rate and start, and {listed([chosen[0].name])} and "
                f"{listed([other.name])} do not: read them one after the other.",
                "channels",
            )
        return chosen

    def to_recording(
        self, fs: float | None = None, *, unit: str | None = None, channels: Channels = None
    ) -> Recording:
        """Return the EMG, or the given channels, as a recording. See `read` for the settings."""
        chosen = self.choose(channels)
        rate, rate_notes = self._rate(chosen[0], fs)
        units, unit_notes = _units(chosen, unit)
        data = _stack(chosen, units)
        if all(np.isnan(row).all() for row in data):
            raise InputError(f"{self.source} has no values for {listed(s.name for s in chosen)}.")
        notes = [*self.notes, *rate_notes, *unit_notes]
        if channels is None:
            notes += self._choice_notes(chosen)
        notes += _sample_notes(data, [signal.name for signal in chosen], rate)
        common = "V" if units[0] in VOLTS_PER else units[0] or "a.u."
        names = [signal.name for signal in chosen]
        return Recording(data, rate, names, common, source=self.source, notes=notes)

    def _emg(self) -> list[Signal]:
        named = [s for s in self.measured if s.kind == EMG]
        unknown = [s for s in self.measured if s.kind == UNKNOWN]
        if named:
            keep = {*named, *(s for s in unknown if _names.is_muscle(s.name))}
            found = [s for s in self.measured if s in keep]
        else:
            found = [s for s in unknown if s.fs is None or s.fs >= _SLOWEST_EMG_HZ]
            found = [s for s in found if s.unit in VOLTS_PER] or found
            if envelopes := [s for s in self.measured if s.kind == ENVELOPE]:
                found = [s for s in found if _seems_raw(s)] or envelopes
        if not found:
            holds = listed(f"{s.name}: {_kind_in_words(s)}" for s in self.measured)
            raise InputError(
                f"{self.source} seems to hold no EMG, only {holds}: name the channels to read "
                "them all the same.",
                "channels",
            )
        groups = Counter(map(_group, found))
        alike = len(groups) == len({len(s.samples) for s in found}) == 1
        if not alike and not any(s.kind == EMG or _names.is_muscle(s.name) for s in found):
            raise InputError(
                f"{self.source} does not say which of {listed(s.name for s in found)} is EMG, and "
                "they differ in rate, length or unit: name the channels to read.",
                "channels",
            )
        # Volts before counts of the same signal, then the rate that most of the channels have.
        best = max(groups, key=lambda group: (group[-1] == "V", groups[group]))
        return [signal for signal in found if _group(signal) == best]

    def _find(self, channel: object) -> list[Signal]:
        if named := [s for s in self.signals if s.name == channel]:
            if not len(named[0].samples):
                raise InputError(f"channels names {channel!r}, which holds no numbers.", "channels")
            return named
        if channel == "all":
            return self.measured
        position = int(channel) if isinstance(channel, str) and channel.isdecimal() else channel
        whole = isinstance(position, int | np.integer) and not isinstance(position, bool)
        if whole and position in range(len(self.measured)):
            return [self.measured[position]]  # type: ignore[call-overload]
        raise InputError(
            f"channels must be 'all', positions from 0 to {len(self.measured) - 1} or names among "
            f"{listed((s.name for s in self.measured), 12)}; got {channel!r}.",
            "channels",
        )

    def _rate(self, signal: Signal, fs: float | None) -> tuple[float, list[str]]:
        if fs is None:
            if signal.fs is None:
                raise InputError(f"{self.source} {self.rate_problem}: give fs, in Hz.", "fs")
            if not 0 < signal.fs < np.inf:
                raise InputError(f"{self.source} states a rate of {signal.fs:g} Hz: give fs.", "fs")
            return signal.fs, []
        fs = check_number("fs", fs, above=0)
        if signal.fs is None or abs(fs - signal.fs) < 1e-4 * fs:
            return fs, []
        return fs, [f"The rate given, {fs:g} Hz, replaces the file's {signal.fs:g} Hz."]

    def _choice_notes(self, chosen: list[Signal]) -> Iterator[str]:
        unsure = [s.name for s in chosen if s.kind == UNKNOWN and not _names.is_muscle(s.name)]
        if unsure and len(self.measured) > 1:
            yield (
                f"The file does not say which signals are EMG, so {listed(unsure)} "
                f"{'were' if len(unsure) > 1 else 'was'} taken: give channels to choose others."
            )
        left_out, taken = defaultdict(list), set(chosen)
        for signal in self.signals:
            if signal not in taken and signal.kind != TIME:
                left_out[_kind_in_words(signal)].append(signal)
        for kind in [kind for kind in left_out if kind.startswith(EMG)]:
            signals = left_out.pop(kind)
            positions = [at for at, signal in enumerate(self.measured) if signal in signals]
            yield (
                f"Left out, since a recording has one rate and unit: {kind}, "
                f"{listed((s.name for s in signals), 2)}. To read that, give channels={positions}."
            )
        if left_out:
            parts = [f"{listed((s.name for s in of), 2)} ({kind})" for kind, of in left_out.items()]
            advice = " To read a signal, name it in channels; `emglab info` lists them all."
            yield f"Left out: {'; '.join(parts[:8])}.{advice * (len(self.measured) > len(chosen))}"


def _is_collection(channels: object) -> bool:
    return isinstance(channels, Iterable) and not isinstance(channels, str)


def _seems_raw(signal: Signal) -> bool:
    return signal.unit in VOLTS_PER or _names.is_muscle(signal.name) or "raw" in signal.name.lower()


def _kind_in_words(signal: Signal) -> str:
    if signal.kind not in (EMG, UNKNOWN):
        return signal.kind
    rate = f" at {signal.fs:g} Hz" if signal.fs else f" of {len(signal.samples):,} samples"
    unit = f" in {signal.unit}" if signal.unit else ""
    return f"{'EMG' if signal.kind == EMG else 'unidentified signal'}{rate}{unit}"


def _group(signal: Signal) -> tuple[str, str]:
    """Signals of one group can share a recording."""
    clock = f"{signal.fs:.5g} Hz" if signal.fs else f"{len(signal.samples)} samples"
    return clock, "V" if signal.unit in VOLTS_PER else signal.unit


def _same_rate(one: Signal, other: Signal) -> bool:
    return _group(one)[0] == _group(other)[0]


def _units(chosen: list[Signal], unit: str | None) -> tuple[list[str], list[str]]:
    """Return the unit of each signal, and notes on them."""
    stated = [signal.unit for signal in chosen]
    if unit is not None:
        given = standard_unit(unit) if isinstance(unit, str) else ""
        if given not in (allowed := [*VOLTS_PER, "counts", "a.u."]):
            raise InputError(f"unit must be one of {listed(allowed)}; got {unit!r}.", "unit")
        replaced = ", ".join(sorted(set(stated) - {"", "a.u.", given}))
        note = f"The unit given, {given}, replaces the file's {replaced}."
        return [given] * len(chosen), [note] if replaced else []
    if len({_group(signal)[1] for signal in chosen}) > 1:
        found = listed(dict.fromkeys(unit or "none" for unit in stated))
        raise InputError(
            f"The channels are in different units ({found}): read them one after the other, or "
            "give unit as 'a.u.'.",
            "unit",
        )
    if stated[0] == "":
        return stated, ["The unit is not stated, so values are as in the file: give unit if known."]
    if stated[0] == "counts":
        return stated, ["Values are converter counts, not volts: the file does not give the gain."]
    return stated, []


def _stack(chosen: list[Signal], units: list[str]) -> FloatArray:
    """Return one row for each signal, in volts where possible. NaN fills out a shorter one."""
    length = max(len(signal.samples) for signal in chosen)
    check_memory("The recording", 9 * length * len(chosen), "read fewer channels", "channels")
    data = np.empty((len(chosen), length))
    for row, signal, unit in zip(data, chosen, units, strict=True):
        own, beyond = np.split(row, [len(signal.samples)])
        with np.errstate(invalid="ignore"):  # a damaged file may hold signalling NaNs
            np.multiply(signal.samples, VOLTS_PER.get(unit, 1.0), out=own, dtype=float)
        own[np.isinf(own)] = beyond[:] = np.nan
    return data


def _sample_notes(data: FloatArray, names: list[str], fs: float) -> Iterator[str]:
    rows = dict(zip(names, data, strict=True))
    yield from gap_notes(data, names, fs)
    if zero := [name for name, row in rows.items() if not row.any()]:
        yield Note("All zero, as from an unused sensor: {channels}.", zero)
    if smooth := [name for name in names if _names.is_envelope(name)]:
        yield Note("Named as an envelope, not raw EMG, so spectra mean little: {channels}.", smooth)
    if fs < _SLOWEST_RAW_EMG_HZ:
        yield f"At {fs:g} Hz, only frequencies below {fs / 2:.0f} Hz are kept; EMG reaches 500 Hz."
