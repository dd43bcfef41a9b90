"""Judge each second of a recording, with no clean baseline needed."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from emglab._core.files import PathLike, atomic_path
from emglab._core.validate import check_choice
from emglab.errors import InputError
from emglab.quality._render import export as _export
from emglab.quality._render import page as _page
from emglab.quality._render import table as _table
from emglab.quality._render.table import VERDICTS
from emglab.quality._seconds.judge import CAUSES, Context, Findings, judge
from emglab.quality._seconds.measure import LOWEST_FS, MAINS_HZ, Measures, measure_channels
from emglab.quality.checker import Checker
from emglab.recording import Event, Recording

__all__ = ["CAUSES", "VERDICTS", "Report", "check"]

_SURE_LOG_ODDS = 7.0


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Report:
    """What `check` found. Print it for a summary. It holds no samples.

    Attributes:
        segments: A row for each second of each channel, with `channel`, `start_s`, `stop_s`,
            `verdict` (one of `VERDICTS`), `causes` (a tuple from `CAUSES`), the estimated levels
            `snr_db`, `clipped_percent` and `lost_percent`, `advice`, and then an SNR for each
            cause, such as `mains_snr_db`. An SNR is NaN where its cause was not named.
        mains: The mains frequency in Hz, as given or found. None if no hum shows it.
        fs: The recording's sampling rate in Hz.
        source: Where the recording came from.
        notes: Sentences about the recording as a whole.
    """

    segments: pd.DataFrame
    mains: int | None
    fs: float
    source: str = ""
    notes: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether no second is suspect or unusable. A last part of a second does not count."""
        return bool(self._judged()["verdict"].isin(["clean", "quiet"]).all())

    @property
    def bad(self) -> tuple[Event, ...]:
        """The suspect and unusable stretches, as events for `Recording.blank`.

        Each is a run of seconds in one channel, named after its causes, such as "mains+motion",
        or "unusable". Quiet seconds are not bad.

        >>> import emglab
        >>> rec = emglab.simulate("shi", seconds=4, seed=0)
        >>> hum = 1e-4 * np.sin(2 * np.pi * 50 * rec.times_s) * (rec.times_s >= 2)
        >>> report = check(rec.with_data(rec.data + hum))
        >>> [(bad.name, bad.start_s, bad.stop_s) for bad in report.bad]
        [('mains', 2.0, 4.0)]
        """
        table = self._judged()
        table = table[table["verdict"].isin(["suspect", "unusable"])]
        names = table["causes"].map("+".join).where(table["verdict"] == "suspect", "unusable")
        runs: list[Event] = []
        for name, *stretch in zip(names, table.start_s, table.stop_s, table.channel, strict=True):
            event = Event(name, *stretch)
            if runs and (runs[-1].name, runs[-1].stop_s, runs[-1].channel) == (
                name,
                event.start_s,
                event.channel,
            ):
                event = replace(runs.pop(), stop_s=event.stop_s)
            runs.append(event)
        return tuple(runs)

    def by_channel(self) -> pd.DataFrame:
        """Return a row for each channel: how many seconds have each verdict, and each cause."""
        table = self._judged()
        counts = {verdict: table["verdict"] == verdict for verdict in VERDICTS}
        counts |= {cause: [cause in named for named in table["causes"]] for cause in CAUSES}
        return pd.DataFrame(counts).groupby(table["channel"], sort=False).sum().reset_index()

    def explain(self, channel: str, time_s: float) -> str:
        """Return the verdict, causes, levels and advice of one second, in words."""
        table = self.segments
        check_choice("channel", channel, table["channel"].unique().tolist())
        rows = table[
            (table.channel == channel) & (table.start_s <= time_s) & (time_s < table.stop_s)
        ]
        if rows.empty:
            raise InputError(
                f"time_s must be from 0 to below {table.stop_s.max():g}; got {time_s!r}.", "time_s"
            )
        row = rows.iloc[0]
        reasons = ", ".join(_table.reasons(row))
        return f"{row.verdict.capitalize()}{': ' * bool(reasons)}{reasons}. {row.advice}"

    def summary(self, most_channels: int = 8) -> str:
        """Return a few lines: the counts, the worst channels with their causes, and the notes."""
        counts = self.by_channel()
        totals = ", ".join(f"{counts[v].sum()} {v}" for v in VERDICTS if counts[v].sum())
        lines = [
            f"{len(counts)} channel{'s' * (len(counts) > 1)}, {self.segments.stop_s.max():.4g} s "
            f"at {self.fs:g} Hz{f', {self.mains} Hz mains' if self.mains else ''}: {totals}."
        ]
        counts["bad"] = counts["suspect"] + counts["unusable"]
        worst = counts[counts["bad"] > 0].sort_values("bad", ascending=False, kind="stable")
        for row in worst.head(most_channels).to_dict("records"):
            verdicts = ", ".join(f"{row[v]} {v}" for v in ("suspect", "unusable") if row[v])
            common = Counter({cause: row[cause] for cause in CAUSES if row[cause]}).most_common()
            causes = ", ".join(f"{cause} {count}" for cause, count in common)
            lines.append(f"  {row['channel']}: {verdicts}{f' ({causes})' if causes else ''}")
        if len(worst) > most_channels:
            lines.append(f"  and {len(worst) - most_channels} more with faults")
        return "\n".join([*lines, *self.notes])

    def to_csv(self) -> str:
        """Return `segments` as CSV text that is safe in a spreadsheet. Causes are joined by +."""
        return _export.as_csv({self.source: self}, name_files=False)

    def to_json(self) -> str:
        """Return everything as JSON text with a version. A level that is NaN becomes null."""
        return _export.as_json({self.source: self})

    def to_html(self) -> str:
        """Return a page that needs no other file, script or network."""
        return _page.as_html({self.source or "Recording": self})

    def save(self, path: PathLike) -> None:
        """Write a .csv, .json or .html file."""
        writers = {".csv": self.to_csv, ".json": self.to_json, ".html": self.to_html}
        text = writers[check_choice("the suffix of path", Path(path).suffix.lower(), writers)]()
        with atomic_path(path) as scratch:
            scratch.write_text(text, encoding="utf-8")

    def __repr__(self) -> str:
        return self.summary()

    def _judged(self) -> pd.DataFrame:
        # Few recordings end on a whole second, and that is no fault of theirs.
        table = self.segments
        return table[(table["advice"] != _table.TOO_SHORT) | (table["start_s"] == 0)]


