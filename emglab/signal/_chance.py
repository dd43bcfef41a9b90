"""Sampling noise: how much a feature varies by chance alone, worked out from the spectrum."""

import math
from typing import NamedTuple

import numpy as np

from emglab._core.validate import FloatArray
from emglab.signal.spectra import periodogram

FEATURES_WITH_THEORY = ("mav", "rms", "wl", "mf")


class Spectrum(NamedTuple):
    """The mean PSD, and an estimate of its square."""

    fs: float
    freqs_hz: FloatArray
    psd: FloatArray
    psd_squared: FloatArray


def spectrum_of_windows(windows: FloatArray, fs: float) -> Spectrum:
    """Average the periodograms of (windows, samples), leaving out those with gaps."""
    freqs_hz, psds = periodogram(windows, fs, window="hann", axis=1)
    psds = psds[np.isfinite(psds).all(axis=1)]
    if (used := len(psds)) < 2:
        return Spectrum(fs, freqs_hz, freqs_hz * np.nan, freqs_hz * np.nan)
    total = psds.sum(axis=0)
    # Squaring an average counts its noise as power (one periodogram would halve B).
    # Products of different windows do not.
    squared = (total**2 - (psds**2).sum(axis=0)) / (used * (used - 1))
    return Spectrum(fs, freqs_hz, total / used, squared)


def cov_from_spectrum(spectrum: Spectrum, feature: str, segment_s: float) -> float:
    """Return the theoretical CoV in %, or NaN for a feature that has none."""
    fs, freqs_hz, psd, psd_squared = spectrum
    if feature not in FEATURES_WITH_THEORY or not psd_squared.sum() > 0:
        return math.nan
    if feature == "mf":
        mf_hz = (freqs_hz * psd).sum() / psd.sum()
        spread = ((freqs_hz - mf_hz) ** 2 * psd_squared).sum() / (freqs_hz[1] * psd.sum() ** 2)
        return float(100 * math.sqrt(spread / segment_s) / mf_hz)
    # WL is the MAV of the steps between samples, and taking steps is a filter with this gain.
    gain = np.sin(np.pi * freqs_hz / fs) ** 2 if feature == "wl" else np.ones_like(psd)
    return 100 / math.sqrt(4 * bandwidth_hz(spectrum, gain) * segment_s)


def bandwidth_hz(spectrum: Spectrum, power_gain: FloatArray) -> float:
    """Return the statistical bandwidth after a filter with this gain."""
    squares = (power_gain**2 * spectrum.psd_squared).sum()
    if not squares > 0:
        return math.nan
    return float(spectrum.freqs_hz[1] * (power_gain * spectrum.psd).sum() ** 2 / squares)


def median_frequency_cov(spectrum: Spectrum, segment_s: float) -> float:
    """Return the theoretical CoV of the median frequency, in %.

    The share of the power below the true median has an SD of 1/√(4·B·T), as the RMS has. That
    moves the median by more hertz where the spectrum is thinner.
    """
    shares = spectrum.psd.cumsum() / spectrum.psd.sum()
    below_hz, mdf_hz, above_hz = np.interp([0.4, 0.5, 0.6], shares, spectrum.freqs_hz)
    hz_per_share = (above_hz - below_hz) / 0.2
    return float(cov_from_spectrum(spectrum, "rms", segment_s) * hz_per_share / mdf_hz)
