"""Notebooks and Markdown as HTML that needs no internet: maths is MathML, pictures are inside."""

import base64
import mimetypes
import re
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from emglab.ui._internal import static_script, web_file

Relink = Callable[[str], str | None]


class _Renderer(IPythonRenderer):
    def __init__(self, folder: Path, relink: Relink) -> None:
        super().__init__(escape=False, exclude_anchor_links=True)
        self.folder, self.relink = folder, relink

    def inline_math(self, body: str) -> str:
        return convert(body)

    def block_math(self, body: str) -> str:
        return convert(body, display="block")

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(f"\\begin{{{name}}}{body}\\end{{{name}}}")

    def heading(self, text: str, level: int, **attributes: Any) -> str:
        # The anchors that GitHub makes, so that one link works there and here.
        anchor = re.sub(r"<.*?>|[^\w\- ]", "", text.lower()).replace(" ", "-")
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        target = url if "://" in url or url.startswith("#") else self.relink(url)
        return text if target is None else super().link(text, target, title)

    def image(self, text: str, url: str, title: str | None = None) -> str:
        if "://" in url or not (picture := self.folder / url).is_file():
            return text
        content = base64.b64encode(picture.read_bytes()).decode()
        source = f"data:{mimetypes.guess_type(url)[0]};base64,{content}"
        return f'<img src="{source}" alt="{text}">'


def markdown_html(text: str, folder: Path, relink: Relink = lambda url: None) -> str:
    """Render Markdown whose pictures are in `folder`. `relink` maps a local link, or drops it."""
    return MarkdownWithMath(renderer=_Renderer(folder, relink)).render(text)


def code_html(source: str) -> str:
    """Colour some Python."""
    return highlight(source, PythonLexer(), HtmlFormatter())


def notebook_html(notebook: Any, folder: Path, relink: Relink = lambda url: None) -> str:
    """Render the cells of a notebook that has been run."""
    parts = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(markdown_html(cell.source, folder, relink))
        elif cell.cell_type == "code":
            code = code_html(cell.source)
            if cell.metadata.get("jupyter", {}).get("source_hidden"):
                purpose = escape(cell.source.partition("\n")[0].lstrip("# "))
                code = f'<details class="folded"><summary>Code: {purpose}</summary>{code}</details>'
            parts.append(code)
            parts += [f'<div class="output">{_output_html(each)}</div>' for each in cell.outputs]
    return "\n".join(parts)


def _output_html(output: Any) -> str:
    data = output.get("data", {})
    if "text/html" in data or "image/svg+xml" in data:
        return data.get("text/html") or data["image/svg+xml"]
    if "image/png" in data:
        return f'<img src="data:image/png;base64,{data["image/png"]}" alt="">'
    return f"<pre>{escape(output.get('text') or data.get('text/plain', ''))}</pre>"


def style() -> str:
    """Return the CSS of reports and of the site."""
    own = (Path(__file__).parent / "pages.css").read_text("utf-8")
    return (
        HtmlFormatter(style="friendly").get_style_defs(".highlight") + own + web_file("style.css")
    )


def page(title: str, body: str, *, head: str | None = None, navigation: str = "") -> str:
    """Return a whole page. It holds its own CSS and scripts, unless `head` links to them."""
    head = head or f"<style>{style()}</style><script>{static_script()}</script>"
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{escape(title)}</title>{head}</head>\n'
        f"<body>{navigation}<main>{body}</main></body></html>\n"
    )


def title_of(markdown: str) -> str:
    """Return the first heading."""
    found = re.search(r"^# +(.+)", markdown, re.M)
    return found[1] if found else "emglab"
