"""How much a feature varies by chance alone, worked out from the signal's spectrum."""

from __future__ import annotations

import numpy as np

from emglab._core.validate import check_choice, check_number, warn_of_gaps
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.recording._internal import check_recording
from emglab.signal._internal import (
    FEATURES_WITH_THEORY,
    Spectrum,
    bandwidth_hz,
    cov_from_spectrum,
    spectrum_of_windows,
)

# Windows this long resolve an EMG spectrum. A short contraction gets shorter ones.
_WINDOW_S = 0.5
_FEWEST_WINDOWS = 4
_FEWEST_SAMPLES = 32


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
    return bandwidth_hz(spectrum, np.ones_like(spectrum.psd))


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
    return spectrum_of_windows(windows, recording.fs)
