"""`emglab check`: find the bad seconds of files, folders, or a recording still being made."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from emglab._core.files import atomic_path
from emglab._core.validate import check_number
from emglab.cli._reading import (
    add_reading_arguments,
    is_report,
    read_file,
    reading_settings,
    recording_files,
    with_flag,
)
from emglab.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from emglab.quality._internal import Reports
    from emglab.quality.checker import Checker
    from emglab.quality.report import Report

_Result = TypeVar("_Result")
_STANDARD = "-"
_OUTPUTS = ("csv", "json", "html")
_MOST_STRETCHES = 6  # of bad seconds, listed for each file
# The reader's notes on units, and on columns that are no signals.
_HARMLESS_NOTES = (
    "The unit is not stated",
    "Values are converter counts",
    "Left out: ",
    "More EMG is in aux",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "The exit status is 0 if every second is clean or quiet, 1 if any is suspect or unusable "
        "or a file holds no EMG, and 2 if a file could not be read. This is a teaching and "
        "research aid, not a medical device."
    )
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a recording, a folder, or - for standard input"
    )
    parser.add_argument("--mains", type=int, choices=(50, 60), help="found if not given")
    for kind in _OUTPUTS:
        parser.add_argument(
            f"--{kind}", metavar="PATH", help=f"write the report as {kind.upper()}; - prints it"
        )
    parser.add_argument("--checker", metavar="PATH", help="use the limits that --fit saved")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--fit", metavar="PATH", help="the files are clean: fit limits and save them")
    mode.add_argument(
        "--follow",
        action="store_true",
        help="print each second's verdict as a logger writes rows of text; Ctrl-C ends it",
    )
    parser.add_argument(
        "--idle",
        type=float,
        metavar="SECONDS",
        help="with --follow, end once the file has not grown for this long",
    )
    add_reading_arguments(parser)


def run(options: argparse.Namespace) -> int:
    """Check everything, carrying on past a bad file, and return the exit status."""
    from emglab.quality.checker import Checker

    _check_options(options)
    if options.fit:
        return _fit(options)
    checker = Checker.load(options.checker) if options.checker else None
    reports = (_follow if options.follow else _check_all)(options, checker)
    _write(reports, options)
    if any(isinstance(report, str) for report in reports.values()):
        return 2
    return int(not all(getattr(report, "passed", False) for report in reports.values()))


def _check_options(options: argparse.Namespace) -> None:
    """Refuse now what would otherwise fail, or do harm, after all the work."""
    targets = [path for kind in (*_OUTPUTS, "fit") if (path := getattr(options, kind))]
    if options.fit and (len(targets) > 1 or options.checker or options.fit == _STANDARD):
        raise InputError("--fit takes a path, and does not go with --checker or a report.")
    if options.idle is not None:
        check_number("--idle", options.idle, at_least=0)
        if not options.follow:
            raise InputError("--idle needs --follow.")
    if options.follow and (len(options.files) > 1 or Path(options.files[0]).is_dir()):
        raise InputError("--follow takes one file, or - for standard input.")
    places = [Path(path).expanduser().resolve() for path in targets]
    kept = [Path(options.checker).expanduser().resolve()] if options.checker else []
    if len({*places, *kept}) < len(places + kept):
        raise InputError("--csv, --json, --html and --checker must each have a path of their own.")
    inputs = {path.resolve() for path in recording_files(options.files) if not is_report(path)}
    for path, place in zip(targets, places, strict=True):
        if path != _STANDARD and place in inputs:
            raise InputError(f"Cannot write {path}: it is one of the recordings.")
        if path != _STANDARD and (place.is_dir() or not place.parent.is_dir()):
            raise InputError(f"Cannot write {path}: it is a folder, or its folder does not exist.")


def _check_one(
    path: Path, name: str, options: argparse.Namespace, checker: "Checker | None"
) -> "Iterator[tuple[str, Report | str]]":
    """Yield a report for each rate of EMG, by name, or the sentence that says why there is none."""
    from emglab.quality.report import check

    recordings = _or_why_not(partial(read_file, path, options))
    if isinstance(recordings, str):
        yield name, recordings
        return
    for rec in recordings:
        report = _or_why_not(partial(check, rec, options.mains, checker=checker))
        if not isinstance(report, str):
            # A guessed rate, or EMG that was not read, bears on the verdicts.
            notes = [note for note in rec.notes if not note.startswith(_HARMLESS_NOTES)]
            report = replace(report, notes=(*report.notes, *notes))
        yield name if rec is recordings[0] else f"{name}, EMG at {rec.fs:g} Hz", report


def _or_why_not(step: Callable[[], _Result]) -> _Result | str:
    try:
        return step()
    except InputError as error:
        return str(with_flag(error))
    except (OSError, ImportError) as error:
        return str(error)
    except Exception as error:  # one odd file must not cost the reports of all the others
        return f"could not be checked ({error!r})."


def _check_all(options: argparse.Namespace, checker: "Checker | None") -> "Reports":
    from tqdm import tqdm

    paths = list(dict.fromkeys(recording_files(options.files)))
    reports: dict[str, Report | str] = {}
    passed = []  # for each file that was read
    for path in tqdm(paths, unit="file", leave=False, disable=len(paths) < 2 or None):
        file_name = "standard input" if str(path) == _STANDARD else _printable(path)
        own = dict(_check_one(path, file_name, options, checker))
        reports |= own
        if not isinstance(own[file_name], str):
            passed.append(all(getattr(report, "passed", False) for report in own.values()))
        with tqdm.external_write_mode():
            for name, report in own.items():
                if isinstance(report, str):
                    where = "" if report.startswith(name) else f"{name}: "
                    print(f"emglab: {where}{report}", file=sys.stderr)
                else:
                    _say(_summary(name, report), options)
    if len(paths) > 1:
        _say(
            f"{len(paths)} files: {sum(passed)} passed, {len(passed) - sum(passed)} with faults "
            f"or without EMG, {len(paths) - len(passed)} not read.",
            options,
        )
    return reports


def _fit(options: argparse.Namespace) -> int:
    from emglab.quality.checker import Checker

    try:
        checker = Checker.fit(
            read_file(path, options)[0] for path in recording_files(options.files)
        )
    except InputError as error:
        raise with_flag(error) from None
    checker.save(options.fit)
    print(f"Fitted on {checker.fitted_seconds} s at {checker.fs:g} Hz; saved as {options.fit}.")
    return 0


def _follow(options: argparse.Namespace, checker: "Checker | None") -> "Reports":
    from emglab.live._internal import arriving_lines, find_layout
    from emglab.quality.stream import Stream

    piped = options.files[0] == _STANDARD
    path = Path(options.files[0]).expanduser()
    name = "standard input" if piped else _printable(path)
    with ExitStack() as stack:
        file = sys.stdin if piped else stack.enter_context(path.open("rb"))
        arriving = arriving_lines(file.fileno(), name, 0 if piped else options.idle)
        try:
            layout, first_rows = find_layout(arriving, name, reading_settings(options))
        except InputError as error:
            raise with_flag(error) from None
        stream = Stream(
            layout.fs, layout.channels, mains=options.mains, checker=checker, unit=layout.unit
        )
        failure = {}
        try:
            for lines in chain([first_rows], arriving):
                for start_s, rows in stream.feed(layout.samples(lines)).groupby("start_s"):
                    _say(f"{start_s:g} s: {_in_brief(rows)}", options)
        except KeyboardInterrupt:
            pass  # the usual way to end, so the report is still written
        except InputError as error:
            print(f"emglab: {error}", file=sys.stderr)
            failure = {f"{name}, after that": str(error)}
    report = stream.report(name)
    _say(_summary(name, report), options)
    return {name: report, **failure}


def _summary(name: str, report: "Report") -> str:
    """Return the report's summary, where its faults are, and what to do about them."""
    lines = [f"{name}:", *str(report).splitlines()]
    if bad := [event for event in report.bad if event.name != "unusable"]:
        places = [f"{e.channel} {e.start_s:g}–{e.stop_s:g} s ({e.name})" for e in bad]
        more = len(places[_MOST_STRETCHES:])
        rest = f", and {more} more, which --html or --csv lists" if more else ""
        lines.append(f"Where: {', '.join(places[:_MOST_STRETCHES])}{rest}.")
        suspect = report.segments[report.segments["verdict"] == "suspect"]
        lines += suspect["advice"].value_counts().index[:3].tolist()  # the commonest
    return "\n  ".join(lines)


