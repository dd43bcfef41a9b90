"""The form of every lesson. nbval runs them, and the site's test runs the students' copies."""

import ast
import re

import nbformat
import pytest
from nbgrader.preprocessors import ClearHiddenTests, ClearSolutions

from emglab._core.content import DOCS, lessons
from emglab._publish.execute import parameter_defaults
from emglab.cli import main
from emglab.course._assignments import _as_assignment, _handout
from emglab.course._cells import drop_claims, marking, tags
from emglab.course._glossary import LINK, entries
from emglab.course._predictions import CHOICE, EXPLANATION, PREDICT
from emglab.course._student import CODE_STUB, START, TEXT_STUB, for_reading, student_version

every_lesson = pytest.mark.parametrize("path", lessons(), ids=lambda path: path.stem)


def cells_of(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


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
    drop_claims(theirs := for_reading(nbformat.read(path, as_version=4), beside=False))
    stubs = {"code_stub": {"python": CODE_STUB}, "text_stub": TEXT_STUB}
    for step in (ClearSolutions(**stubs), ClearHiddenTests()):
        theirs, _ = step.preprocess(theirs, {})
    ours = [cell.source for cell in student_version(path).cells]
    assert ours == [cell.source for cell in theirs.cells]
    assert not re.search(r"### (BEGIN|END)|\.require\(\)|^ *assert |Rubric", "\n".join(ours), re.M)


@every_lesson
def test_a_handout_has_the_students_seed_and_editable_parameters(path):
    handout = _handout(_as_assignment(path), "s01", 4321)
    nbformat.validate(handout)
    code = "\n".join(cell.source for cell in handout.cells if cell.cell_type == "code")
    assert re.findall(r"^seed = (\w+)", code, re.M) == ["4321"]
    assert not re.search(r"### (BEGIN|END)|^ *assert ", code, re.M)
    assert all(c.metadata.get("editable", True) for c in handout.cells if "parameters" in tags(c))


@every_lesson
def test_each_prediction_has_choices_and_then_an_explanation(path):
    steps = ""
    for cell in cells_of(path, "markdown"):
        if EXPLANATION in cell.source:
            assert cell.source.startswith(EXPLANATION), "An explanation is a cell of its own."
            assert not re.search("^#", cell.source, re.M), "A heading would be folded away."
            steps += "E"
        if PREDICT in cell.source:
            ticks = [tick for tick, _ in CHOICE.findall(cell.source)]
            assert len(ticks) >= 2 and ticks.count("x") == 1, cell.source
            steps += "P" * cell.source.count(PREDICT)
    assert re.fullmatch("(PE){2,}", steps)


@every_lesson
def test_there_are_written_questions_and_terms_lead_to_the_glossary(path):
    cells = cells_of(path, "markdown")
    prose = "\n".join(cell.source for cell in cells)
    assert sum(bool(marking(cell)) for cell in cells) >= 2, "Ask two written questions."
    anchors = set(filter(None, LINK.findall(prose)))
    assert len(anchors) >= 3 and anchors <= entries().keys()
    others = LINK.sub("", prose).replace("](../docs/start.md)", "")
    assert "](../" not in others, "Only the glossary and the start page go with the lessons."


@every_lesson
def test_plotting_code_is_folded_and_sliders_carry_words(path):
    for cell in cells_of(path, "code"):
        calls = [node for node in ast.walk(ast.parse(cell.source)) if isinstance(node, ast.Call)]
        if "folded" in tags(cell):
            assert cell.source.startswith("# "), f"Say first what this does:\n{cell.source}"
        for call in calls:
            if (name := ast.unparse(call.func).rpartition(".")[2]) in ("figure", "explore"):
                assert "folded" in tags(cell), cell.source
            for setting in call.keywords if name == "explore" else []:
                if setting.arg not in ("title", "x", "y", "y_range"):
                    assert re.match(r"\(f?['\"]", ast.unparse(setting.value)), setting.arg


def test_the_tracks_hold_every_lesson_and_their_hours_add_up():
    minutes = {
        path.name: int(re.search(r"About (\d+) minutes", cells_of(path, "markdown")[0].source)[1])
        for path in lessons()
    }
    plans, listed = (DOCS / "teaching.md").read_text("utf-8"), set()
    for hours, track in re.findall(
        r"\*About (\d+) hours(.*?)\n## ", START.read_text("utf-8"), re.S
    ):
        listed.update(names := re.findall(r"notebooks/(\w+\.ipynb)", track))
        assert abs(sum(map(minutes.get, names)) / 60 - int(hours)) <= 0.5
        assert f"| {', '.join(str(int(name[:2])) for name in names)} | {hours} |" in plans
    assert listed == minutes.keys()


def test_the_glossary_sends_its_reader_to_lessons_that_use_the_term():
    texts = {int(path.name[:2]): path.read_text("utf-8").lower() for path in lessons()}
    for anchor, entry in entries().items():
        signs = [f"#{anchor})", *entry.heading.lower().split(", ")]
        for number in re.findall(r"\d+", entry.meaning.partition("See lesson")[2]):
            assert any(sign in texts[int(number)] for sign in signs), (entry.heading, number)


def test_copying_never_overwrites_a_students_work(tmp_path):
    assert main(["lab", str(tmp_path), "--copy-only"]) == 0
    edited, deleted = (tmp_path / lesson.name for lesson in lessons()[:2])
    edited.write_text("my work")
    deleted.unlink()
    assert main(["lab", str(tmp_path), "--copy-only"]) == 0
    assert edited.read_text() == "my work"
    assert (tmp_path / "glossary.md").exists()
    assert CODE_STUB in deleted.read_text("utf-8")
