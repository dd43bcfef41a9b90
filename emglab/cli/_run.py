"""`emglab run`."""

import argparse
import itertools
import sys
from pathlib import Path

from emglab._core.content import find_lesson
from emglab.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("lesson", help="a lesson's number or name, or the path of a notebook")
    add(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set one parameter",
    )
    add(
        "-g",
        "--grid",
        nargs="+",
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="run with each of these values; with several -g, every combination",
    )
    add("-o", "--out", type=Path, help="the folder to write (default: runs/LESSON)")
    add("-j", "--jobs", type=int, help="runs at a time (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")


def run(options: argparse.Namespace) -> int:
    from emglab._publish.batch import run_lesson
    from emglab._publish.execute import parse_parameter
    from emglab.course._internal import student_version

    source = find_lesson(options.lesson)
    notebook = student_version(source, solutions=True)
    grid = {}
    for name, *texts in options.parameter + options.grid:
        if name in grid or not texts:
            raise InputError(f"Give {name} once, with at least one value.", name)
        grid[name] = [parse_parameter(notebook, name, text) for text in dict.fromkeys(texts)]
    runs = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
    folder = options.out or Path("runs", source.stem)
    errors = run_lesson(
        notebook, source, runs, folder, jobs=options.jobs, scheduler=options.scheduler
    )
    failed = {home: error for home, error in errors.items() if error}
    for home, error in failed.items():
        print(f"emglab: {home.name} failed. {error}", file=sys.stderr)
    if len(failed) < len(runs):
        written = folder / ("results.csv" if len(runs) > 1 else "report.html")
        print(f"{len(runs) - len(failed)} of {len(runs)} done: see {written}")
    return 1 if failed else 0
