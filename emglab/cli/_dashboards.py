"""`emglab dashboards`."""

import argparse
import os

from emglab._core.content import DASHBOARDS
from emglab._core.validate import check_integer
from emglab.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, default=8866, help="default: %(default)s")
    add("--host", default="127.0.0.1", help="default: this computer only")
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--base-url", default="/", metavar="PATH", help="the path under which a proxy shows it")
    add("--warm", type=int, default=1, metavar="N", help="kernels kept ready per dashboard (1)")
    add("--visitors", type=int, default=40, metavar="N", help="most pages open at once (40)")
    add(
        "--idle",
        type=int,
        default=120,
        metavar="S",
        help="seconds a left page's kernel lives (120)",
    )
    add(
        "--public",
        action="store_true",
        help="show only openly licensed recordings; implied by --host or --base-url",
    )
    add(
        "--serial",
        nargs="*",
        metavar="PORT",
        help="let the record page open these serial ports, or any; for your own computer only",
    )


def run(options: argparse.Namespace) -> None:
    from emglab._server.dashboards import serve

    own_computer = options.host in ("127.0.0.1", "localhost", "::1") and options.base_url == "/"
    if options.public or not own_computer:
        os.environ["EMGLAB_OPEN_DATA_ONLY"] = "1"
    if options.serial is not None and (options.public or not own_computer):
        raise InputError("--serial is for your own computer: visitors must not open its ports.")
    # Always set, so that no server inherits the permission. emglab/live/_serial.py reads it.
    os.environ["EMGLAB_SERIAL"] = (
        "" if options.serial is None else ",".join(options.serial) or "all"
    )
    serve(
        DASHBOARDS,
        host=options.host,
        port=check_integer("--port", options.port, at_most=65535),
        browser=not options.no_browser,
        base_url=options.base_url,
        warm=check_integer("--warm", options.warm, at_least=0),
        visitors=check_integer("--visitors", options.visitors),
        idle_s=check_integer("--idle", options.idle),
    )
