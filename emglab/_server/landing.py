"""The page that lists the dashboards and says what each is for."""

import base64
import functools
from html import escape
from pathlib import Path
from typing import Any

from emglab._core.content import dashboards, find_lesson

PICTURES = Path(__file__).parent / "pictures"  # taken by tools/pictures.py

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>emglab dashboards</title>
<style>
  body {{ margin: 0; background: #f5f7f9; color: #1f2933; font: 16px/1.45 system-ui, sans-serif }}
  main {{ max-width: 1080px; margin: auto; padding: 36px 24px }}
  h1 {{ margin: 0; color: #0072b2; font-size: 34px }}
  h2 {{ margin: 0 0 4px; color: #0072b2; font-size: 19px }}
  p {{ margin: 4px 0 }}
  nav {{ display: grid; grid-template-columns: repeat(auto-fill, minmax(280px, 1fr));
        gap: 16px; margin: 24px 0 }}
  a {{ padding: 16px 20px; background: #fff; border: 1px solid #dde2e8; border-radius: 10px;
      color: inherit; text-decoration: none }}
  a:hover, a:focus-visible {{ border-color: #0072b2; outline: 1px solid #0072b2 }}
  img {{ display: block; width: 100%; aspect-ratio: 2; object-fit: contain; margin-bottom: 10px }}
  a p, footer {{ color: #56616d; font-size: 14px }}
</style>
<main>
<h1>emglab</h1>
{body}
<footer>A teaching and research aid, not a medical device.</footer>
</main>
</html>"""


def landing_page(folder: Path) -> str:
    """Return the page, with a card from the metadata of each notebook in `folder`."""
    cards = (_card(path, about) for path, about in dashboards(folder).items())
    welcome = "A laboratory for surface electromyography. Choose a question, then move the sliders."
    return _PAGE.format(body=f"<p>{welcome}</p><nav>{''.join(cards)}</nav>")


def _card(path: Path, about: dict[str, Any]) -> str:
    picture = ""
    if (file := PICTURES / f"{path.stem}.webp").is_file():
        content = base64.b64encode(file.read_bytes()).decode()
        picture = f'<img src="data:image/webp;base64,{content}" alt="">'  # the words say it all
    return (
        f'<a href="voila/render/{path.name}">{picture}<h2>{escape(about["title"])}</h2>'
        f"<b>{escape(about['question'])}</b><p>{escape(about['purpose'])}</p></a>"
    )


@functools.cache
def lesson_page(name: str) -> str:
    """Return a lesson to read. This server runs no code of a visitor's, so it has no plots."""
    from emglab._publish._internal import notebook_html, page, style, title_of
    from emglab.course._internal import student_version

    lesson = find_lesson(name)
    notebook = student_version(lesson)
    note = (
        "<p><b>This is the lesson's text alone.</b> For its plots, sliders and exercises, open "
        f"{lesson.name} in your course's JupyterLab, or run <code>emglab lab</code>.</p>"
    )
    body = note + notebook_html(notebook, lesson.parent)
    return page(title_of(notebook.cells[0].source), body, head=f"<style>{style()}</style>")


def notice_page(sentence: str) -> str:
    """Return a page that says one thing."""
    return _PAGE.format(body=f"<p>{escape(sentence)}</p>")
