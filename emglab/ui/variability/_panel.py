"""The `variability` dashboard: how much a feature scatters, and what moves it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from emglab.recording import Recording
from emglab.studies._internal import FACTORS, REFERENCE, Tangents, reference_response
from emglab.studies.sensitivity import DEPTHS_MM, VELOCITIES_M_S
from emglab.studies.variability import excess_cov, length_needed, smallest_detectable_change
from emglab.studies.variability._internal import FEATURES_WITH_THEORY, LENGTHS_S
from emglab.ui._kit.controls import Control, Menu, Slider
from emglab.ui._kit.html import caption, paragraph, stats, table
from emglab.ui._kit.panel import Names, Panel, Values
from emglab.ui._kit.stage import Html
from emglab.ui._kit.upload import RecordingUpload
from emglab.ui.variability._challenges import CHALLENGES
from emglab.ui.variability._own import OwnHold
from emglab.ui.variability._plots import Family, LengthPlot


class _Feature(NamedTuple):
    meaning: str
    unit: str
    scale: float = 1.0  # from the package's unit to the screen's


class _Factor(NamedTuple):
    name: str
    unit: str
    per: str
    low: float
    high: float
    family: str  # the factor that differs between the thin curves


_FEATURES = {
    "mav": _Feature("mean absolute value", "µV", 1e6),
    "rms": _Feature("root mean square", "µV", 1e6),
    "wl": _Feature("waveform length", "mV", 1e3),
    "mf": _Feature("mean frequency", "Hz"),
    "mdf": _Feature("median frequency", "Hz"),
    "zc": _Feature("zero crossings", "counts"),
    "ssc": _Feature("slope sign changes", "counts"),
}
_FACTORS = {
    "depth_mm": _Factor("Depth", "mm", "mm", 17, 29, "velocity_m_s"),
    "velocity_m_s": _Factor("Velocity", "m/s", "m/s", 3.5, 6.5, "depth_mm"),
    "units": _Factor("Units", "units", "unit", 20, 100, "depth_mm"),
}
_LEVELS = {"depth_mm": DEPTHS_MM, "velocity_m_s": VELOCITIES_M_S}
# Shi's CoV at 1 s, and the ranges of the percentage slopes over the whole grid.
_PUBLISHED = {"mav": (4.75, "13–28", "39–60"), "mf": (3.07, "1.6–12", "15–22")}
_CAPTION = (
    "Simulated: Shi's reference muscle at 1 kHz, without noise. The curves are smooth fits to "
    "simulations of depth with velocity, of units and of length, whose effects are multiplied; "
    "they are roughest for few units. "
    "The bold curve is yours, and the dashed line its tangent."
)


class VariabilityPanel(Panel):
    """A feature's scatter, its sensitivity to the muscle, and what could explain a larger scatter.

    Args:
        only: Names of the controls to show; all by default.
        **values: Starting values, by the controls' names, which `panel.values` lists.

    >>> VariabilityPanel(only=["feature", "depth_mm"], feature="mf").values["depth_mm"]
    21.0
    """

    title = "Variability"
    question = "Is a change in a feature real, or only chance?"
    purpose = "See how much a feature scatters by chance, and how far the muscle moves it."

    _lesson = "11_variability"
    _main = ("segment_s",)
    _challenges = CHALLENGES

    def _build(self) -> dict[str, Sequence[Control]]:
        self._response = reference_response()
        self._figures, self._attribution = Html(), Html()
        self._families = {name: _family(name, factor) for name, factor in _FACTORS.items()}
        self._length = LengthPlot(LENGTHS_S, height=280)
        self._caption = Html(caption(_CAPTION))
        self._own: OwnHold | None = None
        self._own_text = ""
        about = "One steady contraction. Its CoV becomes the observed one."
        return {
            "": [*_controls(), RecordingUpload("upload", "Your own hold", self._open, help=about)]
        }

    def _open(self, recording: Recording) -> None:
        self._own, self._own_text = OwnHold(recording), ""

    def _adjust(self, values: Values, changed: Names) -> None:
        if self._own and (changed & {"feature", "segment_s"} or not self._own_text):
            cov, self._own_text = self._own.scatter(values["feature"], values["segment_s"])
            if cov is not None and np.isfinite(cov):
                ends = self.controls["observed_percent"].ends()
                self._move(observed_percent=float(np.clip(round(2 * cov) / 2, *ends)))

    def _draw(self, values: Values, changed: Names) -> None:
        feature, point = values["feature"], _point(values)
        here = {of: self._response.tangents(feature, of, **point) for of in ("mean", "cov_percent")}
        for name in FACTORS:
            self._draw_family(name, values, here[values["statistic"]], changed)

        cov = here["cov_percent"].value
        by_length = point | {"segment_s": self._length.lengths_s}
        simulated, theory = self._response.value(feature, "cov_percent", **by_length), None
        if feature in FEATURES_WITH_THEORY:
            theory = self._response.value(feature, "theory_cov_percent", **by_length)
        self._length.show(simulated, theory, point["segment_s"], cov)

        about, change = _FEATURES[feature], values["change_percent"]
        mean = about.scale * here["mean"].value
        self._mean, self._detectable_percent = mean, smallest_detectable_change(cov)
        needed_s = length_needed(change, cov, segment_s=point["segment_s"])
        self._figures.html = stats(
            {
                f"Mean {feature.upper()}": f"{_rounded(mean)} {about.unit}",
                "CoV by chance": f"{cov:.1f} %",
                "Smallest detectable change": f"{self._detectable_percent:.1f} %",
                f"Length to detect {change} %": f"{_rounded(needed_s, 2)} s",
            }
        )
        own = paragraph(self._own_text) if self._own else ""
        self._attribution.html = own + self._explain(values, here["mean"], cov)
        # The simple view shows the one plot along which its slider moves.
        along = self._families.get(self._offered()[0], self._length)
        self._arrange(
            [
                [self._figures],
                [family.plot for family in self._families.values()],
                [(self._length.plot, 2), (self._attribution, 3)],
                [self._caption],
            ],
            simple=[[self._figures], [along.plot], [self._caption]],
        )

    def _draw_family(self, name: str, values: Values, here: Tangents, changed: Names) -> None:
        feature, of, point = values["feature"], values["statistic"], _point(values)
        family, other, about = self._families[name], _FACTORS[name].family, _FEATURES[feature]
        scale = about.scale if of == "mean" else 1.0

        def value(**moved: Any) -> Any:
            return scale * self._response.value(feature, of, **(point | moved))

        if changed & ({"feature", "statistic", *point} - {name, other}):
            levels = np.array(_LEVELS[other])[:, None]
            # The axis holds the whole grid, so it stays still while the muscle's sliders move.
            depths_mm, velocities = np.meshgrid(DEPTHS_MM, VELOCITIES_M_S)
            units = np.array([20, 100])[:, None, None]
            top = 1.06 * value(depth_mm=depths_mm, velocity_m_s=velocities, units=units).max()
            label = f"{feature.upper()} ({about.unit})" if of == "mean" else "CoV (%)"
            curves = value(**{name: family.x, other: levels})
            family.show_family(curves, [f"{level:g}" for level in _LEVELS[other]], top, label)
        curve = value(**{name: family.x})
        family.show_point(curve, point[name], scale * here.value, scale * here.slopes[name])

    def _explain(self, values: Values, mean: Tangents, cov: float) -> str:
        """Return the slopes of the mean, and how far each factor must wander to give the excess."""
        feature, observed = values["feature"], values["observed_percent"]
        about, excess = _FEATURES[feature], excess_cov(observed, cov)
        witness = "mf" if feature in ("mav", "rms", "wl") else "mav"
        of_witness = self._response.tangents(witness, "mean", **_point(values))
        rows = []
        for name, factor in _FACTORS.items():
            slope, percent = about.scale * mean.slopes[name], mean.percent(name)
            sd, caused = mean.attribute(excess, name, of_witness)
            needs = (
                (f"{_rounded(sd, 2)} {factor.unit}", f"{caused:.1f} %") if excess else ("–", "–")
            )
            if sd > values[name] / 2:  # it could not scatter so much and stay positive
                needs = ("out of reach", "–")
            rows.append(
                (
                    f"{factor.name}, per {factor.per}",
                    f"{_rounded(slope, 2)} {about.unit}",
                    f"{_rounded(percent, 2)}\N{NO-BREAK SPACE}%",
                    *needs,
                )
            )
        head = ("Factor", "Slope of the mean", "In %", "SD needed", f"{witness.upper()} excess")
        if excess:
            before = f"Chance gives {cov:.1f} %, which leaves an excess of {excess:.1f} %."
            after = (
                f"“SD needed” is how far that factor alone would have to wander. It would shake "
                f"{witness.upper()} too, by the last column: if your {witness.upper()} shows no "
                "such excess, the factor is ruled out."
            )
        else:
            before, after = f"Chance alone gives {cov:.1f} %, so there is nothing to explain.", ""
        opening = f"You observed a CoV of {observed:g} % in {feature.upper()}. {before}"
        return paragraph(opening) + table(head, rows) + caption(after) + self._compare(feature)

    def _compare(self, feature: str) -> str:
        if feature not in _PUBLISHED:
            return caption(f"Shi (2018) published no values for {feature.upper()}.")
        cov, per_mm, per_m_s = _PUBLISHED[feature]
        ours = float(self._response.value(feature, "cov_percent"))
        return caption(
            f"Shi (2018) published a CoV of {cov} % at 1 s, 21 mm, 5 m/s and 100 units, where this",
            f"muscle gives {ours:.1f} %. The published slopes span {per_mm} % per mm and",
            f"{per_m_s} % per m/s, in size.",
        )


def _point(values: Values) -> Values:
    return {name: values[name] for name in REFERENCE}


def _family(name: str, factor: _Factor) -> Family:
    other = _FACTORS[factor.family]
    label = factor.name if name == "units" else f"{factor.name} ({factor.unit})"
    note = f"At {other.low:g}–{other.high:g} {other.unit}"
    return Family(name, label, np.linspace(factor.low, factor.high, 21), note, height=320)


def _controls() -> list[Control]:
    features = {f"{name.upper()}: {about.meaning}": name for name, about in _FEATURES.items()}
    lengths = {f"{length_s:g}": length_s for length_s in LENGTHS_S}
    statistics = {"Mean": "mean", "CoV": "cov_percent"}
    return [
        Menu("feature", "Feature", "mav", features, help="What is measured in each segment."),
        Menu(
            "statistic",
            "Curves",
            "mean",
            statistics,
            look="buttons",
            help="In the upper plots. CoV is SD over mean.",
        ),
        Menu(
            "segment_s",
            "Segment (s)",
            1.0,
            lengths,
            look="slider",
            help="Longer segments scatter less.",
        ),
        Slider("depth_mm", "Depth (mm)", 21.0, 17, 29, 0.5, help="Of the middle of the muscle."),
        Slider(
            "velocity_m_s",
            "Velocity (m/s)",
            5.0,
            3.5,
            6.5,
            0.1,
            help="Of the fibres. Fatigue lowers it.",
        ),
        Slider("units", "Units", 100, 20, 100, 5, help="How many are firing."),
        Slider(
            "change_percent", "Change (%)", 5, 1, 50, help="The change that you want to detect."
        ),
        Slider(
            "observed_percent",
            "Observed CoV (%)",
            12.0,
            1,
            40,
            0.5,
            help="From your recording. Shi found 12 % for MAV.",
        ),
    ]


def _rounded(number: float, digits: int = 3) -> str:
    """Write a number to some significant figures, without an exponent."""
    return np.format_float_positional(number, digits, fractional=False, trim="-").replace("-", "−")
