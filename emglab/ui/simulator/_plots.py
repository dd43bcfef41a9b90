"""The simulator's figures that are more than a line."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, LinearColorMapper, Range1d
from bokeh.palettes import interp_palette
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray
from emglab.simulation import Settings, Simulation
from emglab.ui._kit.plots import COLOURS, empty_source, figure, set_range

_RASTER_UNITS, _RASTER_BINS = 20, 560
_FIBRES_SHOWN = 60
# The layers have no edges. This much of them is drawn, so that the axes hold still as fat is added.
_FLAT_HALF_WIDTH_MM, _FLAT_DEPTH_MM = 50, 45
# From white to the signal's blue and beyond, so that it also reads in grey.
_BLUES = interp_palette(("#FFFFFF", "#8FC1E0", COLOURS.signal, "#003A5E"), 48)


def put(source: Any, **columns: ArrayLike) -> None:
    """Set a source's data. If they are what it has, its figure is spared a repaint."""
    data = {name: np.asarray(column, np.float32) for name, column in columns.items()}
    if not all(np.array_equal(source.data[n], data[n], equal_nan=True) for n in data):
        source.data = data


def line(plot: Any, name: str, **style: Any) -> Any:
    """Add an empty line to a figure, and return its source."""
    source = ColumnDataSource({"x": [], "y": []}, name=name)
    plot.line("x", "y", source=source, **({"color": COLOURS.signal, "line_width": 2} | style))
    return source


def fit(axis: Any, values: ArrayLike, *, signed: bool = True) -> None:
    """Keep an axis as it is, so that a change can be seen, until the values outgrow or lose it."""
    peak = float(np.nanmax(np.abs(values), initial=0))
    if peak > 0 and not axis.end / 6 < peak <= axis.end:
        top = float(f"{1.5 * peak:.2g}")
        set_range(axis, -top if signed else 0, top)


class CrossSection:
    """The limb or its flat layers, with the units, one unit's fibres, and the electrodes."""

    def __init__(self, height: int) -> None:
        self.plot = figure(
            "Limb and units", "Across (mm)", "Depth (mm)", height=height, name="limb", tools=""
        )
        # A fixed margin, since keeping the aspect changes the ticks after the axis is laid out.
        self.plot.update(match_aspect=True, toolbar_location=None, min_border_left=68)
        self.plot.y_range.flipped = True
        self.plot.grid.visible = False
        self._skin, self._fat, self._beside, self._units, self._fibres, self._electrodes = (
            ColumnDataSource({"x": [], "y": [], "size": []}, name=name)
            for name in ("skin", "fat", "neighbour", "units", "fibres", "electrodes")
        )
        self.plot.patch("x", "y", source=self._skin, fill_color="#FBF1E6", line_color=COLOURS.muted)
        self.plot.patch("x", "y", source=self._fat, fill_color="#F6E08C", line_color=COLOURS.muted)
        self.plot.patch("x", "y", source=self._beside, color=COLOURS.purple, fill_alpha=0.4)
        dots = {"size": "size", "line_color": None}
        self.plot.scatter("x", "y", source=self._units, color=COLOURS.signal, alpha=0.6, **dots)
        self.plot.scatter("x", "y", source=self._fibres, color=COLOURS.suspect, **dots)
        self.plot.scatter(
            "x", "y", source=self._electrodes, color=COLOURS.ink, marker="square", **dots
        )

    def show(self, sim: Simulation, unit: int | None) -> None:
        settings, muscle = sim.settings, sim.muscle
        cover_mm = 0 if settings.fat_mm is None else settings.fat_mm + settings.skin_mm
        self._show_tissue(settings, cover_mm)
        fibres_mm = muscle.fibre_positions_mm(settings) + np.array([0, cover_mm])
        first = np.cumsum(muscle.fibre_counts) - muscle.fibre_counts
        self._centres_mm = np.add.reduceat(fibres_mm, first) / muscle.fibre_counts[:, None]
        sizes = np.clip(np.sqrt(muscle.fibre_counts) / 5, 2, 12)
        put(self._units, x=self._centres_mm[:, 0], y=self._centres_mm[:, 1], size=sizes)
        own = (
            fibres_mm[:0] if unit is None else fibres_mm[first[unit] :][: muscle.fibre_counts[unit]]
        )
        x, y = own[:_FIBRES_SHOWN].T
        put(self._fibres, x=x, y=y, size=np.full(len(x), 2.5))

    def _show_tissue(self, settings: Settings, cover_mm: float) -> None:
        """Draw the limb or the layers, any second muscle and the electrodes, from the skin down."""
        radius_mm, angles = settings.limb_radius_mm, np.radians(settings.perspectives_deg)
        turn = np.linspace(0, 2 * np.pi, 49)
        outlines: dict[Any, tuple[ArrayLike, ArrayLike]] = dict.fromkeys(
            (self._fat, self._beside), ([], [])
        )
        if settings.fat_mm is None:
            self.plot.title.text = "Limb and units"
            for source, at in ((self._skin, turn), (self._electrodes, angles)):
                outlines[source] = (radius_mm * np.sin(at), radius_mm * (1 - np.cos(at)))
        else:
            self.plot.title.text = "Units under fat (yellow)"
            left, right = -_FLAT_HALF_WIDTH_MM, _FLAT_HALF_WIDTH_MM
            bottom = max(_FLAT_DEPTH_MM, cover_mm + settings.depth_mm + settings.depth_spread_mm)
            sides, skin_mm = [left, right, right, left], settings.skin_mm
            outlines[self._skin] = (sides, [0, 0, bottom, bottom])
            outlines[self._fat] = (sides, [skin_mm, skin_mm, cover_mm, cover_mm])
            outlines[self._electrodes] = (radius_mm * angles, 0 * angles)
        if settings.neighbour:
            middle_mm = settings.across_mm + settings.neighbour_mm
            outlines[self._beside] = (
                middle_mm + settings.across_spread_mm * np.sin(turn),
                cover_mm + settings.depth_mm + settings.depth_spread_mm * np.cos(turn),
            )
        for source, (x, y) in outlines.items():
            put(source, x=x, y=y, size=np.full(np.size(x), 8))

    def unit_near(self, across_mm: float, depth_mm: float) -> int:
        return int(np.hypot(*(self._centres_mm - (across_mm, depth_mm)).T).argmin())


