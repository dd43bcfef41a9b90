"""The shape of each second's waveform: what PANDA sees of it, and its jolts and spikes."""

import numba
import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft

from emglab._core.validate import FloatArray
from emglab.quality._seconds.hum import Spectra

#: What PANDA sees. They describe the band from 20 to 500 Hz once any clear hum is out.
SHAPE_FEATURES = ("centre", "spread", "tones", "spikiness", "click")
POINTS, FRAMES = 1024, 16  # a second is redrawn with so many points, and cut into so many frames
TRACE_POINTS = 200  # a second of the trace in which heartbeats are sought
_NEAR_POINTS = 30  # 30 ms
_TINY = 1e-12

# Tissue and leads ring at 10 to 30 Hz after an impact. EMG seldom has more power there than above.
_RINGING_HZ, _RINGING_OVER_EMG = 30, 2.0
# A stimulus is over within 1.5 ms each side of its steepest point. Most MUAPs take longer.
_SPIKE_S, _AROUND_SPIKE_S, _JUMP_S = 0.0015, 0.008, 0.0005
_SPIKE_BREVITY = 0.85  # of the steepness around a spike is its own
_SPIKE_JUMP_SD, _SPIKE_JUMPS = 4.0, 12  # its jump, in SDs and in the second's mean jumps


