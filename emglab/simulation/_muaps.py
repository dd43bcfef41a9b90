"""Motor unit action potentials, by the fast route. `_plain.py` has the same model, written out."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from emglab._core.threads import run_in_slices
from emglab._core.validate import FloatArray, check_memory
from emglab.simulation._electrodes import apply_montage, contact_points
from emglab.simulation._muscle import Muscle, check_muscle
from emglab.simulation._presets import as_settings
from emglab.simulation._settings import MONTAGE_WEIGHTS, Settings
from emglab.simulation._tissue import FIBRES_PER_PARTIAL_SUM, layered, uniform

# Plonsey's three Gaussians: height in mV, narrowness in 1/cm², centre in cm.
_GAUSSIANS = ((51.0, 64.0, 0.54), (72.0, 28.41, 0.66), (18.0, 11.09, 0.86))
_SOURCE_CM_S = 500.0
# Loops over a multiple of this many samples leave no slow, unvectorised remainder.
_LANES = 32


def source(settings: str | Settings) -> FloatArray:
    """Return the source of every fibre's signal: the slope of its membrane's action potential.

    Args:
        settings: A preset's name or a `Settings`. Only `source_ms` and `fs` matter.

    Returns:
        The slope in V/s, sampled at `settings.muap_fs`.

    >>> slope = source("biceps")
    >>> print(f"{slope.cumsum().max() / 5000 * 1e3:.0f} mV at the peak")
    111 mV at the peak
    """
    settings = as_settings(settings)
    samples = round(settings.source_ms * 1e-3 * settings.muap_fs) + 1
    z_cm = _SOURCE_CM_S * np.arange(samples) / settings.muap_fs
    slope_mv_cm = np.zeros(samples)
    for height, narrowness, centre in _GAUSSIANS:
        bell = height * np.exp(-narrowness * (z_cm - centre) ** 2)
        slope_mv_cm -= 2 * narrowness * (z_cm - centre) * bell
    return slope_mv_cm * _SOURCE_CM_S * 1e-3


def travel_samples(muscle: Muscle, settings: Settings) -> int:
    """Return the samples that pass until the last action potential has reached its fibre's end."""
    left_mm, right_mm = muscle.ends_mm.T
    longer_mm = np.maximum(muscle.innervation_mm - left_mm, right_mm - muscle.innervation_mm)
    return math.ceil((longer_mm / muscle.velocities_m_s).max() * 1e-3 * settings.muap_fs) + 1


def compute_muaps(muscle: Muscle, settings: str | Settings) -> FloatArray:
    """Work out each motor unit's action potential (MUAP), as the electrodes see it.

    Args:
        muscle: The anatomy, such as `Simulation().muscle`.
        settings: A preset's name or a `Settings`, for the tissue and the electrodes.

    Returns:
        (units, channels, samples) in volts, sampled at `settings.muap_fs`.

    >>> from emglab.simulation import Simulation
    >>> compute_muaps(Simulation("biceps").muscle, "biceps").shape[:2]
    (120, 1)
    """
    check_muscle(muscle)
    settings = as_settings(settings)
    per_ms_to_per_s = 1e3
    tissue = uniform if settings.fat_mm is None else layered
    kernel = source(settings) * tissue.scale(settings) * per_ms_to_per_s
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
    integrate: Callable[..., None] = uniform.integrate
    tissue: tuple[object, ...] = (settings.anisotropy,)
    if settings.fat_mm is not None:
        layers = layered.layers_of(settings)
        integrate, tissue = layered.integrate, (*tissue, layered.image_weights(layers))

    def work(start: int, stop: int) -> None:
        own = first_fibre[start : stop + 1]
        integrate(integrals[start:stop], own, *fibres, points_mm, weights, edges_ms, *tissue)

    run_in_slices(work, shape[0])
    return integrals[:, :, :edges]


def _rounding_power(
    integrals: FloatArray, kernel: FloatArray, muscle: Muscle, settings: Settings
) -> float:
    """Estimate what single precision adds to the summed squares of one channel's MUAPs."""
    partial_sums = np.ceil(muscle.fibre_counts / FIBRES_PER_PARTIAL_SUM)
    squares = np.einsum("uet,uet->u", integrals, integrals) / integrals.shape[1]
    gain = np.sum(np.square(MONTAGE_WEIGHTS[settings.montage])) * np.sum(np.diff(kernel) ** 2)
    return float(np.finfo(np.float32).eps ** 2 * gain * np.sum(squares / partial_sums))


def convolve(signals: FloatArray, kernel: FloatArray) -> FloatArray:
    """Return the full convolution along the last axis, without the slow import of scipy.signal."""
    length = signals.shape[-1] + len(kernel) - 1
    padded = 64 * math.ceil(length / 64)
    spectra = np.fft.rfft(signals, padded) * np.fft.rfft(kernel, padded)
    return np.ascontiguousarray(np.fft.irfft(spectra, padded)[..., :length])
