"""The exercises of the lesson on the toy model."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _peak_and_delay(rng: Generator) -> Inputs:
    peak = np.pad(rng.uniform(1, 5, rng.integers(3, 8)), 12)
    return {"peak": peak, "delay": int(rng.integers(1, 10))}


@function_exercise(_peak_and_delay)
def second_electrode(peak: np.ndarray, delay: int) -> Answer:
    later = np.roll(peak, delay)
    return Answer(
        peak - later,
        "Subtract np.roll(peak, delay) from peak. The result is as long as peak.",
        {
            "The sign is reversed: take the delayed copy away from the original.": later - peak,
            "You added the two. The amplifier subtracts them.": peak + later,
            "Your copy comes earlier, not later: roll by +delay.": peak - np.roll(peak, -delay),
        },
        why="One peak has become two of opposite sign, and the mean is now zero.",
    )


def _spike_and_pauses(rng: Generator) -> Inputs:
    spike = rng.normal(size=rng.integers(3, 7))
    return {"spike": spike, "pauses": rng.choice(np.arange(1, 12), rng.integers(2, 6), False)}


@function_exercise(_spike_and_pauses)
def make_train(spike: np.ndarray, pauses: np.ndarray) -> Answer:
    def joined(pairs: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
        return np.concatenate([piece for pair in pairs for piece in pair])

    pairs = [(np.zeros(pause), spike) for pause in pauses]
    return Answer(
        joined(pairs),
        "For each pause, add np.zeros(pause) and then the spike to a list. Join it after the loop.",
        {
            "Each pause comes before its spike, not after.": joined([p[::-1] for p in pairs]),
            "Only the first firing is there. Is your return inside the loop?": joined(pairs[:1]),
            "Only the last firing is there. Start your list before the loop.": joined(pairs[-1:]),
        },
        why="One shape and a list of pauses are all that it takes to describe a motor unit.",
    )


def _samples(rng: Generator) -> Inputs:
    x = rng.standard_t(rng.uniform(4, 12), size=500) + rng.exponential(size=500)
    return {"x": rng.uniform(2, 9) * x + rng.uniform(2, 9)}


@function_exercise(_samples)
def kurtosis(x: np.ndarray) -> Answer:
    z = (x - x.mean()) / x.std()
    right = np.mean(z**4)
    return Answer(
        right,
        "Standardise x, raise it to the fourth power, and take the mean.",
        {
            "That is the excess kurtosis. Here a Gaussian scores 3: do not subtract 3.": right - 3,
            "That is the third power. Kurtosis uses the fourth.": np.mean(z**3),
            "Subtract the mean first: real signals carry an offset.": np.mean(x**4) / x.std() ** 4,
            "Divide by the SD before taking the power, or the size will count.": (
                right * x.std() ** 4
            ),
        },
        why="Neither a change of size nor an offset alters it, so it describes the shape alone.",
        rtol=0.01,  # which lets an SD with n − 1 pass
    )


def _measured(rng: Generator) -> Inputs:
    trains = 10 * int(rng.integers(4, 20))
    return {
        "trains": trains,
        "kurtosis": round(3 + rng.uniform(200, 500) / trains, 2),
        "target": 3.1,
    }


@value_exercise(_measured)
def trains_needed(trains: int, kurtosis: float, target: float) -> Answer:
    shrinkage = (kurtosis - 3) / (target - 3)
    return Answer(
        trains * shrinkage,
        "The product (kurtosis − 3) × trains stays the same. Solve that for the new count.",
        {
            "It is the excess over 3 that shrinks, not the kurtosis itself.": (
                trains * kurtosis / target
            ),
            "The ratio is upside down: a smaller excess takes more trains.": trains / shrinkage,
            "The excess falls as 1/n, not as 1/√n.": trains * shrinkage**2,
        },
        why="A real muscle needs far fewer units, because each of them fires much more often.",
    )
