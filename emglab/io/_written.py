"""What `write` adds to MAT, WAV and EDF files so that they read back exactly."""

import numpy as np

from emglab.io._names import kind_of, printable
from emglab.io._signal import AUX_EMG, EMG, Samples, Signal, signal_of

VERSION = 2  # version 1 has no events and no aux signals
WAV_LIST_TYPE = b"emgl"
EDF_GAP = "BAD_ACQ_SKIP"  # the annotation by which MNE knows samples that were never recorded
EDF_OWN_GAP = "BAD_GAP"  # with the position of the one signal that has it
EDF_CHANNEL_MARK = "@@"
EDF_NAME_PREFIX, EDF_AUX_PREFIX = "EMG: ", "AUX: "


def origin_note(source: str) -> list[str]:
    """A saved simulation must still say that it is one."""
    return [f"Saved by emglab from: {printable(source).removesuffix('.')}."] if source else []


def gaps_in(samples: np.ndarray) -> list[list[int]]:
    """Return the start and stop of each run of missing samples."""
    edges = np.diff(~np.isfinite(samples), prepend=False, append=False)
    return np.flatnonzero(edges).reshape(-1, 2).tolist()


def aux_signal(key: str, channel: str, samples: Samples, fs: float, unit: str) -> Signal:
    """Return a channel of `aux[key]`. Its kind never makes it the EMG, nor a source of events."""
    name, kind = key if channel == key else f"{key} {channel}", kind_of(key, unit)
    if kind not in ("force", "motion", "other biosignal"):
        kind = AUX_EMG if kind == EMG else "aux"
    return signal_of(name, samples, fs, unit, kind)
