"""Getting a trial ready to be measured: find its parts, check them, filter, and smooth."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from emglab._core.validate import FloatArray, check_memory, check_number
from emglab.analysis._hum import without_hum
from emglab.analysis._pieces import in_pieces, pieces
from emglab.analysis._screening import Screened, screen
from emglab.errors import InputError
from emglab.recording import Event, Recording
from emglab.recording._internal import check_recording, listed
from emglab.signal._internal import greatest_means

if TYPE_CHECKING:
    from emglab.quality.report import Report

# The names of the events that mark a protocol's parts.
_PARTS = {"rest": ("rest",), "maximum": ("maximum", "mvc"), "task": ("task",)}
REFERENCE_WINDOW_S = 0.5
_COPIES = 8  # of the samples, at the busiest moment
# The fit of the hum looks under 2 s either way, and a high-pass rings for a few of its periods.
_SETTLING_S, _SETTLING_PERIODS = 2.5, 10
_SHORTEST_S = 1.0  # the check judges whole seconds
_HIGHEST_SHARE_OF_RATE = 0.45  # a filter needs some room below half the sampling rate


@dataclass(frozen=True, kw_only=True, eq=False)
class Trial:
    """A recording that is ready to be measured. Everything is on the recording's own clock."""

    emg: Recording  # filtered, with the bad seconds as gaps
    envelope: Recording
    timing: Recording  # filtered with its bad seconds, which may still show when the muscle was on
    doubtful: np.ndarray  # True for each sample of `timing` at which a fault could pass for EMG
    in_task: np.ndarray  # True for each sample of the task
    rest: dict[str, FloatArray]  # filtered samples of known rest, by channel
    full_scale: dict[str, float]  # the envelope's level at 100 %, by channel
    has_reference: bool
    is_raw: bool  # False if the recorder gave an envelope
    has_spectrum: bool
    report: Report
    left_out: tuple[Event, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Parts:
    """The checked recordings of a trial. Checking is slow, so a page does it once."""

    task: Screened
    reference: Screened | None
    rest: Screened | None

    @staticmethod
    def check(rec: Recording) -> None:
        """Refuse a task that is too short or too large."""
        if check_recording(rec, "rec").seconds < _SHORTEST_S:
            raise InputError(
                f"The recording lasts {rec.seconds:.2g} s, and an analysis needs at least "
                f"{_SHORTEST_S:g} s.",
                "rec",
            )
        check_memory("This analysis", _COPIES * rec.data.nbytes, "crop it, or pick fewer channels")

    @classmethod
    def of(
        cls, rec: Recording, reference: Recording | None, rest: Recording | None, mains: int | None
    ) -> Parts:
        cls.check(rec)
        others = [
            None if other is None else screen(check_recording(other, name), mains)
            for name, other in [("reference", reference), ("rest", rest)]
        ]
        return cls(screen(rec, mains), *others)


def prepare(
    parts: Parts,
    band_hz: tuple[float, float],
    smoothing_s: float,
    mains: int | None,
    keep_bad: bool,
) -> Trial:
    """Put the task, the reference and the rest through the same steps."""
    task, rec = parts.task, parts.task.rec
    given = [part for part in (task, parts.reference, parts.rest) if part]
    raw = [part for part in given if part.is_raw]
    low_hz, high_hz = _usable_band(band_hz, min((part.rec.fs for part in raw), default=np.inf))
    check_number("smoothing_s", smoothing_s, at_least=0.01, at_most=2)
    hum_hz = mains or next((part.report.mains for part in raw if part.hums), None)
    notes = list(task.notes)

    def cleaned(piece: Recording) -> Recording:
        piece = piece.band_pass(low_hz, high_hz)
        return without_hum(piece, hum_hz, high_hz) if hum_hz else piece

    def filtered(part: Screened, bad: Iterable[Event], start: Recording | None = None) -> Recording:
        new = start or part.rec
        new = new.blank(bad) if (bad := list(bad)) else new
        if not part.is_raw:
            return new
        return in_pieces(new, cleaned, _SETTLING_S + _SETTLING_PERIODS / low_hz)

    def smoothed(part: Screened, emg: Recording) -> Recording:
        if not part.is_raw:
            return emg
        return in_pieces(emg, lambda piece: piece.envelope(rms_s=smoothing_s), smoothing_s)

    def bad_in(part: Screened, but: Iterable[str] = ()) -> tuple[Event, ...]:
        return () if keep_bad else part.bad([*but, *["mains"] * bool(hum_hz)], low_hz)

    in_maximum, in_rest, in_task = (_marked(rec, part) for part in ("maximum", "rest", "task"))
    if not in_task.any():  # with no task marked, it is all but the maximum
        in_task = ~in_maximum if not in_maximum.all() else in_maximum

    full_scale: dict[str, float] = {}
    if source := parts.reference or (task if in_maximum.any() else None):
        # Clipping makes a maximum a little too low. Without its loudest seconds it is far too low.
        peak = smoothed(source, filtered(source, bad_in(source, ["clipping"])))
        within = _marked(source.rec, "maximum")
        within = within if within.any() else ~within
        full_scale = _full_scale(peak, within, rec, notes)
        notes += _reference_faults(source, within, full_scale)
        del peak  # it may be as large as the task

    left_out = bad_in(task)
    emg = timing = filtered(task, left_out)
    if left_out or task.stalls.any():
        timing = filtered(task, (), task.without_stalls())

    rest: dict[str, FloatArray] = {}
    if parts.rest:
        quiet = filtered(parts.rest, bad_in(parts.rest))
        quiet = quiet if quiet.fs == rec.fs else quiet.resample(rec.fs)
        rest = {name: quiet.pick(name).data[0] for name in _matching(quiet, rec, "rest", notes)}
    elif in_rest.any():
        rest = dict(zip(rec.channels, emg.data[:, in_rest], strict=True))

    misleading = bad_in(task, ["clipping", "quantisation", "dropout", "unusable"])
    doubtful = np.isnan(rec.blank(misleading).data)
    return Trial(
        emg=emg,
        envelope=smoothed(task, emg),
        timing=timing,
        doubtful=doubtful,
        in_task=in_task,
        rest=rest,
        full_scale=full_scale,
        has_reference=source is not None,
        is_raw=task.is_raw,
        has_spectrum=task.is_raw and task.checked,
        report=task.report,
        left_out=left_out,
        notes=(*notes, *_what_was_left_out(task, left_out, keep_bad, hum_hz)),
    )


def _usable_band(band_hz: tuple[float, float], fs: float) -> tuple[float, float]:
    if np.shape(band_hz) != (2,):
        raise InputError(f"band_hz must be two cut-offs in Hz; got {band_hz!r}.", "band_hz")
    high_hz = min(check_number("band_hz", band_hz[1], above=0), _HIGHEST_SHARE_OF_RATE * fs)
    if check_number("band_hz", band_hz[0], above=0) >= high_hz:
        raise InputError(
            f"The high-pass cut-off must lie below the low-pass one, which is {high_hz:g} Hz for "
            f"this recording; got {band_hz[0]:g} Hz.",
            "band_hz",
        )
    return band_hz[0], high_hz


def protocol_events(rec: Recording, part: str) -> list[Event]:
    """Return the stretches that are marked as the "rest", the "maximum" or the "task"."""
    return [e for e in rec.events if e.duration_s and e.name.strip().casefold() in _PARTS[part]]


def _marked(rec: Recording, part: str) -> np.ndarray:
    """Return True for each sample that lies in this part of the protocol."""
    inside = np.zeros(rec.data.shape[1], bool)
    for event in protocol_events(rec, part):
        edges_s = (event.start_s, event.start_s + event.duration_s)
        inside[slice(*(max(0, round(at_s * rec.fs)) for at_s in edges_s))] = True
    return inside


def _matching(other: Recording, rec: Recording, what: str, notes: list[str]) -> list[str]:
    """Return the channels of the task that the reference or the rest can speak for."""
    if other.unit != rec.unit:
        notes.append(f"The {what} is in {other.unit} and the task in {rec.unit}: it was not used.")
        return []
    if missing := [name for name in rec.channels if name not in other.channels]:
        notes.append(
            f"The {what} has no channel named {listed(missing)}, only {listed(other.channels)}. "
            "Channels are matched by name, so it was not used there."
        )
    return [name for name in rec.channels if name in other.channels]


def greatest_level(envelope: Recording, within: np.ndarray) -> FloatArray:
    """Return each channel's greatest half-second among these samples; NaN if it has none."""
    width = max(1, round(REFERENCE_WINDOW_S * envelope.fs))
    levels = [
        greatest_means(np.where(within[wide], envelope.data[:, wide], np.nan), width)
        for _, wide, _ in pieces(envelope.data, width)
    ]
    return np.fmax.reduce(levels)


def _full_scale(
    envelope: Recording, within: np.ndarray, rec: Recording, notes: list[str]
) -> dict[str, float]:
    levels = dict(zip(envelope.channels, greatest_level(envelope, within), strict=True))
    names = _matching(envelope, rec, "reference", notes)
    if useless := [name for name in names if not levels[name] > 0]:
        notes.append(f"The reference has no good half-second of EMG in {listed(useless)}.")
    return {name: levels[name] for name in names if name not in useless}


def _reference_faults(reference: Screened, within: np.ndarray, used: dict[str, float]) -> list[str]:
    fs = reference.rec.fs
    faults = [
        bad
        for bad in reference.bad(["mains"])
        if bad.channel in used
        and within[round(bad.start_s * fs) :][: round(bad.duration_s * fs)].any()
    ]
    if not faults:
        return []
    return [
        f"The reference has bad seconds in {_channels(faults)} ({_causes(faults)}). Its 100 % may "
        "be too low there, which would make the percentages too high."
    ]


def _what_was_left_out(
    task: Screened, left_out: tuple[Event, ...], keep_bad: bool, hum_hz: int | None
) -> list[str]:
    notes = [f"Hum at {hum_hz} Hz was subtracted."] * bool(hum_hz)
    if keep_bad and (kept := task.bad(["mains"] * bool(hum_hz))):
        notes.append(f"Bad seconds were kept as asked, in {_channels(kept)} ({_causes(kept)}).")
    if left_out:
        lost_s = sum(event.duration_s for event in left_out)
        whole_s = task.rec.seconds * len(task.rec.channels)
        notes.append(
            f"The check left out {lost_s:.0f} of {whole_s:.0f} s, in {_channels(left_out)} "
            f"({_causes(left_out)})."
        )
    if any("clipping" in event.name for event in left_out):
        notes.append(
            "Clipped seconds are the loudest, so amplitudes without them are too low. If only a "
            "few peaks were cut, keep the bad seconds; otherwise record again with less gain."
        )
    return notes


def _channels(events: Iterable[Event]) -> str:
    return listed(dict.fromkeys(str(event.channel) for event in events))


def _causes(events: Iterable[Event]) -> str:
    return ", ".join(dict.fromkeys(cause for event in events for cause in event.name.split("+")))
