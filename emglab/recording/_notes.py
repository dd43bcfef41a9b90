"""Notes that stay true when a recording is cropped or loses channels."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from emglab._core.validate import FloatArray

_GAPS = "Gaps in "


class Note(str):
    """A sentence about some channels or a moment, which a recording can bring up to date.

    In `template`, "{channels}" stands for the channels' names and "{at}" for the time.

    >>> Note("A jump in {channels} at {at}.", channels=["a"], at_s=15)
    "A jump in 'a' at 15 s."
    """

    template: str
    channels: tuple[str, ...]
    at_s: float | None

    def __new__(
        cls, template: str, channels: Iterable[str] = (), at_s: float | None = None
    ) -> Note:
        names = tuple(channels)
        text = template if at_s is None else template.replace("{at}", f"{at_s:g} s")
        note = super().__new__(cls, text.replace("{channels}", listed(names)))
        note.template, note.channels, note.at_s = template, names, at_s
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (self.template, self.channels, self.at_s)


def carried(
    notes: Iterable[str], channels: Sequence[str], start_s: float = 0, stop_s: float = np.inf
) -> list[str]:
    """Return the notes as they hold for these channels and this stretch. Plain text is kept."""
    kept: list[str] = []
    for note in notes:
        if not isinstance(note, Note):
            kept.append(note)
            continue
        names = [name for name in note.channels if name in channels]
        if (names or not note.channels) and (note.at_s is None or start_s <= note.at_s < stop_s):
            kept.append(Note(note.template, names, note.at_s and note.at_s - start_s))
    return kept


def is_gap_note(note: str) -> bool:
    """Tell whether `gap_notes` wrote this."""
    return note.startswith(_GAPS) and "kept as NaN" in note


def gap_notes(data: FloatArray, names: Sequence[str], fs: float) -> list[str]:
    """Return a sentence on the missing samples, if there are any."""
    gapped, missing = [], np.zeros(data.shape[1], bool)
    for name, row in zip(names, data, strict=True):
        if (gaps := np.isnan(row)).any():
            gapped.append(name)
            missing |= gaps
    if not gapped:
        return []
    return [
        f"{_GAPS}{listed(gapped)}: {missing.sum():,} of {missing.size:,} samples are missing "
        f"and kept as NaN, the first at {missing.argmax() / fs:g} s."
    ]


def listed(names: Iterable[str], most: int = 6) -> str:
    """Quote the first few names, for a message."""
    names = list(names)
    shown = ", ".join(repr(name[:60]) for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")
