"""How much a feature varies by chance alone, worked out from the signal's spectrum."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from emglab._core.validate import FloatArray, check_choice, check_number, warn_of_gaps
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.recording._internal import check_recording
from emglab.signal.spectra import periodogram

FEATURES_WITH_THEORY = ("mav", "rms", "wl", "mf")

# Windows this long resolve an EMG spectrum. A short contraction gets shorter ones.
_WINDOW_S = 0.5
_FEWEST_WINDOWS = 4
_FEWEST_SAMPLES = 32


class Spectrum(NamedTuple):
    """The mean PSD, and an estimate of its square."""

    fs: float
    freqs_hz: FloatArray
    psd: FloatArray
    psd_squared: FloatArray


def statistical_bandwidth(recording: Recording, *, channel: str | int | None = None) -> float:
    """Return B = Δf·(Σ PSD)² / Σ PSD² in Hz. T seconds hold about 2·B·T independent values.

    It is NaN for a flat channel, or where gaps leave too little.

    Args:
        recording: A steady contraction, as a `Recording`.
        channel: The channel's name or position, needed if there are several.

    Returns:
        The bandwidth in Hz.

    >>> noise = Recording(np.random.default_rng(0).normal(size=100_000), fs=1000)
    >>> round(statistical_bandwidth(noise), -1)  # white noise fills all 500 Hz
    500.0
    """
    spectrum = mean_spectrum(recording, channel)
    warn_of_gaps("recording", recording.pick(channel or 0).data)
    return _bandwidth_hz(spectrum, np.ones_like(spectrum.psd))


def theoretical_cov(
    recording: Recording,
    feature: str = "mav",
    *,
    segment_s: float = 1.0,
    channel: str | int | None = None,
) -> float:
    """Return the CoV in % that a stationary Gaussian signal with this spectrum would show.

    For "mav", "rms" and "wl" it is 1/√(4·B·T), with T the segment length and B the statistical
    bandwidth (for "wl", that of the steps between samples). For "mf" the variance is
    ∫(f − MF)²·PSD² df / (T·(∫PSD df)²). Remove mains hum first: a steady tone is not Gaussian.

    Args:
        recording: A steady contraction, as a `Recording`.
        feature: "mav", "rms", "wl" or "mf".
        segment_s: The length of each segment in seconds.
        channel: The channel's name or position, needed if there are several.

    Returns:
        The coefficient of variation (CoV), in %.

    >>> noise = Recording(np.random.default_rng(0).normal(size=100_000), fs=1000)
    >>> round(theoretical_cov(noise, "rms", segment_s=0.2), 1)
    5.0
    """
    check_choice("feature", feature, FEATURES_WITH_THEORY)
    segment_s = check_number("segment_s", segment_s, above=0)
    spectrum = mean_spectrum(recording, channel)
    warn_of_gaps("recording", recording.pick(channel or 0).data)
    return cov_from_spectrum(spectrum, feature, segment_s)


def mean_spectrum(recording: Recording, channel: str | int | None) -> Spectrum:
    """Average the periodograms of short windows, leaving out those with gaps."""
    count = check_recording(recording).data.shape[1]
    if count < _FEWEST_SAMPLES:
        raise InputError(
            f"recording has {count} samples and needs at least {_FEWEST_SAMPLES}.", "recording"
        )
    length = min(max(round(_WINDOW_S * recording.fs), _FEWEST_SAMPLES), count // _FEWEST_WINDOWS)
    windows = recording.segments(length / recording.fs, channel)
    freqs_hz, psds = periodogram(windows, recording.fs, window="hann")
    psds = psds[np.isfinite(psds).all(axis=1)]
    if (used := len(psds)) < 2:
        return Spectrum(recording.fs, freqs_hz, freqs_hz * np.nan, freqs_hz * np.nan)
    total = psds.sum(axis=0)
    # Squaring an average counts its noise as power (one periodogram would halve B).
    # Products of different windows do not.
    squared = (total**2 - (psds**2).sum(axis=0)) / (used * (used - 1))
    return Spectrum(recording.fs, freqs_hz, total / used, squared)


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
    return 100 / math.sqrt(4 * _bandwidth_hz(spectrum, gain) * segment_s)


def _bandwidth_hz(spectrum: Spectrum, power_gain: FloatArray) -> float:
    squares = (power_gain**2 * spectrum.psd_squared).sum()
    if not squares > 0:
        return math.nan
    return float(spectrum.freqs_hz[1] * (power_gain * spectrum.psd).sum() ** 2 / squares)
