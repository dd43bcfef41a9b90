"""What a reader should be told about the signals that were chosen, and about the others."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from emglab._core.validate import FloatArray
from emglab.io._choice import is_named_emg, kind_in_words
from emglab.io._looks import (
    MARKER,
    RAMP,
    SLOW,
    look_of,
    repeated_block,
    rows_per_value,
    zeros_at_end,
)
from emglab.io._names import is_envelope
from emglab.io._packed import PIECE
from emglab.io._signal import EMG, UNKNOWN, Signal
from emglab.recording._internal import Note, gap_notes, listed

_SLOWEST_RAW_EMG_HZ = 400
_LEAST_PADDING = 20  # exact zeros in a row, which a live channel does not give by chance
# No amplifier is quieter than this, or swings further than its supply of ±15 V.
_LEAST_RANGE_V, _MOST_RANGE_V = 5e-8, 30
_UNLIKE_EMG = {
    SLOW: "Too smooth for raw EMG, like an envelope, a force or a drifting electrode: {channels}.",
    RAMP: "Runs like a clock or a counter, not like EMG: {channels}.",
    MARKER: "Has only a few levels, like a switch or a saturated amplifier: {channels}.",
}


def choice_notes(
    chosen: Sequence[Signal], measured: Sequence[Signal], aux: Sequence[Signal], rest: list[Signal]
) -> Iterator[str]:
    """Say what was taken for EMG unasked, what is in `aux`, and that the `rest` is left out."""
    unsure = [s.name for s in chosen if s.kind == UNKNOWN and not is_named_emg(s)]
    if unsure and len(measured) > 1:
        yield Note(
            "The file does not say which signals are EMG. Taken for it: {channels}. Give channels "
            "to choose others.",
            unsure,
        )
    for look, text in _UNLIKE_EMG.items():
        if odd := [s.name for s in chosen if not is_envelope(s.name) and look_of(s) == look]:
            yield Note(text, odd)
    advice = " To read a signal, name it in channels; `emglab info` lists them all."
    fates = (aux, "More EMG is in aux", "Kept in aux: "), (rest, "Left out", "Left out: ")
    for signals, more_emg, others in fates:
        kinds = _by_kind(signals)
        for kind in [kind for kind in kinds if kind.startswith(EMG)]:
            of = kinds.pop(kind)
            positions = [at for at, signal in enumerate(measured) if signal in of]
            yield (
                f"{more_emg}, since a recording has one rate and unit: {kind}, "
                f"{listed((s.name for s in of), 2)}. To read that, give channels={positions}."
            )
        if parts := [f"{listed((s.name for s in of), 2)} ({kind})" for kind, of in kinds.items()]:
            readable = any(signal in measured for signal in signals)
            yield f"{others}{'; '.join(parts[:8])}.{advice * readable}"


def sample_notes(data: FloatArray, names: list[str], fs: float) -> Iterator[str]:
    rows = dict(zip(names, data, strict=True))
    yield from gap_notes(data, names, fs)
    if zero := [name for name, row in rows.items() if not row.any()]:
        yield Note("All zero, as from an unused sensor: {channels}.", zero)
    padded = defaultdict(list)
    for name, row in rows.items():
        if row[-1] == 0 and _LEAST_PADDING <= (count := zeros_at_end(row)) < len(row):
            padded[len(row) - count].append(name)
    for start, of in list(padded.items())[:4]:
        text = "Only zeros follow from {at} in {channels}: padding, or a sensor that stopped."
        yield Note(text, of, start / fs)
    yield from _repeat_notes(rows, fs)
    if smooth := [name for name in names if is_envelope(name)]:
        yield Note("Named as an envelope, not raw EMG, so spectra mean little: {channels}.", smooth)
    if fs < _SLOWEST_RAW_EMG_HZ:
        yield f"At {fs:g} Hz, only frequencies below {fs / 2:.3g} Hz are kept; EMG reaches 500 Hz."


def _repeat_notes(rows: dict[str, FloatArray], fs: float) -> Iterator[str]:
    """A logger that writes faster than its sensor sends repeats the last value, or packet."""
    if held := {name: count for name, row in rows.items() if (count := rows_per_value(row)) > 1}:
        count = float(np.median([*held.values()]))
        yield Note(
            f"Each value is held for about {count:.2g} rows in {{channels}}, so there are only "
            f"about {float(f'{fs / count:.2g}'):g} new values a second, and spectra are distorted.",
            [*held],
        )
    if blocks := {name: size for name, row in rows.items() if (size := repeated_block(row))}:
        yield Note(
            f"Blocks of {max(blocks.values())} values stand several times over in {{channels}}, "
            "as when a logger writes its buffer again, so times and spectra are wrong.",
            [*blocks],
        )


def factor_notes(factors: Iterable[str]) -> list[str]:
    """A file seldom says whether its gain or scale is still to be applied, or which way round."""
    named = listed(dict.fromkeys(factors), 3)
    advice = "if the values still need it, give gain, by which they are divided"
    return [f"The file mentions {named}, which was not applied: {advice}."] if named else []


def size_notes(data: FloatArray, names: list[str]) -> Iterator[str]:
    """Doubt the unit that a file states, if it makes the EMG a size that none can have."""
    some = (row[:: 1 + len(row) // PIECE] for row in data)
    ranges_v = np.array([np.fmax.reduce(row) - np.fmin.reduce(row) for row in some])
    live = ranges_v > 0
    if not live.any() or _LEAST_RANGE_V <= (usual_v := np.median(ranges_v[live])) <= _MOST_RANGE_V:
        return
    yield Note(
        f"In the file's unit, values span {usual_v:.3g} V, which no EMG does, so that unit is "
        "likely wrong: give unit or gain. This holds for {channels}.",
        [name for name, is_live in zip(names, live, strict=True) if is_live],
    )


def _by_kind(signals: Iterable[Signal]) -> dict[str, list[Signal]]:
    kinds = defaultdict(list)
    for signal in signals:
        kinds[kind_in_words(signal)].append(signal)
    return kinds
