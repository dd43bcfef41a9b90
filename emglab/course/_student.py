"""The students' copies of the lessons, made from their one source by nbgrader's conventions."""

import re
import shutil
from pathlib import Path
from typing import Any

import nbformat

from emglab._core.content import DASHBOARDS, LESSONS, lessons
from emglab._core.files import atomic_path

# A comment, where nbgrader's default raises an error: an unsolved lesson must run to its end.
CODE_STUB = "# YOUR CODE HERE"
_SOLUTION = re.compile(r"^( *)### BEGIN SOLUTION$.*?### END SOLUTION$", re.M | re.S)
_HIDDEN_TESTS = re.compile(r"\n? *### BEGIN HIDDEN TESTS$.*?### END HIDDEN TESTS$", re.M | re.S)


def student_version(lesson: Path, *, solutions: bool = False) -> Any:
    """Return a lesson without its outputs and hidden tests, and by default without solutions."""
    notebook = nbformat.read(lesson, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
            cell.source = _HIDDEN_TESTS.sub("", cell.source)
            if not solutions:
                cell.source = _SOLUTION.sub(rf"\1{CODE_STUB}", cell.source)
    return notebook


def copy_course(folder: Path, *, solutions: bool = False) -> list[Path]:
    """Copy the lessons, their figures and the dashboards, and return the files that are new.

    A file that is there already is left alone, since it may hold a student's work.
    """
    homes = {lesson: folder / lesson.name for lesson in lessons()}
    for source in (LESSONS / "figures", DASHBOARDS):
        homes |= {file: folder / source.name / file.name for file in source.glob("[!.]*.*")}
    new = {source: home for source, home in homes.items() if not home.exists()}
    for source, home in new.items():
        home.parent.mkdir(parents=True, exist_ok=True)
        with atomic_path(home) as scratch:
            if source.parent == LESSONS:
                nbformat.write(student_version(source, solutions=solutions), scratch)
            else:
                shutil.copyfile(source, scratch)
    return list(new.values())
