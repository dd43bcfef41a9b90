"""The server's side of a class that arrives all at once. No browser competes for the cores."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.request import urlopen

from benchmarks._pages import memory_mb, server, wait_for_calm
from benchmarks.timing import best_seconds, report
from tools.panels import NAMES

CLASS_SIZE = 30
_IMPORTS = [sys.executable, "-c", "import numpy, pandas, scipy.signal"]


def fetch_page(address: str) -> None:
    """The page is complete only once its kernel has built the panel."""
    with urlopen(address) as page:
        if b'"model_id"' not in page.read():
            raise RuntimeError(f"{address} came without its panel.")


def main(name: str = "simulator") -> None:
    (imports_s,) = best_seconds(lambda: subprocess.run(_IMPORTS, check=True), repeats=3)
    with server(NAMES, warm=1) as (address, process), ThreadPoolExecutor(CLASS_SIZE) as pool:
        wait_for_calm(process, kernels=len(NAMES))
        idle_mb, pages = memory_mb(process), [f"{address}voila/render/{name}.ipynb"] * CLASS_SIZE
        (crowd_s,) = best_seconds(lambda: list(pool.map(fetch_page, pages)), repeats=1)
        wait_for_calm(process, kernels=len(NAMES) + CLASS_SIZE)
        each_mb = (memory_mb(process) - idle_mb) / CLASS_SIZE
    report(
        f"{CLASS_SIZE} requests at once for `{name}`, against importing NumPy, pandas and SciPy",
        crowd_s / imports_s,
        at_most=10,
        detail=f"{crowd_s:.1f} s, {imports_s:.2f} s",
    )
    report(f"Server memory for each of them, `{name}`", each_mb, at_most=50, unit="MB")
    detail = f"a warm kernel for each of {len(NAMES)} dashboards"
    report("Server memory before they come", idle_mb, at_most=700, unit="MB", detail=detail)


if __name__ == "__main__":
    main(*sys.argv[1:])
