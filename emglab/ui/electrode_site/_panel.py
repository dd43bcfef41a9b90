"""Slide a pair of electrodes along a muscle, across its innervation zone and on to a tendon."""

import functools
from collections.abc import Sequence

import numpy as np
from bokeh.events import Tap

from emglab.studies.sites import ArrayMap, Strip, grid_strip, simulated_strip
from emglab.studies.sites._internal import PUBLISHED_ACCURACY_PCT, Slide, slide
from emglab.ui._kit.controls import Control, Menu, Number, Slider
from emglab.ui._kit.html import caption, stats
from emglab.ui._kit.panel import Names, Panel, Values
from emglab.ui._kit.stage import Html
from emglab.ui.electrode_site._challenges import CHALLENGES
from emglab.ui.electrode_site._plots import INDEX_NAMES, SITE_NAMES, MusclePlots, PairPlots

_SIMULATION = ("depth_mm", "snr_db", "seed")
_MUSCLE = {"muscle", *_SIMULATION}
_SPACINGS_MM = {"simulated": (10, 20), "real": (8, 16)}
_START_MM = {"simulated": 40, "real": 44}
_INDEX_MENU = {
    "MF: mean frequency": "mf_hz",
    "NBW: normalised bandwidth": "nbw",
    "KUR: spectral kurtosis": "kur",
    "BPR: band power ratio": "bpr",
    "AANAP: area of the mean peak": "aanap",
}


class ElectrodeSitePanel(Panel):
    """Traces, propagation and the five indices of a pair of electrodes, wherever it is put.

    Args:
        only: Names of the controls to show; all by default.
        **values: Starting values, by the controls' names, which `panel.values` lists.

    >>> ElectrodeSitePanel(only=["position_mm"], position_mm=0).values["position_mm"]
    0
    """

    title = "Electrode site"
    question = "Where on the muscle should the electrodes go?"
    purpose = "Slide a pair of electrodes across the innervation zone and on to a tendon."

    _lesson = "12_electrode_sites"
    _main = ("position_mm",)
    _challenges = CHALLENGES

    def _build(self) -> dict[str, Sequence[Control]]:
        self._figures, self._caption = Html(), Html()
        self._muscle, self._pair = MusclePlots(), PairPlots()
        for plot in (self._muscle.traces, self._muscle.profile):
            plot.on_event(Tap, self.guard(self._tapped, redraw=True))
        self._arrange(
            [
                [self._figures],
                [(self._muscle.traces, 3), (self._muscle.profile, 2)],
                [self._pair.correlation, self._pair.spectrum],
                [self._caption],
            ],
            simple=[
                [self._figures],
                [(self._muscle.traces, 3), (self._muscle.profile, 2)],
                [self._caption],
            ],
        )
        muscles = {"Simulated": "simulated", "Real": "real"}
        self._spacing = Menu(
            "spacing_mm",
            "Spacing",
            10,
            _spacing_options("simulated"),
            help="Between your pair's two electrodes.",
        )
        controls = [
            Menu(
                "muscle",
                "Muscle",
                "simulated",
                muscles,
                look="buttons",
                help="A model, or a thigh under a grid.",
            ),
            self._spacing,
            Slider(
                "position_mm",
                "Position (mm)",
                _START_MM["simulated"],
                -90,
                100,
                5,
                help="Of your pair. Or click an upper plot.",
            ),
            Menu("index", "Index", "mf_hz", _INDEX_MENU, help="The one drawn along the muscle."),
            Slider("start_s", "Time (s)", 1.0, 0, 2.9, 0.02, help="Where the traces start."),
            Slider(
                "depth_mm",
                "Depth (mm)",
                21,
                8,
                30,
                live=False,
                help="Of the muscle's middle. Depth blurs the zone.",
            ),
            Slider(
                "snr_db", "SNR (dB)", 30, 0, 40, 5, live=False, help="Lower means more white noise."
            ),
            Number("seed", "Seed", 0, 0, 2**31 - 1, help="Another seed is another muscle."),
        ]
        return {"": controls}

    def _adjust(self, values: Values, changed: Names) -> None:
        if not changed & (_MUSCLE | {"spacing_mm"}):
            return
        for name in _SIMULATION:
            self.controls[name].show(values["muscle"] == "simulated")
        self._spacing.set_options(_spacing_options(values["muscle"]))
        self._strip, self._found = _strip_and_map(values)
        places_mm, _ = self._strip.pairs(self._spacing.value)
        keep = "muscle" not in changed or "position_mm" in self._pinned
        wanted_mm = values["position_mm"] if keep else _START_MM[values["muscle"]]
        slider = self.controls["position_mm"].widget
        with slider.hold_sync(), slider.hold_trait_notifications():
            slider.min, slider.max = int(places_mm[0]), int(places_mm[-1])
            slider.step = int(self._strip.pitch_mm)
            slider.value = int(places_mm[_nearest(places_mm, wanted_mm)])

    def _draw(self, values: Values, changed: Names) -> None:
        spacing_mm, index = values["spacing_mm"], values["index"]
        if renewed := bool(changed & (_MUSCLE | {"spacing_mm"})):
            self._slide = slide(self._strip, spacing_mm, self._found)
            self._muscle.show_map(self._found)
            self._pair.show_slide(self._slide)
        if renewed or "start_s" in changed:
            gap = round(spacing_mm / self._strip.pitch_mm)
            self._muscle.show_traces(self._slide, gap, values["start_s"])
        if renewed or "index" in changed:
            self._muscle.show_index(self._slide, index)
            self._caption.html = _describe(self._strip, self._found, self._slide, index)
        self._place = place = _nearest(self._slide.positions_mm, values["position_mm"])
        self._move(position_mm=int(self._slide.positions_mm[place]))
        self._muscle.show_pair(self._slide, place, index, spacing_mm)
        if renewed or changed & {"position_mm", "simple"}:
            self._pair.show_pair(self._slide, place)
            self._figures.html = _headline(self._slide, place, brief=self._simple)

    def _tapped(self, event: Tap) -> None:
        places_mm = self._slide.positions_mm
        self._move(position_mm=int(places_mm[_nearest(places_mm, event.y)]))


