"""How each feature is worked out, for a block of segments at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emglab._core.validate import FloatArray
from emglab.errors import InputError
from emglab.signal._feature_kernels import WAVEFORM_FEATURES, histograms, waveform_features
from emglab.signal._rows import centred, mean_square, ratio
from emglab.signal.spectra import _squared_fft, mean_frequency, median_frequency

_LINE_HALF_WIDTH_HZ = 2.0
_MEDIAN_FILTER_HZ = 15.0
_MOTION_BELOW_HZ = 20.0
_PEAK_FROM_HZ = 35.0
_PEAK_SMOOTHING_HZ = 13.0
_COARSEST_BIN_HZ = 10.0

_T = TypeVar("_T")


@dataclass(frozen=True)
class Settings:
    fs: float
    mains: float
    dead_band: float | None
    dead_band_rms: float
    entropy_bins: int
    ar_order: int
    nsm_order: int


class _once(Generic[_T]):
    """`functools.cached_property` without the lock that makes threads queue in Python 3.11."""

    def __init__(self, method: Callable[["Block"], _T]) -> None:
        self.method = method

    def __get__(self, block: "Block", owner: type) -> _T:
        value = vars(block)[self.method.__name__] = self.method(block)
        return value


class Block:
    """Segments without gaps, and the steps that several features share, each done once."""

    def __init__(self, rows: FloatArray, settings: Settings) -> None:
        self.x = np.ascontiguousarray(centred(rows))
        self.settings = settings
        self.samples = rows.shape[1]
        self.bin_hz = settings.fs / self.samples

    @_once
    def power(self) -> FloatArray:
        return mean_square(self.x)[:, 0]

    @_once
    def waveform(self) -> dict[str, FloatArray]:
        if self.settings.dead_band is None:
            bands = self.settings.dead_band_rms * np.sqrt(self.power)
        else:
            bands = np.full(len(self.x), self.settings.dead_band)
        return dict(zip(WAVEFORM_FEATURES, waveform_features(self.x, bands).T, strict=True))

    @_once
    def freqs_hz(self) -> FloatArray:
        return np.arange(self.samples // 2 + 1) * self.bin_hz

    @_once
    def psd(self) -> FloatArray:
        return _squared_fft(self.x, self.settings.fs)

    @_once
    def extremes(self) -> tuple[FloatArray, FloatArray]:
        return self.x.min(axis=1), self.x.max(axis=1)

    def histogram(self, bins: int) -> FloatArray:
        low, high = self.extremes
        return histograms(self.x, low, (high - low) / bins, bins)

    def need_samples(self, feature: str, count: float) -> None:
        if self.samples < count:
            raise InputError(
                f"segments has {self.samples} samples and {feature} needs at least "
                f"{int(np.ceil(count))}.",
                "segments",
            )

    def need_spectrum(self, feature: str, up_to_hz: float) -> None:
        if self.settings.fs < 2 * up_to_hz + 2:
            raise InputError(
                f"fs must be at least {2 * up_to_hz + 2:g} Hz for {feature}, which looks at the "
                f"spectrum up to {up_to_hz:g} Hz; got {self.settings.fs:g}.",
                "fs",
            )
        self.need_samples(feature, round(self.settings.fs / _COARSEST_BIN_HZ))


def _arc_length(block: Block) -> FloatArray:
    return np.hypot(np.diff(block.x), 1 / block.settings.fs).sum(axis=1)


def _entropy(block: Block) -> FloatArray:
    shares = block.histogram(block.settings.entropy_bins) / block.samples
    return (shares * np.log2(ratio(np.ones(1), shares, undefined=1))).sum(axis=1)


def _moment(block: Block, order: int) -> FloatArray:
    scores = ratio(block.x, np.sqrt(block.power)[:, None])
    squares = scores * scores
    return (squares * (scores if order == 3 else squares)).mean(axis=1)


def _autoregression(block: Block) -> FloatArray:
    order = block.settings.ar_order
    block.need_samples("ar", 2 * order + 1)
    # lagged[k] is the signal k samples before the one to be predicted.
    lagged = [block.x[:, order - k : block.samples - k] for k in range(order + 1)]
    products = np.empty((len(block.x), order + 1, order + 1))
    for k in range(order + 1):
        products[:, 0, k] = products[:, k, 0] = np.vecdot(lagged[0], lagged[k])
    # One step down a diagonal is the same sum a sample earlier: one term comes and one goes.
    head, tail = block.x[:, order - 1 :: -1], block.x[:, : -order - 1 : -1]
    for j in range(order):
        products[:, j + 1, 1:] = products[:, j, :-1] + head[:, [j]] * head - tail[:, [j]] * tail
    # A ridge at the level of rounding keeps flat segments and pure tones solvable.
    ridge = (1e-14 * block.samples * block.power + 1e-300)[:, None, None] * np.eye(order)
    return np.linalg.solve(products[:, 1:, 1:] + ridge, products[:, 1:, :1])[..., 0]


def _ten_bands(block: Block) -> FloatArray:
    block.need_samples("psd10", 20)
    band_of_bin = np.minimum(np.arange(block.psd.shape[1]) * 20 // block.samples, 9)
    starts = np.searchsorted(band_of_bin, np.arange(10))
    return np.add.reduceat(block.psd, starts, axis=1) / np.bincount(band_of_bin)


def _spectral_moments(block: Block) -> FloatArray:
    freqs, psd = block.freqs_hz[1:], block.psd[:, 1:]
    return ratio((psd / freqs).sum(axis=1), (psd * freqs**block.settings.nsm_order).sum(axis=1))


def _line_bins(block: Block, harmonic: int) -> slice:
    line_hz = harmonic * block.settings.mains
    low_hz, high_hz = line_hz - _LINE_HALF_WIDTH_HZ, line_hz + _LINE_HALF_WIDTH_HZ
    block.need_spectrum(f"pli{60 * harmonic}", high_hz)
    return slice(round(low_hz / block.bin_hz), round(high_hz / block.bin_hz) + 1)


def _line_power(block: Block, harmonic: int) -> FloatArray:
    return block.psd[:, _line_bins(block, harmonic)].sum(axis=1) * block.bin_hz


def _line_share(block: Block, harmonic: int) -> FloatArray:
    line = _line_bins(block, harmonic)
    reach = max(1, int(_MEDIAN_FILTER_HZ / block.bin_hz / 2))
    around = block.psd.take(np.arange(line.start - reach, line.stop + reach), axis=1, mode="clip")
    medians = np.sort(sliding_window_view(around, 2 * reach + 1, axis=1))[..., reach]
    excess = block.psd[:, line].sum(axis=1) - medians.sum(axis=1)
    return ratio(np.abs(excess), block.psd.sum(axis=1), undefined=0)


def _motion_share(block: Block) -> FloatArray:
    block.need_spectrum("smr", _PEAK_FROM_HZ + _PEAK_SMOOTHING_HZ)
    reach = int(_PEAK_SMOOTHING_HZ / block.bin_hz / 2)
    first, width = round(_PEAK_FROM_HZ / block.bin_hz), 2 * reach + 1
    running = block.psd[:, first - reach - 1 :].cumsum(axis=1)
    sums = running[:, width:] - running[:, :-width]
    peak = sums.argmax(axis=1)
    slope = sums[np.arange(len(sums)), peak] / width / block.freqs_hz[first + peak]
    low = slice(1, np.count_nonzero(block.freqs_hz < _MOTION_BELOW_HZ - 1e-9))
    above_line = block.psd[:, low] - slope[:, None] * block.freqs_hz[low]
    return ratio(np.maximum(above_line, 0).sum(axis=1), block.psd.sum(axis=1), undefined=0)


FORMULAS: dict[str, Callable[[Block], FloatArray]] = {
    "mav": lambda block: block.waveform["mav"],
    "rms": lambda block: np.sqrt(block.power),
    "zc": lambda block: block.waveform["zc"],
    "ssc": lambda block: block.waveform["ssc"],
    "wl": lambda block: block.waveform["wl"],
    "wl_arc": _arc_length,
    "wamp": lambda block: block.waveform["wamp"],
    "en": _entropy,
    "hist": lambda block: block.histogram(10)[:, [0, -1]].sum(axis=1),
    "hist10": lambda block: block.histogram(10),
    "psd10": _ten_bands,
    "pli60": lambda block: _line_share(block, 1),
    "pli180": lambda block: _line_share(block, 3),
    "pli60_power": lambda block: _line_power(block, 1),
    "pli180_power": lambda block: _line_power(block, 3),
    "smr": _motion_share,
    "mf": lambda block: mean_frequency(block.freqs_hz, block.psd),
    "mdf": lambda block: median_frequency(block.freqs_hz, block.psd),
    "nsm": _spectral_moments,
    "ar": _autoregression,
    "kurtosis": lambda block: _moment(block, 4),
    "skewness": lambda block: _moment(block, 3),
}
