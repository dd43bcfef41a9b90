"""One column or channel of a file, before any choice is made."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

EMG = "EMG"
ENVELOPE = "envelope"
UNKNOWN = "unknown"
# Columns of these kinds are bookkeeping: they have no position, and "all" leaves them out.
TIME, COUNTER, LABEL = "time", "counter", "label"


@dataclass(frozen=True, eq=False)
class Signal:
    """A column or channel as the file has it.

    Attributes:
        name: Its name, without the unit.
        samples: Its values in the file's own unit; empty for a column of text.
        fs: The rate in Hz, or None where the file does not settle it.
        unit: The unit, or "" where the file does not state it.
        kind: "EMG", "unknown", or what else it is, such as "envelope", "force" or "time".
    """

    name: str
    samples: NDArray[np.number] = field(repr=False)
    fs: float | None = None
    unit: str = ""
    kind: str = UNKNOWN
