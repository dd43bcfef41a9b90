"""What the public data sets are, who made them, and which files they hold."""

from __future__ import annotations

import csv
import functools
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType

from emglab._core.validate import check_choice
from emglab.errors import InputError


class DataUnavailableError(InputError):
    """A data set is not on this computer and cannot be downloaded. The message says why.

    >>> issubclass(DataUnavailableError, ValueError)
    True
    """


@dataclass(frozen=True, kw_only=True)
class DataSet:
    """One public data set. Show its `credit` wherever it is used.

    Args:
        description: What was recorded.
        credit: Who made it, as it should be cited.
        licence: The terms on which they share it.
        openly_licensed: If False, its samples must stay out of images, exports and published pages.
        mains_hz: The frequency of the mains supply where it was recorded, in Hz.

    >>> SETS["gait"].licence
    'MIT'
    """

    description: str
    credit: str
    licence: str
    openly_licensed: bool = True
    mains_hz: float


_PLUX = "PLUX biosignalsnotebooks"

SETS: Mapping[str, DataSet] = MappingProxyType(
    {
        "forearm": DataSet(
            description="Wrist contractions of 10 subjects, 8 channels round the forearm",
            credit="Scheme and Englehart, J Prosthet Orthot 25(2), 2013",
            licence="no licence stated",
            openly_licensed=False,
            mains_hz=60,
        ),
        "arm": DataSet(
            description="Flexion and extension by 29 subjects, 2 channels, with a mains notch",
            credit="Fuentes-Aguilar et al., MuscleTracker hand-movement data, 2024",
            licence="CC0",
            mains_hz=60,
        ),
        "grid": DataSet(
            description="Vastus lateralis under a 13 × 5 electrode grid, with force",
            credit="Valli et al., openhdemg's sample recording",
            licence="BSD-3-Clause; GPL-3.0 in the 0.1.2 wheel",
            mains_hz=50,
        ),
        "fatigue": DataSet(
            description="Biceps, repeated flexion to fatigue",
            credit=_PLUX,
            licence="MIT",
            mains_hz=50,
        ),
        "bursts": DataSet(
            description="Biceps, bursts with rest between", credit=_PLUX, licence="MIT", mains_hz=50
        ),
        "ecg": DataSet(description="ECG at rest", credit=_PLUX, licence="MIT", mains_hz=50),
        "electrode_motion": DataSet(
            description="Electrode-motion noise, 2 channels",
            credit="Moody et al. 1984, MIT-BIH Noise Stress Test Database, by way of OSET",
            licence="BSD-3-Clause in OSET",
            mains_hz=60,
        ),
        "gait": DataSet(
            description="Walking, 13 leg muscles, with six heel strikes and toe-offs",
            credit="Santuz 2022, musclesyneRgies, JOSS 7(74)",
            licence="MIT",
            mains_hz=50,
        ),
        "strength": DataSet(
            description="Isometric leg efforts of two older adults, with force",
            credit="Silva et al. 2024, Biomed Signal Process Control 88, 105635",
            licence="CC0",
            mains_hz=60,
        ),
        "biceps": DataSet(
            description="SpikerBox recordings: a biceps hold, and biceps with triceps",
            credit="McKiernan and Medina Gómez 2021, F1000Research 10:187",
            licence="CC0",
            mains_hz=60,
        ),
        "grip": DataSet(
            description="A finger flexor in six graded grips, with force",
            credit="GitHub user nazurazu, emg-fatigue-and-movement",
            licence="no licence stated",
            openly_licensed=False,
            mains_hz=60,
        ),
        "gestures": DataSet(
            description="Seven hand gestures under an 8-channel armband, in three visits",
            credit="GitHub user aljazfrancic, myo-readings-dataset",
            licence="MIT",
            mains_hz=50,
        ),
    }
)


@dataclass(frozen=True)
class Entry:
    """One file of a set, and where it comes from."""

    set: str
    file: str
    bytes: int
    sha256: str
    url: str


def read_list(file: str) -> list[dict[str, str]]:
    """Return the rows of one of the CSV lists that are kept beside this module."""
    with Path(__file__).with_name(file).open(newline="", encoding="utf-8") as text:
        return list(csv.DictReader(text))


@functools.cache
def registry() -> dict[str, dict[str, Entry]]:
    """Return every file's entry, by set and then by file name."""
    found: dict[str, dict[str, Entry]] = {name: {} for name in SETS}
    for row in read_list("registry.csv"):
        entry = Entry(row["set"], row["file"], int(row["bytes"]), row["sha256"], row["url"])
        found[entry.set][entry.file] = entry
    return found


def entries(name: str) -> dict[str, Entry]:
    """Return the entries of one set by file name."""
    return registry()[check_choice("name", name, SETS)]


def files(name: str) -> tuple[str, ...]:
    """Return the names of a set's files, whether or not they have been downloaded.

    Args:
        name: One of `SETS`.

    Returns:
        The names, each of which `load` and `example` take as `file`.

    >>> files("grid")
    ('otb_testfile.mat',)
    """
    return tuple(entries(name))


def switched_on(variable: str) -> bool:
    """Tell whether an environment variable is set to anything but a "no"."""
    return os.environ.get(variable, "").strip().lower() not in ("", "0", "false", "no")


def hidden(name: str) -> bool:
    """Tell whether a set must not be shown here for want of an open licence."""
    return switched_on("EMGLAB_OPEN_DATA_ONLY") and not SETS[name].openly_licensed


def may_replace(name: str) -> bool:
    """Tell whether other data may stand in for a set. Hiding one is a choice, not a failure."""
    return hidden(name) or not switched_on("EMGLAB_REQUIRE_DATA")


def source_of(name: str, part: str = "") -> str:
    """Return the line that says what real data are shown, with their credit."""
    about = SETS[name]
    return f"Real data: {name}{', ' if part else ''}{part} ({about.credit}; {about.licence})"
