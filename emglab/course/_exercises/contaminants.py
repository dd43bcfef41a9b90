"""The exercises of the lesson on contaminants and their removal."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _clean_and_noise(rng: Generator) -> Inputs:
    # One is spiky and the other a tone, so that a ratio of peaks cannot pass for one of powers.
    clean = rng.laplace(0, rng.uniform(2, 9), 60)
    noise = rng.uniform(0.5, 3) * np.sin(rng.uniform(0.5, 2) * np.arange(60))
    snr_db = int(rng.choice([-8, -5, 3, 6, 9, 12]))
    return {"clean": clean - clean.mean(), "noise": noise - noise.mean(), "snr_db": snr_db}


@function_exercise(_clean_and_noise)
def add_at_snr(clean: np.ndarray, noise: np.ndarray, snr_db: float) -> Answer:
    equal = clean.std() / noise.std()  # the scale that gives 0 dB
    scale = equal * 10 ** (-snr_db / 20)
    by_peaks = np.abs(clean).max() / np.abs(noise).max() * 10 ** (-snr_db / 20)
    return Answer(
        clean + scale * noise,
        "The scale is the square root of the power wanted, divided by the power of noise.",
        {
            "That is the factor for the power. The samples need its square root.": (
                clean + scale**2 * noise
            ),
            "A higher SNR means less noise: divide where you multiplied.": (
                clean + equal * 10 ** (snr_db / 20) * noise
            ),
            "The noise has a power of its own. Divide by that too.": (
                clean + scale * noise.std() * noise
            ),
            "Compare the powers, not the peaks.": clean + by_peaks * noise,
            "The scale is right. Now add the clean signal.": scale * noise,
        },
        why="A recording's contaminate method does this for each channel.",
    )


def _notch(rng: Generator) -> Inputs:
    before_db, removed, cost = rng.integers([6, 70, 2], [16, 91, 7]).tolist()
    return {"before_db": before_db, "removed_percent": removed, "cost_percent": cost}


@value_exercise(_notch)
def worth_it(before_db: float, removed_percent: float, cost_percent: float) -> Answer:
    hum, removed, cost = 10 ** (-before_db / 10), removed_percent / 100, cost_percent / 100
    error = hum * (1 - removed) + cost
    right = -10 * np.log10(error)
    return Answer(
        right,
        "The hum's power is 10 ** (-before_db / 10). Add what is left of it to the cost.",
        {
            "The filter's change to the EMG is error too. Add the cost.": -10
            * np.log10(error - cost),
            "Some of the hum is still there. Add it.": -10 * np.log10(cost),
            "Use the share that is left, not the share removed.": (
                -10 * np.log10(hum * removed + cost)
            ),
            "The ratio is upside down: the EMG's power goes on top.": -right,
            "These are powers, so the factor is 10, not 20.": 2 * right,
        },
        why=f"Here the notch {'helps' if right > before_db else 'does more harm than good'}.",
        atol=0.06,
    )


def _clipped(rng: Generator) -> Inputs:
    # As in converter counts, the rails are not each other's negatives.
    x = rng.normal(size=rng.integers(150, 400))
    return {"x": x.clip(-rng.uniform(1.2, 1.8), rng.uniform(0.4, 1))}


@function_exercise(_clipped)
def percent_at_rails(x: np.ndarray) -> Answer:
    top, bottom = 100 * np.mean(x == x.max()), 100 * np.mean(x == x.min())
    return Answer(
        top + bottom,
        "Mark the samples with (x == x.max()) | (x == x.min()), and take 100 times the mean.",
        {
            "That is a fraction. Multiply by 100.": (top + bottom) / 100,
            "That is the count. Give it as a percentage.": (top + bottom) * len(x) / 100,
            "That is only the upper rail. Count the lower one too.": top,
            "That is only the lower rail, and the upper one need not mirror it.": bottom,
            "No sample is at both rails. Join the two tests with |, not &.": 0,
        },
        why="This needs no clean signal to compare with, so it works on any raw recording.",
    )
