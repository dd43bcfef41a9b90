"""A recording's chained steps beside the same calls in bare SciPy, and beside NeuroKit2.

NeuroKit2 is timed if it can be imported, as from a folder on PYTHONPATH.
"""

import sys
import tracemalloc
from importlib.util import find_spec

import numpy as np
from scipy import signal

from benchmarks.timing import best_seconds, report
from emglab import Recording
from emglab._core.threads import on_one_thread

FS = 2000


def bursts(channels: int, seconds: int) -> Recording:
    noise = np.random.default_rng(0).normal(size=(channels, seconds * FS))
    return Recording(noise * np.where(np.arange(seconds * FS) // FS % 3 == 1, 20, 1), FS, unit="µV")


def chain(rec: Recording) -> Recording:
    return rec.band_pass(20, 450).notch(50).envelope()


def bare_scipy(x: np.ndarray) -> np.ndarray:
    x = signal.sosfiltfilt(signal.butter(4, (20, 450), "bandpass", fs=FS, output="sos"), x)
    x = signal.filtfilt(*signal.iirnotch(50, 12.5, FS), x)
    return signal.sosfiltfilt(signal.butter(2, 6, fs=FS, output="sos"), np.abs(x))


def main() -> None:
    rec = bursts(8, 600)

    def alone() -> None:
        with on_one_thread():
            chain(rec)

    ours_s, alone_s, scipy_s = best_seconds(lambda: chain(rec), alone, lambda: bare_scipy(rec.data))
    what = "Band-pass, notch and envelope of 10 min × 8 channels"
    detail = f"{ours_s:.2f} s against {scipy_s:.2f} s; {alone_s / scipy_s:.2f} × on one thread"
    report(f"{what}, time over bare SciPy", ours_s / scipy_s, at_most=1, detail=detail)
    tracemalloc.start()
    chain(rec)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    detail = "beyond the recording itself"
    report(
        "Its peak memory, over the samples", peak_bytes / rec.data.nbytes, at_most=4, detail=detail
    )

    if not find_spec("neurokit2"):
        print("NeuroKit2 was not timed: it is not installed.", file=sys.stderr)
        return
    import neurokit2

    one = bursts(1, 60)

    def with_activations() -> None:
        clean = one.band_pass(20, 450).notch(50)
        clean.envelope()
        clean.activations()

    ours_s, theirs_s = best_seconds(
        with_activations, lambda: neurokit2.emg_process(one.data[0], FS), repeats=3
    )
    report(
        f"The chain and activations of 1 min, speed over NeuroKit2 {neurokit2.__version__}",
        theirs_s / ours_s,
        at_least=50,
        detail=f"{ours_s * 1e3:.0f} ms against {theirs_s * 1e3:.0f} ms for `emg_process`",
    )


if __name__ == "__main__":
    main()
