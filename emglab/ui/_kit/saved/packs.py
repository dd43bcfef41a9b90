"""The pieces of a saved panel, each stored once, in compressed packs that load one by one."""

from __future__ import annotations

import base64
import hashlib
import json
import zlib
from typing import Any

import numpy as np
from bokeh.core.serialization import Buffer

_PACK_BYTES = 400_000  # before compression: small enough to arrive while a slider is dragged
_INVISIBLE = 1e-5  # of an array's span, which is a hundredth of a pixel


class Packs:
    """Gives each piece an address, "pack:start:length". Equal pieces get the same one."""

    def __init__(self) -> None:
        self.closed: list[str] = []  # as Base64
        self._open = bytearray()
        self._addresses: dict[bytes, str] = {}

    def add(self, tree: Any) -> str:
        """Store something that Bokeh has serialised, with each array as a piece of its own."""
        return self._add_bytes(json.dumps(self._without_arrays(tree)).encode())

    def close(self) -> int:
        """Start a new pack, and return the size of all that came before, in bytes."""
        if self._open:
            self.closed.append(base64.b64encode(zlib.compress(self._open)).decode())
            self._open = bytearray()
        return sum(map(len, self.closed))

    def _add_bytes(self, piece: bytes) -> str:
        digest = hashlib.sha256(piece).digest()
        if digest not in self._addresses:
            if len(self._open) > _PACK_BYTES:
                self.close()
            self._addresses[digest] = f"{len(self.closed)}:{len(self._open)}:{len(piece)}"
            self._open += piece
        return self._addresses[digest]

    def _without_arrays(self, tree: Any) -> Any:
        if isinstance(tree, Buffer):
            return {"id": self._add_bytes(tree.to_bytes())}
        if isinstance(tree, list | tuple):
            return [self._without_arrays(item) for item in tree]
        if not isinstance(tree, dict):
            return tree
        if tree.get("type") == "ndarray" and tree["dtype"] == "float64":
            tree = _halved(tree)
        return {key: self._without_arrays(item) for key, item in tree.items()}


def _halved(array: dict[str, Any]) -> dict[str, Any]:
    """Return a serialised array in single precision, if nobody could see the difference."""
    exact = np.frombuffer(array["array"]["data"].to_bytes())
    with np.errstate(over="ignore"):
        short = exact.astype(np.float32)
    finite = np.isfinite(exact)
    if not finite.any() or np.abs(short[finite] - exact[finite]).max() > _INVISIBLE * np.ptp(
        exact[finite]
    ):
        return array
    content = Buffer(array["array"]["data"].id, short.tobytes())
    return array | {"dtype": "float32", "array": {"type": "bytes", "data": content}}
