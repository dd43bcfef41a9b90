"""The static site: the lessons as run, the manual and the API reference, all readable offline."""

import functools
from contextlib import closing
from html import escape
from pathlib import Path, PurePosixPath
from typing import Any

from tqdm import tqdm

from emglab._core.content import DOCS, README, lessons
from emglab._core.workers import run_points
from emglab._publish.execute import LessonError, execute
from emglab._publish.pages import markdown_html, notebook_html, page, style, title_of
from emglab._publish.reference import reference_html
from emglab.course._internal import student_version
from emglab.ui._internal import static_script

_HEAD = '<link rel="stylesheet" href="site.css"><script src="plots.js"></script>'


def build_site(folder: Path, *, solutions: bool = False, jobs: int | None = None) -> None:
    """Write the site into `folder`, with `index.html` as its front page."""
    manual = {"index": README} | {path.stem: path for path in sorted(DOCS.glob("*.md"))}
    course = {path.stem: student_version(path, solutions=solutions) for path in lessons()}
    relink = functools.partial(_relink, {*manual, *course})
    pages = {"api": ("API reference", reference_html())}
    for name, path in manual.items():
        text = path.read_text("utf-8")
        pages[name] = title_of(text), markdown_html(text, path.parent, relink)
    points = [{"name": name, "notebook": notebook} for name, notebook in course.items()]
    with closing(run_points(_run_openly, points, jobs, None)) as done:
        for index, ran in tqdm(done, total=len(points), unit="lesson"):
            path = lessons()[index]
            pages[path.stem] = (
                title_of(ran.cells[0].source),
                notebook_html(ran, path.parent, relink),
            )

    folder.mkdir(parents=True, exist_ok=True)
    (folder / "site.css").write_text(style(), "utf-8")
    (folder / "plots.js").write_text(static_script(), "utf-8")
    sections = {"": ["index"], "Lessons": [*course], "Manual": [*manual, "api"][1:]}
    for name, (title, body) in pages.items():
        navigation = _navigation(sections, {n: title for n, (title, _) in pages.items()}, name)
        whole = page(title, body, head=_HEAD, navigation=navigation)
        (folder / f"{name}.html").write_text(whole, "utf-8")


def _run_openly(name: str, notebook: Any) -> Any:
    try:
        return execute(notebook, {}, EMGLAB_OPEN_DATA_ONLY="1")[0]
    except LessonError as error:
        raise LessonError(f"{name}: {error}") from None


def _relink(names: set[str], url: str) -> str | None:
    path, hash_sign, anchor = url.partition("#")
    name = PurePosixPath(path).stem.replace("README", "index")
    is_page = name in names and path.endswith((".md", ".ipynb")) and "dashboards/" not in path
    return f"{name}.html{hash_sign}{anchor}" if is_page else None


def _navigation(sections: dict[str, list[str]], titles: dict[str, str], current: str) -> str:
    lines = []
    for heading, names in sections.items():
        lines.append(f"<b>{heading}</b>")
        for name in names:
            here = ' aria-current="page"' if name == current else ""
            lines.append(f'<a href="{name}.html"{here}>{escape(titles[name])}</a>')
    return f"<nav>{''.join(lines)}</nav>"
