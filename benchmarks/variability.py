"""The cost of the sensitivity grid and of the dashboard: python -m benchmarks.variability"""

import itertools
import time
from collections.abc import Callable

from benchmarks.timing import best_seconds, report
from emglab._core.threads import on_one_thread
from emglab.signal.features import extract_features
from emglab.simulation import simulate
from emglab.studies._response import Response
from emglab.studies.sensitivity import depth_velocity_grid
from emglab.ui.variability import VariabilityPanel


def one_simulation() -> None:
    with on_one_thread():
        rec = simulate("shi", seconds=100)
        extract_features(rec.segments(), rec.fs, ["mav", "mf"])


def cpu_seconds(call: Callable[[], object]) -> float:
    start = time.process_time()
    call()
    return time.process_time() - start


def main() -> None:
    (one_s,) = best_seconds(one_simulation, repeats=15)
    grid_s, fits_s = best_seconds(depth_velocity_grid, Response, repeats=3)
    what = "The 7 × 7 grid at 100 s a point over one single-threaded point"
    report(what, grid_s / one_s, at_most=40, detail=f"{grid_s:.2f} s and {one_s * 1e3:.0f} ms")
    work = cpu_seconds(depth_velocity_grid) / min(cpu_seconds(one_simulation) for _ in range(5))
    report("The same in CPU time, summed over the threads", work)
    report("The variability dashboard's simulations, once per kernel", fits_s, unit="s")

    panel, depths_mm = VariabilityPanel(), itertools.cycle([20, 25])
    (move_s,) = best_seconds(lambda: panel.set(depth_mm=next(depths_mm)), repeats=50)
    report("A move of its depth slider, in Python", move_s * 1e3, unit="ms")


if __name__ == "__main__":
    main()
