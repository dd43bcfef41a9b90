"""Sharing out calls among threads here, or among the workers of a Dask cluster."""

from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from emglab._core.threads import on_one_thread, usable_cores
from emglab._core.validate import check_integer
from emglab.errors import InputError

Point = dict[str, Any]
_Finished = Generator[tuple[int, Any], None, None]


def run_points(
    function: Callable[..., Any], points: list[Point], jobs: int | None, scheduler: str | None
) -> _Finished:
    """Yield the index of each point with `function(**point)`, in the order that they finish."""
    if scheduler is not None:
        return _on_cluster(function, points, scheduler)
    return _on_threads(
        function, points, check_integer("jobs", usable_cores() if jobs is None else jobs)
    )


def _call(function: Callable[..., Any], point: Point) -> Any:
    with on_one_thread():  # the other cores are busy with other points
        return function(**point)


def _on_threads(function: Callable[..., Any], points: list[Point], jobs: int) -> _Finished:
    pool = ThreadPoolExecutor(jobs)
    try:
        index_of = {pool.submit(_call, function, point): i for i, point in enumerate(points)}
        for future in as_completed(index_of):
            yield index_of[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)  # after an error or Ctrl-C, start nothing more


def _on_cluster(function: Callable[..., Any], points: list[Point], scheduler: str) -> _Finished:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "scheduler needs Dask: install emglab's `dask` extra.", "scheduler"
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {scheduler}.", "scheduler") from None
    with client:
        # If a worker stops, the scheduler gives its points to the others.
        futures = client.map(lambda point: _call(function, point), points, pure=False)
        index_of = {future.key: index for index, future in enumerate(futures)}
        for future in distributed.as_completed(futures, loop=client.loop):
            yield index_of[future.key], future.result()
