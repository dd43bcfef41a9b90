"""Spoil clean EMG on purpose, at a stated level.

The power-line, motion and saturation models and their blends follow Phillips 2016.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import (
    FloatArray,
    Seed,
    as_channel,
    check_choice,
    check_integer,
    check_number,
    make_rng,
)
from emglab.errors import InputError
from emglab.signal import _distortion, _interference
from emglab.signal._layout import Sampled, as_rows, is_recording, like_rows, time_axis
from emglab.signal._rows import centred, check_frequency, mean_square, ratio, row_means

__all__ = ["CONTAMINANTS", "Contaminant", "contaminate", "measure_snr_db"]


@dataclass(frozen=True)
class Contaminant:
    """What a menu or a study needs to know of one contaminant.

    Attributes:
        label: Its name in words.
        unit: The unit of its level: "dB" of SNR, "%" of the samples, or "bits".
        mild: A level that is hard to see.
        severe: A level that is hard to miss.
        needs_source: Whether it is cut from a recording, which the caller supplies.

    >>> CONTAMINANTS["pl"].label, CONTAMINANTS["pl"].unit
    ('Power line', 'dB')
    """

    label: str
    unit: str = "dB"
    mild: float = 30
    severe: float = -10
    needs_source: bool = False


#: Every name that `contaminate` takes.
CONTAMINANTS: Mapping[str, Contaminant] = MappingProxyType(
    {
        "pl": Contaminant("Power line"),
        "ma": Contaminant("Motion pulses"),
        "sat": Contaminant("Saturation", "%", 0.1, 20),
        "pl+ma": Contaminant("Power line and motion"),
        "pl+ma+sat": Contaminant("Power line, motion and saturation", mild=20),
        "ecg": Contaminant("ECG", needs_source=True),
        "electrode_motion": Contaminant("Electrode motion", needs_source=True),
        "broadband": Contaminant("Broadband noise"),
        "cross_talk": Contaminant("Cross-talk"),
        "adc_clipping": Contaminant("Clipping at one ADC rail", "%", 0.1, 20),
        "soft_saturation": Contaminant("Soft saturation", severe=3),
        "quantisation": Contaminant("Coarse quantisation", "bits", 10, 2),
        "dropout": Contaminant("Dropouts", "%", 0.5, 40),
    }
)


def contaminate(
    signal: ArrayLike,
    fs: float,
    contaminant: str,
    level: float,
    *,
    mains: float = 60,
    source: Sampled | ArrayLike | None = None,
    blend_sat_percent: float = 1.0,
    seed: Seed = None,
    axis: int | None = None,
) -> FloatArray:
    """Return the signal with a contaminant, drawn anew and set to `level` for each row.

    With one seed, only the contaminant's strength changes from level to level. Offsets and gaps
    stay as they are, and so does a flat row, which has no power to set a level by.

    Args:
        signal: Segments or channels, (n, samples), or 1-D for one.
        fs: Sampling rate in Hz.
        contaminant: A name from `CONTAMINANTS`.
        level: In that contaminant's unit. An SNR is exact, as `measure_snr_db` defines it.
        mains: The mains frequency in Hz.
        source: The recording that "ecg" and "electrode_motion" are cut from, and "cross_talk" if
            given: a `Recording` at any rate (its first channel), or an array at `fs`.
        blend_sat_percent: The share of samples clipped in "pl+ma+sat". A row whose clipping alone
            is worse than `level` gets nothing added, and so has a lower SNR than was asked for.
        seed: A seed or a generator.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The spoilt signal, in the layout and unit that it came in.

    >>> clean = np.random.default_rng(0).normal(size=(3, 1000))
    >>> noisy = contaminate(clean, 1000, "pl+ma", 7, seed=1)
    >>> measure_snr_db(clean, noisy).round(6)
    array([7., 7., 7.])
    """
    fs = check_number("fs", fs, above=0)
    level = _check_level(check_choice("contaminant", contaminant, CONTAMINANTS), level)
    rows = as_rows(signal, "signal", fs, min_samples=2, axis=axis)
    rng = make_rng(seed)
    if CONTAMINANTS[contaminant].unit != "dB":
        offset = row_means(rows)
        x = rows - offset
        distorted = _distort(x, fs, contaminant, level, rng)
        # Samples that were not touched keep their exact values.
        return like_rows(np.where(distorted == x, rows, distorted + offset), signal, axis)

    x = centred(rows)
    error_power = mean_square(x) * 10 ** (-level / 10)
    if contaminant == "soft_saturation":
        return like_rows(_distortion.soften(x, error_power) + row_means(rows), signal, axis)
    noise = _noise(x, fs, contaminant, mains, source, rng)
    if contaminant == "pl+ma+sat":
        percent = check_number("blend_sat_percent", blend_sat_percent, at_least=0, at_most=10)
        blend = _distortion.add_then_saturate(x, noise, percent, error_power)
        return like_rows(blend + row_means(rows), signal, axis)
    noise *= np.sqrt(error_power)
    noise += rows
    return like_rows(noise, signal, axis)


def measure_snr_db(
    clean: ArrayLike, contaminated: ArrayLike, *, axis: int | None = None
) -> FloatArray:
    """Return 10·log₁₀(power of clean / power of (contaminated − clean)) for each row.

    The clean signal's offset is not power, and gaps are left out. An unchanged row gives infinity.

    Args:
        clean: The signal as it should be: one channel, or a table of them.
        contaminated: The same signal with the contaminant, in the same shape and unit.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        The signal-to-noise ratio in dB: one number, or one for each row.

    >>> print(f"{measure_snr_db([10, -10], [11, -9]):.0f}")
    20
    """
    before = as_rows(clean, "clean", axis=axis)
    alike = np.shape(contaminated) == np.shape(clean)
    after = as_rows(contaminated, "contaminated", axis=time_axis(clean, axis) if alike else axis)
    if before.shape != after.shape:
        raise InputError(
            f"contaminated must have the shape of clean, {before.shape}; got {after.shape}.",
            "contaminated",
        )
    with np.errstate(divide="ignore"):
        snr = 10 * np.log10(
            ratio(mean_square(centred(before)), mean_square(after - before), np.inf)
        )
    return snr[0, 0] if np.ndim(clean) == 1 else snr[:, 0]


def _check_level(contaminant: str, level: float) -> float:
    unit = CONTAMINANTS[contaminant].unit
    if unit == "bits":
        return check_integer("level", level, at_most=32)
    if unit == "%":
        return check_number("level", level, at_least=0, below=100)
    # Squashing a signal can remove all of it, which is 0 dB, and no more.
    lowest_db = 0 if contaminant == "soft_saturation" else -200
    return check_number("level", level, above=lowest_db, at_most=200)


def _distort(
    x: FloatArray, fs: float, contaminant: str, level: float, rng: np.random.Generator
) -> FloatArray:
    if contaminant == "sat":
        return _distortion.saturate(x, level)
    if contaminant == "adc_clipping":
        return _distortion.clip_one_rail(x, level, rng)
    if contaminant == "quantisation":
        return _distortion.coarsen(x, int(level))
    return _distortion.drop_out(x, fs, level, rng)


def _noise(
    x: FloatArray,
    fs: float,
    contaminant: str,
    mains: float,
    source: Sampled | ArrayLike | None,
    rng: np.random.Generator,
) -> FloatArray:
    """Return the contaminant with a power of 1 in each row, and with the gaps that `x` has."""
    if contaminant == "pl":
        noise = _interference.power_line(x.shape, fs, check_frequency("mains", mains, fs), rng)
    elif contaminant == "ma":
        noise = _interference.motion_pulses(x.shape, fs, rng)
    elif contaminant.startswith("pl+ma"):
        noise = _noise(x, fs, "pl", mains, None, rng)
        noise += _noise(x, fs, "ma", mains, None, rng)
    elif contaminant == "broadband":
        noise = rng.standard_normal(x.shape)
    elif contaminant == "cross_talk" and source is None:
        noise = _interference.distant_muscle(x, fs, rng)
    else:
        noise = _interference.excerpts(x.shape, _source_samples(source, fs, contaminant), rng)
    noise[np.isnan(x)] = np.nan
    return noise * ratio(np.ones(1), np.sqrt(mean_square(noise)), undefined=0)


def _source_samples(source: Sampled | ArrayLike | None, fs: float, name: str) -> FloatArray:
    from emglab.signal.filters import resample

    if source is None:
        raise InputError(
            f"source must be given for {name!r}: a recording to cut it from.", "source"
        )
    given: Any = source
    if is_recording(given):
        given = resample(given.data[0], given.fs, fs)
    samples = as_channel(given, "source", min_samples=2)
    if not np.isfinite(samples).all() or np.ptp(samples) == 0:
        raise InputError("source must be a signal without gaps that is not flat.", "source")
    return samples
