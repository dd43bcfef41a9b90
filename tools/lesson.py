"""Write and check lessons. docs/writing-lessons.md describes their form.

python -m tools.lesson export LESSON DRAFT.py   write a lesson as text, in Jupytext's percent format
python -m tools.lesson try DRAFT.py [data=open|stand-ins] [seed=3]   run it once, and save nothing
python -m tools.lesson build DRAFT.py           make notebooks/DRAFT.ipynb, and check it fully
python -m tools.lesson refresh [LESSON ...]     the same, after editing a notebook or the package
python -m tools.lesson dashboard NAME Class     write dashboards/NAME.ipynb for emglab.ui.NAME.Class
"""

import ast
import copy
import os
import re
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbclient import NotebookClient

from emglab._core.content import DASHBOARDS, LESSONS, find_lesson, lessons
from emglab.course._cells import BEGIN_TESTS, mark_questions, marking, tags
from emglab.course._glossary import entries
from emglab.course._student import without_answers

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
METADATA = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
OUR_TAGS = ("nbval-check-output", "needs-real-data")
DASHBOARD_ORDER = (
    "simulator instrumentation panda check matching variability electrode_site record analysis"
)


def without_bookkeeping(notebook: Any) -> Any:
    """Keep only what an author writes."""
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        own = [tag for tag in tags(cell) if tag not in OUR_TAGS]
        cell.metadata = nbformat.from_dict({"tags": own} if own else {})
        cell.source = cell.source.partition(BEGIN_TESTS)[0].strip()
    return notebook


def glossary_link(found: re.Match[str]) -> str:
    """Expand a draft's [[term]], [[terms]] or [[term|other words]]."""
    term, _, words = " ".join(found[1].split()).partition("|")
    anchors = {
        name.lower(): anchor
        for anchor, entry in entries().items()
        for name in (entry.heading, *entry.heading.split(", "))
    }
    if not (anchor := anchors.get(term.lower()) or anchors.get(term.lower().removesuffix("s"))):
        raise SystemExit(f"docs/glossary.md has no heading for {term!r}.")
    return f"[{words or term}](../docs/glossary.md#{anchor})"


def prepared(notebook: Any) -> Any:
    for cell in without_bookkeeping(notebook).cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"\[\[([A-Za-z][^\[\]]*)\]\]", glossary_link, cell.source)
    mark_questions(notebook)
    return notebook


def other_data(notebook: Any) -> list[str]:
    """Return the data modes, besides "full", in which a lesson may come out differently."""
    from emglab.datasets import SETS

    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    closed = [f'"{name}"' for name, about in SETS.items() if not about.openly_licensed]
    if "datasets" not in code:
        return []
    return ["stand-ins", *["open"] * any(word in code for word in [*closed, "cohort"])]


def printed(notebook: Any, data: str = "full", *, solved: bool = True) -> list[list[Any]]:
    """Run a copy with its claims, and return each cell's outputs as plain text only."""
    ran = copy.deepcopy(notebook) if solved else without_answers(copy.deepcopy(notebook))
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as empty:
        environment = {
            "full": {"EMGLAB_REQUIRE_DATA": "1"},
            "open": {"EMGLAB_REQUIRE_DATA": "0", "EMGLAB_OPEN_DATA_ONLY": "1"},
            "stand-ins": {"EMGLAB_REQUIRE_DATA": "0", "EMGLAB_DATA": empty, "EMGLAB_CACHE": empty},
        }[data]
        client = NotebookClient(
            ran,
            allow_errors=True,  # so that one run shows every claim that fails
            coalesce_streams=True,
            store_widget_state=False,
            resources={"metadata": {"path": folder}},
        )
        environment |= {"EMGLAB_STRICT": "1", "EMGLAB_OFFLINE": "1"}
        client.execute(env=os.environ | environment, stderr=subprocess.DEVNULL)
    outputs = [cell.get("outputs", []) for cell in ran.cells]
    faults = []
    for output in (output for cell in outputs for output in cell):
        if output.get("name") == "stderr":
            faults.append(f"A lesson must not warn:\n{output.text}")
        elif "traceback" in output:
            faults.append(re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(output.traceback))[-2000:])
            output.text = output.ename
        elif "data" in output:
            output.update(data={"text/plain": output.data["text/plain"]}, metadata={})
    if faults:
        report = [*filter(None, map(text_of, outputs)), f"FAILED with data={data}", *faults[:5]]
        raise AssertionError("\n--\n".join(report))
    return outputs


