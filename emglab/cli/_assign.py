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

    lessons = {find_lesson(name): name.endswith(".ipynb") for name in options.lessons}
    for line in make_assignments(lessons, options.roster, options.course):
        print(line)
    print(f"To mark what comes back: emglab grade DOWNLOAD --course {options.course}")
