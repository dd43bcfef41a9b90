"""Working through a long recording a piece at a time, since a filter holds many copies of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from emglab._core.validate import FloatArray
from emglab.recording import Recording
from emglab.recording._internal import History

_VALUES = 500_000  # in a piece: 4 MB, which is small beside any upload that strains a server


def pieces(data: FloatArray, margin: int) -> Iterator[tuple[slice, slice, slice]]:
    """Yield each piece's columns, those with a margin either side, and its place within those."""
    length = max(_VALUES // len(data), 4 * margin, 1)
    for start in range(0, data.shape[1], length):
        lead = min(start, margin)
        wide = slice(start - lead, start + length + margin)
        yield slice(start, start + length), wide, slice(lead, lead + length)


def in_pieces(rec: Recording, steps: Callable[[Recording], Recording], reach_s: float) -> Recording:
    """Return `steps(rec)`, for steps in which a sample affects none further than `reach_s` away."""
    new = rec.with_data(rec.data)
    for own, wide, within in pieces(rec.data, round(reach_s * rec.fs)):
        done = steps(Recording(rec.data[:, wide], rec.fs, rec.channels, rec.unit))
        new.data[:, own] = done.data[:, within]
    new.history = History((*rec.history, *done.history))
    return new
