"""What runs inside a lesson's kernel, before its first cell and after its last."""

import sys
import threading
from typing import Any

from emglab._core.files import table_as_csv

TABLES_TYPE = "application/vnd.emglab.tables+json"
_swallowed: list[str] = []


def watch_callbacks(shell: Any) -> None:
    """Note the errors that ipywidgets only prints, and that would leave the run looking fine."""
    show_traceback = shell.showtraceback

    def note(error: BaseException | None) -> None:
        _swallowed.append(f"{type(error).__name__}: {error}")

    def note_and_show(*arguments: Any, **keywords: Any) -> None:
        note(sys.exception())
        show_traceback(*arguments, **keywords)

    shell.showtraceback = note_and_show
    threading.excepthook = lambda failure: note(failure.exc_value)


def finish(namespace: dict[str, Any]) -> None:
    """Fail if a callback did; otherwise hand back the lesson's tables, by name, as CSV text."""
    import pandas as pd
    from IPython.display import display

    if _swallowed:
        raise RuntimeError(f"a callback raised {_swallowed[0]}")
    tables = {}
    for name, table in namespace.items():
        if isinstance(table, pd.DataFrame) and not name.startswith("_"):
            labelled = any(table.index.names) or table.index.dtype.kind not in "iu"
            flat = table.reset_index(allow_duplicates=True) if labelled else table.copy()
            flat.columns = [
                " ".join(map(str, column)).strip() if isinstance(column, tuple) else column
                for column in flat.columns
            ]
            tables[name] = table_as_csv(flat)
    display({TABLES_TYPE: tables}, raw=True)
