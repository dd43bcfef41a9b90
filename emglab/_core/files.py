"""Writing files safely: all or nothing, and with users' text kept as text."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emglab.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only once the block has succeeded."""
    target = Path(path).expanduser()
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target.name}: there is no folder {target.parent}.", "path")
    if target.is_dir():
        raise InputError(f"Cannot write {target}: it is a folder.", "path")
    # The suffix is kept, since some writers add one to a name that lacks it.
    scratch = target.with_name(f".{secrets.token_hex(6)}.partial{target.suffix}")
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def spreadsheet_text(value: Any) -> Any:
    """Put a quote before text that a spreadsheet would run as a formula.

    In much of Europe a spreadsheet starts a new cell at a semicolon, whatever the quotation marks.
    """
    if not isinstance(value, str):
        return value
    value = re.sub(r'(?<=[;\t\r\n])(?=[ "]*[-=+@])', "'", value)
    return "'" + value if value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else value


def table_as_csv(table: "pd.DataFrame") -> str:
    """Return a table as CSV text, without its index, that is safe to open in a spreadsheet."""
    safe = table.copy()
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind not in "biufmM":
            safe.isetitem(position, safe.iloc[:, position].astype(object).map(spreadsheet_text))
    return safe.rename(columns=spreadsheet_text).to_csv(index=False, lineterminator="\n")
