"""Running compiled loops on several cores.

Kernels are compiled with `nogil=True` and shared out among plain threads. Numba's own `prange`
is avoided: its fall-back thread pool aborts the process when two threads call it at once, and
JupyterLab runs widget callbacks on a thread of their own.
"""

import functools
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar

from emglab._core.validate import check_integer

_alone = ContextVar("alone", default=False)


def usable_cores() -> int:
    """Return `EMGLAB_THREADS` if it is set, else the cores that this process may use."""
    if wanted := os.environ.get("EMGLAB_THREADS"):
        return check_integer("EMGLAB_THREADS", int(wanted) if wanted.isdecimal() else wanted)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


def thread_count() -> int:
    """Return how many threads one loop may use. The loops are too short to gain from over eight."""
    return 1 if _alone.get() else min(usable_cores(), 8)


@contextmanager
def on_one_thread() -> Iterator[None]:
    """Keep the loops in this block on the calling thread."""
    token = _alone.set(True)
    try:
        yield
    finally:
        _alone.reset(token)


def run_in_slices(work: Callable[[int, int], object], items: int, most_threads: int = 8) -> None:
    """Call `work(start, stop)` on one slice of `range(items)` per thread.

    Each item must be worked out on its own, so that the result does not depend on the number
    of threads. `work` must not call this function again.
    """
    slices = max(1, min(thread_count(), items, most_threads))
    edges = [items * i // slices for i in range(slices + 1)]
    others = [_pool(os.getpid()).submit(work, *edges[i : i + 2]) for i in range(1, slices)]
    try:
        work(edges[0], edges[1])
    finally:
        for other in others:
            other.result()


@functools.cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    # One pool per process: a forked child inherits the object but not its threads.
    return ThreadPoolExecutor(thread_name_prefix="emglab")
