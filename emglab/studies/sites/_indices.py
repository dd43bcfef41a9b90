"""Shi's five indices, which judge an electrode site from one channel alone."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from emglab._core.validate import FloatArray, warn_of_gaps
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.recording._internal import check_recording
from emglab.signal._internal import centred
from emglab.signal.spectra import mean_frequency, welch

if TYPE_CHECKING:
    import pandas as pd

INDICES = ("mf_hz", "nbw", "kur", "bpr", "aanap")
WINDOW_S = 2 / 3
SPLIT_HZ = 110.0
_BURG_ORDER = 12
_PUBLISHED_FS = 3000.0
_PEAK_REACH_S = 0.01
# AANAP was published as a sum over the 61 samples that ±10 ms holds at 3 kHz.
PEAK_TIMES_S = np.linspace(-_PEAK_REACH_S, _PEAK_REACH_S, 61)


def site_indices(rec: Recording) -> pd.DataFrame:
    """Return Shi's five indices for each channel of a strong, steady contraction.

    None depends on gain or offset. Gaps are left out, and a flat channel gives NaN.

    Args:
        rec: The contraction, about 3 s long.

    Returns:
        A table of `channel`, `mf_hz`, `nbw`, `kur`, `bpr` and `aanap`, which docs/sites.md defines.

    >>> tone = Recording(np.sin(2 * np.pi * 60 * np.arange(9000) / 3000), fs=3000)
    >>> site_indices(tone)[["channel", "mf_hz", "bpr"]].round(2)
      channel  mf_hz  bpr
    0     ch0   60.0  0.0
    """
    import pandas as pd

    check_contraction(rec, shortest_s=WINDOW_S)
    warn_of_gaps("rec", rec.data)
    rows = [channel_indices(samples, rec.fs) for samples in rec.data]
    return pd.DataFrame(rows).assign(channel=rec.channels)[["channel", *INDICES]]


def check_contraction(rec: Recording, shortest_s: float) -> None:
    """Refuse what is no recording, or too short or too coarse to show an action potential."""
    check_recording(rec, "rec")
    if rec.fs <= 2 * SPLIT_HZ:
        raise InputError(f"rec must be sampled above {2 * SPLIT_HZ:g} Hz; got {rec.fs:g}.", "rec")
    if rec.data.shape[1] < round(shortest_s * rec.fs):
        raise InputError(
            f"rec must be at least {shortest_s:.2g} s long; got {rec.seconds:.2g} s.", "rec"
        )


def channel_indices(samples: FloatArray, fs: float) -> dict[str, float]:
    """Return the five indices of one channel."""
    x = centred(samples)
    freqs_hz, share = spectrum_shares(x, fs)
    if not np.isfinite(share).all():
        return dict.fromkeys(INDICES, np.nan)
    mf_hz = float(mean_frequency(freqs_hz, share))
    return {
        "mf_hz": mf_hz,
        "nbw": _normalised_bandwidth(x, fs),
        "kur": _spectral_kurtosis(freqs_hz, share, mf_hz),
        "bpr": float(share[freqs_hz > SPLIT_HZ].sum() / share[freqs_hz <= SPLIT_HZ].sum()),
        "aanap": float(np.abs(average_peak(x, fs)).sum()),
    }


def spectrum_shares(samples: FloatArray, fs: float) -> tuple[FloatArray, FloatArray]:
    """Return the frequencies and each one's share of the power; NaN for a flat channel."""
    freqs_hz, psd = welch(samples, fs, window_s=WINDOW_S, window="hamming")
    with np.errstate(invalid="ignore"):
        return freqs_hz, psd / psd.sum(axis=-1, keepdims=True)


def _spectral_kurtosis(freqs_hz: FloatArray, share: FloatArray, mf_hz: float) -> float:
    # As published, the shares are not scaled back to a sum of 1 after the cut.
    kept = freqs_hz <= 2 * mf_hz
    squares = (freqs_hz[kept] - mf_hz) ** 2
    return float((squares**2 @ share[kept]) / (squares @ share[kept]) ** 2)


def _normalised_bandwidth(x: FloatArray, fs: float) -> float:
    """Return the half-power width of the Burg spectrum's peak over the peak's frequency."""
    if fs > _PUBLISHED_FS:  # twelve poles spread over a wider band would miss the peak
        from scipy.signal import resample_poly

        x, fs = resample_poly(x, 60, round(60 * fs / _PUBLISHED_FS)), _PUBLISHED_FS
    points = 1 << int(16 * fs).bit_length()  # finer than 1/16 Hz
    inverse_power = np.abs(np.fft.rfft(_burg(x, _BURG_ORDER), points)) ** 2
    peak = inverse_power.argmin()
    if peak == 0:
        return np.nan
    weak = np.flatnonzero(inverse_power > 2 * inverse_power[peak])
    low = weak[weak < peak].max(initial=-1)
    high = weak[weak > peak].min(initial=len(inverse_power))
    return float((high - low - 1) / peak)


def _burg(x: FloatArray, order: int) -> FloatArray:
    """Return the prediction-error filter 1, a1, a2, ... by Burg's method.

    statsmodels has one too, but it cannot step over gaps, and takes seconds to import.
    """
    forward, backward, taps = x, x, np.ones(1)
    for _ in range(order):
        forward, backward = forward[1:], backward[:-1]
        power = np.nansum(forward**2 + backward**2)
        reflection = -2 * np.nansum(forward * backward) / power if power else 0.0
        forward, backward = forward + reflection * backward, backward + reflection * forward
        taps = np.append(taps, 0.0)
        taps = taps + reflection * taps[::-1]
    return taps


def average_peak(x: FloatArray, fs: float) -> FloatArray:
    """Return the mean shape, at `PEAK_TIMES_S`, of the large peaks of a signal without offset."""
    scaled = x / np.nanmax(np.abs(x))
    peaks = _large_peaks(np.abs(scaled), apart=_PEAK_REACH_S * fs)
    around = peaks[:, None] + PEAK_TIMES_S * fs
    shapes = np.interp(around, np.arange(len(x)), scaled, left=np.nan, right=np.nan)
    shapes *= np.sign(scaled[peaks, None])  # or peaks of opposite sign would cancel
    whole = np.isfinite(shapes).all(axis=1)
    return shapes[whole].mean(axis=0) if whole.any() else np.full(len(PEAK_TIMES_S), np.nan)


def _large_peaks(height: FloatArray, apart: float) -> np.ndarray:
    """Return the peaks above 0.5. Of two that are closer than `apart` samples, the taller stays."""
    middle = height[1:-1]
    tops = 1 + np.flatnonzero((middle > 0.5) & (middle > height[:-2]) & (middle >= height[2:]))
    reach = int(np.ceil(apart)) - 1
    taken, peaks = np.zeros(len(height), dtype=bool), []
    for top in tops[np.argsort(-height[tops], kind="stable")]:
        if not taken[top]:
            peaks.append(top)
            taken[max(0, top - reach) : top + reach + 1] = True
    return np.array(peaks, dtype=int)
