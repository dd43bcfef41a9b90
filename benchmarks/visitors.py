"""What visitors meet, in Chromium on loopback: the wait for the first plot, and a full class."""

import sys
import time
from statistics import median

from playwright.sync_api import Browser

from benchmarks._pages import memory_mb, server, wait_for_calm
from benchmarks.timing import report
from tools.browser import Visit, chromium
from tools.panels import NAMES

CLASS_SIZE = 20
_DRAWN = ".emg-stage[data-painted], .empty"
_STOPWATCH = f"""new MutationObserver(() => {{
  if (document.querySelector("{_DRAWN}")) window.took ??= performance.now();
}}).observe(document, {{subtree: true, childList: true, attributeFilter: ["data-painted"]}})"""


def new_visitor(browser: Browser) -> Visit:
    visit = Visit(browser)
    visit.page.unroute_all()  # watching every request would slow the page
    return visit


def first_plot_s(browser: Browser, address: str, name: str) -> float:
    visit = new_visitor(browser)
    visit.page.add_init_script(_STOPWATCH)
    visit.page.goto(f"{address}voila/render/{name}.ipynb")
    seconds = visit.page.wait_for_function("window.took").json_value() / 1000
    visit.close()
    return seconds


def first_plots(browser: Browser, names: list[str]) -> None:
    pages = ["empty", *names]
    times: dict[str, list[float]] = {name: [] for name in pages}
    with server(pages, warm=1) as (address, process):
        for name in pages * 3:
            wait_for_calm(process, kernels=len(pages))
            times[name].append(first_plot_s(browser, address, name))
    empty_s = median(times["empty"])
    for name in names:
        report(
            f"First plot: `{name}`, against an empty Voila page, both on warm kernels",
            median(times[name]) / empty_s,
            at_most=2,
            detail=f"{median(times[name]):.2f} s, {empty_s:.2f} s",
        )


def whole_class(browser: Browser) -> None:
    with server(NAMES, warm=1) as (address, process):
        wait_for_calm(process, kernels=len(NAMES))
        before_mb, visits = memory_mb(process), [new_visitor(browser) for _ in range(CLASS_SIZE)]
        start = time.perf_counter()
        for number, visit in enumerate(visits):
            page = f"{address}voila/render/{NAMES[number % len(NAMES)]}.ipynb"
            visit.page.evaluate("(page) => void setTimeout(() => (location.href = page))", page)
        for visit in visits:
            visit.page.wait_for_selector(_DRAWN)
        detail = f"the last after {time.perf_counter() - start:.0f} s, browsers on the same cores"
        drawn = sum(min(visit.coloured_pixels()) > 20 for visit in visits)
        report(
            f"{CLASS_SIZE} visitors at once, over all dashboards: pages drawn",
            drawn,
            at_least=CLASS_SIZE,
            unit="pages",
            detail=detail,
        )
        wait_for_calm(process, kernels=len(NAMES) + CLASS_SIZE)
        each_mb = (memory_mb(process) - before_mb) / CLASS_SIZE
        report("Server memory per visitor", each_mb, unit="MB")
        for visit in visits:
            visit.close()
        wait_for_calm(process, kernels=len(NAMES))
        report(
            "Server memory after they leave, against before",
            memory_mb(process) / before_mb,
            detail=f"{before_mb:,.0f} MB before, with a warm kernel for each dashboard",
        )


def main(*names: str) -> None:
    with chromium() as browser:
        first_plots(browser, [*names] or NAMES)
        if not names:
            whole_class(browser)


if __name__ == "__main__":
    main(*sys.argv[1:])
