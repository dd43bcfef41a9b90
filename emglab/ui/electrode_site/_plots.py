"""The figures of the electrode-site panel. Moving the pair changes only a few short columns."""

from itertools import groupby

import numpy as np
from bokeh.models import Range1d

from emglab.studies.sites import PUBLISHED_THRESHOLDS, ArrayMap
from emglab.studies.sites._internal import GOOD, GOOD_SIDE, MAX_LAG_S, TENDON, UNCLEAR, ZONE, Slide
from emglab.ui._kit.plots import COLOURS, empty_source, figure, set_range

SITE_NAMES = {GOOD: "Good", ZONE: "Innervation zone", TENDON: "Tendon", UNCLEAR: "Unclear"}
INDEX_NAMES = {"mf_hz": "MF (Hz)", "nbw": "NBW", "kur": "KUR", "bpr": "BPR", "aanap": "AANAP"}
_SITE_COLOURS = {
    GOOD: COLOURS.clean,
    ZONE: COLOURS.suspect,
    TENDON: COLOURS.accent,
    UNCLEAR: COLOURS.muted,
}
_WINDOW_MS = 60
_TOP_HZ = 400
_BAND_HZ = 9
# Bokeh repaints the overlay alone, without the axes and the array's traces beneath it.
_MOVING = {"level": "overlay", "color": COLOURS.signal}


class MusclePlots:
    """Two figures on one axis of position: the array's traces, and an index at every place."""

    def __init__(self) -> None:
        along = Range1d(0, 1)
        options = {"height": 395, "y_range": along, "tools": "save"}
        self.traces = figure(
            "The array, with your pair in blue",
            "Time (ms)",
            "Position along the fibres (mm)",
            x_range=(0, _WINDOW_MS),
            name="site_traces",
            **options,
        )
        self.profile = figure("", x_range=Range1d(0, 1), name="site_profile", **options)
        self._bands = empty_source("low", "high", "middle", "colour", "site", name="site_bands")
        self._array, self._values = (
            empty_source("xs", "ys"),
            empty_source("x", "y", name="site_values"),
        )
        self._pair, self._mark = empty_source("x", "y", name="site_pair"), empty_source("x", "y")
        self._electrodes, self._threshold = (
            empty_source("y", name="site_electrodes"),
            empty_source("x"),
        )
        for plot in (self.traces, self.profile):
            plot.grid.visible = False
            shading = {"fill_color": "colour", "fill_alpha": 0.14, "line_color": None}
            plot.hstrip("low", "high", source=self._bands, **shading)
        self.traces.multi_line("xs", "ys", source=self._array, color=COLOURS.ink, alpha=0.65)
        self.traces.line("x", "y", source=self._pair, line_width=2.5, **_MOVING)
        pads = {"marker": "square", "size": 9, "line_color": "white"} | _MOVING
        self.traces.scatter(1, "y", source=self._electrodes, **pads)
        self.profile.vspan("x", source=self._threshold, color=COLOURS.ink, line_dash="dashed")
        self.profile.line("x", "y", source=self._values, color=COLOURS.ink, line_width=1.5)
        self.profile.scatter("x", "y", source=self._mark, size=12, **_MOVING)
        self._site_names = self.profile.text(
            1,
            "middle",
            text="site",
            source=self._bands,
            anchor="center_right",
            text_align="right",
            x_offset=-4,
            text_font_size="11px",
            text_color=COLOURS.ink,
        )

    def show_map(self, found: ArrayMap) -> None:
        """Shade each run of channels that share a label."""
        half_mm = np.diff(found.positions_mm).mean() / 2
        runs = [
            (label, [at for at, _ in run])
            for label, run in groupby(
                zip(found.positions_mm, found.labels, strict=True), key=lambda each: each[1]
            )
        ]
        self._bands.data = {
            "low": [run[0] - half_mm for _, run in runs],
            "high": [run[-1] + half_mm for _, run in runs],
            "middle": [np.mean(run) for _, run in runs],
            "colour": [_SITE_COLOURS[label] for label, _ in runs],
            "site": [SITE_NAMES[label].replace(" ", "\n") for label, _ in runs],
        }
        low_mm, high_mm = found.positions_mm[[0, -1]]
        set_range(self.traces.y_range, low_mm - 2 * half_mm, high_mm + 2 * half_mm)

    def show_traces(self, slide: Slide, gap: int, start_s: float) -> None:
        """Draw every `gap`-th place, all on one scale, so that their sizes can be compared."""
        fs, first = slide.pairs.fs, round(start_s * slide.pairs.fs)
        window = slide.pairs.data[:, first : first + round(_WINDOW_MS / 1000 * fs) + 1]
        step_mm = gap * np.diff(slide.positions_mm).mean()
        heights_mm = window * (0.45 * step_mm / slide.pairs.data.std(axis=1).max())
        self._curves = (slide.positions_mm[:, None] + heights_mm).astype(np.float32)
        self._times_ms = (1000 * np.arange(window.shape[1]) / fs).astype(np.float32)
        shown = list(self._curves[::gap])
        self._array.data = {"xs": [self._times_ms] * len(shown), "ys": shown}

    def show_index(self, slide: Slide, index: str) -> None:
        """Draw one index along the muscle, beside its published threshold."""
        values, threshold = slide.indices[index], PUBLISHED_THRESHOLDS[index]
        self._values.data = {"x": values, "y": slide.positions_mm}
        self._threshold.data = {"x": [threshold]}
        low, high = np.nanmin([*values, threshold]), np.nanmax([*values, threshold])
        right = high + 0.6 * (high - low)  # room for the names
        set_range(self.profile.x_range, low - 0.08 * (high - low), right)
        self._site_names.glyph.x = right
        side = "above" if GOOD_SIDE[index] > 0 else "below"
        self.profile.title.text = f"Shi: good {side} {threshold:g}"
        self.profile.xaxis.axis_label = INDEX_NAMES[index]

    def show_pair(self, slide: Slide, place: int, index: str, spacing_mm: float) -> None:
        """Mark the pair in both figures."""
        at_mm = slide.positions_mm[place]
        self._pair.data = {"x": self._times_ms, "y": self._curves[place]}
        self._electrodes.data = {"y": [at_mm - spacing_mm / 2, at_mm + spacing_mm / 2]}
        self._mark.data = {"x": [slide.indices[index][place]], "y": [at_mm]}


