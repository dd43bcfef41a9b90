"""`emglab.analyse`: every step from a recording to its results."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import pandas as pd

from emglab._core.validate import check_number
from emglab.analysis import _relations as relations
from emglab.analysis import _words as words
from emglab.analysis._contractions import (
    find_contractions,
    given_contractions,
    measure_contractions,
)
from emglab.analysis._result import Analysis
from emglab.analysis._trends import FEWEST_CYCLES, fatigue_trends
from emglab.analysis._trial import Parts, Trial, greatest_level, prepare
from emglab.errors import InputError
from emglab.recording import Event, Recording
from emglab.recording._internal import listed


def analyse(
    rec: Recording,
    reference: Recording | None = None,
    *,
    rest: Recording | None = None,
    force: str | None = None,
    loads: Sequence[float] | None = None,
    pair: Sequence[str] | None = None,
    cycles: str | None = None,
    contractions: Iterable[Event] | None = None,
    band_hz: tuple[float, float] = (20, 450),
    mains: int | None = None,
    smoothing_s: float = 0.1,
    sigmas: float = 5,
    shortest_s: float = 0.2,
    keep_bad: bool = False,
) -> Analysis:
    """Check and filter a recording, measure its contractions, and tell whether the muscle tired.

    A steady hold, repeated contractions and cycles each get the analysis that suits them. Events
    named "rest", "maximum" and "task" mark those parts of one recording, and are used unasked.

    Args:
        rec: The task, as raw EMG. An envelope will do, but has no median frequency.
        reference: A maximal contraction, as raw EMG, which counts as 100 %. Channels are matched
            by name.
        rest: The relaxed muscle, which sets the threshold. By default the quietest parts do.
        force: The name of an aux signal to set the EMG against. One named as a force is found.
        loads: Instead of a force, the load in each contraction in turn, in any unit.
        pair: The names of two channels, for their co-activation. Two alone are always compared.
        cycles: The name of the event that starts each cycle. One that comes regularly is found.
        contractions: Events that mark the contractions, if you would rather not have them found.
        band_hz: The filter's lower and upper cut-offs in Hz. The upper one is lowered if the
            sampling rate needs it.
        mains: 50 or 60 Hz, to subtract hum. By default that is done if the check finds lasting hum.
        smoothing_s: The window of the RMS envelope, in seconds.
        sigmas: The muscle is on while it is this many standard deviations above its rest.
        shortest_s: A pause or a contraction shorter than this many seconds is ignored.
        keep_bad: Whether to measure even the seconds that the check finds bad.

    Returns:
        An `Analysis`. Print it for the findings, draw it with `emglab.plot`, or `save` it.

    >>> import emglab
    >>> rec = emglab.datasets.example("bursts")
    >>> table = emglab.analyse(rec).contractions
    >>> list(table.columns[:6])
    ['channel', 'number', 'start_s', 'stop_s', 'duration_s', 'rms']
    """
    trial = prepare(Parts.of(rec, reference, rest, mains), band_hz, smoothing_s, mains, keep_bad)
    return measure(
        trial,
        force=force,
        loads=loads,
        pair=pair,
        cycles=cycles,
        contractions=contractions,
        sigmas=sigmas,
        shortest_s=shortest_s,
    )


def measure(
    trial: Trial,
    *,
    force: str | None = None,
    loads: Sequence[float] | None = None,
    pair: Sequence[str] | None = None,
    cycles: str | None = None,
    contractions: Iterable[Event] | None = None,
    sigmas: float = 5,
    shortest_s: float = 0.2,
) -> Analysis:
    """Do the part of `analyse` that follows the filters."""
    check_number("sigmas", sigmas, above=0)
    check_number("shortest_s", shortest_s, above=0)
    if force is not None and loads is not None:
        raise InputError("Give force or loads, not both.", "loads")
    rec, notes = trial.emg, list(trial.notes)
    if contractions is None:
        events = find_contractions(trial, sigmas, shortest_s, notes)
    else:
        events = given_contractions(contractions, trial)
    table = measure_contractions(events, trial)
    notes += _reference_exceeded(trial)
    cut = relations.cut_cycles(trial, cycles, notes)
    walking = relations.are_strides(cut)

    effort, measured = None, None
    if loads is not None:
        effort, table["load"] = "load", relations.loads_column(table, loads, notes)
    # In walking, a force plate measures the whole body and no one muscle.
    elif (force or not walking) and (name := relations.force_name(rec, force)):
        effort, measured = "force", rec.aux[name]
        table["force"] = relations.mean_between(measured, table["start_s"], table["stop_s"])
    fits, effort_points = relations.against_effort(trial, table, effort, measured)
    # A few regular markers, such as one at each lift, must not cost a task its fatigue trend.
    by_cycle = cut if cut is not None and (walking or len(cut) >= FEWEST_CYCLES) else None
    trends, trend_points, no_trend = fatigue_trends(trial, table, by_cycle, effort)
    two = relations.chosen_pair(rec, pair)
    shared = relations.coactivation(trial, two, table) if two else None

    findings = [
        *words.on_contractions(table, trial),
        *words.on_cycles(cut),
        *words.on_trends(trends, no_trend),
        *words.on_effort(fits, table, effort, rec.unit, measured),
        *words.on_pair(trial, two, shared),
    ]
    found_by = None if contractions is not None else (sigmas, shortest_s)
    return Analysis(
        contractions=table,
        trends=trends,
        against_force=fits,
        coactivation_percent=shared,
        cycles=cut,
        findings=tuple(findings),
        notes=tuple(notes),
        methods=words.methods(trial, found_by, len(trends) > 0, shared is not None, cut),
        report=trial.report,
        left_out=trial.left_out,
        emg=rec,
        _trial=trial,
        _pair=two if shared is not None else None,
        _effort_label=f"Force ({measured.unit})" if measured else "Load",
        _trend_points=trend_points,
        _effort_points=effort_points,
    )


def _reference_exceeded(trial: Trial) -> list[str]:
    if not trial.full_scale:
        return []
    envelope = trial.envelope
    greatest = greatest_level(envelope, trial.in_task)
    percent = (
        100 * pd.Series(greatest, envelope.channels) / pd.Series(trial.full_scale, dtype=float)
    )
    over = percent[percent.round() > 100]
    if over.empty:
        return []
    return [
        f"The task exceeds the reference in {listed(over.index)}, reaching {over.max():.0f} % of "
        "it. The reference was probably not maximal, or the electrodes moved; a fast or tiring "
        "effort can do it too."
    ]
