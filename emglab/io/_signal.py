"""One column or channel of a file, before any choice is made."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from emglab.io._packed import Packed

EMG = "EMG"
ENVELOPE = "envelope"
UNKNOWN = "unknown"
MARKER = "marker"
AUX_EMG = "aux EMG"  # EMG that `write` found in aux, to which it goes back
# Columns of these kinds are bookkeeping: they have no position, and "all" leaves them out.
TIME, COUNTER, LABEL = "time", "counter", "label"
# Signals of these kinds were recorded at another time, so they do not share the EMG's clock.
OTHER_SHEET, OTHER_BLOCK = "other sheet", "other block"

Samples = NDArray[np.number] | Packed


@dataclass(frozen=True, eq=False)
class Signal:
    r"""A column or channel as the file has it. `scan` makes these.

    Args:
        name: Its name, without the unit.
        samples: Its values in the file's own unit; empty for a column of text.
        fs: The rate in Hz, or None where the file does not settle it.
        unit: The unit, or "" where the file does not state it.
        kind: "EMG", "unknown", or what else it is, such as "envelope", "force" or "time".

    >>> import io, emglab
    >>> emglab.io.scan(io.BytesIO(b"Time (ms),Grip (N)\n0,12\n1,15\n2,14\n")).signals[1]
    Signal(name='Grip', fs=1000.0, unit='N', kind='force')
    """

    name: str
    samples: NDArray[np.number] = field(repr=False)
    fs: float | None = None
    unit: str = ""
    kind: str = UNKNOWN

    def __post_init__(self) -> None:
        if isinstance(self.samples, Packed):
            vars(self)["_packed"] = vars(self).pop("samples")

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            """Decode packed samples when they are first asked for."""
            if name != "samples" or "_packed" not in vars(self):
                raise AttributeError(f"'Signal' object has no attribute {name!r}")
            return vars(self).setdefault("samples", self._packed.whole())


def signal_of(
    name: str, samples: Samples, fs: float | None, unit: str = "", kind: str = UNKNOWN
) -> Signal:
    """Return a signal whose samples may still be packed."""
    return Signal(name, samples, fs, unit, kind)  # type: ignore[arg-type]


def stored(signal: Signal) -> Samples:
    """Return the samples without decoding them. They have a length, and can be sliced."""
    return vars(signal)["samples" if "samples" in vars(signal) else "_packed"]


def changed(signal: Signal, **changes: Any) -> Signal:
    """Like `dataclasses.replace`, but packed samples stay packed."""
    kept: dict[str, Any] = {"samples": stored(signal)}
    return replace(signal, **kept | changes)
