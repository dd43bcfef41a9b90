"""The exercises of the lesson on recruitment, force and fatigue."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _pool(rng: Generator) -> Inputs:
    rank = np.linspace(0, 1, 10)
    thresholds = np.round(0.75 * 20 ** (rank - 1), 2)
    fibres = np.round(rng.uniform(20, 40) * rng.uniform(40, 100) ** rank).astype(int)
    last = rng.integers(5, 8)  # the effort lies between this unit's threshold and the next
    effort = round(float(thresholds[last : last + 2].mean()), 2)
    return {"thresholds": thresholds, "fibres": fibres, "effort": effort}


@value_exercise(_pool)
def working_share(thresholds: np.ndarray, fibres: np.ndarray, effort: float) -> Answer:
    active = thresholds <= effort
    right = fibres[active].sum() / fibres.sum()
    return Answer(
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
        why="Most of the units are firing, yet most of the fibres are still in reserve.",
        rtol=0.01,
    )


def _effort_and_units(rng: Generator) -> Inputs:
    effort = rng.uniform(0.45, 0.7)
    # Some units have reached their top rate, some are on their way, and some are silent.
    below_effort = [rng.uniform(*span, rng.integers(1, 4)) for span in ((0.34, 0.44), (0.02, 0.25))]
    thresholds = np.sort(
        [*(effort - np.concatenate(below_effort)), effort + rng.uniform(0.02, 0.1)]
    )
    strengths = np.sort(rng.uniform(1, 50, len(thresholds)))
    return {"effort": effort, "thresholds": thresholds, "strengths": strengths}


@function_exercise(_effort_and_units)
def muscle_force(effort: float, thresholds: np.ndarray, strengths: np.ndarray) -> Answer:
    line_hz = 8 + 70 * (effort - thresholds)
    active, rates_hz = effort >= thresholds, np.minimum(line_hz, 30)
    forces = active * strengths * rates_hz / 30
    return Answer(
        forces.sum(),
        "For each unit whose threshold is reached, work out its rate, limit that to 30 Hz, and add "
        "strength * rate / 30 to the total.",
        {
            "A unit whose threshold lies above the effort is silent, and adds nothing.": (
                strengths @ rates_hz / 30
            ),
            "No unit fires faster than 30 Hz: use min(rate, 30).": active
            * strengths
            @ line_hz
            / 30,
            "A unit gives its whole strength only at 30 Hz: multiply by rate / 30.": (
                strengths[active].sum()
            ),
            "Divide each rate by the top rate of 30 Hz.": 30 * forces.sum(),
            "Those are the units' forces. Return their sum.": forces,
            "Only the first unit is there. Is your return inside the loop?": forces[0],
        },
        why="Recruitment decides which units are in the sum, and rate coding how much each gives.",
    )


def _measured(rng: Generator) -> Inputs:
    fresh_hz = int(rng.integers(85, 125))
    return {
        "fresh_m_s": int(rng.integers(38, 53)) / 10,
        "mf_fresh_hz": fresh_hz,
        "mf_tired_hz": round(fresh_hz * rng.uniform(0.65, 0.85)),
    }


@value_exercise(_measured)
def tired_velocity(fresh_m_s: float, mf_fresh_hz: int, mf_tired_hz: int) -> Answer:
    ratio = mf_tired_hz / mf_fresh_hz
    return Answer(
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
