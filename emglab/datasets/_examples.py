"""A real recording where it can be had, and a labelled stand-in where it cannot."""

from __future__ import annotations

from emglab.datasets._catalogue import DataUnavailableError, may_replace
from emglab.datasets._load import Grid, entry_of, load, load_grid
from emglab.recording import Recording


def example(name: str, file: str | None = None) -> Recording:
    """Return `load(name, file)`, or failing that a simulation of the same kind of recording.

    Args:
        name: One of `SETS`.
        file: One of `files(name)`; by default a typical one.

    Returns:
        A recording. Show its `.source`, which starts with "Real data" or "Simulated".

    >>> example("bursts").channels
    ('biceps',)
    """
    try:
        return load(name, file)
    except DataUnavailableError:
        if not may_replace(name):
            raise
    from emglab.datasets._stand_ins import stand_in

    return stand_in(name, entry_of(name, file).file)


def example_grid() -> Grid:
    """Return `load_grid()`, or failing that a simulated grid.

    Returns:
        A `Grid`, whose `.emg.source` starts with "Real data" or "Simulated".

    >>> len(example_grid().emg.channels)
    64
    """
    try:
        return load_grid()
    except DataUnavailableError:
        if not may_replace("grid"):
            raise
    from emglab.datasets._stand_ins import stand_in_grid

    return stand_in_grid()
