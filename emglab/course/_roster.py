"""Who is in the class: the roster as a spreadsheet saves it, and each student's seed."""

import csv
import io
import json
import re
import secrets
from pathlib import Path
from typing import Any

from emglab._core.files import atomic_path
from emglab._core.versioned import parse_versioned, read_bytes
from emglab.errors import InputError

_SEEDS_VERSION = 1
_PERSONS_NAME = re.compile(r"((first|last|full|given|family|sur|student)[ _-]?)?name|student")


def read_text(path: Path) -> str:
    """Return a table's text, in whichever encoding a spreadsheet saved it."""
    raw = read_bytes(path)
    try:
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def rows_under(heading: str, text: str) -> list[dict[str, str]] | None:
    """Return the rows below the line that has this heading, by their lower-case headings."""
    for delimiter in ",;\t|":
        table = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
        rows = [[cell.strip() for cell in row] for row in table]
        for top, row in enumerate(rows):
            if heading in (heads := [cell.lower() for cell in row]):
                below = (row + [""] * len(heads) for row in rows[top + 1 :] if any(row))
                return [dict(zip(heads, row, strict=False)) for row in below]
    return None


def read_roster(path: Path) -> dict[str, str]:
    """Return each id with its name, if any, from a table with an `id` column or a plain list."""
    lines = [x for x in read_text(path).splitlines() if x.strip(" ,;\t") and x[0] != "#"]
    rows = rows_under("id", "\n".join(lines))
    if rows is None:
        rows = [{"id": line.strip()} for line in lines]
    ids = [row["id"] for row in rows]
    for student in ids:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.@-]*", student):
            raise InputError(
                f"{path.name} needs a column headed id, with letters, digits and _ . @ - only; "
                f"got {student!r}."
            )
        if [each.lower() for each in ids].count(student.lower()) > 1:
            raise InputError(f"{path.name} lists the id {student!r} twice.")
    if not ids:
        raise InputError(f"{path.name} lists no students.")
    return {
        row["id"]: " ".join(v for k, v in row.items() if _PERSONS_NAME.fullmatch(k)).strip()
        for row in rows
    }


def read_seeds(course: Path) -> dict[str, int]:
    """Return each student's seed."""
    return _stored(course)["seeds"]


def read_names(course: Path) -> dict[str, str]:
    """Return the students' names, as far as the roster gave them."""
    return _stored(course).get("names", {})


def give_seeds(course: Path, roster: dict[str, str]) -> dict[str, int]:
    """Add a seed, unlike any other, for each student who has none. Return all the seeds."""
    stored = _stored(course) if (course / "seeds.json").exists() else {"seeds": {}}
    seeds = stored["seeds"]
    for student in roster:
        while student not in seeds:
            if (seed := 1 + secrets.randbelow(999_999)) not in seeds.values():
                seeds[student] = seed
    names = stored.get("names", {}) | {student: name for student, name in roster.items() if name}
    content = {"format_version": _SEEDS_VERSION, "seeds": seeds, "names": names}
    with atomic_path(course / "seeds.json") as scratch:
        scratch.write_text(json.dumps(content, indent=1))
    return seeds


def _stored(course: Path) -> dict[str, Any]:
    path = course / "seeds.json"
    stored = parse_versioned(
        read_bytes(path), "seeds", _SEEDS_VERSION, str(path), key="format_version"
    )
    if not isinstance(stored.get("seeds"), dict):
        raise InputError(f"{path} is damaged: restore it, as it holds the students' seeds.")
    return stored
