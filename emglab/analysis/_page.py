"""The report: one HTML page with no script, that holds its own pictures and CSV tables."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING

from emglab import __version__
from emglab._core.files import table_as_csv
from emglab.analysis import _charts as charts
from emglab.analysis._svg import STYLE, as_svg
from emglab.analysis._tables import CONTRACTIONS_KEY, contractions_shown, tables, trends_shown
from emglab.quality._internal import DISCLAIMER, PAGE_STYLE, html_table

if TYPE_CHECKING:
    from emglab.analysis._result import Analysis


def whole_page(sections: Mapping[str, str]) -> str:
    """Return the page, from the section of each recording by its name."""
    title = next(iter(sections)) if len(sections) == 1 else f"{len(sections)} files"
    links = (
        f'<li><a href="#file-{at}">{escape(name)}</a></li>' for at, name in enumerate(sections)
    )
    body = "".join(
        f'<h2 id="file-{at}">{escape(name)}</h2>{text}'
        for at, (name, text) in enumerate(sections.items())
    )
    return (
        '<!doctype html><html lang="en-GB"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>EMG analysis: {escape(title)}</title><style>{PAGE_STYLE}{STYLE}</style></head>"
        f'<body><h1>EMG analysis</h1><p class="soft">Made by emglab {__version__}. {DISCLAIMER}</p>'
        f"{'<ul>' + ''.join(links) + '</ul>' if len(sections) > 1 else ''}{body}</body></html>\n"
    )


def failure(sentence: str) -> str:
    """Return the section of a file that could not be analysed."""
    return f"<p><b>Could not be analysed.</b> {escape(sentence)}</p>"


def section(analysis: Analysis) -> str:
    """Return the findings, pictures, tables and methods of one recording."""
    channels = analysis.emg.channels[: charts.MOST_CHANNELS]
    wide = [charts.signal_chart(analysis, name) for name in channels] + charts.pair_charts(analysis)
    small = [chart for name in channels for chart in charts.result_charts(analysis, name)]
    pictures = [*map(as_svg, wide), *(as_svg(chart, half=True) for chart in small)]
    key = charts.keys(wide + small)
    if len(channels) < len(analysis.emg.channels):
        key += f" Only the first {len(channels)} channels are drawn."
    downloads = ", ".join(
        f'<a download="{name}.csv" href="data:text/csv;base64,'
        f'{b64encode(table_as_csv(table).encode()).decode()}">{name}.csv</a>'
        for name, table in tables(analysis).items()
        if len(table)
    )
    contractions, trends = (
        contractions_shown(analysis, analysis.contractions),
        trends_shown(analysis),
    )
    parts = {
        "Findings": _list(analysis.findings),
        "Take note": _list(analysis.notes),
        "Pictures": f'<div class="charts">{"".join(pictures)}</div><p class="soft">{key}</p>',
        "Contractions": contractions[1]
        and html_table(*contractions, "counts") + f'<p class="soft">{CONTRACTIONS_KEY}</p>',
        "Trends": trends[1] and html_table(*trends, "counts"),
        "Tables to download": downloads and f"<p>{downloads}</p>",
        "Methods": f"<p>{escape(analysis.methods)}</p>",
        "About the recording": _list(analysis.emg.notes),
    }
    return "".join(f"<h3>{heading}</h3>{text}" for heading, text in parts.items() if text)


def _list(sentences: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(sentence)}</li>" for sentence in sentences)
    return items and f"<ul>{items}</ul>"
