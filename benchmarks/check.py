"""`emglab.check` against one FFT pass over the same segments, and its growth with length."""

import tracemalloc

import numpy as np

import emglab
from benchmarks.timing import best_seconds, report
from emglab._core.threads import on_one_thread
from emglab.quality.stream import Stream
from emglab.signal.contaminants import contaminate
from emglab.simulation import preset

FS, CHANNELS = 2000, 8


def recording(seconds: int) -> emglab.Recording:
    """Repeat a simulated minute in which every other channel has a fault."""
    minute = emglab.simulate(preset("shi", fs=FS), seconds=60, seed=0).data[0]
    faults = [("pl", 5), ("ma", 5), ("sat", 1), ("pl+ma", 3)]
    spoilt = [contaminate(minute, FS, name, level, seed=0) for name, level in faults]
    return emglab.Recording(np.tile([*spoilt, *[minute] * 4], seconds // 60), FS)


def peak_bytes(rec: emglab.Recording) -> int:
    tracemalloc.start()
    emglab.check(rec)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    hour, tenth = recording(3600), recording(360)
    emglab.check(tenth)  # compile

    def alone() -> None:
        with on_one_thread():
            emglab.check(hour)

    # The FFT writes into memory that it already has, as check's small blocks do.
    segments = hour.data.reshape(-1, FS)
    spectra = np.fft.rfft(segments)
    fft_s, hour_s, alone_s, tenth_s = best_seconds(
        lambda: np.fft.rfft(segments, out=spectra),
        lambda: emglab.check(hour),
        alone,
        lambda: emglab.check(tenth),
        repeats=3,
    )
    what = f"check, an hour of {CHANNELS} channels at 2 kHz"
    detail = f"{hour_s:.2f} s against {fft_s:.2f} s"
    report(f"{what}, over one FFT pass", hour_s / fft_s, at_most=8, detail=detail)
    report(f"{what}, on one thread", alone_s / fft_s, detail=f"{alone_s:.2f} s")
    report("check, two threads' speed over one's", alone_s / hour_s, at_least=1.5)
    report("check, time for ten times the length", hour_s / tenth_s, at_most=12)
    most, less = peak_bytes(hour), peak_bytes(tenth)
    detail = f"{most / 1e6:.0f} MB beside {hour.data.nbytes / 1e6:.0f} MB of samples"
    report("check, memory for ten times the length", most / less, at_most=12, detail=detail)

    stream, second = Stream(FS, CHANNELS), hour.data[:, :FS]
    stream.feed(hour.data[:, : 120 * FS])  # as much of the past as a live verdict looks at
    (feed_s,) = best_seconds(lambda: stream.feed(second), repeats=20)
    report(f"check while recording, one second of {CHANNELS} channels", 1e3 * feed_s, unit="ms")


if __name__ == "__main__":
    main()
