"""`emglab site`."""

import argparse
import sys
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", type=Path, default=Path("site"), help="default: site")
    parser.add_argument("--solutions", action="store_true", help="with the exercises solved")
    parser.add_argument("-j", "--jobs", type=int, help="lessons at a time (default: one per core)")
    parser.add_argument(
        "--slider-seconds",
        type=float,
        default=3.0,
        metavar="S",
        help="processor time for the plots of a panel with one control; more gives finer steps, "
        "and 0 freezes the sliders and leaves out the dashboards (default: 3)",
    )


def run(options: argparse.Namespace) -> int:
    from emglab._publish.execute import LessonError
    from emglab._publish.site import build_site

    try:
        build_site(
            options.folder,
            solutions=options.solutions,
            jobs=options.jobs,
            slider_seconds=options.slider_seconds,
        )
    except LessonError as error:
        print(f"emglab: {error}", file=sys.stderr)
        return 1
    print(f"Open {options.folder / 'index.html'}")
    return 0
