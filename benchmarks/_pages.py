"""A dashboard server that also offers the pages to compare with."""

import json
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from emglab._core.content import DASHBOARDS
from tools.browser import kernels_of, serving_folder

# One word in a widget, which shows when Voila has loaded and reached its kernel.
_EMPTY = "import ipywidgets\nipywidgets.Label('Empty', _dom_classes=['empty'])"
_NO_CALLBACK = "\npanel._adjust = panel._draw = lambda values, changed: None\npanel"


@contextmanager
def server(names: list[str], *, warm: int) -> Iterator[tuple[str, psutil.Process]]:
    """Serve the named pages, and yield the address and the process.

    Besides the dashboards there is `empty`, and `idle_NAME`, a dashboard with an empty callback.
    """
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            _write_page(name, Path(folder, f"{name}.ipynb"))
        with serving_folder(Path(folder), warm=warm) as started:
            yield started


def wait_for_calm(process: psutil.Process, kernels: int) -> None:
    """Wait until the server has this many kernels, and they have stopped computing."""

    def cpu_s() -> float:
        family = (process, *process.children(recursive=True))
        return sum(sum(each.cpu_times()[:2]) for each in family)

    time.sleep(1)  # a kernel that was just left may not have ended yet
    for _ in range(300):
        try:
            before = cpu_s()
            time.sleep(0.7)
            if len(kernels_of(process)) == kernels and cpu_s() - before < 0.05:
                return
        except psutil.NoSuchProcess:
            pass
    raise RuntimeError(f"The server never came to rest with {kernels} kernels.")


def memory_mb(process: psutil.Process) -> float:
    """The server and its kernels, counting pages that they share once where the system can."""
    usage = [each.memory_full_info() for each in (process, *process.children(recursive=True))]
    return sum(getattr(each, "pss", each.uss) for each in usage) / 1e6


def _write_page(name: str, path: Path) -> None:
    dashboard = "simulator" if name == "empty" else name.removeprefix("idle_")
    shutil.copy(DASHBOARDS / f"{dashboard}.ipynb", path)
    if name != dashboard:
        notebook = json.loads(path.read_text("utf-8"))
        *start, panel = notebook["cells"][0]["source"]
        idle = "".join([*start, "panel = ", panel, _NO_CALLBACK])
        notebook["cells"][0]["source"] = _EMPTY if name == "empty" else idle
        path.write_text(json.dumps(notebook), "utf-8")
