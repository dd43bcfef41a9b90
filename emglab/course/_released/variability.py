"""The exercises of the lesson on variability."""

from collections.abc import Callable

import numpy as np

from emglab.course._released import Expect


def cov(answer: Callable) -> Expect:
    values = np.array([31.0, 44, 38, 36, 52])
    right = 100 * values.std(ddof=1) / values.mean()
    return Expect(
        answer(values),
        right,
        "Divide the SD by the mean, and multiply by 100.",
        {
            "That SD divides by n. Pass ddof=1 for the sample SD.": right * np.sqrt(4 / 5),
            "That is a fraction. Give it in per cent.": right / 100,
            "That is the variance. Take the SD, its root.": right * values.std(ddof=1),
            "That is the SD itself. Divide it by the mean.": values.std(ddof=1),
            "That is upside down: the SD goes on top.": 1e4 / right,
        },
        why="It has no unit, so the amplifier's gain cancels.",
    )


def length(answer: float, *, cov_percent: float, change_percent: float) -> Expect:
    ratio = 1.96 * np.sqrt(2) * cov_percent / change_percent
    return Expect(
        answer,
        ratio**2,
        "Find the smallest detectable change at 1 s. It falls as the root of the length.",
        {
            "Scatter falls as the root of the length, so square that ratio.": ratio,
            "Both segments scatter: you have left out the √2.": ratio**2 / 2,
            "You have left out the 1.96, for 95 % confidence.": (ratio / 1.96) ** 2,
            "That brings the CoV itself down to the change. Use 1.96·√2·CoV.": (
                (cov_percent / change_percent) ** 2
            ),
            "That is upside down: a smaller change takes a longer segment.": ratio**-2,
        },
        why="Half the change takes four times as long.",
        rtol=0.03,
    )


def excess(answer: Callable) -> Expect:
    total, baseline = 13.0, 5.0
    return Expect(
        answer(total, baseline),
        np.sqrt(total**2 - baseline**2),
        "Square both CoVs, subtract the baseline's square, and take the root.",
        {
            "SDs do not add, variances do. Subtract the squares.": total - baseline,
            "That is a variance. Take its root.": total**2 - baseline**2,
            "The baseline is part of the total: subtract it.": np.hypot(total, baseline),
        },
        why="A baseline of 5 % takes only 1 % off a total of 13 %: the larger cause dominates.",
    )


def witness(answer: float, *, mav_excess: float, mav_slope: float, mf_slope: float) -> Expect:
    velocity_sd = mav_excess / mav_slope
    return Expect(
        answer,
        velocity_sd * mf_slope,
        "Find the SD of velocity that gives MAV's excess, then what that SD does to MF.",
        {
            "That is the velocity's SD in m/s. Now multiply by MF's slope.": velocity_sd,
            "The slopes are swapped: divide by MAV's and multiply by MF's.": (
                mav_excess * mav_slope / mf_slope
            ),
            "That is a fraction. Give it in per cent.": velocity_sd * mf_slope / 100,
        },
        why="If the recording's MF shows less excess than that, velocity is not the whole cause.",
        rtol=0.03,
    )
