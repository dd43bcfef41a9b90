"""Finding and reading recordings, with the flags of every command that does so."""

import argparse
import io
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emglab._core.validate import check_number
from emglab.errors import InputError

if TYPE_CHECKING:
    from emglab.io import Contents
    from emglab.recording import Recording

# What a folder is searched for. A file that is named on its own is tried whatever its ending.
_ENDINGS = (
    ".acq .asc .bdf .c3d .csv .dat .edf .emt .h5 .hdf5 .hea .log .lvm .mat .npy .npz .tsv .txt "
    ".wav .xls .xlsx"
)
_REPORT_COLUMNS = (
    b"channel,start_s,stop_s,verdict,",
    b"channel,number,start_s,",
    b"channel,measure,over,",
)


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


def recording_files(names: list[str]) -> Iterator[Path]:
    """Yield each named file, and the recordings in each named folder."""
    for path in (Path(name).expanduser() for name in names):
        if not path.is_dir():
            yield path
            continue
        found = [
            file
            for file in sorted(path.rglob("*"))
            if file.suffix.lower() in _ENDINGS.split()
            and not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
            and not (file.suffix in (".dat", ".mat") and file.with_suffix(".hea").exists())
            and file.is_file()
            and not is_report(file)
        ]
        yield from found or [path]  # an empty folder gets an error of its own


def is_report(path: Path) -> bool:
    """Tell the CSV that an earlier run left among the recordings."""
    if path.suffix == ".csv" and path.is_file():
        with suppress(OSError), path.open("rb") as file:
            start = file.read(64)
            return any(columns in start for columns in _REPORT_COLUMNS)
    return False


def _scan(path: Path, options: argparse.Namespace) -> "Contents":
    from emglab.io import scan

    if path.is_dir():
        raise InputError(f"{path} holds no file that ends in {', '.join(_ENDINGS.split())}.")
    if str(path) != "-":
        return scan(path, max_mb=options.max_mb)
    limit_bytes, piped = check_number("max_mb", options.max_mb, above=0) * 1e6, io.BytesIO()
    while block := sys.stdin.buffer.read(1 << 20):
        if piped.write(block) and piped.tell() > limit_bytes:
            raise InputError(f"Standard input is over {options.max_mb:g} MB.", "max_mb")
    piped.name = "standard input"
    return scan(piped, max_mb=options.max_mb)


def read_file(path: Path, options: argparse.Namespace) -> "list[Recording]":
    """Return the file's EMG, a recording for each rate, or else the channels that were named."""
    from emglab.io._internal import emg_at_other_rates

    contents, settings = _scan(path, options), reading_settings(options)
    del settings["max_mb"]
    main = contents.to_recording(**settings)
    return [main] if options.channels else [main, *emg_at_other_rates(contents, main)]


def _split(text: str) -> list[str | int]:
    channels: list[str | int] = []
    for part in re.split(r"(?<!\\),", text):
        if span := re.fullmatch(r"\s*(\d{1,4})-(\d{1,4})\s*", part):
            first, last = int(span[1]), int(span[2])
            channels += range(first, last + 1) if first <= last else range(first, last - 1, -1)
        else:
            channels.append(part.strip().replace("\\,", ","))
    return channels
