"""The sets of the practical lessons, each read into a recording with its events and force."""

from __future__ import annotations

import re
import warnings
import zipfile
from pathlib import Path

import numpy as np

from emglab._core.validate import FloatArray
from emglab.datasets._catalogue import source_of
from emglab.recording import Event, Recording

# The names of the labels 0 to 7 in the last column of the gesture files.
GESTURES = (
    "rest",
    "flexion",
    "extension",
    "radial deviation",
    "ulnar deviation",
    "pronation",
    "supination",
    "fist",
)


def read_gait(path: Path) -> Recording:
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the R class "EMG" is unknown here, and is a plain list
        (trial,) = rdata.read_rda(path)["RAW_DATA"].values()
    muscles = trial["emg"].drop(columns="time")
    times_s = trial["cycles"].to_numpy() - trial["emg"]["time"].iloc[0]
    return Recording(
        muscles.to_numpy().T,
        1000,
        list(muscles),
        "µV",
        source=source_of("gait"),
        notes="The file does not state its unit: µV is inferred.",
        events=[
            Event(name, round(at_s, 3))
            for stride in times_s
            for name, at_s in zip(("heel strike", "toe off"), stride, strict=True)
        ],
    )


def read_strength(path: Path) -> Recording:
    # The files' hashes are known, and each sheet is four full columns of numbers. So their values
    # can be picked out of the XML, which is many times quicker than a reader of any workbook.
    with zipfile.ZipFile(path) as workbook:
        sheets = (workbook.read(f"xl/worksheets/sheet{number}.xml") for number in range(1, 6))
        values = (re.findall(rb"<v>([^<]*)</v>", sheet) for sheet in sheets)
        force, *efforts = (np.array(list(map(float, each))).reshape(-1, 4).T for each in values)
    return four_efforts(np.hstack(efforts), force.ravel(), source_of("strength", path.name))


def four_efforts(muscles_uv: FloatArray, force_kgf: FloatArray, source: str) -> Recording:
    """Return the efforts of the strength set, which lie end to end, with an event for each."""
    each_s = len(force_kgf) / 4 / 2000
    return Recording(
        muscles_uv[:3],
        2000,
        ["VL", "BF", "TA"],
        "µV",
        source=source,
        notes=[
            "Four separate efforts are joined end to end. They are not stated to be maximal.",
            "The file states no units: µV and kgf are inferred.",
        ],
        aux={
            "force": Recording(force_kgf, 2000, "force", "kgf"),
            "GL envelope": Recording(muscles_uv[3], 2000, "GL envelope", "µV"),
        },
        events=[
            Event(f"{muscle} effort", at * each_s, (at + 1) * each_s)
            for at, muscle in enumerate(["VL", "BF", "TA", "GL"])
        ],
    )


def read_biceps(path: Path) -> Recording:
    from scipy.io import wavfile

    with warnings.catch_warnings(action="ignore"):  # about the recorder's own chunks
        fs, counts = wavfile.read(path)
    return Recording(counts.T, fs, unit="counts", source=source_of("biceps", path.name))


def read_grip(path: Path) -> Recording:
    emg, force = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2)).T
    return Recording(
        emg,
        960,
        ["finger flexor"],
        source=source_of("grip"),
        notes=[
            "The file states neither rate nor units: 960 Hz is assumed.",
            "The recording starts with a large transient that is not EMG.",
        ],
        aux={"force": Recording(force, 960, "force")},
    )


def read_gestures(path: Path) -> Recording:
    columns = np.loadtxt(path, delimiter=",").T
    return labelled_gestures(columns[:8], columns[8], source_of("gestures", path.name))


def labelled_gestures(counts: FloatArray, labels: np.ndarray, source: str) -> Recording:
    """Return an armband's recording, with an event for each run of one label."""
    starts = np.flatnonzero(np.diff(labels, prepend=-1))
    stops = [*starts[1:], len(labels)]
    events = [
        Event(GESTURES[int(labels[start])], start / 200, stop / 200)
        for start, stop in zip(starts, stops, strict=True)
    ]
    note = "The armband samples at about 200 Hz. An event marks a prompt, which the hand follows."
    return Recording(counts, 200, unit="counts", source=source, notes=note, events=events)


READERS = {
    "gait": read_gait,
    "strength": read_strength,
    "biceps": read_biceps,
    "grip": read_grip,
    "gestures": read_gestures,
}
