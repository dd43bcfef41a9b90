"""The exercises of the tour: a number, a word and a function, to show how each is checked."""

from collections.abc import Callable

import numpy as np

from emglab.course._released import Expect
from emglab.recording import Recording


def size(answer: float, *, rec: Recording) -> Expect:
    sd_v = rec.data.std()
    return Expect(
        answer,
        1e6 * sd_v,
        "Take rec.data.std(), and turn volts into microvolts.",
        {
            "That is in volts. A volt is a million microvolts: multiply by 1e6.": sd_v,
            "That is in millivolts. A volt is a million microvolts.": 1e3 * sd_v,
            "Multiply by 1e6 where you divided: microvolts are the smaller unit.": sd_v / 1e6,
            "That is the mean, which is near zero for EMG. Use .std().": 1e6 * rec.data.mean(),
        },
        why="An AA battery gives over ten thousand times as much. No wonder EMG is easily spoilt.",
        rtol=0.02,
    )


def depth(answer: str) -> Expect:
    return Expect(
        answer,
        "lower",
        'Answer "lower", "higher" or "the same", with the quotation marks.',
        {
            "Drag the slider to the right again, and watch MF in the corner.": "higher",
            "The signal does more than shrink: watch MF as you drag.": "the same",
        },
        why="Distance blurs each spike, so a deeper muscle looks both weaker and slower.",
    )


def count(answer: Callable) -> Expect:
    verdicts = np.repeat(["clean", "suspect", "quiet", "unusable"], [7, 3, 2, 4])
    suspect = verdicts == "suspect"
    return Expect(
        answer(verdicts),
        suspect.sum(),
        'verdicts == "suspect" gives True or False for each second. Add those up with .sum().',
        {
            "Nearly: that marks the suspect seconds. Count them with .sum().": suspect,
            "That is their share. For their number, use .sum().": suspect.mean(),
            "That is the number of all seconds. Use .sum(), which counts the Trues.": len(verdicts),
            "Not clean is not the same as suspect: a resting muscle is quiet, and no fault.": (
                np.sum(verdicts != "clean")
            ),
        },
        why="A comparison and a sum: you will count false alarms in just this way.",
    )
