"""The PANDA panel's view of one subject: every segment's score, the bins, and one segment."""

import functools
from typing import Any

import numpy as np
from bokeh.models import FixedTicker, Label, PrintfTickFormatter, Range1d, Span

from emglab._core.units import on_screen
from emglab._core.validate import FloatArray
from emglab.datasets import SETS
from emglab.signal.spectra import periodogram
from emglab.studies.detection._internal import CLEAN, Bench, Condition, wilson
from emglab.ui._kit.html import caption, paragraph, stats
from emglab.ui._kit.panel import Values
from emglab.ui._kit.plots import COLOURS, Trace, empty_source, figure, set_range_if_new
from emglab.ui._kit.stage import Html, Rows
from emglab.ui._kit.web import is_static
from emglab.ui.panda._setup import Setup, condition_of, in_words, rate_text

_STRIPS = ("baseline", "clean", "contaminated")
_STRIP_WIDTH = 0.84
_SCORE_NAMES = {"panda": "Noise factor", "svm": "SVM distance", "errors": "Error distance"}
# The power of the signal's unit that a feature carries, for showing volts as µV.
_POWER_OF_UNIT = {"mav": 1, "wl": 1, "psd_1": 2, "psd_2": 2}
_DARKEST_DEVIATION = 8.0


def _send(source: Any, **columns: Any) -> None:
    """Send columns only if they differ, since every figure that changes is repainted."""
    new = {name: np.asarray(values, dtype=np.float32) for name, values in columns.items()}
    if not all(np.array_equal(source.data[name], values) for name, values in new.items()):
        source.data = new


def _places(strip: int, count: int) -> FloatArray:
    return strip + _STRIP_WIDTH * ((np.arange(count) + 0.5) / count - 0.5)


class ScorePlot:
    """The scores of the baseline and of one subject, clean and contaminated, in three strips."""

    def __init__(self) -> None:
        self.plot = plot = figure(
            "Each point is one second: tap one",
            height=310,
            y_axis_type="log",
            x_range=Range1d(-0.5, 2.5),
            y_range=Range1d(10, 1000),
            name="scores",
            tools="",
            toolbar_location=None,  # it would lie over the highest points, and take their taps
        )
        plot.xaxis.ticker = FixedTicker(ticks=[0, 1, 2])
        plot.xaxis.major_label_overrides = {0: "Baseline", 1: "Clean", 2: "Contaminated"}
        plot.xaxis.major_label_text_font_size = "12px"
        plot.xgrid.visible = False
        plot.yaxis.ticker = plot.ygrid.ticker = FixedTicker(ticks=[])
        plot.yaxis.formatter = PrintfTickFormatter(format="%g")
        self._sources = [empty_source("x", "y", name=name) for name in _STRIPS]
        looks = [("square", 3, COLOURS.muted), ("circle", 6, COLOURS.clean)]
        looks += [("triangle", 7, COLOURS.suspect)]
        for source, (marker, size, colour) in zip(self._sources, looks, strict=True):
            plot.scatter(
                source=source,
                x="x",
                y="y",
                marker=marker,
                size=size,
                fill_color=colour,
                line_color=None,
            )
        self._chosen = empty_source("x", "y", name="chosen")
        plot.scatter(
            "x",
            "y",
            source=self._chosen,
            size=15,
            fill_color=None,
            line_color=COLOURS.ink,
            line_width=2,
        )
        self._line = Span(location=100, dimension="width", line_dash="dashed", line_width=2)
        self._label = Label(x=-0.47, y=100, y_offset=3, text="suspect above", text_font_size="11px")
        self._label.update(background_fill_color="white", background_fill_alpha=0.8)
        plot.add_layout(self._line)
        plot.add_layout(self._label)

    def draw(
        self, scores: list[FloatArray], boundary: float, name: str, chosen: tuple[int, int]
    ) -> None:
        # The range moves in half decades, so that it mostly stands still while the points move.
        lowest = max(min(each.min() for each in scores), boundary / 100, 1e-9)
        highest = max(5 * boundary, 10 * lowest, *(each.max() for each in scores))
        low, high = np.floor(2 * np.log10(lowest)) / 2, np.ceil(2 * np.log10(highest) + 0.1) / 2
        set_range_if_new(self.plot.y_range, 10**low, 10**high)
        decades, steps = range(int(low) - 1, int(high) + 1), (1, 2, 5) if high - low < 4 else (1,)
        self.plot.yaxis[0].ticker.ticks = [float(f"{n}e{d}") for d in decades for n in steps]
        self.plot.yaxis.axis_label = name
        self._line.location = self._label.y = boundary
        for strip, (source, values) in enumerate(zip(self._sources, scores, strict=True)):
            _send(source, x=_places(strip, len(values)), y=np.maximum(values, lowest))
        points = self._sources[chosen[0]].data
        _send(self._chosen, x=[points["x"][chosen[1]]], y=[points["y"][chosen[1]]])

    def nearest(self, x: float, y: float) -> tuple[str, int]:
        """Return the strip and the position of the point that lies nearest on the screen."""
        strip = int(np.clip(round(x), 0, 2))
        points, axis = self._sources[strip].data, self.plot.y_range
        up = np.log(points["y"] / max(y, 1e-12)) / np.log(axis.end / axis.start)
        return _STRIPS[strip], int(np.hypot((points["x"] - x) * 0.65, up).argmin())


