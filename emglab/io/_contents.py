"""Everything found in a file, and the making of a recording from it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from emglab._core.units import VOLTS_PER, standard_unit
from emglab._core.validate import check_number
from emglab.errors import InputError
from emglab.io._choice import (
    SLOWEST_EMG_HZ,
    check_columns_are_channels,
    emg_groups,
    group_of,
    is_named_emg,
    with_kinds_checked,
)
from emglab.io._events import Mark, join_notes, marks_in
from emglab.io._looks import code_for_missing
from emglab.io._names import distinct, printable
from emglab.io._notes import choice_notes, sample_notes, size_notes
from emglab.io._scaling import scales, stack
from emglab.io._signal import (
    AUX_EMG,
    COUNTER,
    LABEL,
    MARKER,
    OTHER_BLOCK,
    OTHER_SHEET,
    TIME,
    UNKNOWN,
    Signal,
    changed,
    stored,
)
from emglab.recording import Event, Recording
from emglab.recording._internal import Aux, gap_notes, listed

Channels = str | int | Iterable[str | int] | None

# From an envelope logged a few times a second to a sound card. Time in the wrong unit is out by a
# factor of 1000, which mostly takes the rate beyond these.
_SLOWEST_LOGGER_HZ, _FASTEST_HZ = 3, 400_000


@dataclass(frozen=True)
class Extras:
    """What a reader passes on beside the signals, and users need not see.

    Attributes:
        marks: Events counted in rows of the longest signal.
        marking: The names of the columns of text that gave marks.
        limit_bytes: The most that a recording's samples may take in memory.
        slots: Where each row went, if missing rows became gaps.
        units_mentioned: Those in a header that does not say whose they are.
        refusal: Why no signal can be taken for the EMG unasked.
        once: Whether only one recording will be made, which may then take over the samples.
        written: For a file from `write`, the name in `aux` and the channel's name of each aux
            signal, by its position.
    """

    marks: Sequence[Mark] = ()
    marking: Sequence[str] = ()
    limit_bytes: float = np.inf
    slots: np.ndarray | None = None
    units_mentioned: Sequence[str] = ()
    refusal: str = ""
    once: bool = False
    written: Mapping[int, tuple[str, str]] | None = None


@dataclass(frozen=True, eq=False)
class Contents:
    r"""What `scan` found in a file.

    Args:
        format: The layout that was recognised, such as "Vicon Nexus".
        signals: Every column or channel, EMG or not.
        notes: What a reader of the data should know about the file.
        source: The file's name.
        rate_problem: Why the file does not settle the rate, for signals whose `fs` is None.
        events: Those that the file lists with times in seconds. A recording also gets those of
            marker and label columns.

    >>> import io, emglab
    >>> contents = emglab.io.scan(io.BytesIO(b"EMG,Force\n5,12\n-3,13\n4,13\n"))
    >>> [(signal.name, signal.kind) for signal in contents.measured]
    [('EMG', 'EMG'), ('Force', 'force')]
    """

    format: str
    signals: Sequence[Signal]
    notes: Sequence[str] = ()
    source: str = ""
    rate_problem: str = "does not state its sampling rate"
    events: Sequence[Event] = field(default=(), repr=False)
    _extras: Extras = field(default=Extras(), repr=False, kw_only=True)

    def __post_init__(self) -> None:
        names = distinct(printable(s.name) or f"ch{at}" for at, s in enumerate(self.signals))
        tidy = (
            changed(signal, name=name, unit=standard_unit(printable(signal.unit)))
            for signal, name in zip(self.signals, names, strict=True)
        )
        object.__setattr__(self, "signals", tuple(tidy))

    @property
    def measured(self) -> list[Signal]:
        """The signals that positions count: all but time, counters and labels."""
        return [s for s in self.signals if s.kind not in (TIME, COUNTER, LABEL) and len(stored(s))]

    def choose(self, channels: Channels = None) -> list[Signal]:
        """Tell which signals a recording would be made of.

        Args:
            channels: Names, positions in `measured`, or "all". By default, the EMG.

        Returns:
            Those signals, which share one rate.

        >>> contents = Contents("mine", [Signal("biceps", np.array([5, -3, 4]), fs=1000)])
        >>> [signal.name for signal in contents.choose()]
        ['biceps']
        """
        if channels is None:
            return self._emg_groups()[0]
        wanted = list(channels) if _is_collection(channels) else [channels]  # type: ignore[arg-type]
        chosen = list(dict.fromkeys(signal for one in wanted for signal in self._find(one)))
        if not chosen:
            raise InputError("channels must name at least one signal; got none.", "channels")
        if other := next((s for s in chosen if group_of(s)[0] != group_of(chosen[0])[0]), None):
            raise InputError(
                f"channels must share one rate and start, and {listed([chosen[0].name])} and "
                f"{listed([other.name])} do not: read them one after the other.",
                "channels",
            )
        return chosen

    def to_recording(
        self,
        fs: float | None = None,
        *,
        unit: str | None = None,
        channels: Channels = None,
        gain: float | None = None,
    ) -> Recording:
        """Make a recording of the EMG, with the file's events and its other signals.

        Args:
            fs: The sampling rate in Hz, needed only where the file does not settle it.
            unit: The unit of the file's values: "V", "mV", "µV", "nV", "counts" or "a.u.".
            channels: Names, positions in `measured`, or "all". By default, the EMG.
            gain: The amplifier's gain or, for counts, the counts per volt at the skin.

        Returns:
            The recording, as `emglab.read` gives it.

        >>> contents = Contents("mine", [Signal("biceps", np.array([5, -3, 4]), unit="mV")])
        >>> contents.to_recording(fs=1000).data
        array([[ 0.005, -0.003,  0.004]])
        """
        chosen = self.choose(channels)
        first, names = chosen[0], [signal.name for signal in chosen]
        rate, rate_notes = self._rate(first, fs, unasked=channels is None)
        factors, common, unit_notes = scales(chosen, unit, gain, self._extras.units_mentioned)
        data = stack(chosen, factors, self.source, self._extras.limit_bytes, self._extras.once)
        if all(np.isnan(row).all() for row in data):
            raise InputError(f"{self.source} has no values for {listed(names)}.")
        rates = self._rates_beside(chosen, rate)
        events, marking = self._events(chosen, rate, rates)
        beside = [s for s in self.measured if s in rates and s not in chosen]
        if channels is not None:  # as with `pick`, EMG that was not asked for goes
            beside = [s for s in beside if not is_named_emg(s) or group_of(s) != group_of(first)]
        notes = [*self.notes, *join_notes(events), *rate_notes, *unit_notes]
        if channels is None:
            kept = {*chosen, *beside, *marking}
            rest = [s for s in self.signals if s not in kept and s.kind != TIME]
            rest = [s for s in rest if s.name not in self._extras.marking]
            notes += choice_notes(chosen, self.measured, beside, rest)
        notes += sample_notes(data, names, rate)
        if common == "V" and unit is None and gain is None and self._extras.written is None:
            notes += size_notes(data, names)
        aux = self._aux({s: rates[s] for s in beside}, first, unit=unit, gain=gain)
        return Recording(
            data, rate, names, common, source=self.source, notes=notes, aux=aux, events=events
        )

    def _with(self, **extras: Any) -> Contents:
        return replace(self, _extras=replace(self._extras, **extras))

    def _checked(self) -> Contents:
        """Hold each signal's samples against its kind, unless `write` said what they are."""
        if self._extras.written is not None:
            return self
        codes = {s: code for s in self.signals if (code := code_for_missing(s))}
        signals = [
            replace(s, samples=np.where(s.samples == codes[s], np.nan, s.samples))
            if s in codes
            else s
            for s in self.signals
        ]
        notes = [
            f"The value {code:.7g} lies far beyond all others, and was read as a missing sample in "
            f"{listed(s.name for s in codes if codes[s] == code)}."
            for code in dict.fromkeys(codes.values())
        ]
        return replace(self, signals=with_kinds_checked(signals), notes=[*self.notes, *notes])

    def _emg_groups(self) -> list[list[Signal]]:
        if self._extras.refusal:
            setting = "channels" if self.measured else None
            raise InputError(f"{self.source} {self._extras.refusal}.", setting)
        if not self.measured:
            only = listed(f"{s.name}: {s.kind}" for s in self.signals)
            raise InputError(
                f"{self.source} holds no samples of a signal{only and ', only '}{only}."
            )
        groups = emg_groups(self.measured, self.source)
        if self._extras.written is None:
            check_columns_are_channels(groups[0], self.source)
        return groups

    def _find(self, channel: object) -> list[Signal]:
        if named := [s for s in self.signals if s.name == channel]:
            if not len(stored(named[0])):
                raise InputError(f"channels names {channel!r}, which holds no numbers.", "channels")
            return named
        measured = self.measured
        if channel == "all":
            return measured
        position = int(channel) if isinstance(channel, str) and channel.isdecimal() else channel
        whole = isinstance(position, int | np.integer) and not isinstance(position, bool)
        if whole and position in range(len(measured)):
            return [measured[position]]  # type: ignore[call-overload]
        numbered = re.compile(rf"{re.escape(str(channel))} \d+")  # the columns of an array
        if columns := [signal for signal in measured if numbered.fullmatch(signal.name)]:
            return columns
        raise InputError(
            f"channels must be 'all', positions from 0 to {len(measured) - 1} or names among "
            f"{listed((s.name for s in measured), 12)}; got {channel!r}.",
            "channels",
        )

    def _rate(self, signal: Signal, fs: float | None, unasked: bool) -> tuple[float, list[str]]:
        if fs is not None:
            fs = check_number("fs", fs, above=0)
            if signal.fs is None or abs(fs - signal.fs) < 1e-4 * fs:
                return fs, []
            return fs, [f"The rate given, {fs:g} Hz, replaces the file's {signal.fs:g} Hz."]
        if signal.fs is None:
            raise InputError(f"{self.source} {self.rate_problem}: give fs, in Hz.", "fs")
        if not 0 < signal.fs < np.inf:
            raise InputError(f"{self.source} states a rate of {signal.fs:g} Hz: give fs.", "fs")
        may_be_anything = signal.kind == UNKNOWN and signal.unit not in VOLTS_PER
        slowest_hz = SLOWEST_EMG_HZ if may_be_anything else _SLOWEST_LOGGER_HZ
        if not slowest_hz <= signal.fs <= _FASTEST_HZ and unasked and self._extras.written is None:
            raise InputError(
                f"{self.source} gives a rate of {signal.fs:,.7g} Hz, at which no EMG is recorded: "
                "give fs if its time counts samples or is in another unit, or name the channels "
                "if the rate is right.",
                "fs",
            )
        return signal.fs, []

    def _rates_beside(self, chosen: list[Signal], rate: float) -> dict[Signal, float]:
        """Return the rate of every signal that is on the same clock as the chosen ones."""
        first, length = chosen[0], max(len(stored(signal)) for signal in chosen)
        apart, rates = (OTHER_SHEET, OTHER_BLOCK), dict.fromkeys(chosen, rate)
        for signal in self.signals:
            own = len(stored(signal))
            if not own or signal.kind in apart or first.kind in apart or signal in rates:
                continue
            if _is_rate(signal.fs) and _is_rate(first.fs) and signal.fs != first.fs:
                rates[signal] = (signal.fs or 0) * (rate / (first.fs or 1))
            # One rate for arrays of unlike lengths cannot hold for both, or they are two trials.
            elif abs(own - length) <= (0.05 * length if signal.fs else 0) or self._extras.written:
                rates[signal] = rate
        return rates

    def _events(
        self, chosen: list[Signal], rate: float, rates: dict[Signal, float]
    ) -> tuple[list[Event], list[Signal]]:
        """Return the events on the recording's clock, and the columns that gave some."""
        if chosen[0].kind in (OTHER_SHEET, OTHER_BLOCK):
            return [], []
        stretch = (chosen[0].fs or 0) / rate if _is_rate(chosen[0].fs) else 1
        gone = {s.name for s in self.signals if is_named_emg(s)} - {s.name for s in chosen}
        events = [
            Event(e.name, e.start_s * stretch, e.stop_s and e.stop_s * stretch, e.channel)
            for e in self.events
            if e.channel not in gone
        ]
        row_rate = rates[max(rates, key=lambda signal: len(stored(signal)))]
        events += [mark.placed(self._extras.slots).at(row_rate) for mark in self._extras.marks]
        marked = {s: marks_in(s) for s in rates if s.kind in (MARKER, LABEL) and s not in chosen}
        events += [mark.at(rates[signal]) for signal, marks in marked.items() for mark in marks]
        return events, [signal for signal, marks in marked.items() if marks]

    def _aux(self, rates: dict[Signal, float], first: Signal, **settings: Any) -> Aux:
        """Return signals by name, to be decoded when used. The settings hold for the EMG only."""
        written = {self.signals[at]: names for at, names in (self._extras.written or {}).items()}
        grouped: dict[str, dict[str, Signal]] = {}
        for signal in rates:
            key, channel = written.get(signal, (signal.name, signal.name))
            grouped.setdefault(key, {})[channel] = signal
        later: dict[str, Callable[[], Recording]] = {}
        for key, signals in grouped.items():
            one = next(iter(signals.values()))
            own = settings if is_named_emg(one) and one.unit == first.unit else {}
            limit_bytes = self._extras.limit_bytes
            later[key] = partial(_decoded, signals, rates[one], self.source, limit_bytes, **own)
        return Aux(later)


