"""Judge each channel of a recording and each second of it, with no clean baseline needed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from emglab._core.files import PathLike, atomic_path
from emglab._core.validate import check_choice
from emglab.errors import InputError
from emglab.quality._channels.judge import Channel, judge_channels
from emglab.quality._render import export as _export
from emglab.quality._render import page as _page
from emglab.quality._render import table as _table
from emglab.quality._render import words as _words
from emglab.quality._render.table import VERDICTS
from emglab.quality._seconds.hum import MAINS_HZ
from emglab.quality._seconds.judge import CAUSES, judge
from emglab.quality._seconds.measure import LOWEST_FS, Seconds
from emglab.quality.checker import Checker
from emglab.recording import Event, Recording

__all__ = ["CAUSES", "VERDICTS", "Report", "check"]

_MOST_NAMED, _MOST_PRINTED = 6, 16


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Report:
    """What `check` found. Print it for a summary, or draw it with `emglab.plot`.

    It holds no samples.

    Attributes:
        segments: A row for each second of each channel, with `channel`, `start_s`, `stop_s`,
            `verdict` (one of `VERDICTS`), `causes` (a tuple from `CAUSES`), the estimated levels
            `snr_db`, `clipped_percent` and `lost_percent`, `advice`, and then an SNR for each
            cause, such as `mains_snr_db`. An SNR is NaN where its cause was not named. A suspect
            second also has the errors that its faults are estimated to cause,
            `rms_error_percent` and `mdf_error_percent`, and is `severe` if either reaches 10 %.
        mains: The mains frequency in Hz, as given or found. None if no hum shows it.
        fs: The recording's sampling rate in Hz.
        source: Where the recording came from.
        notes: Sentences about the recording as a whole.

    >>> import emglab
    >>> report = emglab.check(emglab.simulate("shi", seconds=3, seed=0))
    >>> report.segments["verdict"].tolist()
    ['clean', 'clean', 'clean']
    """

    segments: pd.DataFrame
    mains: int | None
    fs: float
    source: str = ""
    notes: tuple[str, ...] = ()
    _channels: tuple[tuple[str, Channel], ...] = ()

    @property
    def passed(self) -> bool:
        """Whether there is some EMG, and no second is suspect or unusable.

        A last part of a second does not count.
        """
        fine = _table.judged(self.segments)["verdict"].isin(["clean", "quiet"]).all()
        contents = [channel.content for _, channel in self._channels]
        return bool(fine) and ("emg" in contents or not contents)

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
        table = _table.judged(self.segments)
        runs: list[Event] = []
        for row in table[table["verdict"].isin(["suspect", "unusable"])].to_dict("records"):
            name = "+".join(row["causes"]) if row["verdict"] == "suspect" else "unusable"
            start_s, channel = row["start_s"], row["channel"]
            if runs and (runs[-1].name, runs[-1].stop_s, runs[-1].channel) == (
                name,
                start_s,
                channel,
            ):
                start_s = runs.pop().start_s
            runs.append(Event(name, start_s, row["stop_s"], channel))
        return tuple(runs)

    def by_channel(self) -> pd.DataFrame:
        """Say what each channel holds, and count its seconds.

        Returns:
            A row for each `channel`, with how many seconds have each verdict and each cause, and
            how many are `severe`. `content` is "emg", "no_activity", "envelope" or "flat", and is
            missing if the recording was too short or too slowly sampled to judge. `hum` says
            whether mains hum runs through the channel, and `heart_bpm` is the rate of a heartbeat
            that does, or NaN.

        >>> import emglab
        >>> report = emglab.check(emglab.simulate("shi", seconds=3, seed=0))
        >>> report.by_channel()[["content", "clean", "suspect"]]
          content  clean  suspect
        0     emg      3        0
        """
        table = _table.judged(self.segments)
        counts = {verdict: table["verdict"] == verdict for verdict in VERDICTS}
        counts |= {cause: [cause in named for named in table["causes"]] for cause in CAUSES}
        counts["severe"] = table.get("severe", False)
        summed = pd.DataFrame(counts).groupby(table["channel"], sort=False).sum().reset_index()
        found = dict(self._channels)
        return summed.join(pd.DataFrame([found.get(name, Channel()) for name in summed["channel"]]))

    def explain(self, channel: str, time_s: float) -> str:
        """Put one second into words.

        Args:
            channel: The channel's name.
            time_s: Any time within the second, in seconds.

        Returns:
            Its verdict, its causes and their levels, how much they matter, and advice.

        >>> import emglab
        >>> rec = emglab.simulate("shi", seconds=3, seed=0)
        >>> emglab.check(rec).explain(rec.channels[0], time_s=1.5)
        'Clean. No fault was found.'
        """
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
        verdict = f"{row.verdict.capitalize()}{': ' * bool(reasons)}{reasons}."
        return " ".join(filter(None, [verdict, _table.harm(row), row.advice]))

    def summary(self, most_channels: int = 8) -> str:
        """Sum the report up. Printing it does the same, for up to 16 channels.

        Args:
            most_channels: How many channels get a sentence. The worst are chosen.

        Returns:
            A sentence for each channel, a line that counts the verdicts, and the notes.

        >>> import emglab
        >>> rec = emglab.Recording(emglab.simulate("shi", seconds=3, seed=0).data, 5000, "biceps")
        >>> print(emglab.check(rec).summary())
        biceps holds EMG, and no second of it has a fault.
        1 channel, 3 s at 5000 Hz: 3 clean.
        """
        return _words.summary(self, most_channels)

    def to_csv(self) -> str:
        """Turn `segments` into CSV that is safe in a spreadsheet.

        Returns:
            The text, with causes joined by +.

        >>> import emglab
        >>> emglab.check(emglab.simulate("shi", seconds=1, seed=0)).to_csv()[:37]
        'channel,start_s,stop_s,verdict,causes'
        """
        return _export.as_csv({self.source: self}, name_files=False)

    def to_json(self) -> str:
        """Turn everything into JSON with a version.

        Returns:
            The text. A level that is NaN becomes null.

        >>> import emglab, json
        >>> report = emglab.check(emglab.simulate("shi", seconds=1, seed=0))
        >>> json.loads(report.to_json())["files"][0]["passed"]
        True
        """
        return _export.as_json({self.source: self})

    def to_html(self) -> str:
        """Make a page that needs no other file, script or network.

        Returns:
            The page's text.

        >>> import emglab
        >>> emglab.check(emglab.simulate("shi", seconds=1, seed=0)).to_html()[:15]
        '<!doctype html>'
        """
        return _page.as_html({self.source or "Recording": self})

    def save(self, path: PathLike) -> None:
        """Write the report to a file.

        Args:
            path: Where to write. Its ending chooses the format: .csv, .json or .html.

        >>> import emglab, tempfile
        >>> report = emglab.check(emglab.simulate("shi", seconds=1, seed=0))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     report.save(f"{folder}/report.html")
        """
        writers = {".csv": self.to_csv, ".json": self.to_json, ".html": self.to_html}
        text = writers[check_choice("the suffix of path", Path(path).suffix.lower(), writers)]()
        with atomic_path(path) as scratch:
            scratch.write_text(text, encoding="utf-8")

    def __repr__(self) -> str:
        return self.summary(_MOST_PRINTED)


def check(rec: Recording, mains: float | None = None, *, checker: Checker | None = None) -> Report:
    """Say what each channel holds, and give each second a verdict, its causes and advice.

    The gain need not be known. If the recording is in volts, a few microvolts are taken for rest.
    This is a teaching and research aid, not a medical device.

    Args:
        rec: Raw EMG. Below 500 Hz some checks are left out, and below 100 Hz all of them.
        mains: 50 or 60 Hz; found from the hum if not given.
        checker: Other limits, such as those of `Checker.fit` on your own clean recordings.

    Returns:
        The report. Print it, draw it with `emglab.plot`, or pass its `bad` to `rec.blank`.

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
    seconds = checker._measure(rec.data, rec.fs) if measurable else None
    report = _report(seconds, rec.channels, rec.fs, rec.unit == "V", samples, given, checker)
    return replace(report, source=rec.source)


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
    seconds: Seconds | None,
    names: tuple[str, ...],
    fs: float,
    in_volts: bool,
    samples: int,
    mains: int | None,
    checker: Checker,
) -> Report:
    """Judge the channels and then their seconds, and account for what could not be measured."""
    tables, notes, whole = [], [], 0
    named: tuple[tuple[str, Channel], ...] = ()
    if seconds is not None:
        channels, whole = judge_channels(seconds, fs, in_volts, mains), seconds.sd.shape[1]
        found = judge(seconds, channels.context, checker._limits())
        tables.append(_table.table_of(found, seconds, fs, names))
        named = tuple(zip(names, channels.each, strict=True))
        notes = _notes(named, [any(row) for row in found.gap.tolist()]) + _words.beyond_the_rate(fs)
        if mains and channels.sure_mains not in (mains, None):
            notes.append(
                f"mains was given as {mains} Hz, but the hum is at {channels.sure_mains} Hz."
            )
        # Name a frequency only on good evidence, or where some second is blamed on it.
        if (humming := found.causes["mains"]).any():
            mains = channels.context.mains or MAINS_HZ[seconds.line[humming].sum(axis=0).argmax()]
        mains = mains or channels.sure_mains
    if not whole or samples - whole * fs > 1:
        advice = _table.LOW_RATE if fs < LOWEST_FS else _table.TOO_SHORT
        start_s = np.arange(whole, max(np.ceil((samples - 1) / fs), whole + 1), dtype=float)
        stop_s = np.minimum(start_s + 1, samples / fs)
        tables.append(_table.unusable_rows(names, start_s, stop_s, advice))
        notes += [] if whole else [advice]
    segments = tables[0] if len(tables) == 1 else _table.by_channel(tables, names)
    return Report(segments=segments, mains=mains, fs=fs, notes=tuple(notes), _channels=named)


def _notes(channels: tuple[tuple[str, Channel], ...], gapped: list[bool]) -> list[str]:
    groups = {
        sentence: [name for name, channel in channels if channel.content == content]
        for content, sentence in _words.CONTENT_NOTES.items()
    }
    groups["Gaps of missing samples"] = [
        n for (n, _), gap in zip(channels, gapped, strict=True) if gap
    ]
    return [
        f"{sentence}: {', '.join(names[:_MOST_NAMED])}"
        f"{f' and {len(names) - _MOST_NAMED} more' * (len(names) > _MOST_NAMED)}."
        for sentence, names in groups.items()
        if names
    ]
