"""Finding the notebooks in a download, and working out which lesson and student each belongs to."""

import re
import unicodedata
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from emglab.course._cells import SEED_TAG, marking, tags
from emglab.errors import InputError

# What a browser or a learning platform adds to the name of a second copy: "x (1)", "x-1".
_COPY_NUMBER = re.compile(r"(?: ?\((\d+)\)|-(?:Copy)?(\d))(?=\.ipynb)")
_ATTEMPT_TIME = re.compile(r"\d{4}-\d\d-\d\d(-\d\d){0,3}")


@dataclass(frozen=True)
class Returned:
    """A notebook that came back. `sender` is known from its name, and `owner` from its content."""

    name: str
    notebook: Any
    sender: str | None
    owner: str | None
    seed: int | None

    @property
    def student(self) -> str | None:
        return self.sender or self.owner

    @property
    def copy_number(self) -> int:
        found = _COPY_NUMBER.search(self.name)
        return int(found[1] or found[2]) if found else 0

    @property
    def first_name(self) -> str:
        """Its name without a copy's number."""
        return _COPY_NUMBER.sub("", self.name)


def files_in(download: Path) -> Iterator[tuple[str, bytes | None]]:
    """Yield each file's name in a folder or a zip file, with its content if it is a notebook."""
    if not download.exists():
        raise InputError(f"There is no folder or file {download}.")
    paths = sorted(download.rglob("*")) if download.is_dir() else [download]
    for path in filter(Path.is_file, paths):
        name = path.relative_to(download).as_posix() if download.is_dir() else path.name
        if path.suffix.lower() == ".zip" and not _is_hidden(name):
            try:
                with zipfile.ZipFile(path) as archive:
                    for inner in sorted(archive.namelist()):
                        if not (inner.endswith("/") or _is_hidden(inner)):
                            content = archive.read(inner) if _is_notebook(inner) else None
                            yield inner if path == download else f"{name}/{inner}", content
            except (zipfile.BadZipFile, RuntimeError):  # damaged, or locked with a password
                yield name, b""
        elif not _is_hidden(name):
            yield name, path.read_bytes() if _is_notebook(name) else None


def lesson_of(notebook: Any, assigned: dict[str, Any]) -> str | None:
    """Return which of the assigned lessons a notebook is, whatever its file is called."""
    if (stated := notebook.metadata.get("emglab", {}).get("lesson")) in assigned:
        return stated

    def signs(each: Any) -> set[str]:
        checks = (cell for cell in each.cells if marking(cell).get("grade"))
        title = each.cells[0].source.partition("\n")[0] if each.cells else ""
        return {title, *(cell.source.partition("\n###")[0] for cell in checks)}

    shared = {lesson: len(signs(notebook) & signs(each)) for lesson, each in assigned.items()}
    return max(shared, key=shared.__getitem__) if any(shared.values()) else None


def identify(
    name: str, notebook: Any, lesson: str, seeds: dict[str, int], names: dict[str, str]
) -> Returned:
    """Work out who handed a notebook in, and for whom it was made."""
    cells = sorted(notebook.cells, key=lambda cell: SEED_TAG not in tags(cell))
    found = re.search(r"^seed = (\d+)", "\n".join(cell.source for cell in cells), re.M)
    seed = int(found[1]) if found else None
    stated = notebook.metadata.get("emglab", {}).get("student")
    owners = [student for student in seeds if seeds[student] == seed or student == stated]
    senders = named_in(name.replace(lesson, " "), seeds, names)
    sender = next((s for s in senders if s in owners), senders[0] if len(senders) == 1 else None)
    # A file that shows any sign of having been made for someone else counts as theirs.
    owner = next((student for student in owners if student != sender), sender if owners else None)
    return Returned(name, notebook, sender, owner, seed)


def named_in(path: str, seeds: dict[str, int], names: dict[str, str]) -> list[str]:
    """Return the students whose id or whole name is in the first part of a path that has any.

    A platform puts the sender first. What follows is the sender's own choice of name.
    """
    words = _words(_ATTEMPT_TIME.sub(" ", _COPY_NUMBER.sub("", path)))
    starts: dict[str, tuple[int, int]] = {}
    for student in seeds:
        name = _words(names.get(student, ""))
        turns = [name[at:] + name[:at] for at in range(len(name))]  # surname first, or last
        for spelling in [_words(student), *turns, *(["".join(turn)] for turn in turns)]:
            for at in range(len(words)):
                if words[at : at + len(spelling)] == spelling:
                    starts[student] = min(starts.get(student, (at, 0)), (at, -len(spelling)))
    return [student for student in starts if starts[student] == min(starts.values())]


def _words(text: str) -> list[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", plain.lower())


def _is_hidden(name: str) -> bool:
    return any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(name).parts)


def _is_notebook(name: str) -> bool:
    # Some browsers save a notebook as x.ipynb.json or x.ipynb.txt.
    return bool(re.search(r"\.ipynb(\.json|\.txt)?$", name, re.I))
