"""Assigning and marking, as a lecturer does it."""

import re
import shlex
import shutil
import subprocess
import sys
import textwrap
import zipfile
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from emglab._core.content import DOCS
from emglab.cli import main
from emglab.course import _assignments, _marking, exercise_data
from emglab.course._cells import marking
from emglab.course._returned import identify
from emglab.course._roster import read_seeds

SAMPLES = Path(__file__).parent / "samples"
SOLUTION = "double = ...\n### BEGIN SOLUTION\ndouble = 2 * number\n### END SOLUTION"
CHECK = '### BEGIN HIDDEN TESTS\nassert double == 2 * number, "Times two."\n### END HIDDEN TESTS'


@pytest.fixture(autouse=True)
def lecturers_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("download").mkdir()


@pytest.fixture
def without_nbgrader(monkeypatch):
    monkeypatch.setattr(_assignments, "find_spec", lambda name: None)


def emglab(command):
    return main(shlex.split(command.removeprefix("emglab ")))


def write_quiz(number="seed + 1", solution=SOLUTION, check=CHECK):
    code = map(new_code_cell, [f"number = {number}", solution, check])
    prose = map(new_markdown_cell, ["Why?", "**Rubric.**\n- One reason.\n- Another."])
    nbformat.write(new_notebook(cells=[new_markdown_cell("# Quiz"), *code, *prose]), "quiz.ipynb")


def handout(student, lesson="quiz"):
    return nbformat.read(f"course/handout/{student}/{lesson}/{lesson}.ipynb", as_version=4)


def hand_in(notebook, path, *added, **answers):
    for cell in notebook.cells:
        cell.source = answers.get(marking(cell).get("grade_id"), cell.source)
    notebook.cells += map(new_code_cell, added)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)


def solutions(lesson):
    cells = nbformat.read(f"course/source/{lesson}/{lesson}.ipynb", as_version=4).cells
    return {marking(c)["grade_id"]: c.source for c in cells if "BEGIN SOLUTION" in c.source}


def table(name, lesson="quiz"):
    return pd.read_csv(f"course/marked/{lesson}/{name}.csv", dtype=str, keep_default_na=False)


def test_the_recipe_for_a_question_of_ones_own_word_for_word(capsys):
    recipe = (DOCS / "teaching.md").read_text("utf-8").split("### A question of your own")[1]
    blocks = re.findall(r"```(\w+)\n(.*?)\n *```", recipe.split("\n## ")[0], re.S)
    (_, copy), *cells, (_, assign) = [(kind, textwrap.dedent(text)) for kind, text in blocks]
    Path("roster.csv").write_text("id\nann\nbob\n")
    assert emglab(copy) == 0
    lesson = "02_toy_model"
    notebook = nbformat.read(path := f"emglab-solutions/{lesson}.ipynb", as_version=4)
    notebook.cells += [(new_code_cell if k == "py" else new_markdown_cell)(t) for k, t in cells]
    nbformat.write(notebook, path)
    assert emglab(assign) == 0
    given = "".join(p.read_text("utf-8") for p in Path("course/handout/ann").rglob("*.*"))
    assert "Extra exercise" in given and "### kurtosis" in given and "<svg" in given
    assert not re.search("firings / duration_s|Divide the firings|smooth force", given)

    # Ann types in the number that her own data give, and gets one exercise wrong.
    toy = exercise_data("toy_model.trains_needed", read_seeds(Path("course"))["ann"])
    typed = f"trains_needed = {10 * toy.trains * (toy.kurtosis - 3):.0f}"
    excess = "def kurtosis(x): return ((x - x.mean()) ** 4).mean() / x.var() ** 2 - 3"
    answers = solutions(lesson) | {"trains_needed": typed, "kurtosis": excess}
    hand_in(handout("ann", lesson), f"course/submitted/ann/{lesson}/{lesson}.ipynb", **answers)
    assert emglab("grade") == 0
    assert "Check" not in capsys.readouterr().out
    ann = table("grades", lesson).iloc[0]
    assert (ann.exercises, ann.out_of, ann["exercise question_1"]) == ("4", "10", "1")
    page = Path(f"course/marked/{lesson}/feedback/ann.html").read_text("utf-8")
    assert "excess kurtosis" in page and "Exercise 3: one number for the tails (0 of 1)" in page

    for command in (["autograde", lesson], ["export"]):
        subprocess.run([sys.executable, "-m", "nbgrader", *command], cwd="course", check=True)
    assert pd.read_csv("course/grades.csv", index_col="student_id").score["ann"] == 4


