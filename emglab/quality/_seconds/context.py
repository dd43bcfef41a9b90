"""What the judging of one second needs to know of its channel and its neighbours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emglab._core.validate import FloatArray

Mask = NDArray[np.bool_]

NEIGHBOURS = 4  # seconds each side


class Context(NamedTuple):
    """What `_channels` found. The arrays are (channels, seconds), or (channels, 1)."""

    fs: float
    mains: int | None
    envelope: Mask
    contraction_db: FloatArray  # the loudest second of sound EMG; minus infinity if there is none
    between: Mask  # rest between contractions, far below them
    idle: Mask  # no muscle activity shows, whatever the level
    tiny: Mask  # the whole second is too small for anything in it to matter
    own_movement: FloatArray  # the share below 10 Hz that the muscle itself may account for
    beating: Mask  # a train of heartbeats runs through the second
    beat_share: FloatArray


def count_nearby(mask: Mask, reach: int = NEIGHBOURS) -> NDArray:
    """Count the marked seconds on both sides of each."""
    running = np.zeros((len(mask), mask.shape[1] + 2 * reach + 1), int)
    running[:, reach + 1 : -reach] = mask
    running = running.cumsum(axis=1)
    return running[:, 2 * reach + 1 :] - running[:, : -2 * reach - 1] - mask


def usual_nearby(mask: Mask) -> Mask:
    """Tell whether more than half of the neighbouring seconds, and at least two, are marked."""
    marked = count_nearby(mask)
    return (marked >= 2) & (2 * marked > count_nearby(np.ones_like(mask[:1])))


def decibels(power: FloatArray) -> FloatArray:
    """Return 10 log₁₀ of a power, which may be 0."""
    return 10 * np.log10(power + 1e-300)
