"""`emglab.plot`: the obvious picture of whatever it is given."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, Range1d

from emglab._core.units import on_screen
from emglab.errors import InputError
from emglab.recording import Event, Recording, Segments
from emglab.ui._kit.plots import COLOURS, DASHES, Trace, figure
from emglab.ui._kit.stage import Html
from emglab.ui._quick import line_style, show

# Beyond these a page is too long to read, and slow to draw.
_MOST_CHANNELS, _MOST_AUX, _MOST_EVENT_NAMES = 16, 6, 8
_CYCLES_PER_ROW = 3
_EVENT_COLOURS = (COLOURS.accent, COLOURS.purple, COLOURS.sky, COLOURS.ink)
# What draws the objects of other packages, which are imported only when one is met.
_DRAWN_BY = {"Report": "emglab.ui.check._picture", "Analysis": "emglab.ui.analysis._picture"}


def plot(thing: Any, *, title: str = "") -> Any:
    """Draw a recording, segments, a check's report or an analysis. End a cell with this call.

    A recording gets a plot for each channel and aux signal, with its events marked. Segments get
    their mean ± SD. Drag across a plot to zoom in.

    Args:
        thing: What to draw. A table from `Recording.spectrum` will do too.
        title: A heading for the first plot.

    Returns:
        The picture, which a notebook shows.

    >>> import emglab
    >>> emglab.plot(emglab.simulate("shi", seconds=1, seed=0).envelope())
    <plot: run this cell to draw it>
    """
    if isinstance(thing, Recording):
        return _recording(thing, title)
    if isinstance(thing, Segments):
        return _segments(thing, title)
    if getattr(getattr(thing, "index", None), "name", None) == "frequency_hz":
        return _spectrum(thing, title)
    if module := _DRAWN_BY.get(type(thing).__name__):
        return import_module(module).picture(thing, title)
    raise InputError(
        "plot draws a recording, segments, a spectrum, a report or an analysis; got "
        f"{type(thing).__name__}. For an array, use plot(Recording(x, fs)).",
        "thing",
    )


def _recording(rec: Recording, title: str) -> Any:
    rows = [(rec, row, name) for row, name in enumerate(rec.channels[:_MOST_CHANNELS])]
    for name in list(rec.aux)[:_MOST_AUX]:
        other = rec.aux[name]
        several = len(other.channels) > 1
        rows += [
            (other, at, f"{name} {c}" if several else name)
            for at, c in enumerate(other.channels[:3])
        ]
    time_axis = Range1d(0, rec.seconds)
    plots = [_event_strip(rec.events, time_axis)] if rec.events else []
    for owner, row, name in rows:
        factor, unit = on_screen(owner.unit)
        height = 220 if len(rows) == 1 else 130 if len(rows) < 5 else 100
        trace = figure(name, "", unit, height=height, min_border_left=96, x_range=time_axis)
        trace.yaxis.ticker.desired_num_ticks = 4 if height > 100 else 3  # 3 may leave only the 0
        events = [event for event in rec.events if event.channel in (None, name)]
        samples = owner.data[row] * factor
        _mark(trace, events, _event_names(rec.events))
        colour = COLOURS.signal if owner is rec else COLOURS.ink
        Trace(trace, points=2400, color=colour).set(samples, owner.fs)
        plots.append(trace)
    time_axis.update(start=0, end=rec.seconds, reset_start=0, reset_end=rec.seconds)
    plots[0].title.text = ": ".join(filter(None, [title, plots[0].title.text]))
    plots[-1].xaxis.axis_label = "Time (s)"
    plots[-1].height += 20
    left_out = _first_only(len(rec.channels), _MOST_CHANNELS, "channels")
    left_out += _first_only(len(rec.aux), _MOST_AUX, "aux signals")
    return show(*plots, source=_small_print(rec.source, *left_out))


def _event_names(events: Sequence[Event]) -> list[str]:
    return list(dict.fromkeys(event.name for event in events))


def _event_strip(events: Sequence[Event], time_axis: Any) -> Any:
    """Return a line of marks for each name, so that no event is known by its colour alone."""
    names = _event_names(events)
    lines = [min(names.index(event.name), _MOST_EVENT_NAMES - 1) for event in events]
    count = max(lines) + 1
    strip = figure("Events", height=60 + 18 * count, min_border_left=96, x_range=time_axis)
    strip.y_range = Range1d(count - 0.5, -0.5)
    labels = {
        line: name if len(name) < 16 else f"{name[:14]}…" for line, name in enumerate(names[:count])
    }
    if len(names) > count:
        labels[count - 1] = "others"
    # A dollar sign would make Bokeh read a user's text as mathematics.
    labels = {line: name.replace("$", "＄") for line, name in labels.items()}
    strip.yaxis.update(ticker=list(labels), major_label_overrides=labels)
    source = ColumnDataSource(
        {
            "name": [event.name for event in events],
            "left": [event.start_s for event in events],
            "right": [event.start_s + event.duration_s for event in events],
            "y": lines,
            "colour": [_EVENT_COLOURS[line % len(_EVENT_COLOURS)] for line in lines],
        }
    )
    strip.hbar("y", 0.6, "right", "left", color="colour", line_width=2, source=source)
    strip.add_tools(HoverTool(tooltips="@name at @left{0.00} s"))
    return strip


def _mark(trace: Any, events: Sequence[Event], names: list[str]) -> None:
    """Shade the stretches, and rule the moments, behind a signal."""
    lines = {name: min(at, _MOST_EVENT_NAMES - 1) for at, name in enumerate(names)}
    for line in set(lines.values()):
        colour = _EVENT_COLOURS[line % len(_EVENT_COLOURS)]
        own = [event for event in events if lines[event.name] == line]
        if moments := [event.start_s for event in own if not event.duration_s]:
            trace.vspan(x=moments, line_color=colour, line_dash=DASHES[line % len(DASHES)])
        if spans := [(event.start_s, event.stop_s) for event in own if event.duration_s]:
            starts, stops = np.array(spans).T
            trace.vstrip(x0=starts, x1=stops, fill_color=colour, fill_alpha=0.15, line_color=None)


def _segments(segments: Segments, title: str) -> Any:
    factor, unit = on_screen(segments.unit)
    if segments.percent is None:
        x, label, kind = np.arange(segments.data.shape[2]) / segments.fs, "Time (s)", "windows"
    else:
        x, label, kind = segments.percent, "Cycle (%)", "cycles"
    means, sds = segments.mean() * factor, np.nan_to_num(segments.sd()) * factor
    plots = []
    for name, mean, sd in zip(segments.channels[:_MOST_CHANNELS], means, sds, strict=False):
        height = 240 if len(means) <= _CYCLES_PER_ROW else 160
        present = np.isfinite(mean)  # an area cannot be broken by NaN as a line can
        heading = name if present.any() else f"{name}: nothing but gaps"
        band = figure(heading, label, unit, height=height, x_range=(x[0], max(x[-1], 1e-9)))
        edges = np.flatnonzero(np.diff(present, prepend=False, append=False)).reshape(-1, 2)
        for run in (slice(*pair) for pair in edges):
            band.varea(x[run], (mean - sd)[run], (mean + sd)[run], color=COLOURS.signal, alpha=0.2)
        band.line(x, mean, color=COLOURS.signal, line_width=2)
        plots.append(band)
    plots[0].title.text = ": ".join(filter(None, [title, plots[0].title.text]))
    rows = [plots[at : at + _CYCLES_PER_ROW] for at in range(0, len(plots), _CYCLES_PER_ROW)]
    if len(rows) > 1:  # empty cells keep the last plots as wide as the others
        rows[-1] += [Html() for _ in range(_CYCLES_PER_ROW - len(rows[-1]))]
    about = f"The line is the mean of {len(segments)} {kind}, and the band is ± 1 SD"
    left_out = _first_only(len(means), _MOST_CHANNELS, "channels")
    return show(*rows, source=_small_print(about, segments.source, *left_out))


def _spectrum(table: Any, title: str) -> Any:
    columns = table.to_frame() if table.ndim == 1 else table
    factor, unit = on_screen(table.attrs.get("unit", "unit"))
    lines = figure(title, "Frequency (Hz)", f"Power ({unit}²/Hz)")
    for at, name in enumerate(columns.columns[:_MOST_CHANNELS]):
        power = columns[name].to_numpy() * factor**2
        lines.line(columns.index.to_numpy(), power, **line_style(at, name))
    left_out = _first_only(columns.shape[1], _MOST_CHANNELS, "channels")
    return show(lines, source=_small_print(table.attrs.get("source", ""), *left_out))


def _first_only(count: int, most: int, what: str) -> list[str]:
    return [f"The first {most} of {count} {what} are shown"] if count > most else []


def _small_print(*sentences: str) -> str:
    return " ".join(f"{sentence.rstrip('.')}." for sentence in sentences if sentence)
