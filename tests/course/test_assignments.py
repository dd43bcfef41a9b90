"""A roster's assignments, graded by the real nbgrader."""

import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from emglab import InputError
from emglab._core.content import find_lesson
from emglab.cli import main
from emglab.course._assignments import _read_roster, read_seeds
from emglab.studies.toy import compare_with_noise

LESSON = find_lesson("toy_model")


def hand_in(course, student, answers, copy_of=None):
    home = course / "submitted" / student
    shutil.copytree(course / "handout" / (copy_of or student), home)
    notebook = nbformat.read(path := home / LESSON.stem / LESSON.name, as_version=4)
    for cell in notebook.cells:
        cell.source = answers.get(cell.metadata.get("nbgrader", {}).get("grade_id"), cell.source)
    nbformat.write(notebook, path)


def test_solutions_get_full_marks_and_blank_wrong_or_copied_answers_do_not(tmp_path):
    course, roster = tmp_path / "course", tmp_path / "roster.csv"
    course.mkdir()
    shutil.copy(Path(__file__).parent / "samples" / "seeds.json", course)  # format version 1
    roster.write_text("id,group\nsolver,A\nblank,A\nwrong,B\n")
    assert main(["assign", str(roster), "toy_model", "--course", str(course)]) == 0

    seeds = read_seeds(course)
    assert (seeds["solver"], seeds["blank"], len(set(seeds.values()))) == (11, 22, 3)
    for student, seed in seeds.items():
        handout = (course / "handout" / student / LESSON.stem / LESSON.name).read_text("utf-8")
        assert f"seed = {seed}" in handout
        assert "BEGIN SOLUTION" not in handout
    assert (course / "handout" / "blank" / LESSON.stem / "figures" / "toy_model.svg").exists()

    cells = nbformat.read(LESSON, as_version=4).cells
    marked = [(cell.metadata.get("nbgrader", {}), cell.source) for cell in cells]
    solutions = {flags["grade_id"]: source for flags, source in marked if flags.get("solution")}
    # The solver types in the number that their own data gives, so it is right for their seed only.
    own_number = 1000 * (compare_with_noise(100, seed=11).kurtosis_steady[0] - 3)
    hand_in(course, "solver", solutions | {"trains_needed": f"trains_needed = {own_number}"})
    copied = {"trains_needed": f"trains_needed = {own_number}"}
    hand_in(course, "blank", copied, copy_of="solver")
    plausible = {
        "second_electrode": "def differential(peak, delay): return np.roll(peak, delay) - peak",
        "kurtosis": "def kurtosis(x): return stats.kurtosis(x)",
        "trains_needed": "trains_needed = 100 * steady[2] / 3.1",
    }
    hand_in(course, "wrong", plausible)
    for command in (["autograde", LESSON.stem], ["export"]):
        subprocess.run([sys.executable, "-m", "nbgrader", *command], cwd=course, check=True)
    grades = pd.read_csv(course / "grades.csv", index_col="student_id")
    assert grades["score"].to_dict() == {"solver": 3, "blank": 0, "wrong": 0}
    assert set(grades["max_score"]) == {3}


@pytest.mark.parametrize(
    "content",
    [
        b"s01\r\n007\r\n",
        "\ufeffID,group\ns01,A\n\n007,B\n".encode(),
        "Class list\ngroup;id\nÉté;s01\n;;\nB; 007\n".encode("cp1252"),
        'group\tid\r"A"\t"s01"\rB\t007\r'.encode("utf-16"),
    ],
)
def test_rosters_as_spreadsheets_save_them(tmp_path, content):
    (tmp_path / "roster.csv").write_bytes(content)
    assert _read_roster(tmp_path / "roster.csv") == ["s01", "007"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id\n../up\n", "letters, digits"),
        ("id\na\nA\n", "twice"),
        ("id\n", "no students"),
        ("name,group\na,b\n", "column headed id"),
    ],
)
def test_bad_rosters_are_refused(tmp_path, text, words):
    (tmp_path / "roster.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        _read_roster(tmp_path / "roster.csv")
