"""Assignments for a roster: each student's copy has a seed of its own.

A course's folder is laid out as nbgrader's is, so that nbgrader can mark it too. `versions` keeps
each lesson as it was handed out, since a file may come back after the lesson has changed.
"""

import copy
import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import nbformat

from emglab._core.content import LESSONS
from emglab._core.versioned import read_bytes
from emglab.course._cells import (
    SEED_TAG,
    drop_claims,
    mark,
    mark_questions,
    marking,
    read_notebook,
    tags,
)
from emglab.course._glossary import GLOSSARY
from emglab.course._marking import NO_NOTEBOOKS, mark_exercises
from emglab.course._roster import give_seeds, read_roster
from emglab.course._student import CODE_STUB, TEXT_STUB, for_reading, without_answers
from emglab.errors import InputError

_NO_VERSION = "first"  # stands for the version of a notebook that states none
_CONFIG = f'''c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "emglab"
c.ClearSolutions.code_stub = {{"python": "{CODE_STUB}"}}
c.ClearSolutions.text_stub = "{TEXT_STUB}"
c.Execute.timeout = 600
c.OverwriteCells.add_missing_cells = True
# Grade each student on the seed that they were given, whatever their notebook says now.
c.Autograde.sanitize_preprocessors.append("emglab.course.grading.RestoreSeed")
'''


def make_assignments(lessons: dict[Path, bool], roster: Path, course: Path) -> Iterator[str]:
    """Put a copy of each lesson for each student in `handout`, and yield what was done.

    `lessons` says of each whether it is the lecturer's own. That replaces the version in the
    course. One of emglab's does not, so that a late student gets what the others got.
    """
    students = read_roster(roster)
    notebooks = {lesson: _as_assignment(lesson) for lesson in lessons}
    for lesson in filter(lessons.get, lessons):
        _try_solutions(notebooks[lesson], lesson, course)
    (course / "submitted").mkdir(parents=True, exist_ok=True)
    seeds = give_seeds(course, students)
    if not (config := course / "nbgrader_config.py").exists():
        config.write_text(_CONFIG, "utf-8")
    for lesson, notebook in notebooks.items():
        source = course / "source" / lesson.stem / lesson.name
        earlier = _read(source) if source.exists() else None
        changed = earlier is not None and version_of(earlier) != version_of(notebook)
        if earlier is None or lessons[lesson]:
            yield from _store(notebook, earlier, lesson, course)
            if changed:
                yield f"{lesson.stem} has changed: hand it out again. Earlier copies still grade."
        else:
            notebook = read_assigned(course, lesson.stem, version_of(earlier))
            if changed or _texts(earlier) != _texts(notebook):
                yield (
                    f"{lesson.stem} is kept as it was handed out, although the lesson differs "
                    "now. To replace it, give the notebook's path in place of its number."
                )
        for student in students:
            home = course / "handout" / student / lesson.stem
            shutil.copytree(source.parent, home, ignore=NO_NOTEBOOKS, dirs_exist_ok=True)
            nbformat.write(_handout(notebook, student, seeds[student]), home / lesson.name)
    yield f"Give each of the {len(students)} students their folder in {course / 'handout'}."


def version_of(notebook: Any) -> str:
    return str(notebook.metadata.get("emglab", {}).get("version", _NO_VERSION))


def read_assigned(course: Path, lesson: str, version: str) -> Any:
    """Return a lesson with its solutions, in the version that a student was given if it is kept."""
    kept = {path.stem: path for path in (course / "versions" / lesson).glob("*.ipynb")}
    return _read(kept.get(version, course / "source" / lesson / f"{lesson}.ipynb"))


def _read(path: Path) -> Any:
    if (notebook := read_notebook(read_bytes(path))) is None:
        raise InputError(f"{path} is not a notebook, or it is damaged.")
    return notebook


def _texts(notebook: Any) -> list[str]:
    return [cell.source for cell in notebook.cells]