def check(rec: Recording, mains: float | None = None, *, checker: Checker | None = None) -> Report:
    """Give each second of each channel a verdict, its causes, their levels and advice.

    Gain, unit and DC offset do not matter. This is a teaching and research aid, not a medical
    device.

    Args:
        rec: Raw EMG, sampled at 500 Hz or more.
        mains: 50 or 60 Hz; found from the hum if not given.
        checker: Other limits, such as those of `Checker.fit` on your own clean recordings.

    >>> import emglab
    >>> rec = emglab.simulate("shi", seconds=3, seed=0)
    >>> hum = 1e-4 * np.sin(2 * np.pi * 50 * rec.times_s) * (rec.times_s >= 2)
    >>> report = check(rec.with_data(rec.data + hum))
    >>> report.segments[["start_s", "verdict", "causes"]]
       start_s  verdict    causes
    0      0.0    clean        ()
    1      1.0    clean        ()
    2      2.0  suspect  (mains,)
    >>> report.mains
    50
    """
    if not isinstance(rec, Recording):
        raise InputError(
            f"rec must be a Recording, such as Recording(data, fs) or read(path); got "
            f"{type(rec).__name__}.",
            "rec",
        )
    given, checker = _settings(mains, checker, rec.fs)
    samples = rec.data.shape[1]
    measurable = rec.fs >= LOWEST_FS and samples >= round(rec.fs)
    m = checker._with_oddness(measure_channels(rec.data, rec.fs)) if measurable else None
    return replace(_report(m, rec.channels, rec.fs, samples, given, checker), source=rec.source)


def _settings(
    mains: float | None, checker: Checker | None, fs: float
) -> tuple[int | None, Checker]:
    check_choice("mains", mains, (*MAINS_HZ, None))
    if not isinstance(checker, Checker | None):
        raise InputError("checker must be a Checker, such as Checker.load(path).", "checker")
    checker = checker or Checker()
    checker._check_rate(fs)
    return None if mains is None else int(mains), checker


def _report(
    m: Measures | None,
    channels: tuple[str, ...],
    fs: float,
    samples: int,
    mains: int | None,
    checker: Checker,
) -> Report:
    """Judge the measured seconds together, and account for whatever could not be measured."""
    tables, notes, whole = [], [], 0
    if m is not None:
        context, whole = Context.of(m), m["sd"].shape[1]
        notes = _notes(m, context, channels, mains)
        found = judge(m, context, mains or context.mains(), checker)
        tables.append(_table.table_of(found, m, channels))
        mains = mains or _mains_shown(m, context, found)
    if not whole or samples - whole * fs > 1:
        advice = _table.LOW_RATE if fs < LOWEST_FS else _table.TOO_SHORT
        start_s = np.arange(whole, max(np.ceil((samples - 1) / fs), whole + 1), dtype=float)
        stop_s = np.minimum(start_s + 1, samples / fs)
        tables.append(_table.unusable_rows(channels, start_s, stop_s, advice))
        notes += [] if whole else [advice]
    segments = tables[0] if len(tables) == 1 else _table.by_channel(tables, channels)
    return Report(segments=segments, mains=mains, fs=fs, notes=tuple(notes))


def _mains_shown(m: Measures, context: Context, found: Findings) -> int | None:
    """Name a frequency only on good evidence, or where some second is blamed on it."""
    if not (humming := found.causes["mains"]).any():
        return context.mains(_SURE_LOG_ODDS)
    return context.mains() or max(MAINS_HZ, key=lambda hz: m[f"line_{hz}"][humming].sum())


def _notes(
    m: Measures, context: Context, channels: tuple[str, ...], given: int | None
) -> list[str]:
    notes = []
    for marked, sentence in [
        (context.is_envelope[:, 0], "An envelope or another slow signal, not raw EMG"),
        ((m["missing"] > 0).any(axis=1), "Gaps of missing samples"),
        (((m["sd"] == 0) & (m["missing"] == 0)).all(axis=1), "Flat throughout"),
    ]:
        if names := [channels[row] for row in np.flatnonzero(marked)]:
            more = f" and {len(names) - 6} more" if len(names) > 6 else ""
            notes.append(f"{sentence}: {', '.join(names[:6])}{more}.")
    found = context.mains(_SURE_LOG_ODDS)
    if given and found and found != given:
        notes.append(f"mains was given as {given} Hz, but the hum is at {found} Hz.")
    return notes