class PairPlots:
    """The pair's cross-correlation with its neighbour, and its spectrum beside a good site's."""

    def __init__(self) -> None:
        reach_ms = 1000 * MAX_LAG_S
        self.correlation = figure(
            "Correlation with the next pair",
            "Lag (ms)",
            "Correlation",
            height=200,
            x_range=(-reach_ms, reach_ms),
            y_range=(-1.05, 1.1),
        )
        self.spectrum = figure(
            "Spectrum, and a good site's (dashed)",
            "Frequency (Hz)",
            "Power (% per Hz)",
            height=200,
            x_range=(0, _TOP_HZ),
            y_range=Range1d(0, 1),
        )
        self._correlation = empty_source("x", "y", name="site_correlation")
        self._peak = empty_source("x", "y", name="site_peak")
        self._own, self._best = empty_source("x", "y", name="site_spectrum"), empty_source("x", "y")
        blue = {"line_width": 2} | _MOVING
        self.correlation.vspan(x=[0], color=COLOURS.muted)
        self.correlation.line("x", "y", source=self._correlation, **blue)
        self.correlation.scatter("x", "y", source=self._peak, size=9, **_MOVING)
        good = {"color": COLOURS.clean, "line_width": 2, "line_dash": "dashed"}
        self.spectrum.line("x", "y", source=self._own, **blue)
        self.spectrum.line("x", "y", source=self._best, **good)

    def show_slide(self, slide: Slide) -> None:
        """Average the spectra over bands wide enough to hide their noise."""
        step_hz = slide.freqs_hz[1]
        width = round(_BAND_HZ / step_hz)
        count = int(_TOP_HZ / step_hz / width + 2) * width
        self._hz = slide.freqs_hz[:count].reshape(-1, width).mean(axis=1)
        bands = slide.shares[:, :count].reshape(len(slide.shares), -1, width)
        self._spectra = 100 * bands.mean(axis=2) / step_hz
        self._best.data = {"x": self._hz, "y": self._spectra[slide.best]}
        set_range(self.spectrum.y_range, 0, 1.05 * self._spectra.max())

    def show_pair(self, slide: Slide, place: int) -> None:
        """Draw one place's curves."""
        self._correlation.data = {"x": 1000 * slide.lags_s, "y": slide.correlations[place]}
        self._peak.data = {"x": [1000 * slide.delays_s[place]], "y": [slide.peaks[place]]}
        self._own.data = {"x": self._hz, "y": self._spectra[place]}
