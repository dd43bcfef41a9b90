"""The step that `emglab assign` adds to nbgrader's grading."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import nbformat
from nbgrader.preprocessors import NbGraderPreprocessor

from emglab.course._cells import SEED_TAG, tags
from emglab.course._roster import read_seeds
from emglab.errors import InputError

__all__ = ["RestoreSeed"]


class RestoreSeed(NbGraderPreprocessor):
    """Sets the student's own seed again, so that a copy of a friend's notebook meets other data.

    Args:
        **kw: nbgrader's settings.

    >>> RestoreSeed().enabled
    True
    """

    def preprocess(self, nb: Any, resources: Any) -> tuple[Any, Any]:
        """Replace the cell that holds the seed with one from `seeds.json` in the current folder.

        Args:
            nb: The returned notebook.
            resources: What nbgrader knows of it, such as whose it is.

        Returns:
            The same two, with the seed set before and after the notebook's parameters.

        >>> import contextlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        ...     _ = Path("seeds.json").write_text('{"format_version": 1, "seeds": {"s01": 7}}')
        ...     whose = {"nbgrader": {"student": "s01"}}
        ...     RestoreSeed().preprocess(nbformat.v4.new_notebook(), whose)[0].cells[0].source
        'seed = 7'
        """
        student, seeds = resources["nbgrader"]["student"], read_seeds(Path.cwd())
        if student not in seeds:
            raise InputError(f"{student!r} has no seed: was this id on the roster?")
        nb.cells = [cell for cell in nb.cells if SEED_TAG not in tags(cell)]
        names = [cell.metadata.get("nbgrader", {}).get("grade_id") for cell in nb.cells]
        for at in (names.index("parameters") + 1, 0) if "parameters" in names else (0,):
            nb.cells.insert(at, nbformat.v4.new_code_cell(f"seed = {seeds[student]}"))
        return nb, resources
