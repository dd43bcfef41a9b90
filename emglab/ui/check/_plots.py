"""The figures of the check dashboard: the map, one channel beneath it, and one second."""

from typing import Any

import numpy as np
from bokeh.models import FixedTicker, PlainText, Range1d

from emglab._core.units import on_screen
from emglab._core.validate import FloatArray
from emglab.quality._internal import (
    HEIGHT_OF,
    LETTER_PIXELS,
    RANKED,
    SUSPECT,
    VerdictMap,
    letters,
    look,
    seconds_per_column,
    short_name,
)
from emglab.recording import Recording
from emglab.signal.spectra import welch
from emglab.ui._kit.plots import COLOURS, Trace, empty_source, extremes, figure, set_range

_LEFT, _MAP_PIXELS = 112, 640  # the margin for names, and the least width that a map gets
_BOTH_HEIGHTS = 365
_MOST_NAMES = 16
_SPAN_DB = 70
_MOST_TYPICAL, _MOST_DOTS = 20, 200
_BOX = ("left", "right", "top", "bottom")
# Bokeh repaints the overlay alone, without the map beneath it.
_CURSOR = {"level": "overlay", "line_color": COLOURS.signal}


class MapPlots:
    """Verdicts by channel and time, above the chosen channel's trace on the same time axis."""

    def __init__(self) -> None:
        shared = {"x_range": Range1d(0, 1), "tools": "", "min_border_left": _LEFT}
        self.map = figure(y_range=Range1d(1, 0), name="check_map", **shared)
        self.channel = figure("", "Time (s)", name="check_channel", **shared)
        self.map.grid.visible = self.map.xaxis.visible = False
        self.map.yaxis.update(ticker=FixedTicker(), axis_line_color=None)
        self.channel.yaxis.ticker.desired_num_ticks = 4
        self._blocks = {v: empty_source(*_BOX, "colour", name=f"check_{v}") for v in RANKED}
        for source in self._blocks.values():
            self.map.quad(*_BOX, source=source, color="colour", line_color=None)
        self._mended = empty_source(*_BOX, name="check_mended")
        self.map.quad(*_BOX, source=self._mended, fill_color=None, line_color=COLOURS.suspect)
        self._letters = empty_source("x", "y", "text", name="check_letters")
        font = {"text_font_size": "11px", "text_font_style": "bold", "text_color": "white"}
        self.map.text("x", "y", "text", source=self._letters, anchor="center", **font)
        self._cursor = empty_source(*_BOX, name="check_cursor")
        self.map.quad(*_BOX, source=self._cursor, fill_color=None, line_width=2.5, **_CURSOR)
        band = {"fill_color": COLOURS.signal, "fill_alpha": 0.15, "line_alpha": 0.5} | _CURSOR
        self.channel.vstrip("left", "right", source=self._cursor, **band)
        self._line = empty_source("x", "y", name="check_overview")
        self.channel.line("x", "y", source=self._line, color="#56616D")
        self.rows, self.seconds = range(0), range(0)
        self._names: tuple[str, ...] = ()

    @property
    def too_small_for_letters(self) -> bool:
        return len(self.rows) > _MOST_NAMES or _MAP_PIXELS / len(self.seconds) < LETTER_PIXELS

    def show_map(
        self, verdicts: VerdictMap, rows: range, seconds: range, before: VerdictMap | None = None
    ) -> None:
        """Draw a part of the map. Seconds that were suspect only `before` get a frame."""
        if (rows, seconds, verdicts.channels) != (self.rows, self.seconds, self._names):
            self.rows, self.seconds, self._names = rows, seconds, verdicts.channels
            self._lay_out()
        blocks = verdicts.blocks(rows, seconds)
        for rank, source in enumerate(self._blocks.values()):
            chosen = blocks["rank"] == rank
            looks = [look(rank, bits) for bits in blocks["bits"][chosen].tolist()]
            boxes = self._boxes(blocks, chosen, np.array([height for _, height in looks]))
            source.data = boxes | {"colour": [colour for colour, _ in looks]}
        self._write_letters(blocks)
        if before is not None:
            mended = (before.ranks == SUSPECT) & (verdicts.ranks < SUSPECT)
            marks = VerdictMap(self._names, mended.astype(np.int8), np.zeros_like(before.bits))
            blocks = marks.blocks(rows, seconds)
        framed = (blocks["rank"] == 1) & (before is not None)
        self._mended.data = self._boxes(blocks, framed, HEIGHT_OF["suspect"])

    def stand_alone(self, title: str) -> None:
        """Give the map the time axis, for a picture that has no channel beneath it."""
        self.map.title.text = title or self.map.title.text.partition(":")[0]
        self.map.xaxis.update(visible=True, axis_label="Time (s)")
        self.map.height += 45

    def show_channel(self, rec: Recording, channel: int, until_s: int) -> None:
        """Draw one channel over the seconds on the map, as far as it has been judged."""
        first, last = (round(s * rec.fs) for s in (self.seconds.start, until_s))
        samples = rec.data[channel, first : min(last, round(self.seconds.stop * rec.fs))]
        shown = extremes(samples, 1000)
        factor, unit = on_screen(rec.unit)
        self._line.data = {"x": (first + shown) / rec.fs, "y": _finite(samples[shown]) * factor}
        self.channel.yaxis.axis_label = _plain(unit)

    def show_cursor(self, channel: int, second: int) -> None:
        # The frame stands off a cell that is too small to hold it.
        wide, high = max(0.5, len(self.seconds) / 250), max(0.5, len(self.rows) / 60)
        box = (second + 0.5 - wide, second + 0.5 + wide, channel - high, channel + high)
        self._cursor.data = {side: [at] for side, at in zip(_BOX, box, strict=True)}

    def _lay_out(self) -> None:
        rows, seconds = self.rows, self.seconds
        self.map.height = int(np.clip(32 + 28 * len(rows), 80, 250))
        self.channel.height = min(_BOTH_HEIGHTS - self.map.height, 220)
        set_range(self.map.x_range, seconds.start, seconds.stop)
        set_range(self.map.y_range, rows.stop - 0.4, rows.start - 0.6)
        named = rows[:: -(-len(rows) // _MOST_NAMES)]
        self.map.yaxis.ticker.ticks = list(named)
        names = {row: short_name(self._names[row], 16) for row in named}
        self.map.yaxis.major_label_overrides = {row: _plain(name) for row, name in names.items()}
        # One margin for both, wide enough for any name, or their time axes would not line up.
        margin = max(_LEFT, 12 + 8 * max(map(len, names.values())))
        self.map.min_border_left = self.channel.min_border_left = margin
        step = seconds_per_column(rows, seconds)
        each = "Each second" if step == 1 else f"The worst of every {step} seconds"
        self.map.title.text = f"{each} of each channel: click one to look closer"

    def _boxes(self, blocks: dict[str, Any], chosen: Any, height: Any) -> dict[str, Any]:
        row, start_s, stop_s = (blocks[name][chosen] for name in ("row", "start_s", "stop_s"))
        gap_s = len(self.seconds) / 1000 if len(self.seconds) <= 130 else 0
        sides = (start_s + gap_s, stop_s - gap_s, row - height / 2, row + height / 2)
        return {side: at.astype(np.float32) for side, at in zip(_BOX, sides, strict=True)}

    def _write_letters(self, blocks: dict[str, Any]) -> None:
        pixels = (blocks["stop_s"] - blocks["start_s"]) * _MAP_PIXELS / len(self.seconds)
        fits = (blocks["rank"] >= SUSPECT) & (pixels >= LETTER_PIXELS)
        fits &= len(self.rows) <= _MOST_NAMES
        self._letters.data = {
            "x": (blocks["start_s"] + blocks["stop_s"])[fits] / 2,
            "y": blocks["row"][fits].astype(float),
            "text": list(map(letters, blocks["rank"][fits], blocks["bits"][fits], pixels[fits])),
        }


class SecondPlots:
    """One second's trace and spectrum, with a second curve to hold them against."""

    def __init__(self) -> None:
        self.trace = figure("", "Time (s)", height=180, min_border_left=_LEFT)
        ranges = {"x_range": Range1d(0, 1), "y_range": Range1d(0, 1)}
        self.spectrum = figure("", "Frequency (Hz)", "Power (dB)", height=180, **ranges)
        self._before = Trace(self.trace, "check_before", color=COLOURS.muted, alpha=0.7)
        self._trace = Trace(self.trace, "check_trace")
        self._clipped = empty_source("x", "y", name="check_clipped")
        self.trace.scatter("x", "y", source=self._clipped, size=6, color=COLOURS.suspect)
        self._other = empty_source("x", "y", name="check_other_spectrum")
        self._own = empty_source("x", "y", name="check_spectrum")
        self.spectrum.line(
            "x", "y", source=self._other, color=COLOURS.muted, line_width=3, alpha=0.6
        )
        self.spectrum.line("x", "y", source=self._own, color=COLOURS.signal)

    def show(
        self,
        rec: Recording,
        channel: int,
        second: int,
        before: Recording | None,
        clean: Any,
        top_hz: float,
    ) -> None:
        """Draw a second beside itself `before` filtering, or else beside the `clean` seconds."""
        x = _second(rec, channel, second)
        if before is None:
            picked = clean[:: max(1, len(clean) // _MOST_TYPICAL)]
            others = [_second(rec, channel, each) for each in picked]
            self._before.set([], rec.fs, second)
            self.trace.title.text = "The chosen second"
            beside = " (grey: when clean)" if others else ""
        else:
            others = [_second(before, channel, second)]
            # A high-pass removes the offset, which would put the two traces far apart.
            self._before.set(_centred(others[0]), rec.fs, second)
            x = _centred(x)
            self.trace.title.text = "After clean-up (grey: before), without offset"
            beside = " (grey: before)"
        self._trace.set(x, rec.fs, second)
        self._clipped.data = {"x": [], "y": []}
        self.trace.yaxis.axis_label = _plain(on_screen(rec.unit)[1])
        self.spectrum.title.text = f"Spectrum{beside}"
        top_hz = min(rec.fs / 2, top_hz)
        self._own.data = _spectrum([x], rec.fs, top_hz)
        self._other.data = _spectrum(others, rec.fs, top_hz)
        levels_db = np.concatenate([self._own.data["y"], self._other.data["y"]])
        top_db = 10 * np.ceil(np.nanmax(levels_db) / 10) if np.isfinite(levels_db).any() else 0
        set_range(self.spectrum.y_range, top_db - _SPAN_DB, top_db + 2)
        set_range(self.spectrum.x_range, -0.01 * top_hz, top_hz)

    def mark_clipping(self, rec: Recording, channel: int, second: int) -> None:
        """Dot the samples that pile up at an extreme, since a few are easily overlooked."""
        x = _second(rec, channel, second)
        piles = [np.flatnonzero(x == extreme) for extreme in (x.min(), x.max())]
        if piles := [pile[:: -(-len(pile) // _MOST_DOTS)] for pile in piles if len(pile) > 1]:
            at = np.concatenate(piles)
            self._clipped.data = {"x": second + at / rec.fs, "y": x[at]}
            self.trace.title.text = "The chosen second (dots: clipped samples)"


def _plain(text: str) -> Any:
    """Bokeh would take a name between dollar signs for LaTeX."""
    return PlainText(text=text) if "$" in text or "\\" in text else text


def _finite(samples: FloatArray) -> FloatArray:
    return np.where(np.isfinite(samples), samples, np.nan)


def _second(rec: Recording, channel: int, second: int) -> FloatArray:
    first = round(second * rec.fs)
    return _finite(rec.data[channel, first : first + round(rec.fs)]) * on_screen(rec.unit)[0]


def _centred(x: FloatArray) -> FloatArray:
    return x - np.nanmean(x) if np.isfinite(x).any() else x


def _spectrum(seconds: list[FloatArray], fs: float, top_hz: float) -> dict[str, Any]:
    """Return the mean spectrum in dB, or no points if there is too little to measure."""
    if not seconds or len(seconds[0]) < max(8, fs / 2 + 1):
        return {"x": [], "y": []}
    hertz, power = welch(np.array(seconds), fs, window_s=0.5, overlap=0.75)
    mean = np.atleast_2d(power).mean(axis=0)[hertz <= top_hz]
    return {"x": hertz[: len(mean)], "y": 10 * np.log10(np.where(mean > 0, mean, np.nan))}
