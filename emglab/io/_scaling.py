"""From signals in a file's own units to one array, in volts at the skin where that can be known."""

from collections.abc import Sequence

import numpy as np

from emglab._core.units import VOLTS_PER, standard_unit
from emglab._core.validate import FloatArray, check_memory, check_number
from emglab.errors import InputError
from emglab.io._choice import group_of
from emglab.io._names import is_unit, split_unit
from emglab.io._packed import PIECE
from emglab.io._signal import Signal, stored
from emglab.recording._internal import Note, listed

_BYTES_PER_SAMPLE = 8


def scales(
    signals: Sequence[Signal],
    unit: str | None = None,
    gain: float | None = None,
    mentioned: Sequence[str] = (),
) -> tuple[list[float], str, list[str]]:
    """Return what to multiply each signal by, the unit that this gives, and notes on it.

    `mentioned` are the units in a header that does not say whose they are.
    """
    units, notes = _stated_units(signals, mentioned) if unit is None else _given_unit(signals, unit)
    factors = [VOLTS_PER.get(one, 1.0) for one in units]
    if gain is None:
        return factors, "V" if units[0] in VOLTS_PER else units[0] or "a.u.", notes
    gain = check_number("gain", gain, above=0)
    if units[0] in VOLTS_PER:
        notes.append(f"Values were divided by the gain given, {gain:g}, for volts at the skin.")
    elif units[0] in ("", "counts", "a.u."):
        notes = notes if unit else []  # which would only say that these are not volts
        notes.append(
            f"{gain:g} of the file's values were taken as one volt at the skin. Any offset of the "
            "converter is still there, and a band-pass removes it."
        )
    else:
        raise InputError(
            f"gain applies to volts or counts, and the values are in {listed(units[:1])}: give "
            "unit if that is wrong.",
            "gain",
        )
    return [factor / gain for factor in factors], "V", notes


def stack(
    signals: Sequence[Signal],
    factors: Sequence[float],
    source: str,
    limit_bytes: float,
    in_place: bool = False,
) -> FloatArray:
    """Return one row for each signal. NaN fills out a shorter one.

    With `in_place`, the signals are not needed again, and their own memory may be used.
    """
    length = max(len(stored(signal)) for signal in signals)
    if (size := _BYTES_PER_SAMPLE * length * len(signals)) > limit_bytes:
        raise InputError(
            f"{source} would take {size / 1e6:,.1f} MB in memory ({len(signals)} × {length:,} "
            f"samples, with any gaps), and the limit is {limit_bytes / 1e6:g} MB: choose fewer "
            "channels, or export a shorter stretch.",
            "max_mb",
        )
    data = _their_matrix(signals) if in_place else None
    if data is None:
        check_memory("The recording", 1.1 * size, "read fewer channels", "channels")
        data = np.empty((len(signals), length))
    # All channels take their turn at each piece, since a file mostly has them side by side.
    for start in range(0, length, PIECE):
        for row, signal, factor in zip(data, signals, factors, strict=True):
            piece = stored(signal)[start : start + PIECE]
            own, beyond = np.split(row[start : start + PIECE], [len(piece)])
            with np.errstate(invalid="ignore"):  # a damaged file may hold signalling NaNs
                np.multiply(piece, factor, out=own, dtype=float)
            own[np.isinf(own)] = beyond[:] = np.nan
    return data


def _their_matrix(signals: Sequence[Signal]) -> FloatArray | None:
    """Return the array whose rows the signals are, all of them and in order, if there is one."""
    rows = [stored(signal) for signal in signals]
    whole = getattr(rows[0], "base", None)
    if not isinstance(whole, np.ndarray) or whole.size != len(rows) * len(rows[0]):
        return None
    matrix = whole.ravel("K").reshape(len(rows), -1)
    same = (
        getattr(row, "__array_interface__", None) == own.__array_interface__
        for row, own in zip(rows, matrix, strict=True)
    )
    return matrix if matrix.dtype == float and matrix.flags.writeable and all(same) else None


def _given_unit(signals: Sequence[Signal], unit: str) -> tuple[list[str], list[str]]:
    given = standard_unit(unit) if isinstance(unit, str) else ""
    if given not in (allowed := [*VOLTS_PER, "counts", "a.u."]):
        raise InputError(f"unit must be one of {listed(allowed)}; got {unit!r}.", "unit")
    replaced = ", ".join(sorted({signal.unit for signal in signals} - {"", "a.u.", given}))
    note = f"The unit given, {given}, replaces the file's {replaced}."
    return [given] * len(signals), [note] if replaced else []


def _stated_units(
    signals: Sequence[Signal], mentioned: Sequence[str]
) -> tuple[list[str], list[str]]:
    stated = [signal.unit for signal in signals]
    if len({group_of(signal)[1] for signal in signals}) > 1:
        found = listed(dict.fromkeys(unit or "none" for unit in stated))
        raise InputError(
            f"The channels are in different units ({found}): read them one after the other, or "
            "give unit as 'a.u.'.",
            "unit",
        )
    as_they_are = "so values are as in the file: give unit if known."
    if stated[0] == "" and mentioned:
        units = " and ".join(mentioned)
        return stated, [f"The header mentions {units}, but not clearly as the unit, {as_they_are}"]
    if stated[0] == "":
        return stated, [f"The unit is not stated, {as_they_are}"]
    if stated[0] == "counts":
        return stated, ["Values are converter counts, not volts: give gain if it is known."]
    if not is_unit(stated[0]):
        return stated, [f"The file's unit, {listed(stated[:1])}, is not known, {as_they_are}"]
    other = [s.name for s in signals if s.name[-1] in ")]" and _names_another_unit(s)]
    doubt = "The unit that the file states was used, not the one in the name of {channels}."
    return stated, [Note(doubt, other)] if other else []


def _names_another_unit(signal: Signal) -> bool:
    named = split_unit(signal.name)[1]
    return named in VOLTS_PER and named != signal.unit
