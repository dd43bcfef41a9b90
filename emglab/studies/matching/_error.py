"""The error between two spectra, and how large it is between two signals of the same muscle."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from emglab._core.validate import FloatArray, check_number
from emglab.errors import InputError
from emglab.signal.spectra import welch
from emglab.simulation import preset, simulate
from emglab.studies.matching._method import Method, as_method
from emglab.studies.matching._model import Bands, within

LONGEST_S = 60.0
_FEWEST_BINS = 5


class Thresholds(NamedTuple):
    """What the recipe gives.

    Attributes:
        signal: The bound A on the error between the recording and a simulated signal.
        expected: The lower bound for an expected spectrum, which adds no noise of its own.
        mean, sd: Those of the error between two signals of one muscle.

    >>> bounds = thresholds(5)
    >>> bounds.mean < bounds.signal
    True
    """

    signal: float
    expected: float
    mean: float
    sd: float


def spectral_error(recorded: FloatArray, simulated: FloatArray) -> FloatArray:
    """Return the mean absolute difference of the counted bins over the recording's sum of them."""
    return np.abs(recorded - simulated).mean(axis=-1) / recorded.sum(axis=-1)


def counted_bins(freqs_hz: FloatArray, band_hz: tuple[float, float], left_out: Bands) -> np.ndarray:
    """Tell which bins count in the error."""
    low, high = band_hz
    counted = (freqs_hz > low - 1e-6) & (freqs_hz < high + 1e-6) & ~within(freqs_hz, left_out)
    if counted.sum() < _FEWEST_BINS:
        raise InputError(
            f"band_hz must keep at least {_FEWEST_BINS} bins once mains and notches are left out; "
            f"{low:g} to {high:g} Hz keeps {counted.sum()}.",
            "band_hz",
        )
    return counted


def thresholds(seconds: float = 5.0, method: str | Method | None = None) -> Thresholds:
    """Return the bounds on the error for a recording of this length, by Raghu's recipe.

    One long simulation is cut into segments, and each segment is compared with all the others, so
    that the bound does not hang on a single segment's luck.

    Args:
        seconds: The recording's length in seconds.
        method: A `Method`, or the name of one, as for `match`.

    Returns:
        The bounds, as `Thresholds`.

    >>> bounds = thresholds(5)
    >>> print(f"{bounds.signal:.3f} {bounds.expected:.3f}")
    0.009 0.006
    """
    method = Method() if method is None else as_method(method, {})
    check_number("seconds", seconds, at_least=method.window_s, at_most=LONGEST_S + 0.5)
    windows = int(seconds / method.window_s + 1e-6)
    between, to_mean = _errors_of_one_muscle(
        windows, method.window_s, method.band_hz, method.left_out_hz, method.recipe_segments
    )
    mean, sd = float(between.mean()), float(between.std(axis=1, ddof=1).mean())
    signal = method.margin * (mean + method.sigmas * sd)
    expected = method.margin * float(to_mean.mean() + method.sigmas * to_mean.std(ddof=1))
    scale = 1.0 if method.threshold is None else method.threshold / signal
    return Thresholds(method.threshold or signal, expected * scale, mean, sd)


@functools.lru_cache(maxsize=32)
def _errors_of_one_muscle(
    windows: int, window_s: float, band_hz: tuple[float, float], left_out: Bands, segments: int
) -> tuple[FloatArray, FloatArray]:
    """Return each segment's errors against the others, and against the mean of them all."""
    # Only the counted band matters, so a low rate will do whatever the recording's.
    length = round(max(1000, 2.5 * band_hz[1]) * window_s)
    settings = preset("matching", fs=length / window_s)
    emg = simulate(settings, seconds=segments * windows * window_s, seed=0).data
    freqs_hz, psd = welch(emg.reshape(segments, -1), settings.fs, window_s=window_s, overlap=0)
    psd = psd[:, counted_bins(freqs_hz, band_hz, left_out)]
    between = [spectral_error(one, np.delete(psd, row, axis=0)) for row, one in enumerate(psd)]
    return np.array(between), spectral_error(psd, psd.mean(axis=0))
