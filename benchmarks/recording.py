"""Record 8 channels at 2 kHz from a serial line for ten minutes, in real time, in Chromium.

python -m benchmarks.recording 60   records for 60 s only
"""

import sys

import numpy as np

import emglab
from benchmarks.timing import report
from tools.board import Board
from tools.browser import Visit, chromium, serving

FS, CHANNELS = 2000, 8
# At every frame, the age of the newest sample that was on the screen until that frame.
WATCH = """([started_ms, fs]) => {
  const canvas = document.querySelector(".emg-scope canvas");
  window.lags = [];
  let shown = +canvas.dataset.drawn;
  requestAnimationFrame(function note() {
    lags.push((Date.now() - started_ms) / 1000 - shown / fs);
    setTimeout(() => (shown = +canvas.dataset.drawn));
    requestAnimationFrame(note);
  });
}"""


def main(seconds: float = 600) -> None:
    board = Board(FS, CHANNELS)
    with (
        chromium() as browser,
        serving("dashboards", "--warm", "0", "--serial", board.port) as address,
    ):
        visit = Visit(browser).open(address, "record", f"#source=serial&fs={FS}")
        visit.control("port").wait_for()
        visit.move("start")
        board.start()
        visit.page.get_by_text(f"{CHANNELS} channels at {FS} Hz").wait_for()
        visit.page.evaluate(WATCH, [1000 * board.started_at, FS])
        visit.page.wait_for_timeout(1000 * seconds)
        lags_s = np.array(visit.page.evaluate("lags"))
        visit.move("start")
        saved = emglab.read(visit.download("save")).data
        visit.close()
    board.unplug()

    count = max(saved.shape[1], round(seconds * FS))
    right = np.sum(saved.round() == board.samples(0, saved.shape[1]))
    what = f"Recording {CHANNELS} channels at {FS} Hz for {seconds:g} s"
    total = CHANNELS * count
    report(
        f"{what}: lost or wrong", total - right, at_most=0, unit="samples", detail=f"of {total:,}"
    )
    usual = "median {:.3f} s, 99.9 % under {:.3f} s".format(*np.quantile(lags_s, [0.5, 0.999]))
    late = f"{np.sum(lags_s > 0.2)} of {len(lags_s):,} frames over 0.2 s"
    report(f"{what}: longest lag", lags_s.max(), at_most=0.2, unit="s", detail=f"{usual}; {late}")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
