"""Smooth fits to a few simulations, which give a feature's mean and CoV anywhere between them.

A slider cannot wait for a family of curves to be simulated. So three small studies are run once,
and their effects multiplied: depth with velocity, the number of units, and the segment length.
"""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray
from emglab.simulation import Simulation, preset
from emglab.studies.sensitivity import units_grid
from emglab.studies.sweep import sweep
from emglab.studies.variability import feature_variability
from emglab.studies.variability._segments import LENGTHS_S

if TYPE_CHECKING:
    import pandas as pd

FEATURES = ("mav", "rms", "wl", "mf", "mdf", "zc", "ssc")
FACTORS = ("depth_mm", "velocity_m_s", "units")
REFERENCE = {"depth_mm": 21.0, "velocity_m_s": 5.0, "units": 100, "segment_s": 1.0}
SETTINGS = preset("shi", fs=1000)

# These two studies give only ratios, for which many short segments serve best.
_SHORT_S = 0.5
_GRID = {"depth_mm": (17, 20.5, 24.5, 29), "velocity_m_s": (3.5, 4.4, 5.4, 6.5)}
_UNITS = (15, 25, 40, 65, 100)
_STEP = 1e-6


class Tangents(NamedTuple):
    """A value, and its slope along each factor."""

    value: float
    slopes: dict[str, float]

    def percent(self, factor: str) -> float:
        """Return a slope in % of the value."""
        return 100 * self.slopes[factor] / self.value

    def attribute(
        self, excess_percent: float, factor: str, witness: Tangents
    ) -> tuple[float, float]:
        """Return the factor's SD that explains an excess CoV, and the excess it gives `witness`."""
        factor_sd = excess_percent / max(abs(self.percent(factor)), 1e-12)
        return factor_sd, factor_sd * abs(witness.percent(factor))


class _PowerFit:
    """A polynomial in the logarithms of some factors, fitted to the logarithm of a column."""

    def __init__(self, table: pd.DataFrame, column: str, factors: list[str], degree: int) -> None:
        self._factors = factors
        every = np.indices([degree + 1] * len(factors)).reshape(len(factors), -1).T
        self._powers = every[every.sum(axis=1) <= degree]
        weights = np.sqrt(table["segments"].to_numpy(float))
        terms = self._terms({name: table[name].to_numpy(float) for name in factors})
        logs = np.log(table[column].to_numpy(float))
        self._coefficients = np.linalg.lstsq(terms * weights[:, None], logs * weights)[0]
        self.at_reference = float(np.exp(self._coefficients[0]))

    def ratio(self, point: dict[str, Any]) -> FloatArray:
        """Return the value at a point over the value at the reference."""
        return np.exp(self._terms(point)[..., 1:] @ self._coefficients[1:])

    def _terms(self, point: dict[str, Any]) -> FloatArray:
        logs = [np.log(np.divide(point[name], REFERENCE[name])) for name in self._factors]
        powers = zip(logs, self._powers.T, strict=True)
        return functools.reduce(np.multiply, [log[..., None] ** power for log, power in powers])


class Response:
    """The reference muscle's features, as functions of the factors and the segment length."""

    def __init__(self, seed: int = 0) -> None:
        muscle = Simulation(SETTINGS, seconds=60, seed=seed)
        muscle.firing_times_s  # noqa: B018 (drawn once here, and shared by every point)
        self._grid = sweep(functools.partial(_one_point, muscle), _GRID)
        self._units = units_grid(
            SETTINGS, FEATURES, units=_UNITS, seconds=15, segment_s=_SHORT_S, seed=seed
        )
        steady = muscle.replace(seconds=600).recording
        self._lengths = feature_variability(steady, FEATURES, segment_s=LENGTHS_S)
        self._fits: dict[tuple[str, str], list[_PowerFit]] = {}

    def value(self, feature: str, of: str, **point: ArrayLike) -> FloatArray:
        """Return "mean", "cov_percent" or "theory_cov_percent" at points that broadcast."""
        fits, full = self._fitted(feature, of), REFERENCE | point
        return (
            functools.reduce(np.multiply, [fit.ratio(full) for fit in fits]) * fits[0].at_reference
        )

    def tangents(self, feature: str, of: str, **point: float) -> Tangents:
        """Return the value at a point, with the slope along each of `FACTORS`."""
        full = REFERENCE | point
        # The first column is the point itself, and each other a small step along one factor.
        steps = 1 + _STEP * np.eye(len(FACTORS), len(FACTORS) + 1, k=1)
        stepped = {name: full[name] * row for name, row in zip(FACTORS, steps, strict=True)}
        here, *near = self.value(feature, of, **(full | stepped)).tolist()
        rises = zip(FACTORS, near, strict=True)
        return Tangents(here, {name: (y - here) / (_STEP * full[name]) for name, y in rises})

    def _fitted(self, feature: str, of: str) -> list[_PowerFit]:
        if (feature, of) not in self._fits:
            lengths, grid, units = (
                table[table["feature"] == feature]
                for table in (self._lengths, self._grid, self._units)
            )
            # A CoV is noisy, and anything but a plain power law would follow its noise.
            gentle, curved = (2, 3) if of == "mean" else (1, 1)
            fits = [_PowerFit(lengths, of, ["segment_s"], gentle)]
            fits.append(_PowerFit(grid, of, ["depth_mm", "velocity_m_s"], curved))
            if of in units:
                means = units.groupby("units")[[of, "segments"]].mean().reset_index()
                fits.append(_PowerFit(means, of, ["units"], gentle))
            self._fits[feature, of] = fits
        return self._fits[feature, of]


@functools.cache
def reference_response() -> Response:
    """Return the one `Response` that every panel in this process shares."""
    return Response()


def _one_point(muscle: Simulation, **point: Any) -> pd.DataFrame:
    return feature_variability(muscle.replace(**point).recording, FEATURES, segment_s=_SHORT_S)
