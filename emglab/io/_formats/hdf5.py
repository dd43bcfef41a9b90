"""HDF5 files: OpenSignals, MATLAB 7.3, and any other with arrays of samples."""

import math
from typing import Any

import h5py
import numpy as np

from emglab.errors import InputError
from emglab.io._contents import Contents
from emglab.io._formats import opensignals
from emglab.io._formats.variables import UNREADABLE, VALUES, from_variables, texts
from emglab.io._formats.workspaces import from_workspace
from emglab.io._source import Source

_DEEPEST = 12
_BYTES_PER_NODE = 5000  # so that groups which refer to each other soon reach the limit


def scan(source: Source) -> Contents:
    is_matlab = source.bytes_at(0, 6) == b"MATLAB"
    with h5py.File(source.rewound(), "r") as file:
        tree = _Walker(source, is_matlab).read(file, ())
    if is_matlab:
        return from_workspace(tree, source)
    devices = [v for v in tree.values() if isinstance(v, dict) and {"raw", "sampling rate"} <= {*v}]
    if not devices:
        return from_variables("HDF5", tree)
    signals = [
        opensignals.signal(
            "".join(texts(channel.get("label"))) or key,
            None if key == "nSeq" else "".join(texts(channel.get("sensor"))),
            np.ravel(channel[VALUES]),
            device["sampling rate"],
        )
        for device in devices
        for key, entry in device["raw"].items()
        for channel in [entry if isinstance(entry, dict) else {VALUES: entry}]
        if VALUES in channel
    ]
    return opensignals.contents("OpenSignals HDF5", signals)


class _Walker:
    """Turns a file into nested dicts, lists and arrays, without leaving the file."""

    def __init__(self, source: Source, is_matlab: bool) -> None:
        self.source, self.is_matlab = source, is_matlab

    def read(self, node: Any, above: tuple[Any, ...]) -> Any:
        if len(above) > _DEEPEST or node.id in above:
            return None
        self.source.claim(_BYTES_PER_NODE)
        above = (*above, node.id)
        if isinstance(node, h5py.Group):
            names = [name for name in node if name[:1] != "#" and self._is_own(node, name)]
            return self._attributes(node) | {name: self.read(node[name], above) for name in names}
        if not isinstance(node, h5py.Dataset) or node.shape is None:
            return None
        values = self._values(node)
        if self.is_matlab:
            return self._as_in_matlab(node, values, above)
        if values.dtype.names:
            return self._attributes(node) | {name: values[name] for name in values.dtype.names}
        return self._attributes(node) | {VALUES: values} if node.attrs else values

    def _is_own(self, group: Any, name: str) -> bool:
        link = group.get(name, getlink=True)
        if isinstance(link, h5py.ExternalLink):
            raise self._points_outside()
        return isinstance(link, h5py.HardLink)

    def _values(self, dataset: Any) -> np.ndarray:
        if dataset.is_virtual or dataset.external:
            raise self._points_outside()
        count = max(math.prod(dataset.shape), math.prod(dataset.chunks or ()))
        self.source.claim(count * dataset.dtype.itemsize)
        return np.asarray(dataset[()])

    def _as_in_matlab(self, dataset: Any, values: np.ndarray, above: tuple[Any, ...]) -> Any:
        values = values.T  # MATLAB stores by columns
        if dataset.attrs.get("MATLAB_empty"):
            return ""
        if "MATLAB_object_decode" in dataset.attrs:
            return UNREADABLE
        if h5py.check_dtype(ref=dataset.dtype):
            cells = [self.read(dataset.file[cell], above) for cell in values.ravel()]
            return cells[0] if len(cells) == 1 else cells
        if texts(dataset.attrs.get("MATLAB_class")) == ["char"]:
            rows = np.atleast_2d(values).astype("<u2")
            return [row.tobytes().decode("utf-16-le", "replace") for row in rows]
        return values

    def _attributes(self, node: Any) -> dict[str, Any]:
        return {} if self.is_matlab else dict(node.attrs)

    def _points_outside(self) -> InputError:
        return InputError(f"{self.source.name} refers to another file, which is never followed.")
