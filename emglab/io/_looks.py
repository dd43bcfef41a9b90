"""What a signal's samples look like, whatever it is called."""

import re
from collections.abc import Sequence

import numpy as np

from emglab._core.validate import FloatArray
from emglab.io._packed import PIECE, Packed
from emglab.io._signal import COUNTER, LABEL, MARKER, TIME, Signal, stored

RAW, FLAT, RAMP, SLOW = "raw", "flat", "time or a count", "slow curve"

_EXCERPTS, _EXCERPT_SAMPLES = 16, 2048
_LONGEST_BLOCK = 128  # samples, more than a wireless packet holds
_FEWEST_SAMPLES = 50  # fewer may look like anything
# Within 2 ms, raw EMG moves by about its own spread, and by a third of it even if all its power
# lies at 30 Hz. A force, an angle or an envelope moves by a few hundredths.
_LAG_S, _SLOW_ROUGHNESS = 0.002, 0.12


def look_of(signal: Signal) -> str:
    """Return RAW for what could be raw EMG, or FLAT, RAMP, SLOW or MARKER."""
    rows = _excerpts(signal)
    values, steps = _known(rows), _known(np.diff(rows))
    if len(steps) < _FEWEST_SAMPLES:
        return RAW
    levels = np.unique(values)
    if len(levels) == 1:
        return FLAT
    moves = np.mean(steps != 0)
    if len(levels) == 2 or (len(levels) <= 16 and moves < 0.01):
        return MARKER
    # A clock or a counter runs one way, but for where it starts again.
    if moves > 0.5 and min(np.mean(steps < 0), np.mean(steps > 0)) < 0.025:
        usual = np.median(steps[steps != 0])
        if np.mean(np.abs(steps - usual) < 0.3 * abs(usual)) > 0.9 * moves:
            return RAMP
    lag = int(np.clip(round(_LAG_S * (signal.fs or 1000)), 1, rows.shape[1] // 8))
    changes = _known(rows[:, lag:] - rows[:, :-lag])
    return SLOW if len(changes) and changes.std() < _SLOW_ROUGHNESS * values.std() else RAW


def is_empty(signal: Signal) -> bool:
    """Tell a signal without one value, as from a channel that was switched off."""
    samples = stored(signal)
    starts = range(0, len(samples), _EXCERPT_SAMPLES)
    return len(samples) > 0 and all(
        np.isnan(samples[start : start + _EXCERPT_SAMPLES]).all() for start in starts
    )


def runs_on_across(signals: Sequence[Signal]) -> bool:
    """Tell whether the columns hold successive samples, as when a logger writes a packet a row.

    The last value of a row is then close to the first of the next, and far from the first of its
    own row. Between real channels, a sample's delay can only make them less alike.
    """
    if len(signals) < 4 or min(len(stored(signal)) for signal in signals) < _FEWEST_SAMPLES:
        return False
    ends = [_excerpts(signals[at]) for at in (0, 1, -1)]
    if len({rows.shape for rows in ends}) > 1 or not all(np.isfinite(x).all() for x in ends):
        return False
    first, second, last = ends
    step, onward = np.std(second - first), np.std(first[:, 1:] - last[:, :-1])
    far = min(np.std(last - first), np.std(np.diff(first)))
    return bool(0.7 * step < onward < 1.4 * step and max(step, onward) < 0.8 * far)


def are_windows(signals: Sequence[Signal]) -> bool:
    """Tell whether each row starts with values that stood further right in the row above."""
    starts = [np.asarray(stored(signal)[:_FEWEST_SAMPLES], float) for signal in signals]
    if len(starts) < 4 or len({*map(len, starts)}) > 1 or len(np.unique(starts[0])) < 10:
        return False
    rows = np.array(starts)
    return any(np.array_equal(rows[hop:, :-1], rows[:-hop, 1:]) for hop in range(1, len(rows) - 1))


def code_for_missing(signal: Signal) -> float | None:
    """Return a value such as -9999, if it lies far beyond all the other samples."""
    samples = stored(signal)
    # Packed samples are a converter's own, and the other kinds may use any number as a code.
    if isinstance(samples, Packed) or signal.kind in (TIME, COUNTER, LABEL, MARKER):
        return None
    with np.errstate(invalid="ignore"):  # a damaged file may hold signalling NaNs
        for extreme in (np.fmin, np.fmax) if len(samples) else ():
            code = float(extreme.reduce(samples))
            if re.fullmatch(r"(-9{3,}|9{4,})(\.9+)?", f"{code:.7g}"):
                far = (samples > abs(code) / 2) | (samples < -abs(code) / 2)
                if (np.abs(samples[far]) == abs(code)).all():
                    return code
    return None


def rows_per_value(samples: FloatArray) -> float:
    """Return for how many rows each value is held, or 1 if repeats may be chance."""
    values = _excerpts(Signal("", samples))[::4].ravel()
    starts = np.flatnonzero(np.diff(values) != 0) + 1
    lengths = np.diff(starts)[_within_limits(values)[starts[:-1]]]
    if len(lengths) < _FEWEST_SAMPLES or np.mean(lengths > 1) < 0.4 or _is_coarse(values):
        return 1
    return float(lengths[lengths <= 3 * np.median(lengths)].mean())  # longer ones are dropouts


def repeated_block(samples: FloatArray) -> int:
    """Return the length of blocks that stand several times in a row, or 0."""
    values = samples[max(0, len(samples) // 2 - _EXCERPT_SAMPLES // 2) :][:_EXCERPT_SAMPLES]
    moved = np.flatnonzero((np.diff(values) != 0) & _within_limits(values)[1:]) + 1
    moved = moved[moved >= _LONGEST_BLOCK][:500]
    if len(moved) < 200:
        return 0
    same = (values[moved] == values[moved - np.arange(1, _LONGEST_BLOCK + 1)[:, None]]).mean(axis=1)
    # A test signal repeats throughout.
    return int(same.argmax()) + 1 if 0.7 < same.max() < 0.98 and not _is_coarse(values) else 0


def _within_limits(values: FloatArray) -> np.ndarray:
    """Flag the values that cannot be repeating because they were clipped."""
    return (values > np.fmin.reduce(values)) & (values < np.fmax.reduce(values))


def _is_coarse(values: FloatArray) -> bool:
    """Tell a signal that moves by so few of its converter's steps that values repeat by chance."""
    steps = np.abs(_known(np.diff(values)))
    levels = np.unique(_known(values))
    return not steps.any() or bool(np.median(steps[steps > 0]) < 3.5 * np.diff(levels).min())


def zeros_at_end(samples: np.ndarray) -> int:
    """Count the exact zeros, or empty cells, with which the samples end."""
    for stop in range(len(samples), 0, -PIECE):
        start = max(0, stop - PIECE)
        if len(filled := np.flatnonzero(np.nan_to_num(samples[start:stop]))):
            return len(samples) - start - int(filled[-1]) - 1
    return len(samples)


def _excerpts(signal: Signal) -> FloatArray:
    """Return stretches from all through the signal, one in each row."""
    samples = stored(signal)
    size = len(samples) if len(samples) <= _EXCERPTS * _EXCERPT_SAMPLES else _EXCERPT_SAMPLES
    starts = np.unique(np.linspace(0, len(samples) - size, _EXCERPTS).astype(int))
    with np.errstate(invalid="ignore"):  # a damaged file may hold signalling NaNs
        rows = np.array([samples[start : start + size] for start in starts], float)
        return np.where(np.abs(rows) < 1e100, rows, np.nan)


def _known(values: FloatArray) -> FloatArray:
    return values[~np.isnan(values)]
