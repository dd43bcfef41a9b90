"""MATLAB files before version 7.3, which is HDF5."""

import math
import struct
import warnings
import zlib

from scipy.io import loadmat

from emglab.io._contents import Contents
from emglab.io._formats.workspaces import from_workspace
from emglab.io._source import Source

_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _SPARSE, _OPAQUE = 1, 2, 3, 5, 17
_COMPLEX = 0x800


def scan(source: Source) -> Contents:
    if (mark := source.bytes_at(126, 2)) in (b"IM", b"MI"):
        _check_variables(source, "<" if mark == b"IM" else ">")
    else:
        _check_version_4(source)
    with warnings.catch_warnings(action="ignore"):
        variables = loadmat(source.rewound(), simplify_cells=True)
    return from_workspace({k: v for k, v in variables.items() if k[:2] != "__"}, source)


def _check_variables(source: Source, order: str) -> None:
    """SciPy believes the sizes and types in a file, so they are checked before it sees them."""
    offset = 128
    while offset + 8 <= source.size:
        kind, size = struct.unpack(order + "II", source.bytes_at(offset, 8))
        source.require(offset + 8 + size)
        start, offset = offset + 8, offset + 8 + size
        if kind == _COMPRESSED:
            tag = zlib.decompressobj().decompress(source.bytes_at(start, min(size, 4096)), 8)
            source.claim(unpacked := struct.unpack(order + "II", tag)[1])
            _check_matrix(memoryview(source.inflate(start, size, unpacked + 8))[8:], order, source)
        else:
            _check_matrix(memoryview(source.bytes_at(start, size)), order, source)


def _check_matrix(body: memoryview, order: str, source: Source) -> None:
    parts, offset = [], 0
    while offset + 8 <= len(body):
        kind, size = struct.unpack_from(order + "II", body, offset)
        start, offset = offset + 8, offset + 8 + -(-size // 8) * 8
        if kind >> 16:  # up to four bytes are packed in with their tag
            kind, size, start, offset = kind & 0xFFFF, kind >> 16, start - 4, start
        if start + size > len(body) or kind not in {*_DATA_TYPES, _MATRIX}:
            raise source.damaged("a variable is not of the size or type that it states")
        parts.append((kind, body[start : start + size]))
    nested = [part for kind, part in parts if kind == _MATRIX]
    for part in nested:
        _check_matrix(part, order, source)
    flags = struct.unpack_from(order + "I", parts[0][1])[0] if parts else _OPAQUE
    if (kind := flags & 0xFF) == _OPAQUE:
        return
    count = math.prod(struct.unpack(f"{order}{len(parts[1][1]) // 4}I", parts[1][1]))
    if kind in (_CELL, _STRUCT, _OBJECT):
        sound = count <= max(1, len(nested))
    elif kind == _SPARSE:
        sound = not nested and len(parts) >= 6 + bool(flags & _COMPLEX)
    else:
        sound = kind == 16 or (not nested and len(parts) >= 4 + bool(flags & _COMPLEX))
        sound = sound and count <= len(body)
    if not sound:
        raise source.damaged(f"a variable claims {count:,} values that are not there")


def _check_version_4(source: Source) -> None:
    offset = 0
    while offset + 20 <= source.size:
        kind, rows, columns, imaginary, name = struct.unpack("<5I", source.bytes_at(offset, 20))
        width = (8, 4, 4, 2, 2, 1)[kind // 10 % 10]
        offset += 20 + name + rows * columns * width * (2 if imaginary else 1)
        source.require(offset)
