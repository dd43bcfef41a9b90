"""The kinds of cell in a lesson, and what each needs for marking."""

import ast
import re
from typing import Any

import nbformat
from nbformat.v4 import new_raw_cell

from emglab.errors import InputError

RUBRIC = "**Rubric.**"
BEGIN_SOLUTION, BEGIN_TESTS = "### BEGIN SOLUTION", "### BEGIN HIDDEN TESTS"
END_SOLUTION, END_TESTS = "### END SOLUTION", "### END HIDDEN TESTS"
SEED_TAG = "injected-parameters"  # papermill's tag, for the cell that holds a student's seed
_LONE_CHECK = re.compile(r'check_answer\(\s*"\w+\.(\w+)".*\)', re.S)


def read_notebook(content: bytes) -> Any:
    """Return a notebook from a file's bytes, or None if that is not what they hold."""
    try:
        notebook = nbformat.convert(nbformat.reader.reads(content.decode("utf-8-sig")), 4)
        whole = all(
            isinstance(c.source + c.cell_type, str) and tags(c) is not None for c in notebook.cells
        )
        return notebook if whole and isinstance(notebook.metadata, dict) else None
    except (ValueError, TypeError, AttributeError, KeyError, nbformat.ValidationError):
        return None


def tags(cell: Any) -> list[str]:
    return cell.metadata.get("tags", [])


def marking(cell: Any) -> dict[str, Any]:
    """Return a cell's nbgrader metadata, which is empty for an ordinary cell."""
    return cell.metadata.get("nbgrader", {})


def mark(cell: Any, name: str, *, solution: bool = False, points: float | None = None) -> None:
    """Give a cell nbgrader's metadata. All but the student's own cells are locked."""
    flags = {"grade": points is not None, "solution": solution, "locked": not solution}
    worth = {} if points is None else {"points": points}
    cell.metadata["nbgrader"] = flags | worth | {"schema_version": 3, "task": False}
    cell.metadata["nbgrader"]["grade_id"] = name


def mark_questions(notebook: Any) -> None:
    """Mark the exercises, their checks and the written answers. Sound marks are kept."""
    taken: set[str] = set()
    for cell in notebook.cells:
        flags = marking(cell)
        has = {"solution": BEGIN_SOLUTION in cell.source, "grade": BEGIN_TESTS in cell.source}
        # A cell that was copied in Jupyter and then rewritten brings the original's marks along.
        if flags.get("grade_id") in taken or any(has[k] and not flags.get(k) for k in has):
            cell.metadata.pop("nbgrader", None)
        elif "grade_id" in flags:
            taken.add(flags["grade_id"])

    def unused(name: str) -> str:
        names = [name] * (name[-1] != "_") + [f"{name}{n}" for n in range(1, len(taken) + 2)]
        taken.add(name := next(name for name in names if name not in taken))
        return name

    name = ""
    for cell, after in zip(notebook.cells, [*notebook.cells[1:], new_raw_cell()], strict=True):
        if cell.cell_type != "code":
            if cell.source.startswith(RUBRIC) and not marking(cell):
                points = max(1, len(re.findall(r"^[-*] ", cell.source, re.M)))
                mark(cell, unused("written_"), solution=True, points=points)
            continue
        _refuse_open_regions(cell)
        if BEGIN_SOLUTION in cell.source:
            ours = _LONE_CHECK.fullmatch(after.source.partition(BEGIN_TESTS)[0].strip())
            if not (marking(cell) or ours or BEGIN_TESTS in after.source):
                raise InputError(
                    f"{_called(cell)} has a solution, so the next cell must check it, between "
                    f"`{BEGIN_TESTS}` and `{END_TESTS}`."
                )
            if ours and BEGIN_TESTS not in after.source:
                after.source = f"{ours[0]}\n{BEGIN_TESTS}\n{ours[0]}.require()\n{END_TESTS}"
            if not marking(cell):
                mark(cell, unused(ours[1] if ours else "question_"), solution=True)
            name = marking(cell)["grade_id"]
        elif BEGIN_TESTS in cell.source and not marking(cell):
            mark(cell, unused(f"{name or 'question'}_check"), points=1)


def _refuse_open_regions(cell: Any) -> None:
    """A mistyped line would leave the answer in the students' copies."""
    found = re.findall(r"^ *#+ *(?:BEGIN|END) +(?:SOL|HID).*", cell.source, re.M | re.I)
    lines = [line.lstrip() for line in found]
    for pair in (tuple(lines[at : at + 2]) for at in range(0, len(lines), 2)):
        if pair not in ((BEGIN_SOLUTION, END_SOLUTION), (BEGIN_TESTS, END_TESTS)):
            begin, end = (
                (BEGIN_TESTS, END_TESTS)
                if "HID" in pair[0].upper()
                else (BEGIN_SOLUTION, END_SOLUTION)
            )
            raise InputError(f"{_called(cell)} needs exactly the lines `{begin}` and `{end}`.")
    if BEGIN_SOLUTION in lines and BEGIN_TESTS in lines:
        raise InputError(f"{_called(cell)} has a solution, so its tests go in the next cell.")


def _called(cell: Any) -> str:
    return f"The cell that starts `{cell.source.strip().splitlines()[0]}`"


def drop_claims(notebook: Any) -> None:
    """Remove the `assert` lines with which a lesson tests its prose, and cells tagged `claims`."""
    kept = []
    for cell in notebook.cells:
        if cell.cell_type == "code" and "assert" in cell.source and not _is_question(cell):
            cell.source = _without_asserts(cell.source)
            if not cell.source:
                continue
        if "claims" not in tags(cell):
            kept.append(cell)
    notebook.cells = kept


def _is_question(cell: Any) -> bool:
    return bool(marking(cell).get("grade") or marking(cell).get("solution"))


def _without_asserts(source: str) -> str:
    def is_claim(node: ast.AST) -> bool:
        if isinstance(node, ast.If | ast.For):
            return all(map(is_claim, node.body + node.orelse))
        return isinstance(node, ast.Assert)

    def lines_of_claims(body: list[ast.stmt]) -> set[int]:
        lines: set[int] = set()
        for node in body:
            if is_claim(node):
                lines.update(range(node.lineno, (node.end_lineno or 0) + 1))
            elif isinstance(node, ast.If | ast.For | ast.With):
                for block in (node.body, getattr(node, "orelse", [])):
                    if not all(map(is_claim, block)):  # a block cannot be left empty
                        lines |= lines_of_claims(block)
        return lines

    try:
        gone = lines_of_claims(ast.parse(source).body)
    except SyntaxError:  # IPython's magic commands
        return source
    kept = [line for number, line in enumerate(source.split("\n"), 1) if number not in gone]
    return "\n".join(kept).strip("\n")
