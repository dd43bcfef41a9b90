"""The slower readings of a take: its last second's size and spectrum, and the live check."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np

from emglab._core.units import on_screen
from emglab.errors import InputError
from emglab.live._internal import Take
from emglab.quality._internal import COLOUR_OF
from emglab.quality.stream import Stream
from emglab.signal.spectra import welch
from emglab.ui._kit.plots import COLOURS, empty_source, figure, set_range_if_new

_WORST_FIRST = ("unusable", "suspect", "clean", "quiet")
_HIGHEST_HZ = 500
_DECADES = 6  # of power in sight


class Monitor:
    """Follows a take from the sample `first` on.

    Attributes:
        verdict: The worst channel's verdict on the last whole second, or "" before there is one.
        rms: The strongest channel's RMS over the last second, in the unit on screen.
    """

    def __init__(self, take: Take, first: int = 0) -> None:
        self.take, self.verdict, self.rms = take, "", 0.0
        self._first_s = int(first / take.fs)
        self._fed = round(self._first_s * take.fs)
        self._last_second = np.empty((len(take.channels), 0))
        self._finding = "The live check needs a whole second."
        self._stream: Stream | None = None
        try:
            self._stream = Stream(take.fs, take.channels)
        except InputError as error:
            self._finding = f"There is no live check: {error}"

    @property
    def seconds(self) -> float:
        """How far it has followed."""
        return self._fed / self.take.fs

    def update(self) -> list[tuple[int, str, str]]:
        """Take in the new samples. Return each newly judged second, with words and a colour."""
        take, judged = self.take, []
        rows = take.rows(self._fed)
        self._fed += len(rows)
        if self._stream and len(rows):
            for start_s, table in self._stream.feed(rows.T).groupby("start_s"):
                worst = min(table.to_dict("records"), key=_rank)
                self.verdict, words = worst["verdict"], ", ".join(worst["causes"])
                where = f" in {worst['channel']}" * (len(table) > 1 and bool(words))
                self._finding = f"Live check: {self.verdict}{where}. {worst['advice']}"
                second = self._first_s + round(start_s)
                judged.append((second, words or self.verdict, COLOUR_OF[self.verdict]))
        recent = take.rows(self._fed - round(take.fs), self._fed).astype(float)
        self._last_second = recent.T * on_screen(take.unit)[0]
        whole = self._last_second[:, np.isfinite(recent).all(axis=1)]
        self.rms = float(whole.std(axis=1).max()) if whole.size else 0.0
        return judged

    def spectra(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Return the frequencies and each channel's power in the last second, if it has any."""
        if self._last_second.shape[1] < max(32, self.take.fs / 4):
            return None
        hertz, power = welch(self._last_second, self.take.fs, window_s=0.25, axis=1)
        shown = (hertz > 0) & (hertz <= _HIGHEST_HZ)
        return hertz[shown], np.where(power > 0, power, np.nan)[:, shown]

    def html(self, warning: str) -> str:
        """Return the readings in words."""
        take, unit = self.take, on_screen(self.take.unit)[1]
        count = len(take.channels)
        size = f"{self.rms:.0f}" if self.rms >= 10 else f"{self.rms:.2g}"
        facts = f"{count} channel{'s' * (count > 1)} at {take.fs:g} Hz. Samples lost: {take.lost}."
        return (
            f'<p style="font-size:17px">RMS of the last second: <b>{size} {escape(unit)}</b></p>'
            '<p class="emg-finding" style="padding:5px 12px;background:var(--emg-wash);'
            f'border-left:5px solid {COLOUR_OF.get(self.verdict, COLOURS.muted)}">'
            f"{escape(self._finding)}</p><p>{facts}</p>"
            + f'<p class="emg-error">{escape(warning)}</p>'
            * bool(warning)
        )


class Spectrum:
    """The plot of a monitor's spectra. Its axis only grows, so that a change is seen."""

    def __init__(self) -> None:
        ranges: dict[str, Any] = {"x_range": (0, _HIGHEST_HZ), "y_range": (1e-3, 1e3)}
        self.plot = figure(
            "Spectrum of the last second", "Frequency (Hz)", height=190, y_axis_type="log", **ranges
        )
        self._source = empty_source("x", "y", "colour", name="spectrum")
        self.plot.multi_line("x", "y", color="colour", line_width=1.5, source=self._source)
        self._of: Take | None = None
        self._top = -np.inf
        self._shown: object = None

    def show(self, monitor: Monitor) -> None:
        # Once a second is enough: the trace has to wait while this plot is painted.
        if (now := (monitor, int(monitor.seconds))) == self._shown:
            return
        self._shown = now
        if (spectra := monitor.spectra()) is None or not np.isfinite(spectra[1]).any():
            self._source.data = {"x": [], "y": [], "colour": []}
            return
        hertz, power = spectra
        if monitor.take is not self._of:
            self._of, self._top = monitor.take, 3 if monitor.take.unit == "V" else -np.inf
            self.plot.yaxis.axis_label = f"{on_screen(monitor.take.unit)[1]}²/Hz"
        self._top = max(self._top, np.ceil(np.log10(np.nanmax(power))))
        set_range_if_new(self.plot.y_range, 10.0 ** (self._top - _DECADES), 10.0**self._top)
        colours = [COLOURS.series[row % len(COLOURS.series)] for row in range(len(power))]
        self._source.data = {"x": [hertz] * len(power), "y": list(power), "colour": colours}


def _rank(row: dict[str, Any]) -> int:
    return _WORST_FIRST.index(row["verdict"])