def _spacing_options(muscle: str) -> dict[str, int]:
    return {f"{spacing} mm": spacing for spacing in _SPACINGS_MM[muscle]}


def _nearest(places_mm: np.ndarray, position_mm: float) -> int:
    return int(np.abs(places_mm - position_mm).argmin())


def _strip_and_map(values: Values) -> tuple[Strip, ArrayMap]:
    if values["muscle"] == "real":
        return _real()
    return _simulated(*(values[name] for name in _SIMULATION))


@functools.cache
def _real() -> tuple[Strip, ArrayMap]:
    strip = grid_strip()
    return strip, strip.map(_SPACINGS_MM["real"][0])


@functools.lru_cache(maxsize=2)
def _simulated(depth_mm: int, snr_db: int, seed: int) -> tuple[Strip, ArrayMap]:
    strip = simulated_strip(depth_mm=depth_mm, snr_db=snr_db, seed=seed)
    return strip, strip.map(_SPACINGS_MM["simulated"][0])


def _headline(slide: Slide, place: int, *, brief: bool) -> str:
    def number(value: float, form: str) -> str:
        return format(value, form).replace("-", "−") if np.isfinite(value) else "none"

    start_mm, stop_mm = sorted(slide.positions_mm[[place, slide.neighbours[place]]])
    stretch = f"Velocity, {number(start_mm, 'g')} to {number(stop_mm, 'g')} mm (m/s)"
    forms = {"mf_hz": ".0f", "aanap": ".1f"}
    indices = {
        label: number(slide.indices[name][place], forms.get(name, ".2f"))
        for name, label in INDEX_NAMES.items()
    }
    velocity = number(slide.velocities_m_s[place], "+.1f")
    measures = dict(list(indices.items())[:1]) if brief else indices | {stretch: velocity}
    return stats(measures | {"The array says": SITE_NAMES[slide.labels[place]]})


def _describe(strip: Strip, found: ArrayMap, slide: Slide, index: str) -> str:
    zone = "no zone" if found.zone_mm is None else f"the zone at {found.zone_mm:z.0f} mm"
    truth = ""
    if strip.ends_mm:
        truth = "; it lies at 0, and the fibres end at {:g} and {:g} mm".format(*strip.ends_mm)
    return caption(
        f"The array finds {zone}{truth}.".replace("-", "−"),
        "Shi's threshold (dashed) agrees with the array at",
        f"{slide.agreement_pct(index):.0f} % of these places.",
        f"It was right for {PUBLISHED_ACCURACY_PCT[index]:.0f} % of the channels that it was",
        "fitted on (biceps, 20 mm, full effort).",
        strip.monopolar.source,
    )
