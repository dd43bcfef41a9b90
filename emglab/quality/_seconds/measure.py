"""Measure each second on its own. Every measure but `sd` is free of gain, unit and offset."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, rfft

from emglab._core.threads import run_in_slices
from emglab._core.validate import FloatArray
from emglab.quality._seconds.heart import beat_measures, may_hold_beat
from emglab.quality._seconds.hum import Spectra, take_out_hum
from emglab.quality._seconds.samples import scan

#: One array for each measure, with a value for each second.
Measures = dict[str, FloatArray]

MAINS_HZ = (50, 60)
#: What PANDA sees. They describe the band from 20 to 500 Hz once any clear hum is out.
SHAPE_FEATURES = ("centre", "spread", "tones", "spikiness", "click")
# 500 Hz, less what a rate worked out from time stamps may lack.
LOWEST_FS = 495.0

_TOP_BIN = 500
_POINTS, _FRAMES, _NEAR_POINTS = 1024, 16, 30
_BLOCK_SAMPLES = 1 << 19
_TINY = 1e-12
# EMG has next to nothing below 10 Hz. Drift in the first bins is common and does less harm.
_SLOW_WEIGHTS = np.array([0, 0.5, 0.5, 0.75, 1, 1, 1, 1, 0.75, 0.5])
# The spectrum of a straight slope through the second, in those bins.
_SLOPE = 1j * np.array([0, *1 / np.arange(1, len(_SLOW_WEIGHTS))])
_SLOPE /= np.linalg.norm(_SLOPE)


def second_starts(samples: int, fs: float) -> NDArray[np.intp]:
    """Return the first sample of each whole second. They keep time at any rate."""
    starts = np.rint(np.arange(int(samples / fs) + 1) * fs).astype(np.intp)
    return starts[starts + round(fs) <= samples]


def measure_channels(data: FloatArray, fs: float) -> Measures:
    """Return each measure as (channels, whole seconds)."""
    return measure_seconds(data, fs, second_starts(data.shape[1], fs))


def measure_seconds(data: FloatArray, fs: float, starts: NDArray[np.intp]) -> Measures:
    """Measure the seconds that begin at `starts`, in blocks that fit the processor's cache."""
    seconds = np.lib.stride_tricks.sliding_window_view(data, round(fs), axis=1)
    channel, second = np.divmod(np.arange(len(data) * len(starts)), len(starts))
    size = max(1, _BLOCK_SAMPLES // max(round(fs), 2 * _POINTS))
    parts: list[Measures] = [{}] * -(-len(channel) // size)

    def work(first: int, last: int) -> None:
        for block in range(first, last):
            rows = slice(block * size, (block + 1) * size)
            parts[block] = measure(seconds[channel[rows], starts[second[rows]]], fs)

    run_in_slices(work, len(parts))
    return {name: v.astype(float).reshape(len(data), -1) for name, v in join(parts).items()}


def join(parts: Iterable[Measures]) -> Measures:
    """Put measures end to end in time."""
    parts = list(parts)
    return {name: np.concatenate([part[name] for part in parts], axis=-1) for name in parts[0]}


def measure(seconds: FloatArray, fs: float) -> Measures:
    """Measure each row of `seconds`. A share is a fraction of that second's whole power."""
    samples = seconds.shape[1]
    standard, found = scan(seconds, fs)
    whole = rfft(standard.astype(np.float32))
    # At this scale the squared magnitudes are shares, and a bin is 1 Hz wide to within 0.1 %.
    spectra = whole[:, : _TOP_BIN + 1] * (2**0.5 / samples)
    found["hiss"] = _share_far_above_emg(whole, samples)
    for mains in MAINS_HZ:
        hum = take_out_hum(spectra, samples, fs / samples, mains)
        found[f"hum_{mains}"], found[f"line_{mains}"] = hum
    power = np.abs(spectra) ** 2
    found |= _bands(spectra, power)
    found |= _spectral_shape(power) | _waveform_shape(_waveform(spectra, from_hz=20))
    return found | _heart(spectra, found["slow"])


def _share_far_above_emg(whole: Spectra, samples: int) -> FloatArray:
    """Return the share that white noise as dense as the spectrum above 600 Hz would have."""
    top = whole[:, 600:]
    if top.shape[1] < 150:
        return np.zeros(len(whole))
    # The median ignores tones, and the tail of EMG that is sampled fast.
    some = top[:, :: top.shape[1] // 150]
    return _typical(np.abs(some) ** 2) / samples


def _bands(spectra: Spectra, power: FloatArray) -> Measures:
    """Compare the mean power per bin of some wide bands."""

    def density(low_hz: int, high_hz: int, of: FloatArray = power) -> FloatArray:
        return of[:, low_hz:high_hz].mean(axis=1) + _TINY

    top = density(power.shape[1] - 100, power.shape[1] - 10)
    # Neither the skirt of a deep or tired muscle's spectrum, nor white noise, is motion.
    shows_floor = power.shape[1] >= 450  # at lower rates the EMG fills the whole band
    white = np.minimum(top, density(10, 20)) * (1 if shows_floor else 0.3)
    expected = 0.5 * density(15, 35) + _SLOW_WEIGHTS.sum() * white
    # A Hann window, applied to the spectrum, keeps a steep drift from leaking over all of it.
    hann = np.abs(2 * spectra[:, 1:-1] - spectra[:, :-2] - spectra[:, 2:]) ** 2
    # An amplifier with a weak high-pass lets the baseline wander, so a slope counts for less.
    slow = spectra[:, : len(_SLOW_WEIGHTS)]
    levelled = slow - 0.4 * (slow @ _SLOPE.conj()).real[:, None] * _SLOPE
    found = {
        "slow": np.maximum(np.abs(slow) ** 2 @ _SLOW_WEIGHTS - expected, 0),
        "movement": np.maximum(np.abs(levelled) ** 2 @ _SLOW_WEIGHTS - expected, 0),
        "below_20": power[:, :20].sum(axis=1),
        "above_20": power[:, 20:].sum(axis=1),
        "fall_to_100": density(20, 40, hann) / density(70, 140, hann),
        "fall_to_200": density(70, 140, hann) / density(170, 240, hann),
    }
    if not shows_floor:
        unknown = np.full(len(power), np.inf)
        return found | {"floor": np.zeros(len(power)), "relief": unknown, "hump": unknown}
    found["hump"] = density(40, 160, hann) / density(-90, -10, hann)
    bands = np.array([density(30, 130), density(130, 250), density(250, 350), top])
    # The spectrum of EMG keeps falling and its top is spiky, so only a level and steady stretch
    # is a floor of noise. Its median is used, which a tone cannot raise.
    level = (bands[2] < 1.35 * top) & (bands[0] > 0.7 * top)
    hiss = _waveform(spectra[level], from_hz=400) ** 2
    level[level] = (hiss**2).mean(axis=1) < 3.9 * hiss.mean(axis=1) ** 2
    floor = _typical(power[:, -100:-10]) * power.shape[1]
    return found | {"floor": floor * level, "relief": bands.max(axis=0) / bands.min(axis=0)}


def _typical(power: FloatArray) -> FloatArray:
    """Return the mean power of noise from its median, which is ln 2 times as much."""
    return np.sort(power)[:, power.shape[1] // 2] / np.log(2)


def _waveform(spectra: Spectra, from_hz: int) -> FloatArray:
    """Redraw the band above `from_hz` at one rate, so that shapes compare between devices."""
    taper = np.clip(np.arange(spectra.shape[1], dtype=np.float32) / from_hz * 2 - 1, 0, 1)
    return irfft(spectra * taper, _POINTS, norm="forward")


def _spectral_shape(power: FloatArray) -> Measures:
    band, hz = power[:, 20:] + _TINY, np.arange(20, power.shape[1], dtype=np.float32)
    total = band.sum(axis=1)
    centre = band @ hz / total
    spread = np.sqrt(np.maximum(band @ hz**2 / total - centre**2, 1)) / centre
    # A random spectrum seldom rises to ten times its level on both sides. A tone does.
    running = power.cumsum(axis=1)
    means = (running[:, 12:] - running[:, :-12]) / 12  # of the 12 bins after each
    sides = np.maximum(means[:, 5:-17], means[:, 22:])  # from 3 to 14 bins away
    tones = np.maximum(power[:, 20:-14] - 10 * sides, 0).sum(axis=1) / total
    return {"centre": np.log(centre), "spread": np.log(spread), "tones": tones}


def _waveform_shape(waveform: FloatArray) -> Measures:
    size = np.abs(waveform)
    frames = size.reshape(len(waveform), _FRAMES, -1)
    energy = np.einsum("ijk,ijk->ij", frames, frames) + _TINY**2
    # Dividing by the local level makes a burst look like a steady contraction.
    level = np.einsum("ijk->ij", frames)[:, [1, *range(_FRAMES), -2]] / frames.shape[2]
    local = (level[:, :-2] + level[:, 1:-1] + level[:, 2:]) / 3 + _TINY
    spikiness = np.average(np.sqrt(energy / frames.shape[2]) / local, axis=1, weights=energy)
    # A click towers over the other frames' peaks, as a twitch does, but lasts only one sample.
    peaks = frames.max(axis=2) + _TINY
    ranked = np.sort(peaks)
    brevity = ranked[:, -1] ** 2 / _near(waveform**2, size.argmax(axis=1), _TINY**2)
    click = np.log(ranked[:, -1] / ranked[:, -6]).clip(max=1.5) * np.minimum(brevity, 1) ** 3
    return {"spikiness": np.log(spikiness), "click": click}


def _heart(spectra: Spectra, slow: FloatArray) -> Measures:
    """Describe the most QRS-like event. Seconds that cannot hold a heartbeat get zeros."""
    found = {f"beat_{name}": np.zeros(len(slow)) for name in ("share", "shape", "alone", "burst")}
    if (rows := may_hold_beat(spectra, slow)).any():
        beat = beat_measures(spectra[rows])
        # A burst of EMG raises the fast power at that moment over its mean. A heartbeat does not.
        fast = _waveform(spectra[rows], from_hz=120) ** 2
        near = _near(fast, np.rint(beat["beat_at"] * _POINTS).astype(int))
        # Where there is next to no EMG, the faint top of the QRS itself must not pass for one.
        usual = fast.mean(axis=1) + 0.1 * beat["beat_share"] + _TINY
        beat["beat_burst"] = near / (2 * _NEAR_POINTS + 1) / usual
        for name, values in found.items():
            values[rows] = beat[name]
    return found


def _near(values: FloatArray, at: NDArray, least: float = 0.0) -> FloatArray:
    """Return each row's sum within 30 ms of its point `at`."""
    points = (at[:, None] + np.arange(-_NEAR_POINTS, _NEAR_POINTS + 1)) % _POINTS
    return np.take_along_axis(values, points, axis=1).sum(axis=1) + least
