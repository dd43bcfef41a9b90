"""Verdicts as a map of channels by seconds, for the HTML report and the dashboard."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from emglab.quality._render.table import LABELS, VERDICTS, Reported, judged
from emglab.quality._seconds.judge import CAUSES

#: From best to worst. Where seconds share a column of the map, the worst is shown.
RANKED = ("quiet", "clean", "suspect", "unusable")
WAITING, CLEAN, SUSPECT, UNUSABLE = -1, 1, 2, 3
#: Verdicts differ in height and lightness too, so that hue is never the only sign.
COLOUR_OF = {"clean": "#009E73", "suspect": "#D55E00", "quiet": "#B8C0C9", "unusable": "#1F2933"}
HEIGHT_OF = {"clean": 0.32, "suspect": 0.82, "quiet": 0.1, "unusable": 1.0}
#: A suspect second whose harm is slight is drawn lower and lighter than a severe one.
SLIGHT_COLOUR, SLIGHT_HEIGHT = "#A87900", 0.55
SEVERE = 1 << len(CAUSES)  # one more bit, after those of the causes
LETTER_OF = {
    "mains": "H",
    "motion": "M",
    "clipping": "C",
    "ecg": "E",
    "quantisation": "Q",
    "broadband": "N",
    "dropout": "D",
    "other": "?",
}
LETTER_PIXELS = 9

_MOST_COLUMNS, _MOST_CELLS, _MOST_SEPARATE = 600, 20_000, 130


@dataclass(eq=False)
class VerdictMap:
    """Arrays of (channels, seconds): each verdict's place in `RANKED`, and its causes' bits."""

    channels: tuple[str, ...]
    ranks: NDArray[np.int8]
    bits: NDArray[np.int16]

    @staticmethod
    def of(report: Reported) -> "VerdictMap":
        """Return the map of a report, less a last part of a second, which is no fault."""
        table = judged(report.segments)
        channels = tuple(table["channel"].unique())
        (ranks, bits), shape = encoded(table), (len(channels), -1)
        return VerdictMap(channels, ranks.reshape(shape), bits.reshape(shape))

    @property
    def seconds(self) -> int:
        return self.ranks.shape[1]

    def counts(self) -> dict[str, int]:
        """Return how many seconds, over all channels, have each verdict."""
        return {verdict: int((self.ranks == RANKED.index(verdict)).sum()) for verdict in VERDICTS}

    def cause_counts(self) -> dict[str, int]:
        """Return how many seconds have each cause that occurs, the commonest first."""
        counts = {c: np.count_nonzero(self.bits & 1 << bit) for bit, c in enumerate(CAUSES)}
        return {c: int(counts[c]) for c in sorted(counts, key=lambda c: -counts[c]) if counts[c]}

    def faults(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Return where each run of one fault starts and stops, as channel × seconds + second."""
        starts = np.flatnonzero(_changes(self.ranks, self.bits & ~SEVERE))
        stops = np.append(starts[1:], self.ranks.size)
        bad = self.ranks.ravel()[starts] >= SUSPECT
        return starts[bad], stops[bad]

    def blocks(self, rows: range, seconds: range) -> dict[str, NDArray]:
        """Return the rectangles that draw a part of the map, few enough to draw quickly."""
        part = np.s_[rows.start : rows.stop, seconds.start : seconds.stop]
        step = seconds_per_column(rows, seconds)
        firsts = np.arange(0, len(seconds), step)
        ranks = np.maximum.reduceat(self.ranks[part], firsts, axis=1)
        bits = np.bitwise_or.reduceat(self.bits[part], firsts, axis=1)
        # Where single seconds are too narrow to tell apart, equal neighbours become one block.
        merge = len(firsts) > _MOST_SEPARATE
        begins = np.flatnonzero(_changes(ranks, bits)) if merge else np.arange(ranks.size)
        row, column = np.divmod(begins, len(firsts))
        stop = (column + np.diff(begins, append=ranks.size)) * step
        blocks = {
            "row": rows.start + row,
            "start_s": seconds.start + column * step,
            "stop_s": np.minimum(seconds.start + stop, seconds.stop),
            "rank": ranks.ravel()[begins],
            "bits": bits.ravel()[begins],
        }
        return {name: values[blocks["rank"] != WAITING] for name, values in blocks.items()}