def test_a_flat_download_with_renamed_copied_and_missing_files(without_nbgrader, capsys):
    others = "".join(f"s{number},,\n" for number in range(2, 8))
    Path("roster.csv").write_text(f"id,First name,Last name\ns1,Zoë,Ash\n{others}", "utf-8")
    write_quiz()
    assert emglab("assign roster.csv quiz.ipynb") == 0
    right = f"double = {2 * read_seeds(Path('course'))['s1'] + 2}"
    answers = {"question_1": right, "written_1": "=Because <b>"}
    hand_in(handout("s1"), "download/Zoe Ash_77_assignsubmission_file_quiz (1).ipynb", **answers)
    hand_in(handout("s1"), "download/s2_quiz.ipynb", **answers)
    # This answer needs a cell that its author put at the very end, and ran first.
    later = "def twice(x): return 2 * x"
    hand_in(handout("s3"), "download/final.ipynb", later, question_1="double = twice(number)")
    hand_in(handout("s4"), "download/s4.ipynb", question_1="double = 1")
    Path("download/s5.ipynb").write_text("<html>Please log in</html>")
    for printed in ("s4.pdf", "s6.pdf"):
        Path("download", printed).write_text("%PDF")
    with zipfile.ZipFile("all.zip", "w") as archive:
        for path in Path("download").iterdir():
            archive.write(path, path.name)
    assert emglab("grade all.zip") == 0

    checks = re.findall("^Check.*", capsys.readouterr().out, re.M)
    causes = ["damaged", "s6 handed in none", "was made for s1"]
    assert all(cause in check for cause, check in zip(causes, checks, strict=True))
    grades = table("grades")
    assert list(grades.exercises) == ["1", "0", "1", "0", "", "", ""]
    assert list(grades.total) == ["", "", "1", "0", "", "", "0"]
    assert set(grades.out_of) == {"3"} and "s5.ipynb could not be marked" in grades.note[4]
    assert "Times two." in Path("course/marked/quiz/feedback/s4.html").read_text("utf-8")

    written = table("written")
    assert written.answer[0] == "'=Because <b>" and "One reason" in written.rubric[0]
    written.loc[0, ["mark", "comment"]] = "1,5", "Très bien"
    written.to_csv("course/marked/quiz/written.csv", sep=";", encoding="cp1252", index=False)
    for download in ("download/s4.ipynb", "all.zip"):  # a mark outlives a download without it
        assert emglab(f"grade {download}") == 0
    assert table("grades").total[0] == "2.5"
    page = Path("course/marked/quiz/feedback/s1.html").read_text("utf-8")
    assert "Très bien" in page and "&lt;b&gt;" in page and "One reason" not in page


def test_reassigning_replaces_the_lesson_and_earlier_copies_still_grade(without_nbgrader, capsys):
    Path("roster.csv").write_text("early\nlate\n")
    write_quiz(number="3")
    emglab("assign roster.csv quiz.ipynb")
    hand_in(handout("early"), "download/a.ipynb", question_1="double = 6")
    write_quiz(number="4")
    emglab("assign roster.csv quiz.ipynb")
    assert "quiz has changed" in capsys.readouterr().out
    hand_in(handout("late"), "download/b.ipynb", "double = 8")  # in a new cell, at the end
    assert emglab("grade download") == 0
    assert list(table("grades").total) == ["1", "1"]


