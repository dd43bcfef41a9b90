"""The form of every lesson. nbval runs them, and the site's test runs the students' copies."""

import re

import nbformat
import pytest
from nbgrader.preprocessors import ClearHiddenTests, ClearSolutions

from emglab._core.content import lessons
from emglab._publish.execute import parameter_defaults
from emglab.cli import main
from emglab.course._student import CODE_STUB, student_version

every_lesson = pytest.mark.parametrize("path", lessons(), ids=lambda path: path.stem)


@every_lesson
def test_the_form(path):
    notebook = nbformat.read(path, as_version=4)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert "?" in notebook.cells[0].source
    assert "minutes" in notebook.cells[0].source
    assert all(word in prose for word in ("Predict", "Summary", "Sources"))
    assert "seed" in parameter_defaults(notebook)
    assert sum(cell.metadata.get("nbgrader", {}).get("points", 0) for cell in notebook.cells) >= 3
    assert path.stat().st_size < 100_000  # printed results only


@every_lesson
def test_the_students_copy_is_what_nbgrader_would_make(path):
    theirs = nbformat.read(path, as_version=4)
    for step in (ClearSolutions(code_stub={"python": CODE_STUB}), ClearHiddenTests()):
        theirs, _ = step.preprocess(theirs, {})
    ours = [cell.source for cell in student_version(path).cells]
    assert ours == [cell.source for cell in theirs.cells]
    assert not re.search(r"### (BEGIN|END)|\.require\(\)", "\n".join(ours))


def test_copying_never_overwrites_a_students_work(tmp_path):
    assert main(["lab", str(tmp_path), "--copy-only"]) == 0
    edited, deleted = (tmp_path / lesson.name for lesson in lessons()[:2])
    edited.write_text("my work")
    deleted.unlink()
    assert main(["lab", str(tmp_path), "--copy-only"]) == 0
    assert edited.read_text() == "my work"
    assert CODE_STUB in deleted.read_text("utf-8")