def _as_assignment(lesson: Path) -> Any:
    notebook = for_reading(_read(lesson), beside=True)
    mark_questions(notebook)
    drop_claims(notebook)
    if not any(marking(cell).get("grade") for cell in notebook.cells):
        raise InputError(f"{lesson.name} has no exercise or written question to mark.")
    notebook.cells = [cell for cell in notebook.cells if SEED_TAG not in tags(cell)]
    taken = {marking(cell).get("grade_id") for cell in notebook.cells}
    for number, cell in enumerate(notebook.cells):
        if cell.cell_type != "code":  # the other lessons are not in the student's folder
            cell.source = re.sub(r"\[([^]]+)\]\(\d\d_\w+\.ipynb[^)]*\)", r"\1", cell.source)
        elif "parameters" in tags(cell):
            # The seed gets a cell of its own, so that running this one again cannot reset it.
            cell.source = re.sub(r"^seed *=.*\n?", "", cell.source, flags=re.M).strip()
            mark(cell, "parameters")
        elif not marking(cell):
            mark(cell, name if (name := f"given_{number}") not in taken else f"{name}_{len(taken)}")
    first = next((at for at, c in enumerate(notebook.cells) if c.cell_type == "code"), 0)
    notebook.cells.insert(
        first, nbformat.v4.new_code_cell("seed = 0", metadata={"tags": [SEED_TAG]})
    )
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    notebook.nbformat_minor = 5
    # The version follows what students see, so a mended hidden test counts for copies already out.
    seen = repr(_texts(without_answers(copy.deepcopy(notebook))))
    version = hashlib.sha256(seen.encode()).hexdigest()[:10]
    notebook.metadata["emglab"] = {"lesson": lesson.stem, "version": version}
    notebook.metadata["kernelspec"] = {
        "name": "python3",
        "display_name": "Python 3",
        "language": "python",
    }
    return nbformat.from_dict(notebook)


def _try_solutions(notebook: Any, lesson: Path, course: Path) -> None:
    for result in mark_exercises(notebook, notebook, 0, course / "source" / lesson.stem):
        if not result.points:
            raise InputError(
                f"In {lesson.name}, your own solution to {result.name} fails its check: "
                f"{result.message}"
            )


def _store(notebook: Any, earlier: Any, lesson: Path, course: Path) -> Iterator[str]:
    source, versions = course / "source" / lesson.stem, course / "versions" / lesson.stem
    for folder in (source, versions):
        folder.mkdir(parents=True, exist_ok=True)
    for figure in set(re.findall(r"figures/[\w.-]*\w", "\n".join(_texts(notebook)))):
        homes = [home / figure for home in (lesson.parent, LESSONS) if (home / figure).is_file()]
        if not homes:
            yield f"{lesson.name} shows {figure}, which is not beside it and is left out."
        elif homes[0].resolve() != (source / figure).resolve():
            (source / "figures").mkdir(exist_ok=True)
            shutil.copyfile(homes[0], source / figure)
    shutil.copyfile(GLOSSARY, source / GLOSSARY.name)
    if earlier is not None and not (kept := versions / f"{version_of(earlier)}.ipynb").exists():
        nbformat.write(earlier, kept)
    for path in (versions / f"{version_of(notebook)}.ipynb", source / lesson.name):
        nbformat.write(notebook, path)
    if find_spec("nbgrader") and not _nbgrader(course, "generate_assignment", lesson.stem, "-f"):
        yield f"nbgrader did not accept this version of {lesson.stem}: mark it with emglab grade."


def _handout(assigned: Any, student: str, seed: int) -> Any:
    notebook = without_answers(copy.deepcopy(assigned))
    notebook.metadata.setdefault("emglab", {})["student"] = student
    cells = notebook.cells
    if not any(SEED_TAG in tags(cell) for cell in cells):
        after = next((at for at, cell in enumerate(cells) if "parameters" in tags(cell)), 0)
        cells.insert(after + 1, nbformat.v4.new_code_cell(metadata={"tags": [SEED_TAG]}))
    for cell in cells:
        flags = marking(cell)
        if SEED_TAG in tags(cell):
            cell.source = f"seed = {seed}  # this copy is for {student}, and has its own numbers"
        if SEED_TAG in tags(cell) or (flags.get("grade") and not flags.get("solution")):
            cell.metadata["editable"] = False
        if SEED_TAG in tags(cell) or flags:
            cell.metadata["deletable"] = False
    return nbformat.from_dict(notebook)


def _nbgrader(course: Path, *arguments: str) -> bool:
    command = [sys.executable, "-m", "nbgrader", *arguments]
    # nbgrader runs the `alembic` script, which is on the path only in an activated environment.
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    environment = os.environ | {"PATH": path}
    return not subprocess.run(command, cwd=course, env=environment, capture_output=True).returncode