def encoded(table: pd.DataFrame) -> tuple[NDArray[np.int8], NDArray[np.int16]]:
    """Return the rank and the bits of each row of a report's table."""
    which, distinct = pd.factorize(table["causes"])
    bits = np.array([sum(1 << CAUSES.index(c) for c in causes) for causes in distinct], np.int16)
    ranks = pd.Index(RANKED).get_indexer(table["verdict"]).astype(np.int8)
    return ranks, bits[which] | table["severe"].to_numpy() * np.int16(SEVERE)


def look(rank: int, bits: int) -> tuple[str, float]:
    """Return the colour and the height of a block."""
    if rank == SUSPECT and not bits & SEVERE:
        return SLIGHT_COLOUR, SLIGHT_HEIGHT
    return COLOUR_OF[RANKED[rank]], HEIGHT_OF[RANKED[rank]]


def seconds_per_column(rows: range, seconds: range) -> int:
    return -(-len(seconds) // max(1, min(_MOST_COLUMNS, _MOST_CELLS // len(rows))))


def causes_of(bits: int) -> list[str]:
    return [cause for bit, cause in enumerate(CAUSES) if bits >> bit & 1]


def letters(rank: int, bits: int, pixels: float) -> str:
    """Return what to write on a block so wide: its causes if they fit, and × if it is unusable."""
    text = "×" if rank == UNUSABLE else "".join(LETTER_OF[cause] for cause in causes_of(bits))
    room = int(pixels // LETTER_PIXELS)
    return text if len(text) <= room else f"{text[: room - 1]}+" if room else ""


def short_name(name: str, most: int) -> str:
    """Shorten a channel's name in the middle, since devices number their channels at the end."""
    return name if len(name) <= most else f"{name[: most - 8]}…{name[-7:]}"


def swatch(verdict: str, bits: int = SEVERE) -> str:
    """Return a verdict's mark as HTML, for a key."""
    colour, height = look(RANKED.index(verdict), bits)
    return (
        f'<i style="display:inline-block;vertical-align:middle;width:14px;margin-right:5px;'
        f'height:{max(2, round(14 * height))}px;background:{colour}"></i>'
    )


def count_cards(verdicts: VerdictMap, before: VerdictMap | None = None) -> str:
    """Return HTML that counts each verdict's seconds under its mark, and so is the map's key."""
    counts, earlier = verdicts.counts(), (before or verdicts).counts()
    total, cards = sum(counts.values()), []
    for verdict, count in counts.items():
        was = f"{earlier[verdict]:,} → " if earlier[verdict] != count else ""
        share = f'<small style="font-weight:400">({_percent(count, total)} %)</small>'
        label = swatch(verdict) + verdict.capitalize()
        cards.append(f"<div><dt>{label}</dt><dd>{was}{count:,} s {share}</dd></div>")
    return "".join(cards)


def letter_key(verdicts: VerdictMap) -> str:
    """Return HTML that says what the letters and colours on a map stand for."""
    meanings = {LETTER_OF[cause]: LABELS[cause] for cause in verdicts.cause_counts()}
    causes = verdicts.bits & ~SEVERE
    if (causes & (causes - 1)).any():  # more than one bit is set
        meanings["+"] = "several causes"
    if (verdicts.ranks == UNUSABLE).any():
        meanings["×"] = "unusable"
    if (verdicts.ranks == SUSPECT).any():
        meanings |= {swatch("suspect", 0): "slight", swatch("suspect"): "severe"}
    return " &ensp;".join(
        f'<span style="white-space:nowrap"><b>{sign}</b> {text}</span>'
        for sign, text in meanings.items()
    )


def _percent(count: int, total: int) -> str:
    """Never round a few bad seconds away."""
    percent = round(100 * count / total)
    if percent == 0 and count:
        return "&lt; 1"
    return "&gt; 99" if percent == 100 and count < total else str(percent)


def _changes(ranks: NDArray, bits: NDArray) -> NDArray[np.bool_]:
    changes = np.ones(ranks.shape, bool)
    changes[:, 1:] = (ranks[:, 1:] != ranks[:, :-1]) | (bits[:, 1:] != bits[:, :-1])
    return changes
