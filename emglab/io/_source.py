"""An open file, and the limit on what it may unpack to."""

import io
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from emglab._core.validate import check_memory
from emglab.errors import InputError

_PACKED_PIECE = 16_384  # bytes, which unpack to a thousand times as many at most


@dataclass
class Source:
    """A file being read. `path` is None for one that is only in memory, which has no neighbours."""

    name: str
    stream: BinaryIO
    size: int
    limit_bytes: float
    path: Path | None = None
    claimed_bytes: float = 0

    def bytes_at(self, offset: int, count: int) -> bytes:
        self.stream.seek(offset)
        return self.stream.read(max(0, min(count, self.size - offset)))

    def rewound(self) -> BinaryIO:
        self.stream.seek(0)
        return self.stream

    def whole(self) -> bytes:
        """Return the file's bytes. One that is in memory already is not copied."""
        if isinstance(self.stream, io.BytesIO):
            return self.stream.getvalue()
        check_memory(self.name, self.size, "export a shorter stretch or fewer channels")
        return self.rewound().read(self.size)  # with no size, it would be copied once more

    def claim(self, count: float) -> None:
        """Count bytes that the file says it holds, before any memory is taken for them."""
        self.claimed_bytes += abs(count)
        if self.claimed_bytes > self.limit_bytes:
            raise InputError(
                f"{self.name} claims or unpacks to at least {self.claimed_bytes / 1e6:,.1f} MB, "
                f"and the limit is {self.limit_bytes / 1e6:g} MB.",
                "max_mb",
            )
        check_memory(self.name, 2 * abs(count), "export a shorter stretch or fewer channels")

    def require(self, end: float) -> None:
        """Refuse a file that is shorter than its header says."""
        if end > self.size:
            raise InputError(
                f"{self.name} is cut off: its header promises {end:,.0f} bytes and it has "
                f"{self.size:,}."
            )

    def inflate(self, offset: int, count: int, size: int) -> bytearray:
        """Unpack `count` bytes of zlib data that should come to `size` bytes, and never more."""
        unpacker, unpacked = zlib.decompressobj(), bytearray()
        for start in range(offset, offset + count, _PACKED_PIECE):
            piece = self.bytes_at(start, min(_PACKED_PIECE, offset + count - start))
            unpacked += unpacker.decompress(piece, size + 1 - len(unpacked))
            if len(unpacked) > size:
                break
        if len(unpacked) != size:
            raise self.damaged("a compressed part does not have the size that it states")
        return unpacked

    def damaged(self, why: str) -> InputError:
        return InputError(f"{self.name} is damaged: {why}.")
