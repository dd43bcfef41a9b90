"""The words of the check dashboard. Names from a visitor's file are always escaped."""

from html import escape
from typing import Any

from emglab.quality._internal import (
    COLOUR_OF,
    DISCLAIMER,
    VerdictMap,
    count_cards,
    harm,
    letter_key,
    other_notes,
    reasons,
)
from emglab.ui.check._results import Checked


def headline(verdicts: VerdictMap, before: VerdictMap | None, last: tuple[str, str]) -> str:
    """Count each verdict's seconds. `last` is the label and the text of one more card."""
    card = "<div><dt>{}</dt><dd>{}</dd></div>".format(*map(escape, last))
    return f'<dl class="emg-stats">{count_cards(verdicts, before)}{card}</dl>'


def key(verdicts: VerdictMap, *, framed: bool, too_small: bool) -> str:
    """Say what the map's letters and frames mean."""
    parts = [letter_key(verdicts)]
    parts += ["(letters show in the close-up)"] * (too_small and bool(parts[0]))
    parts += ["<b>▭</b> suspect before clean-up"] * framed
    text = " &ensp;".join(filter(None, parts)) or "&nbsp;"
    return f'<p class="emg-caption" style="text-align:right;margin:0 12px">{text}</p>'


def explanation(row: Any, before: Any = None, steps: tuple[str, ...] = ()) -> str:
    """Give one second's verdict, reasons and advice, and what the clean-up did to it."""
    place = f"Channel “{row['channel']}” from {row['start_s']:.0f} to {row['stop_s']:.6g} s"
    detail = f"{harm(row)} {row['advice']}".strip()
    if before is not None and steps:
        detail = f"It was {_verdict(before)}. Applied: {', '.join(steps)}."
        detail += f" {row['advice']}" * (row["verdict"] in ("suspect", "unusable"))
    elif before is not None:
        detail += " No filter was applied to this channel."
    return (
        '<div class="emg-reason" role="status" style="box-sizing:border-box;min-height:48px;'
        "margin:2px 0;padding:5px 12px;background:var(--emg-wash);"
        f'border-left:5px solid {COLOUR_OF[row["verdict"]]}"><b style="font-size:14px">'
        f"{escape(place)} is {escape(_verdict(row))}.</b><br>{escape(detail)}</div>"
    )


def about_channel(sentence: str) -> str:
    """Give what was found of the chosen channel as a whole."""
    return f'<p class="emg-caption" style="margin:2px 12px">{escape(sentence)}</p>'


def small_print(checked: Checked, *, live: bool) -> str:
    """Give the notice, the recording's credit, and the notes on it as a whole."""
    rec, count = checked.rec, len(checked.rec.channels)
    facts = f"{count} channel{'s' * (count > 1)}, {rec.seconds:.5g} s at {rec.fs:g} Hz."
    hindsight = "A live verdict knows only the past, so it can differ from the final one."
    notes = (hindsight,) if live else other_notes(checked.report)
    text = " ".join([f"{rec.source}:" if rec.source else "", facts, *notes])
    return f'<p class="emg-caption"><b>{DISCLAIMER}</b> {escape(text)}</p>'


def _verdict(row: Any) -> str:
    why = ", ".join(reasons(row))
    return f"{row['verdict']}{': ' * bool(why)}{why}"
