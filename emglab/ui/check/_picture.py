"""What `emglab.plot(report)` draws: the map of verdicts, with its counts and its key."""

from typing import Any

from emglab.quality._internal import VerdictMap, sentences
from emglab.quality.report import Report
from emglab.ui._kit.stage import Html
from emglab.ui._quick import show
from emglab.ui.check import _text as words
from emglab.ui.check._plots import MapPlots

_MOST_SENTENCES = 4


def picture(report: Report, title: str = "") -> Any:
    """Draw each channel's verdicts over time."""
    verdicts, plots = VerdictMap.of(report), MapPlots()
    plots.show_map(verdicts, range(len(verdicts.channels)), range(verdicts.seconds))
    plots.stand_alone(title)
    # A channel without EMG must not pass for a good one because nothing in it is marked.
    contents = report.by_channel()["content"]
    idle = [line for line, c in zip(sentences(report), contents, strict=True) if c == "no_activity"]
    credit = [f"{report.source.rstrip('.')}."] if report.source else []
    mains = f"{report.mains} Hz" if report.mains else "None found"
    return show(
        Html(words.headline(verdicts, None, ("Mains", mains))),
        Html(words.key(verdicts, framed=False, too_small=False)),
        plots.map,
        source=" ".join([*credit, *report.notes, *idle[:_MOST_SENTENCES]]),
    )
