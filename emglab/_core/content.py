"""Where the lessons and dashboards are, in a checkout or inside the installed package."""

import json
from pathlib import Path
from typing import Any

from emglab.errors import InputError

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
LESSONS = _ROOT / "notebooks"
DASHBOARDS = _ROOT / "dashboards"
DOCS = _ROOT / "docs"
README = _ROOT / "README.md"


def lessons() -> list[Path]:
    """Return the lessons in the order of the course."""
    return sorted(LESSONS.glob("[0-9]*.ipynb"))


def dashboards(folder: Path = DASHBOARDS) -> dict[Path, dict[str, Any]]:
    """Return each dashboard's title, question and purpose, in the order of the landing page."""
    about = {
        path: json.loads(path.read_text("utf-8"))["metadata"]["emglab"]
        for path in folder.glob("*.ipynb")
    }
    return dict(sorted(about.items(), key=lambda item: item[1]["order"]))


def find_lesson(name: str) -> Path:
    """Return a notebook by its path, or a lesson by number or name: 6, features, 06_features."""
    if name.endswith(".ipynb") and Path(name).is_file():
        return Path(name)
    for lesson in lessons():
        number, _, title = lesson.stem.partition("_")
        if name in (lesson.stem, title, number, number.lstrip("0")):
            return lesson
    names = ", ".join(lesson.stem for lesson in lessons())
    raise InputError(f"There is no lesson or notebook {name!r}. The lessons are {names}.", "lesson")
