"""The exercises of the lesson on contaminants and their removal."""

from collections.abc import Callable

import numpy as np

from emglab.course._released import Expect


def add_at_snr(answer: Callable) -> Expect:
    clean, noise, snr_db = np.array([9.0, -1, -1, -7]), np.array([2.0, -2, 2, -2]), 6
    equal = clean.std() / noise.std()  # the scale that gives 0 dB
    scale = equal * 10 ** (-snr_db / 20)
    return Expect(
        answer(clean, noise, snr_db),
        clean + scale * noise,
        "The noise needs the power of clean over 10 ** (snr_db / 10). Power goes as scale².",
        {
            "That is the factor for the power. The samples need its square root.": (
                clean + scale**2 * noise
            ),
            "For amplitudes the factor is 10 ** (snr_db / 20).": (
                clean + equal * 10 ** (-snr_db / 10) * noise
            ),
            "A higher SNR means less noise: divide where you multiplied.": (
                clean + equal * 10 ** (snr_db / 20) * noise
            ),
            "The noise has a power of its own. Divide by that too.": (
                clean + scale * noise.std() * noise
            ),
            "The scale is right. Now add the clean signal.": scale * noise,
        },
        why="The package's contaminate does this for each segment.",
    )


def snr_after(
    answer: float, *, before_db: float, removed_percent: float, cost_percent: float
) -> Expect:
    noise, removed, cost = 10 ** (-before_db / 10), removed_percent / 100, cost_percent / 100
    error = noise * (1 - removed) + cost
    right = -10 * np.log10(error)
    verdict = "helps" if right > before_db else "does more harm than good"
    return Expect(
        answer,
        right,
        "The contaminant's power is 10 ** (-before_db / 10). Add what is left of it to the cost.",
        {
            "The damage to the EMG is error too. Add the cost.": -10 * np.log10(error - cost),
            "Some of the contaminant is still there. Add it.": -10 * np.log10(cost),
            "Use the share that is left, not the share removed.": (
                -10 * np.log10(noise * removed + cost)
            ),
            "The ratio is upside down: the EMG's power goes on top.": -right,
            "These are powers, so the factor is 10, not 20.": 2 * right,
        },
        why=f"Here the clean-up {verdict}. Its cost alone caps the SNR at "
        f"{-10 * np.log10(cost):.0f} dB.",
        atol=0.06,
    )


def percent_at_rails(answer: Callable) -> Expect:
    # As in converter counts, the rails are not each other's negatives.
    x = np.array([1.0, 5, 5, 5, 2, 0, -3, -3, -1, 0, 4, 1, 0, -2, 3, 2, 1, 0, -1, 2])
    return Expect(
        answer(x),
        25,
        "Mark the samples with (x == x.max()) | (x == x.min()), and take 100 times the mean.",
        {
            "That is a fraction. Multiply by 100.": 0.25,
            "That is the count. Give it as a percentage of the samples.": 5,
            "That is only the upper rail, and the lower need not mirror it.": 15,
            "That is only the lower rail.": 10,
            "No sample is at both rails. Join the two tests with |, not &.": 0,
        },
        why="This needs no clean signal to compare with, so it works on any raw recording.",
    )
