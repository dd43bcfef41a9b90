"""One-line plots and sliders for lessons."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.models import ColumnDataSource
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from emglab._core.units import on_screen
from emglab._core.validate import FloatArray, as_channel, as_signal, check_number
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.signal.spectra import welch
from emglab.ui._kit.controls import Control, Menu, Slider
from emglab.ui._kit.html import caption
from emglab.ui._kit.panel import Names, Panel, Values
from emglab.ui._kit.plots import COLOURS, DASHES, Trace, extremes, figure, tidy_legend
from emglab.ui._kit.stage import Html, Stage

Signal = Recording | ArrayLike
Signals = Signal | Mapping[str, Signal]


def show(*rows: Any, source: str = "") -> Any:
    """Draw figures, one to a row; a list of figures shares a row. End a cell with this call.

    Args:
        *rows: Figures from `figure`, or lists of them.
        source: A line of small print, such as a recording's credit.

    Returns:
        The drawing, which a notebook shows when it ends a cell.

    >>> plot = figure("A ramp", "Time (s)", "µV")
    >>> line = plot.line([0, 1], [0, 100])
    >>> show(plot, source="Made up.")
    <plot: run this cell to draw it>
    """
    lines = [list(row) if isinstance(row, list | tuple) else [row] for row in rows]
    for plot in (plot for line in lines for plot in line if hasattr(plot, "legend")):
        tidy_legend(plot)
    return Stage([*lines, [Html(caption(source))]] if source else lines)


def plot_signal(signals: Signals, fs: float | None = None, *, title: str = "") -> Any:
    """Draw a recording, an array with its `fs`, or a dict of them: one plot a channel.

    Args:
        signals: A recording, an array, or a dict of either by their labels.
        fs: The sampling rate of any arrays, in hertz.
        title: A heading.

    Returns:
        The drawing, which a notebook shows when it ends a cell.

    >>> noise = np.random.default_rng(0).normal(0, 1e-4, 1000)
    >>> plot_signal({"as it is": noise, "rectified": abs(noise)}, fs=1000)
    <plot: run this cell to draw it>
    """
    channels, source = _channels(signals, fs)
    longest_first = sorted(channels, key=lambda name: channels[name].seconds, reverse=True)
    plots: dict[str, Any] = {}
    for name in reversed(longest_first):  # the longest comes last, and so sets the shared axis
        factor, unit = on_screen(channels[name].unit)
        shared = {"x_range": next(iter(plots.values())).x_range} if plots else {}
        height = 220 if len(channels) == 1 else 140
        plots[name] = figure(name, "", unit, height=height, min_border_left=64, **shared)
        Trace(plots[name], points=3000).set(channels[name].data[0] * factor, channels[name].fs)
    rows = [plots[name] for name in channels]
    rows[0].title.text = ": ".join(filter(None, [title, rows[0].title.text]))
    rows[-1].xaxis.axis_label = "Time (s)"
    rows[-1].height += 20
    return show(*rows, source=source)


def plot_spectrum(
    signals: Signals,
    fs: float | None = None,
    *,
    title: str = "",
    up_to_hz: float = 500,
    log: bool = False,
    window_s: float = 0.5,
) -> Any:
    """Draw the Welch spectra of a recording, an array with its `fs`, or a dict of them.

    Args:
        signals: A recording, an array, or a dict of either by their labels.
        fs: The sampling rate of any arrays, in hertz.
        title: A heading.
        up_to_hz: The highest frequency to show, in hertz.
        log: Whether the power's axis is logarithmic.
        window_s: The length of the windows whose spectra are averaged, in seconds. Longer ones
            show finer detail, and more scatter.

    Returns:
        The drawing, which a notebook shows when it ends a cell.

    >>> plot_spectrum(np.random.default_rng(0).normal(0, 1e-4, 2000), fs=1000, log=True)
    <plot: run this cell to draw it>
    """
    channels, source = _channels(signals, fs)
    check_number("window_s", window_s, above=0)
    if up_to_hz != np.inf:
        check_number("up_to_hz", up_to_hz, above=0)
    units = " or ".join(dict.fromkeys(on_screen(rec.unit)[1] for rec in channels.values()))
    plot = figure(
        title, "Frequency (Hz)", f"Power ({units}²/Hz)", y_axis_type="log" if log else "linear"
    )
    for index, (name, rec) in enumerate(channels.items()):
        samples = as_channel(rec.data, name or "signal", min_samples=2) * on_screen(rec.unit)[0]
        length = max(2, min(round(window_s * rec.fs), len(samples)))
        hertz, density = welch(samples, rec.fs, window_s=length / rec.fs)
        windows = sliding_window_view(np.isfinite(samples), length)[:: length - length // 2]
        whole = windows.all(axis=1)  # a gap spoils only the windows that it touches
        if not whole.any():
            raise InputError(f"Every {window_s:g}-s window of {name or 'the signal'} has a gap.")
        if not whole.all():
            lost = f"{(~whole).sum()} of {whole.size} windows"
            source += f" Gaps left out {lost} of {name or 'the signal'}."
        kept = (hertz > 0) & (hertz <= up_to_hz)
        density = density[kept]
        if log:  # a filter's zeros would stretch the axis over twenty decades
            density[density < 1e-8 * density.max(initial=0)] = np.nan
        plot.line(hertz[kept], density, **line_style(index, name))
    return show(plot, source=source.strip())


def explore(
    curves: Callable[..., Any],
    /,
    *,
    title: str = "",
    x: str = "",
    y: str = "",
    y_range: tuple[float, float] | None = None,
    **settings: Any,
) -> Any:
    """Put sliders on a function that returns `(x, y)`, or a dict of such pairs by their labels.

    Args:
        curves: The function. Each control starts at its argument's default, and a docstring line
            such as `depth_mm: How deep.` is the control's help.
        title: A heading for the plot.
        x: The label of the horizontal axis, with its unit.
        y: The label of the vertical axis, with its unit.
        y_range: Fixed ends for the vertical axis, so that a change of size can be seen.
        **settings: For each argument, `("Depth (mm)", low, high, step)` for a slider, or
            `("Shape", [choices])` for a menu. Without the words, the argument's name is shown.

    Returns:
        The panel, which a notebook shows.

    >>> def line(slope=1.0):
    ...     return [0, 1], [0, slope]
    >>> explore(line, slope=("Slope", 0.0, 2.0, 0.1)).values
    {'slope': 1.0}
    """
    return _Explorer(curves, settings, title, figure("", x, y, height=280, **_range(y_range)))


class _Explorer(Panel):
    def __init__(self, curves: Callable[..., Any], settings: Values, title: str, plot: Any) -> None:
        self._curves, self._settings, self.title, self._plot = curves, settings, title, plot
        self._lines: list[Any] = []
        super().__init__()

    def _build(self) -> dict[str, Sequence[Control]]:
        self._arrange([[self._plot]])
        lines = (line.partition(":") for line in (self._curves.__doc__ or "").splitlines())
        helps = {name.strip(): text.strip() for name, _, text in lines}
        parameters = inspect.signature(self._curves).parameters
        controls: list[Control] = []
        for name, choices in self._settings.items():
            label = name
            if isinstance(choices, tuple) and isinstance(choices[0], str):
                label, choices = choices[0], choices[1] if len(choices) == 2 else choices[1:]
            default = parameters[name].default if name in parameters else inspect.Parameter.empty
            start: Any = next(iter(choices)) if default is inspect.Parameter.empty else default
            if isinstance(choices, tuple):
                controls.append(Slider(name, label, start, *choices, help=helps.get(name, "")))
            else:
                controls.append(Menu(name, label, start, choices, help=helps.get(name, "")))
        return {"": controls}

    def _draw(self, values: Values, changed: Names) -> None:
        result = self._curves(**values)
        curves = result if isinstance(result, Mapping) else {"": result}
        for index, (label, (x, y)) in enumerate(curves.items()):
            if index == len(self._lines):
                source = ColumnDataSource({"x": [], "y": []})
                style = line_style(index, label and f"curve {index}")
                self._lines.append(self._plot.line("x", "y", source=source, **style))
                tidy_legend(self._plot)
            heights: FloatArray = np.asarray(y, dtype=float)
            shown = extremes(heights, 1000)
            self._lines[index].data_source.data = {"x": np.asarray(x)[shown], "y": heights[shown]}
        labels = dict(zip(self._lines, curves, strict=False))
        for line in self._lines:
            line.visible = line in labels
        for item in (item for legend in self._plot.legend for item in legend.items):
            item.update(
                label=value(str(labels.get(item.renderers[0]))), visible=item.renderers[0].visible
            )


def _range(y_range: tuple[float, float] | None) -> Values:
    return {} if y_range is None else {"y_range": y_range}


def line_style(index: int, label: str) -> Values:
    style = {
        "color": COLOURS.series[index % len(COLOURS.series)],
        "line_dash": DASHES[index % len(DASHES)],
        "line_width": 2,
    }
    return style | {"legend_label": str(label)} if label else style


def _channels(signals: Signals, fs: float | None) -> tuple[dict[str, Recording], str]:
    """Return each channel as a recording under its label, and their sources in one line."""
    channels = {}
    for label, signal in (signals if isinstance(signals, Mapping) else {"": signals}).items():
        if isinstance(signal, Recording):
            rec = signal
        elif fs is None:
            raise InputError("fs must be given for an array, which does not know its rate.", "fs")
        else:
            rec = Recording(as_signal(signal), fs)
        for name, row in zip(rec.channels, rec.data, strict=True):
            parts = [str(label), name] if len(rec.channels) > 1 else [str(label)]
            channels[" ".join(filter(None, parts))] = Recording(
                row, rec.fs, name, rec.unit, source=rec.source
            )
    if not channels:
        raise InputError("signals is empty: there is nothing to draw.", "signals")
    sources = dict.fromkeys(rec.source.rstrip(".") for rec in channels.values() if rec.source)
    return channels, " ".join(f"{source}." for source in sources)
