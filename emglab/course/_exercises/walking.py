"""The exercises of the lesson on walking."""

from itertools import pairwise

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _stride(rng: Generator) -> Inputs:
    strike_s, length_s = rng.uniform(2, 9), rng.uniform(1.1, 1.5)
    return {
        "strike_s": round(strike_s, 2),
        "toe_off_s": round(strike_s + length_s * rng.uniform(0.56, 0.7), 2),
        "next_strike_s": round(strike_s + length_s, 2),
    }


@value_exercise(_stride)
def toe_off_percent(strike_s: float, toe_off_s: float, next_strike_s: float) -> Answer:
    right = 100 * (toe_off_s - strike_s) / (next_strike_s - strike_s)
    return Answer(
        right,
        "Divide the time from the strike to the toe-off by the length of the whole stride.",
        {
            "That is a fraction. Multiply it by 100.": right / 100,
            "That is the swing. Count from the first strike to the toe-off.": 100 - right,
            "Count both times from the first strike, not from 0 s.": 100
            * toe_off_s
            / next_strike_s,
            "Divide by the length of this stride, which is not 1 s.": 100 * (toe_off_s - strike_s),
        },
        why="Stance takes over half of the cycle, so for a moment both feet are on the ground.",
    )


def _signal_and_strikes(rng: Generator) -> Inputs:
    strikes = np.cumsum(rng.integers(110, 190, rng.integers(3, 7)))
    return {"x": rng.uniform(1, 9, 1200), "strikes": strikes}


@function_exercise(_signal_and_strikes)
def cut_cycles(x: np.ndarray, strikes: np.ndarray) -> Answer:
    def rows(points: int = 101, short: int = 0) -> np.ndarray:
        places = [np.linspace(start, stop - short, points) for start, stop in pairwise(strikes)]
        return np.array([np.interp(row, np.arange(len(x)), x) for row in places])

    return Answer(
        rows(),
        "For each pair of strikes, read x at np.linspace(start, stop, 101). Collect the rows.",
        {
            "From 0 to 100 % there are 101 points, not 100.": rows(100),
            "Only the first stride is there. Is your return inside the loop?": rows()[:1],
            "Return every stride. We take their mean afterwards.": rows().mean(axis=0),
            "Each stride should be a row, not a column.": rows().T,
        },
        why="Strides of any length now line up, point by point.",
        also=[rows(short=1)],  # stretching x[start:stop] ends one sample sooner
    )


def _two_patterns(rng: Generator) -> Inputs:
    def burst() -> np.ndarray:
        return rng.uniform(40, 100) * np.exp(-(((np.arange(101) - rng.uniform(35, 65)) / 12) ** 2))

    return {"a": burst(), "b": burst()}


@function_exercise(_two_patterns)
def coactivation(a: np.ndarray, b: np.ndarray) -> Answer:
    total = a.sum() + b.sum()
    right = 200 * np.minimum(a, b).sum() / total
    return Answer(
        right,
        "Add up np.minimum(a, b), double it, divide by the sum of both, and multiply by 100.",
        {
            "The shared part is in both muscles, so count it twice.": right / 2,
            "That is a fraction. Multiply it by 100.": right / 100,
            "Take the smaller at each point first, and add up afterwards.": 200
            * min(a.sum(), b.sum())
            / total,
        },
        why="It needs both muscles to be on at the same moment, and not just equally often.",
    )
