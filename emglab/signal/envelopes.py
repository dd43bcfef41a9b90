"""How strong the EMG is from moment to moment, and when the muscle switches on and off.

Each function removes the channel's mean first, and delays nothing. A gap stays a gap.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, check_choice, check_number
from emglab.errors import InputError
from emglab.signal._amplitude import moving_rms, smoothed_amplitude, window_samples
from emglab.signal._layout import as_channels, like_channels
from emglab.signal._rows import by_blocks, centred, moving_average

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["find_activations", "linear_envelope", "rectify", "rms_envelope", "teager_kaiser"]

_REST_BLOCK_S = 0.2
_QUIETEST_SHARE = 0.05
_REST_SPREAD = 1.6
# Without noise the rest has no spread, so the threshold also keeps above this share of the peak.
_LEAST_SHARE_OF_PEAK = 0.01
# A resting muscle still gives the amplifier's noise. Samples that do not change for this long,
# by a share of the largest step that no converter resolves, were not being recorded.
_SHORTEST_HELD_S, _FEWEST_HELD_SAMPLES, _STILL_SHARE = 0.05, 20, 1e-7
# Such stretches are set aside if the other samples show a rest of their own: a tenth of them
# near one low level, and a peak three times as high.
_LEAST_SHARE_AT_REST, _ACTIVE_OVER_REST = 0.1, 3


def rectify(signal: ArrayLike, *, axis: int | None = None) -> FloatArray:
    """Return the absolute value of the signal less its mean.

    Args:
        signal: One channel, or a table of channels or segments, in any unit.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The rectified signal, in the layout and unit that it came in.

    >>> rectify([11, 9, 13, 7])
    array([1., 1., 3., 3.])
    """
    return like_channels(
        by_blocks(lambda x: np.abs(centred(x)), as_channels(signal, axis=axis)), signal, axis
    )


def rms_envelope(
    signal: ArrayLike, fs: float, *, window_s: float = 0.1, axis: int | None = None
) -> FloatArray:
    """Return the RMS in a window centred on each sample.

    Args:
        signal: One channel, or a table of channels or segments, in any unit.
        fs: The sampling rate in Hz.
        window_s: The window's length in seconds.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The envelope, with the signal's layout, rate and unit.

    >>> rms_envelope([2, -2] * 50, fs=1000, window_s=0.01)[50]
    np.float64(2.0)
    """
    rows = as_channels(signal, axis=axis)
    return like_channels(moving_rms(rows, window_samples(window_s, fs)), signal, axis)


def linear_envelope(
    signal: ArrayLike, fs: float, *, cutoff_hz: float = 5, order: int = 2, axis: int | None = None
) -> FloatArray:
    """Return the rectified signal, low-passed forwards and backwards, and never below zero.

    Args:
        signal: One channel, or a table of channels or segments, in any unit.
        fs: The sampling rate in Hz.
        cutoff_hz: The low-pass filter's cut-off in Hz. A lower one is smoother.
        order: The order of that Butterworth filter.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The envelope, with the signal's layout, rate and unit.

    >>> print(f"{linear_envelope([2, -2] * 500, fs=1000)[500]:.1f}")
    2.0
    """
    rows = as_channels(signal, axis=axis)
    return like_channels(smoothed_amplitude(rows, fs, cutoff_hz, order), signal, axis)


def teager_kaiser(signal: ArrayLike, *, axis: int | None = None) -> FloatArray:
    """Return x[i]² − x[i−1]·x[i+1], which grows with both amplitude and frequency.

    The first and last samples repeat their neighbours.

    Args:
        signal: One channel, or a table of channels or segments, in any unit.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The energy at each sample, in the signal's layout and in its unit squared.

    >>> teager_kaiser([0, 2, 0, -2])
    array([4., 4., 4., 4.])
    """
    x = centred(as_channels(signal, min_samples=3, axis=axis))
    energy = x[:, 1:-1] ** 2 - x[:, :-2] * x[:, 2:]
    return like_channels(np.pad(energy, ((0, 0), (1, 1)), mode="edge"), signal, axis)


def find_activations(
    signal: ArrayLike,
    fs: float,
    *,
    method: str = "threshold",
    sigmas: float = 5,
    rest_s: tuple[float, float] | None = None,
    window_s: float = 0.025,
    min_on_s: float = 0.1,
    min_off_s: float = 0.1,
    axis: int | None = None,
) -> pd.DataFrame:
    """Find when each muscle switches on and off.

    The muscle is on while a smoothed envelope exceeds its mean at rest by `sigmas` standard
    deviations. An activation under way at the start has onset 0, and one at the end has the
    signal's length as its offset. A steady contraction with no rest in it cannot be told from rest,
    and gives an empty table. Gaps, and flat stretches such as zero padding, do not count as rest.

    Args:
        signal: One channel, or a table of channels or segments, in any unit.
        fs: The sampling rate in Hz.
        method: "threshold" smooths the rectified signal. "teager_kaiser" smooths the Teager–Kaiser
            energy, which drift and motion hardly reach but white noise does. "envelope" is for a
            signal that is rectified or smoothed already.
        sigmas: The threshold's height above rest, in standard deviations.
        rest_s: The start and end of a stretch of rest, in seconds; by default the quietest parts.
        window_s: The length of the smoothing window in seconds.
        min_on_s: Activations shorter than this many seconds are dropped.
        min_off_s: Pauses shorter than this many seconds are bridged first.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        A table of `channel` (from 0), `onset_s` and `offset_s`; empty if there is no activation.

    >>> x = np.random.default_rng(0).normal(size=3000)
    >>> x[1000:2000] *= 10
    >>> find_activations(x, 1000).round(1)
       channel  onset_s  offset_s
    0        0      1.0       2.0
    """
    import pandas as pd

    width = window_samples(window_s, fs)
    check_choice("method", method, ("threshold", "teager_kaiser", "envelope"))
    check_number("sigmas", sigmas, above=0)
    least_on = check_number("min_on_s", min_on_s, at_least=0) * fs
    least_off = check_number("min_off_s", min_off_s, at_least=0) * fs
    found = [np.empty((0, 3))]
    for channel, x in enumerate(as_channels(signal, min_samples=3, axis=axis)):
        envelope = moving_average(_strength(x, fs, method)[None], width)[0]
        if np.isfinite(envelope).any():
            rest = _quiet_parts(envelope, fs) if rest_s is None else _stretch(envelope, fs, rest_s)
            floor = _LEAST_SHARE_OF_PEAK * np.nanquantile(envelope, 0.99)
            threshold = rest.mean() + max(sigmas * rest.std(), floor)
            runs = _runs(envelope > threshold, least_on, least_off)
            found.append(np.column_stack([np.full(len(runs), channel), runs / fs]))
    table = pd.DataFrame(np.vstack(found), columns=["channel", "onset_s", "offset_s"])
    return table.astype({"channel": int})


def _strength(x: FloatArray, fs: float, method: str) -> FloatArray:
    """Return the amplitude of each sample, with NaN where nothing was being recorded."""
    held = _held(x, fs)
    # Where most of the rest is exactly still, as in a simulation with no noise, that is the rest.
    live = np.where(held, np.nan, x) if held.any() and _has_own_rest(x, held, fs) else x
    if method == "envelope":
        return live
    # The root brings the energy back to an amplitude, so that one threshold suits both.
    return rectify(live) if method == "threshold" else np.sqrt(np.abs(teager_kaiser(live)))


def _held(x: FloatArray, fs: float) -> np.ndarray:
    """Mark the stretches that do not change, such as zero padding or a dropout."""
    steps = np.abs(np.diff(x))
    still = steps <= _STILL_SHARE * np.fmax.reduce(steps)
    held = np.zeros(len(x), bool)
    for start, stop in _runs(still, max(_SHORTEST_HELD_S * fs, _FEWEST_HELD_SAMPLES), 0):
        held[start : stop + 1] = True
    return held


def _has_own_rest(x: FloatArray, held: np.ndarray, fs: float) -> bool:
    """Tell whether the samples that do change hold a lasting floor, far below their peaks."""
    levels = _blocks(x[~held & np.isfinite(x)], fs).std(axis=1) if (~held).any() else np.empty(0)
    if not levels.size:
        return False
    floor = np.quantile(levels, _QUIETEST_SHARE, method="lower")
    lasting = np.mean(levels <= _REST_SPREAD * floor) >= _LEAST_SHARE_AT_REST
    return bool(lasting and levels.max() > _ACTIVE_OVER_REST * floor)


def _blocks(values: FloatArray, fs: float) -> FloatArray:
    length = max(1, min(round(_REST_BLOCK_S * fs), len(values)))
    return values[: len(values) // length * length].reshape(-1, length)


def _quiet_parts(envelope: FloatArray, fs: float) -> FloatArray:
    """Return all blocks near the quietest. Those alone would understate the rest's spread."""
    blocks = _blocks(envelope[np.isfinite(envelope)], fs)
    levels = blocks.mean(axis=1)
    quietest = np.quantile(levels, _QUIETEST_SHARE, method="lower")
    return blocks[levels <= _REST_SPREAD * max(quietest, 0) + 1e-9 * levels.max()].ravel()


