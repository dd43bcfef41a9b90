"""Telling raw EMG from its size, such as an envelope, where no history says which it is."""

from __future__ import annotations

import warnings
from collections.abc import Iterable

import numpy as np

from emglab._core.validate import FloatArray
from emglab.recording._notes import listed

# From one sample to the next, raw EMG moves by over a third of its spread at any usual rate, and
# an envelope or a force by a few hundredths.
RAW_ROUGHNESS = 0.25
# A low-pass filter lets an envelope dip below zero, by up to about this share of its peak.
_UNDERSHOOT = 0.05
# Rectified Gaussian noise has a mean of 1.3 SD. EMG in counts swings about a mean of over 2 SD,
# unless it is badly clipped.
_RECTIFIED_MEAN_SDS = 1.6
_FEWEST_SAMPLES = 200  # below this, raw EMG could be all positive by chance


def warn_of_sizes(channels: Iterable[str], samples: Iterable[FloatArray]) -> None:
    """Warn where a step that removes the mean is given samples whose mean is their size."""
    if names := [name for name, x in zip(channels, samples, strict=True) if _seems_a_size(x)]:
        warnings.warn(
            f"This step takes the mean for an offset and removes it, but {listed(names)} may be an "
            "envelope or rectified already. To smooth such a signal, use band_pass(None, 6). If "
            "it is raw EMG with an offset, use band_pass() first.",
            stacklevel=3,
        )


def _seems_a_size(x: FloatArray) -> bool:
    first = x[..., :_FEWEST_SAMPLES]  # which spares most raw EMG a pass over all its samples
    if x.size < _FEWEST_SAMPLES or (first < 0).mean() > 0.4:
        return False
    present = x[np.isfinite(x)]
    if len(present) < _FEWEST_SAMPLES or present.min() < -_UNDERSHOOT * present.max():
        return False
    smooth = np.diff(present).std() < RAW_ROUGHNESS * present.std()
    return bool(smooth or present.mean() < _RECTIFIED_MEAN_SDS * present.std())
