"""The spectrum that simulated signals scatter about, worked out without making one."""

from __future__ import annotations

import functools
import math

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.threads import on_one_thread
from emglab._core.validate import FloatArray, as_channel
from emglab.errors import InputError
from emglab.simulation import Muscle, Settings, compute_muaps
from emglab.simulation._internal import as_settings

# A few well-placed units and fibres stand for a random muscle many times their number.
_UNITS, _FIBRES = 12, 96
_PLACES, _RATES = 2000, 64
# With all places sorted by distance from the electrode, each unit stands for those between two of
# these ranks. The nearest give most of the power, so their groups are the smallest.
_RANKS = np.ceil(_PLACES * np.linspace(0, 1, _UNITS + 1) ** 2.5).astype(np.int64)
_USUAL = Settings()  # made once, since checking the settings costs a fifth of a spectrum's time


def expected_spectrum(settings: str | Settings, freqs_hz: ArrayLike) -> FloatArray:
    """Return the first channel's PSD in V²/Hz, averaged over random muscles and their firing.

    Units fire independently, so their spectra add: each is its MUAP's squared transform times
    the spectrum of its firing. This takes about a millisecond and has no sampling noise.

    Args:
        settings: The muscle: a preset's name, or `Settings`.
        freqs_hz: The frequencies in Hz.

    Returns:
        The power at each frequency, in V²/Hz.

    >>> from emglab.simulation import preset
    >>> freqs_hz = np.arange(1.0, 500)
    >>> psd = expected_spectrum(preset("shi"), freqs_hz)
    >>> print(f"{np.sqrt(psd.sum()) * 1e6:.0f} µV RMS")
    49 µV RMS
    """
    settings = as_settings(settings)
    if settings.effort is not None or settings.fatigue or settings.size_ratio > 1:
        raise InputError(
            "The expected spectrum is that of a steady muscle without effort, fatigue or "
            'size_ratio: match such a muscle with spectrum="random".',
            "spectrum",
        )
    for name in ("force", "neighbour", "pool", "velocity_range_m_s", "interval_skew"):
        if getattr(settings, name) != getattr(_USUAL, name):
            raise InputError(
                f"The expected spectrum leaves out the setting {name}: match such a muscle with "
                'spectrum="random".',
                "spectrum",
            )
    freqs = as_channel(freqs_hz, "freqs_hz")
    mean_square_fibres = settings.fibres**2 * (1 + settings.fibres_spread**2 / 3)
    per_unit = _fibre_energy(settings, freqs) * mean_square_fibres
    firing = _firing_spectrum(
        settings.rate_hz, settings.rate_spread, settings.interval_cov, freqs.tobytes()
    )
    one_sided = 2 * settings.units * per_unit * firing
    return one_sided * _anti_alias(settings, freqs)


def _fibre_energy(settings: Settings, freqs_hz: FloatArray) -> FloatArray:
    """Return the squared transform of a unit's mean fibre potential, averaged over units."""
    with on_one_thread():  # waking a second thread would take longer than the work
        muaps = compute_muaps(_even_muscle(settings), settings)[:, 0]
    length = 256 * math.ceil(3 * muaps.shape[1] / 256)
    transforms = np.fft.rfft(muaps, length)
    energy = np.average(transforms.real**2 + transforms.imag**2, axis=0, weights=np.diff(_RANKS))
    energy /= (_FIBRES * settings.muap_fs) ** 2
    return np.interp(freqs_hz, np.fft.rfftfreq(length, 1 / settings.muap_fs), energy)


def _even_muscle(settings: Settings) -> Muscle:
    """Return a small muscle whose units and fibres cover their ranges evenly."""
    offsets, innervation, left, right, velocity = _even_fibres()
    ends = np.column_stack([left, right]) * settings.end_spread_mm
    return Muscle(
        unit_ids=np.arange(_UNITS),
        fibre_counts=np.full(_UNITS, _FIBRES),
        size_rank=np.full(_UNITS, 0.5),
        rates_hz=np.full(_UNITS, settings.rate_hz),
        centres_mm=_unit_centres_mm(settings),
        offsets_mm=offsets * (settings.unit_across_radius_mm, settings.unit_depth_radius_mm),
        innervation_mm=innervation * settings.innervation_spread_mm,
        ends_mm=ends + np.array([settings.left_end_mm, settings.right_end_mm]),
        velocities_m_s=settings.velocity_m_s + velocity * settings.velocity_spread_m_s,
    )


def _unit_centres_mm(settings: Settings) -> FloatArray:
    """Return the middle place of each group, nearest to the electrode first."""
    places = _sunflower(settings.placement) * (settings.across_spread_mm, settings.depth_spread_mm)
    places += (settings.across_mm, settings.depth_mm)
    angle, radius_mm = math.radians(settings.perspectives_deg[0]), settings.limb_radius_mm
    across, down = (places - (radius_mm * math.sin(angle), radius_mm * (1 - math.cos(angle)))).T
    return places[np.argsort(across**2 + down**2)[(_RANKS[:-1] + _RANKS[1:]) // 2]]


@functools.cache
def _sunflower(placement: str) -> FloatArray:
    """Return places that fill the unit disc evenly, or that follow a normal distribution."""
    share = (np.arange(_PLACES) + 0.5) / _PLACES
    radius = np.sqrt(share if placement == "uniform" else -2 * np.log1p(-share))
    return _on_disc(radius, np.arange(_PLACES) * (3 - math.sqrt(5)) / 2)


@functools.cache
def _even_fibres() -> tuple[FloatArray, ...]:
    """Return points on the unit disc and four numbers within ±1 for each fibre."""
    # Multiples of irrational numbers, modulo 1, leave fewer clumps and holes than random draws.
    draws = np.outer(np.sqrt([7, 3, 2, 11, 13, 5]), np.arange(1, _UNITS * _FIBRES + 1)) % 1
    return _on_disc(np.sqrt(draws[0]), draws[1]), *(2 * draws[2:] - 1)


def _on_disc(radius: FloatArray, turns: FloatArray) -> FloatArray:
    angle = 2 * np.pi * turns
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


@functools.lru_cache(maxsize=64)
def _firing_spectrum(rate_hz: float, spread: float, cov: float, freqs: bytes) -> FloatArray:
    """Return the spectrum of a renewal process with Gaussian intervals, averaged over rates."""
    rates_hz = rate_hz * (1 + spread * (2 * np.arange(_RATES)[:, None] + 1 - _RATES) / _RATES)
    phase = 2 * np.pi * np.maximum(np.abs(np.frombuffer(freqs)), 1e-2) / rates_hz
    # How much of one firing's timing survives to the next. Perfectly regular firing has lines
    # of no width, which no Welch estimate resolves.
    memory = np.exp(-((max(cov, 0.02) * phase) ** 2) / 2)
    return (rates_hz * (1 - memory**2) / (1 - 2 * memory * np.cos(phase) + memory**2)).mean(axis=0)


def _anti_alias(settings: Settings, freqs_hz: FloatArray) -> FloatArray:
    """Return the power that the simulator's filter passes: it closes just below Nyquist."""
    of_nyquist = freqs_hz / (settings.fs / 2)
    if settings.muap_fs == settings.fs:
        return (of_nyquist <= 1 + 1e-9).astype(float)
    return np.cos(np.pi / 2 * np.clip((of_nyquist - 0.82) / 0.16, 0, 1)) ** 4
