"""The PANDA dashboard: a detector judges real subjects whom it has never seen."""

import functools
from collections.abc import Sequence
from typing import Any

from bokeh.events import Tap

from emglab import datasets
from emglab.errors import InputError
from emglab.signal.contaminants import CONTAMINANTS
from emglab.signal.features import FEATURE_SETS
from emglab.studies.detection import LEVELS
from emglab.studies.detection._internal import Bench
from emglab.ui._kit.controls import Control, Menu, Slider, Ticks
from emglab.ui._kit.panel import Names, Panel, Values
from emglab.ui.panda._challenges import CHALLENGES
from emglab.ui.panda._curves import CurvesView
from emglab.ui.panda._segments import SegmentsView
from emglab.ui.panda._setup import Setup

_FEATURES = tuple(dict.fromkeys(FEATURE_SETS["panda"] + FEATURE_SETS["svm"]))
_SETS = {
    "PANDA's nine": "panda",
    "Phillips's eight": "phillips",
    "Four of shape and size": "time",
    "Four of noise": "noise",
    "The SVM's six": "svm",
    "Your own": "own",
}
_SIZES = (20, 30, 50, 75, 100, 150, 200, 300, 400, 500, 600, "all")


class PandaPanel(Panel):
    """PANDA or an SVM on a cohort, with the tested subject left out of the baseline.

    Args:
        only: Names of the controls to show; all by default.
        **values: Starting values, by the controls' names, which `panel.values` lists.

    >>> panel = PandaPanel(only=["bins"], cohort="simulated", contaminant="sat")
    >>> panel.set(bins=8)
    """

    title = "PANDA"
    question = "Can a detector that has seen only clean EMG find the contaminated seconds?"
    purpose = "Fit a detector on other people's clean EMG, then spoil one person's and test it."

    _lesson = "08_panda"
    _main = ("snr_db",)
    _challenges = CHALLENGES

    def _build(self) -> dict[str, Sequence[Control]]:
        first = datasets.cohort()
        self._bench_of = functools.cache(lambda name: Bench(first if name == first.name else name))
        self._segments = SegmentsView()
        self._curves = functools.cache(CurvesView)  # made when first shown
        self._segments.scores.plot.on_event(Tap, self.guard(self._tapped, redraw=True))
        return {
            "Test": _test_controls(first.name),
            "Method": _method_controls(),
            "Features": _feature_controls(),
            "Inspect": _inspect_controls(),
        }

    def _adjust(self, values: Values, changed: Names) -> None:
        controls: dict[str, Any] = self.controls
        rows = self._bench_of(values["cohort"]).rows
        if changed & {"cohort", "subject"}:
            controls["subject"].set_options(list(rows))
            controls["segment"].widget.max = len(rows[controls["subject"].value])
        if "detector" in changed:
            self._follow_detector(values)
        if changed & {"detector", "feature_set", "features"}:
            self._match_features(changed)
        if changed & {"view", "contaminant", "detector"}:
            svm, saturation = values["detector"] == "svm", values["contaminant"] == "sat"
            visible = {"nu": svm, "sat_percent": saturation, "snr_db": not saturation}
            visible |= dict.fromkeys(("bins", "sigmas", "binning", "assignment"), not svm)
            visible["subject"] = values["view"] == "subject"
            for name, shown in visible.items():
                controls[name].show(shown)
        if len(changed) == 1 and changed < {"segment", "version", "binned", "measured"}:
            self._move(view="subject")  # where these controls show their effect

    def _draw(self, values: Values, changed: Names) -> None:
        if len(values["features"]) < 2:
            raise InputError("Tick at least two features: PANDA works on pairs.", "features")
        bench = self._bench_of(values["cohort"])
        if values["view"] == "subject":
            self._segments.draw(bench, values)
            self._arrange(self._segments.rows(narrow=self._only), self._segments.simple_rows())
        else:
            self._curves().draw(bench, values)
            self._arrange(self._curves().rows)

    def _follow_detector(self, values: Values) -> None:
        """Give each detector its published features, unless the user has chosen others."""
        own = "svm" if values["detector"] == "svm" else "panda"
        before = "svm" if self._drawn.get("detector") == "svm" else "panda"
        if values["feature_set"] == before and "features" not in self._pinned:
            self._move(feature_set=own)

    def _match_features(self, changed: Names) -> None:
        """Keep the named set, the ticks and the two feature menus in step."""
        controls: dict[str, Any] = self.controls
        named = controls["feature_set"].value
        if named != "own" and named != self._drawn.get("feature_set"):
            self._move(features=FEATURE_SETS[named])
        ticked = controls["features"].value
        same = [name for name in _SETS.values() if set(FEATURE_SETS.get(name, "?")) == set(ticked)]
        if named != "own" or "features" in changed:
            controls["feature_set"].set(same[0] if same else "own")
        if len(ticked) >= 2:
            options = {name.upper(): name for name in ticked}
            lost = {controls["binned"].value, controls["measured"].value} - set(ticked)
            controls["binned"].set_options(options)
            controls["measured"].set_options(options)
            if lost:
                self._move(binned=ticked[0], measured=ticked[1])

    def _tapped(self, event: Any) -> None:
        strip, row = self._segments.scores.nearest(event.x, event.y)
        if strip != "baseline":
            self._move(version=strip, segment=row + 1)


