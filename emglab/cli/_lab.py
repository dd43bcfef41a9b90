"""`emglab lab`."""

import argparse
from pathlib import Path

from emglab._core.validate import check_integer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        help="where you work (default: emglab-lessons, or emglab-solutions, in this folder)",
    )
    parser.add_argument("--port", type=int, default=8888, help="default: %(default)s")
    parser.add_argument("--host", default="127.0.0.1", help="default: this computer only")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument("--solutions", action="store_true", help="with the exercises solved")
    parser.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    parser.add_argument("--hub", action="store_true", help="as a JupyterHub user's server")


def run(options: argparse.Namespace) -> None:
    from emglab.course._internal import copy_course

    default = Path("emglab-solutions" if options.solutions else "emglab-lessons")
    folder = (options.folder or default).expanduser().resolve()
    new = copy_course(folder, solutions=options.solutions)
    print(
        f"Your lessons are in {folder} ({len(new)} files added, none replaced). "
        "Delete or rename one to get a fresh copy next time.",
        flush=True,
    )
    if options.copy_only:
        return
    from emglab._server.lab import serve, serve_for_hub

    if options.hub:
        serve_for_hub(folder)
    else:
        port = check_integer("--port", options.port, at_most=65535)
        serve(folder, host=options.host, port=port, browser=not options.no_browser)
