"""The figures of the matching panel: the signal, spectra, convergence, and the genes in pairs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from bokeh.models import PrintfTickFormatter, Range1d

from emglab._core.units import on_screen
from emglab.recording import Recording
from emglab.studies.matching import Match, Space
from emglab.ui._kit.plots import COLOURS, Trace, empty_source, figure, set_range, tidy_legend

# "strength" is no gene: it is units × fibres², to which the power is proportional.
_LABELS = {
    "depth_mm": "Depth (mm)",
    "velocity_m_s": "Velocity (m/s)",
    "fibres": "Fibres a unit",
    "units": "Units",
    "strength": "Units × fibres²",
}
_PAIRS = {
    "Deeper, but faster": ("depth_mm", "velocity_m_s"),
    "Deeper, but stronger": ("depth_mm", "strength"),
    "Fewer, but larger": ("fibres", "units"),
}
_SHOWN_UP_TO_HZ = 300
_OTHERS = 15
_SHADE = {"color": COLOURS.sky, "fill_alpha": 0.13, "line_alpha": 0}


class SignalPlot:
    """A whole channel, with a shade on the stretch that is matched."""

    def __init__(self) -> None:
        self.plot = figure(height=85, tools="", toolbar_location=None)
        self.plot.xaxis.formatter = PrintfTickFormatter(format="%f s")
        self.plot.yaxis.ticker.desired_num_ticks = 3
        self._stretch = empty_source("x0", "x1", name="match_stretch")
        self.plot.vstrip("x0", "x1", source=self._stretch, **_SHADE)
        self._trace = Trace(self.plot, name="match_signal")

    def show(self, channel: Recording, start_s: float, seconds: float) -> None:
        factor, self.plot.yaxis.axis_label = on_screen(channel.unit)
        self._trace.set(channel.data[0] * factor, channel.fs)
        self._stretch.data = {"x0": [start_s], "x1": [start_s + seconds]}


class SpectrumPlot:
    """The recording's spectrum and a candidate's, over a shade on the bins that count."""

    def __init__(self) -> None:
        title = "Spectrum: the shaded bands count"
        ranges = {"x_range": Range1d(0, 1), "y_range": Range1d(0, 1)}
        self.plot = plot = figure(title, "Frequency (Hz)", "PSD", height=245, **ranges)
        self._result: Match | None = None
        self._spectra = empty_source("x", "recorded", "simulated", name="match_spectra")
        self._bands = empty_source("x0", "x1", name="match_bands")
        plot.vstrip("x0", "x1", source=self._bands, **_SHADE)
        self._others = empty_source("x", "y", name="match_others")
        faint = {
            "color": COLOURS.muted,
            "line_alpha": 0.45,
            "legend_label": "some of the population",
        }
        plot.line("x", "y", source=self._others, **faint)
        line = {"source": self._spectra, "line_width": 1.5}
        plot.line("x", "recorded", color=COLOURS.signal, legend_label="recording", **line)
        line["line_dash"], line["line_width"] = (4, 2), 2
        plot.line(
            "x", "simulated", color=COLOURS.accent, legend_label="the ringed one, simulated", **line
        )
        tidy_legend(plot)

    def show(self, result: Match, solution: int) -> None:
        freqs_hz, recorded, simulated, counted = result.spectra(solution)
        factor, unit = on_screen(result.recording.unit)
        shown = freqs_hz <= _SHOWN_UP_TO_HZ
        self._spectra.data = {
            "x": freqs_hz[shown],
            "recorded": recorded[shown] * factor**2,
            "simulated": simulated[shown] * factor**2,
        }
        if result is self._result:  # only the choice of solution has changed
            return
        self._result = result
        # One line draws them all, lifting its pen at the NaN after each.
        others = result.population_spectra(_OTHERS)[:, shown] * factor**2
        self._others.data = {
            "x": np.tile(np.append(freqs_hz[shown], np.nan), len(others)).astype(np.float32),
            "y": np.pad(others, ((0, 0), (0, 1)), constant_values=np.nan).ravel(),
        }
        edges = np.flatnonzero(np.diff(counted, prepend=False, append=False))
        self._bands.data = {"x0": freqs_hz[edges[::2]], "x1": freqs_hz[edges[1::2] - 1]}
        set_range(self.plot.x_range, 0, freqs_hz[shown][-1])
        set_range(self.plot.y_range, 0, 1.8 * recorded[counted].max() * factor**2)
        self.plot.yaxis.axis_label = f"PSD ({unit}²/Hz)"


class ConvergencePlot:
    """The misfit of the best and of the middle individual, generation by generation."""

    def __init__(self) -> None:
        ranges = {"x_range": Range1d(0, 1), "y_range": Range1d(0.4, 10)}
        self.plot = plot = figure(
            "Convergence", "Generation", "Error / bound", height=245, y_axis_type="log", **ranges
        )
        plot.yaxis.ticker = [0.5, 1, 2, 5, 10, 20, 50, 100]
        plot.hspan([1], color=COLOURS.clean, line_dash="dashed", line_width=1.5)
        self._history = empty_source(
            "generation", "best_misfit", "median_misfit", name="match_history"
        )
        looks = {"median": (COLOURS.muted, "square"), "best": (COLOURS.accent, "circle")}
        for name, (colour, marker) in looks.items():
            style = {"source": self._history, "color": colour, "legend_label": name}
            plot.line("generation", f"{name}_misfit", **style)
            plot.scatter("generation", f"{name}_misfit", marker=marker, size=5, **style)
        tidy_legend(plot)

    def show(self, result: Match) -> None:
        history = result.history
        self._history.data = {name: history[name].to_numpy(float) for name in self._history.data}
        set_range(self.plot.x_range, 0.5, max(10, result.generations) + 0.5)
        set_range(self.plot.y_range, 0.4, max(5, 1.5 * history.median_misfit.max()))


class GenePlots:
    """The population, the pool of solutions, the chosen one and any known truth."""

    def __init__(self) -> None:
        names = ("population", "solutions", "chosen", "truth")
        self._sources = {name: empty_source(*_LABELS, name=f"match_{name}") for name in names}
        self._level = empty_source("fibres", "units", name="match_level")
        self.plots = [self._pair(title, *genes) for title, genes in _PAIRS.items()]
        self.plots[-1].line(
            "fibres", "units", source=self._level, color=COLOURS.accent, line_dash="dashed"
        )

    def _pair(self, title: str, x: str, y: str) -> Any:
        options = {"x_range": Range1d(1, 2), "y_range": Range1d(1, 2), "name": f"match_{x}_{y}"}
        scale = "log" if y == "strength" else "linear"
        plot = figure(title, _LABELS[x], _LABELS[y], height=230, y_axis_type=scale, **options)
        plot.xaxis.ticker.desired_num_ticks = 4
        looks: dict[str, dict[str, Any]] = {
            "population": {"color": COLOURS.sky, "size": 5, "alpha": 0.55},
            "solutions": {"color": COLOURS.clean, "size": 10, "marker": "diamond", "alpha": 0.8},
            "chosen": {"color": COLOURS.accent, "size": 16, "fill_alpha": 0, "line_width": 2.5},
            "truth": {"color": COLOURS.ink, "size": 14, "marker": "star"},
        }
        for name, look in looks.items():
            plot.scatter(x, y, source=self._sources[name], **look)
        return plot

    def show(self, result: Match, solution: int, truth: Mapping[str, float]) -> None:
        solutions = result.solutions
        chosen = solutions.iloc[solution] if result.found else result.best
        tables = {"population": result.population, "solutions": solutions, "chosen": chosen}
        for name, table in (tables | {"truth": truth}).items():
            genes = {gene: np.ravel(table.get(gene, [])).astype(float) for gene in _LABELS}
            self._sources[name].data = genes | {"strength": genes["units"] * genes["fibres"] ** 2}
        limits = _limits(result.method.search_space)
        fibres = np.geomspace(*limits["fibres"], 40)
        self._level.data = {"fibres": fibres, "units": chosen.units * (chosen.fibres / fibres) ** 2}
        for plot, (x, y) in zip(self.plots, _PAIRS.values(), strict=True):
            set_range(plot.x_range, *limits[x])
            set_range(plot.y_range, *limits[y])

    def nearest_solution(self, plot: Any, x: float, y: float) -> int:
        """Return the solution that looks nearest to a point on one of the plots."""
        genes, distances = list(_PAIRS.values())[self.plots.index(plot)], 0.0
        for gene, at, axis in zip(genes, (x, y), (plot.x_range, plot.y_range), strict=True):
            scale = np.log if gene == "strength" else np.asarray
            offsets = scale(self._sources["solutions"].data[gene]) - scale(at)
            distances += (offsets / (scale(axis.end) - scale(axis.start))) ** 2
        return int(np.argmin(distances))


def _limits(space: Space) -> dict[str, tuple[float, float]]:
    margins = {gene.name: 0.04 * (gene.high - gene.low) for gene in space.genes}
    limits = {g.name: (g.low - margins[g.name], g.high + margins[g.name]) for g in space.genes}
    low, high = np.array(limits["units"]) * np.array(limits["fibres"]) ** 2
    return limits | {"strength": (low, high)}
