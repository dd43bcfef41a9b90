"""The static site: lessons and dashboards with sliders that move, the manual, and the reference."""

import functools
import posixpath
import re
from contextlib import closing
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from tqdm import tqdm

from emglab._core.content import DOCS, README, dashboards, lessons
from emglab._core.validate import check_number
from emglab._core.workers import run_points
from emglab._publish.execute import LessonError, execute
from emglab._publish.pages import markdown_html, notebook_html, page, style, title_of
from emglab._publish.reference import reference_html
from emglab.course._internal import student_version
from emglab.ui._internal import SLIDER_SECONDS, static_script

_HEAD = '<link rel="stylesheet" href="site.css"><script src="plots.js"></script>'
_PACK = re.compile(r'<script data-pack="([\w-]+)">([^<]*)</script>')
_RUN_IT = (
    "These plots were worked out beforehand. The running dashboard has more controls: "
    "<code>emglab dashboards</code> starts it."
)

Pages = dict[str, tuple[str, str]]  # the title and the body, by the page's name


def build_site(
    folder: Path,
    *,
    solutions: bool = False,
    jobs: int | None = None,
    slider_seconds: float,
) -> None:
    """Write the site into `folder`, with `index.html` as its front page.

    `slider_seconds` is the processor time for each panel's states. With 0, the lessons' panels are
    frozen and the dashboards are left out.
    """
    check_number("--slider-seconds", slider_seconds, at_least=0)
    manual, tables = sorted(DOCS.glob("*.md")), sorted(DOCS.glob("*/*.md"))
    boards = dashboards() if slider_seconds else {}
    notebooks = {path.stem: student_version(path, solutions=solutions) for path in lessons()}
    if boards:  # one kernel serves them all, and it starts first since it takes longest
        sources = (nbformat.read(path, as_version=4).cells[-1].source for path in boards)
        cells = [nbformat.v4.new_code_cell(source) for source in sources]
        notebooks = {"dashboards": nbformat.v4.new_notebook(cells=cells)} | notebooks
    ran = _run_all(notebooks, jobs, slider_seconds)
    outputs = (_html_of(cell) for cell in (ran["dashboards"].cells if boards else []))
    panels = {path: html for path, html in zip(boards, outputs, strict=True) if html}

    names = {README: "index"} | {path: path.stem for path in [*manual, *lessons()]}
    names |= {path: f"{path.parent.name}-{path.stem}" for path in [*tables, *panels]}
    pages: Pages = {"api": ("API reference", reference_html())}
    for path, name in names.items():
        relink = functools.partial(_relink, names, path)
        if path in panels:
            pages[name] = boards[path]["title"], _dashboard_html(boards[path], panels[path])
        elif path.suffix == ".md":
            text = path.read_text("utf-8")
            pages[name] = title_of(text), markdown_html(text, path.parent, relink)
        else:
            title = title_of(ran[name].cells[0].source)
            pages[name] = title, notebook_html(ran[name], path.parent, relink)
    listed = {"": [README], "Lessons": lessons(), "Dashboards": [*panels], "Manual": manual}
    sections = {heading: [names[p] for p in paths] for heading, paths in listed.items() if paths}
    sections["Manual"].append("api")
    _write(folder, pages, sections)


def _run_all(notebooks: dict[str, Any], jobs: int | None, seconds: float) -> dict[str, Any]:
    points = [{"name": name, "notebook": each} for name, each in notebooks.items()]
    run = functools.partial(_run_openly, **{SLIDER_SECONDS: str(seconds)})
    with closing(run_points(run, points, jobs, None)) as done:
        return {points[i]["name"]: ran for i, ran in tqdm(done, total=len(points), unit="notebook")}


def _run_openly(name: str, notebook: Any, **environment: str) -> Any:
    try:
        return execute(notebook, {}, EMGLAB_OPEN_DATA_ONLY="1", **environment)[0]
    except LessonError as error:
        raise LessonError(f"{name}: {error}") from None


def _html_of(cell: Any) -> str:
    return "".join(output.get("data", {}).get("text/html", "") for output in cell.outputs)


def _dashboard_html(about: dict[str, Any], panels: str) -> str:
    heading = f"<h1>{escape(about['title'])}</h1><p>{escape(about['question'])}</p>"
    return f'{heading}<div class="output">{panels}</div><p>{_RUN_IT}</p>'


def _relink(names: dict[Path, str], source: Path, url: str) -> str | None:
    """Return the page that a link in the file `source` leads to, if the site has it."""
    path, hash_sign, anchor = url.partition("#")
    name = names.get(Path(posixpath.normpath(f"{source.parent.as_posix()}/{path}")))
    return name and f"{name}.html{hash_sign}{anchor}"


def _write(folder: Path, pages: Pages, sections: dict[str, list[str]]) -> None:
    states = folder / "states"
    states.mkdir(parents=True, exist_ok=True)
    for earlier in states.glob("panel-*.js"):  # each build names its panels anew
        earlier.unlink()

    def set_aside(pack: re.Match[str]) -> str:
        """Move a pack of states to a file, which the page loads when a slider reaches it."""
        (states / f"{pack[1]}.js").write_text(pack[2], "utf-8")
        return ""

    (folder / "site.css").write_text(style(), "utf-8")
    (folder / "plots.js").write_text(static_script(), "utf-8")
    for name, (title, body) in pages.items():
        navigation = _navigation(sections, pages, name)
        whole = page(title, _PACK.sub(set_aside, body), head=_HEAD, navigation=navigation)
        (folder / f"{name}.html").write_text(whole, "utf-8")


def _navigation(sections: dict[str, list[str]], pages: Pages, current: str) -> str:
    lines = []
    for heading, names in sections.items():
        lines.append(f"<b>{heading}</b>")
        for name in names:
            here = ' aria-current="page"' if name == current else ""
            lines.append(f'<a href="{name}.html"{here}>{escape(pages[name][0])}</a>')
    return f"<nav>{''.join(lines)}</nav>"
