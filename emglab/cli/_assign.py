"""`emglab assign`."""

import argparse
from pathlib import Path

from emglab._core.content import find_lesson


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("roster", type=Path, help="a CSV file with an `id` column")
    parser.add_argument("lessons", nargs="+", metavar="lesson", help="a number, name or notebook")
    parser.add_argument("--course", type=Path, default=Path("course"), help="default: course")


def run(options: argparse.Namespace) -> None:
    from emglab.course._internal import make_assignments

    lessons = [find_lesson(name) for name in options.lessons]
    students = make_assignments(lessons, options.roster, options.course)
    print(
        f"Give each of the {len(students)} students their folder in {options.course / 'handout'}."
    )
    print(f"Put the same folders, as returned, in {options.course / 'submitted'}. Then grade:")
    print(f"  cd {options.course}")
    for lesson in lessons:
        print(f"  nbgrader autograde {lesson.stem}")
    print("  nbgrader export")
