"""Samples left as a binary file stores them, and decoded a piece at a time when they are needed.

A sample of two bytes takes eight once it is decoded, so a file's other channels are best left so.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from emglab._core.validate import FloatArray, check_memory

PIECE = 65_536  # samples: half a megabyte, which stays in the processor's cache


@dataclass(frozen=True)
class Packed:
    """`decode(start, stop)` returns a new array of those samples."""

    length: int
    decode: Callable[[int, int], FloatArray]

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, part: slice) -> FloatArray:
        start, stop, _ = part.indices(self.length)
        with np.errstate(invalid="ignore", over="ignore"):  # a damaged file may hold any bits
            return self.decode(start, stop) if start < stop else np.empty(0)

    def __reduce__(self) -> tuple[Any, ...]:
        return packed, (self.whole(),)

    def whole(self) -> FloatArray:
        check_memory("The signal", 8 * self.length, "export a shorter stretch")
        samples = np.empty(self.length)
        for start in range(0, self.length, PIECE):
            samples[start : start + PIECE] = self[start : start + PIECE]
        return samples

    def cut(self, length: int) -> Packed:
        """Return the first `length` samples."""
        return Packed(max(0, min(length, self.length)), self.decode)

    def with_gaps(self, gaps: Iterable[Iterable[int]]) -> Packed:
        """Return the samples with NaN from each start to its stop."""
        spans = np.array([[*gap] for gap in gaps], np.int64).reshape(-1, 2)

        def decode(start: int, stop: int) -> FloatArray:
            samples = self.decode(start, stop)
            for first, last in spans[(spans[:, 0] < stop) & (spans[:, 1] > start)] - start:
                samples[max(0, first) : last] = np.nan
            return samples

        return Packed(self.length, decode) if len(spans) else self

    def spread(self, firsts: np.ndarray, places: np.ndarray) -> Packed:
        """Move the stretch that begins at each of `firsts` to its place, with NaN between."""
        ends = places + np.diff(firsts, append=self.length)

        def decode(start: int, stop: int) -> FloatArray:
            samples = np.full(stop - start, np.nan)
            for at in np.flatnonzero((places < stop) & (ends > start)):
                low, high = max(start, places[at]), min(stop, ends[at])
                shift = firsts[at] - places[at]
                samples[low - start : high - start] = self.decode(low + shift, high + shift)
            return samples

        return Packed(int(ends[-1]), decode)


def packed(
    raw: np.ndarray,
    scale: float = 1.0,
    offset: float = 0.0,
    unpack: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> Packed:
    """Return the samples `(unpack(raw) + offset) * scale`.

    `raw` has a row for each record or frame of the file, or is 1-D.
    """
    rows = raw[:, None] if raw.ndim == 1 else raw
    width = rows.shape[1]

    def decode(start: int, stop: int) -> FloatArray:
        first, last = start // width, -(-stop // width)
        values = unpack(rows[first:last]).reshape(-1)[start - first * width : stop - first * width]
        return (values.astype(float) + offset) * scale

    return Packed(len(rows) * width, decode)


def from_three_bytes(raw: np.ndarray) -> np.ndarray:
    """Join the last axis, the three bytes of a signed number with its lowest first."""
    return raw[..., 2].view(np.int8).astype(np.int32) << 16 | (
        raw[..., 1].astype(np.int32) << 8 | raw[..., 0]
    )
