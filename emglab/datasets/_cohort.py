"""Cohorts: clean one-second segments of several subjects, for fitting and judging detectors."""

from __future__ import annotations

import hashlib
import warnings
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from emglab._core.files import atomic_path
from emglab._core.validate import FloatArray, as_floats, check_choice, check_number
from emglab.datasets._catalogue import (
    SETS,
    DataUnavailableError,
    entries,
    may_replace,
    read_list,
    source_of,
)
from emglab.datasets._load import load_grid, read_file
from emglab.datasets._store import available, cache_folder, obtain
from emglab.errors import InputError

_REAL = ("forearm", "arm", "grid")  # best first
_CACHE_VERSION = 1
_Cut = tuple[FloatArray, NDArray[np.int_]]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Cohort:
    """Clean segments of equal length from several subjects. You can make one of your own.

    Args:
        segments: (n, samples). Those of `cohort` last 1 s and keep their DC offset.
        subjects: (n,) the subject of each segment.
        fs: Sampling rate in Hz.
        mains: Mains frequency in Hz.
        name: A word for it, such as "forearm" or "simulated".
        label: A sentence that says what the data are, with their credit. Pages show it.
        unit: The unit of the samples.

    >>> Cohort(segments=np.zeros((4, 1000)), subjects=[1, 1, 2, 2], fs=1000, mains=50)
    <Cohort: 4 segments of 2 subjects at 1000 Hz. Your own segments.>
    """

    segments: FloatArray
    subjects: NDArray
    fs: float
    mains: float
    name: str = "own"
    label: str = "Your own segments."
    unit: str = "a.u."

    def __post_init__(self) -> None:
        object.__setattr__(self, "segments", as_floats(self.segments, "segments"))
        object.__setattr__(self, "subjects", np.asarray(self.subjects))
        check_number("fs", self.fs, above=0)
        check_number("mains", self.mains, above=0)
        if self.segments.ndim != 2 or self.subjects.shape != self.segments.shape[:1]:
            raise InputError(
                "segments must be (n, samples) with n subjects, one for each; got shapes "
                f"{self.segments.shape} and {self.subjects.shape}.",
                "segments",
            )

    def select(self, keep: NDArray) -> Cohort:
        """Return some of the segments.

        Args:
            keep: A mask with True for each segment to keep, or their positions from 0.

        Returns:
            A smaller cohort.

        >>> people = Cohort(segments=np.zeros((3, 1000)), subjects=[1, 1, 2], fs=1000, mains=50)
        >>> len(people.select(people.subjects == 1).segments)
        2
        """
        return replace(self, segments=self.segments[keep], subjects=self.subjects[keep])

    def __repr__(self) -> str:
        size = f"{len(self.segments)} segments of {len(np.unique(self.subjects))} subjects"
        return f"<Cohort: {size} at {self.fs:g} Hz. {self.label}>"


def cohort(name: str | None = None) -> Cohort:
    """Return clean 1-s segments of several subjects.

    Args:
        name: "forearm", "arm", "grid" or "simulated". By default the first of these that is here
            or can be downloaded; its `label` says which.

    Returns:
        A `Cohort` of 1-s segments, with the subject of each.

    >>> people = cohort()
    >>> people.segments.shape == (len(people.subjects), people.fs)
    True
    """
    if name is None:
        return _best_cohort()
    if check_choice("name", name, (*_REAL, "simulated")) == "simulated":
        return _simulated_cohort()
    if not available(name):
        obtain(list(entries(name).values()))
    return _grid_cohort() if name == "grid" else _listed_cohort(name)


def usable_cohort(given: Cohort | str | None) -> Cohort:
    """Return a cohort, or the one named, without the segments that would falsify a rate."""
    whole = given if isinstance(given, Cohort) else cohort(given)
    x = whole.segments
    usable = np.isfinite(x).all(axis=1) & (x != x[:, :1]).any(axis=1)
    if not usable.any():
        raise InputError("cohort has no segment that is neither flat nor has a gap.", "cohort")
    if usable.all():
        return whole
    lost = f"{(~usable).sum()} of the cohort's {len(x)} segments"
    warnings.warn(f"Left out for being flat or having a gap: {lost}.", stacklevel=3)
    return whole.select(usable)


def cohort_names() -> tuple[str, ...]:
    """Return the names of the cohorts that need no download.

    Returns:
        The names that `cohort` takes, best first. The last is always "simulated".

    >>> cohort_names()[-1]
    'simulated'
    """
    return (*filter(available, _REAL), "simulated")


def _best_cohort() -> Cohort:
    for name in _REAL:
        try:
            return cohort(name)
        except DataUnavailableError:
            if not may_replace(name):
                raise
    return cohort("simulated")


def _listed_cohort(name: str) -> Cohort:
    rows = [row for row in read_list("clean_segments.csv") if row["set"] == name]
    used = [entries(name)[file] for file in sorted({row["file"] for row in rows})]

    def cut() -> _Cut:
        data = {path.name: read_file(name, path).data for path in obtain(used)}
        places = [(row["file"], int(row["channel"]), int(row["first_sample"])) for row in rows]
        segments = [data[file][channel, first : first + 1000] for file, channel, first in places]
        return np.array(segments), np.array([int(row["subject"]) for row in rows])

    segments, subjects = _remembered(name, (rows, used), cut)
    return Cohort(
        segments=segments,
        subjects=subjects,
        fs=1000.0,
        mains=SETS[name].mains_hz,
        name=name,
        label=source_of(name, f"{len(rows)} screened seconds of {len(set(subjects))} people") + ".",
        unit="V" if name == "arm" else "a.u.",
    )


def _grid_cohort() -> Cohort:
    def cut() -> _Cut:
        grid = load_grid()
        # The two outer columns are poor.
        arrays = [grid.linear_array(column).crop(*grid.steady_s) for column in (1, 2, 3)]
        rows = [np.vstack([array.segments(1, row) for array in arrays]) for row in range(12)]
        return np.vstack(rows), np.repeat(np.arange(1, 13), len(rows[0]))

    segments, subjects = _remembered("grid", entries("grid"), cut)
    return Cohort(
        segments=segments,
        subjects=subjects,
        fs=2048.0,
        mains=SETS["grid"].mains_hz,
        name="grid",
        label=source_of("grid", "one person, each row of electrodes standing for a subject") + ".",
        unit="V",
    )


def _simulated_cohort() -> Cohort:
    from emglab.datasets._stand_ins import stand_in_segments

    segments, subjects = stand_in_segments()
    return Cohort(
        segments=segments,
        subjects=subjects,
        fs=1000.0,
        mains=60.0,
        name="simulated",
        label=f"Simulated data: {len(segments)} seconds of {len(set(subjects))} MyoSim muscles.",
        unit="V",
    )


def _remembered(name: str, made_from: object, cut: Callable[[], _Cut]) -> _Cut:
    """Keep cut segments in the cache, since parsing 150 text files keeps a page waiting."""
    key = hashlib.sha256(repr((_CACHE_VERSION, made_from)).encode()).hexdigest()[:12]
    path = cache_folder() / "cohorts" / f"{name}-{key}.npz"
    unreadable = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)
    with suppress(*unreadable), path.open("rb") as file, np.load(file) as saved:
        return saved["segments"], saved["subjects"]
    segments, subjects = cut()
    with suppress(OSError):  # a read-only cache costs only time
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_path(path) as scratch:
            np.savez(scratch, segments=segments, subjects=subjects)
    return segments, subjects