class BinPlot:
    """Two features of the baseline, with the bins of one and the other's mean ± SD in each."""

    def __init__(self) -> None:
        self.plot = plot = figure(height=310, x_range=Range1d(0, 1), y_range=Range1d(0, 1))
        plot.grid.visible = False
        plot.xaxis.ticker.desired_num_ticks = 4
        self._points, self._chosen = (
            empty_source("x", "y", name="pairs"),
            empty_source("x", "y", name="chosen_pair"),
        )
        self._edges = empty_source("x", name="edges")
        self._boxes = empty_source("left", "right", "low", "mean", "high", name="bins")
        plot.scatter(
            "x",
            "y",
            source=self._points,
            marker="square",
            size=3,
            fill_color=COLOURS.muted,
            line_color=None,
        )
        plot.vspan("x", source=self._edges, line_color=COLOURS.muted, line_dash="dotted")
        blue = {"source": self._boxes, "color": COLOURS.signal}
        plot.quad("left", "right", "high", "low", fill_alpha=0.15, line_alpha=0.6, **blue)
        plot.segment("left", "mean", "right", "mean", line_width=2, **blue)
        plot.scatter(
            "x",
            "y",
            source=self._chosen,
            size=12,
            fill_color=COLOURS.accent,
            line_color=COLOURS.ink,
            line_width=2,
        )

    def draw(
        self, panda: Any, baseline: FloatArray, point: FloatArray, values: Values, unit: str
    ) -> None:
        names = values["features"]
        k, m = names.index(values["binned"]), names.index(values["measured"])
        (across, x_label), (up, y_label) = _scale_of(names[k], unit), _scale_of(names[m], unit)
        self.plot.xaxis.axis_label, self.plot.yaxis.axis_label = x_label, y_label
        _send(self._points, x=across * baseline[:, k], y=up * baseline[:, m])
        _send(self._chosen, x=[across * point[k]], y=[up * point[m]])
        set_range_if_new(self.plot.x_range, *_room_for(across * baseline[:, k], across * point[k]))
        set_range_if_new(self.plot.y_range, *_room_for(up * baseline[:, m], up * point[m]))
        if panda is None:
            self.plot.title.text = "An SVM has no bins"
            _send(self._edges, x=[])
            _send(self._boxes, **dict.fromkeys(self._boxes.data, ()))
            return
        edges, first = across * panda.edges_[k], np.unique(panda.groups_[k], return_index=True)[1]
        mean, sd = up * panda.means_[k, first, m], up * panda.sds_[k, first, m]
        right = np.r_[edges[first[1:]], edges[-1]]
        _send(self._edges, x=edges)
        _send(self._boxes, left=edges[first], right=right, low=mean - sd, mean=mean, high=mean + sd)
        self.plot.title.text = "The bins: mean ± SD"


