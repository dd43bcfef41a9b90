"""Reading the files of each set."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emglab._core.validate import FloatArray, check_integer
from emglab.datasets._catalogue import Entry, entries, source_of
from emglab.datasets._readers import READERS
from emglab.datasets._store import obtain
from emglab.errors import InputError
from emglab.recording import Recording

# The first file of the forearm set is rest, which is no use as an example.
_USUAL_FILE = {"forearm": "S1_70P_C3_R1.csv", "arm": "3_1_2.txt"}

# The electrodes are numbered along a snake, and one corner has none.
GRID_LAYOUT = np.column_stack(
    [range(63, 50, -1), range(38, 51), range(37, 24, -1), range(12, 25), range(11, -2, -1)]
)
GRID_LAYOUT.setflags(write=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class Grid:
    """A high-density recording with what was measured beside it.

    Attributes:
        emg: The 64 monopolar channels.
        force_percent: The force at each sample, in % of maximal effort.
        firings_s: The firing times of each of five motor units.
        layout: (13, 5): the channel at each place, -1 where there is no electrode. The columns
            run along the fibres.
        spacing_mm: The distance between neighbouring electrodes.
        steady_s: The start and end of the steady part of the contraction.

    >>> from emglab import datasets
    >>> datasets.example_grid().layout.shape
    (13, 5)
    """

    emg: Recording
    force_percent: FloatArray
    firings_s: tuple[FloatArray, ...]
    layout: NDArray[np.int_]
    spacing_mm: float = 8.0
    steady_s: tuple[float, float] = (7.0, 26.0)

    def linear_array(self, column: int = 3) -> Recording:
        """Return one column's single-differential channels: each electrode minus the next.

        Args:
            column: Which column of the grid, from 0 to 4. The default is the best one, and its
                channels 2 and 3 lie on the innervation zone.

        Returns:
            A recording whose channels "sd0", "sd1", ... run along the fibres.

        >>> from emglab import datasets
        >>> len(datasets.example_grid().linear_array().channels)
        12
        """
        places = self.layout[:, check_integer("column", column, at_least=0, at_most=4)]
        monopolar = self.emg.data[places[places >= 0]]
        names = [f"sd{row}" for row in range(len(monopolar) - 1)]
        differences = monopolar[:-1] - monopolar[1:]
        emg = self.emg
        return Recording(differences, emg.fs, names, emg.unit, source=emg.source, notes=emg.notes)


def load(name: str, file: str | None = None) -> Recording:
    """Return a real recording, with its credit in `.source`. It is downloaded on first use.

    Args:
        name: One of `SETS`.
        file: One of `files(name)`; by default a typical one.

    Returns:
        The recording, with any events and force that the set has.

    Raises:
        DataUnavailableError: If it cannot be had. `example` gives a stand-in instead.

    >>> from emglab import datasets
    >>> if datasets.available("gait"):
    ...     walk = datasets.load("gait")
    """
    entry = entry_of(name, file)
    (path,) = obtain([entry])
    return read_file(name, path)


def load_grid() -> Grid:
    """Return the real grid recording with its force, motor-unit firings and layout.

    Returns:
        A `Grid`. Its file is downloaded on first use.

    Raises:
        DataUnavailableError: If it cannot be had. `example_grid` gives a stand-in instead.

    >>> from emglab import datasets
    >>> if datasets.available("grid"):
    ...     grid = datasets.load_grid()
    """
    (path,) = obtain([entry_of("grid", None)])
    return _read_grid(path)


def entry_of(name: str, file: str | None) -> Entry:
    """Return the entry of a set's file, or of its typical one."""
    known = entries(name)
    usual = _USUAL_FILE.get(name, next(iter(known)))
    if file is not None and (not isinstance(file, str) or file not in known):
        raise InputError(
            f"file must be one of datasets.files({name!r}), such as {usual!r}; got {file!r}.",
            "file",
        )
    return known[file or usual]


def read_file(name: str, path: Path) -> Recording:
    """Read a file of a set whose hash has been checked, so that its form is known."""
    if name == "forearm":
        note = "The samples are volts at the output of an amplifier of unknown gain."
        samples = np.loadtxt(path, delimiter=",").T
        return Recording(samples, 1000, source=source_of(name, path.name), notes=note)
    if name == "arm":
        note = "The file states neither rate nor unit: 1 kHz and mV are inferred."
        samples = np.loadtxt(path, delimiter=",").T
        return Recording(samples, 1000, unit="mV", source=source_of(name, path.name), notes=note)
    if name == "grid":
        return _read_grid(path).emg
    if name in READERS:
        return READERS[name](path)
    if name == "electrode_motion":
        from scipy.io import loadmat

        noise = loadmat(path)["EM"][:, 1:]  # the first column only counts the samples
        return Recording(noise.T, 360, unit="counts", source=source_of(name))
    return _read_plux(name, path)


def _read_plux(name: str, path: Path) -> Recording:
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        (device,) = file.values()
        (counts,) = (values[:] for key, values in device["raw"].items() if key != "nSeq")
        fs = float(device.attrs["sampling rate"])
    channel = "ecg" if name == "ecg" else "biceps"
    return Recording(counts, fs, [channel], "counts", source=source_of(name))


def _read_grid(path: Path) -> Grid:
    from scipy.io import loadmat

    content = loadmat(path, variable_names=["Data", "SamplingFrequency"], simplify_cells=True)
    columns, fs = content["Data"].T, float(content["SamplingFrequency"])
    return Grid(
        emg=Recording(columns[:64], fs, unit="µV", source=source_of("grid")),
        force_percent=columns[74].astype(np.float64),
        firings_s=tuple(np.flatnonzero(train) / fs for train in columns[64:69]),
        layout=GRID_LAYOUT,
    )
