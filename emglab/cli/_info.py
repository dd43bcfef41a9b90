"""`emglab info`: what was understood of a file."""

import argparse
import sys
import textwrap

from emglab import io
from emglab.cli._reading import add_reading_arguments, reading_settings, with_flag
from emglab.errors import InputError
from emglab.io._internal import events_in_words, stored


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a recording, in any format")
    add_reading_arguments(parser)


def run(options: argparse.Namespace) -> int:
    """Describe each file. The status is 2 if any of them could not be read as a recording."""
    status = 0
    for number, path in enumerate(options.files):
        print(end="\n" if number else "")
        try:
            _describe(path, options)
        except InputError as error:
            sys.stdout.flush()
            print(f"emglab: {with_flag(error)}", file=sys.stderr)
            status = 2
    return status


def _describe(path: str, options: argparse.Namespace) -> None:
    settings = reading_settings(options)
    contents = io.scan(path, max_mb=settings.pop("max_mb"))
    _show(f"{contents.source}: {contents.format}\n")
    try:
        chosen = contents.choose(settings["channels"])
    except InputError:
        chosen = []  # the list still helps, and the error comes again below
    _show(_listing(contents, chosen))
    recording = contents.to_recording(**settings)
    count, samples = recording.data.shape
    _show(
        f"\nRead (*): {count} channel{'s' * (count > 1)}, {samples:,} samples, "
        f"{recording.seconds:g} s at {recording.fs:.10g} Hz, in {recording.unit}."
    )
    for title, text in (
        ("Aux", ", ".join(recording.aux)),
        ("Events", events_in_words(recording.events, most=20)),
    ):
        if text:
            _show(textwrap.fill(f"{title}: {text}.", 100, subsequent_indent="  "))
    for note in recording.notes:
        note = note.replace("; `emglab info` lists them all", "")
        _show(textwrap.fill(note, 100, initial_indent="- ", subsequent_indent="  "))


def _listing(contents: io.Contents, chosen: list[io.Signal]) -> str:
    positions = {signal: str(position) for position, signal in enumerate(contents.measured)}
    rows = [("", "position", "name", "kind", "rate (Hz)", "unit", "samples")]
    rows += [
        (
            "*" if signal in chosen else "",
            positions.get(signal, ""),
            signal.name,
            signal.kind,
            (f"{signal.fs:.10g}" if signal.fs else "?") if signal in positions else "",
            signal.unit or ("?" if signal in positions else ""),
            f"{len(stored(signal)):,}" if len(stored(signal)) else "",
        )
        for signal in contents.signals
    ]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _show(text: str) -> None:
    """Print, even where the console's code page lacks a letter of a channel's name."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))
