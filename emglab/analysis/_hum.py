"""Taking lasting hum out of a recording without disturbing its contractions.

A notch filter rings: it smears each burst into the rest beside it, and leaves the hum standing at
both ends of the recording, where it passes for a contraction. So the hum is measured instead,
mostly where the muscle is quiet, and subtracted.
"""

from __future__ import annotations

import numpy as np

from emglab._core.validate import FloatArray
from emglab.recording import Recording
from emglab.recording._internal import History, Step

_BLOCK_S = 0.1  # whole periods of both 50 and 60 Hz
_NEIGHBOURS = np.hanning(13)  # about a second, over which the mains keeps its phase


def without_hum(rec: Recording, mains: int, up_to_hz: float) -> Recording:
    """Return the recording less its hum at the mains frequency and its multiples."""
    lines_hz = np.arange(mains, up_to_hz + 1, mains)
    new = rec.with_data([x - _hum(x, rec.fs, lines_hz) for x in rec.data])
    text = f"Hum at {mains} Hz and its multiples was fitted over about a second, and subtracted."
    new.history = History((*rec.history, Step("subtract_hum", {"mains": mains}, text)))
    return new


def _hum(x: FloatArray, fs: float, lines_hz: FloatArray) -> FloatArray:
    from scipy.ndimage import convolve1d

    length = round(_BLOCK_S * fs)
    blocks = np.pad(x, (0, -len(x) % length), constant_values=np.nan).reshape(-1, length)
    whole = np.isfinite(blocks.sum(axis=1))
    blocks = np.where(whole[:, None], blocks, 0)
    # A tone at any time is its value at the start of a block, turned on by its place in the block.
    within = np.exp(2j * np.pi * np.outer(np.arange(length) / fs, lines_hz))
    at_start = np.exp(2j * np.pi * np.outer(np.arange(len(blocks)) * length / fs, lines_hz))
    measured = 2 / length * (blocks @ within.conj()) / at_start
    weights = whole * 1.0
    for _ in range(3):  # each round trusts the blocks with the least left over
        total = convolve1d(weights, _NEIGHBOURS, mode="constant")[:, None]
        tones = convolve1d(weights[:, None] * measured, _NEIGHBOURS, axis=0, mode="constant")
        hum = ((tones / np.where(total > 0, total, 1) * at_start) @ within.T).real
        left = (blocks - hum).var(axis=1)
        weights = whole / (left + (1e-6 * left.max() or 1))
    return np.ravel(hum)[: len(x)]
