"""Small pieces of HTML for `Html` cells. All of them escape the text that they are given."""

from collections.abc import Iterable, Mapping
from html import escape


def stats(values: Mapping[str, str]) -> str:
    """A row of headline figures, each under its label."""
    cards = (
        f"<div><dt>{escape(label)}</dt><dd>{escape(value)}</dd></div>"
        for label, value in values.items()
    )
    return f'<dl class="emg-stats">{"".join(cards)}</dl>'


def caption(*sentences: str) -> str:
    """Small print: what is shown, and whose data it is."""
    return f'<p class="emg-caption">{escape(" ".join(filter(None, sentences)))}</p>'


def paragraph(text: str) -> str:
    """A sentence or two of ordinary text."""
    return f"<p>{escape(text)}</p>"


def table(head: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    """A compact table. Format the numbers first."""

    def line(cells: Iterable[object], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

    body = "".join(line(row, "td") for row in rows)
    return (
        f'<table class="emg-table"><thead>{line(head, "th")}</thead><tbody>{body}</tbody></table>'
    )
