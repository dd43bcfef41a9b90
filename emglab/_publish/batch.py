"""Running a lesson at one or many sets of parameters, into reports and tables."""

import functools
import hashlib
import io
import json
import re
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from emglab import __version__
from emglab._core.files import atomic_path, table_as_csv
from emglab._core.workers import run_points
from emglab._publish.execute import LessonError, execute
from emglab._publish.pages import notebook_html, page

_FORMAT_VERSION = 1
Parameters = dict[str, Any]


def run_lesson(
    notebook: Any,
    source: Path,
    runs: list[Parameters],
    folder: Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> dict[Path, str | None]:
    """Run what is not yet done, and return each run's folder with its error, or None.

    One run writes into `folder`; several get a folder each, and `results.csv` gathers them.
    """
    homes = [folder / _folder_name(run) for run in runs] if len(runs) > 1 else [folder]
    records = [_record(notebook, run) for run in runs]
    # A single run is always made anew: whoever asks for it again wants it again.
    to_do = [i for i, home in enumerate(homes) if len(runs) == 1 or not _done(home, records[i])]
    errors: dict[Path, str | None] = dict.fromkeys(homes)
    points = [{"parameters": runs[index]} for index in to_do]
    with closing(
        run_points(functools.partial(_attempt, notebook), points, jobs, scheduler)
    ) as done:
        bar = tqdm(done, total=len(runs), initial=len(runs) - len(to_do), unit="run")
        for position, outcome in bar:
            home, record = homes[to_do[position]], records[to_do[position]]
            _clear(home)
            if isinstance(outcome, str):
                errors[home] = outcome
            else:
                _store(home, record, source, *outcome)
    if len(runs) > 1:
        _gather(
            {home: run for home, run in zip(homes, runs, strict=True) if not errors[home]}, folder
        )
    return errors


def _attempt(notebook: Any, parameters: Parameters) -> Any:
    try:
        return execute(notebook, parameters)
    except LessonError as error:
        return str(error)


def _record(notebook: Any, parameters: Parameters) -> dict[str, Any]:
    """Describe a run: it counts as done only while its lesson and input files stay the same."""
    inputs = [cell.source for cell in notebook.cells]
    for value in parameters.values():
        with suppress(OSError, TypeError, ValueError):
            if Path(value).is_file():
                inputs.append((Path(value).stat().st_size, Path(value).stat().st_mtime_ns))
    return {
        "format_version": _FORMAT_VERSION,
        "emglab": __version__,
        "parameters": {name: repr(value) for name, value in parameters.items()},
        "inputs_sha256": hashlib.sha256(repr(inputs).encode()).hexdigest(),
    }


def _folder_name(parameters: Parameters) -> str:
    words = "_".join(f"{name}={value}" for name, value in sorted(parameters.items()))
    digest = hashlib.sha256(repr(sorted(parameters.items())).encode()).hexdigest()
    return f"{re.sub(r'[^A-Za-z0-9=._-]+', '-', words)[:60]}_{digest[:6]}"


def _stored(home: Path) -> dict[str, Any]:
    try:
        return json.loads((home / "run.json").read_text("utf-8"))
    except (OSError, ValueError):
        return {}


def _done(home: Path, record: dict[str, Any]) -> bool:
    stored = _stored(home)
    same = all(stored.get(key) == value for key, value in record.items())
    return same and all((home / name).exists() for name in stored["files"])


def _clear(home: Path) -> None:
    """Remove what an earlier run wrote, and only that, so that it cannot pass for the new one's."""
    for name in [*_stored(home).get("files", []), "run.json"]:
        (home / Path(name).name).unlink(missing_ok=True)


def _store(
    home: Path, record: dict[str, Any], source: Path, ran: Any, tables: dict[str, str]
) -> None:
    files = {f"{name}.csv": text for name, text in tables.items()}
    files["report.html"] = page(source.stem, notebook_html(ran, source.parent))
    files["run.json"] = json.dumps(record | {"files": list(files)}, indent=1)  # last: marks it done
    home.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        with atomic_path(home / name) as scratch:
            scratch.write_text(text, "utf-8")


def _gather(runs: dict[Path, Parameters], folder: Path) -> None:
    tables = []
    for home, parameters in runs.items():
        table = pd.DataFrame(index=[0])
        if (home / "results.csv").exists():
            text = io.StringIO((home / "results.csv").read_text("utf-8"))
            table = pd.read_csv(text, keep_default_na=False, na_values=[""])
        front = {f"parameter_{n}" if n in table else n: value for n, value in parameters.items()}
        front["report"] = f"{home.name}/report.html"
        tables.append(pd.concat([pd.DataFrame([front] * len(table)), table], axis=1))
    if tables:
        with atomic_path(folder / "results.csv") as scratch:
            scratch.write_text(table_as_csv(pd.concat(tables)), "utf-8")