class Picture:
    """An image of values from 0 to 1, in shades of blue."""

    def __init__(self, plot: Any, name: str) -> None:
        self.plot = plot
        self._source = empty_source("image", "x", "y", "dw", "dh", name=name)
        shades = LinearColorMapper(palette=_BLUES, low=0, high=255)
        plot.image("image", "x", "y", "dw", "dh", source=self._source, color_mapper=shades)
        plot.grid.visible = False

    def show(self, values: FloatArray, x: tuple[float, float], y: tuple[float, float]) -> None:
        image = np.rint(255 * values).astype(np.uint8)
        place = {"x": [x[0]], "y": [y[0]], "dw": [x[1] - x[0]], "dh": [y[1] - y[0]]}
        old = self._source.data
        if any(old[n] != place[n] for n in place) or not np.array_equal(old["image"][0], image):
            self._source.data = {"image": [image], **place}
            set_range(self.plot.y_range, *y)


class Raster(Picture):
    """Firing times of some units from the smallest to the largest. An image is quick to paint."""

    def __init__(self, height: int, x_range: Any) -> None:
        ranges = {"x_range": x_range, "y_range": Range1d(0, 1)}
        plot = figure("", "", "Small → large", height=height, min_border_left=64, **ranges)
        plot.yaxis.update(ticker=[])
        super().__init__(plot, "raster")

    def show_firing(self, sim: Simulation) -> None:
        by_size = np.argsort(sim.muscle.size_rank)
        picks = np.linspace(0, len(by_size) - 1, min(len(by_size), _RASTER_UNITS))
        trains = sim.firing_times_s
        counts = np.zeros((len(picks), 4, _RASTER_BINS))  # a blank line parts the units
        for row, unit in enumerate(by_size[picks.round().astype(int)]):
            bins = np.floor(trains[unit] * (_RASTER_BINS / sim.seconds)).astype(int)
            counts[row, 1:] = np.bincount(
                bins[(bins >= 0) & (bins < _RASTER_BINS)], None, _RASTER_BINS
            )
        shades = np.where(counts, 0.3 + 0.55 * counts / max(1, counts.max()), 0)
        self.show(shades.reshape(-1, _RASTER_BINS), (0, sim.seconds), (0, len(picks)))
        self.plot.title.text = f"Firing of {len(picks)} of the {len(by_size)} units, a row each"
