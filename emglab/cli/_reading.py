"""The flags of every command that reads a recording."""

import argparse
import re
from typing import Any

from emglab.errors import InputError


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --fs, --unit, --channels, --gain and --max-mb."""
    group = parser.add_argument_group("reading, where the file does not say")
    group.add_argument("--fs", type=float, metavar="HZ", help="the sampling rate")
    group.add_argument("--unit", help="the unit of the values: V, mV, uV, nV, counts or a.u.")
    group.add_argument(
        "--channels",
        action="append",
        metavar="LIST",
        help="names or positions as `emglab info` shows them, such as 'Biceps,Triceps', '0,4-7' "
        "or 'all'; write a comma within a name as '\\,' (default: the EMG)",
    )
    group.add_argument(
        "--gain",
        type=float,
        help="the amplifier's gain or, for counts, the counts per volt at the skin",
    )
    group.add_argument(
        "--max-mb",
        type=float,
        default=2000,
        metavar="MB",
        help="refuse a file that is more than this, on disk or in memory (default: %(default)s)",
    )


def reading_settings(options: argparse.Namespace) -> dict[str, Any]:
    """Return the flags as keywords: `emglab.read(path, **reading_settings(options))`."""
    channels = options.channels and [one for text in options.channels for one in _split(text)]
    plain = {name: getattr(options, name) for name in ("fs", "unit", "gain", "max_mb")}
    return plain | {"channels": channels}


def with_flag(error: InputError) -> InputError:
    """Return the error with the flag that answers it, if there is one."""
    if error.setting not in ("fs", "unit", "channels", "gain", "max_mb"):
        return error
    flag = "--" + error.setting.replace("_", "-")
    return InputError(f"{str(error).removesuffix('.')} ({flag}).", error.setting)


def _split(text: str) -> list[str | int]:
    channels: list[str | int] = []
    for part in re.split(r"(?<!\\),", text):
        if span := re.fullmatch(r"\s*(\d{1,4})-(\d{1,4})\s*", part):
            first, last = int(span[1]), int(span[2])
            channels += range(first, last + 1) if first <= last else range(first, last - 1, -1)
        else:
            channels.append(part.strip().replace("\\,", ","))
    return channels
