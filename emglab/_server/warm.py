"""The warm process: it loads the libraries once, and each dashboard's kernel is a fork of it.

A fork is a copy that shares its parent's memory until it writes there, so it starts at once and
stays small. Every visitor inherits whatever this process holds. It therefore holds only code: it
never builds a panel, starts a thread or reads a kernel's key. `provisioner.py` is its client.
"""

import ctypes
import gc
import json
import os
import pickle
import signal
import socket
import sys
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NoReturn
from unittest.mock import patch

# What every kernel or nearly every panel imports. Rehearsals find the rest.
_COMMON = (
    *("ipykernel.kernelapp", "ipykernel.debugger", "IPython.extensions.storemagic"),
    *("IPython.core.debugger", "IPython.core.oinspect", "IPython.core.completerlib"),
    *("tornado.platform.asyncio", "anywidget", "bokeh.plotting", "numba", "scipy.signal"),
)
_LONGEST_REHEARSAL_S = 180  # ample for the first ever, which compiles the Numba functions


def main(requests_fd: int, lifeline_fd: int) -> None:
    """Answer each request with the process id of a new kernel, until the server hangs up."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # the system then clears away ended kernels
    _load(list(_COMMON), [])
    rehearsed: set[str] = set()
    with socket.socket(fileno=requests_fd) as server, server.makefile("rb") as requests:
        for line in requests:
            request = json.loads(line)
            if new := [path for path in request["notebooks"] if path not in rehearsed]:
                _load(*_rehearse(new, lifeline_fd))
                rehearsed.update(new)
            if (process_id := _fork(lifeline_fd)) == 0:
                break
            server.sendall(b"%d\n" % process_id)
        else:
            return
    _run_kernel(request["arguments"], request["folder"], request["environment"])


def _fork(lifeline_fd: int) -> int:
    if threading.active_count() > 1:  # a lock that it holds would stay locked in the copy
        print("A library has started a thread, which makes forking unsafe.", file=sys.stderr)
        os._exit(1)  # an ordinary exit would wait for that thread
    gc.freeze()  # or the copy's garbage collector would write to every page that they share
    if (process_id := os.fork()) == 0:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        threading.Thread(target=_end_with_server, args=[lifeline_fd], daemon=True).start()
    return process_id


def _end_with_server(lifeline_fd: int) -> NoReturn:
    os.read(lifeline_fd, 1)  # nothing is ever sent: this returns when the server is gone
    os._exit(1)


def _run_kernel(arguments: list[str], folder: str, environment: dict[str, str]) -> None:
    import numpy as np
    from ipykernel.kernelapp import IPKernelApp

    os.setsid()  # Jupyter signals a kernel's whole group of processes
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    np.random.seed()  # noqa: NPY002  Python and Numba reseed theirs after a fork; NumPy does not
    # Told that its parent is process 1, a kernel watches none, and so outlives the warm process.
    kernel: Any = IPKernelApp.instance(parent_handle=1)
    # A new kernel reads every loaded module for its debugger, which no visitor can use. Reading a
    # Python object writes to it, so that would copy 10 MB. It is shown an empty list instead.
    with patch("ipykernel.ipkernel.sys", SimpleNamespace(**vars(sys) | {"modules": {}})):
        kernel.initialize(arguments)
    kernel.shell.events.register("post_run_cell", _give_back_memory)
    kernel.start()


def _give_back_memory(_result: Any) -> None:
    """Return what building the page needed for a moment, which the C library would keep."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):  # only glibc has it
        trim(0)


def _rehearse(notebooks: list[str], lifeline_fd: int) -> tuple[list[str], list[Any]]:
    """Run the notebooks in a throwaway fork. Return the modules and compiled code that it used."""
    reading_fd, writing_fd = os.pipe()
    if _fork(lifeline_fd) == 0:
        try:
            signal.alarm(_LONGEST_REHEARSAL_S)
            os.environ["EMGLAB_OFFLINE"] = "1"  # every page would wait for a download here
            for path in notebooks:
                with suppress(Exception):  # the page itself will show what went wrong
                    _run_notebook(Path(path))
            with os.fdopen(writing_fd, "wb") as pipe:
                pickle.dump((list(sys.modules), _compiled_functions()), pipe)
        finally:
            os._exit(0)
    os.close(writing_fd)
    with os.fdopen(reading_fd, "rb") as pipe, suppress(EOFError, pickle.UnpicklingError):
        return pickle.load(pipe)
    return [], []


def _run_notebook(path: Path) -> None:
    namespace: dict[str, Any] = {}
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), namespace)


def _compiled_functions() -> list[Any]:
    """List our Numba functions, each with the types of argument that it has been called with."""
    from numba.extending import is_jitted

    return [
        (module_name, name, signature)
        for module_name, module in list(sys.modules.items())
        if module_name.startswith("emglab.")
        for name, function in vars(module).items()
        if is_jitted(function)
        for signature in function.signatures
    ]


def _load(modules: list[str], functions: list[Any]) -> None:
    # Some modules cannot be imported by name. A kernel loads for itself whatever fails here.
    for name in modules:
        with suppress(Exception):
            import_module(name)
    for module_name, name, signature in functions:
        with suppress(Exception):
            getattr(sys.modules[module_name], name).compile(signature)
    gc.collect()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
