"""Random numbers that stay put when a setting changes."""

from collections.abc import Iterable, Iterator
from enum import IntEnum

import numpy as np

# The distance that NumPy's own PCG64.jumped() moves. That method builds a new generator each
# time, which would take longer than everything that a unit then draws.
_JUMP = 0x9E3779B97F4A7C15F39CC0605CEDC835


class Purpose(IntEnum):
    """What the numbers are for. Changing a value here would change every seed's muscle."""

    UNITS = 0
    FIBRES = 1
    FIRING = 2
    SWAPPING = 3
    COMMON_DRIVE = 4
    NEIGHBOUR = 5


def unit_streams(seed: int, purpose: Purpose, ids: Iterable[int]) -> Iterator[np.random.Generator]:
    """Yield each unit's own stream, so that no unit's numbers depend on how many another took.

    One generator is moved from stream to stream: finish with each before asking for the next.
    """
    bits = np.random.PCG64([purpose, seed])
    generator, origin = np.random.Generator(bits), bits.state
    for unit in ids:
        bits.state = origin
        bits.advance(int(unit) * _JUMP)
        yield generator
