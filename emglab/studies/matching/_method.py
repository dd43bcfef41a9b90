"""How a match is searched for and judged."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from emglab._core.validate import as_floats, check_choice, check_integer, check_number
from emglab.errors import InputError
from emglab.signal.features import FEATURE_SETS
from emglab.studies.matching._model import Bands
from emglab.studies.matching._space import SPACES, Space


@dataclass(frozen=True, kw_only=True)
class Method:
    """The settings of `match`. docs/matching.md says what each choice buys.

    Attributes:
        space: The genes: "published", "wide" or a `Space`.
        spectrum: Judge a candidate by its "expected" spectrum, or by one "random" signal.
        gain: "fixed" compares volts with volts, and "free" scales each candidate to the recording's
            power in the counted band. "auto" is free unless the unit is volts.
        features: Features that must match as well, such as ("ssc",) or the set "matching".
        feature_limit_sd: How far a solution's mean of each may lie from the recording's.
        band_hz: The frequencies that count in the error.
        mains_hz: Mains frequencies, each left out to 2 Hz on either side.
        notched_hz: Bands that the equipment removed. They are left out of the error, and removed
            from simulated signals too.
        window_s: The length of Welch's Hann windows, which do not overlap.
        threshold: A bound on the error of a signal, in place of the recipe's.
        margin, sigmas, recipe_segments: The recipe: margin × (mean + sigmas × SD) of the error
            among that many segments of one simulation.
        optimiser: "genetic", or SciPy's "differential" evolution.
        population: Individuals in a generation.
        crossover: The chance that a pair of parents swap their chromosomes' tails.
        mutation: The chance that a gene is drawn anew.
        creep: Move a mutating gene by a normal step, with this share of its range as SD, in place
            of drawing it anew.
        elite: This many of the best pass unchanged into the next generation.
        pressure: The roulette wheel's shares are fitness to this power.
        confirmations: How many of a generation's best candidates may be simulated in full, once
            their expected spectra have passed. Each costs as much as judging thirty.
        solutions: Stop at this many solutions,
        generations: or after this many generations,
        evaluations: or once this many different candidates have been judged.

    >>> Method(space="wide").replace(population=50).population
    50
    """

    space: str | Space = "published"
    spectrum: str = "expected"
    gain: str = "auto"
    features: str | tuple[str, ...] = ()
    feature_limit_sd: float = 2.0
    band_hz: tuple[float, float] = (20.0, 150.0)
    mains_hz: float | tuple[float, ...] = (50.0, 60.0)
    notched_hz: Bands = ()
    window_s: float = 0.5
    threshold: float | None = None
    margin: float = 1.15
    sigmas: float = 3.0
    recipe_segments: int = 100
    optimiser: str = "genetic"
    population: int = 100
    crossover: float = 0.1
    mutation: float = 0.05
    creep: float | None = None
    elite: int = 0
    pressure: float = 1.0
    confirmations: int = 8
    solutions: int = 5
    generations: int = 50
    evaluations: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.space, Space):
            check_choice("space", self.space, SPACES)
        check_choice("spectrum", self.spectrum, ("expected", "random"))
        check_choice("gain", self.gain, ("auto", "fixed", "free"))
        check_choice("optimiser", self.optimiser, ("genetic", "differential"))
        check_number("feature_limit_sd", self.feature_limit_sd, above=0)
        check_number("window_s", self.window_s, at_least=0.05, at_most=10)
        check_number("margin", self.margin, above=0)
        check_number("sigmas", self.sigmas, at_least=0)
        check_number("crossover", self.crossover, at_least=0, at_most=1)
        check_number("mutation", self.mutation, at_least=0, at_most=1)
        check_number("pressure", self.pressure, at_least=0, at_most=100)
        if self.creep is not None:
            check_number("creep", self.creep, above=0, at_most=1)
        if self.threshold is not None:
            check_number("threshold", self.threshold, above=0)
        if self.evaluations is not None:
            check_integer("evaluations", self.evaluations)
        tidied = {
            "features": _feature_names(self.features),
            "band_hz": _bands("band_hz", [self.band_hz])[0],
            "notched_hz": _bands("notched_hz", self.notched_hz),
            "mains_hz": tuple(
                check_number("mains_hz", hz, above=2)
                for hz in as_floats(self.mains_hz, "mains_hz").ravel()
            ),
            "recipe_segments": check_integer(
                "recipe_segments", self.recipe_segments, at_least=3, at_most=1000
            ),
            "population": check_integer("population", self.population, at_least=5, at_most=10**5),
            "confirmations": check_integer("confirmations", self.confirmations, at_least=0),
            "solutions": check_integer("solutions", self.solutions),
            "generations": check_integer("generations", self.generations),
        }
        tidied["elite"] = check_integer(
            "elite", self.elite, at_least=0, at_most=self.population - 1
        )
        for name, value in tidied.items():
            object.__setattr__(self, name, value)

    @property
    def search_space(self) -> Space:
        """`space`, looked up if it is a name."""
        return self.space if isinstance(self.space, Space) else SPACES[self.space]

    @property
    def left_out_hz(self) -> Bands:
        """The bands inside `band_hz` that do not count."""
        return (*((hz - 2, hz + 2) for hz in np.ravel(self.mains_hz).tolist()), *self.notched_hz)

    def replace(self, **changes: Any) -> "Method":
        """Return a copy with some settings changed.

        Args:
            **changes: The settings to change, by name.

        Returns:
            The new method.

        >>> Method().replace(generations=10).generations
        10
        """
        for name in changes:
            check_choice("setting", name, [field.name for field in dataclasses.fields(self)])
        return dataclasses.replace(self, **changes)


def _feature_names(features: Any) -> tuple[str, ...]:
    names = [features] if isinstance(features, str) else features
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise InputError(
            f'features must be names such as ("ssc", "zc"), or a set such as "matching"; '
            f"got {features!r}.",
            "features",
        )
    return tuple(member for name in names for member in FEATURE_SETS.get(name, [name]))


def _bands(name: str, bands: Any) -> Bands:
    edges = as_floats(bands, name)
    if not edges.size and name != "band_hz":
        return ()
    edges = np.atleast_2d(edges)
    paired = edges.ndim == 2 and edges.shape[1] == 2 and np.isfinite(edges).all()
    if not paired or (edges[:, 0] < 0).any() or (edges[:, 0] >= edges[:, 1]).any():
        raise InputError(
            f"{name} must give a band as (low, high) in Hz, with 0 ≤ low < high; "
            f"got {edges.tolist()}.",
            name,
        )
    return tuple((low, high) for low, high in edges.tolist())


#: Whole methods by name: the default, Raghu's as published, and one that also matches features.
METHODS: Mapping[str, Method] = MappingProxyType(
    {
        "default": Method(),
        "published": Method(spectrum="random", gain="fixed", mains_hz=60),
        "features": Method(
            space="wide",
            gain="free",
            features="matching",
            population=40,
            crossover=0.8,
            mutation=0.3,
            creep=0.12,
            elite=4,
            pressure=8,
        ),
    }
)


def as_method(method: str | Method, changes: Mapping[str, Any]) -> Method:
    """Return a method given by name or as it is, with some settings changed."""
    if not isinstance(method, Method):
        method = METHODS[check_choice("method", method, METHODS)]
    return method.replace(**changes)
