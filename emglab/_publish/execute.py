"""Running one notebook through papermill, so that every mistake fails the run."""

import ast
import copy
import difflib
import logging
import re
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.manager import AsyncKernelManager

from emglab._core.kernel import this_python
from emglab._publish.in_kernel import TABLES_TYPE
from emglab.errors import InputError

_BEFORE = "import emglab._publish.in_kernel as _emglab\n_emglab.watch_callbacks(get_ipython())"
_AFTER = "_emglab.finish(globals())"


class LessonError(Exception):
    """A cell or a callback raised. The message says where and what."""


def parameter_defaults(notebook: Any) -> dict[str, Any]:
    """Return what the cell tagged `parameters` sets. A value that is no literal comes as None."""
    defaults = {}
    for cell in notebook.cells:
        if "parameters" in cell.metadata.get("tags", []):
            for line in ast.parse(cell.source).body:
                match line:
                    case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(ast.Name(id=name)):
                        try:
                            defaults[name] = ast.literal_eval(line.value or "None")
                        except ValueError:
                            defaults[name] = None
    return defaults


def parse_parameter(notebook: Any, name: str, text: str) -> Any:
    """Read a parameter as typed on the command line. papermill only warns of a misspelt name."""
    defaults = parameter_defaults(notebook)
    if name not in defaults:
        hint = "".join(
            f" Did you mean {near}?" for near in difflib.get_close_matches(name, defaults, 1)
        )
        known = ", ".join(defaults) or "none"
        raise InputError(f"The lesson has no parameter {name!r}; it has {known}.{hint}", name)
    default = defaults[name]
    try:
        value = ast.literal_eval({"true": "True", "false": "False"}.get(text, text))
    except (ValueError, SyntaxError):
        value = text
    if isinstance(default, str):
        return value if isinstance(value, str) or value is None else text
    if default is not None and isinstance(value, str):
        raise InputError(f"{name} must be a value like {default!r}; got {text!r}.", name)
    return value


def execute(
    notebook: Any, parameters: dict[str, Any], **environment: str
) -> tuple[Any, dict[str, str]]:
    """Return the notebook as run, with plots that need no kernel, and its tables as CSV text."""
    spec = this_python(EMGLAB_STATIC="1", EMGLAB_STRICT="1", **environment)
    notebook = copy.deepcopy(notebook)
    notebook.cells = [nbformat.v4.new_code_cell(_BEFORE), *notebook.cells]
    notebook.cells.append(nbformat.v4.new_code_cell(_AFTER))
    notebook.nbformat_minor = 5
    logging.getLogger("papermill").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(prefix="emglab-") as folder:
        source = Path(folder, "lesson.ipynb")
        nbformat.write(nbformat.validator.normalize(notebook)[1], source)
        try:
            ran = papermill.execute_notebook(
                source,
                None,
                parameters,
                kernel_name="python3",
                language="python",
                kernel_manager_class=type("Kernel", (AsyncKernelManager,), {"kernel_spec": spec}),
                progress_bar=False,
                request_save_on_cell_execute=False,
            )
        except papermill.PapermillExecutionError as error:
            where = "" if error.source == _AFTER else f" in `{error.source.splitlines()[0]} …`"
            cause = re.sub(r"\x1b\[[0-9;]*m", "", f"{error.ename}{where}: {error.evalue}")
            raise LessonError(cause) from None
        except RuntimeError as error:  # the kernel died, perhaps for want of memory
            raise LessonError(f"{type(error).__name__}: {error}") from None
    tables = ran.cells[-1].outputs[-1].data[TABLES_TYPE]
    ran.cells = [cell for cell in ran.cells if cell.source not in (_BEFORE, _AFTER)]
    return ran, dict(tables)
