"""A report in plain sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from emglab.quality._render.table import LABELS, VERDICTS, Reported
from emglab.quality._seconds.judge import CAUSES
from emglab.quality._seconds.measure import FULL_FS
from emglab.quality._seconds.spectrum import FLOOR_FS

#: Notes that list channels by what they hold. A channel's own sentence says the same.
CONTENT_NOTES = {
    "envelope": "An envelope or another slow signal, not raw EMG",
    "flat": "Flat throughout",
}
_NO_ACTIVITY = (
    "shows no muscle activity, so the muscle was relaxed, the electrode was off or the gain was "
    "too low"
)


def sentences(report: Reported) -> list[str]:
    """Return a sentence for each channel: what it holds, its faults, and what runs through it."""
    return [_sentence(row, report.mains) for row in report.by_channel().to_dict("records")]


def summary(report: Reported, most_channels: int) -> str:
    """Return the channels' sentences, the counts and the notes. The worst channels are kept."""
    counts, said = report.by_channel(), sentences(report)
    trouble = counts["suspect"] + counts["severe"] + 2 * counts["unusable"]
    trouble += counts["quiet"] * (counts["content"] != "emg")
    order = np.argsort(-trouble.to_numpy(), kind="stable")
    lines = [said[row] for row in sorted(order[:most_channels])]
    if more := len(order[most_channels:]):
        troubled = np.count_nonzero(trouble.iloc[order[most_channels:]])
        lines.append(
            f"Not listed: {more} more channel{'s' * (more > 1)}, "
            f"{troubled or 'none'} of them with faults or without EMG."
        )
    totals = ", ".join(f"{counts[v].sum()} {v}" for v in VERDICTS if counts[v].sum())
    lines.append(
        f"{len(counts)} channel{'s' * (len(counts) > 1)}, {report.segments.stop_s.max():.4g} s "
        f"at {report.fs:g} Hz{f', {report.mains} Hz mains' if report.mains else ''}: {totals}."
    )
    return "\n".join([*lines, *other_notes(report)])


def other_notes(report: Reported) -> list[str]:
    """Return the notes that the channels' sentences do not cover."""
    return [note for note in report.notes if not note.startswith(tuple(CONTENT_NOTES.values()))]


def beyond_the_rate(fs: float) -> list[str]:
    """Return a note on the checks that so low a rate does not allow, if it needs one."""
    if fs >= FULL_FS:
        return []
    unseen = "hum, " * (fs < 130)
    return [
        f"At {fs:g} Hz much of the EMG's band is missing, so {unseen}broadband noise, spikes, soft "
        f"saturation and odd spectra were not sought. All checks run from {FLOOR_FS} Hz."
    ]


def _sentence(row: Mapping[Any, Any], mains: int | None) -> str:
    name, content = row["channel"], row["content"]
    if content == "envelope":
        return f"{name} holds an envelope or another slow signal, not raw EMG."
    if content == "flat":
        return f"{name} is flat or missing throughout."
    if content not in ("emg", "no_activity"):
        return f"{name} could not be judged."
    text = f"{name} {'holds EMG' if content == 'emg' else _NO_ACTIVITY}"
    if faults := _faults(row):
        text += f"{', but' if content == 'emg' else ';'} {faults}"
    elif content == "emg":
        text += ", and no second of it has a fault"
    running = [f"{mains} Hz hum"] * bool(row["hum"])
    if row["heart_bpm"] > 0:
        running.append(f"a heartbeat of {row['heart_bpm']:.0f} a minute")
    if running:
        harmless = ", too faintly to matter" * (content == "emg" and not row["mains"] + row["ecg"])
        text += f"; {_listed(running)} run{'s' * (len(running) == 1)} through it{harmless}"
    return f"{text}."


def _faults(row: Mapping[Any, Any]) -> str:
    kinds = {
        "severely spoilt": row["severe"],
        "slightly spoilt": row["suspect"] - row["severe"],
        "unusable": row["unusable"],
    }
    (count, kind), *others = [(n, kind) for kind, n in kinds.items() if n] or [(0, "")]
    if not count:
        return ""
    total = sum(row[verdict] for verdict in VERDICTS)
    first = f"{count} of its {total} s {'is' if count == 1 else 'are'} {kind}"
    causes = sorted((cause for cause in CAUSES if row[cause]), key=lambda cause: -row[cause])
    why = ", ".join(f"{LABELS[cause]} {row[cause]} s" for cause in causes)
    return f"{_listed([first, *(f'{n} {kind}' for n, kind in others)])} ({why})"


def _listed(things: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(things[:-1]), things[-1]]))
