"""The memory and time that each lesson takes, with its exercises solved."""

import threading
import time
from contextlib import suppress

import psutil
from nbclient import NotebookClient

from benchmarks.timing import report
from emglab._core.content import lessons
from emglab.course._student import student_version


def run(notebook: object) -> tuple[float, float]:
    """Return the peak memory of a lesson's kernel and its workers in MB, and the seconds taken."""
    samples, done = [0], threading.Event()

    def watch() -> None:
        while not done.wait(0.01):
            with suppress(psutil.NoSuchProcess):
                family = psutil.Process().children(recursive=True)
                samples.append(sum(each.memory_info().rss for each in family))

    start = time.perf_counter()
    threading.Thread(target=watch, daemon=True).start()
    NotebookClient(notebook).execute()
    done.set()
    return max(samples) / 1e6, time.perf_counter() - start


def main() -> None:
    cost = {lesson.stem: run(student_version(lesson, solutions=True)) for lesson in lessons()}
    largest, slowest = (max(cost, key=lambda name, i=i: cost[name][i]) for i in (0, 1))
    report(
        "Memory of the largest lesson",
        cost[largest][0],
        at_most=1000,
        unit="MB",
        detail=f"`{largest}`; the slowest, `{slowest}`, runs in {cost[slowest][1]:.0f} s",
    )


if __name__ == "__main__":
    main()