def text_of(outputs: list[Any]) -> str:
    """Return what a cell printed, without its plots and its lines on whose function was used."""
    texts = (output.get("text") or output["data"]["text/plain"] for output in outputs)
    whose = r"^(This uses your function|Until your function is right).*\n"
    kept = [re.sub(whose, "", text, flags=re.M).rstrip() for text in texts if text[0] != "<"]
    return "\n".join(filter(None, kept))


def write(notebook: Any, path: Path) -> None:
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    notebook.nbformat_minor = 5
    nbformat.write(nbformat.from_dict(notebook), path)
    subprocess.run([sys.executable, "-m", "ruff", "format", "-q", path], check=True)


def try_once(notebook: Any, data: str = "full", **parameters: str) -> None:
    first = next(cell for cell in prepared(notebook).cells if "parameters" in tags(cell))
    first.source += "".join(f"\n{k} = {ast.literal_eval(v)!r}" for k, v in parameters.items())
    print(*filter(None, map(text_of, printed(notebook, data))), sep="\n--\n")


def build(notebook: Any, path: Path) -> None:
    """Run a lesson solved on the full data, then unsolved on the others, and show what differs."""
    print(path.name)
    full, others = printed(prepared(notebook)), {}
    for data in other_data(notebook) or ["stand-ins"]:
        print(f"Running it unsolved, with data={data}")
        others[data] = printed(notebook, data, solved=False)
    code = [(at, cell) for at, cell in enumerate(notebook.cells) if cell.cell_type == "code"]
    for count, (at, cell) in enumerate(code, start=1):
        cell.update(outputs=full[at], execution_count=count)
        texts = {data: text_of(outputs[at]) for data, outputs in others.items()}
        text = text_of(full[at])
        changed = {} if marking(cell) else {k: v for k, v in texts.items() if v != text}
        if full[at] and "nbval-ignore-output" not in tags(cell):
            cell.metadata["tags"] = [*tags(cell), *OUR_TAGS[: 2 if changed else 1]]
        if text:
            print(f"[{count}] {text}")
        for data, other in changed.items():
            print(f"[{count}, {data}] {other}")
    write(notebook, path)


def test(paths: list[Path]) -> None:
    """Run the quick course-wide tests of these lessons alone."""
    options = ["-q", "--tb=short", "-k", " or ".join(path.stem for path in paths)]
    files = [LESSONS.parent / "tests" / "course" / f"test_{n}.py" for n in ("lessons", "marks")]
    raise SystemExit(subprocess.run([sys.executable, "-m", "pytest", *options, *files]).returncode)


def dashboard(name: str, panel: str) -> None:
    cls = getattr(import_module(f"emglab.ui.{name}"), panel)
    about = {"title": cls.title, "question": cls.question, "purpose": cls.purpose}
    about["order"] = DASHBOARD_ORDER.split().index(name)
    cell = nbformat.v4.new_code_cell(f"from emglab.ui.{name} import {panel}\n\n{panel}().page()")
    notebook = nbformat.v4.new_notebook(cells=[cell], metadata=METADATA | {"emglab": about})
    write(notebook, DASHBOARDS / f"{name}.ipynb")


def main(arguments: list[str]) -> None:
    match arguments:
        case ["refresh", *names]:
            for lesson in (chosen := [*map(find_lesson, names)] or lessons()):
                build(nbformat.read(lesson, as_version=4), lesson)
            test(chosen)
        case ["export", name, draft]:
            source = without_bookkeeping(nbformat.read(find_lesson(name), as_version=4))
            source.metadata["jupytext"] = {"notebook_metadata_filter": "-all"}
            jupytext.write(source, draft, fmt="py:percent")
        case ["try", draft, *settings]:
            try_once(jupytext.read(draft, fmt="py:percent"), **dict(s.split("=") for s in settings))
        case ["build", draft]:
            lesson = LESSONS / f"{Path(draft).stem}.ipynb"
            build(jupytext.read(draft, fmt="py:percent"), lesson)
            test([lesson])
        case ["dashboard", name, panel]:
            dashboard(name, panel)
        case _:
            raise SystemExit(__doc__)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except AssertionError as error:
        raise SystemExit(str(error)) from None
