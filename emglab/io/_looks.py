"""What a signal's samples look like, whatever it is called."""

from collections.abc import Sequence

import numpy as np

from emglab._core.validate import FloatArray
from emglab.io._packed import PIECE
from emglab.io._signal import MARKER, Signal, stored

RAW, FLAT, RAMP, SLOW = "raw", "flat", "time or a count", "slow curve"

_EXCERPTS, _EXCERPT_SAMPLES = 16, 2048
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
