"""From MUAPs and firing times to the EMG."""

from __future__ import annotations

import math

import numba
import numpy as np

from emglab._core.threads import run_in_slices
from emglab._core.validate import FloatArray
from emglab.simulation._firing import Trains
from emglab.simulation._muaps import convolve
from emglab.simulation._settings import Settings

# The signal is filled a block at a time, which stays in the processor's cache.
_BLOCK = 4096
# The anti-alias filter is flat to 0.8 of the new Nyquist frequency and 75 dB down from it on.
_FILTER_HALF_SAMPLES = 24
_KAISER_BETA = 7.5
_CUTOFF_OF_NYQUIST = 0.9


def add_trains(
    emg: FloatArray,
    muaps: FloatArray,
    trains: Trains,
    settings: Settings,
    heights: Trains | None = None,
) -> None:
    """Add each unit's MUAP to `emg`, which is (channels, samples), at each of its firing times.

    `heights` has a factor on the MUAP for each firing.
    """
    factor = round(settings.muap_fs / settings.fs)
    phases, delay = _decimated(muaps, factor)
    first_firing = np.cumsum([0, *map(len, trains)])
    starts = np.concatenate(trains)
    starts *= settings.muap_fs
    starts = np.rint(starts, out=starts).astype(np.int64)
    starts -= delay
    factors = np.empty(0) if heights is None else np.concatenate(heights)

    def work(first_block: int, stop_block: int) -> None:
        _add_blocks(emg, phases, starts, factors, first_firing, first_block, stop_block)

    run_in_slices(work, math.ceil(emg.shape[1] / _BLOCK))


def _decimated(muaps: FloatArray, factor: int) -> tuple[FloatArray, int]:
    """Return (units, channels, factor, samples) at the output rate, and the filter's delay.

    Filtering the short MUAPs gives the same signal as filtering their long sum. A firing can
    fall at `factor` places between two output samples, so each MUAP is kept in that many phases.
    """
    if factor == 1:
        return muaps[:, :, None, :].copy(), 0
    delay = _FILTER_HALF_SAMPLES * factor
    taps = np.sinc(np.arange(-delay, delay + 1) * _CUTOFF_OF_NYQUIST / factor)
    taps *= np.kaiser(len(taps), _KAISER_BETA)
    smooth = convolve(muaps, taps / taps.sum())
    smooth = np.pad(smooth, ((0, 0), (0, 0), (0, -smooth.shape[-1] % factor)))
    return smooth.reshape(*smooth.shape[:2], -1, factor).swapaxes(2, 3).copy(), delay


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _add_blocks(
    emg: np.ndarray,
    phases: np.ndarray,
    starts: np.ndarray,
    heights: np.ndarray,
    first_firing: np.ndarray,
    first_block: int,
    stop_block: int,
) -> None:
    """Fill some blocks. Each sample gets its MUAPs in the same order, whichever thread does it."""
    units, channels, factor, length = phases.shape
    next_firing = first_firing[:-1].copy()
    for block in range(first_block, stop_block):
        low, high = block * _BLOCK, min((block + 1) * _BLOCK, emg.shape[1])
        for channel in range(channels):
            for unit in range(units):
                for firing in range(next_firing[unit], first_firing[unit + 1]):
                    at = -(-starts[firing] // factor)  # the first output sample that it reaches
                    if at >= high:
                        break
                    if at + length <= low:
                        next_firing[unit] = firing + 1
                        continue
                    begin, end = max(at, low), min(at + length, high)
                    target = emg[channel, begin:end]
                    muap = phases[unit, channel, at * factor - starts[firing], begin - at :]
                    height = heights[firing] if len(heights) else 1.0
                    for sample in range(end - begin):
                        target[sample] += height * muap[sample]
