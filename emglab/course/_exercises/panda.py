"""The exercises of the lesson on PANDA."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _small_but_long(rng: Generator) -> Inputs:
    return {"mav": int(rng.integers(12, 29)), "wl": int(rng.integers(65, 95)) / 10}


@value_exercise(_small_but_long)
def two_bins(mav: float, wl: float) -> Answer:
    wl_off, mav_off = abs(wl - 3), abs(mav - 70) / 10
    return Answer(
        wl_off + mav_off,
        "Let the MAV choose a bin and measure the WL in it, in SDs. Then swap them, and add.",
        {
            "Each feature is measured in the bin that the other feature chose.": (
                abs(wl - 8) + abs(mav - 20) / 10
            ),
            "Divide each distance by its SD: 1 for WL, and 10 for MAV.": wl_off + 10 * mav_off,
            "A deviation has no sign. Too low is as odd as too high.": wl_off - mav_off,
            "That is one deviation alone. Add the other.": wl_off,
            "Add the two deviations; do not average them.": (wl_off + mav_off) / 2,
        },
        why="With nine features there are 72 such terms, and nothing else is new.",
    )


def _two_features(rng: Generator) -> Inputs:
    choosing = rng.permutation(np.linspace(0, 1, 24)) * rng.uniform(40, 90) + rng.uniform(10, 30)
    measured = choosing / 10 + rng.normal(0, 0.5, 24)
    return {
        "choosing": choosing,
        "measured": measured,
        "new_choosing": float(rng.uniform(choosing.min(), choosing.max())),
        "new_measured": float(rng.uniform(0, 12)),
        "bins": int(rng.integers(2, 6)),
    }


@function_exercise(_two_features)
def deviation(
    choosing: np.ndarray, measured: np.ndarray, new_choosing: float, new_measured: float, bins: int
) -> Answer:
    edges = np.linspace(choosing.min(), choosing.max(), bins + 1)[1:-1]
    alike = measured[np.digitize(choosing, edges) == np.digitize(new_choosing, edges)]
    off = new_measured - alike.mean()
    return Answer(
        abs(off) / alike.std(ddof=1),
        "Keep the values of measured whose choosing value shares a bin with new_choosing. Then "
        "divide the distance from their mean by their SD.",
        {
            "A deviation has no sign: take abs of the distance.": off / alike.std(ddof=1),
            "Give std the argument ddof=1.": abs(off) / alike.std(),
            "That is the distance. Divide it by the bin's SD.": abs(off),
            "That compares with the whole baseline. Keep only the seconds in the same bin.": (
                abs(new_measured - measured.mean()) / measured.std(ddof=1)
            ),
            "Take the SD within the bin too.": abs(off) / measured.std(ddof=1),
        },
        why="The same value can be usual in one bin and far out in another.",
    )


def _factors(rng: Generator) -> Inputs:
    baseline = rng.normal(rng.uniform(40, 70), rng.uniform(5, 15), 5)
    factors = rng.permutation(np.linspace(0, 140, 200))
    return {"factors": factors, "baseline_factors": baseline, "c": int(rng.integers(1, 5))}


@function_exercise(_factors)
def suspect(factors: np.ndarray, baseline_factors: np.ndarray, c: float) -> Answer:
    mean, sd = baseline_factors.mean(), baseline_factors.std(ddof=1)
    return Answer(
        factors > mean + c * sd,
        "The boundary is the mean of baseline_factors plus c times their SD.",
        {
            "That is the boundary. Return which factors are above it.": mean + c * sd,
            "True should mean suspect: above the boundary.": factors < mean + c * sd,
            "Use the baseline's mean and SD. A bad second must not move its own boundary.": (
                factors > factors.mean() + c * factors.std(ddof=1)
            ),
            "Only a high factor is suspect. A low one is just very typical.": (
                np.abs(factors - mean) > c * sd
            ),
            "Give std the argument ddof=1.": factors > mean + c * baseline_factors.std(),
        },
        why="The boundary comes from clean data alone, so no fault need be known beforehand.",
    )