def _in_brief(rows: "pd.DataFrame") -> str:
    """Put one second of all channels on one line, naming only those with a fault."""
    from emglab.quality._internal import reasons

    fine = rows["verdict"].isin(["clean", "quiet"])
    parts = [
        f"{row['channel']} {row['verdict']} ({', '.join(reasons(row)) or row['advice']})"
        for row in rows[~fine].to_dict("records")
    ]
    counts = rows["verdict"][fine].value_counts().items()
    return "; ".join(parts + [word if len(rows) == 1 else f"{n} {word}" for word, n in counts])


def _write(reports: "Reports", options: argparse.Namespace) -> None:
    from emglab.quality._internal import as_csv, as_html, as_json

    for kind, render in zip(_OUTPUTS, (as_csv, as_json, as_html), strict=True):
        if (path := getattr(options, kind)) == _STANDARD:
            sys.stdout.buffer.write(render(reports).encode())
        elif path:
            with atomic_path(path) as scratch:
                scratch.write_bytes(render(reports).encode())


def _say(text: str, options: argparse.Namespace) -> None:
    """Print for a person: to standard error if standard output is taken by a report."""
    taken = any(getattr(options, kind) == _STANDARD for kind in _OUTPUTS)
    out = sys.stderr if taken else sys.stdout
    encoding = out.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=out, flush=True)


def _printable(path: Path) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in str(path))
