"""Finding the contractions of each channel, and measuring each one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from emglab._core.validate import FloatArray, check_choice
from emglab.analysis._pieces import pieces
from emglab.analysis._trends import frequency_slope, median_frequency
from emglab.analysis._trial import Trial
from emglab.errors import InputError
from emglab.recording import Event
from emglab.recording._internal import as_events, listed
from emglab.signal._internal import moving_rms, runs

DETECTION_WINDOW_S = 0.05
_BLOCK_S, _REST_SPREAD = 0.2, 1.6  # rest is every block whose level is near the quietest
# However still the rest, its SD counts as this share of the peak. A muscle seldom falls quite
# silent between efforts, and they would otherwise run into one.
_LEAST_SD_SHARE = 0.006
# The quietest part of a hold is no rest. True rest lies this many times below the contractions.
_ACTIVE_OVER_REST = 3
_LEAST_MEASURED_S = 0.1

COLUMNS = (
    *("channel", "number", "start_s", "stop_s", "duration_s", "rms", "peak", "integral"),
    *("mean_percent", "peak_percent", "mdf", "mdf_slope_hz_s", "left_out_s", "whole"),
)


def find_contractions(
    trial: Trial, sigmas: float, shortest_s: float, notes: list[str]
) -> list[Event]:
    """Return the stretches of the task in which each channel stands out from its rest."""
    rec, found, holds = trial.timing, [], []
    for row, name in enumerate(rec.channels):
        level = _level(rec.data[row], trial)
        good = np.where(trial.doubtful[row], np.nan, level)
        if not (usable := np.isfinite(good) & trial.in_task).any():
            continue
        rest = _level(trial.rest.get(name, np.empty(0)), trial)
        marked = np.isfinite(rest).sum() >= 2 * _BLOCK_S * rec.fs
        rest = _quiet_blocks(rest if marked else good, rec.fs, marked)
        rise = np.quantile(good[usable], 0.99) - rest.mean()
        on = level > rest.mean() + sigmas * max(rest.std(), _LEAST_SD_SHARE * rise)
        # A fault can only add to the signal. So a bad second can prove rest, but never activity.
        seen = np.isfinite(level) & ~(on & trial.doubtful[row])
        spans = _spans(on & trial.in_task, seen, rec.fs, shortest_s)
        if trial.is_raw and not marked and not _shows_rest(good, spans, rest.mean()):
            hold = _spans(trial.in_task, np.isfinite(good), rec.fs, shortest_s)
            spans = [] if _seems_relaxed(trial, name) else hold
            holds += [name] * bool(spans)
        found += [Event("contraction", a / rec.fs, b / rec.fs, name) for a, b in spans]
    if holds:
        notes.append(
            f"No rest was found in {listed(holds)}, so the whole task was taken as one "
            "contraction. Add a recording of rest to be sure that the muscle was working."
        )
    return found


def _level(x: FloatArray, trial: Trial) -> np.ndarray:
    if not trial.is_raw:
        return x
    # Single precision is plenty for a threshold, and halves every copy that is made of it.
    level, width = np.empty(len(x), np.float32), round(DETECTION_WINDOW_S * trial.emg.fs)
    for own, wide, within in pieces(x[None], width):
        level[own] = moving_rms(x[None, wide], width)[0, within]
    return level


def _quiet_blocks(level: FloatArray, fs: float, is_rest: bool) -> FloatArray:
    """Return the level at rest. Even a marked rest may hold a fidget, which is passed over."""
    level = level[np.isfinite(level)]
    length = max(1, min(round(_BLOCK_S * fs), len(level)))
    blocks = level[: len(level) // length * length].reshape(-1, length)
    means = blocks.mean(axis=1)
    usual = np.median(means) if is_rest else np.sort(means)[min(1, len(means) - 1)]
    return blocks[means <= usual + (_REST_SPREAD - 1) * abs(usual)].ravel()


def _spans(on: np.ndarray, seen: np.ndarray, fs: float, shortest_s: float) -> list[tuple[int, int]]:
    """Return the first and last samples of each burst, joined across gaps and brief pauses."""
    places = np.flatnonzero(seen)  # a gap takes no time here, so it splits nothing
    steady = np.zeros(len(places), bool)
    for start, stop in runs(on[places], 1.5 * DETECTION_WINDOW_S * fs, 0):  # more than one spike
        steady[start:stop] = True
    bursts = runs(steady, shortest_s * fs, shortest_s * fs)
    return [(places[start], places[stop - 1] + 1) for start, stop in bursts]


def _shows_rest(level: FloatArray, spans: list[tuple[int, int]], quietest: float) -> bool:
    """Tell whether some burst stands so far above the quietest parts that those must be rest."""
    bursts = (level[start:stop] for start, stop in spans)
    return any(np.nanmedian(burst) > _ACTIVE_OVER_REST * quietest for burst in bursts)


def _seems_relaxed(trial: Trial, channel: str) -> bool:
    seconds = trial.report.segments
    verdicts = set(seconds.loc[seconds["channel"] == channel, "verdict"])
    return "quiet" in verdicts and "clean" not in verdicts


def given_contractions(events: Iterable[Event], trial: Trial) -> list[Event]:
    """Return contractions that a person marked, one for each channel that each concerns."""
    rec, found = trial.emg, []
    for event in as_events(events):
        if not (event.duration_s and 0 <= event.start_s < rec.seconds):
            raise InputError(
                f"A contraction needs a start and a later stop within the {rec.seconds:g} s of the "
                f"recording; got {event}.",
                "contractions",
            )
        check_choice("a contraction's channel", event.channel, (None, *rec.channels))
        stop_s = min(event.start_s + event.duration_s, rec.seconds)
        names = rec.channels if event.channel is None else [event.channel]
        found += [Event("contraction", event.start_s, stop_s, name) for name in names]
    return found


def measure_contractions(events: list[Event], trial: Trial) -> pd.DataFrame:
    """Return a row for each contraction, channel by channel."""
    rows = [
        {"channel": name, "number": number} | _measure(event, row, trial)
        for row, name in enumerate(trial.emg.channels)
        for number, event in enumerate((e for e in events if e.channel == name), 1)
    ]
    kinds = dict.fromkeys(COLUMNS, float) | {"channel": str, "number": int, "whole": bool}
    table = pd.DataFrame(rows, columns=COLUMNS).astype(kinds)
    return table if trial.has_reference else table.drop(columns=["mean_percent", "peak_percent"])


def _measure(event: Event, row: int, trial: Trial) -> dict[str, Any]:
    fs, duration_s = trial.emg.fs, event.duration_s
    start, stop = round(event.start_s * fs), round((event.start_s + duration_s) * fs)
    x, envelope = trial.emg.data[row, start:stop], trial.envelope.data[row, start:stop]
    present = np.isfinite(x)
    # An edge was seen if there are good samples of the task just beyond it.
    edges_seen = all(
        0 <= at < len(trial.in_task) and trial.in_task[at] and np.isfinite(trial.emg.data[row, at])
        for at in (start - 1, stop)
    )
    measures = {
        "start_s": event.start_s,
        "stop_s": event.stop_s,
        "duration_s": duration_s,
        "left_out_s": (~present).sum() / fs,
        "whole": edges_seen and present.all(),
    }
    if present.sum() < max(2, _LEAST_MEASURED_S * fs):
        return measures
    full_scale = trial.full_scale.get(str(event.channel), np.nan)
    measures |= {
        "rms": np.sqrt(np.nanmean(x**2)),
        "peak": np.nanmax(envelope),
        # What was left out is taken to be like the rest of the contraction.
        "integral": np.nanmean(np.abs(x)) * duration_s,
        "mean_percent": 100 * np.nanmean(envelope) / full_scale,
        "peak_percent": 100 * np.nanmax(envelope) / full_scale,
    }
    if trial.has_spectrum:
        measures |= {"mdf": median_frequency(x, fs), "mdf_slope_hz_s": frequency_slope(x, fs)}
    return measures
