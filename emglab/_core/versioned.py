"""The one reader of emglab's saved files, each of which states its format and its version."""

import json
import numbers
from pathlib import Path
from typing import Any

from emglab._core.files import PathLike
from emglab.errors import InputError


def read_bytes(path: PathLike) -> bytes:
    """Return a file's content, or say why it cannot be read."""
    try:
        return Path(path).expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.", "path") from None


def parse_versioned(
    text: str | bytes, what: str, newest: int, name: str = "This", *, key: str = "version"
) -> dict[str, Any]:
    """Return the content of saved JSON whose format is `emglab-{what}`, up to version `newest`.

    `name` stands for the file in messages. Files that keep their version under another `key`
    are known by their file name, and state no format.
    """
    try:
        content = json.loads(text)
    except (ValueError, TypeError, RecursionError):
        content = None
    ours = isinstance(content, dict) and (
        key != "version" or content.get("format") == f"emglab-{what}"
    )
    check_version(content.get(key) if ours else None, what, newest, name)
    return content


def saved_json(content: dict[str, Any], indent: int | None = None) -> str:
    """Return the text of a saved file. NumPy's numbers and arrays are written as plain ones."""
    return json.dumps(content, indent=indent, default=lambda value: value.tolist()) + "\n"


def check_version(version: Any, what: str, newest: int, name: str = "This") -> None:
    """Refuse a file that states no version, or that a later emglab wrote."""
    if not isinstance(version, numbers.Real) or version % 1 or version < 1:
        raise InputError(f"{name} is not an emglab {what} file, or it is damaged.", "path")
    if float(version) > newest:
        raise InputError(
            f"{name} has version {version} and is newer than this emglab, which reads {what} "
            f"files up to version {newest}: update emglab.",
            "path",
        )
