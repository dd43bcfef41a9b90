"""Columns side by side, as in a table or a matrix: which is time, and what rate the rest have."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emglab.io._clock import Clock, end_of, lost_samples, read_clock
from emglab.io._contents import Contents, Extras
from emglab.io._events import JOIN, Mark
from emglab.io._looks import FLAT, RAMP, RAW, look_of
from emglab.io._names import is_envelope, is_muscle, is_unit, kind_of, split_unit
from emglab.io._signal import (
    COUNTER,
    EMG,
    ENVELOPE,
    LABEL,
    TIME,
    UNKNOWN,
    Samples,
    Signal,
    signal_of,
)
from emglab.recording._internal import listed

_VAGUE_NAMES = ("s", "t", "n", "i", "sample", "samples", "count")


def column(heading: str, samples: Samples, unit: str = "", fs: float | None = None) -> Signal:
    """Return a signal with the name and kind that its heading gives.

    `unit` is what the file states for this very signal, and outranks one in the heading.
    """
    name, own_unit = split_unit(heading)
    if is_unit(unit) and own_unit not in ("", unit):
        name = heading.strip()  # the "V" of "Abd dig V" is a finger
    else:
        unit = own_unit or unit
    kind = kind_of(name, unit)
    kind = ENVELOPE if kind in (EMG, UNKNOWN) and is_envelope(name) else kind
    return signal_of(name, samples, fs, unit, kind)


def from_columns(
    layout: str, signals: Sequence[Signal], notes: Sequence[str] = (), *, trusted: bool = False
) -> Contents:
    """Give each signal the rate of its time column.

    A rate that a signal already has must agree with that, unless a device's header is `trusted`.
    """
    named_time = any(signal.kind == TIME for signal in signals)
    signals = _like_the_emg([by_its_values(_unless_a_signal(s), len(signals)) for s in signals])
    if {"x", "y", "z"} <= {signal.name.lower() for signal in signals}:
        axes = [s for s in signals if s.name.lower() in ("x", "y", "z") and s.kind == UNKNOWN]
        signals = [replace(s, kind="motion") if s in axes and not s.unit else s for s in signals]
    stated = next((signal.fs for signal in signals if signal.fs), None)
    seconds = {s for s in signals if s.name.lower() in ("s", "sec", "second", "seconds")}
    clocks = {
        at: read_clock(
            np.asarray(s.samples, float), s.unit, s.fs or stated, beside_seconds=bool(seconds - {s})
        )
        for at, s in enumerate(signals)
        if s.kind == TIME and len(s.samples)
    }
    main: Clock | None = None
    notes, problem = list(notes), Contents.rate_problem
    notes += [
        f"{listed([signals[at].name])} rises steadily and was read as time: give fs if it is not."
        for at, clock in clocks.items()
        if clock.fs and not (named_time or stated or clock.notes or _is_unnamed(signals[at]))
    ]
    for at, signal in enumerate(signals):
        if signal.kind == TIME or not len(signal.samples) or not (clock := _clock_for(at, clocks)):
            continue
        disagree = clock.fs and signal.fs and abs(clock.fs / signal.fs - 1) > 0.02
        if disagree and trusted and len(signal.samples) < clock.length:
            continue  # a slower channel, beside the clock of a faster one
        if signal.kind in (EMG, ENVELOPE, UNKNOWN):
            main = clock if main is None or clock.length > main.length else main
            notes += clock.notes
            problem = clock.problem or problem
            if disagree:
                problem = f"states {signal.fs:g} Hz, but its time column gives {clock.fs:g} Hz"
                notes += [f"The file {problem}."] * trusted
        fs = None if disagree and not trusted else signal.fs or clock.fs
        signals[at] = _on_clock(replace(signal, fs=fs), clock)
    marks = [Mark(JOIN, row) for row in main.joins] if main else []
    counters = [signal.samples for signal in signals if signal.kind == COUNTER]
    if counters and not any(clock.fs for clock in clocks.values()):
        lost, marks = lost_samples(counters[0])
        notes += lost
    extras = Extras(marks, slots=main.slots if main else None)
    notes = list(dict.fromkeys(notes))
    return Contents(layout, signals, notes, rate_problem=problem, _extras=extras)


def without_padding(samples: np.ndarray) -> np.ndarray:
    """Cut off the empty cells below a channel that is slower than the others."""
    return samples[: end_of(~np.isnan(samples))]


def _is_unnamed(signal: Signal) -> bool:
    return signal.name.startswith("column ")


def _unless_a_signal(signal: Signal) -> Signal:
    """A column headed "s" or "Trial 2" may be the signal itself, which goes down as well as up."""
    values, name = signal.samples[:1000], signal.name.lower()
    if (signal.unit and signal.kind != LABEL) or len(values) <= 12:
        return signal
    falls = bool(np.mean(values[1:] < values[:-1]) > 0.25)
    varied = len(np.unique(values)) > min(40, len(values) / 2)
    fractional = bool((values > np.floor(values)).any())
    if signal.kind == LABEL:
        is_signal = varied and (falls or fractional)
    else:
        doubtful = (signal.kind == COUNTER and fractional) or (
            signal.kind in (TIME, COUNTER) and "emg" in name
        )
        is_signal = falls and ((doubtful and varied) or name in _VAGUE_NAMES)
    return replace(signal, kind=EMG if "emg" in name else UNKNOWN) if is_signal else signal


def by_its_values(signal: Signal, columns: int) -> Signal:
    """Know a time column, a counter or a label whose name does not give it away."""
    if signal.kind != UNKNOWN or signal.unit:
        return signal
    if is_muscle(signal.name) and look_of(signal) != RAMP:  # "Muscle" may label the row of names
        return signal
    values = np.asarray(signal.samples[:100_000], float)
    values = values[np.isfinite(values) & (np.abs(values) < 1e30)]
    if len(values) < (3 if columns > 1 else 20):
        return signal
    steps = np.diff(values)
    if len(steps) < 12:  # a few samples may rise by chance, but not evenly
        rising = steps.min() > 0 and np.ptp(steps) < 0.3 * steps.max()
    else:
        rising = np.mean(steps < 0) < 0.005 and np.mean(steps > 0) > 0.08
    whole = bool((values == np.round(values)).all())
    if whole and max(np.mean(steps == 1), np.mean(steps == -1)) > 0.7:
        return replace(signal, kind=COUNTER)
    if rising:
        return replace(signal, kind=TIME)
    if not whole or columns == 1:
        return signal
    changes, levels = np.mean(steps != 0), len(np.unique(values))
    if levels == 1:  # zero, or a named column that is stuck, may be a dead channel
        is_label = bool(values[0]) and _is_unnamed(signal) and len(values) > 12
    else:
        is_label = (changes < 0.02 and levels <= 64) or (changes < 0.15 and levels <= 4)
    return replace(signal, kind=LABEL) if is_label else signal


def _like_the_emg(signals: list[Signal]) -> list[Signal]:
    """Beside "EMG 1 (mV)", a column "Left (mV)" is EMG too, if it looks like it."""
    units = {signal.unit for signal in signals if signal.kind == EMG} - {""}
    alike = [s for s in signals if s.kind == UNKNOWN and s.unit in units]
    emg = {s for s in alike if look_of(s) in (RAW, FLAT)}
    return [replace(s, kind=EMG) if s in emg else s for s in signals]


def _clock_for(at: int, clocks: dict[int, Clock]) -> Clock | None:
    """Return the nearest time column to the left, or a better one of the same length."""
    order = sorted(clocks, key=lambda position: (position > at, abs(position - at)))
    alike = [clocks[i] for i in order if clocks[i].length == clocks[order[0]].length]
    return min(alike, key=lambda clock: (clock.fs is None, len(clock.notes)), default=None)


def _on_clock(signal: Signal, clock: Clock) -> Signal:
    samples = signal.samples
    if not np.nan_to_num(samples[clock.length :]).any() and clock.length > 1:
        samples = samples[: clock.length]
    if clock.slots is not None and len(samples) == clock.length:
        spaced = np.full(clock.slots[-1] + 1, np.nan)
        spaced[clock.slots] = samples
        samples = spaced
    if signal.fs and np.isnan(samples[:2]).any():  # a slower channel fills every nth row
        filled = np.flatnonzero(~np.isnan(samples))
        strides = np.diff(filled)
        if len(strides) > 2 and strides.min() == strides.max() > filled[0]:
            return replace(signal, samples=samples[filled], fs=signal.fs / int(strides[0]))
    return replace(signal, samples=samples)
