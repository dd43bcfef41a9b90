"""The exercises of the lesson on electrode sites."""

from collections.abc import Callable

import numpy as np

from emglab.course._released import Expect


def velocity(answer: Callable) -> Expect:
    lag_samples, fs, spacing_mm = -6, 2048, 12
    right = spacing_mm / 1000 / (lag_samples / fs)
    return Expect(
        answer(lag_samples, fs, spacing_mm),
        right,
        "Turn the spacing into metres and the lag into seconds, then divide the one by the other.",
        {
            "That is in mm/s. Turn the spacing into metres.": 1000 * right,
            "The lag is still in samples. Divide it by fs to get seconds.": right / fs,
            "That is mm per sample. Use fs, and turn mm into metres.": 1000 * right / fs,
            "Keep the sign: it tells which way the potentials travel.": -right,
            "That is time over distance. Velocity is distance over time.": 1 / right,
        },
        why="A negative velocity is travel towards the first channel.",
    )


def zone(answer: float, *, first_mm: float) -> Expect:
    return Expect(
        answer,
        -first_mm,
        "Find where the lags turn from negative to positive, and give that position in mm.",
        {
            "That is too near the start. Give a position in mm, not a row.": -first_mm / 10,
            "Positions count from the array's first channel, so none is negative.": first_mm,
        },
        why="Potentials leave the zone in both directions, so that is where the lag changes sign.",
        atol=10,
    )


def band_power_ratio(answer: Callable) -> Expect:
    freqs_hz = np.arange(1.0, 500, 2)
    psd = freqs_hz**2 * np.exp(-freqs_hz / 25)
    high = freqs_hz > 110
    right = psd[high].sum() / psd[~high].sum()
    return Expect(
        answer(freqs_hz, psd),
        right,
        "Sum psd where freqs_hz > 110, and divide by its sum over the other frequencies.",
        {
            "That is upside down: the high band goes on top.": 1 / right,
            "Divide by the power below 110 Hz, not by all the power.": right / (1 + right),
            "Use sums, not means: the bands differ in width.": psd[high].mean() / psd[~high].mean(),
            "A PSD is already power. Do not square it.": (
                np.sum(psd[high] ** 2) / np.sum(psd[~high] ** 2)
            ),
        },
        why="It is a ratio, so the amplifier's gain cancels.",
    )


def wrong_among_good(answer: Callable) -> Expect:
    # 7 good sites accepted, 2 bad ones accepted, 4 good ones refused, 6 bad ones refused
    accepted = np.repeat([True, True, False, False], [7, 2, 4, 6])
    good = np.repeat([True, False, True, False], [7, 2, 4, 6])
    return Expect(
        answer(accepted, good),
        100 * 2 / 9,
        "Count the sites that are accepted and not good. Divide by the number accepted.",
        {
            "That is a fraction. Give it in per cent.": 2 / 9,
            "Divide by the accepted sites, not by the bad ones.": 100 * 2 / 8,
            "Divide by the accepted sites, not by all of them.": 100 * 2 / 19,
            "Those are the accepted sites that are good. Count the others.": 100 * 7 / 9,
            "That is every error. Look only at the accepted sites.": 100 * 6 / 19,
            "Those are the good sites that were refused. Count bad ones accepted.": 100 * 4 / 11,
        },
        why="This is the risk that you run when the rule tells you to go ahead.",
    )
