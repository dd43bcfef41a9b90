"""The exercises of the lesson on judging detectors."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _scores(rng: Generator) -> Inputs:
    return {
        "clean": rng.normal(size=rng.integers(30, 60)),
        "spoilt": rng.normal(rng.uniform(1, 2), size=rng.integers(60, 90)),
        "limits": np.sort(rng.uniform(-1, 2, rng.integers(3, 6))),
    }


@function_exercise(_scores)
def roc_points(clean: np.ndarray, spoilt: np.ndarray, limits: np.ndarray) -> Answer:
    counts = np.array([[np.sum(clean > limit), np.sum(spoilt > limit)] for limit in limits])
    points = 100 * counts / [len(clean), len(spoilt)]
    return Answer(
        points,
        "For each limit, add [100 * np.mean(clean > limit), the same for spoilt] to a list.",
        {
            "Those are shares from 0 to 1. Return percentages.": points / 100,
            "The false alarms come first in each pair.": points[:, ::-1],
            "Those are the scores below each limit. A second is flagged above it.": 100 - points,
            "Those are counts. Divide each by the number of scores of its kind.": counts,
            "Return one pair for each limit, not two long lists.": points.T,
            "Only the first limit is there. Is your return inside the loop?": points[:1],
        },
        why="The curve describes the detector, whatever the scale of its scores.",
    )


def _laboratory(rng: Generator) -> Inputs:
    return {
        "found_percent": int(rng.integers(88, 99)),
        "false_alarm_percent": int(rng.integers(3, 7)),
        "spoilt_percent": int(rng.integers(5, 21)) / 10,
    }


@value_exercise(_laboratory)
def believe_it(found_percent: float, false_alarm_percent: float, spoilt_percent: float) -> Answer:
    true, false = spoilt_percent * found_percent, (100 - spoilt_percent) * false_alarm_percent
    return Answer(
        100 * true / (true + false),
        "Of 10,000 seconds, count the spoilt ones that are flagged and the clean ones that are.",
        {
            "That is the share of spoilt seconds that are flagged. Turn the question round.": (
                found_percent
            ),
            "That is a fraction. Give it in per cent.": true / (true + false),
            "That is the share of the alarms that are false.": 100 * false / (true + false),
            "That is the share of all seconds that are flagged.": (true + false) / 100,
            "Divide by all the alarms, true and false.": 100 * true / false,
        },
        why="Where faults are rare, most alarms are false, even from a good detector.",
        rtol=0.02,
    )
