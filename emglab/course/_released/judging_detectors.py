"""The exercises of the lesson on judging detectors."""

from collections.abc import Callable

import numpy as np

from emglab.course._released import Expect


def found_at(answer: Callable) -> Expect:
    clean, spoilt = np.arange(101.0), np.arange(60.5, 140)

    def above(boundary: float) -> float:
        return 100 * float(np.mean(spoilt > boundary))

    return Expect(
        answer(clean, spoilt, 10),
        above(90),
        "Take the boundary from np.percentile of the clean scores; count the spoilt ones above it.",
        {
            "That is a fraction. Return a percentage.": above(90) / 100,
            "False alarms lie above the boundary: use the percentile 100 − percent.": above(10),
            "Those are the misses. Count the scores above the boundary.": 100 - above(90),
            "That is the boundary. Return how many spoilt scores exceed it, in percent.": 90,
            "That is a count. Divide it by the number of spoilt scores.": np.sum(spoilt > 90),
            "Set the boundary on the clean scores, not on the spoilt ones.": (
                above(float(np.percentile(spoilt, 90)))
            ),
        },
        why="Now two detectors can be compared, whatever the scale of their scores.",
        rtol=0.005,
    )


def none_seen(answer: float, *, seconds: int) -> Expect:
    share = 1 - 0.05 ** (1 / seconds)
    return Expect(
        answer,
        100 * share,
        "Solve (1 − p) ** seconds = 0.05 for p, and give it in percent.",
        {
            "Seeing none does not show that there are none. Which p would often give none?": 0,
            "That is a fraction. Give it in percent.": share,
            "That is 1 − p, the chance that one second passes.": 100 * (1 - share),
            "The chance of a whole run without alarms is 0.05, not 0.95.": (
                100 * (1 - 0.95 ** (1 / seconds))
            ),
        },
        why="This is close to 300 / n percent, the rule of three. Zero seen is never zero.",
        rtol=0.06,  # which lets the rule of three pass
    )


def real_alarms(answer: float, *, spoilt_percent: float) -> Expect:
    true, false = spoilt_percent * 0.95, (100 - spoilt_percent) * 0.03
    return Expect(
        answer,
        100 * true / (true + false),
        "Imagine 10,000 seconds. Count the spoilt ones flagged, and the clean ones flagged.",
        {
            "That is the share of spoilt seconds that are flagged. Turn the question round.": 95,
            "That is the share of clean seconds that pass. Count both kinds of alarm.": 97,
            "That is a fraction. Give it in percent.": true / (true + false),
            "That is the share of the alarms that are false.": 100 * false / (true + false),
            "That is the share of all seconds that are flagged.": true + false,
            "Divide by all the alarms, true and false.": 100 * true / false,
        },
        why="Where faults are rare, many alarms are false, even from a good detector.",
        rtol=0.01,
    )
