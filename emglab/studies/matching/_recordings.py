"""The steady recordings on which matching is studied. Each one's `source` says what it is."""

import numpy as np

from emglab import datasets
from emglab._core.validate import check_integer, check_number
from emglab.recording import Recording

_GRID_START_S = 10.0


def grid_channels(seconds: float = 5.0) -> dict[str, Recording]:
    """Return a steady stretch of each of the 12 channels of the grid's linear array, by name.

    Args:
        seconds: The stretch's length in seconds, from 1 to 16.

    Returns:
        A recording of one channel for each name.

    >>> len(grid_channels(1))
    12
    """
    check_number("seconds", seconds, at_least=1, at_most=16)
    array = datasets.example_grid().linear_array().crop(_GRID_START_S, _GRID_START_S + seconds)
    return {name: array.pick(name) for name in array.channels}


def forearm_extension(subject: int) -> Recording:
    """Return a `forearm` subject's wrist extension at 40 % effort, on their strongest channel.

    That is the channel highest above rest. Each of four trials is only about 3 s long, so their
    whole seconds are put end to end.

    Args:
        subject: The subject's number, from 1 to 10.

    Returns:
        A recording of one channel.

    >>> len(forearm_extension(1).channels)
    1
    """
    subject = check_integer("subject", subject, at_most=10)
    rest = datasets.example("forearm", f"S{subject}_40P_C1_R1.csv")
    trials = [datasets.example("forearm", f"S{subject}_40P_C3_R{k}.csv") for k in range(1, 5)]
    power = np.mean([trial.data.var(axis=1) for trial in trials], axis=0)
    channel = int(np.argmax(power / rest.data.var(axis=1)))
    seconds = np.vstack([trial.segments(1, channel) for trial in trials])
    pooled = (seconds - seconds.mean(axis=1, keepdims=True)).ravel()
    source = rest.source.replace(f"S{subject}_40P_C1_R1.csv", f"subject {subject}, extension")
    return Recording(pooled, rest.fs, rest.channels[channel], rest.unit, source=source)
