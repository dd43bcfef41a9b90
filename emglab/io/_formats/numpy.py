"""NumPy's .npy and .npz files. Nothing is unpickled."""

import math
import zipfile
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from emglab.errors import InputError
from emglab.io._contents import Contents
from emglab.io._formats.variables import from_variables
from emglab.io._source import Source


def scan(source: Source) -> Contents:
    if source.bytes_at(0, 2) != b"PK":
        return from_variables("NumPy", {"data": _array(source.rewound(), source.size, source)})
    variables = {}
    with zipfile.ZipFile(source.rewound()) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        source.claim(sum(member.file_size for member in members))
        for member in members:
            with archive.open(member) as stream:
                variables[member.filename[:-4]] = _array(stream, member.file_size, source)
    return from_variables("NumPy", variables)


def _array(stream: IO[bytes], size: int, source: Source) -> Any:
    first_version = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0)(
        stream
    )
    if dtype.hasobject:
        raise InputError(
            f"{source.name} holds pickled Python objects, which could run code: save plain arrays."
        )
    if (promised := stream.tell() + math.prod(shape) * max(1, dtype.itemsize)) > size:
        raise InputError(
            f"{source.name} is cut off: an array claims {promised:,} bytes of {size:,}."
        )
    stream.seek(0)
    array = npy.read_array(stream, allow_pickle=False)
    return {name: np.array(array[name]) for name in dtype.names} if dtype.names else array
