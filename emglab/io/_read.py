"""Opening a file and telling its format from its first bytes, whatever its name."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import BinaryIO

from emglab._core.validate import check_number
from emglab.errors import InputError
from emglab.io._contents import Channels, Contents
from emglab.io._names import printable
from emglab.io._source import Source
from emglab.recording import Recording

File = str | PathLike[str] | BinaryIO

# Each format's first bytes, module and usual endings. A module has `scan(source)`.
_FORMATS = {
    "EDF": (rb"(0 {7}|\xffBIOSEMI).{160}[ \d].{15}[ \d]{8}", "edf", ".edf .bdf"),
    "WAV": (rb"(RIFF|RIFX|RF64).{4}WAVE", "wav", ".wav"),
    "HDF5": (rb"(MATLAB 7\.3.{502})?\x89HDF\r\n", "hdf5", ".h5 .hdf5 .mat"),
    "MATLAB": (rb".{124}(\0\x01IM|\x01\0MI)|[\0\x0a\x14\x1e\x28\x32]\0{3}.{8}\0{4}.\0{3}[A-Za-z]",
               "matlab", ".mat"),
    "NumPy": (rb"\x93NUMPY|PK\x03\x04.{26}[^\0]{1,200}?\.npy", "numpy", ".npy .npz"),
    "Excel": (rb"PK\x03\x04", "excel", ".xlsx .xlsm"),
    "Excel 97": (rb"\xd0\xcf\x11\xe0", "excel", ".xls"),
    "BIOPAC": (rb"..(\0\0\0[\x1e-\xff]\0\0|[\x1e-\xff]\0\0\0..\0\0)", "biopac", ".acq"),
    "C3D": (rb"[\x01-\x08]\x50", "c3d", ".c3d"),
    "WFDB": (rb"(#[^\n]*\n)*[-\w]+(/\d+)? \d+[^\n]*\n(#[^\n]*\n)*\S+\.(dat|mat) \d",
             "wfdb", ".hea .dat"),
}  # fmt: skip
_NOT_READ = {
    rb"%PDF": "a PDF document, not a recording",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture, not a recording",
    rb"\x1f\x8b|BZh\d1AY|7z\xbc\xaf|Rar!|\xfd7zXZ": "a compressed archive: unpack it first",
    rb".{257}ustar": "an archive: unpack it, or export a .mat file if it is from OTBioLab",
    rb"\x80[\x02-\x05][\x95}\](c]": "a Python pickle, which could run code: save it as .npy or CSV",
    rb"ID3[\x02-\x04]|OggS|fLaC|.{4}ftyp(M4A|mp4|isom)": "sound or video: export it as WAV",
    rb"version https://git-lfs": "only a Git LFS pointer: fetch the file itself",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml)": "a web page or XML, not a recording",
    rb'\s*(\[\s*)?\{\s*"': "JSON, which is not read: save the samples as CSV",
}


def read(
    path: File,
    fs: float | None = None,
    *,
    unit: str | None = None,
    channels: Channels = None,
    gain: float | None = None,
    max_mb: float = 2000,
) -> Recording:
    r"""Read the EMG in a file, as a device or a spreadsheet saved it.

    Args:
        path: The file's path, or a file opened in binary mode.
        fs: The sampling rate in Hz, needed only where the file does not settle it.
        unit: The unit of the file's values: "V", "mV", "µV" (or "uV"), "nV", "counts" or "a.u.".
        channels: Names, or positions as `emglab info` lists them, or "all". By default, the EMG.
        gain: The amplifier's gain or, for counts, the counts per volt at the skin. The values are
            divided by it, and so become volts at the skin.
        max_mb: The limit in MB on the file, and on its samples in memory, at 8 bytes each.

    Returns:
        The EMG, with the file's markers in `events` and its other signals in `aux`. Its `notes`
        say what was left out or assumed, and where there are gaps.

    Raises:
        InputError: Its `setting` is "fs", "unit" or "channels" where giving that would help.

    >>> import io
    >>> rec = read(io.BytesIO(b"Time (ms);Biceps (mV)\n0;0,5\n1;-0,25\n2;0,1\n"))
    >>> rec.channels, rec.fs, rec.unit, rec.data[0].tolist()
    (('Biceps',), 1000.0, 'V', [0.0005, -0.00025, 0.0001])
    """
    contents = scan(path, max_mb=max_mb)._with(once=True)
    return contents.to_recording(fs, unit=unit, channels=channels, gain=gain)


def scan(path: File, *, max_mb: float = 2000) -> Contents:
    r"""List every signal in a file, EMG or not. `read` is this and `Contents.to_recording`.

    Args:
        path: The file's path, or a file opened in binary mode.
        max_mb: The limit in MB on the file, and on its samples in memory, at 8 bytes each.

    Returns:
        The file's `Contents`.

    >>> import io
    >>> [signal.kind for signal in scan(io.BytesIO(b"EMG,Force\n5,12\n-3,13\n")).signals]
    ['EMG', 'force']
    """
    with _opened(path, check_number("max_mb", max_mb, above=0) * 1e6) as source:
        kind, module, endings = _recognise(source)
        try:
            contents = import_module(f"emglab.io._formats.{module}").scan(source)
        except (InputError, ImportError):
            raise
        except MemoryError:
            raise InputError(f"{source.name} needs more memory than is free.") from None
        except Exception as error:  # each library has its own ways to fail on a broken file
            message = f"{source.name} starts as {kind} but is damaged or cut off."
            raise InputError(message) from error
    contents = contents._checked()._with(limit_bytes=source.limit_bytes)
    notes, ending = list(contents.notes), Path(source.name).suffix.lower()
    # Many programs give these two endings to text.
    if _named_as(source.name) and ending not in (*endings.split(), ".dat", ".xls"):
        notes.append(f"The name ends in {ending}, but the file is {kind} and was read as such.")
    return replace(contents, source=source.name, notes=tuple(notes))


@contextmanager
def _opened(file: File, limit_bytes: float) -> Iterator[Source]:
    if isinstance(file, str | PathLike):
        path = Path(file).expanduser()
        try:
            if not path.is_file():
                why = "is a folder, not a file" if path.is_dir() else "does not exist as a file"
                raise InputError(f"{printable(str(path))} {why}.", "path")
            stream = path.open("rb")
        except OSError as error:
            raise InputError(f"{path.name} cannot be opened: {error.strerror}.", "path") from None
        with stream:
            yield _source(path.name, stream, limit_bytes, path)
    elif isinstance(file, io.BufferedIOBase | io.RawIOBase) and file.seekable():
        yield _source(Path(str(getattr(file, "name", "The file"))).name, file, limit_bytes, None)
    else:
        kind = type(file).__name__
        raise InputError(f"path must be a path or a file opened as binary; got a {kind}.", "path")


def _source(name: str, stream: BinaryIO, limit_bytes: float, path: Path | None) -> Source:
    source = Source(printable(name), stream, stream.seek(0, io.SEEK_END), limit_bytes, path)
    if not source.size:
        raise InputError(f"{source.name} is empty.")
    if source.size > limit_bytes:
        sizes = f"{source.size / 1e6:,.1f} MB, and the limit is {limit_bytes / 1e6:g} MB"
        raise InputError(f"{source.name} is {sizes}.", "max_mb")
    return source


def _recognise(source: Source) -> tuple[str, str, str]:
    """Return the name, module and endings of the file's format."""
    from emglab.io._text.decoding import looks_like_text

    start, named = source.bytes_at(0, 4096), _named_as(source.name)
    has_header = source.path and named == "WFDB" and source.path.with_suffix(".hea").is_file()
    if has_header or source.name.lower().endswith(".hea"):  # a .dat file has no marks of its own
        return "WFDB", *_FORMATS["WFDB"][1:]
    for kind, (marks, module, endings) in _FORMATS.items():
        if re.match(marks, start, re.DOTALL):
            return kind, module, endings
    for marks, what in _NOT_READ.items():
        if re.match(marks, start, re.DOTALL):
            raise InputError(f"{source.name} is {what}.")
    if named and source.size < 512 and re.match(rb"MATLAB|0 {7}|RIFF", start):
        raise InputError(f"{source.name} is cut off within its header.")
    if looks_like_text(start):
        return "text", "text", ""
    if named == "WFDB":
        raise InputError(f"{source.name} is bare binary data: give its WFDB .hea file as well.")
    if named:
        raise InputError(f"{source.name} is named as {named} but is something else, or damaged.")
    raise InputError(f"{source.name} is in no format that emglab knows: export it as text or EDF.")


def _named_as(name: str) -> str | None:
    ending = Path(name).suffix.lower()
    kinds = [kind for kind, (_, _, endings) in _FORMATS.items() if ending in endings.split()]
    return kinds[-1] if kinds else None
