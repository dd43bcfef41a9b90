"""Grading a download: a table for the whole roster, the written answers, and feedback."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from emglab import __version__
from emglab._core.files import atomic_path, table_as_csv
from emglab._core.workers import run_points
from emglab.course._assignments import read_assigned, version_of
from emglab.course._cells import RUBRIC, marking, read_notebook
from emglab.course._marking import STOPPED, Result, headings, mark_exercises, written_answers
from emglab.course._returned import Returned, files_in, identify, lesson_of, named_in
from emglab.course._roster import read_names, read_seeds, read_text, rows_under
from emglab.errors import InputError

Row = dict[str, Any]
_WRITTEN = ["id", "question", "answer", "mark", "out_of", "comment", "asked", "rubric", "key"]
_YOUR_DECISION = "The total is left for you to decide."
_GRADES = ["id", "name", "total", "out_of", "exercises", "written", "note", "file"]


def grade(downloads: list[Path], course: Path, jobs: int | None = None) -> Iterator[str]:
    """Mark every notebook in the downloads into `course/marked`, and yield what to tell."""
    if not (course / "seeds.json").exists():
        raise InputError(f"{course} is no course: give --course the folder of `emglab assign`.")
    seeds, names = read_seeds(course), read_names(course)
    sources = sorted((course / "source").glob("*/*.ipynb"))
    assigned = {
        p.stem: read_assigned(course, p.stem, "") for p in sources if p.stem == p.parent.name
    }
    by_lesson = defaultdict(list)
    unread: dict[str, str] = {}  # for a student, a file of theirs that could not be marked
    others: dict[str, str] = {}  # and one that is no notebook, such as a PDF
    for name, content in (file for download in downloads for file in files_in(download)):
        senders = named_in(re.sub("|".join(map(re.escape, assigned)), " ", name), seeds, names)
        theirs = dict.fromkeys(senders, name)
        if content is None:
            others |= theirs
        elif (notebook := read_notebook(content)) is None:
            unread |= theirs
            yield f"Check {name}: it is damaged, or not a notebook."
        elif (lesson := lesson_of(notebook, assigned)) is None:
            unread |= theirs
            yield f"Check {name}: it is none of the lessons that were assigned."
        elif (file := identify(name, notebook, lesson, seeds, names)).student is None:
            yield f"Check {name}: it does not show whose it is. Put the student's id in its name."
        else:
            by_lesson[lesson].append(file)
    heard_from = {file.student for files in by_lesson.values() for file in files} | set(unread)
    for student in sorted(others.keys() - heard_from):
        unread[student] = others[student]
        yield f"Check {others[student]}: it is not a notebook, and {student} handed in none."
    if not by_lesson:
        raise InputError(f"There is no notebook to mark in {', '.join(map(str, downloads))}.")
    for lesson, files in sorted(by_lesson.items()):
        yield from _grade_lesson(course, lesson, files, unread, jobs)


def _grade_lesson(
    course: Path, lesson: str, files: list[Returned], unread: dict[str, str], jobs: int | None
) -> Iterator[str]:
    folder, seeds, names = course / "marked" / lesson, read_seeds(course), read_names(course)
    (folder / "feedback").mkdir(parents=True, exist_ok=True)
    given = _given_marks(folder / "written.csv")
    points = [
        {
            "assigned": read_assigned(course, lesson, version_of(file.notebook)),
            "returned": file.notebook,
            "seed": seeds[file.student or ""],
            "files": course / "source" / lesson,
            "store": folder / ".runs",
        }
        for file in files
    ]
    with closing(run_points(_marked, points, jobs, None)) as done:
        results = dict(tqdm(done, lesson, len(files), leave=False, unit="file", disable=None))

    grades, written = [], []
    out_of = sum(marking(c).get("points", 0) for c in read_assigned(course, lesson, "").cells)
    for student in seeds:
        row: Row = {"id": student, "name": names.get(student, "")}
        page = folder / "feedback" / f"{student}.html"
        page.unlink(missing_ok=True)
        if not (theirs := [at for at, file in enumerate(files) if file.student == student]):
            if student in unread:
                row["note"] = f"{unread[student]} could not be marked. {_YOUR_DECISION}"
            else:
                row |= {"total": 0, "note": "Nothing was handed in."}
            grades.append(row | {"out_of": out_of})
            continue
        best = max(theirs, key=lambda at: _rank(files[at], results[at]))
        file, marks = files[best], results[best]
        answers = [
            _written_row(student, each, given)
            for each in written_answers(points[best]["assigned"], file.notebook)
        ]
        written += answers
        doubts = list(_doubts(file, [files[at] for at in theirs], marks, seeds[student]))
        yield from (f"Check {student}: {doubt}" for doubt in doubts)
        several = [f"The best of {len(theirs)} files counts."] * (len(theirs) > 1)
        row |= _sums(marks, answers) | {"file": file.name, "note": " ".join(doubts + several)}
        if file.owner in (student, None):
            titles = headings(points[best]["assigned"])
            page.write_text(_feedback(lesson, row, marks, answers, titles), "utf-8")
        else:
            row["total"] = None
        grades.append(row | {f"exercise {each.name}": each.points for each in marks})

    table = pd.DataFrame(grades, dtype=object)
    _save(table.reindex(columns=list(dict.fromkeys([*_GRADES, *table]))), folder / "grades.csv")
    written.sort(key=lambda row: row["question"])  # one question at a time is the fairest way
    # Marks for answers that are not in this download stay in the file.
    if kept := written + list(given.values()):
        _save(pd.DataFrame(kept, columns=_WRITTEN, dtype=object), folder / "written.csv")
    count = sum("file" in row for row in grades)
    yield f"{lesson}: {count} of {len(seeds)} students handed in. The grades are in {folder}."
    if unnamed := sum(file.sender is None for file in files):
        yield (
            f"  Files whose names show no student: {unnamed}. Each counts for the student for "
            "whom it was made."
        )
    if waiting := sum(row["mark"] is None for row in written):
        yield f"  Written answers to mark: {waiting}. Fill in written.csv, then run this again."


def _marked(assigned: Any, returned: Any, seed: int, files: Path, store: Path) -> list[Result]:
    """Mark the exercises, or recall their marks if this very work has been run before."""
    work = [[(cell.source, cell.metadata) for cell in n.cells] for n in (assigned, returned)]
    path = store / f"{_key([__version__, seed, work])}.json"
    with suppress(OSError, ValueError, TypeError):
        return [Result(*each) for each in json.loads(path.read_text("utf-8"))]
    results = mark_exercises(assigned, returned, seed, files)
    if not any("stopped" in each.message for each in results):  # a busy computer may be to blame
        store.mkdir(exist_ok=True)
        path.write_text(json.dumps(results), "utf-8")
    return results


def _key(content: Any) -> str:
    # It starts with a letter, so that a spreadsheet does not take it for a number.
    return "k" + hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def _rank(file: Returned, marks: list[Result]) -> tuple[Any, ...]:
    own = file.owner in (file.student, None)
    return own, sum(each.points for each in marks), file.copy_number, file.name


def _doubts(file: Returned, files: list[Returned], marks: list[Result], seed: int) -> Iterator[str]:
    for other in files:
        if other.owner not in (other.student, None):
            left = f" {_YOUR_DECISION}" * (other is file)
            yield f"{other.name} was made for {other.owner}.{left}"
    if file.owner in (file.student, None) and file.seed != seed:
        yield f"{file.name} lacks the seed that was handed out, and was marked with that seed."
    if len({other.first_name for other in files}) > 1 and not all(other.sender for other in files):
        listed = ", ".join(other.name for other in files)
        yield f"These were all made for this student, so see who handed them in: {listed}."
    if any(each.message == STOPPED for each in marks):
        yield f"Python stopped part of the way through {file.name}."


def _given_marks(path: Path) -> dict[str, Row]:
    """Return the rows of written.csv that the lecturer has filled in, by their keys."""
    if not path.exists():
        return {}
    rows = rows_under("key", read_text(path))
    if rows is None or any(column not in row for row in rows for column in _WRITTEN):
        raise InputError(f"{path} needs its columns {', '.join(_WRITTEN)}.")
    return {row["key"]: row for row in rows if row["mark"] or row["comment"]}


def _written_row(student: str, written: Any, given: dict[str, Row]) -> Row:
    key = _key([student, written.name, written.answer])
    earlier = given.pop(key, {"mark": "", "comment": ""})
    mark: float | None = None if written.answer else 0
    if earlier["mark"]:
        with suppress(ValueError):
            mark = float(earlier["mark"].replace(",", "."))
        if mark is None or not 0 <= mark <= written.out_of:
            raise InputError(
                f"In written.csv, the mark of {student} for {written.name} must be a number from "
                f"0 to {written.out_of:g}; got {earlier['mark']!r}."
            )
    comment = re.sub(r"(^|(?<=[;\n]))'(?= *[-=+@])", "", earlier["comment"])  # as `_save` quoted it
    rubric = re.sub(r"^[-*] ", "• ", written.rubric.removeprefix(RUBRIC).strip(), flags=re.M)
    values = [student, written.name, written.answer, mark, written.out_of, comment]
    return dict(zip(_WRITTEN, [*values, written.question, rubric, key], strict=True))


def _sums(marks: list[Result], answers: list[Row]) -> Row:
    exercises = sum(each.points for each in marks)
    done = all(row["mark"] is not None for row in answers)
    written = sum(row["mark"] for row in answers) if done else None
    return {
        "total": None if written is None else exercises + written,
        "out_of": sum(each.out_of for each in marks) + sum(row["out_of"] for row in answers),
        "exercises": exercises,
        "written": written,
    }


def _save(table: pd.DataFrame, path: Path) -> None:
    table = table.map(lambda x: x if isinstance(x, str) else "" if pd.isna(x) else f"{x:g}")
    with atomic_path(path) as scratch:
        # The mark at the start tells a spreadsheet that the text is UTF-8.
        scratch.write_text(table_as_csv(table), "utf-8-sig")


def _feedback(
    lesson: str, row: Row, marks: list[Result], answers: list[Row], titles: dict[str, str]
) -> str:
    def score(points: float | None, out_of: float) -> str:
        return "not marked yet" if points is None else f"{points:g} of {out_of:g}"

    title = escape(f"{lesson}: feedback for {row['name'] or row['id']}")
    parts = [f"<h1>{title}</h1><p>In all: <b>{score(row['total'], row['out_of'])}</b></p>"]
    for each in marks:
        heading = titles.get(each.name, f"Exercise {each.name}")
        parts.append(
            f"<h2>{escape(heading)} ({score(each.points, each.out_of)})</h2>"
            f"<pre>{escape(each.answer)}</pre><p>{escape(each.message)}</p>"
        )
    for number, answer in enumerate(answers, start=1):
        parts.append(
            f"<h2>Written question {number} ({score(answer['mark'], answer['out_of'])})</h2>"
            f"<p>{escape(answer['asked'].replace('**', ''))}</p>"
            f"<pre>{escape(answer['answer'] or 'Not answered.')}</pre>"
            f"<p>{escape(answer['comment'])}</p>"
        )
    return (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title><style>'
        "body { max-width: 46em; margin: 2em auto; padding: 0 1em; font: 16px/1.5 sans-serif }"
        "h2 { font-size: 1.1em; margin-top: 2em }"
        "pre { padding: 1em; background: #f5f7f9; white-space: pre-wrap }"
        f"</style>{''.join(parts)}</html>\n"
    )
