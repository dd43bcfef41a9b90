"""Put lessons in the form in which they are committed.

python -m tools.lesson refresh [LESSON ...]   run lessons again, after editing them or the package
python -m tools.lesson export LESSON DRAFT.py  write a lesson as text, in Jupytext's percent format
python -m tools.lesson build DRAFT.py          make notebooks/DRAFT.ipynb from such a text
python -m tools.lesson dashboard NAME Class    write dashboards/NAME.ipynb for emglab.ui.NAME.Class

A lesson runs twice, with the real data and without, to find the results that depend on it.
"""

import copy
import os
import re
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbclient import NotebookClient

from emglab._core.content import DASHBOARDS, LESSONS, find_lesson, lessons

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
METADATA = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
OUR_TAGS = ("nbval-check-output", "needs-real-data")
HIDDEN = "\n### BEGIN HIDDEN TESTS\n"
DASHBOARD_ORDER = "simulator instrumentation panda check matching variability electrode_site"


def without_bookkeeping(notebook: Any) -> Any:
    """Keep only what an author writes."""
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        tags = [tag for tag in cell.metadata.get("tags", []) if tag not in OUR_TAGS]
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        cell.source = cell.source.partition(HIDDEN)[0].strip()
    return notebook


def mark_exercises(notebook: Any) -> None:
    """Give each exercise and the check after it what nbgrader needs."""
    for exercise, check in zip(notebook.cells, notebook.cells[1:], strict=False):
        if exercise.cell_type == "code" and "### BEGIN SOLUTION" in exercise.source:
            found = re.fullmatch(r'check_answer\(\s*"\w+\.(\w+)".*\)', check.source, re.S)
            if not found:
                raise SystemExit(f"No lone check_answer(...) follows:\n{exercise.source}")
            check.source += f"{HIDDEN}{check.source}.require()\n### END HIDDEN TESTS"
            both = {"schema_version": 3, "task": False}
            solution = {"grade": False, "solution": True, "locked": False, "grade_id": found[1]}
            test = {"grade": True, "solution": False, "locked": True, "points": 1}
            exercise.metadata["nbgrader"] = both | solution
            check.metadata["nbgrader"] = both | test | {"grade_id": f"{found[1]}_check"}


def printed(notebook: Any, **environment: str) -> list[list[Any]]:
    """Run a copy, and return each cell's outputs as plain text only."""
    ran, start = copy.deepcopy(notebook), time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(
            ran,
            coalesce_streams=True,
            store_widget_state=False,
            resources={"metadata": {"path": folder}},
        )
        client.execute(env=os.environ | {"EMGLAB_STRICT": "1", "EMGLAB_OFFLINE": "1"} | environment)
    print(f"  ran in {time.perf_counter() - start:.0f} s")
    outputs = [cell.get("outputs", []) for cell in ran.cells]
    for output in (output for cell in outputs for output in cell):
        if output.get("name") == "stderr":
            raise SystemExit(f"A lesson must not warn:\n{output.text}")
        if "data" in output:
            output.update(data={"text/plain": output.data["text/plain"]}, metadata={})
    return outputs


def write(notebook: Any, path: Path) -> None:
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    notebook.nbformat_minor = 5
    nbformat.write(nbformat.from_dict(notebook), path)
    subprocess.run([sys.executable, "-m", "ruff", "format", "-q", path], check=True)


def build(notebook: Any, path: Path) -> None:
    print(path.name)
    mark_exercises(without_bookkeeping(notebook))
    real = printed(notebook, EMGLAB_REQUIRE_DATA="1")
    with tempfile.TemporaryDirectory() as empty:
        stand_in = printed(notebook, EMGLAB_REQUIRE_DATA="0", EMGLAB_DATA=empty, EMGLAB_CACHE=empty)
    count = 0
    for cell, outputs, others in zip(notebook.cells, real, stand_in, strict=True):
        if cell.cell_type == "code":
            count += 1
            cell.update(outputs=outputs, execution_count=count)
            tags = cell.metadata.get("tags", [])
            if outputs and "nbval-ignore-output" not in tags:
                cell.metadata["tags"] = [*tags, *OUR_TAGS[: 1 if outputs == others else 2]]
            for output in outputs:
                text = output.get("text") or output["data"]["text/plain"]
                if not text.startswith("<"):
                    print(f"[{count}] {text.rstrip()}")
    write(notebook, path)


def dashboard(name: str, panel: str) -> None:
    cls = getattr(import_module(f"emglab.ui.{name}"), panel)
    about = {"title": cls.title, "question": cls.question, "purpose": cls.purpose}
    about["order"] = DASHBOARD_ORDER.split().index(name)
    cell = nbformat.v4.new_code_cell(f"from emglab.ui.{name} import {panel}\n\n{panel}().page()")
    notebook = nbformat.v4.new_notebook(cells=[cell], metadata=METADATA | {"emglab": about})
    write(notebook, DASHBOARDS / f"{name}.ipynb")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["refresh", *names]:
            for lesson in [*map(find_lesson, names)] or lessons():
                build(nbformat.read(lesson, as_version=4), lesson)
        case ["export", name, draft]:
            source = without_bookkeeping(nbformat.read(find_lesson(name), as_version=4))
            source.metadata["jupytext"] = {"notebook_metadata_filter": "-all"}
            jupytext.write(source, draft, fmt="py:percent")
        case ["build", draft]:
            build(jupytext.read(draft, fmt="py:percent"), LESSONS / f"{Path(draft).stem}.ipynb")
        case ["dashboard", name, panel]:
            dashboard(name, panel)
        case _:
            raise SystemExit(__doc__)