def test_a_hang_or_a_crash_costs_only_that_students_marks(without_nbgrader, capsys):
    Path("roster.csv").write_text("crash\nhang\n")
    write_quiz()
    emglab("assign roster.csv quiz.ipynb")
    hand_in(handout("crash"), "download/a.ipynb", question_1="import os; os._exit(1)")
    # The wait is cut short by an interrupt, as the time limit would cut it.
    hang = "import os, signal, time; os.kill(os.getpid(), signal.SIGINT); time.sleep(60)"
    hand_in(handout("hang"), "download/b.ipynb", question_1=hang)
    assert emglab("grade download") == 0
    assert "Check crash: Python stopped" in capsys.readouterr().out
    assert list(table("grades").total) == ["0", "0"]
    page = Path("course/marked/quiz/feedback/hang.html").read_text("utf-8")
    assert f"over {_marking.CELL_TIMEOUT_S} seconds" in page


def test_an_assignment_of_the_first_release_is_kept_and_still_grades(without_nbgrader, capsys):
    lesson = "03_fibre_to_emg"
    Path(f"course/source/{lesson}").mkdir(parents=True)
    shutil.copy(SAMPLES / "seeds.json", "course")
    shutil.copy(SAMPLES / "source_03.json", f"course/source/{lesson}/{lesson}.ipynb")
    Path("roster.csv").write_text("solver\nlate\n")
    assert emglab("assign roster.csv 3") == 0
    assert "is kept as it was handed out" in capsys.readouterr().out
    late = "\n".join(cell.source for cell in handout("late", lesson).cells)
    assert f"seed = {read_seeds(Path('course'))['late']}" in late and "BEGIN" not in late

    returned = nbformat.read(SAMPLES / "handout_03.json", as_version=4)
    hand_in(returned, "download/homework (1).ipynb", **solutions(lesson))
    assert emglab("grade download") == 0
    assert "Check" not in capsys.readouterr().out
    totals = table("grades", lesson).set_index("id").total
    assert totals.to_dict() == {"solver": "3", "blank": "0", "late": "0"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"check": "print(double)"}, "the next cell must check it"),
        ({"solution": SOLUTION.replace("### END", "## END")}, "needs exactly the lines"),
        ({"check": CHECK.replace("BEGIN HIDDEN TESTS", "BEGIN HIDDEN TEST")}, "must check it"),
        ({"solution": SOLUTION.replace("2 *", "3 *")}, "your own solution to question_1 fails"),
    ],
)
def test_a_faulty_question_is_refused_before_anything_is_handed_out(changes, words, capsys):
    Path("roster.csv").write_text("ann\n")
    write_quiz(**changes)
    assert emglab("assign roster.csv quiz.ipynb") == 2
    assert words in capsys.readouterr().err
    assert not Path("course").exists()


@pytest.mark.parametrize(
    ("name", "sender"),
    [
        ("Zoë Ash_5501_assignsubmission_file_03_fibre (1).ipynb", "1"),
        ("Zoë Ash_5501_assignsubmission_file/work.ipynb", "1"),
        ("ashzoe_LATE_5501_99_03_fibre-1.ipynb", "1"),
        ("Week 3_ab.12_attempt_2026-01-03-10-03-01_03_fibre.ipynb", "ab.12"),
        ("AB.12/03_fibre/03_fibre.ipynb", "ab.12"),
        ("Zoe Ash Lee_5502_from Zoe Ash.ipynb", "03"),
        ("03_fibre (1).ipynb", None),
    ],
)
def test_the_sender_is_read_from_a_platforms_name(name, sender):
    seeds, names = {"1": 5, "03": 6, "ab.12": 7}, {"1": "Zoë Ash", "03": "Zoe Ash Lee"}
    assert identify(name, new_notebook(), "03_fibre", seeds, names).sender == sender
