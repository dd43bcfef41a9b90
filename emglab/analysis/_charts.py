"""What each picture of an analysis shows. The report draws them as SVG, and a page with Bokeh."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from emglab._core.units import on_screen
from emglab._core.validate import FloatArray
from emglab.analysis._relations import pair_activity
from emglab.analysis._trial import protocol_events

if TYPE_CHECKING:
    from emglab.analysis._result import Analysis

_POINTS = 900  # about one for each pixel
_NONE = np.empty(0)
MOST_CHANNELS = 16

#: The x and y of a line or some dots.
Curve = tuple[FloatArray, FloatArray]


@dataclass(frozen=True)
class Chart:
    """One picture, in the units of the screen."""

    title: str
    x_label: str
    y_label: str
    key: str  # a sentence on how to read it
    line: Curve = (_NONE, _NONE)
    dashed: Curve = (_NONE, _NONE)
    dots: Curve = (_NONE, _NONE)
    band: tuple[FloatArray, FloatArray, FloatArray] = (_NONE, _NONE, _NONE)  # x, low and high
    contractions: list[tuple[float, float, str]] = field(default_factory=list)
    left_out: list[tuple[float, float]] = field(default_factory=list)
    captions: list[tuple[float, str]] = field(default_factory=list)  # words along the bottom

    def limits(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """Return ranges of x and y that hold everything."""
        curves = [self.line, self.dashed, self.dots]
        xs = [curve[0] for curve in curves] + [self.band[0]]
        ys = [curve[1] for curve in curves] + [*self.band[1:]]
        return _range(xs, 0.03 if len(self.dots[0]) else 0), _range(ys, 0.08)


def _range(parts: list[FloatArray], margin: float) -> tuple[float, float]:
    values = np.concatenate(parts)
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if values.size else (0, 1)
    room = margin * (high - low) if high > low else 1
    return float(low - room), float(high + room)


def _thinned(x: FloatArray, fs: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the time, the lowest and the highest value of each pixel's samples."""
    starts = np.arange(0, len(x), -(-len(x) // _POINTS))
    return starts / fs, np.fmin.reduceat(x, starts), np.fmax.reduceat(x, starts)


def signal_chart(analysis: Analysis, channel: str) -> Chart:
    """Show a channel's filtered EMG and envelope, its contractions, and what was left out."""
    trial, row = analysis._trial, analysis.emg.channels.index(channel)
    (factor, unit), fs = on_screen(analysis.emg.unit), analysis.emg.fs
    times_s, low, high = _thinned(trial.timing.data[row], fs)
    own = analysis.contractions[analysis.contractions["channel"] == channel]
    # Bad seconds are drawn too, to show why they went, but a jolt must not flatten all the rest.
    if own["rms"].notna().any():
        reach = 2 * np.fmax.reduce(np.abs(_thinned(trial.emg.data[row], fs)[1:]), axis=None)
        low, high = np.clip([low, high], -reach, reach)
    level = factor * trial.full_scale.get(channel, np.nan)
    left_out = [
        (e.start_s, e.start_s + e.duration_s) for e in trial.left_out if e.channel == channel
    ]
    key = "The line is the envelope, and the numbered green stretches are contractions."
    key += " The dashed line is 100 % of the reference." * bool(level > 0)
    key += " The stretches marked ✕ were left out." * bool(left_out)
    return Chart(
        channel,
        "Time (s)",
        f"EMG ({unit})",
        key,
        line=(times_s, factor * _thinned(trial.envelope.data[row], fs)[2]),
        dashed=(np.array([0, analysis.emg.seconds]), np.full(2, level)),
        band=(times_s, factor * np.nan_to_num(low), factor * np.nan_to_num(high)),
        contractions=[(c.start_s, c.stop_s, str(c.number)) for c in own.itertuples()],
        left_out=left_out,
        captions=[((start_s + stop_s) / 2, "✕") for start_s, stop_s in left_out]
        + [(e.start_s + e.duration_s / 2, e.name) for e in protocol_events(trial.emg, "maximum")],
    )


def result_charts(analysis: Analysis, channel: str) -> list[Chart]:
    """Return whichever of a channel's trends, force line and mean cycle there are."""
    charts = [_trend_chart(analysis, channel, measure) for measure in ("mdf", "rms")]
    charts += [_effort_chart(analysis, channel), _cycle_chart(analysis, channel)]
    return [chart for chart in charts if chart]


def _trend_chart(analysis: Analysis, channel: str, measure: str) -> Chart | None:
    points = analysis._trend_points
    points = points[(points["channel"] == channel) & (points["measure"] == measure)]
    if points.empty:
        return None
    trend = analysis.trends.set_index(["channel", "measure"]).loc[channel, measure]
    factor, unit = (1, "Hz") if measure == "mdf" else on_screen(analysis.emg.unit)
    times_s = points["time_s"].to_numpy()
    ends_s = times_s[[0, -1]]
    # The band is the fan of lines that sampling noise alone would give 95 times in 100.
    reach = np.nan_to_num([0, trend.noise_percent / 100])
    return Chart(
        f"{channel}: {'median frequency' if measure == 'mdf' else 'RMS'}",
        "Time (s)",
        f"{measure.upper()} ({unit})",
        "A trend that stays within the grey wedge could be sampling noise alone.",
        dots=(times_s, factor * points["value"].to_numpy()),
        line=(ends_s, factor * (trend.start + trend.slope_per_s * (ends_s - ends_s[0]))),
        band=(ends_s, factor * trend.start * (1 - reach), factor * trend.start * (1 + reach)),
    )


def _effort_chart(analysis: Analysis, channel: str) -> Chart | None:
    points = analysis._effort_points[analysis._effort_points["channel"] == channel]
    if points.empty:
        return None
    fit = analysis.against_force.set_index("channel").loc[channel]
    factor, unit = on_screen(analysis.emg.unit)
    efforts = points["effort"].to_numpy()
    ends = np.array([efforts.min(), efforts.max()])
    return Chart(
        f"{channel}: RMS against effort",
        analysis._effort_label,
        f"RMS ({unit})",
        "",
        dots=(efforts, factor * points["rms"].to_numpy()),
        line=(ends, factor * (fit.intercept + fit.slope * ends)),
    )


def _cycle_chart(analysis: Analysis, channel: str) -> Chart | None:
    cycles = analysis.cycles
    if cycles is None or cycles.percent is None:
        return None
    (factor, unit), row = on_screen(cycles.unit), cycles.channels.index(channel)
    mean, sd = factor * cycles.mean()[row], factor * np.nan_to_num(cycles.sd()[row])
    return Chart(
        f"{channel}: mean cycle",
        "Cycle (%)",
        f"Envelope ({unit})",
        "The band round a mean cycle is ± 1 SD.",
        line=(cycles.percent, mean),
        band=(cycles.percent, np.nan_to_num(mean - sd), np.nan_to_num(mean + sd)),
    )


def pair_charts(analysis: Analysis) -> list[Chart]:
    """Show the two envelopes of the pair, if there is one, and the area that they share."""
    if analysis._pair is None:
        return []
    both, scale = pair_activity(analysis._trial, analysis._pair)
    (times_s, _, first), (_, _, second) = (_thinned(row, analysis.emg.fs) for row in both)
    chart = Chart(
        f"{analysis._pair[0]} (solid) and {analysis._pair[1]} (dashed)",
        "Time (s)",
        f"% of {scale}",
        "The grey area is the activity that the two muscles share.",
        line=(times_s, first),
        dashed=(times_s, second),
        band=(times_s, np.zeros(len(times_s)), np.nan_to_num(np.minimum(first, second))),
    )
    return [chart]


def keys(charts: list[Chart]) -> str:
    """Return how to read these charts, with each sentence once."""
    sentences = (part.rstrip(".") for chart in charts for part in chart.key.split(". "))
    return " ".join(f"{sentence}." for sentence in dict.fromkeys(sentences) if sentence)
