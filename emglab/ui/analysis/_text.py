"""The words and tables of the `analysis` dashboard."""

from __future__ import annotations

from html import escape

from emglab._core.units import on_screen
from emglab.analysis import Analysis
from emglab.analysis._internal import CONTRACTIONS_KEY, contractions_shown, figure
from emglab.ui._kit.html import caption, stats, table

_MOST_ROWS = 60


def headline(analysis: Analysis, channel: str) -> str:
    """Return a channel's main figures. Those of the contractions are their means."""
    own = analysis.contractions[analysis.contractions["channel"] == channel]
    means = own.mean(numeric_only=True).dropna()
    factor, unit = on_screen(analysis.emg.unit)
    figures = {"Contractions": str(len(own))}
    if "rms" in means:
        figures["Mean RMS"] = f"{figure(factor * means['rms'])} {unit}"
    if "mean_percent" in means:
        figures["Of the maximum"] = f"{means['mean_percent']:.0f} %"
    if "mdf" in means:
        figures["MDF"] = f"{means['mdf']:.0f} Hz"
    for trend in analysis.trends.itertuples():
        if (trend.channel, trend.measure) == (channel, "mdf"):
            verdict = "real" if trend.real else "may be chance"
            figures["Change in MDF"] = f"{trend.change_percent:+z.0f} %, {verdict}"
    lost_s = sum(event.duration_s for event in analysis.left_out if event.channel == channel)
    return stats(figures | {"Left out": f"{lost_s:.0f} s"})


def findings(analysis: Analysis) -> str:
    notes = (f"<li><b>Note.</b> {escape(note)}</li>" for note in analysis.notes)
    found = (f"<li>{escape(sentence)}</li>" for sentence in analysis.findings)
    return f'<ul style="margin: 4px 0; padding-left: 20px">{"".join([*notes, *found])}</ul>'


def contractions(analysis: Analysis, channel: str) -> str:
    own = analysis.contractions[analysis.contractions["channel"] == channel]
    if own.empty:
        return ""
    more = f"These are the first {_MOST_ROWS}. The CSV file has all {len(own)}."
    key = caption(more * (len(own) > _MOST_ROWS), CONTRACTIONS_KEY)
    return table(*contractions_shown(analysis, own[:_MOST_ROWS])) + key
