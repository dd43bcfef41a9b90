"""Motor unit action potentials, by the fast route. `_plain.py` has the same model, written out."""

from __future__ import annotations

import math

import numba
import numpy as np

from emglab._core.threads import run_in_slices
from emglab._core.validate import FloatArray, check_memory
from emglab.simulation._electrodes import apply_montage, contact_points
from emglab.simulation._muscle import Muscle, check_muscle
from emglab.simulation._settings import MONTAGE_WEIGHTS, Settings, as_settings

# Plonsey's three Gaussians: height in mV, narrowness in 1/cm², centre in cm.
_GAUSSIANS = ((51.0, 64.0, 0.54), (72.0, 28.41, 0.66), (18.0, 11.09, 0.86))
_SOURCE_CM_S = 500.0
# The scale uses this velocity whatever the fibre's own, since faster fibres are also thicker.
_SCALE_M_S = 4.0
# Loops over a multiple of this many samples leave no slow, unvectorised remainder.
_LANES = 32
_FIBRES_PER_PARTIAL_SUM = 32


def source(settings: str | Settings) -> FloatArray:
    """Return the slope of the membrane's action potential in V/s, sampled at `settings.muap_fs`."""
    settings = as_settings(settings)
    samples = round(settings.source_ms * 1e-3 * settings.muap_fs) + 1
    z_cm = _SOURCE_CM_S * np.arange(samples) / settings.muap_fs
    slope_mv_cm = np.zeros(samples)
    for height, narrowness, centre in _GAUSSIANS:
        bell = height * np.exp(-narrowness * (z_cm - centre) ** 2)
        slope_mv_cm -= 2 * narrowness * (z_cm - centre) * bell
    return slope_mv_cm * _SOURCE_CM_S * 1e-3


def scale_s2(settings: Settings) -> float:
    """Return the constant K of the model, in s²."""
    conductivities = settings.intracellular_s_m / (8 * settings.extracellular_s_m)
    crossing_s = settings.fibre_radius_um * 1e-6 / _SCALE_M_S
    return settings.amplitude_scale * conductivities * crossing_s**2


def travel_samples(muscle: Muscle, settings: Settings) -> int:
    """Return the samples that pass until the last action potential has reached its fibre's end."""
    left_mm, right_mm = muscle.ends_mm.T
    longer_mm = np.maximum(muscle.innervation_mm - left_mm, right_mm - muscle.innervation_mm)
    return math.ceil((longer_mm / muscle.velocities_m_s).max() * 1e-3 * settings.muap_fs) + 1


def compute_muaps(muscle: Muscle, settings: str | Settings) -> FloatArray:
    """Return each unit's MUAP in volts: (units, channels, samples) at `settings.muap_fs`.

    The muscle gives the anatomy, and the settings give the tissue and the electrodes.
    """
    check_muscle(muscle)
    settings = as_settings(settings)
    per_ms_to_per_s = 1e3
    kernel = source(settings) * scale_s2(settings) * per_ms_to_per_s
    # Single precision is several times faster. But a differential channel far from the muscle is
    # a tiny difference of large numbers, and there the work is done again in double.
    for precision in (np.float32, np.float64):
        integrals = _tissue_integrals(muscle, settings, precision)
        # Differences of the integral are h·Δt, so a sum of products is the convolution integral.
        muaps = convolve(np.diff(apply_montage(integrals, settings)), kernel)
        channel_powers = np.einsum("uct,uct->c", muaps, muaps)
        if _rounding_power(integrals, kernel, muscle, settings) < 1e-3 * channel_powers.min():
            break
    return muaps


