"""The kinds of cell in a lesson, and what each needs for marking."""

import ast
import re
from typing import Any

from nbformat.v4 import new_raw_cell

from emglab.errors import InputError

RUBRIC = "**Rubric.**"
BEGIN_SOLUTION, BEGIN_TESTS = "### BEGIN SOLUTION", "### BEGIN HIDDEN TESTS"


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
    """Mark the exercises, their checks and the written answers that are not marked yet."""
    taken = {marking(cell).get("grade_id") for cell in notebook.cells}

    def unused(stem: str) -> str:
        name = next(f"{stem}_{n}" for n in range(1, len(taken) + 2) if f"{stem}_{n}" not in taken)
        taken.add(name)
        return name

    for cell, after in zip(notebook.cells, [*notebook.cells[1:], new_raw_cell()], strict=True):
        if marking(cell):
            continue
        if cell.cell_type == "markdown" and cell.source.startswith(RUBRIC):
            points = max(1, len(re.findall(r"^- ", cell.source, re.M)))
            mark(cell, unused("written"), solution=True, points=points)
        elif cell.cell_type == "code" and BEGIN_SOLUTION in cell.source:
            check = after.source if after.cell_type == "code" else ""
            if ours := re.fullmatch(r'check_answer\(\s*"\w+\.(\w+)".*\)', check, re.S):
                after.source += f"\n{BEGIN_TESTS}\n{check}.require()\n### END HIDDEN TESTS"
            elif BEGIN_TESTS not in check:
                raise InputError(
                    f"The cell that starts `{cell.source.splitlines()[0]}` has a solution, so "
                    f"the next must check it, with `{BEGIN_TESTS}` or a lone check_answer(...)."
                )
            mark(cell, name := ours[1] if ours else unused("question"), solution=True)
            mark(after, f"{name}_check", points=1)
        elif cell.cell_type == "code" and BEGIN_TESTS in cell.source:
            mark(cell, unused("test"), points=1)


def drop_claims(notebook: Any) -> None:
    """Remove the `assert` lines with which a lesson tests its prose, and cells tagged `claims`."""
    kept = []
    for cell in notebook.cells:
        if cell.cell_type == "code" and "assert" in cell.source and not marking(cell).get("grade"):
            cell.source = _without_asserts(cell.source)
            if not cell.source:
                continue
        if "claims" not in tags(cell):
            kept.append(cell)
    notebook.cells = kept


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