def _scale_of(feature: str, unit: str) -> tuple[float, str]:
    factor, shown = on_screen(unit)
    power = _POWER_OF_UNIT.get(feature, 0)
    return factor**power, feature.upper() + ("", f" ({shown})", f" ({shown}²/Hz)")[power]


def _room_for(values: FloatArray, point: float) -> tuple[float, float]:
    """Return a range for the values, doubled as often as it takes to hold the point too."""
    low, high = float(values.min()), float(values.max())
    size = high - low or abs(high) or 1.0
    while not low <= point <= high:
        width = max(high - low, size)
        low, high = (low - width, high) if point < low else (low, high + width)
    margin = 0.05 * max(high - low, size)
    return low - margin, high + margin


def _short(value: float) -> str:
    return f"{value:.1f}" if value < 9.95 else f"{value:.0f}" if value < 999 else "999+"


def _matrix_html(deviations: FloatArray, names: tuple[str, ...]) -> str:
    def cell(value: float) -> str:
        opacity = int(190 * min(value / _DARKEST_DEVIATION, 1))
        return f'<td style="background:{COLOURS.accent}{opacity:02x}">{_short(value)}</td>'

    rows = [
        f"<tr><th>{name.upper()}</th>"
        + "".join("<td></td>" if k == m else cell(value) for k, value in enumerate(deviations[m]))
        + f"<th>{_short(deviations[m].sum())}</th></tr>"
        for m, name in enumerate(names)
    ]
    upright = "writing-mode:vertical-rl;rotate:180deg;line-height:1"
    head = "".join(f'<th><span style="{upright}">{name.upper()}</span></th>' for name in names)
    size_px, line_px = 10.5 if len(names) < 11 else 8.5, min(190 // len(names), 28)
    return (
        "<p><b>Deviations (SDs): row feature, column's bin</b></p>"
        '<table style="width:100%;border-collapse:collapse;text-align:center;white-space:nowrap;'
        f'font-size:{size_px}px;line-height:{line_px}px">'
        f'<tr style="vertical-align:bottom"><th></th>{head}<th>Error</th></tr>'
        f"{''.join(rows)}</table>"
    )


class SegmentsView:
    """One subject, judged by a detector that was fitted without them."""

    def __init__(self) -> None:
        self.scores, self._bins = ScorePlot(), BinPlot()
        # No save tool: some recordings may not be passed on.
        tools: dict[str, Any] = {"height": 280, "tools": "box_zoom,reset"}
        self._signal = figure("", "Time (s)", y_range=Range1d(-1, 1), **tools)
        self._spectrum = figure(
            "Its spectrum", "Frequency (Hz)", "dB below the peak", y_range=Range1d(-60, 3), **tools
        )
        for plot in (self._signal, self._spectrum):
            plot.xaxis.ticker.desired_num_ticks = 4
        self._trace = Trace(self._signal, "trace", points=500)
        self._power = Trace(self._spectrum, "spectrum", points=500)
        self._stats, self._matrix, self._caption = Html(), Html(), Html()
        self._shown: tuple = ()
        self._withheld = False
        self._fit = functools.lru_cache(8)(_fit)
        self._tests = functools.lru_cache(8)(_tests)

    def rows(self, narrow: bool) -> Rows:
        """Return the layout. A lesson is too narrow for three figures side by side."""
        top: Rows = [[self._stats], [(self.scores.plot, 3), (self._bins.plot, 2)]]
        self._signal.height = self._spectrum.height = 190 if narrow else 280
        if self._withheld:
            note = paragraph("These recordings may not be passed on, so this copy shows no trace.")
            return [*top, [Html(note), self._matrix], [self._caption]]
        if narrow:
            return [*top, [self._signal, self._spectrum], [self._matrix], [self._caption]]
        return [*top, [(self._signal, 3), (self._spectrum, 3), (self._matrix, 4)], [self._caption]]

    def simple_rows(self) -> Rows:
        """Return the scores and the ringed segment alone."""
        segment = [] if self._withheld else [[self._signal, self._spectrum]]
        return [[self._stats], [self.scores.plot], *segment, [self._caption]]

    def draw(self, bench: Bench, values: Values) -> None:
        setup, subject, condition = Setup.of(values), values["subject"], condition_of(values)
        detector, baseline, baseline_scores = self._fit(bench, setup, subject)
        tests = [self._tests(bench, setup.features, subject, each) for each in (CLEAN, condition)]
        clean, spoilt = np.split(-detector.score_samples(np.vstack([t[1] for t in tests])), 2)
        strip, row = _STRIPS.index(values["version"]), values["segment"] - 1
        scores, name = [baseline_scores, clean, spoilt], _SCORE_NAMES[setup.detector]
        self.scores.draw(scores, detector.boundary_, name, (strip, row))

        segment, features = (part[row] for part in tests[strip - 1])
        panda = None if setup.detector == "svm" else getattr(detector, "panda_", detector)
        self._bins.draw(panda, baseline, features, values, bench.cohort.unit)
        if panda is None:
            self._matrix.html = paragraph(
                "An SVM gives one distance. It cannot say which features are at fault."
            )
        else:
            self._matrix.html = _matrix_html(panda.deviations(features[None])[0], setup.features)
        shown = (bench, subject, row, CLEAN if strip == 1 else condition)
        self._withheld = _must_withhold(bench.cohort.name)
        if shown != self._shown and not self._withheld:
            self._shown = shown
            self._draw_segment(bench, segment, tests[0][0][row])
            self._signal.title.text = f"Segment {row + 1}, {values['version']}"

        self.false_alarm_percent = 100 * np.mean(clean > detector.boundary_)
        self.found_percent = 100 * np.mean(spoilt > detector.boundary_)
        score = scores[strip][row]
        verdict = "suspect" if score > detector.boundary_ else "passes"
        self._stats.html = stats(
            {
                "False alarms": _rate(clean > detector.boundary_),
                f"Found, {in_words(condition)}": _rate(spoilt > detector.boundary_),
                f"Boundary, N = {len(baseline)}": f"{detector.boundary_:.3g}",
                "The ringed segment": f"{score:.4g}, {verdict}",
            }
        )
        self._caption.html = caption(
            bench.cohort.label,
            f"Subject {subject}'s {len(clean)} seconds are tested, and none is in the baseline.",
            "" if setup.baseline == "recorded" else "The baseline is simulated.",
            "" if panda is None else "Sparse bins are merged.",
            "Brackets hold 95 % confidence intervals.",
        )

    def _draw_segment(self, bench: Bench, segment: FloatArray, clean: FloatArray) -> None:
        fs, (factor, unit) = bench.cohort.fs, on_screen(bench.cohort.unit)
        self._signal.yaxis.axis_label = unit
        self._trace.set(factor * (segment - clean.mean()), fs)
        reach = factor * np.abs(clean - clean.mean()).max()
        set_range_if_new(self._signal.y_range, -1.8 * reach, 1.8 * reach)
        freqs_hz, power = periodogram(segment, fs)
        power = power[(freqs_hz > 0) & (freqs_hz <= 250)]
        decibels = 10 * np.log10(np.maximum(power / power.max(), 1e-6))
        self._power.set(decibels, 1 / freqs_hz[1], start=freqs_hz[1])


def _must_withhold(cohort: str) -> bool:
    """Tell whether this is an exported page of data that have no open licence."""
    return is_static() and cohort in SETS and not SETS[cohort].openly_licensed


def _fit(bench: Bench, setup: Setup, subject: Any) -> tuple[Any, FloatArray, FloatArray]:
    baseline = bench.baseline(setup.baseline, subject, setup.features, setup.size)
    detector = setup.unfitted().fit(baseline)
    return detector, baseline, -detector.score_samples(baseline)


def _tests(
    bench: Bench, names: tuple[str, ...], subject: Any, condition: Condition
) -> tuple[FloatArray, FloatArray]:
    segments = bench.segments(subject, condition)
    return segments, bench.table(segments, names)


def _rate(flagged: np.ndarray) -> str:
    low, high = wilson(flagged.mean(), len(flagged))
    return rate_text(100 * flagged.mean(), 100 * float(low), 100 * float(high))
