"""One look for every figure, and a line that can show a long signal quickly."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import plotting
from bokeh.events import RangesUpdate
from bokeh.models import ColumnDataSource, Range1d
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray


@dataclass(frozen=True)
class _Colours:
    """Okabe and Ito's colour-blind-safe palette. Clean and suspect never change colour."""

    signal: str = "#0072B2"
    clean: str = "#009E73"
    suspect: str = "#D55E00"
    accent: str = "#E69F00"
    purple: str = "#CC79A7"
    sky: str = "#56B4E9"
    muted: str = "#8B95A1"
    ink: str = "#1F2933"
    series: tuple[str, ...] = ("#0072B2", "#E69F00", "#CC79A7", "#56B4E9", "#1F2933", "#8B95A1")


COLOURS = _Colours()
DASHES = ("solid", "dashed", "dotted", "dashdot")
_FONT = "system-ui, sans-serif"
# The toolbar lies over the top of the plot, where it would swallow taps.
_ONLY_BUTTONS_TAKE_CLICKS = ":host { pointer-events: none } * { pointer-events: auto }"


def figure(title: str = "", x: str = "", y: str = "", *, height: int = 240, **options: Any) -> Any:
    """Return a Bokeh figure in the lab's style.

    It fills the width that it is given. Drag to zoom; the tools appear under the pointer.

    Args:
        title: A heading.
        x: The label of the horizontal axis, with its unit.
        y: The label of the vertical axis, with its unit.
        height: The height in pixels.
        **options: Anything else that `bokeh.plotting.figure` takes, such as `y_range`.

    Returns:
        The figure. Draw on it with `line` or `scatter`, and then pass it to `show`.

    >>> figure("A ramp", "Time (s)", "µV", y_range=(0, 100)).title.text
    'A ramp'
    """
    defaults = {"tools": "box_zoom,reset,save", "sizing_mode": "stretch_width"}
    plot = plotting.figure(
        title=title, x_axis_label=x, y_axis_label=y, height=height, **(defaults | options)
    )
    plot.update(toolbar_inner=True, outline_line_color=None, min_border_right=12)
    if "toolbar_location" not in options:
        plot.toolbar_location = "above"
    plot.toolbar.update(logo=None, autohide=True, stylesheets=[_ONLY_BUTTONS_TAKE_CLICKS])
    plot.title.update(text_font=_FONT, text_font_size="13px", text_color=COLOURS.ink)
    plot.grid.grid_line_color = "#EDF0F3"
    for axis in plot.axis:
        axis.update(
            axis_label_text_font=_FONT,
            axis_label_text_font_size="12px",
            axis_label_text_font_style="normal",
            axis_label_standoff=3,
            major_label_text_font=_FONT,
            axis_line_color="#B8C0C9",
            major_tick_line_color="#B8C0C9",
            major_tick_in=0,
            major_tick_out=4,
            minor_tick_line_color=None,
        )
    return plot


def empty_source(*columns: str, name: str | None = None) -> Any:
    """Return a data source with these columns, for a panel's `_draw` to fill."""
    return ColumnDataSource({column: [] for column in columns}, name=name)


def set_range(axis: Any, low: float, high: float) -> None:
    """Show this range, and make it the one that the reset tool returns to."""
    axis.update(start=low, end=high, reset_start=low, reset_end=high)


def set_range_if_new(axis: Any, low: float, high: float) -> None:
    """Like `set_range`, but the same range again leaves the viewer's zoom alone."""
    if (axis.reset_start, axis.reset_end) != (low, high):
        set_range(axis, low, high)


def tidy_legend(plot: Any, location: str | None = None) -> None:
    """Make a figure's legend small and light. Call it after adding the labelled glyphs."""
    for legend in plot.legend:
        legend.update(
            label_text_font=_FONT,
            label_text_font_size="11px",
            border_line_color=None,
            background_fill_alpha=0.8,
            padding=3,
            margin=4,
            spacing=6 if legend.orientation == "horizontal" else 0,
            glyph_height=14,
            label_height=14,
            location=location or legend.location,
        )


def extremes(samples: FloatArray, stretches: int) -> np.ndarray:
    """Return where the lowest and highest sample of each stretch lie, in order.

    A line through those looks the same as one through every sample, and keeps every spike.
    """
    width = -(-len(samples) // stretches)
    if width <= 2:
        return np.arange(len(samples))
    blocks = np.pad(samples, (0, -len(samples) % width), mode="edge").reshape(-1, width)
    found = np.sort([blocks.argmin(axis=1), blocks.argmax(axis=1)], axis=0)
    return np.minimum(found + width * np.arange(len(blocks)), len(samples) - 1).T.ravel()


class Trace:
    """A line for an evenly sampled signal. It sends a point a pixel, and more detail on zoom.

    It sets the figure's time axis. `style` goes to Bokeh's `line`; `name` names the data source.
    """

    def __init__(self, plot: Any, name: str | None = None, points: int = 1200, **style: Any):
        self.plot, self.points = plot, points
        self.source = ColumnDataSource({"x": [], "y": []}, name=name)
        self.line = plot.line("x", "y", source=self.source, **({"color": COLOURS.signal} | style))
        if not isinstance(plot.x_range, Range1d):
            plot.x_range = Range1d(0, 1)
        plot.on_event(RangesUpdate, self._zoom)
        self._samples, self._fs, self._span = np.empty(0), 1.0, (0.0, 0.0)
        self._window = self._span

    def set(self, samples: ArrayLike, fs: float, start: float = 0.0) -> None:
        """Show these samples, the first at x = `start`. A zoom stays if the span is the same."""
        self._samples, self._fs = np.asarray(samples, dtype=float), fs
        span = (start, start + len(self._samples) / fs)
        if span != self._span and len(self._samples):
            self._span = self._window = span
            low, high = span
            set_range(self.plot.x_range, low, high)
        self._send()

    def _zoom(self, event: Any) -> None:
        if (event.x0, event.x1) != self._window:
            self._window = (event.x0, event.x1)
            self._send()

    def _send(self) -> None:
        start, count = self._span[0], len(self._samples)
        edges = (np.sort(self._window) - start) * self._fs + (-1, 2)
        first, last = np.clip(edges, 0, count).astype(int)
        shown = first + extremes(self._samples[first:last], self.points // 2)
        if last - first < count:  # a rough outline of the rest, to see while zooming out
            rough = extremes(self._samples, self.points // 8)
            shown = np.concatenate([rough[rough < first], shown, rough[rough >= last]])
        self.source.data = {
            "x": start + shown / self._fs,
            "y": self._samples[shown].astype(np.float32),
        }
