"""From a key press on a slider to the repainted figures, in Chromium.

The yardstick is the same page with an empty callback: the move goes to the kernel, an empty answer
comes back, and the figures that ours changed are painted again.
"""

import sys
from statistics import median
from typing import Any

from benchmarks._pages import server
from benchmarks.timing import report
from tools.browser import Visit, chromium

SLIDERS = {
    "simulator": ["depth_mm", "fat_mm", "units"],
    "panda": ["bins", "snr_db"],
    "instrumentation": ["noise_uv"],
    "check": ["second"],
    "variability": ["depth_mm"],
    "electrode_site": ["position_mm"],
}
_STARTS_AT_ITS_END = ("snr_db",)
_STOPWATCH = """() => {
  const stage = document.querySelector(".emg-stage");
  const views = [...stage.emglab.views].filter((view) => view.repainted);
  const begin = (event) => (window.move = {start: event.timeStamp, painted: []});
  addEventListener("keydown", begin, true);
  stage.addEventListener("emglab-patched", () => {
    move.answered = performance.now() - move.start;
    for (const index of window.toRepaint ?? []) views[index].request_repaint();
  });
  views.forEach((view, index) => view.repainted.connect(() => {
    if (!window.move?.answered) return;
    move.took = performance.now() - move.start;
    move.painted.push(index);
  }));
}"""


def step(visit: Visit, slider: str) -> dict[str, Any]:
    """Return the ms until the answer and until the last repaint, and the figures painted."""
    visit.move(slider, "ArrowRight")
    visit.page.wait_for_timeout(300)
    return visit.page.evaluate("move")


def compare(real: Visit, idle: Visit, slider: str) -> tuple[float, ...]:
    """Return the medians of our repaint, the empty callback's, and its answer alone, in ms."""
    times = []
    for visit in (real, idle):
        visit.control(slider)
        if slider in _STARTS_AT_ITS_END:
            visit.move(slider, "Home")
    # Always onwards, so that no position is met twice and comes from a cache.
    for _ in range(8):
        ours = step(real, slider)
        idle.page.evaluate("(figures) => (window.toRepaint = figures)", ours["painted"])
        empty = step(idle, slider)
        times.append((ours["took"], empty["took"], empty["answered"]))
    return tuple(map(median, zip(*times[1:], strict=True)))


def main(*names: str) -> None:
    names = names or tuple(SLIDERS)
    pages = [*names, *(f"idle_{name}" for name in names)]
    with server(pages, warm=0) as (address, _), chromium() as browser:
        for name in names:
            real, idle = (Visit(browser).open(address, page) for page in (name, f"idle_{name}"))
            for visit in (real, idle):
                visit.show_all().page.evaluate(_STOPWATCH)
            took_ms = {}
            for slider in SLIDERS[name]:
                ours_ms, empty_ms, answer_ms = compare(real, idle, slider)
                took_ms[slider] = ours_ms
                report(
                    f"Slider to repaint: `{name}`, {slider}, against an empty callback",
                    ours_ms / empty_ms,
                    at_most=2.5,
                    detail=f"{ours_ms:.0f} ms, {empty_ms:.0f} ms ({answer_ms:.0f} unpainted)",
                )
            if name == "simulator":
                ratio = took_ms["fat_mm"] / took_ms["depth_mm"]
                report("The simulator's fat slider over its depth slider", ratio, at_most=1.5)
            real.close()
            idle.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
