"""What the check dashboard can show: a whole report, its clean-up, or a replay as it grows."""

import functools
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from emglab.quality._internal import WAITING, VerdictMap, encoded, sentences
from emglab.quality.report import Report, check
from emglab.quality.stream import Stream
from emglab.recording import Recording


class Checked:
    """A recording with its report. `steps` says how each channel was filtered, if it was."""

    def __init__(
        self, rec: Recording, report: Report, steps: dict[str, tuple[str, ...]] | None = None
    ) -> None:
        self.rec, self.report, self.steps = rec, report, steps or {}
        self.map = VerdictMap.of(report)
        self.sentences = sentences(report)

    @property
    def outcome(self) -> str:
        if self.report.passed:
            return "with no faults"
        return "with faults" if self.report.bad else "with no muscle activity"

    @classmethod
    def of(cls, rec: Recording, mains: int | None) -> "Checked":
        return cls(rec, check(rec, mains))

    @functools.cached_property
    def cleaned(self) -> "Checked":
        from emglab.quality.cleanup import clean_up  # its filters take a second to import

        result = clean_up(self.rec, self.report)
        return Checked(result.recording, result.report, result.steps)

    def row(self, channel: int, second: int) -> Any:
        table = self.report.segments
        return table.iloc[channel * (len(table) // len(self.rec.channels)) + second]

    def to_save(self) -> Report:
        """Return the report with all that a reader who never saw this page needs to know."""
        channels_of: dict[tuple[str, ...], list[str]] = {}
        for name, steps in self.steps.items():
            channels_of.setdefault(steps, []).append(name)
        filters = [
            f"Checked after clean-up of {', '.join(names)}: {', '.join(steps)}."
            for steps, names in channels_of.items()
            if steps
        ]
        return replace(self.report, notes=(*filters, *self.report.notes, *self.rec.notes))


class Replay:
    """Feeds a recording to a `Stream` by the clock. `map` fills as the verdicts come."""

    def __init__(self, checked: Checked, mains: int | None, speed: float) -> None:
        self.rec, self.speed = checked.rec, speed
        self._stream = Stream(self.rec.fs, self.rec.channels, mains=mains, unit=self.rec.unit)
        shape = checked.map.ranks.shape
        blank = np.full(shape, WAITING, np.int8), np.zeros(shape, np.int16)
        self.map = VerdictMap(self.rec.channels, *blank)
        self._rows: list[pd.DataFrame] = []
        self.stopped = threading.Event()

    @property
    def seconds_done(self) -> int:
        return len(self._rows)

    def row(self, channel: int, second: int) -> Any:
        return self._rows[second].iloc[channel]

    def step(self) -> None:
        """Judge one more second."""
        fs, second = self.rec.fs, self.seconds_done
        # At a rate that is not a whole number, neighbouring seconds can share a sample.
        first = round((second - 1) * fs) + round(fs) if second else 0
        rows = self._stream.feed(self.rec.data[:, first : round(second * fs) + round(fs)])
        self.map.ranks[:, second], self.map.bits[:, second] = encoded(rows)
        self._rows.append(rows)

    def play(self, tick: Callable[["Replay"], object]) -> None:
        """Call `tick` as each second falls due, on a thread, so that the controls still answer."""

        def run() -> None:
            due_s = time.monotonic()
            for _ in range(self.map.seconds):
                # By the clock, so that drawing adds no drift; but a slow machine gets a breather.
                due_s = max(due_s + 1 / self.speed, time.monotonic() + 0.02)
                if self.stopped.wait(due_s - time.monotonic()):
                    return
                tick(self)

        threading.Thread(target=run, daemon=True).start()
