"""`emglab data`: download the public recordings ahead of time."""

import argparse
import sys

from emglab import datasets
from emglab._core.validate import check_choice
from emglab.datasets._internal import entries, fetch_grid_from_index, hidden
from emglab.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    names = ", ".join(datasets.SETS)
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"{names} (default: all)")
    parser.add_argument("--list", action="store_true", help="show the sets; download nothing")
    parser.add_argument("--open-only", action="store_true", help="only openly licensed sets")
    parser.add_argument(
        "--from-index",
        action="store_true",
        help="take the grid from the package index, for when nothing else is in reach",
    )


def run(options: argparse.Namespace) -> int:
    """Return 0 if every set asked for is now here, and 1 if some could not be had."""
    names = [check_choice("SET", name, datasets.SETS) for name in options.sets]
    if options.from_index and set(names) - {"grid"}:
        raise InputError("--from-index works only for the grid: emglab data grid --from-index.")
    if not names:
        names = ["grid"] if options.from_index else [n for n in datasets.SETS if not hidden(n)]
    if options.open_only:
        names = [name for name in names if datasets.SETS[name].openly_licensed]
    if not names:
        raise InputError(f"--open-only leaves nothing: {options.sets[0]} has no open licence.")
    if options.list:
        _list(names)
        return 0
    fetched = [_fetch(name, options.from_index) for name in names]
    return 0 if all(fetched) else 1


def _list(names: list[str]) -> None:
    for name in names:
        about = datasets.SETS[name]
        megabytes = sum(entry.bytes for entry in entries(name).values()) / 1e6
        state = "here" if datasets.available(name) else "not here"
        print(f"{name} ({megabytes:.2g} MB, {state}): {about.description}")
        print(f"    {about.credit}; {about.licence}")
    print(f"Downloads go to {datasets.cache_folder()}")


def _fetch(name: str, from_index: bool) -> bool:
    try:
        paths = [fetch_grid_from_index()] if from_index else datasets.fetch(name)
    except datasets.DataUnavailableError as error:
        print(f"{name}: {error}", file=sys.stderr)
        return False
    about = datasets.SETS[name]
    print(f"{name}: ready in {paths[0].parent} ({about.credit}; {about.licence})")
    return True
