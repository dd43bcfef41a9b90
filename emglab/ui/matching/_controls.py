"""The matching panel's settings, and the `Method` that they stand for."""

from emglab.studies.matching import METHODS, Method
from emglab.ui._kit.controls import Control, Menu, Number, Slider
from emglab.ui._kit.panel import Values

PRESETS = {
    "Quick: expected spectrum": "default",
    "As published (slow)": "published",
    "Wide, with features": "features",
}
_PER_CENT = ("crossover", "mutation")
_SAME = ("gain", "population", "optimiser")


def search_controls() -> list[Control]:
    optimisers = {"Genetic": "genetic", "Differential": "differential"}
    return [
        Menu(
            "optimiser", "Optimiser", "genetic", optimisers, help="Raghu's, or SciPy's evolution."
        ),
        Slider("population", "Population", 100, 10, 200, 10, live=False, help="Individuals."),
        Slider(
            "crossover", "Crossover (%)", 10, 0, 100, 5, live=False, help="Pairs that swap genes."
        ),
        Slider("mutation", "Mutation (%)", 5, 0, 100, 5, live=False, help="Genes that change."),
        Slider("solutions", "Solutions", 40, 5, 100, 5, live=False, help="Stop at this many."),
        Number("seed", "Seed", 0, 0, 999_999, help="Another seed is another search."),
    ]


def error_controls() -> list[Control]:
    gains = {"Free unless in volts": "auto", "Fixed": "fixed", "Free": "free"}
    bands = {"20–150 Hz, no mains": "reduced", "All of 0–150 Hz": "full"}
    mains = {"50 and 60 Hz": None, "50 Hz": 50, "60 Hz": 60}
    return [
        Menu("gain", "Gain", "auto", gains, help="Free: match the shape, whatever the amplitude."),
        Menu("band", "Band", "reduced", bands, help="Motion and mains can steer the full band."),
        Menu("mains", "Mains", None, mains, help="Left out to 2 Hz on either side."),
        Slider(
            "notch_hz",
            "Notch (Hz)",
            0,
            0,
            40,
            4,
            live=False,
            help="The width of a mains notch in your equipment.",
        ),
    ]


def preset_values(name: str) -> Values:
    """Return where a named method puts the controls."""
    method = METHODS[name]
    values = {setting: getattr(method, setting) for setting in _SAME}
    return values | {setting: round(100 * getattr(method, setting)) for setting in _PER_CENT}


def method_of(values: Values, fs: float) -> Method:
    """Return the method that the controls describe, for a recording at this rate."""
    full, half_notch_hz = values["band"] == "full", values["notch_hz"] / 2
    mains_hz = (50, 60) if values["mains"] is None else (values["mains"],)
    return METHODS[values["method"]].replace(
        **{setting: values[setting] for setting in (*_SAME, "solutions")},
        **{setting: values[setting] / 100 for setting in _PER_CENT},
        band_hz=(0 if full else 20, min(150, max(0.4 * fs, 40))),
        mains_hz=() if full else mains_hz,
        notched_hz=[(hz - half_notch_hz, hz + half_notch_hz) for hz in mains_hz if half_notch_hz],
        confirmations=4,
        generations=60,
    )
