"""The students' copies of the lessons, made from their one source by nbgrader's conventions."""

import re
import shutil
from pathlib import Path
from typing import Any

import nbformat

from emglab._core.content import DASHBOARDS, DOCS, LESSONS, lessons
from emglab._core.files import atomic_path
from emglab.course._cells import drop_claims, marking, tags
from emglab.course._glossary import GLOSSARY, with_meanings
from emglab.course._predictions import fold_predictions

# A comment, where nbgrader's default raises an error: an unsolved lesson must run to its end.
CODE_STUB = "# YOUR CODE HERE"
START, START_COPY = DOCS / "start.md", "00_start_here.ipynb"
TEXT_STUB = "*Double-click here, and write your answer in place of this line.*"
_SOLUTION = re.compile(r"^( *)### BEGIN SOLUTION$.*?### END SOLUTION$", re.M | re.S)
_HIDDEN_TESTS = re.compile(r"\n? *### BEGIN HIDDEN TESTS$.*?### END HIDDEN TESTS$", re.M | re.S)


def student_version(lesson: Path, *, solutions: bool = False, beside: bool = False) -> Any:
    """Return a lesson as it is handed out, without its outputs and hidden tests.

    Only with `solutions` does it keep those and the rubrics. With `beside`, its links lead to the
    glossary and the start page in the same folder.
    """
    notebook = for_reading(nbformat.read(lesson, as_version=4), beside=beside)
    # Claims test the prose, at its own parameters. A user's own notebook keeps its asserts.
    if lesson.resolve().parent == LESSONS.resolve():
        drop_claims(notebook)
    return without_answers(notebook, keep_solutions=solutions)


def for_reading(notebook: Any, *, beside: bool) -> Any:
    """Clear the outputs, and fold what a reader should not see at first."""
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
            if "folded" in tags(cell):
                cell.metadata["jupyter"] = {"source_hidden": True}
        else:
            cell.source = with_meanings(cell.source, beside=beside)
            if beside:
                cell.source = cell.source.replace(f"](../docs/{START.name})", f"]({START_COPY})")
    fold_predictions(notebook.cells)
    return notebook


def without_answers(notebook: Any, *, keep_solutions: bool = False) -> Any:
    """Remove the hidden tests, and put stubs in place of the solutions and rubrics."""
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = _HIDDEN_TESTS.sub("", cell.source)
        if not keep_solutions:
            stub = CODE_STUB if cell.cell_type == "code" else TEXT_STUB
            cell.source, count = _SOLUTION.subn(rf"\1{stub}", cell.source)
            if not count and marking(cell).get("solution"):
                cell.source = stub
    return notebook


def copy_course(folder: Path, *, solutions: bool = False) -> list[Path]:
    """Copy the lessons, with their start page, glossary, figures and dashboards. Return new files.

    A file that is there already is left alone, since it may hold a student's work.
    """
    homes = {lesson: folder / lesson.name for lesson in [*lessons(), GLOSSARY]}
    homes[START] = folder / START_COPY
    for source in (LESSONS / "figures", DASHBOARDS):
        homes |= {file: folder / source.name / file.name for file in source.glob("[!.]*.*")}
    new = {source: home for source, home in homes.items() if not home.exists()}
    for source, home in new.items():
        home.parent.mkdir(parents=True, exist_ok=True)
        with atomic_path(home) as scratch:
            if source.parent == LESSONS:
                nbformat.write(student_version(source, solutions=solutions, beside=True), scratch)
            elif source == START:
                nbformat.write(_start_page(), scratch)
            else:
                shutil.copyfile(source, scratch)
    return list(new.values())


def _start_page() -> Any:
    """Return the start page as a notebook, which JupyterLab shows as a page when it is opened."""
    text = START.read_text("utf-8").replace("](../notebooks/", "](")
    page = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])
    page.metadata.update(nbformat.read(lessons()[0], as_version=4).metadata)
    return page