def waveform(spectra: Spectra, from_hz: int) -> FloatArray:
    """Redraw the band above `from_hz` at one rate, so that shapes compare between devices."""
    padded = np.zeros((len(spectra), POINTS // 2 + 1), np.complex64)
    np.multiply(spectra, _rising(spectra.shape[1], from_hz), out=padded[:, : spectra.shape[1]])
    return irfft(padded, POINTS, norm="forward")


def near(values: FloatArray, at: NDArray) -> FloatArray:
    """Return each row's values within 30 ms of its point `at`."""
    points = (at[:, None] + np.arange(-_NEAR_POINTS, _NEAR_POINTS + 1)) % POINTS
    return np.take_along_axis(values, points, axis=1)


def waveform_shape(spectra: Spectra) -> tuple[dict[str, FloatArray], FloatArray]:
    """Return `spikiness`, `click`, `ringing` and `swing_db`, and each frame's power above 20 Hz."""
    wave = waveform(spectra, from_hz=20)
    energy, level, peaks, at = _frames(wave)
    soft, loud = np.sort(level + _TINY)[:, [FRAMES // 4 - 1, -FRAMES // 4]].T
    # Dividing by the local level makes a burst look like a steady contraction.
    level = level[:, [1, *range(FRAMES), -2]]
    local = (level[:, :-2] + level[:, 1:-1] + level[:, 2:]) / 3 + _TINY
    spikiness = (energy**1.5 / local).sum(axis=1) / energy.sum(axis=1)
    # A click towers over the other frames' peaks, as a twitch does, but lasts only one sample.
    ranked = np.sort(peaks + _TINY)
    brevity = ranked[:, -1] ** 2 / ((near(wave, at) ** 2).sum(axis=1) + _TINY**2)
    click = np.log(ranked[:, -1] / ranked[:, -6]).clip(max=1.5) * np.minimum(brevity, 1) ** 3
    power = energy / 2  # `waveform` has twice the power of the second
    found = {"spikiness": np.log(spikiness), "click": click, "ringing": _ringing(spectra, power)}
    return found | {"swing_db": 20 * np.log10(loud / soft)}, power


def frame_power(spectra: Spectra) -> FloatArray:
    """Return the power in each frame of a band that ends below 48 Hz."""
    wave = irfft(spectra, 8 * FRAMES, norm="forward").reshape(len(spectra), FRAMES, 8)
    return np.einsum("ijk,ijk->ij", wave, wave) / 16


def smoothed(frames: FloatArray) -> FloatArray:
    """Average each frame with half of each neighbour, which is about an eighth of a second."""
    around = frames[:, [-1, *range(FRAMES), 0]]
    return (around[:, :-2] + 2 * frames + around[:, 2:]) / 4


def _rising(bins: int, hz: float) -> NDArray[np.float32]:
    """Return a gain for each bin that rises from 0 at half of `hz` to 1 at `hz`."""
    return np.clip(np.arange(bins, dtype=np.float32) / hz * 2 - 1, 0, 1)


def _ringing(spectra: Spectra, power: FloatArray) -> FloatArray:
    """Return the share of the power that is ringing: at 10 to 30 Hz, and dwarfing the EMG."""
    bins = _RINGING_HZ + 5
    low = spectra[:, :bins] * np.clip((bins - np.arange(bins, dtype=np.float32)) / 10, 0, 1)
    ringing = smoothed(frame_power(low * _rising(bins, 12)))
    emg = np.maximum(smoothed(power - frame_power(low * _rising(bins, 20))), 0)
    return ((ringing - emg) * (ringing > _RINGING_OVER_EMG * emg)).mean(axis=1)


@numba.njit(cache=True, nogil=True, fastmath=True)
def _frames(wave: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray, NDArray]:
    """Return each frame's mean square, mean size and peak, and where each row's peak is."""
    length = POINTS // FRAMES
    found, at = np.empty((3, len(wave), FRAMES)), np.zeros(len(wave), np.intp)
    for row in range(len(wave)):
        for frame in range(FRAMES):
            x = wave[row, frame * length : (frame + 1) * length]
            squares = sizes = peak = np.float32(0)
            for i in range(length):
                squares += x[i] * x[i]
                sizes += abs(x[i])
                peak = max(peak, abs(x[i]))
            found[0, row, frame] = squares / length + _TINY**2
            found[1, row, frame], found[2, row, frame] = sizes / length, peak
        first = found[2, row].argmax() * length
        at[row] = first + np.abs(wave[row, first : first + length]).argmax()
    return found[0], found[1], found[2], at


def spikes(standard: NDArray[np.float32], fs: float) -> FloatArray:
    """Return the share of each row's power in very brief spikes, and the largest's steepness."""
    found = np.zeros((2, len(standard)))
    lag, brief = max(1, round(_JUMP_S * fs)), max(1, int(_SPIKE_S * fs))
    _add_spikes(standard, lag, brief, round(_AROUND_SPIKE_S * fs), found)
    return found


@numba.njit(cache=True, nogil=True, fastmath=True)
def _add_spikes(rows: FloatArray, lag: int, brief: int, around: int, found: FloatArray) -> None:
    n = rows.shape[1] - lag
    for row in range(len(rows)):
        x, later, steep, travel, done = rows[row], rows[row, lag:], 0, np.float32(0), 0
        for i in range(n):
            steep += abs(later[i] - x[i]) > np.float32(_SPIKE_JUMP_SD)
            travel += abs(later[i] - x[i])
        least = max(_SPIKE_JUMP_SD, _SPIKE_JUMPS * travel / n)
        for at in range(n if steep else 0):
            if at < done or abs(later[at] - x[at]) <= least:
                continue
            own = nearby = energy = 0.0
            for i in range(max(at - around, 0), min(at + around + 1, n)):
                nearby += (later[i] - x[i]) ** 2
                if abs(i - at) <= brief:
                    own, energy = own + (later[i] - x[i]) ** 2, energy + x[i] ** 2
            if own > _SPIKE_BREVITY * nearby:
                found[0, row] += energy / n
                found[1, row] = max(found[1, row], np.sqrt(own))
                done = at + 2 * brief + 1


@numba.njit(cache=True, nogil=True, fastmath=True)
def thinned(standard: NDArray[np.float32]) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return each row's means over 5 ms, and the power within every 25 ms that those leave out."""
    n = standard.shape[1]
    trace = np.zeros((len(standard), TRACE_POINTS), np.float32)
    fast = np.zeros((len(standard), TRACE_POINTS // 5), np.float32)
    edges = np.arange(TRACE_POINTS + 1) * n // TRACE_POINTS
    for row in range(len(standard)):
        x = standard[row]
        for point in range(TRACE_POINTS):
            first = np.uint64(edges[point])
            count = np.uint64(max(edges[point + 1] - edges[point], 1))
            total = squares = np.float32(0)
            for i in range(first, first + count):
                total += x[i]
                squares += x[i] * x[i]
            each = np.float32(1) / np.float32(count)
            trace[row, point] = total * each
            fast[row, point // 5] += (squares - total * total * each) * each * np.float32(0.2)
    return trace, fast