def emg_at_other_rates(contents: Contents, main: Recording) -> list[Recording]:
    """Return the EMG in the aux of the file's `main` recording, as one recording for each rate."""
    groups = contents._emg_groups()
    # Where one rate has volts and counts, they are the same signals, and the volts come first.
    best = {group[0].fs: group for group in reversed(groups)}
    signals = [s for group in groups[1:] if best[group[0].fs] is group for s in group]
    keys = [s.name for s in signals if s.name in main.aux and (s.fs or 0) >= SLOWEST_EMG_HZ]
    written = contents._extras.written or {}
    keys += {key: 0 for at, (key, _) in written.items() if contents.signals[at].kind == AUX_EMG}
    alike: dict[tuple[str, str], list[Recording]] = {}
    for other in (main.aux[key] for key in keys):
        alike.setdefault((f"{other.fs:.5g}", other.unit), []).append(other)
    recordings = []
    for others in alike.values():
        names = distinct(name for other in others for name in other.channels)
        rows = [Signal("", row) for other in others for row in other.data]
        data = stack(rows, [1] * len(rows), contents.source, contents._extras.limit_bytes)
        fs, unit = others[0].fs, others[0].unit
        notes = sample_notes(data, names, fs)
        recordings.append(Recording(data, fs, names, unit, source=main.source, notes=notes))
    return recordings


def _decoded(
    signals: dict[str, Signal], fs: float, source: str, limit_bytes: float, **settings: Any
) -> Recording:
    factors, unit, _ = scales([*signals.values()], **settings)
    data, names = stack([*signals.values()], factors, source, limit_bytes), list(signals)
    return Recording(data, fs, names, unit, source=source, notes=gap_notes(data, names, fs))


def _is_rate(fs: float | None) -> bool:
    return fs is not None and 0 < fs < np.inf


def _is_collection(channels: object) -> bool:
    return isinstance(channels, Iterable) and not isinstance(channels, str)
