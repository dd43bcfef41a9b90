"""How features answer to a simulated muscle's depth, conduction velocity and number of units.

The grids, the fitted curves and the idea of the attribution are Shi's (2018).
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.polynomial import Polynomial

from emglab._core.validate import FloatArray, Seed, check_choice, check_integer, check_number
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.simulation import Settings, Simulation
from emglab.studies._scatter import as_numbers, check_columns, listed, scatter, values_by_segment
from emglab.studies.sweep import sweep

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "DEPTHS_MM",
    "UNITS",
    "VELOCITIES_M_S",
    "attribution",
    "depth_velocity_grid",
    "slopes",
    "units_grid",
]

#: The published grids. The whole muscle's 100 units are added to the published subsets.
DEPTHS_MM = (17.0, 19.0, 21.0, 23.0, 25.0, 27.0, 29.0)
VELOCITIES_M_S = (3.5, 4.0, 4.5, 5.0, 5.5, 6.0, 6.5)
UNITS = (*range(2, 11, 2), *range(15, 51, 5), *range(60, 101, 10))

_FACTORS = ("depth_mm", "velocity_m_s", "units")
_DEGREE = 3
# A CoV is known far less exactly than a mean, and a higher degree would follow its noise.
_COV_DEGREE = 2
_PUBLISHED_DEGREES = {
    ("mf", "depth_mm"): 3,
    ("mav", "depth_mm"): 4,
    ("mf", "velocity_m_s"): 1,
    ("mav", "velocity_m_s"): 2,
}


def depth_velocity_grid(
    settings: str | Settings = "shi",
    features: str | Iterable[str] = ("mav", "mf"),
    *,
    depths_mm: Iterable[float] = DEPTHS_MM,
    velocities_m_s: Iterable[float] = VELOCITIES_M_S,
    seconds: float = 100.0,
    segment_s: float = 1.0,
    seed: Seed = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    **feature_settings: Any,
) -> pd.DataFrame:
    """Simulate one muscle at every depth and velocity, with the same units firing alike.

    Args:
        settings: The muscle: a preset's name, or `Settings`.
        features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`.
        depths_mm: The depths of the muscle to try, in mm.
        velocities_m_s: The conduction velocities to try, in m/s.
        seconds: How long to simulate at each point, in seconds.
        segment_s: The length of each segment in seconds.
        seed: A whole number, which makes the random choices repeatable.
        jobs: How many threads to use; one for each core by default.
        scheduler: The address of a Dask scheduler, to share the work among its computers.
        **feature_settings: Further settings for `extract_features`, such as `mains`.

    Returns:
        A row for each point and feature: `depth_mm`, `velocity_m_s`, `feature`, the count of
        `segments`, and their `mean`, `sd` and `cov_percent`.

    >>> grid = depth_velocity_grid(features="mf", depths_mm=[17, 29], velocities_m_s=[5], seconds=4)
    >>> bool(grid["mean"][0] > grid["mean"][1])  # tissue takes away the high frequencies
    True
    """
    grid = {
        "depth_mm": as_numbers("depths_mm", depths_mm, above=0),
        "velocity_m_s": as_numbers("velocities_m_s", velocities_m_s, above=0),
    }
    muscle = Simulation(settings, seconds=seconds, seed=seed)
    muscle.firing_times_s  # noqa: B018 (drawn once here, and shared by every point)
    describe = partial(_describe, listed(features), segment_s, feature_settings)
    return sweep(partial(_one_point, muscle, describe), grid, jobs=jobs, scheduler=scheduler)


def units_grid(
    settings: str | Settings = "shi",
    features: str | Iterable[str] = ("mav", "mf"),
    *,
    units: Iterable[int] | None = None,
    subsets: int = 10,
    seconds: float = 100.0,
    segment_s: float = 1.0,
    seed: Seed = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    **feature_settings: Any,
) -> pd.DataFrame:
    """Simulate random subsets of one muscle's units.

    Args:
        settings: The muscle: a preset's name, or `Settings`.
        features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`.
        units: The numbers of active units to try; by default `UNITS`, and the whole muscle.
        subsets: How many random orders to recruit the units in. Within one order, the larger sets
            hold the smaller ones.
        seconds: How long to simulate at each point, in seconds.
        segment_s: The length of each segment in seconds.
        seed: A whole number, which makes the random choices repeatable.
        jobs: How many threads to use; one for each core by default.
        scheduler: The address of a Dask scheduler, to share the work among its computers.
        **feature_settings: Further settings for `extract_features`, such as `mains`.

    Returns:
        The table of `depth_velocity_grid`, with `subset` and `units` for depth and velocity.

    >>> grid = units_grid(features="mav", units=[20, 80], subsets=1, seconds=4)
    >>> bool(grid["mean"][0] < grid["mean"][1])
    True
    """
    muscle = Simulation(settings, seconds=seconds, seed=seed)
    whole = muscle.settings.units
    if units is None:
        units = [min(count, whole) for count in (*UNITS, whole)]
    counts = as_numbers("units", units, at_least=1, at_most=whole, whole=True)
    grid = {"subset": range(check_integer("subsets", subsets))}
    muscle.muaps, muscle.firing_times_s  # noqa: B018 (worked out once, and shared by every subset)
    describe = partial(_describe, listed(features), segment_s, feature_settings)
    recruit = partial(_one_order, muscle, describe, sorted(set(map(int, counts))))
    return sweep(recruit, grid, jobs=jobs, scheduler=scheduler)


def slopes(*tables: pd.DataFrame, of: str = "mean", fit: str = "log") -> pd.DataFrame:
    """Fit a curve along each factor of these grids, and return its tangent at every point.

    Args:
        *tables: Results of `depth_velocity_grid` or `units_grid`. Subsets are averaged.
        of: "mean" or "cov_percent".
        fit: "log" fits a cubic (for a CoV, a quadratic) to the logarithm of the values, or to the
            values if some are not positive. "published" fits Shi's polynomials to the means of MAV
            and MF in depth and velocity; their slopes are poor at the ends of the grid.

    Returns:
        A row for each `factor`, `feature` and point: the `fitted` value, its signed `slope` per
        mm, m/s or unit, that slope's size as `sensitivity`, and `sensitivity_percent` of the
        fitted value.

    >>> import pandas as pd
    >>> line = pd.DataFrame({"feature": "mf", "velocity_m_s": [4, 5, 6], "mean": [60, 75, 90]})
    >>> slopes(line, fit="published").sensitivity_percent.round(1).tolist()
    [25.0, 20.0, 16.7]
    """
    import pandas as pd

    check_choice("of", of, ("mean", "cov_percent"))
    check_choice("fit", fit, ("log", "published"))
    curves = [curve for table in tables or [None] for curve in _curves(table, of, fit)]
    result = pd.concat(curves, ignore_index=True)
    result["sensitivity"] = result["slope"].abs()
    result["sensitivity_percent"] = 100 * result["sensitivity"] / result["fitted"].abs()
    first = ["factor", "feature", *(name for name in _FACTORS if name in result)]
    return result[[*first, "fitted", "slope", "sensitivity", "sensitivity_percent"]]


def attribution(table: pd.DataFrame, feature: str, excess_percent: float) -> pd.DataFrame:
    """Return how far each factor alone would have to wander to explain a feature's excess CoV.

    Args:
        table: The result of `slopes` for the means.
        feature: The feature whose excess is to be explained.
        excess_percent: Its CoV beyond the baseline's; see `variability.excess_cov`.

    Returns:
        A row for each factor and point. `factor_sd` is the SD needed, in mm, m/s or units.
        `mf_excess_percent`, and so on for each feature of the table, is the excess CoV that
        this would give that feature. If recordings do not show it, the factor is ruled out.

    >>> import pandas as pd
    >>> line = pd.DataFrame({"feature": "mf", "velocity_m_s": [4, 5, 6], "mean": [60, 75, 90]})
    >>> attribution(slopes(line, fit="published"), "mf", 10).factor_sd.round(1).tolist()
    [0.4, 0.5, 0.6]
    """
    check_columns(table, "factor", "feature", "sensitivity_percent")
    check_choice("feature", feature, table["feature"].unique().tolist())
    excess = check_number("excess_percent", excess_percent, at_least=0)
    point = ["factor", *(name for name in _FACTORS if name in table)]
    percent = table.pivot(index=point, columns="feature", values="sensitivity_percent")
    factor_sd = excess / percent[feature]
    caused = percent.mul(factor_sd, axis=0).add_suffix("_excess_percent")
    caused.insert(0, "factor_sd", factor_sd)
    return caused.rename_axis(columns=None).reset_index()


def _describe(
    features: list[str], segment_s: float, settings: dict[str, Any], recording: Recording
) -> list[dict[str, Any]]:
    return scatter(values_by_segment(recording, features, segment_s, None, 2, **settings))


def _one_point(muscle: Simulation, describe: Any, **point: Any) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(describe(muscle.replace(**point).recording))


def _one_order(muscle: Simulation, describe: Any, counts: list[int], subset: int) -> pd.DataFrame:
    import pandas as pd

    order = np.random.default_rng([muscle.seed, subset, 1]).permutation(muscle.settings.units)
    rows, total = [], np.zeros(1)
    for before, count in zip([0, *counts], counts, strict=False):
        # Trains add up, so each step simulates only the units that join.
        joining = muscle.select(order[before:count]).recording
        total = total + joining.data
        rows += [{"units": count} | row for row in describe(joining.with_data(total))]
    return pd.DataFrame(rows)


def _curves(table: Any, of: str, fit: str) -> Iterable[pd.DataFrame]:
    """Yield one fitted curve for each factor, feature and level of the other factors."""
    check_columns(table, "feature", of)
    factors = [name for name in _FACTORS if name in table]
    varied = [name for name in factors if table[name].nunique() > 1]
    if not varied:
        raise InputError(f"table must hold two or more values of {' or '.join(_FACTORS)}.", "table")
    means = table.groupby(["feature", *factors], sort=False)[of].mean().reset_index()
    for factor in varied:
        others = [name for name in factors if name != factor]
        for (feature, *_), curve in means.groupby(["feature", *others], sort=False):
            x, y = curve[factor].to_numpy(float), curve[of].to_numpy(float)
            if fit == "published" and of == "mean" and (feature, factor) in _PUBLISHED_DEGREES:
                fitted, slope = _polynomial(x, y, _PUBLISHED_DEGREES[feature, factor])
            else:
                fitted, slope = _in_logs(x, y, _DEGREE if of == "mean" else _COV_DEGREE)
            yield curve.assign(factor=factor, fitted=fitted, slope=slope)


def _in_logs(x: FloatArray, y: FloatArray, degree: int) -> tuple[FloatArray, FloatArray]:
    """Fit against log x. Features follow something near a power law, which logs make straight."""
    if (x <= 0).any():
        raise InputError(f"table must hold positive factors; got {x.min():g}.", "table")
    if (y <= 0).any():
        fitted, slope = _polynomial(np.log(x), y, degree)
        return fitted, slope / x
    fitted, slope = _polynomial(np.log(x), np.log(y), degree)
    return np.exp(fitted), np.exp(fitted) * slope / x


def _polynomial(x: FloatArray, y: FloatArray, degree: int) -> tuple[FloatArray, FloatArray]:
    """Return the fitted values and their slopes."""
    known = np.isfinite(y)
    if known.sum() < 2:
        return x * np.nan, x * np.nan
    curve = Polynomial.fit(x[known], y[known], min(degree, int(known.sum()) - 1))
    return curve(x), curve.deriv()(x)
