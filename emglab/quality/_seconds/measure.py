"""Measure each second on its own. Nothing here passes a verdict."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import rfft

from emglab._core.threads import run_in_slices
from emglab._core.validate import FloatArray
from emglab.quality._seconds import shape, spectrum
from emglab.quality._seconds.heart import lone_beat
from emglab.quality._seconds.hum import MAINS_HZ, take_out_hum
from emglab.quality._seconds.samples import scan

# 500 Hz and 100 Hz, less what a rate worked out from time stamps may lack.
FULL_FS, LOWEST_FS = 495.0, 99.0
#: A channel of up to so many seconds is too short to show a train of heartbeats.
SHORT_S = 2

_TOP_BIN = 500
_BLOCK_SAMPLES = 1 << 20  # with smaller blocks, threads spend much time waiting for the GIL


class Seconds(NamedTuple):
    """The measures, each as (channels, seconds). Only `mean` and `sd` depend on the gain.

    A share is a fraction of that second's whole power, and a density is a share per hertz.
    """

    # From the samples
    mean: FloatArray
    sd: FloatArray
    low: FloatArray  # the least and the greatest sample, in SDs from the mean
    high: FloatArray
    step: FloatArray  # the converter's step, in SDs
    kurtosis: FloatArray
    missing: FloatArray  # the fraction of the samples that are NaN
    held: FloatArray  # the fraction that abruptly repeat a value, as when a link fails
    still: FloatArray  # the fraction in the longest run of one value
    tied: FloatArray  # the fraction that equal an extreme
    at_rails: FloatArray  # the fraction that pile up at or just inside an extreme
    rail_chance: FloatArray  # the probability of such a pile without clipping
    spikes: FloatArray  # the share in spikes that are too brief for a muscle
    spike_height: FloatArray  # the steepness of the largest, in SDs

    # From the spectrum. Clear hum is measured first, and is left out of all the rest.
    hum: FloatArray  # the share in mains lines; a last axis has 50 Hz and 60 Hz
    line: FloatArray  # how many times the clearest of them exceeds the bins beside it
    slow: FloatArray  # the share below 10 Hz, beyond what EMG and white noise put there
    movement: FloatArray  # the same, with a drifting baseline counting for less
    bulge: FloatArray  # the part of that which comes with a burst of EMG
    ringing: FloatArray  # the share in moments when 10 to 30 Hz dwarfs the EMG
    swing_db: FloatArray  # from the softest quarter of the second to the loudest, above 20 Hz
    noise_floor: FloatArray  # the share in white noise, where a level floor shows
    below_20: FloatArray  # the shares below and above 20 Hz
    above_20: FloatArray
    slow_density: FloatArray  # 2 to 7 Hz, where movement and envelopes are
    gap_density: FloatArray  # 9 to 19 Hz, between movement and EMG
    skirt_density: FloatArray  # 20 to 40 Hz
    middle_density: FloatArray  # 70 to 140 Hz
    hump_density: FloatArray  # 40 to 100 Hz or 100 to 200 Hz, whichever is more, without tones
    top_density: FloatArray  # the top third of the band up to 500 Hz, without tones
    bands: FloatArray  # a last axis has the share in each of `BAND_EDGES_HZ`
    bands_with_hum: FloatArray

    # What PANDA sees, and how far beyond its boundary that lies (over 1 is odd)
    centre: FloatArray
    spread: FloatArray
    tones: FloatArray
    spikiness: FloatArray
    click: FloatArray
    oddness: FloatArray

    # For finding heartbeats
    trace: FloatArray  # a last axis has the means over 5 ms, in SDs
    fast: FloatArray  # a last axis has the power that those means leave out, every 25 ms
    lone_beat: FloatArray  # the share in a QRS shape; measured in short channels alone
    sure_beat: FloatArray  # 1 if no pulse fits as well

    def last(self, count: int) -> "Seconds":
        """Return the measures of the last so many seconds."""
        return Seconds(*(values[:, -count:] for values in self))

    def shape_features(self) -> FloatArray:
        """Return what PANDA sees, with a row for each second of each channel."""
        return np.stack([getattr(self, name).ravel() for name in shape.SHAPE_FEATURES], axis=1)


def join(parts: Iterable[Seconds]) -> Seconds:
    """Put measures end to end in time."""
    return Seconds(*(np.concatenate(values, axis=1) for values in zip(*parts, strict=True)))


def measure_channels(data: FloatArray, fs: float, short: bool | None = None) -> Seconds:
    """Measure each whole second of (channels, samples), a block of seconds at a time.

    `short` says whether the channels are too short for a train of beats, if `data` is only a part.
    """
    length = round(fs)
    starts = np.rint(np.arange(int(data.shape[1] / fs) + 1) * fs).astype(np.intp)
    starts = starts[starts + length <= data.shape[1]]  # they keep time at any rate
    short = len(starts) <= SHORT_S if short is None else short
    seconds = np.lib.stride_tricks.sliding_window_view(data, length, axis=1)
    channel, second = np.divmod(np.arange(len(data) * len(starts)), len(starts))
    size = max(1, _BLOCK_SAMPLES // max(length, 2 * shape.POINTS))
    parts: list[dict[str, NDArray]] = [{}] * -(-len(channel) // size)

    def work(first: int, last: int) -> None:
        for block in range(first, last):
            rows = slice(block * size, (block + 1) * size)
            parts[block] = _measure(seconds[channel[rows], starts[second[rows]]], fs, short)

    run_in_slices(work, len(parts))
    whole = (np.concatenate([part.pop(name) for part in parts]) for name in Seconds._fields)
    return Seconds(*(v.reshape(len(data), len(starts), *v.shape[1:]) for v in whole))


def _measure(rows: FloatArray, fs: float, short: bool) -> dict[str, NDArray]:
    """Measure each row, which is one second. The rows are overwritten."""
    count, samples = rows.shape
    scaled, found = scan(np.ascontiguousarray(rows), fs)
    standard, nothing = scaled.astype(np.float32), np.zeros(count)
    spikes = shape.spikes(standard, fs) if fs >= spectrum.FLOOR_FS else (nothing, nothing)
    found["spikes"], found["spike_height"] = spikes
    trace, fast = shape.thinned(standard)

    whole = rfft(standard)
    # At this scale the squared magnitudes are shares, and a bin is 1 Hz wide to within 0.1 %.
    scale = 2**0.5 / samples
    spectra = whole[:, : _TOP_BIN + 1] * scale
    bands_with_hum = spectrum.in_bands(spectrum.power_of(spectra))
    hums = [take_out_hum(spectra, samples, fs / samples, mains) for mains in MAINS_HZ]
    found["hum"], found["line"] = np.transpose(hums, (1, 2, 0))

    power = spectrum.power_of(spectra)
    found["centre"], found["spread"], found["tones"] = spectrum.spectral_shape(power)
    waveform_shape, frames = shape.waveform_shape(spectra)
    found |= waveform_shape | spectrum.outline(spectra, power)
    found |= spectrum.slow_power(spectra, power, frames)
    hiss = spectrum.hiss(whole) * scale**2
    found["noise_floor"] = np.maximum(spectrum.white_floor(spectra, power), hiss)

    beat = lone_beat(spectra, found["slow"]) if short and fs >= FULL_FS else (nothing, nothing)
    found["lone_beat"], found["sure_beat"] = beat
    found["oddness"] = nothing  # the checker fills it in, since it has the PANDAs
    large = {"trace": trace, "fast": fast, "bands": spectrum.in_bands(power)}
    large["bands_with_hum"] = bands_with_hum
    return {name: values.astype(float) for name, values in found.items()} | large
