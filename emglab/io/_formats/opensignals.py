"""What the text and HDF5 files of OpenSignals (PLUX and BITalino) have in common."""

from collections.abc import Sequence

import numpy as np

from emglab.io._clock import lost_samples
from emglab.io._contents import Contents
from emglab.io._names import kind_of
from emglab.io._signal import COUNTER, UNKNOWN, Signal


def signal(name: str, sensor: str | None, samples: np.ndarray, fs: float) -> Signal:
    """Return a column. Those without a sensor are the counter and the digital lines."""
    if sensor is None:
        return Signal(name, samples, float(fs), kind=COUNTER if name == "nSeq" else "marker")
    kind = kind_of(sensor)
    if kind == UNKNOWN and not sensor.upper().startswith(("RAW", "CUSTOM")) and sensor:
        kind = "other"
    elif kind == UNKNOWN:
        kind = kind_of(name)
    # A "converted" export has fractions, in a unit that depends on the sensor.
    counts = not (samples[:1000] > np.floor(samples[:1000])).any()
    return Signal(name, samples, float(fs), "counts" if counts else "", kind)


def contents(layout: str, signals: Sequence[Signal], notes: Sequence[str] = ()) -> Contents:
    losses = (lost_samples(signal.samples) for signal in signals if signal.kind == COUNTER)
    lost, marks = next((loss for loss in losses if loss[0]), ([], []))
    return Contents(layout, signals, [*notes, *lost])._with(marks=marks)
