"""The PANDA panel's view of everybody: sensitivity against level, the ROC, and each subject."""

import functools
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import FixedTicker, Range1d

from emglab._core.validate import FloatArray
from emglab.studies.detection import LEVELS
from emglab.studies.detection._internal import ALL, CLEAN, Bench, Condition, Fold, roc_points
from emglab.ui._kit.html import caption, stats
from emglab.ui._kit.panel import Values
from emglab.ui._kit.plots import COLOURS, empty_source, figure, tidy_legend
from emglab.ui._kit.stage import Html
from emglab.ui.panda._setup import Setup, condition_of, in_words, rate_text

_RATE = ["percent", "low", "high"]


class _Outcome(NamedTuple):
    curve: Any  # the pooled rate at each level
    clean: Any  # a row for each subject, then one for all
    spoilt: Any
    roc: tuple[FloatArray, FloatArray]


class CurvesView:
    """Each subject left out in turn, with the published settings beside the chosen ones."""

    def __init__(self) -> None:
        percent: dict[str, Any] = {"height": 330, "y_range": (-3, 103)}
        self._levels = figure(
            "Sensitivity against level", "", "Found (%)", x_range=Range1d(0, 1), **percent
        )
        roc = figure(
            "ROC: the boundary moved through every value",
            "False alarms (%)",
            "Found (%)",
            x_range=(-1, 40),
            **percent,
        )
        self._people = figure(
            "Each subject",
            "Subject",
            "Flagged (%)",
            height=250,
            x_range=Range1d(0, 1),
            y_range=(-5, 125),
        )
        self._roc_range = roc.x_range
        self._sources: dict[str, Any] = {}

        band = self._source("curve", "x", *_RATE)
        self._levels.varea("x", "low", "high", source=band, color=COLOURS.signal, alpha=0.15)
        for plot, name in ((self._levels, "curve"), (roc, "roc")):
            published = {
                "color": COLOURS.ink,
                "line_dash": "dashed",
                "legend_label": "published settings",
            }
            plot.line(
                "x",
                "percent",
                source=self._source(f"published_{name}", "x", "percent"),
                **published,
            )
            chosen = {"color": COLOURS.signal, "line_width": 2.5, "legend_label": "your settings"}
            plot.line("x", "percent", source=self._source(name, "x", "percent"), **chosen)
            now = self._source(f"{name}_now", "x", "percent")
            plot.scatter(
                "x",
                "percent",
                source=now,
                size=11,
                fill_color=COLOURS.accent,
                line_color=COLOURS.ink,
                legend_label="where you are",
            )
            tidy_legend(plot, "bottom_right")
        for name, label, marker, colour in (
            ("clean", "clean (false alarms)", "circle", COLOURS.clean),
            ("spoilt", "contaminated (found)", "triangle", COLOURS.suspect),
        ):
            style = {"source": self._source(f"{name}_rates", "x", *_RATE), "color": colour}
            self._people.segment("x", "low", "x", "high", line_width=2, **style)
            self._people.scatter("x", "percent", marker=marker, size=9, legend_label=label, **style)
        self._people.legend.orientation = "horizontal"
        self._people.yaxis.ticker = FixedTicker(ticks=[0, 25, 50, 75, 100])
        self._people.xaxis.ticker = FixedTicker(ticks=[])
        tidy_legend(self._people, "top_right")
        self._stats, self._caption = Html(), Html()
        self.rows = [[self._stats], [self._levels, roc], [self._people], [self._caption]]
        self._folds = functools.lru_cache(4)(_folds)
        self._outcome = functools.lru_cache(8)(self._judge)

    def draw(self, bench: Bench, values: Values) -> None:
        setup, condition = Setup.of(values), condition_of(values)
        ours, published = (self._outcome(bench, each, condition) for each in (setup, Setup()))
        for prefix, outcome in (("", ours), ("published_", published)):
            self._fill(f"{prefix}curve", outcome.curve.level, outcome.curve)
            self._sources[f"{prefix}roc"].data = {"x": outcome.roc[0], "percent": outcome.roc[1]}
        self._fill("curve_now", [condition.level], ours.spoilt[-1:])
        self._fill("roc_now", ours.clean.percent[-1:], ours.spoilt[-1:])
        self._roc_range.end = 40 if ours.clean.percent.iloc[-1] < 35 else 103
        places = np.arange(len(ours.clean))
        self._fill("clean_rates", places - 0.1, ours.clean)
        self._fill("spoilt_rates", places + 0.1, ours.spoilt)

        self._people.x_range.update(start=-0.6, end=len(places) - 0.4)
        self._people.xaxis[0].ticker.ticks = places.tolist()
        self._people.xaxis.major_label_overrides = dict(enumerate(ours.clean.subject))
        # Worse is to the right for every contaminant.
        mild, severe = ours.curve.level.min() - 0.5, ours.curve.level.max() + 0.5
        if condition.contaminant == "sat":
            self._levels.xaxis.axis_label = "Samples clipped (%)"
        else:
            self._levels.xaxis.axis_label = "SNR (dB), worse to the right"
            mild, severe = severe, mild
        self._levels.x_range.update(start=mild, end=severe)
        before = [rates.percent.iloc[-1] for rates in (published.clean, published.spoilt)]
        self._stats.html = stats(
            {
                "False alarms, all subjects": rate_text(*ours.clean[_RATE].iloc[-1]),
                f"Found, {in_words(condition)}": rate_text(*ours.spoilt[_RATE].iloc[-1]),
                "With the published settings: false alarms, found": (
                    f"{before[0]:.1f} %, {before[1]:.1f} %"
                ),
            }
        )
        self._caption.html = caption(
            bench.cohort.label,
            "Each subject is judged by a detector that was fitted without them.",
            "" if setup.baseline == "recorded" else "The baseline is simulated.",
            "Bars, band and brackets are 95 % confidence intervals.",
        )

    def _source(self, name: str, *columns: str) -> Any:
        empty = empty_source(*columns, name=name)
        return self._sources.setdefault(name, empty)

    def _fill(self, name: str, x: Any, rates: Any) -> None:
        source = self._sources[name]
        columns = {column: rates[column].to_numpy() for column in source.data if column != "x"}
        source.data = {"x": np.array(x, dtype=float), **columns}

    def _judge(self, bench: Bench, setup: Setup, chosen: Condition) -> _Outcome:
        levels = sorted({*LEVELS[chosen.contaminant], chosen.level})
        conditions = [CLEAN, *(Condition(chosen.contaminant, level) for level in levels)]
        margins = bench.margins(self._folds(bench, setup), setup.features, conditions)
        rates = bench.rates(dict(zip(conditions, margins > 0, strict=True)))
        clean = rates.contaminant == CLEAN.contaminant
        return _Outcome(
            curve=rates[~clean & (rates.subject == ALL)],
            clean=rates[clean],
            spoilt=rates[rates.level == chosen.level],
            roc=roc_points(margins[0], margins[conditions.index(chosen)]),
        )


def _folds(bench: Bench, setup: Setup) -> list[Fold]:
    return bench.folds(setup.unfitted(), setup.features, setup.baseline, setup.size)