def _test_controls(cohort: str) -> list[Control]:
    views = {"One subject": "subject", "Everybody": "everybody"}
    contaminants = {CONTAMINANTS[name].label: name for name in LEVELS}
    return [
        Menu(
            "view",
            "Show",
            "subject",
            views,
            look="buttons",
            help="One person's seconds, or the curves of all.",
        ),
        # Before the subject, since a link is restored in this order.
        Menu("cohort", "Data", cohort, datasets.cohort_names(), help="The cohorts that are here."),
        Menu("subject", "Subject", 1, [1], help="Tested, and left out of the baseline."),
        Menu("contaminant", "Add", "pl", contaminants, help="The contaminant for each second."),
        Slider("snr_db", "SNR (dB)", 10, -5, 25, help="Lower means more of the contaminant."),
        Slider("sat_percent", "Samples clipped (%)", 3.0, 0.5, 10, 0.5, help="Higher is worse."),
        Slider("bins", "Bins, L", 5, 1, 20, help="How finely each feature is cut."),
        Slider(
            "sigmas",
            "Threshold, c",
            3.0,
            0,
            6,
            0.25,
            help="The boundary is the baseline's mean + c SDs.",
        ),
        Slider(
            "nu",
            "Share left outside, ν",
            0.03,
            0.01,
            0.3,
            0.01,
            live=False,
            help="Of the baseline. Higher is stricter.",
        ),
        Menu(
            "baseline_size",
            "Baseline size, N",
            "all",
            _SIZES,
            look="slider",
            help="Clean seconds to learn from.",
        ),
    ]


def _method_controls() -> list[Control]:
    detectors = {"PANDA": "panda", "One-class SVM": "svm", "Error boundary": "errors"}
    baselines = {
        "Recorded": "recorded",
        "Simulated, naive": "naive",
        "Simulated, matched": "matched",
    }
    binnings = {"Equal width": "width", "Equal frequency": "frequency"}
    rules = {"By its edges": "edges", "Nearest mean": "nearest_mean"}
    return [
        Menu(
            "detector",
            "Detector",
            "panda",
            detectors,
            help="The error boundary is an ellipsoid round PANDA's errors.",
        ),
        Menu(
            "baseline",
            "Baseline",
            "recorded",
            baselines,
            help="The other subjects, or simulations. Matching to them takes a few seconds.",
        ),
        Menu(
            "binning",
            "Bins of",
            "width",
            binnings,
            look="buttons",
            help="The same span each, or the same number of members.",
        ),
        Menu(
            "assignment",
            "Choose a bin",
            "edges",
            rules,
            look="buttons",
            help="Phillips's rule, or Raghu's.",
        ),
    ]


def _feature_controls() -> list[Control]:
    options = {name.upper(): name for name in _FEATURES}
    return [
        Menu("feature_set", "Set", "panda", _SETS, help="The published sets."),
        Ticks(
            "features",
            "Features",
            Setup().features,
            options,
            help="PLI shows hum, SMR motion, and HIST and EN clipping.",
        ),
    ]


def _inspect_controls() -> list[Control]:
    versions = {"Clean": "clean", "Contaminated": "contaminated"}
    options = {name.upper(): name for name in Setup().features}
    return [
        Slider("segment", "Segment", 1, 1, 100, help="The ringed point. You can also tap one."),
        Menu(
            "version",
            "Version",
            "contaminated",
            versions,
            look="buttons",
            help="Before or after the contaminant.",
        ),
        Menu("binned", "Bins of", "mav", options, help="The feature along the plot of the bins."),
        Menu("measured", "Against", "wl", options, help="The feature whose mean and SD they hold."),
    ]
