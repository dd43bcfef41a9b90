"""The exercises of the lesson that goes from one fibre to the EMG."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _two_electrodes(rng: Generator) -> Inputs:
    fs, spacing_mm = 20_000, int(rng.integers(15, 31))
    velocity_m_s, arrival_ms = rng.uniform(3, 6), rng.uniform(6, 10)
    times_ms = 1000 * np.arange(500) / fs

    def wave(at_ms: float) -> np.ndarray:
        """A peak between two troughs, as a passing wave gives."""
        squared = (times_ms - at_ms) ** 2
        return (1 - squared) * np.exp(-squared / 2)

    second = wave(arrival_ms + spacing_mm / velocity_m_s)
    return {"first": wave(arrival_ms), "second": second, "fs": fs, "spacing_mm": spacing_mm}


@value_exercise(_two_electrodes)
def wave_speed(first: np.ndarray, second: np.ndarray, fs: int, spacing_mm: int) -> Answer:
    samples = int(second.argmax() - first.argmax())
    right = spacing_mm / 1000 / (samples / fs)
    return Answer(
        right,
        "Find each peak with argmax, turn the difference into seconds, and divide the distance "
        "in metres by it.",
        {
            "That is in mm/s. Turn the spacing into metres first.": right * 1000,
            "The delay is still in samples: divide it by fs.": right / fs,
            "That is millimetres a sample. Use metres and seconds.": spacing_mm / samples,
            "The sign is reversed: the second electrode sees the wave later.": -right,
            "That is time over distance. Velocity is distance over time.": 1 / right,
        },
        why="Laboratories measure the conduction velocity of real muscles in much the same way.",
        rtol=0.02,
    )


def _units(rng: Generator) -> Inputs:
    units, length, fs = int(rng.integers(2, 5)), int(rng.integers(4, 9)), int(rng.integers(8, 30))
    samples = int(rng.integers(30, 50))
    # Firings lie a little past a sample, so that rounding and cutting off agree, and the first
    # two of each unit overlap.
    starts = [np.sort(rng.choice(samples - length - 2, 3, replace=False)) for _ in range(units)]
    return {
        "muaps": rng.normal(size=(units, length)),
        "firings_s": [(np.union1d(own, own[0] + 2) + 0.1) / fs for own in starts],
        "fs": fs,
        "samples": samples,
    }


@function_exercise(_units)
def add_units(muaps: np.ndarray, firings_s: list[np.ndarray], fs: int, samples: int) -> Answer:
    def emg(shapes: np.ndarray, trains: list[np.ndarray], kept: int = 1) -> np.ndarray:
        x = np.zeros(samples)
        for muap, times_s in zip(shapes, trains, strict=False):
            for start in np.rint(times_s * fs).astype(int):
                x[start : start + len(muap)] = kept * x[start : start + len(muap)] + muap
        return x

    return Answer(
        emg(muaps, firings_s),
        "Start from np.zeros(samples). For each unit, and each of its firings, add the unit's MUAP "
        "to x[start : start + len(muap)], where start is round(time_s * fs).",
        {
            "Where MUAPs overlap, your later one replaces the earlier. Add with +=.": (
                emg(muaps, firings_s, kept=0)
            ),
            "Only the first unit is there. Is your return inside a loop?": emg(
                muaps[:1], firings_s
            ),
            "Only the last unit is there. Make the zeros once, before both loops.": (
                emg(muaps[-1:], firings_s[-1:])
            ),
            "Every unit has the first one's MUAP. Give each its own.": (
                emg(muaps[[0] * len(muaps)], firings_s)
            ),
            "The firing times are in seconds. Multiply them by fs to get samples.": (
                emg(muaps, [times_s / fs for times_s in firings_s])
            ),
        },
        why="That is all that the simulator does once it has the MUAPs: voltages simply add.",
    )


def _another_muscle(rng: Generator) -> Inputs:
    return {
        "rms_uv": int(rng.integers(30, 90)),
        "more_units": int(rng.integers(2, 7)),
        "more_fibres": int(rng.integers(3, 9)) / 10,
    }


@value_exercise(_another_muscle)
def another_muscle(rms_uv: int, more_units: int, more_fibres: float) -> Answer:
    return Answer(
        rms_uv * np.sqrt(more_units) * more_fibres,
        "Multiply rms_uv by one factor for the units and another for the fibres.",
        {
            "Units fire independently, so their powers add: RMS goes as √units.": (
                rms_uv * more_units * more_fibres
            ),
            "A unit's fibres fire together, so their voltages add, with no root.": (
                rms_uv * np.sqrt(more_units * more_fibres)
            ),
            "The root belongs to the units, not to the fibres.": (
                rms_uv * more_units * np.sqrt(more_fibres)
            ),
            "That is the factor. Multiply rms_uv by it.": np.sqrt(more_units) * more_fibres,
        },
        why="Many muscles give the same amplitude, so it cannot tell you how many units fire.",
        rtol=0.02,
    )
