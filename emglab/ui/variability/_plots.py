"""The variability dashboard's figures: a family of curves with a tangent, and CoV by length."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, FixedTicker, Range1d

from emglab._core.validate import FloatArray
from emglab.ui._kit.plots import COLOURS, figure, set_range, tidy_legend
from emglab.ui.simulator._plots import line, put

# The tangent reaches this share of the axis to each side of its point.
_TANGENT_REACH = 0.2
_STILL = {"tools": "", "toolbar_location": None}


class Family:
    """Thin curves along one factor, the chosen curve in bold, and its tangent at a point."""

    def __init__(self, name: str, label: str, x: FloatArray, note: str, height: int) -> None:
        self.x = x
        span = x[-1] - x[0]
        # The room on the right is for each curve's label.
        x_range = Range1d(x[0] - 0.03 * span, x[-1] + 0.2 * span)
        self.plot = figure(
            note, label, "", height=height, x_range=x_range, y_range=Range1d(), **_STILL
        )
        self._others = line(self.plot, f"{name}_family", color=COLOURS.muted, line_width=1)
        self._labels = ColumnDataSource({"x": [], "y": [], "text": []})
        self.plot.text(
            "x",
            "y",
            "text",
            source=self._labels,
            x_offset=7,
            text_font_size="10px",
            text_baseline="middle",
            text_color=COLOURS.ink,
        )
        self._chosen = line(self.plot, f"{name}_curve", line_width=3)
        self._tangent = line(
            self.plot, f"{name}_tangent", color=COLOURS.suspect, line_dash="dashed"
        )
        self._point = _dot(self.plot, f"{name}_point")

    def show_family(self, curves: FloatArray, labels: Sequence[str], top: float, y: str) -> None:
        """Draw a row of `curves` for each label, under an axis called `y` that ends at `top`."""
        # One line with breaks in it is cheaper to send and to paint than one for each curve.
        broken = np.pad(curves, ((0, 0), (0, 1)), constant_values=np.nan)
        put(self._others, x=np.tile(np.append(self.x, np.nan), len(curves)), y=broken.ravel())
        shown = _far_enough_apart(curves[:, -1], 0.055 * top)
        self._labels.data = {
            "x": np.full(len(shown), self.x[-1]),
            "y": curves[shown, -1],
            "text": [labels[row] for row in shown],
        }
        set_range(self.plot.y_range, 0, top)
        self.plot.yaxis.axis_label = y

    def show_point(self, curve: FloatArray, x: float, y: float, slope: float) -> None:
        reach = _TANGENT_REACH * (self.x[-1] - self.x[0]) * np.array([-1, 1])
        ends = np.clip(x + reach, self.x[0], self.x[-1])
        put(self._chosen, x=self.x, y=curve)
        put(self._tangent, x=ends, y=y + slope * (ends - x))
        put(self._point, x=[x], y=[y])


class LengthPlot:
    """The CoV against the segment length, simulated and in theory."""

    def __init__(self, lengths_s: Sequence[float], height: int) -> None:
        self.lengths_s = np.array(lengths_s)
        self.plot = figure(
            "Scatter by chance alone",
            "Segment length (s)",
            "CoV (%)",
            height=height,
            x_axis_type="log",
            y_axis_type="log",
            x_range=Range1d(0.85 * lengths_s[0], 1.15 * lengths_s[-1]),
            y_range=Range1d(0.25, 40),
            **_STILL,
        )
        for axis, grid, ticks in (
            (self.plot.xaxis, self.plot.xgrid, (0.1, 0.3, 1, 3, 10, 30)),
            (self.plot.yaxis, self.plot.ygrid, (0.3, 1, 3, 10, 30)),
        ):
            axis.ticker = grid.ticker = FixedTicker(ticks=ticks)
            axis.major_label_overrides = {tick: f"{tick:g}" for tick in ticks}
        self._simulated = line(self.plot, "length_curve", line_width=3, legend_label="simulated")
        self._theory = line(
            self.plot, "length_theory", color=COLOURS.ink, line_dash="dotted", legend_label="theory"
        )
        self._point = _dot(self.plot, "length_point")
        tidy_legend(self.plot, "bottom_left")

    def show(self, simulated: FloatArray, theory: FloatArray | None, x: float, y: float) -> None:
        put(self._simulated, x=self.lengths_s, y=simulated)
        put(
            self._theory,
            x=[] if theory is None else self.lengths_s,
            y=[] if theory is None else theory,
        )
        self.plot.legend[0].items[1].visible = theory is not None
        put(self._point, x=[x], y=[y])


def _dot(plot: Any, name: str) -> Any:
    source = ColumnDataSource({"x": [], "y": []}, name=name)
    plot.scatter("x", "y", source=source, size=10, color=COLOURS.suspect, line_color="white")
    return source


def _far_enough_apart(heights: FloatArray, gap: float) -> list[int]:
    """Choose, from the top down, the labels that do not overlap."""
    chosen: list[int] = []
    for row in np.argsort(-heights).tolist():
        if not chosen or heights[chosen[-1]] - heights[row] >= gap:
            chosen.append(row)
    return chosen
