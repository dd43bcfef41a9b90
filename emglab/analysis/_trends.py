"""Fatigue: how the median frequency and the RMS change, and whether that is more than chance."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from emglab import signal
from emglab._core.validate import FloatArray
from emglab.signal._internal import cov_from_spectrum, median_frequency_cov, spectrum_of_windows

if TYPE_CHECKING:
    from emglab.analysis._trial import Trial
    from emglab.recording import Segments

WINDOW_S = 0.5
SHORTEST_HOLD_S, FEWEST_REPETITIONS, FEWEST_CYCLES = 5, 5, 10
_FEWEST_WINDOWS = 4  # for the slope within one contraction
_HOLD_SHARE = 0.6  # of all the time that the muscle was on
_PLATEAU_SHARE = 0.6  # of the usual RMS: below it, a hold is still rising or already falling
# Fatigue moves the RMS too, but efforts whose upper and lower fifths lie this far apart were not
# meant to be equal.
_MOST_RMS_RATIO, _MOST_FORCE_RATIO = 2, 1.25
_MOST_LIKENESS = 0.9
# These spare the memory in a long recording, and are far more than a good spectrum needs.
_LONGEST_FFT, _MOST_FOR_SPECTRUM = 2**18, 500  # samples, and pieces
_UNSTEADY = "the effort varied too much, which would pass for fatigue or hide it"

COLUMNS = (
    *("channel", "measure", "over", "points", "start", "slope_per_s", "slope_low", "slope_high"),
    *("change_percent", "low_percent", "high_percent", "noise_percent", "real"),
)


class Line(NamedTuple):
    """A straight line fitted by least squares, and how well its slope is known."""

    slope: float
    intercept: float
    margin: float  # half the width of the slope's 95 % confidence interval


def fit_line(x: FloatArray, y: FloatArray) -> Line:
    """Fit a line to points in order of time."""
    from scipy.special import stdtrit

    slope, intercept = np.polyfit(x, y, 1)
    misses, count = y - (slope * x + intercept), len(x)
    squares = (misses**2).sum()
    # A real muscle wanders, so neighbouring points miss the line alike, and are worth fewer
    # independent ones. Fitting the line hides about (2 + 4r)/n of that likeness r.
    likeness = (misses[1:] * misses[:-1]).sum() / squares if squares else 0.0
    likeness = np.clip(likeness + (2 + 4 * likeness) / count, 0, _MOST_LIKENESS)
    independent = count * (1 - likeness) / (1 + likeness)
    freedom = max(independent - 2, min(count - 2, 3))
    sd = math.sqrt(squares / freedom)
    return Line(slope, intercept, stdtrit(freedom, 0.975) * sd / math.sqrt(count * x.var()))


def median_frequency(x: FloatArray, fs: float) -> float:
    """Return the MDF of a stretch of one channel. Gaps add no power, and so move nothing."""
    length, power = min(len(x), _LONGEST_FFT), np.zeros(1)
    for start in range(0, len(x), length):
        piece = np.nan_to_num(x[start : start + length])
        freqs_hz, more = signal.periodogram(np.pad(piece, (0, length - len(piece))), fs)
        power = power + more
    return float(signal.median_frequency(freqs_hz, power))


def frequency_slope(x: FloatArray, fs: float) -> float:
    """Return how fast the MDF changes within one contraction, in Hz/s; NaN if it is too short."""
    times_s, windows = _plateau(x, fs)
    if len(windows) < _FEWEST_WINDOWS:
        return math.nan
    return np.polyfit(times_s, [median_frequency(window, fs) for window in windows], 1)[0]


def _windows(x: FloatArray, fs: float, seconds: float) -> tuple[FloatArray, FloatArray]:
    """Return the middle of each window that has no gap, in seconds, and its samples."""
    length = max(2, round(seconds * fs))
    windows = x[: len(x) // length * length].reshape(-1, length)
    good = np.flatnonzero(np.isfinite(windows).all(axis=1) & windows.any(axis=1))
    return (good + 0.5) * length / fs, windows[good]


def _plateau(x: FloatArray, fs: float) -> tuple[FloatArray, FloatArray]:
    """Return the windows of a contraction, without those in which it rises and falls."""
    edge = round(WINDOW_S * fs)
    times_s, windows = _windows(x[edge:-edge], fs, WINDOW_S)
    if not len(windows):
        return times_s, windows
    levels = windows.std(axis=1)
    first, last = np.flatnonzero(levels >= _PLATEAU_SHARE * np.median(levels))[[0, -1]]
    return WINDOW_S + times_s[first : last + 1], windows[first : last + 1]


class Series(NamedTuple):
    """The pieces of one channel that are compared: windows of a hold, contractions or cycles."""

    over: str
    times_s: FloatArray
    pieces: list[FloatArray]


def fatigue_trends(
    trial: Trial, contractions: pd.DataFrame, cycles: Segments | None, effort: str | None
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, list[str]]]:
    """Return the trends, the points behind them, and the channels without one by the reason.

    `effort` names the column of `contractions` that holds a force or a load, if there is one.
    """
    trends, points, reasons = [], [], {}  # type: ignore[var-annotated]
    for name, own in contractions.dropna(subset="rms").groupby("channel", sort=False):
        x, fs = trial.emg.data[trial.emg.channels.index(name)], trial.emg.fs
        series = _series(x, fs, own, cycles, effort)
        if isinstance(series, str):
            reasons.setdefault(series, []).append(name)
            continue
        for measure, (values, cov_percent) in _measures(series, fs, trial.has_spectrum).items():
            about = {"channel": name, "measure": measure}
            trends.append(about | {"over": series.over} | _trend(series, values, cov_percent))
            points.append(pd.DataFrame(about | {"time_s": series.times_s, "value": values}))
    nothing = pd.DataFrame(columns=["channel", "measure", "time_s", "value"])
    table = pd.DataFrame(trends, columns=COLUMNS).astype({"real": bool})
    return table, pd.concat(points or [nothing]), reasons


def _series(
    x: FloatArray, fs: float, own: pd.DataFrame, cycles: Segments | None, effort: str | None
) -> Series | str:
    """Choose what to compare in this kind of task, or say why nothing can be."""

    def cut(over: str, starts_s: FloatArray, stops_s: FloatArray) -> Series:
        spans_s = np.column_stack([starts_s, stops_s])
        pieces = [x[start:stop] for start, stop in np.round(spans_s * fs).astype(int)]
        kept = [at for at, piece in enumerate(pieces) if np.isfinite(piece).mean() >= 0.5]
        return Series(over, spans_s.mean(axis=1)[kept], [pieces[at] for at in kept])

    longest = own.loc[own["duration_s"].idxmax()]
    if cycles is not None:
        series = cut("cycles", cycles.start_s, cycles.stop_s)
        if len(series.pieces) < FEWEST_CYCLES:
            return f"it needs {FEWEST_CYCLES} good cycles"
    elif longest.duration_s >= max(SHORTEST_HOLD_S, _HOLD_SHARE * own["duration_s"].sum()):
        hold = x[round(longest.start_s * fs) : round(longest.stop_s * fs)]
        if _differ(_windows(hold, fs, WINDOW_S)[1].std(axis=1), _MOST_RMS_RATIO):
            return _UNSTEADY
        times_s, windows = _plateau(hold, fs)
        series = Series("hold", longest.start_s + times_s, list(windows))
        if len(windows) < FEWEST_REPETITIONS:
            return "too little of the hold is good"
    else:
        own = own[own["duration_s"] >= own["duration_s"].median() / 2]  # not twitches
        series = cut("contractions", own["start_s"].to_numpy(), own["stop_s"].to_numpy())
        if effort and _differ(own[effort].dropna().abs(), _MOST_FORCE_RATIO):
            return f"the {effort} differed between the contractions"
        if len(series.pieces) < FEWEST_REPETITIONS:
            needs = f"a hold of {SHORTEST_HOLD_S} s, or {FEWEST_REPETITIONS} contractions alike"
            return f"it needs {needs}"
    sizes = np.array([_rms(piece) for piece in series.pieces])
    # One far stronger effort, such as a maximum among the lifts, would decide the line alone.
    stands_out = sizes.max() > 2 * _MOST_RMS_RATIO * np.median(sizes)
    return _UNSTEADY if stands_out or _differ(sizes, _MOST_RMS_RATIO) else series


def _differ(values: Any, most_ratio: float) -> bool:
    return len(values) > 1 and bool(
        np.quantile(values, 0.8) > most_ratio * np.quantile(values, 0.2)
    )


def _rms(x: FloatArray) -> float:
    return math.sqrt(np.nanmean(x**2))


def _measures(series: Series, fs: float, has_spectrum: bool) -> dict[str, tuple[FloatArray, float]]:
    """Return each measure's values, and its CoV in % from sampling noise alone."""
    rms = np.array([_rms(piece) for piece in series.pieces])
    if not has_spectrum:
        return {"rms": (rms, math.nan)}
    piece_s = float(np.median([np.isfinite(piece).sum() for piece in series.pieces])) / fs
    window_s = min(WINDOW_S, piece_s) / 2
    some = series.pieces[:: 1 + len(series.pieces) // _MOST_FOR_SPECTRUM]
    windows = np.vstack([_windows(piece, fs, window_s)[1] for piece in some])
    spectrum = spectrum_of_windows(windows, fs)
    mdf = np.array([median_frequency(piece, fs) for piece in series.pieces])
    return {
        "mdf": (mdf, median_frequency_cov(spectrum, piece_s)),
        "rms": (rms, cov_from_spectrum(spectrum, "rms", piece_s)),
    }


def _trend(series: Series, values: FloatArray, cov_percent: float) -> dict[str, Any]:
    times_s = series.times_s - series.times_s[0]
    line = fit_line(times_s, values)
    noise_sd = cov_percent / 100 * values.mean()
    noise_slope = 1.96 * noise_sd / math.sqrt(len(values) * times_s.var())
    margin = np.fmax(line.margin, noise_slope)  # a few points can lie on a line by luck
    to_percent = 100 * times_s[-1] / line.intercept
    return {
        "points": len(values),
        "start": line.intercept,
        "slope_per_s": line.slope,
        "slope_low": line.slope - margin,
        "slope_high": line.slope + margin,
        "change_percent": line.slope * to_percent,
        "low_percent": max((line.slope - margin) * to_percent, -100),  # nothing falls below zero
        "high_percent": (line.slope + margin) * to_percent,
        "noise_percent": noise_slope * to_percent,
        "real": abs(line.slope) > margin,
    }
