"""The `emglab` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib import import_module

from emglab import __version__
from emglab.errors import InputError

__all__ = ["main"]

_COMMANDS = {
    "lab": "copy the lessons to a working folder and open JupyterLab there",
    "dashboards": "serve the dashboards",
    "check": "find the bad seconds of recordings, and say why they are bad",
    "analyse": "measure the contractions of recordings, and whether the muscle tired",
    "info": "show what emglab understands of a file",
    "data": "download the public recordings ahead of time",
    "run": "run a lesson with other parameters and write a report",
    "assign": "make a different assignment for each student on a roster",
    "grade": "mark the assignments that came back, and write feedback",
    "site": "build a static site of the lessons and the manual",
    "binder": "print the Binder links and badges for a repository",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 2 for bad input, 130 when interrupted.

    Args:
        arguments: The words after `emglab`; by default those of the command line.

    Returns:
        The exit status.

    >>> main(["binder", "owner/repository"])  # doctest: +ELLIPSIS
    - [![Binder]...
    0
    """
    _never_fail_to_print()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    arguments[:1] = ["analyse"] if arguments[:1] == ["analyze"] else arguments[:1]
    parser = argparse.ArgumentParser(prog="emglab", description="A laboratory for surface EMG.")
    parser.add_argument("--version", action="version", version=f"emglab {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        if arguments[:1] == [name]:  # import only the command that is wanted
            module = import_module(f"emglab.cli._{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    options = parser.parse_args(arguments)
    if "run" not in options:
        parser.print_help()
        return 0
    try:
        return options.run(options) or 0
    except BrokenPipeError:  # the reader, say `head`, has seen enough
        return 0
    except (InputError, OSError) as error:
        print(f"emglab: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _never_fail_to_print() -> None:
    """Escape what the output's encoding lacks: on Windows, redirected output is often cp1252."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
