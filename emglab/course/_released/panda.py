"""The exercises of the lesson on PANDA."""

from collections.abc import Callable

import numpy as np

from emglab.course._released import Expect


def by_hand(answer: float, *, mav: float, wl: float) -> Expect:
    high_mav, high_wl = mav >= 45, wl >= 5.5
    wl_off, mav_off = wl - (8 if high_mav else 3), mav - (70 if high_wl else 20)
    in_own_bins = abs(wl - (8 if high_wl else 3)) + abs(mav - (70 if high_mav else 20)) / 10
    return Expect(
        answer,
        abs(wl_off) + abs(mav_off) / 10,
        "Let the MAV choose a bin and measure the WL in it, in SDs. Then swap them, and add.",
        {
            "Each feature is measured in the bin that the other feature chose.": in_own_bins,
            "Divide each distance by its SD: 1 for WL, and 10 for MAV.": abs(wl_off) + abs(mav_off),
            "A deviation has no sign. Too low is as odd as too high.": wl_off + mav_off / 10,
            "That is the WL's deviation alone. Add the MAV's, in the WL's bin.": abs(wl_off),
            "That is the MAV's deviation alone. Add the WL's, in the MAV's bin.": abs(mav_off) / 10,
            "Add the two deviations; do not average them.": (abs(wl_off) + abs(mav_off) / 10) / 2,
        },
        why="With nine features there are 72 such terms, and nothing else is new.",
    )


def suspect(answer: Callable) -> Expect:
    # The baseline's mean is 50, its SD 10, and its variance 100.
    baseline, factors = np.array([40.0, 50, 60]), np.array([10.0, 30, 55, 68, 75, 85, 300])
    return Expect(
        answer(factors, baseline, 2),
        factors > 70,
        "Compare factors with baseline_factors.mean() + c * baseline_factors.std(ddof=1).",
        {
            "That is the boundary. Return which factors are above it.": 70,
            "True should mean suspect: above the boundary.": factors < 70,
            "Use the baseline's mean and SD. A bad segment must not move its own boundary.": (
                factors > factors.mean() + 2 * factors.std(ddof=1)
            ),
            "Only a high factor is suspect. A low one is just very typical.": (
                np.abs(factors - 50) > 20
            ),
            "Give std the argument ddof=1, so that it divides by n − 1.": factors > 66.4,
            "Use the argument c, which need not be 3.": factors > 80,
            "Start from the baseline's mean, and add c SDs to that.": factors > 20,
        },
        why="The boundary comes from clean data alone, so no contaminant need be known beforehand.",
    )


def typical(answer: float, *, features: int) -> Expect:
    pairs = features * (features - 1)
    return Expect(
        answer,
        0.8 * pairs,
        "Count the terms of the sum, and multiply by the mean size of one, 0.8.",
        {
            "A feature is not measured in its own bins: leave out k = m.": 0.8 * features**2,
            "Each pair counts twice, once with each feature choosing the bin.": 0.4 * pairs,
            "That is the number of terms. Each averages 0.8, not 1.": pairs,
            "That is one feature's error. The noise factor adds them all.": 0.8 * (features - 1),
            "There is a term for each ordered pair, not for each feature.": 0.8 * features,
        },
        why="A noise factor means nothing alone: it depends on how many features there are.",
        rtol=0.01,
    )


def culprit(answer: Callable) -> Expect:
    deviations = np.array([[0, 1, 1, 7], [5, 0, 4, 4], [1, 1, 0, 0], [0, 1, 1, 0]], dtype=float)
    return Expect(
        answer(deviations, ["mav", "smr", "zc", "wl"]),
        "smr",
        "Add up each row with sum(axis=1), find the largest with argmax, and return its name.",
        {
            "You added the columns. A column only chose the bins; a row was measured.": "wl",
            "One large deviation can be chance. Compare the sums of the rows.": "mav",
            "That is the row's number. Return its name.": "1",
        },
        why="The sum says that something is wrong, and its parts say what.",
    )
