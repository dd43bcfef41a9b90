"""`emglab analyse`: the contractions and trends of files or folders, in one table and report."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emglab._core.files import atomic_path, table_as_csv
from emglab.cli._reading import (
    add_reading_arguments,
    is_report,
    read_file,
    recording_files,
    with_flag,
)
from emglab.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_OUTPUTS = {
    "csv": "the contractions of every file, as one table",
    "trends": "the fatigue trends of every file, as one table",
    "html": "the report, with pictures, tables and methods",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Events named rest, maximum and task in a file are used unasked. The exit status is 2 if "
        "some file could not be analysed; the others still are."
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a recording of the task, or a folder of them")
    add("--reference", metavar="FILE", help="a maximal contraction, which counts as 100 %%")
    add("--rest", metavar="FILE", help="the relaxed muscle, which sets the threshold")
    for name, what in _OUTPUTS.items():
        add(f"--{name}", metavar="PATH", help=f"write {what}; - prints it")
    add = parser.add_argument_group("what to compare").add_argument
    add("--force", metavar="NAME", help="the file's signal to set the EMG against")
    add("--loads", nargs="+", type=float, metavar="LOAD", help="one for each contraction in turn")
    add("--pair", nargs=2, metavar="CHANNEL", help="two channels, for their co-activation")
    add("--cycles", metavar="EVENT", help="the event that starts each cycle")
    add = parser.add_argument_group("filters and thresholds").add_argument
    add("--band-hz", nargs=2, type=float, metavar=("LOW", "HIGH"), help="default: 20 450")
    add("--mains", type=int, choices=(50, 60), help="subtract hum, even if none is found")
    add("--smoothing-s", type=float, metavar="S", help="the envelope's window (default: 0.1)")
    add("--sigmas", type=float, metavar="SD", help="the threshold above rest (default: 5)")
    add("--shortest-s", type=float, metavar="S", help="of a contraction or pause (default: 0.2)")
    add("--keep-bad", action="store_true", help="measure even the seconds that the check finds bad")
    add_reading_arguments(parser)


def run(options: argparse.Namespace) -> int:
    """Analyse every file, carrying on past a bad one, and return the exit status."""
    from tqdm import tqdm

    from emglab.analysis import analyse
    from emglab.analysis._internal import failure, section, tables, whole_page

    paths, settings = _tasks(options), _settings(options)
    # Where a table is printed, the sentences must not be mixed into it.
    words = sys.stderr if "-" in (getattr(options, name) for name in _OUTPUTS) else sys.stdout
    sections, results = {}, {}
    for path in tqdm(paths, unit="file", leave=False, disable=len(paths) < 2 or None):
        name = str(path).encode(errors="replace").decode()
        try:
            analysis = analyse(read_file(path, options)[0], **settings)
        except Exception as error:  # one odd file must not cost the results of all the others
            why = str(with_flag(error)) if isinstance(error, InputError) else repr(error)
            tqdm.write(f"{name}: {why}", sys.stderr)
            sections[name] = failure(why)
            continue
        notes = "".join(
            f"\nAbout the file: {note}"
            for note in analysis.emg.notes
            if not note.startswith("Gaps")
        )
        tqdm.write(f"{name}\n{analysis}{notes}\n", words)
        sections[name], results[name] = section(analysis) if options.html else "", tables(analysis)
    if results:
        _write(options.csv, _combined(results, "contractions"))
        _write(options.trends, _combined(results, "trends"))
        _write(options.html, whole_page(sections))
    return 0 if len(results) == len(paths) else 2


def _tasks(options: argparse.Namespace) -> list[Path]:
    """Return the files to analyse, and refuse now an output that would fail or do harm later."""
    others = {
        Path(name).expanduser().resolve() for name in (options.reference, options.rest) if name
    }
    named = {Path(name).expanduser() for name in options.files}
    found = dict.fromkeys(recording_files(options.files))
    taken = others | {path.resolve() for path in found if not is_report(path)}
    for target in filter(None, (getattr(options, name) for name in _OUTPUTS)):
        place = Path(target).expanduser().resolve()
        if place in taken:
            raise InputError(f"Cannot write {target}: it is a recording, or another output.")
        if place.is_dir() or not place.parent.is_dir():
            raise InputError(
                f"Cannot write {target}: it is a folder, or its folder does not exist."
            )
        taken.add(place)
    if paths := [path for path in found if path in named or path.resolve() not in others]:
        return paths
    raise InputError("There is no task to analyse, only the reference or the rest.")


def _settings(options: argparse.Namespace) -> dict[str, Any]:
    names = "force loads pair cycles band_hz mains smoothing_s sigmas shortest_s keep_bad"
    settings = {name: getattr(options, name) for name in names.split()}
    for part in ("reference", "rest"):
        if name := getattr(options, part):
            try:
                settings[part] = read_file(Path(name).expanduser(), options)[0]
            except InputError as error:
                raise InputError(f"--{part}: {with_flag(error)}") from None
    return {name: value for name, value in settings.items() if value is not None}


def _combined(results: "dict[str, dict[str, pd.DataFrame]]", table: str) -> str:
    import pandas as pd

    joined = pd.concat({name: own[table] for name, own in results.items()}, names=["file"])
    return table_as_csv(joined.reset_index("file"))


def _write(target: str | None, text: str) -> None:
    if target == "-":
        sys.stdout.write(text)
    elif target:
        with atomic_path(target) as scratch:
            scratch.write_text(text, encoding="utf-8")
