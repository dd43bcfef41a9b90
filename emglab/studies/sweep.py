"""Running one function at every point of a grid, on this computer's cores or on a Dask cluster."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any

from emglab._core.workers import Point, run_points
from emglab.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["sweep"]


def sweep(
    function: Callable[..., Any],
    grid: Mapping[str, Iterable[Any]] | Sequence[Mapping[str, Any]],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> "pd.DataFrame":
    """Call `function(**point)` at each point, and gather one table in the grid's order.

    The numbers are the same however the work is shared out, as long as the function takes its
    randomness from a seed: bind one to it with `functools.partial`, or put seeds in the grid.

    Args:
        function: Returns a dict (one row) or a DataFrame (several). The point's values are put in
            front as columns.
        grid: Values by name, of which every combination is run; or a list of points.
        jobs: Threads to use here; one per core by default. NumPy and the simulator release Python's
            lock, so threads run side by side and need no start-up or copying.
        scheduler: The address of a Dask scheduler, whose workers have emglab installed.
        progress: Show a progress bar.

    Returns:
        One table, with the points' values and the function's results as columns.

    >>> sweep(lambda a, b: {"product": a * b}, {"a": [1, 2], "b": [10]})
       a   b  product
    0  1  10       10
    1  2  10       20
    """
    import pandas as pd
    from tqdm import tqdm

    points = _points(grid)
    with closing(run_points(function, points, jobs, scheduler)) as finished:
        results = dict(tqdm(finished, total=len(points), unit="point", disable=not progress))
    rows: list[Point] = []
    for index, point in enumerate(points):
        result = results[index]
        if not isinstance(result, pd.DataFrame | Mapping):
            kind = type(result).__name__
            raise InputError(f"function must return a dict or a DataFrame; got {kind}.", "function")
        own_rows = result.to_dict("records") if isinstance(result, pd.DataFrame) else [result]
        rows += [point | dict(row) for row in own_rows]
    return pd.DataFrame(rows)


def _points(grid: Mapping[str, Iterable[Any]] | Sequence[Mapping[str, Any]]) -> list[Point]:
    if isinstance(grid, Mapping):
        for name, values in grid.items():
            if isinstance(values, str) or not isinstance(values, Iterable):
                raise InputError(f"grid needs a list of values for {name}; got {values!r}.", "grid")
        grid = [dict(zip(grid, each, strict=True)) for each in itertools.product(*grid.values())]
    if not grid:
        raise InputError("grid has no points.", "grid")
    return [dict(point) for point in grid]
