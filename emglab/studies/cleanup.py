"""What each clean-up removes, and what EMG it costs, where the clean signal is known."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, Seed, check_choice, make_rng, warn_of_gaps
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.recording._internal import check_recording
from emglab.signal import filters
from emglab.signal._internal import as_channels, centred, mean_square, ratio
from emglab.signal.contaminants import contaminate
from emglab.signal.ecg import remove_ecg_by_averages, remove_ecg_by_template

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["compare_cleanups", "judge_cleanup"]

Cleanup = Callable[[FloatArray], FloatArray]

_TRIED_ON = {
    "pl": ("band-pass", "notch", "interpolation"),
    "ma": ("band-pass",),
    "electrode_motion": ("band-pass",),
    "ecg": ("band-pass", "moving averages", "template"),
    "broadband": ("band-pass",),
    "cross_talk": ("band-pass",),
}


def judge_cleanup(clean: ArrayLike, contaminated: ArrayLike, cleanup: Cleanup) -> dict[str, float]:
    """Return what `cleanup(samples)` achieves, averaged over the rows.

    - `removed_percent`: how much of the contaminant's power is gone.
    - `cost_percent`: the power of what it did to the EMG, as a share of the EMG's.
    - `snr_before_db`, `snr_after_db`: against the clean signal, so that both count.

    To tell the two apart, the clean-up runs again with the EMG's sign reversed: half the sum of
    the two results is the contaminant that is left, and half their difference is the EMG. That is
    exact for a linear filter, and close for a method that adapts to its input. `cleanup` gets an
    array of (rows, samples). Offsets are not counted.

    Args:
        clean: The EMG alone: one channel, or a table of them.
        contaminated: The same EMG with the contaminant, in the same shape and unit.
        cleanup: A function that takes samples and returns them cleaned.

    Returns:
        The four figures above, by name.

    >>> from emglab.signal.filters import notch
    >>> clean = np.random.default_rng(0).normal(size=10_000)
    >>> hummy = contaminate(clean, 1000, "pl", 0, seed=0)
    >>> result = judge_cleanup(clean, hummy, lambda x: notch(x, 1000))
    >>> result["removed_percent"] > 99, result["cost_percent"] < 2
    (True, True)
    """
    emg, mixed = as_channels(clean, "clean"), as_channels(contaminated, "contaminated")
    if emg.shape != mixed.shape:
        raise InputError(
            f"contaminated must have the shape of clean, {emg.shape}; got {mixed.shape}.",
            "contaminated",
        )
    if not callable(cleanup):
        raise InputError(
            f"cleanup must be a function of the samples; got {type(cleanup).__name__}.", "cleanup"
        )
    with np.errstate(invalid="ignore"):  # infinite samples become gaps
        emg, noise = centred(emg), mixed - emg
    warn_of_gaps("the signals", noise)
    cleaned, mirrored = cleanup(noise + emg), cleanup(noise - emg)

    def share(part: FloatArray, whole: FloatArray) -> np.float64:
        shares = ratio(mean_square(centred(part)), mean_square(centred(whole)))
        known = shares[np.isfinite(shares)]  # a flat channel has no power to compare with
        return known.mean() if known.size else np.float64("nan")

    with np.errstate(divide="ignore"):
        return {
            "removed_percent": float(100 - 100 * share((cleaned + mirrored) / 2, noise)),
            "cost_percent": float(100 * share((cleaned - mirrored) / 2 - emg, emg)),
            "snr_before_db": float(-10 * np.log10(share(noise, emg))),
            "snr_after_db": float(-10 * np.log10(share(cleaned - emg, emg))),
        }


def compare_cleanups(
    rec: Recording | None = None,
    *,
    contaminants: Iterable[str] = tuple(_TRIED_ON),
    levels_db: Iterable[float] = (-10, 0, 10),
    mains: float = 60,
    seed: Seed = 0,
) -> pd.DataFrame:
    """Try each clean-up, at its default settings, on the contaminants that it is meant for.

    The ECG template comes from the first third of the ECG recording, and the contaminant from the
    rest.

    Args:
        rec: Clean EMG, each channel one trial; by default 10 s of the "shi" preset at 1 kHz.
        contaminants: Some of "pl", "ma", "electrode_motion", "ecg", "broadband", "cross_talk".
        levels_db: The signal-to-noise ratios to try, in dB.
        mains: The frequency of the mains supply in Hz.
        seed: A whole number, which makes the random choices repeatable.

    Returns:
        A row for each `contaminant`, `level_db` and `cleanup`, with the columns of `judge_cleanup`
        and the `source` of a recorded contaminant.

    >>> bool(compare_cleanups(contaminants="pl", levels_db=[0]).removed_percent.max() > 95)
    True
    """
    import pandas as pd

    from emglab.simulation import preset, simulate

    rec = simulate(preset("shi", fs=1000), seconds=10, seed=seed) if rec is None else rec
    check_recording(rec, "rec")
    names = [contaminants] if isinstance(contaminants, str) else list(contaminants)
    noise_seed, levels = int(make_rng(seed).integers(2**32)), list(levels_db)
    rows = []
    for name in names:
        source, cleanups = _set_up(check_choice("contaminants", name, _TRIED_ON), rec.fs, mains)
        for level in levels:
            mixed = contaminate(
                rec.data, rec.fs, name, level, mains=mains, source=source, seed=noise_seed
            )
            rows += [
                {"contaminant": name, "level_db": level, "cleanup": method}
                | judge_cleanup(rec.data, mixed, cleanups[method])
                | {"source": source.source if source else ""}
                for method in _TRIED_ON[name]
            ]
    return pd.DataFrame(rows)


def _set_up(name: str, fs: float, mains: float) -> tuple[Recording | None, dict[str, Cleanup]]:
    """Return the recording that a contaminant is cut from, if any, and the clean-ups."""
    from emglab.datasets import example

    cleanups: dict[str, Cleanup] = {
        "band-pass": partial(filters.band_pass, fs=fs, high_hz=min(450, 0.45 * fs)),
        "notch": partial(filters.notch, fs=fs, mains=mains),
        "interpolation": partial(filters.interpolate_spectrum, fs=fs, mains=mains),
        "moving averages": partial(remove_ecg_by_averages, fs=fs),
    }
    if name != "ecg":
        return example(name) if name == "electrode_motion" else None, cleanups
    heart = example("ecg")
    rest = filters.resample(heart.crop(0, heart.seconds / 3).data[0], heart.fs, fs)
    cleanups["template"] = partial(remove_ecg_by_template, fs=fs, rest=rest)
    return heart.crop(heart.seconds / 3), cleanups
