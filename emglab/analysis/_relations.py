"""EMG set against something else: a force, the loads, another muscle, or a cycle."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from emglab._core.validate import FloatArray, as_floats, check_choice
from emglab.analysis._trends import WINDOW_S, fit_line
from emglab.analysis._trial import Trial
from emglab.errors import InputError
from emglab.recording import Recording, Segments
from emglab.recording._internal import listed

_FORCE_NAMES = re.compile("force|torque|load|dynamo", re.IGNORECASE)
_CYCLE_NAMES = re.compile("strike|contact|touch", re.IGNORECASE)
FEWEST_LEVELS = 3
_LEAST_FORCE_RANGE = 0.25  # of the greatest force: over less, a slope is mostly noise
# Events mark cycles if there are this many, and most intervals lie this near the usual one.
_FEWEST_EVENTS, _MOST_UNEVENNESS = 4, 0.15
_FIT_COLUMNS = ("channel", "points", "slope", "slope_low", "slope_high", "intercept", "r_squared")


def force_name(rec: Recording, given: str | None) -> str | None:
    """Return the aux signal to set the EMG against: the one asked for, or one named as a force."""
    if given is not None and len(rec.aux[given].channels) > 1:
        raise InputError(
            f"force must have one channel, and {given!r} has {listed(rec.aux[given].channels)}: "
            "pick one, and add it with with_aux.",
            "force",
        )
    named = (name for name in rec.aux if _FORCE_NAMES.search(name))
    return given or next((name for name in named if len(rec.aux[name].channels) == 1), None)


def mean_between(rec: Recording, starts_s: FloatArray, stops_s: FloatArray) -> FloatArray:
    """Return the mean of a one-channel recording in each stretch; NaN where it has no sample."""
    edges = np.round(np.column_stack([starts_s, stops_s]).astype(float) * rec.fs).astype(int)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return np.array([np.nanmean(rec.data[0, a : max(b, a + 1)]) for a, b in edges])


def loads_column(contractions: pd.DataFrame, loads: Sequence[float], notes: list[str]) -> pd.Series:
    """Give each contraction its load, in the channels that have one contraction for each."""
    values = as_floats(loads, "loads")
    if values.ndim != 1 or not values.size:
        raise InputError("loads must be a list of numbers, one for each contraction.", "loads")
    counts = contractions.groupby("channel", sort=False)["number"].transform("size")
    for count, own in contractions[counts != len(values)].groupby(counts):
        notes.append(
            f"There are {len(values)} loads, but {count} contractions in "
            f"{listed(own['channel'].unique())}, so the loads were not used there."
        )
    return contractions["number"].map(dict(enumerate(values, 1))).where(counts == len(values))


def against_effort(
    trial: Trial, contractions: pd.DataFrame, effort: str | None, force: Recording | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a straight line of RMS against force or load for each channel, and its points."""
    fits, points = [], [pd.DataFrame({"channel": [], "effort": [], "rms": []})]
    for name, own in contractions.groupby("channel", sort=False) if effort else ():
        pairs = own[[effort, "rms"]].set_axis(["effort", "rms"], axis=1).dropna()
        if force is not None and len(pairs) < FEWEST_LEVELS:  # a ramp: compare its windows
            pairs = _windows_of(trial.emg.pick(name), own, force)
        x, y = pairs["effort"].to_numpy(), pairs["rms"].to_numpy()
        if len(x) >= FEWEST_LEVELS and np.ptp(x) > _LEAST_FORCE_RANGE * np.abs(x).max():
            slope, intercept, margin = fit_line(x, y)
            line = slope, slope - margin, slope + margin, intercept
            fits.append((name, len(x), *line, np.corrcoef(x, y)[0, 1] ** 2))
            points.append(pairs.assign(channel=name))
    return pd.DataFrame(fits, columns=_FIT_COLUMNS), pd.concat(points[1:] or points)


