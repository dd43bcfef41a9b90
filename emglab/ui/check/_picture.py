"""What `emglab.plot(report)` draws: the map of verdicts, with its counts and its key."""

from typing import Any

from emglab.quality._internal import VerdictMap
from emglab.quality.report import Report
from emglab.ui._kit.stage import Html
from emglab.ui._quick import show
from emglab.ui.check import _text as words
from emglab.ui.check._plots import MapPlots


def picture(report: Report, title: str = "") -> Any:
    """Draw each channel's verdicts over time."""
    verdicts, plots = VerdictMap.of(report), MapPlots()
    plots.show_map(verdicts, range(len(verdicts.channels)), range(verdicts.seconds))
    plots.stand_alone(title)
    mains = f"{report.mains} Hz" if report.mains else "None found"
    return show(
        Html(words.headline(verdicts, None, ("Mains", mains))),
        Html(words.key(verdicts, framed=False, too_small=False)),
        plots.map,
        source=" ".join([f"{report.source.rstrip('.')}."] * bool(report.source) + [*report.notes]),
    )
