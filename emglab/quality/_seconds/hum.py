"""Mains hum: a sinusoid fitted at each harmonic, and compared with the spectrum round it."""

import functools

import numba
import numpy as np
from numpy.typing import NDArray

from emglab._core.validate import FloatArray

Spectra = NDArray[np.complex64]  # single precision is ample for shares, and twice as fast

MAINS_HZ = (50, 60)
# A bin of a random signal's spectrum is this many times its neighbours' mean about once in 150.
CLEAR_LINE = 6.5
# The harmonics are many and each is sought over a wider band, so they must stand out more.
_CLEAR_HARMONIC = 13.0
_HIGHEST_ALONE = 5  # a higher line with no lower one is a tone from some other source
_NEIGHBOURS = 16
_DRIFT_HZ, _WIDEST_DRIFT_HZ, _GRID_HZ = 0.5, 1.5, 0.125


def take_out_hum(
    spectra: Spectra, samples: int, bin_hz: float, mains: float
) -> tuple[FloatArray, FloatArray]:
    """Subtract the clear lines from `spectra`, in place. Return the hum's power and prominence.

    The prominence is the power of the clearest line over that of a bin beside it.
    """
    power, prominence = np.zeros((2, len(spectra)))
    for harmonic in range(1, int((spectra.shape[1] - 5) * bin_hz / mains) + 1):
        drift_hz = min(harmonic * _DRIFT_HZ, _WIDEST_DRIFT_HZ)
        first, shapes = _line_shapes(
            harmonic * mains / bin_hz, drift_hz / bin_hz, samples, spectra.shape[1]
        )
        # 300 Hz is left in at first, since 60 Hz mains has it too.
        subtract = (harmonic, mains) != (6, 50)
        _fit_line(spectra, first, shapes, harmonic, subtract, power, prominence)
    return power, prominence


@numba.njit(cache=True, nogil=True, fastmath=True)
def _fit_line(
    spectra: Spectra,
    first: int,
    shapes: Spectra,
    harmonic: int,
    subtract: bool,
    power: FloatArray,
    prominence: FloatArray,
) -> None:
    """Fit the best of `shapes` to each row, and add the line to `power` and `prominence`."""
    bins, fundamental = shapes.shape[1], harmonic == 1
    for row in range(len(spectra)):
        if harmonic > _HIGHEST_ALONE and prominence[row] <= CLEAR_LINE:
            continue
        near = spectra[row, first : first + bins]
        everything, central = 0.0, 0.0
        for i in range(bins):
            in_bin = near[i].real ** 2 + near[i].imag ** 2
            everything += in_bin
            central += in_bin * (abs(i - _NEIGHBOURS) <= 3)
        # A clear harmonic has over a quarter of this power, nearly all of it in the central bins.
        if not fundamental and bins > 2 * _NEIGHBOURS and central < 0.25 * everything:
            continue
        line, best, amplitude = -1.0, 0, np.complex64(0)
        for shape in range(len(shapes)):
            fit = np.complex64(0)
            for i in range(bins):
                fit += near[i] * shapes[shape, i].conjugate()
            if fit.real**2 + fit.imag**2 > line:
                line, best, amplitude = float(fit.real**2 + fit.imag**2), shape, fit
        background = max((everything - line) / (bins - 1), 1e-12)
        stands_out = line / background * (1 if fundamental else CLEAR_LINE / _CLEAR_HARMONIC)
        if fundamental or stands_out > CLEAR_LINE:
            power[row] += max(line - background, 0)
            prominence[row] = max(prominence[row], stands_out)
        if subtract and stands_out > CLEAR_LINE:
            for i in range(bins):
                near[i] -= amplitude * shapes[best, i]


@functools.lru_cache(maxsize=256)
def _line_shapes(centre: float, drift: float, samples: int, size: int) -> tuple[int, Spectra]:
    """Return the first bin round a line, and how each sinusoid near it spreads from there on."""
    bins = slice(max(1, round(centre) - _NEIGHBOURS), min(size, round(centre) + _NEIGHBOURS + 1))
    candidates = centre + np.linspace(-drift, drift, 2 * round(drift / _GRID_HZ) + 1)
    offset = candidates[:, None] - np.arange(bins.start, bins.stop)
    shapes = np.sinc(offset) * np.exp(1j * np.pi * offset * (samples - 1) / samples)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True)
    return bins.start, shapes.astype(np.complex64)
