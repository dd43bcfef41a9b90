"""An analysis's charts in Bokeh, for `emglab.plot` and for the dashboard."""

from __future__ import annotations

from typing import Any

import numpy as np
from bokeh.models import Range1d

from emglab.analysis import Analysis
from emglab.analysis._internal import (
    MOST_CHANNELS,
    Chart,
    keys,
    pair_charts,
    result_charts,
    signal_chart,
)
from emglab.ui._kit.plots import COLOURS, empty_source, figure, set_range_if_new
from emglab.ui._quick import show

_MOST_SIGNALS = 4  # more would push the results out of sight
_MOST_LABELS = 40


class ChartPlot:
    """A figure that can show any chart. `name` starts the names of its data sources."""

    def __init__(self, name: str, height: int) -> None:
        ranges = {"x_range": Range1d(0, 1), "y_range": Range1d(0, 1)}
        self.plot = plot = figure(height=height, name=f"{name}_plot", **ranges)
        self._on, self._bad = (empty_source("x0", "x1", name=f"{name}_{k}") for k in ("on", "bad"))
        self._band, self._labels = empty_source("x", "y1", "y2"), empty_source("x", "y", "text")
        self._curves = {
            kind: empty_source("x", "y", name=f"{name}_{kind}")
            for kind in ("line", "dashed", "dots")
        }
        for source, colour, alpha in (
            (self._on, COLOURS.clean, 0.16),
            (self._bad, COLOURS.suspect, 0.3),
        ):
            plot.vstrip(
                "x0", "x1", source=source, fill_color=colour, fill_alpha=alpha, line_color=None
            )
        plot.varea("x", "y1", "y2", source=self._band, color=COLOURS.muted, alpha=0.4)
        plot.line(
            source=self._curves["dashed"], color=COLOURS.accent, line_width=2, line_dash="dashed"
        )
        plot.line(source=self._curves["line"], color=COLOURS.signal, line_width=2)
        plot.scatter(source=self._curves["dots"], color=COLOURS.ink, size=5)
        plot.text(
            source=self._labels, text_font_size="11px", text_align="center", text_baseline="middle"
        )

    def show(self, chart: Chart) -> Any:
        """Draw the chart, and return the figure."""
        plot, (x_limits, (low, high)) = self.plot, chart.limits()
        plot.title.text = chart.title.replace("$", "＄")  # Bokeh would read it as mathematics
        plot.xaxis.axis_label, plot.yaxis.axis_label = chart.x_label, chart.y_label
        set_range_if_new(plot.x_range, *x_limits)
        set_range_if_new(plot.y_range, low, high)
        for kind, source in self._curves.items():
            source.data = dict(zip("xy", getattr(chart, kind), strict=True))
        self._band.data = dict(zip(("x", "y1", "y2"), chart.band, strict=True))
        for source, spans in (self._on, chart.contractions), (self._bad, chart.left_out):
            source.data = {"x0": [span[0] for span in spans], "x1": [span[1] for span in spans]}
        top, bottom = np.interp([0.95, 0.05], [0, 1], [low, high])
        every = 1 + len(chart.contractions) // _MOST_LABELS
        labels = [((a + b) / 2, top, text) for a, b, text in chart.contractions[::every]]
        labels += [(x, bottom, words) for x, words in chart.captions]
        self._labels.data = {
            column: [label[at] for label in labels] for at, column in enumerate(("x", "y", "text"))
        }
        return plot


def picture(analysis: Analysis, title: str = "") -> Any:
    """Draw the signals with their contractions, and below them the results."""
    channels = analysis.emg.channels
    wide = [signal_chart(analysis, name) for name in channels[:_MOST_SIGNALS]]
    wide += pair_charts(analysis)
    small = [chart for name in channels for chart in result_charts(analysis, name)]
    rows = [[ChartPlot("signal", 200).show(chart)] for chart in wide]
    plots = [ChartPlot("result", 200).show(chart) for chart in small[:MOST_CHANNELS]]
    each = 2 if len(plots) <= 8 else 3
    rows += [plots[at : at + each] for at in range(0, len(plots), each)]
    rows[0][0].title.text = ": ".join(filter(None, [title, rows[0][0].title.text]))
    some = "Only the first channels are drawn." * (len(channels) > _MOST_SIGNALS)
    return show(
        *rows, source=" ".join(filter(None, [keys(wide + small), some, analysis.emg.source]))
    )