def _stretch(envelope: FloatArray, fs: float, rest_s: tuple[float, float]) -> FloatArray:
    if np.shape(rest_s) != (2,):
        raise InputError(f"rest_s must be a start and an end in seconds; got {rest_s!r}.", "rest_s")
    start_s = check_number("rest_s", rest_s[0], at_least=0, below=len(envelope) / fs)
    stop_s = check_number("rest_s", rest_s[1], above=start_s)
    rest = envelope[round(start_s * fs) : round(stop_s * fs)]
    if np.isfinite(rest).sum() < 2:
        raise InputError(f"rest_s must hold at least two samples; got {rest_s!r}.", "rest_s")
    return rest[np.isfinite(rest)]


def _runs(active: np.ndarray, least_on: float, least_off: float) -> np.ndarray:
    """Return the (start, stop) of each run of True, with short pauses bridged and blips dropped."""
    edges = np.flatnonzero(np.diff(active, prepend=False, append=False))
    pauses = edges[1:-1].reshape(-1, 2)
    kept = pauses[pauses[:, 1] - pauses[:, 0] >= least_off]
    runs = np.concatenate([edges[:1], kept.ravel(), edges[-1:]]).reshape(-1, 2)
    return runs[runs[:, 1] - runs[:, 0] >= least_on]
