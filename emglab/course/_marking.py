"""Marking one returned notebook: running its answers against the checks, and finding its prose."""

import contextlib
import re
import shutil
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import DeadKernelError

from emglab._core.kernel import anchor_folders, this_python
from emglab.course._cells import SEED_TAG, marking, tags
from emglab.course._student import TEXT_STUB

CELL_TIMEOUT_S = 120  # the slowest cell of a lesson takes a few seconds
NO_NOTEBOOKS = shutil.ignore_patterns("*.ipynb", ".*")
STOPPED = "Python stopped before this was checked."


class Result(NamedTuple):
    name: str
    points: float
    out_of: float
    answer: str
    message: str


class Written(NamedTuple):
    name: str
    out_of: float
    question: str
    answer: str
    rubric: str


def mark_exercises(assigned: Any, returned: Any, seed: int, files: Path) -> list[Result]:
    """Run the student's cells among the lesson's own, with their seed, and mark each check.

    They run in a copy of the folder `files`, if there is one, which a lesson may read data from.
    """
    theirs = _cells_by_place(assigned, returned)
    # Whatever the student's code did to these two is undone before the lesson's code goes on.
    reset = f"from emglab.course import check_answer\nseed = {seed}"
    steps: list[Any] = []

    def add(source: str) -> Any:
        steps.append(step := nbformat.v4.new_code_cell(source))
        steps.append(nbformat.v4.new_code_cell(reset))
        return step

    def add_theirs(place: str, but: str = "") -> list[Any]:
        code = [cell.source for cell in theirs[place] if cell.cell_type == "code"]
        return [add(source) for source in code if source != but]

    add("")
    add_theirs("after ")
    checks = []
    answers: list[Any] = []
    for cell in assigned.cells:
        flags = marking(cell)
        name = flags.get("grade_id", "")
        if cell.cell_type == "code" and flags.get("solution"):
            answers = add_theirs(name)
        elif cell.cell_type == "code" and flags.get("grade"):
            checks.append((cell, answers, add(cell.source)))
        elif cell.cell_type == "code":
            if name != "parameters":  # those may name a file on the student's computer
                add_theirs(name, but=cell.source)  # an import or a helper may have been added
            add(cell.source)
        if name:
            add_theirs(f"after {name}")
    # A cell further down, which the student had run first, may hold the answer or a part of it.
    at_the_end = [add(cell.source) for cell, _, _ in checks]
    again = []
    for cell, answers, _ in checks:
        for answer in answers:
            add(answer.source)
        again.append(add(cell.source))
    _run(steps, files)

    results = []
    for (cell, answers, first), *later in zip(checks, at_the_end, again, strict=True):
        passed = next(filter(_passed, [first, *later]), None)
        name, out_of = marking(cell)["grade_id"].removesuffix("_check"), marking(cell)["points"]
        code = "\n\n".join(answer.source for answer in answers)
        message = _praise(passed) if passed else _complaint(answers, first)
        results.append(Result(name, out_of if passed else 0, out_of, code, message))
    return results


def headings(assigned: Any) -> dict[str, str]:
    """Return the heading under which the students saw each exercise, if it has its own."""
    found, above = {}, []
    for cell in assigned.cells:
        if cell.cell_type == "markdown":
            above += re.findall(r"^#+ .*", cell.source, re.M)
        elif marking(cell).get("grade"):
            if above and above[-1].startswith("### "):
                found[marking(cell)["grade_id"].removesuffix("_check")] = above[-1][4:]
            above = []
    return found


def written_answers(assigned: Any, returned: Any) -> list[Written]:
    """Return each written question with the student's answer, and any cells added below it."""
    theirs, found = _cells_by_place(assigned, returned), []
    for question, cell in zip([None, *assigned.cells], assigned.cells, strict=False):
        flags = marking(cell)
        if flags.get("solution") and flags.get("grade"):
            name = flags["grade_id"]
            below = [c for c in theirs[f"after {name}"] if c.cell_type != "code"]
            answer = "\n\n".join(c.source.replace(TEXT_STUB, "") for c in theirs[name] + below)
            asked = question.source.split("\n\n")[-1] if question else ""
            found.append(Written(name, flags["points"], asked, answer.strip(), cell.source))
    return found


def _cells_by_place(assigned: Any, returned: Any) -> dict[str, list[Any]]:
    """Return the student's cells by their marked name, and those added as "after NAME"."""
    names = {marking(cell).get("grade_id") for cell in assigned.cells} - {None}
    given = {cell.source for cell in assigned.cells if not marking(cell)}
    places, last = defaultdict(list), ""
    for cell in returned.cells:
        if (name := marking(cell).get("grade_id", "")) in names:
            places[last := name].append(cell)
        elif cell.source not in given and SEED_TAG not in tags(cell):
            places[f"after {last}"].append(cell)
    return places


def _run(steps: list[Any], files: Path) -> None:
    """Run the steps in a new kernel. A cell that fails or hangs does not stop the others."""
    anchor_folders()
    notebook = nbformat.v4.new_notebook()
    notebook.cells = steps
    kernel = type("Kernel", (AsyncKernelManager,), {"kernel_spec": this_python()})
    with tempfile.TemporaryDirectory(prefix="emglab-", ignore_cleanup_errors=True) as folder:
        if files.is_dir():
            shutil.copytree(files, folder, ignore=NO_NOTEBOOKS, dirs_exist_ok=True)
        client = NotebookClient(
            notebook,
            kernel_manager_class=kernel,
            allow_errors=True,
            timeout=CELL_TIMEOUT_S,
            interrupt_on_timeout=True,
            store_widget_state=False,
            resources={"metadata": {"path": folder}},
        )
        client.log.setLevel("CRITICAL")
        with contextlib.suppress(DeadKernelError):
            client.execute()


def _error_of(step: Any) -> Any:
    return next((output for output in step.outputs if output.output_type == "error"), None)


def _passed(step: Any) -> bool:
    return step.execution_count is not None and _error_of(step) is None


def _praise(step: Any) -> str:
    shown = [output.data.get("text/plain", "") for output in step.outputs if "data" in output]
    return next((text for text in shown if text.startswith("Correct.")), "Correct.")


def _complaint(answers: list[Any], check: Any) -> str:
    """Say what went wrong, without the traceback, which would show a hidden test."""
    if check.execution_count is None:
        return STOPPED
    error = next(filter(None, map(_error_of, [*answers, check])))
    if error.ename == "KeyboardInterrupt":
        return f"This ran for over {CELL_TIMEOUT_S} seconds, and was stopped."
    if error.ename != "AssertionError":
        return f"Running this raised {error.ename}: {error.evalue}"
    if error.evalue.startswith("Not tried yet. Fill"):
        return "Not answered."
    return error.evalue.replace("Not yet.", "Not right.", 1).strip() or "Not right."
