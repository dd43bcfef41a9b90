"""`emglab grade`."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "downloads",
        nargs="*",
        type=Path,
        metavar="download",
        help="a folder, zip file or notebook (default: the course's `submitted` folder)",
    )
    parser.add_argument("--course", type=Path, default=Path("course"), help="default: course")
    parser.add_argument("--jobs", type=int, help="notebooks to run at once (default: one a core)")


def run(options: argparse.Namespace) -> None:
    from emglab.course._internal import grade

    downloads = options.downloads or [options.course / "submitted"]
    for line in grade(downloads, options.course, options.jobs):
        print(line)
