"""Reports as CSV and JSON."""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

from emglab._core.files import table_as_csv
from emglab.quality._render.table import COLUMNS, DISCLAIMER, Reported

#: The report of each file by its name, or the sentence that says why there is none.
Reports = Mapping[str, Reported | str]

_FORMAT, _VERSION = "emglab-report", 1


def as_csv(reports: Reports, *, name_files: bool = True) -> str:
    """Return every second of every file that could be read."""
    tables = [
        report.segments.assign(file=name, causes=report.segments["causes"].map("+".join))
        for name, report in reports.items()
        if not isinstance(report, str)
    ]
    columns = ["file", *COLUMNS] if name_files else list(COLUMNS)
    return table_as_csv(pd.concat(tables)[columns] if tables else pd.DataFrame(columns=columns))


def as_json(reports: Reports) -> str:
    """Return one object, with an entry under "files" for each report or error."""
    files = [{"file": name} | _entry(report) for name, report in reports.items()]
    content = {"format": _FORMAT, "version": _VERSION, "notice": DISCLAIMER, "files": files}
    return json.dumps(content) + "\n"


def _entry(report: Reported | str) -> dict[str, Any]:
    if isinstance(report, str):
        return {"passed": False, "error": report}
    return {
        "passed": report.passed,
        "fs": report.fs,
        "mains": report.mains,
        "notes": report.notes,
        "channels": json.loads(report.by_channel().to_json(orient="records")),
        "segments": json.loads(report.segments.to_json(orient="records")),
    }
