"""The exercises of the lesson on recruitment, force and fatigue."""

from collections.abc import Callable

import numpy as np

from emglab.course._released import Expect


def firing_rate(answer: Callable) -> Expect:
    effort = np.array([0.1, 0.25, 0.6, 1.0])
    threshold = 0.2
    on = effort >= threshold
    line = 8 + 22 * (effort - threshold) / (1 - threshold)
    return Expect(
        [answer(float(level), threshold) for level in effort],
        on * line,
        "Return 0 below the threshold. Above it, go in a line from 8 Hz there to 30 Hz at 1.",
        {
            "Below its threshold a unit is silent: return 0 there.": line,
            "Below its threshold a unit does not fire at 8 Hz. It is silent.": np.maximum(line, 8),
            "The rate should reach 30 Hz at full effort: divide by 1 − threshold.": (
                on * (8 + 22 * (effort - threshold))
            ),
            "The line starts at the threshold, not at zero effort.": on * (8 + 22 * effort),
            "The rate rises by 22 Hz, from 8 to 30, not by 30.": on * (8 + (line - 8) * 30 / 22),
        },
        why="A late unit has less effort left in which to speed up, so its line is steeper.",
    )


def share_of_fibres(
    answer: float, *, fibres: np.ndarray, thresholds: np.ndarray, effort: float
) -> Expect:
    active = thresholds <= effort
    right = fibres[active].sum() / fibres.sum()
    return Expect(
        answer,
        right,
        "Add up the fibres of the units with thresholds <= effort, and divide by all the fibres.",
        {
            "That is the share of the units. Weigh each unit by its fibres.": active.mean(),
            "Those are the silent fibres. A unit fires when the effort is above its threshold.": (
                1 - right
            ),
            "Give a fraction from 0 to 1, not a percentage.": 100 * right,
            "That is a count. Divide it by all the fibres.": fibres[active].sum(),
        },
        why="It is well below the share of units: the large units are still in reserve.",
        rtol=0.01,
    )


def velocity_left(
    answer: float, *, fresh_m_s: float, mf_fresh_hz: float, mf_tired_hz: float
) -> Expect:
    ratio = mf_tired_hz / mf_fresh_hz
    return Expect(
        answer,
        fresh_m_s * ratio,
        "MF is in proportion to velocity, so both fall by the same factor.",
        {
            "The ratio is upside down: a lower MF means slower fibres.": fresh_m_s / ratio,
            "That is the share that is left. Multiply it by the fresh velocity.": ratio,
            "That is the velocity lost. The question asks what is left.": fresh_m_s * (1 - ratio),
            "MF goes as velocity itself, not as its square.": fresh_m_s * np.sqrt(ratio),
        },
        why="One channel has shown what otherwise takes an array, provided nothing else changed.",
        rtol=0.01,
    )