def _tissue_integrals(muscle: Muscle, settings: Settings, precision: type) -> FloatArray:
    """Return ∫h dt in 1/ms, summed over each unit: (units, electrodes, edges between samples)."""
    positions_mm = muscle.fibre_positions_mm(settings)
    points_mm, weights = contact_points(settings, positions_mm)
    edges = travel_samples(muscle, settings) + 1
    shape = (len(muscle.fibre_counts), len(points_mm), _LANES * math.ceil(edges / _LANES))
    advice = "use fewer units or electrodes, or a lower fs"
    check_memory("Working out the MUAPs", 80.0 * math.prod(shape), advice, "units")
    integrals = np.zeros(shape)
    # Sample n stands for the stretch from n − ½ to n + ½, and nothing happens before time 0.
    edges_ms = (np.maximum(np.arange(shape[2]) - 0.5, 0) * 1e3 / settings.muap_fs).astype(precision)
    first_fibre = np.concatenate([[0], np.cumsum(muscle.fibre_counts)])
    fibres = (positions_mm, muscle.innervation_mm, muscle.ends_mm, muscle.velocities_m_s)

    def work(start: int, stop: int) -> None:
        own = first_fibre[start : stop + 1]
        tissue = settings.anisotropy
        _integrate(integrals[start:stop], own, *fibres, points_mm, weights, tissue, edges_ms)

    run_in_slices(work, shape[0])
    return integrals[:, :, :edges]


def _rounding_power(
    integrals: FloatArray, kernel: FloatArray, muscle: Muscle, settings: Settings
) -> float:
    """Estimate what single precision adds to the summed squares of one channel's MUAPs."""
    partial_sums = np.ceil(muscle.fibre_counts / _FIBRES_PER_PARTIAL_SUM)
    squares = np.einsum("uet,uet->u", integrals, integrals) / integrals.shape[1]
    gain = np.sum(np.square(MONTAGE_WEIGHTS[settings.montage])) * np.sum(np.diff(kernel) ** 2)
    return float(np.finfo(np.float32).eps ** 2 * gain * np.sum(squares / partial_sums))


def convolve(signals: FloatArray, kernel: FloatArray) -> FloatArray:
    """Return the full convolution along the last axis, without the slow import of scipy.signal."""
    length = signals.shape[-1] + len(kernel) - 1
    padded = 64 * math.ceil(length / 64)
    spectra = np.fft.rfft(signals, padded) * np.fft.rfft(kernel, padded)
    return np.ascontiguousarray(np.fft.irfft(spectra, padded)[..., :length])


@numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _integrate(
    integrals: np.ndarray,
    first_fibre: np.ndarray,
    positions_mm: np.ndarray,
    innervation_mm: np.ndarray,
    ends_mm: np.ndarray,
    velocities_m_s: np.ndarray,
    points_mm: np.ndarray,
    weights: np.ndarray,
    anisotropy: float,
    edges_ms: np.ndarray,
) -> None:
    """Add up ∫h dt = −v / √(κr² + z²) over each unit's fibres, at each edge between samples.

    z is the distance along the fibre from the electrode to a wave, which stops at the fibre's
    end. The arithmetic has the precision of `edges_ms`; short partial sums keep rounding small.
    """
    real = edges_ms.dtype.type
    partial = np.zeros_like(edges_ms)
    for unit in range(integrals.shape[0]):
        last_fibre = first_fibre[unit + 1] - 1
        for electrode in range(integrals.shape[1]):
            for fibre in range(first_fibre[unit], last_fibre + 1):
                velocity = real(velocities_m_s[fibre])  # m/s is also mm/ms
                left = real(innervation_mm[fibre] - ends_mm[fibre, 0])
                right = real(ends_mm[fibre, 1] - innervation_mm[fibre])
                for point in range(len(weights)):
                    across = points_mm[electrode, point, 0] - positions_mm[fibre, 0]
                    down = points_mm[electrode, point, 1] - positions_mm[fibre, 1]
                    along = real(points_mm[electrode, point, 2] - innervation_mm[fibre])
                    radial = real(anisotropy * (across * across + down * down))
                    strength = real(weights[point]) * velocity
                    for edge in range(len(edges_ms)):
                        travelled = velocity * edges_ms[edge]
                        z_left = min(travelled, left) + along
                        z_right = min(travelled, right) - along
                        partial[edge] -= strength / np.sqrt(radial + z_left * z_left)
                        partial[edge] -= strength / np.sqrt(radial + z_right * z_right)
                if (last_fibre - fibre) % _FIBRES_PER_PARTIAL_SUM == 0:
                    for edge in range(len(edges_ms)):
                        integrals[unit, electrode, edge] += partial[edge]
                        partial[edge] = 0
