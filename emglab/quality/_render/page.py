"""Reports as one HTML page with no script, that needs no other file and holds no samples."""

from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from emglab import __version__
from emglab.quality._render import map as _map
from emglab.quality._render import words as _words
from emglab.quality._render.export import Reports
from emglab.quality._render.map import COLOUR_OF, RANKED, SUSPECT, VerdictMap, swatch
from emglab.quality._render.table import (
    DISCLAIMER,
    LABELS,
    QUIET,
    VERDICTS,
    Reported,
    advice_for,
    judged,
    reasons,
)

_MOST_LISTED, _MOST_UNFOLDED = 200, 16
_WIDTH, _LONGEST_NAME = 1000, 26  # of the map in its own pixels, and in letters
_MEANINGS = {
    "clean": "No fault was found. That is not proof that there is none.",
    "suspect": "At least one cause was found. It is severe if it is estimated to move the RMS or "
    "the median frequency by 10 % or more. Look at the signal before you use it or drop it.",
    "quiet": QUIET,
    "unusable": "The signal is flat, missing, too short, too slowly sampled, or not raw EMG.",
}
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1F2933; background: #fff; max-width: 1000px;
  margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; print-color-adjust: exact }
h1 { font-size: 1.6em; margin: 0 } h3 { font-size: 1em; margin: 1.6em 0 .4em }
h2 { border-top: 1px solid #D5DAE0; padding-top: 1em; font-size: 1.2em; margin: 1.2em 0 .3em }
h2, h3 { break-after: avoid } tr, svg { break-inside: avoid } p { margin: .4em 0 }
a, summary { color: #0072B2; cursor: pointer } .soft { color: #52606D; font-size: 13px }
.cards { display: flex; flex-wrap: wrap; gap: 8px; margin: 1em 0 }
.cards div { flex: 1 1 9em; padding: 6px 14px; background: #F5F7F9; border-radius: 6px }
.cards dt { font-size: 13px } .cards dd { margin: 0; font-size: 19px; font-weight: 600 }
.wide { overflow-x: auto }
table { border-collapse: collapse; font-size: 14px; width: 100%; margin: .5em 0 }
td, th { padding: 3px 16px 3px 0; border-bottom: 1px solid #EDF0F3; text-align: left;
  vertical-align: top } th { border-color: #B8C0C9 }
.counts :is(td, th):not(:first-child) { text-align: right }
.stretches td:is(:nth-child(2), :nth-child(3)), .causes td:first-child { white-space: nowrap }
svg { width: 100%; min-width: 640px; font-size: 12px; fill: #1F2933 }
svg .letters { fill: #fff; font-size: 11px; font-weight: 700; pointer-events: none }
"""


class _Html(str):
    """Text that is markup already. All other text is escaped."""


def as_html(reports: Reports) -> str:
    """Return the page, with an overview first if there are several files."""
    maps = {name: VerdictMap.of(r) for name, r in reports.items() if not isinstance(r, str)}
    sections = "".join(
        f'<h2 id="file-{number}">{escape(name)}</h2>'
        + (_failure(report) if isinstance(report, str) else _section(report, maps[name]))
        for number, (name, report) in enumerate(reports.items())
    )
    title = next(iter(reports)) if len(reports) == 1 else f"{len(reports)} files"
    return (
        '<!doctype html><html lang="en-GB"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>EMG signal quality: {escape(title)}</title><style>{_STYLE}</style></head><body>"
        f'<h1>EMG signal quality</h1><p class="soft">{DISCLAIMER}</p>'
        f"{_overview(reports, maps) if len(reports) > 1 else ''}{sections}{_guide()}"
        "</body></html>\n"
    )


def _overview(reports: Reports, maps: dict[str, VerdictMap]) -> str:
    rows = [
        (
            _Html(f'<a href="#file-{number}">{escape(name)}</a>'),
            _result(maps[name]) if name in maps else "Could not be read.",
        )
        for number, name in enumerate(reports)
    ]
    return _table(["File", "Result"], rows)


def _failure(sentence: str) -> str:
    return f"<p><b>Could not be read.</b> {escape(sentence)}</p>"


def _section(report: Reported, verdicts: VerdictMap) -> str:
    count, seconds = len(verdicts.channels), report.segments["stop_s"].max()
    mains = f", with {report.mains} Hz mains" if report.mains else ""
    facts = f"{count} channel{'s' * (count > 1)}, {seconds:.5g} s at {report.fs:g} Hz{mains}."
    said = _words.sentences(report)
    notes = "".join(f"<li>{escape(note)}</li>" for note in _words.other_notes(report))
    channels = f'<ul class="channels">{"".join(f"<li>{escape(line)}</li>" for line in said)}</ul>'
    return (
        f"<p>{facts} <b>{_result(verdicts)}</b></p>"
        f"{_folded(channels, count, 'channels')}{f'<ul>{notes}</ul>' if notes else ''}"
        f'<dl class="cards">{_map.count_cards(verdicts)}</dl>'
        f"{_drawing(verdicts)}{_causes(verdicts)}"
        f"{_channels(report, verdicts) if count > 1 else ''}{_stretches(report, verdicts)}"
    )


def _result(verdicts: VerdictMap) -> str:
    """Say in a sentence how bad it is."""
    faults = verdicts.ranks >= SUSPECT
    if not faults.any():
        active = verdicts.counts()["clean"]
        return "No fault was found." if active else "No muscle activity was found to judge."
    hit, count = faults.any(axis=1).sum(), len(faults)
    where = f", in {hit} of {count} channels" if count > 1 else ""
    commonest = next(iter(verdicts.cause_counts()), None)
    why = f" The commonest cause: {LABELS[commonest]}." if commonest else ""
    return f"Suspect or unusable: {faults.sum():,} of {faults.size:,} s{where}.{why}"


def _drawing(verdicts: VerdictMap) -> str:
    """Draw channels down and time across. Pointing at a fault shows its time and causes."""
    rows, seconds = range(len(verdicts.channels)), range(verdicts.seconds)
    names = [_map.short_name(name, _LONGEST_NAME) for name in verdicts.channels]
    left, pitch = 16 + 8 * max(map(len, names)), 24 if len(rows) <= 16 else 14
    scale, bottom = (_WIDTH - left - 24) / len(seconds), pitch * len(rows)
    labels = "".join(
        f'<text x="{left - 8}" y="{pitch * (row + 0.5) + 4:g}">{escape(name)}</text>'
        for row, name in enumerate(names)
    )
    blocks = pd.DataFrame(verdicts.blocks(rows, seconds)).to_dict("records")
    groups = "".join(
        f'<g class="{verdict}" fill="{COLOUR_OF[verdict]}">'
        f"{''.join(_block(b, left, scale, pitch) for b in blocks if b['rank'] == rank)}</g>"
        for rank, verdict in enumerate(RANKED)
    )
    ticks = "".join(
        f'<path d="M{left + at * scale:.1f} {bottom + 2}v5" stroke="#8B95A1"/>'
        f'<text x="{left + at * scale:.1f}" y="{bottom + 20}">{at} s</text>'
        for at in range(0, len(seconds) + 1, _tick_step(len(seconds)))
    )
    step = _map.seconds_per_column(rows, seconds)
    shared = f" &ensp;Each column shows the worst of {step} seconds." * (step > 1)
    key = _map.letter_key(verdicts) * ('class="letters"' in groups)
    return (
        f'<div class="wide"><svg viewBox="0 0 {_WIDTH} {bottom + 26}" role="img" aria-label='
        f'"Verdicts by channel and time. The tables below list the faults.">'
        f'<g text-anchor="end">{labels}</g><g text-anchor="middle">{groups}{ticks}</g></svg></div>'
        f'<p class="soft">{key}{shared}</p>'
    )


def _block(block: dict[Any, Any], left: int, scale: float, pitch: int) -> str:
    verdict, start_s, stop_s = RANKED[block["rank"]], block["start_s"], block["stop_s"]
    x, y, width = left + start_s * scale, pitch * (block["row"] + 0.5), (stop_s - start_s) * scale
    colour, share = _map.look(block["rank"], block["bits"])
    height, gap = share * (pitch - 1), 1 if scale > 5 else 0
    shape = f'x="{x:.1f}" y="{y - height / 2:.1f}" width="{width - gap:.1f}" height="{height:.1f}"'
    if block["rank"] < SUSPECT:
        return f"<rect {shape}/>"
    if colour != COLOUR_OF[verdict]:
        shape, verdict = f'{shape} fill="{colour}"', f"{verdict} (slight)"
    why = ", ".join([verdict, *(LABELS[cause] for cause in _map.causes_of(block["bits"]))])
    letters = _map.letters(block["rank"], block["bits"], width)
    text = f'<text class="letters" x="{x + width / 2:.1f}" y="{y + 4:g}">{letters}</text>'
    return f"<rect {shape}><title>{start_s}–{stop_s} s: {why}</title></rect>{text * bool(letters)}"


def _tick_step(seconds: int) -> int:
    return next(
        n * 10**power for power in range(12) for n in (1, 2, 5) if seconds <= 10 * n * 10**power
    )


def _causes(verdicts: VerdictMap) -> str:
    rows = [
        (LABELS[cause][0].upper() + LABELS[cause][1:], f"{count:,}", _remedy(cause))
        for cause, count in verdicts.cause_counts().items()
    ]
    table = _table(["Cause", "Seconds", "Advice"], rows, "causes")
    return f"<h3>What to do</h3>{table}" if rows else ""


def _remedy(cause: str) -> str:
    sentence = advice_for((cause,)).partition(": ")[2]
    return sentence[0].upper() + sentence[1:]


def _channels(report: Reported, verdicts: VerdictMap) -> str:
    counts = report.by_channel()[["channel", *VERDICTS, *verdicts.cause_counts()]]
    head = [text[0].upper() + text[1:] for text in counts.rename(columns=LABELS)]
    rows = [[name, *(f"{n:,}" if n else "–" for n in row)] for name, *row in counts.to_numpy()]
    table = _table(head, rows, "counts")
    return f"<h3>Seconds of each channel</h3>{_folded(table, len(rows), 'channels')}"


def _stretches(report: Reported, verdicts: VerdictMap) -> str:
    """List runs of seconds with one verdict and the same causes, with their median levels."""
    starts, stops = verdicts.faults()
    if not len(starts):
        return ""
    table, rows = judged(report.segments), []
    for at in np.sort(np.argsort(starts - stops, kind="stable")[:_MOST_LISTED]):
        run = table.iloc[starts[at] : stops[at]]
        first, last = run.iloc[0], run.iloc[-1]
        why = " ".join(run["advice"].unique())
        if first["verdict"] == "suspect":
            typical = run.select_dtypes("number").dropna(axis=1, how="all").median()
            why = ", ".join(reasons(first.to_dict() | typical.to_dict()))
            why += f"; severe in {run['severe'].sum()} s" if run["severe"].any() else "; slight"
        verdict = _Html(
            swatch(first["verdict"], _map.SEVERE * run["severe"].any()) + first["verdict"]
        )
        rows.append(
            (first["channel"], f"{first['start_s']:.0f}–{last['stop_s']:.7g}", verdict, why)
        )
    listing = _table(["Channel", "Time (s)", "Verdict", "Why"], rows, "stretches")
    if len(starts) > len(rows):
        listing += (
            f'<p class="soft">The {len(rows)} longest of {len(starts):,}; the CSV has all.</p>'
        )
    return f"<h3>Stretches to look at</h3>{_folded(listing, len(rows), 'stretches')}"


def _folded(content: str, count: int, things: str) -> str:
    """Fold a long table away, so that the next heading stays in sight."""
    if count > _MOST_UNFOLDED:
        return f"<details><summary>Show {count} {things}</summary>{content}</details>"
    return content


def _guide() -> str:
    rows = [(_Html(swatch(verdict) + verdict), text) for verdict, text in _MEANINGS.items()]
    return (
        f"<h2>How to read this</h2>{_table(['Verdict', 'Meaning'], rows, 'causes')}"
        '<p class="soft">Each whole second of each channel has a verdict, and counts are summed '
        "over the channels. Levels are estimates. An SNR compares the power of the EMG with that "
        "of the contaminant: lower is worse, and at 0 dB they are equal. "
        f"Made by emglab {__version__}.</p>"
    )


def _table(head: Iterable[object], rows: Iterable[Iterable[object]], kind: str = "") -> str:
    def line(cells: Iterable[object], tag: str) -> str:
        texts = (cell if isinstance(cell, _Html) else escape(str(cell)) for cell in cells)
        return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"

    body = "".join(line(row, "td") for row in rows)
    table = f'<table class="{kind}"><thead>{line(head, "th")}</thead>{body}</table>'
    return f'<div class="wide">{table}</div>'
