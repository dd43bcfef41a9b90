"""Taking the heart's signal out of EMG, in the two ways that the CleanEMG project compared.

Both take one channel or several, and return the same layout. Offsets and gaps stay as they are.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, check_number
from emglab.errors import InputError
from emglab.signal._layout import as_channels, like_channels
from emglab.signal._rows import bridged, centred, moving_average

__all__ = ["remove_ecg_by_averages", "remove_ecg_by_template"]

_SHORTEST_BEAT_S = 0.35
_LONGEST_BEAT_S = 2.0
_QRS_S = 0.1
_BEFORE_R_S, _AFTER_R_S = 0.25, 0.45


def remove_ecg_by_averages(
    signal: ArrayLike,
    fs: float,
    *,
    fast_s: float = 0.012,
    slow_s: float = 0.05,
    axis: int | None = None,
) -> FloatArray:
    """Subtract a fast moving average during each QRS complex, and a slow one between them.

    The fast one can follow the QRS but takes much EMG with it, so it is used only where it must
    be. This needs no other recording, and removes drift too.

    Args:
        signal: One channel, or a table of channels or segments, in any unit.
        fs: The sampling rate in Hz.
        fast_s: The length in seconds of the average that follows each beat's sharp part.
        slow_s: The length in seconds of the average between beats.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The signal without the heartbeats, in the layout and unit that it came in.

    >>> beats = np.sin(np.pi * np.arange(5000) / 1000) ** 2000  # a spike each second
    >>> bool(remove_ecg_by_averages(beats, 1000).std() < beats.std() / 3)
    True
    """
    fs = check_number("fs", fs, above=0)
    check_number("fast_s", fast_s, at_least=2 / fs)
    check_number("slow_s", slow_s, above=fast_s)
    rows = as_channels(signal, min_samples=round(slow_s * fs), axis=axis)
    x = centred(bridged(rows))
    fast, slow = (moving_average(x, round(seconds * fs)) for seconds in (fast_s, slow_s))
    in_qrs, reach = np.zeros_like(x), round(_QRS_S * fs / 2)
    for row, channel in enumerate(x):
        for beat in _beats(np.abs(_qrs_band(channel, fs)), fs):
            in_qrs[row, max(0, beat - reach) : beat + reach] = 1
    share = moving_average(in_qrs, reach // 2)  # fade from one to the other, to leave no step
    return like_channels(rows - share * fast - (1 - share) * slow, signal, axis)


def remove_ecg_by_template(
    signal: ArrayLike, fs: float, *, rest: ArrayLike, axis: int | None = None
) -> FloatArray:
    """Subtract the average heartbeat of a rest recording wherever it fits the signal.

    The template's size is fitted, so its gain does not matter, but its sign does.

    Args:
        signal: One channel, or a table of channels or segments, in any unit.
        fs: The sampling rate in Hz.
        rest: At least three beats with the muscle relaxed, at the same rate: one channel for all,
            or one for each.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The signal without the heartbeats, in the layout and unit that it came in.

    >>> beats = np.sin(np.pi * np.arange(5000) / 1000) ** 2000  # a spike each second
    >>> bool(remove_ecg_by_template(2 * beats, 1000, rest=beats).std() < beats.std() / 10)
    True
    """
    fs = check_number("fs", fs, above=0)
    rows = as_channels(signal, min_samples=round((_BEFORE_R_S + _AFTER_R_S) * fs), axis=axis)
    rests = as_channels(rest, "rest")
    if len(rests) not in (1, len(rows)):
        raise InputError(f"rest must have 1 or {len(rows)} channels; got {len(rests)}.", "rest")
    templates = [_template(channel, fs) for channel in centred(bridged(rests))]
    hearts = [
        _fitted_beats(channel, templates[row % len(templates)], fs)
        for row, channel in enumerate(centred(bridged(rows)))
    ]
    return like_channels(rows - centred(np.array(hearts)), signal, axis)


def _smooth(x: FloatArray, seconds: float, fs: float) -> FloatArray:
    return moving_average(x[None], round(seconds * fs))[0]


def _qrs_band(x: FloatArray, fs: float) -> FloatArray:
    """Keep about 5 to 20 Hz: above most of the T wave, and below most of the EMG."""
    slow = _smooth(_smooth(x, 0.02, fs), 0.02, fs)
    return slow - _smooth(slow, 0.08, fs)


def _beats(evidence: FloatArray, fs: float) -> np.ndarray:
    """Return the peaks that reach half the height of a typical beat."""
    from scipy.signal import find_peaks

    stretches = np.array_split(evidence, max(1, int(len(evidence) / fs / _LONGEST_BEAT_S)))
    typical = np.median([stretch.max() for stretch in stretches])
    return find_peaks(evidence, height=typical / 2, distance=max(1, _SHORTEST_BEAT_S * fs))[0]


def _template(rest: FloatArray, fs: float) -> FloatArray:
    from scipy.signal.windows import tukey

    before, after = round(_BEFORE_R_S * fs), round(_AFTER_R_S * fs)
    qrs = _qrs_band(rest, fs)
    beats = _beats(qrs * np.sign(np.sum(qrs**3)), fs)  # the R wave may point either way
    beats = beats[(beats >= before) & (beats + after <= len(rest))]
    if len(beats) < 3:
        raise InputError(f"rest must hold at least 3 whole heartbeats; found {len(beats)}.", "rest")
    mean_beat = rest[beats[:, None] + np.arange(-before, after)].mean(axis=0)
    # Between beats the ECG is at its baseline, so the template must start and end at zero.
    mean_beat -= np.linspace(mean_beat[0], mean_beat[-1], len(mean_beat))
    return mean_beat * tukey(len(mean_beat), 0.1)


def _fitted_beats(x: FloatArray, template: FloatArray, fs: float) -> FloatArray:
    from scipy.signal import correlate, fftconvolve

    # Matching leaves out the template's slowest part, which drift would otherwise imitate.
    probe = template - _smooth(template, 0.15, fs)
    probe -= probe.mean()
    sizes = correlate(x, probe, "full") / (probe @ template)
    beats = _beats(sizes, fs)
    impulses = np.zeros_like(sizes)
    # One size for all: a single beat's fit would take up some of the EMG beneath it.
    impulses[beats] = np.median(sizes[beats]) if len(beats) else 0
    return fftconvolve(impulses, template, "valid")
