"""The exercises of the tour: a number and two functions, to show how each kind is checked."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _peak(rng: Generator) -> Inputs:
    return {"volts": int(rng.integers(101, 990)) / 1e6}


@value_exercise(_peak)
def microvolts(volts: float) -> Answer:
    return Answer(
        1e6 * volts,
        "Multiply peak.volts by a million, which Python writes as 1e6.",
        {
            "That is still in volts. A volt is a million microvolts: multiply by 1e6.": volts,
            "That is in millivolts. A volt is a million microvolts.": 1e3 * volts,
            "Multiply by 1e6 where you divided: microvolts are the smaller unit.": volts / 1e6,
        },
        why="An AA battery gives over a thousand times as much. No wonder EMG is easily spoilt.",
    )


def _samples_and_width(rng: Generator) -> Inputs:
    width, pieces = int(rng.integers(150, 400)), int(rng.integers(3, 8))
    loudness = np.repeat(rng.uniform(1.5, 9, pieces), width)
    x = rng.laplace(size=(pieces, width))
    return {"x": loudness * (x - x.mean(axis=1, keepdims=True)).ravel(), "width": width}


@function_exercise(_samples_and_width)
def sizes(x: np.ndarray, width: int) -> Answer:
    pieces = [x[start : start + width] for start in range(0, len(x), width)]
    right = np.array([piece.std() for piece in pieces])
    return Answer(
        right,
        "In the loop, append x[start : start + width].std() to a list. Return it after the loop.",
        {
            "That is the size of the whole signal. Take each piece by itself.": x.std(),
            "Each value is the size of the whole signal. Take the SD of the piece.": (
                np.full(len(pieces), x.std())
            ),
            "Only the first piece is there. Is your return inside the loop?": right[0],
            "Only the last piece is there. Start your list before the loop.": right[-1],
            "That is each piece's peak, which one spike decides. Use its SD.": [
                np.abs(piece).max() for piece in pieces
            ],
        },
        why="A curve like this is how an artificial hand knows how hard to grip.",
    )


def _verdicts(rng: Generator) -> Inputs:
    words = np.repeat(["clean", "suspect", "quiet", "unusable"], rng.integers(2, 20, 4))
    return {"verdicts": rng.permutation(words)}


@function_exercise(_verdicts)
def count(verdicts: np.ndarray) -> Answer:
    suspect = verdicts == "suspect"
    return Answer(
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
        why="A comparison and a sum will count almost anything in this course.",
    )
