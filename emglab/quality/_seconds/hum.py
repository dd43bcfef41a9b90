"""Mains hum: a sinusoid fitted at each harmonic, and compared with the spectrum round it."""

import functools

import numpy as np
from numpy.typing import NDArray

from emglab._core.validate import FloatArray

Spectra = NDArray[np.complex64]  # single precision is ample for shares, and twice as fast

# A bin of a random signal's spectrum is this many times its neighbours' mean about once in 150.
CLEAR_LINE = 6.5
# The harmonics are many and each is sought over a wider band, so they must stand out more.
_CLEAR_HARMONIC = 13.0
_NEIGHBOURS = 16
_DRIFT_HZ, _WIDEST_DRIFT_HZ, _GRID_HZ = 0.5, 1.5, 0.125


def take_out_hum(
    spectra: Spectra, samples: int, bin_hz: float, mains: float
) -> tuple[FloatArray, FloatArray]:
    """Subtract the clear lines from `spectra`, in place. Return the hum's power and prominence.

    The prominence is the power of the clearest line over that of a bin beside it.
    """
    power, prominence = np.zeros((2, len(spectra)))
    rows = np.arange(len(spectra))
    for harmonic in range(1, int((spectra.shape[1] - 5) * bin_hz / mains) + 1):
        drift_hz = min(harmonic * _DRIFT_HZ, _WIDEST_DRIFT_HZ)
        bins, shapes = _line_shapes(
            harmonic * mains / bin_hz, drift_hz / bin_hz, samples, spectra.shape[1]
        )
        near = spectra[:, bins]
        fits = near @ shapes.conj().T
        best = np.abs(fits).argmax(axis=1)
        amplitude = fits[rows, best]
        line = np.abs(amplitude) ** 2
        everything = np.vecdot(near, near).real
        background = np.maximum((everything - line) / (near.shape[1] - 1), 1e-12)
        stands_out = line / background * (1 if harmonic == 1 else CLEAR_LINE / _CLEAR_HARMONIC)
        clear = stands_out > CLEAR_LINE
        power += np.maximum(line - background, 0) * (clear | (harmonic == 1))
        prominence = np.maximum(prominence, stands_out * (clear | (harmonic == 1)))
        # 300 Hz is left in at first, since 60 Hz mains has it too.
        if clear.any() and (harmonic, mains) != (6, 50):
            spectra[clear, bins] -= amplitude[clear, None] * shapes[best[clear]]
    return power, prominence


@functools.lru_cache(maxsize=256)
def _line_shapes(centre: float, drift: float, samples: int, size: int) -> tuple[slice, Spectra]:
    """Return the bins round a line, and how a sinusoid near it spreads over them (unit norm)."""
    bins = slice(max(1, round(centre) - _NEIGHBOURS), min(size, round(centre) + _NEIGHBOURS + 1))
    candidates = centre + np.linspace(-drift, drift, 2 * round(drift / _GRID_HZ) + 1)
    offset = candidates[:, None] - np.arange(bins.start, bins.stop)
    shapes = np.sinc(offset) * np.exp(1j * np.pi * offset * (samples - 1) / samples)
    return bins, (shapes / np.linalg.norm(shapes, axis=1, keepdims=True)).astype(np.complex64)