def _windows_of(emg: Recording, contractions: pd.DataFrame, force: Recording) -> pd.DataFrame:
    spans_s = contractions[["start_s", "stop_s"]].to_numpy()
    starts_s = np.concatenate([np.arange(a, b - WINDOW_S, WINDOW_S) for a, b in spans_s])
    squares = mean_between(emg.with_data(emg.data**2), starts_s, starts_s + WINDOW_S)
    efforts = mean_between(force, starts_s, starts_s + WINDOW_S)
    return pd.DataFrame({"effort": efforts, "rms": np.sqrt(squares)}).dropna()


def chosen_pair(rec: Recording, given: Sequence[str] | None) -> tuple[str, str] | None:
    """Return the two channels to compare: those asked for, or the only two."""
    if given is None:
        return (rec.channels[0], rec.channels[1]) if len(rec.channels) == 2 else None
    if isinstance(given, str) or len(given) != 2 or given[0] == given[1]:
        raise InputError(f"pair must name two different channels; got {given!r}.", "pair")
    return check_choice("pair", given[0], rec.channels), check_choice(
        "pair", given[1], rec.channels
    )


def pair_activity(trial: Trial, pair: tuple[str, str]) -> tuple[FloatArray, str]:
    """Return both envelopes during the task in %, and what each is a percentage of."""
    both = np.where(trial.in_task, trial.envelope.pick(*pair).data, np.nan)
    if all(name in trial.full_scale for name in pair):
        return 100 * both / [[trial.full_scale[name]] for name in pair], "its reference"
    with np.errstate(invalid="ignore"):
        return 100 * both / np.fmax.reduce(both, axis=1, keepdims=True), "its own peak"


def coactivation(trial: Trial, pair: tuple[str, str], contractions: pd.DataFrame) -> float | None:
    """Return 2·∫min(a, b) / ∫(a + b) in %, over the time in which either muscle is on."""
    both, fs = pair_activity(trial, pair)[0], trial.emg.fs
    on = np.zeros(both.shape[1], bool)
    for row in contractions[contractions["channel"].isin(pair)].itertuples():
        on[round(row.start_s * fs) : round(row.stop_s * fs)] = True
    both = both[:, on & np.isfinite(both).all(axis=0)]
    return float(200 * both.min(axis=0).sum() / both.sum()) if both.any() else None


def cut_cycles(trial: Trial, given: str | None, notes: list[str]) -> Segments | None:
    """Return the envelope's cycles, by the event asked for or by one that comes regularly."""
    envelope, fs = trial.envelope, trial.emg.fs
    last = len(trial.in_task) - 1
    events = [e for e in envelope.events if trial.in_task[np.clip(round(e.start_s * fs), 0, last)]]
    moments: dict[str, list[float]] = {}
    for event in events:
        if not event.duration_s and event.channel is None:
            moments.setdefault(event.name, []).append(event.start_s)
    regular = [name for name, times_s in moments.items() if _is_regular(times_s)]
    name = given or max(regular, key=lambda name: bool(_CYCLE_NAMES.search(name)), default=None)
    if name is None:
        return None
    with warnings.catch_warnings(action="ignore"):  # the same sentences go into the notes
        cycles = envelope.with_events(events).cycles(name)
    notes += cycles.notes[len(envelope.notes) :]
    if all(channel in trial.full_scale for channel in cycles.channels):
        cycles.data *= [[100 / trial.full_scale[channel]] for channel in cycles.channels]
        cycles.unit = "%"
    return cycles


def are_strides(cycles: Segments | None) -> bool:
    """Tell whether the cycles start at an event that is named as in walking or running."""
    return cycles is not None and bool(_CYCLE_NAMES.search(cycles.labels[0]))


def _is_regular(times_s: list[float]) -> bool:
    if len(set(times_s)) < _FEWEST_EVENTS:
        return False
    intervals_s = np.diff(np.unique(times_s))
    usual_s = np.median(intervals_s)
    return bool(np.quantile(np.abs(intervals_s - usual_s), 0.7) < _MOST_UNEVENNESS * usual_s)
