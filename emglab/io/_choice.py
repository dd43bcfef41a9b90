"""Which of a file's signals are its EMG: by their names first, and then by their samples."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from emglab._core.units import SPELLINGS, VOLTS_PER
from emglab.errors import InputError
from emglab.io._looks import FLAT, RAMP, RAW, SLOW, are_windows, is_empty, look_of, runs_on_across
from emglab.io._names import is_muscle, is_processed, is_summary, on_the_scalp, stem_of
from emglab.io._packed import PIECE
from emglab.io._signal import EMG, ENVELOPE, MARKER, UNKNOWN, Signal, changed, stored
from emglab.recording._internal import listed

SLOWEST_EMG_HZ = 40  # an unnamed signal slower than this is not even an envelope
PROCESSED = "processed copy"
_MANY_CHANNELS = 32


def with_kinds_checked(signals: Sequence[Signal]) -> list[Signal]:
    """Give another kind to what might have passed for EMG, but does not look like it.

    A channel that the file calls EMG may be drifting or dead, which is for `check` to say. A slow
    curve with no raw signal beside it may be a sensor's envelope.
    """
    scalp = on_the_scalp(signal.name for signal in signals if signal.kind == UNKNOWN)
    signals = [changed(s, kind="other biosignal") if s.name in scalp else s for s in signals]
    looks = {s: look_of(s) for s in signals if s.kind in (EMG, UNKNOWN)}
    # With a name or a unit of EMG, an empty column is a channel that was lost.
    empty = {s for s in looks if not (is_named_emg(s) or s.unit in SPELLINGS.keys() - {""})}
    empty = set(filter(is_empty, empty))
    raw = [s for s, look in looks.items() if look == RAW and s not in empty]
    beside_raw, copies = bool(raw), processed_copies(raw)

    def checked(signal: Signal) -> Signal:
        look = looks.get(signal)
        if signal in copies or (signal in empty and len(empty) < len(looks)):
            return changed(signal, kind=PROCESSED if signal in copies else "empty")
        if look == MARKER and is_named_emg(signal):
            # In volts, levels other than zero are an amplifier swinging between its limits.
            is_mask = signal.unit not in VOLTS_PER or bool(np.any(stored(signal)[:PIECE] == 0))
            is_other = beside_raw and is_mask
        elif look == SLOW:
            is_other = beside_raw and not is_named_emg(signal)
        else:
            is_other = look == MARKER or (look == RAMP and (beside_raw or signal.kind != EMG))
        return changed(signal, kind=look) if is_other else signal

    return [checked(signal) for signal in signals]


def processed_copies(signals: Sequence[Signal]) -> set[Signal]:
    """Return those such as "EMG filtered" or "Average" beside "EMG raw", which are no channels."""
    originals = {(stem_of(s.name), group_of(s)): s for s in signals if not is_processed(s.name)}
    pairs = ((s, originals.get((stem_of(s.name), group_of(s)))) for s in signals)
    named = [is_named_emg(s) for s in signals if not is_summary(s.name)]
    means = {s for s in signals if is_summary(s.name) and named and max(named) >= is_named_emg(s)}
    # If only the copy is called EMG, the original would not be taken in its place.
    return means | {
        copy
        for copy, original in pairs
        if original and is_processed(copy.name) and is_named_emg(original) >= is_named_emg(copy)
    }


def check_columns_are_channels(signals: Sequence[Signal], source: str) -> None:
    """Ask about a table in which each row is a stretch of one signal."""
    count, length = len(signals), len(stored(signals[0]))
    if runs_on_across(signals):
        why = f"each row of its {count} columns runs on into the next, like a stretch of one signal"
    elif are_windows(signals):
        why = f"each row of its {count} columns repeats a part of the last, like a sliding window"
    elif count > _MANY_CHANNELS and length < 2 * count:
        why = f"its {count:,} by {length:,} values may be windows, trials or features"
    else:
        return
    raise InputError(
        f"{source} does not seem to have a column for each channel, since {why}: save it again "
        "in that way, or name the channels to read them all the same.",
        "channels",
    )


def emg_groups(measured: Sequence[Signal], source: str) -> list[list[Signal]]:
    """Return the EMG in groups that can each be one recording, the main one first."""
    found = _candidates(measured)
    if not found:
        holds = listed(f"{s.name}: {kind_in_words(s)}" for s in measured)
        raise InputError(
            f"{source} seems to hold no EMG, only {holds}: name the channels to read them all "
            "the same.",
            "channels",
        )
    groups = Counter(map(group_of, found))
    alike = len(groups) == len({len(stored(s)) for s in found}) == 1
    if not alike and not any(map(is_named_emg, found)):
        raise InputError(
            f"{source} does not say which of {listed(s.name for s in found)} is EMG, and they "
            "differ in rate, length or unit: name the channels to read.",
            "channels",
        )
    # Volts before counts of the same signal, then the rate that most of the channels have.
    order = sorted(groups, key=lambda group: (group[1] != "V", -groups[group]))
    return [[signal for signal in found if group_of(signal) == group] for group in order]


def is_named_emg(signal: Signal) -> bool:
    return signal.kind == EMG or (signal.kind == UNKNOWN and is_muscle(signal.name))


def group_of(signal: Signal) -> tuple[str, str]:
    """Return the signal's clock and its kind of unit. Signals that share both can be stacked."""
    clock = f"{signal.fs:.5g} Hz" if signal.fs else f"{len(stored(signal))} samples"
    return clock, "V" if signal.unit in VOLTS_PER else signal.unit


def kind_in_words(signal: Signal) -> str:
    if signal.kind not in (EMG, UNKNOWN):
        return signal.kind
    rate = f" at {signal.fs:g} Hz" if signal.fs else f" of {len(stored(signal)):,} samples"
    unit = f" in {signal.unit}" if signal.unit else ""
    return f"{'EMG' if is_named_emg(signal) else 'unidentified signal'}{rate}{unit}"


def _candidates(measured: Sequence[Signal]) -> list[Signal]:
    if any(signal.kind == EMG for signal in measured):
        return [signal for signal in measured if is_named_emg(signal)]
    unknown = [s for s in measured if s.kind == UNKNOWN]
    fast = [s for s in unknown if s.fs is None or s.fs >= SLOWEST_EMG_HZ]
    found = [s for s in fast if s.unit in VOLTS_PER] or fast
    if envelopes := [s for s in measured if s.kind == ENVELOPE]:
        return [s for s in found if _seems_raw(s)] or envelopes
    # What is too slow may have a wrong time column, which is then asked about.
    return found or [s for s in unknown if look_of(s) not in (FLAT, SLOW)]


def _seems_raw(signal: Signal) -> bool:
    if re.fullmatch(r"(?i)ch(an(nel)?)?\W*\d+", signal.name) and look_of(signal) == RAW:
        return True
    return signal.unit in VOLTS_PER or is_muscle(signal.name) or "raw" in signal.name.lower()
