"""Assignments for a roster: one nbgrader course, and a different seed for each student."""

import csv
import io
import json
import logging
import os
import re
import secrets
import shutil
import subprocess
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path

import nbformat
import papermill

from emglab._core.content import LESSONS
from emglab._core.files import atomic_path
from emglab._core.versioned import parse_versioned, read_bytes
from emglab.course._cells import drop_claims
from emglab.course._student import CODE_STUB, for_reading
from emglab.errors import InputError

_SEEDS_VERSION = 1
_CONFIG = f'''c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "emglab"
c.ClearSolutions.code_stub = {{"python": "{CODE_STUB}"}}
c.Execute.timeout = 600
c.OverwriteCells.add_missing_cells = True
# Grade each student on the seed that they were given, whatever their notebook says now.
c.Autograde.sanitize_preprocessors.append("emglab.course.grading.RestoreSeed")
'''


def make_assignments(lessons: list[Path], roster: Path, course: Path) -> list[str]:
    """Make an assignment of each lesson, with a copy per student in `handout`. Return the ids.

    Running it again adds new students and lessons, and keeps the seeds and sources that exist.
    """
    if not find_spec("nbgrader"):
        raise InputError("Assignments need nbgrader: install emglab's `teach` extra.")
    students = _read_roster(roster)
    course.mkdir(parents=True, exist_ok=True)
    seeds = _give_seeds(course, students)
    if not (config := course / "nbgrader_config.py").exists():
        config.write_text(_CONFIG, "utf-8")
    logging.getLogger("papermill").setLevel(logging.ERROR)
    for lesson in lessons:
        release = course / "release" / lesson.stem
        if not release.exists():
            _write_source(lesson, course / "source" / lesson.stem)
            _nbgrader(course, "generate_assignment", lesson.stem)
        for student in students:
            home = course / "handout" / student / lesson.stem
            shutil.copytree(release, home, dirs_exist_ok=True)
            seed = {"seed": seeds[student]}
            papermill.execute_notebook(
                release / lesson.name, home / lesson.name, seed, prepare_only=True
            )
    (course / "submitted").mkdir(exist_ok=True)
    return students


def read_seeds(course: Path) -> dict[str, int]:
    """Return each student's seed."""
    path = course / "seeds.json"
    stored = parse_versioned(
        read_bytes(path), "seeds", _SEEDS_VERSION, str(path), key="format_version"
    )
    if not isinstance(seeds := stored.get("seeds"), dict):
        raise InputError(f"{path} is damaged: restore it, as it holds the students' seeds.")
    return seeds


def _give_seeds(course: Path, students: list[str]) -> dict[str, int]:
    seeds = read_seeds(course) if (course / "seeds.json").exists() else {}
    for student in students:
        while student not in seeds:
            if (seed := 1 + secrets.randbelow(999_999)) not in seeds.values():
                seeds[student] = seed
    with atomic_path(course / "seeds.json") as scratch:
        scratch.write_text(json.dumps({"format_version": _SEEDS_VERSION, "seeds": seeds}, indent=1))
    return seeds


def _read_roster(path: Path) -> list[str]:
    """Return the `id` column of a table as a spreadsheet saves it, or a plain list of ids."""
    raw = path.read_bytes()
    # Ids are ASCII, so the names' code page does not matter.
    text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    lines = [line for line in text.splitlines() if line.strip(" ,;\t") and line[0] != "#"]
    for delimiter in ",;\t|":
        table = csv.reader(
            io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True
        )
        rows = [[cell.strip() for cell in row] for row in table]
        heads = [
            (i, j)
            for i, row in enumerate(rows)
            for j, cell in enumerate(row)
            if cell.lower() == "id"
        ]
        if heads:
            top, column = heads[0]
            ids = [(row[column:] or [""])[0] for row in rows[top + 1 :]]
            break
    else:
        ids = [line.strip() for line in lines]
    for student in ids:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.@-]*", student):
            raise InputError(
                f"{path.name} needs a column headed id, with letters, digits and _ . @ - only; "
                f"got {student!r}."
            )
        if [each.lower() for each in ids].count(student.lower()) > 1:
            raise InputError(f"{path.name} lists the id {student!r} twice.")
    if not ids:
        raise InputError(f"{path.name} lists no students.")
    return ids


def _write_source(lesson: Path, folder: Path) -> None:
    notebook = for_reading(nbformat.read(lesson, as_version=4), beside=True)
    drop_claims(notebook)
    folder.mkdir(parents=True, exist_ok=True)
    for number, cell in enumerate(notebook.cells):
        if cell.cell_type == "code" and "nbgrader" not in cell.metadata:
            # Locked, so that grading puts back the cells that make the exercises' data.
            flags = {"grade": False, "solution": False, "task": False, "locked": True}
            name = (
                "parameters" if "parameters" in cell.metadata.get("tags", []) else f"given_{number}"
            )
            cell.metadata["nbgrader"] = flags | {"schema_version": 3, "grade_id": name}
        for figure in re.findall(r"figures/[\w.-]+", cell.source):
            home = lesson.parent if (lesson.parent / figure).exists() else LESSONS
            (folder / "figures").mkdir(exist_ok=True)
            shutil.copyfile(home / figure, folder / figure)
    nbformat.write(nbformat.from_dict(notebook), folder / lesson.name)


def _nbgrader(course: Path, *arguments: str) -> None:
    command = [sys.executable, "-m", "nbgrader", *arguments]
    # nbgrader runs the `alembic` script, which is on the path only in an activated environment.
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    environment = os.environ | {"PATH": path}
    done = subprocess.run(command, cwd=course, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise InputError(f"nbgrader {arguments[0]} failed:\n{done.stderr[-2000:]}")
