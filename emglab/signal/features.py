"""Features of EMG segments, by name, for many segments at once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.threads import run_in_slices
from emglab._core.validate import FloatArray, check_integer, check_number
from emglab.errors import InputError
from emglab.signal._feature_formulas import FORMULAS, Block, Settings
from emglab.signal._layout import as_rows

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["FEATURES", "FEATURE_SETS", "extract_features", "feature_values"]

#: Each feature's name, and what it measures.
FEATURES: Mapping[str, str] = MappingProxyType(
    {
        "mav": "mean absolute value",
        "rms": "root mean square",
        "zc": "zero crossings",
        "ssc": "slope sign changes",
        "wl": "waveform length",
        "wl_arc": "waveform length with the time step under the root, which mixes units",
        "wamp": "Willison amplitude: steps at least as large as the dead band",
        "en": "entropy of the amplitude histogram, in bits",
        "hist": "samples in the two end bins of a ten-bin histogram",
        "hist10": "all ten histogram counts, hist_1 to hist_10",
        "psd10": "the periodogram averaged in ten equal bands, psd_1 to psd_10",
        "pli60": "share of the power that stands out at the mains frequency",
        "pli180": "share of the power that stands out at three times the mains frequency",
        "pli60_power": "power within 2 Hz of the mains frequency",
        "pli180_power": "power within 2 Hz of three times the mains frequency",
        "smr": "share of the power that looks like motion, below 20 Hz",
        "mf": "mean frequency, in Hz",
        "mdf": "median frequency, in Hz",
        "nsm": "normalised spectral moment, a fatigue index",
        "ar": "least-squares autoregression coefficients, ar_1 onwards",
        "kurtosis": "kurtosis of the amplitudes, 3 for a Gaussian",
        "skewness": "skewness of the amplitudes",
    }
)

#: Named lists of features.
FEATURE_SETS: Mapping[str, tuple[str, ...]] = MappingProxyType(
    {
        "panda": ("mav", "zc", "ssc", "wl", "en", "pli60", "pli180", "smr", "hist"),
        "time": ("mav", "zc", "ssc", "wl"),
        "noise": ("en", "pli60", "pli180", "smr"),
        "phillips": ("mav", "zc", "ssc", "wl", "en", "pli60", "pli180", "smr"),
        "svm": ("hist_1", "hist_10", "mav", "wamp", "psd_1", "psd_2"),
        "matching": ("mav", "mf", "ssc", "wl", "zc"),
        "all": tuple(FEATURES),
    }
)

# A block of this many samples stays in the processor's cache while its features are worked out.
_SAMPLES_PER_BLOCK = 1 << 17


def extract_features(
    segments: ArrayLike,
    fs: float,
    features: str | Iterable[str] = "panda",
    *,
    mains: float = 60,
    axis: int | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Return a table with one row per segment and one column per feature.

    Each segment's mean is removed first. A segment with a gap gets NaN throughout, and a flat one
    gets NaN for what it leaves undefined: mf, mdf, nsm, kurtosis and skewness.

    Args:
        segments: (n, samples), or 1-D for one segment.
        fs: Sampling rate in Hz.
        features: Names from `FEATURES` or `FEATURE_SETS`, or single columns such as "psd_2".
        mains: The mains frequency in Hz. "pli60" and "pli180" keep their names at 50 Hz.
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.
        **settings: The dead band and the orders, as `feature_values` describes them.

    Returns:
        The table. Amplitudes are in the segments' unit, and frequencies in Hz.

    >>> extract_features([[1, -1, 1, -1], [2, 2, -2, -2]], 1000, ["mav", "zc", "mf"])
       mav   zc     mf
    0  1.0  3.0  500.0
    1  2.0  1.0  250.0
    """
    import pandas as pd

    return pd.DataFrame(feature_values(segments, fs, features, mains=mains, axis=axis, **settings))


def feature_values(
    segments: ArrayLike,
    fs: float,
    features: str | Iterable[str] = "panda",
    *,
    mains: float = 60,
    dead_band_rms: float = 0.02,
    dead_band: float | None = None,
    entropy_bins: int = 32,
    ar_order: int = 4,
    nsm_order: int = 5,
    axis: int | None = None,
) -> dict[str, FloatArray]:
    """Return the columns of `extract_features` as a dict of arrays, without importing pandas.

    Args:
        segments: (n, samples), or 1-D for one segment.
        fs: The sampling rate in Hz.
        features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`.
        mains: The mains frequency in Hz. "pli60" and "pli180" keep their names at 50 Hz.
        dead_band_rms: The smallest step between samples that zc, ssc and wamp count, as a share of
            the segment's RMS, so that it suits any gain.
        dead_band: That step in the signal's own unit instead.
        entropy_bins: Bins over the segment's own range, for en.
        ar_order: How many earlier samples predict the next, for ar.
        nsm_order: The k of nsm = Σ(PSD / f) / Σ(PSD · f^k).
        axis: The axis of time in a table: 1 along each row, 0 down each column. By default it runs
            along the rows, except in a long table of a few columns.

    Returns:
        For each column's name, an array with a value for each segment.

    >>> feature_values([3, -3, 3, -3], 1000, ["rms", "wl"])
    {'rms': array([3.]), 'wl': array([18.])}
    """
    settings = Settings(
        check_number("fs", fs, above=0),
        check_number("mains", mains, at_least=10),
        None if dead_band is None else check_number("dead_band", dead_band, at_least=0),
        check_number("dead_band_rms", dead_band_rms, at_least=0),
        check_integer("entropy_bins", entropy_bins, at_least=2, at_most=65536),
        check_integer("ar_order", ar_order, at_most=64),
        check_integer("nsm_order", nsm_order, at_most=10),
    )
    columns = _columns(features, settings.ar_order)
    rows = as_rows(segments, "segments", settings.fs, min_samples=2, axis=axis)
    values = np.empty((len(columns), len(rows)))
    size = max(1, _SAMPLES_PER_BLOCK // rows.shape[1])

    def fill(first_block: int, stop_block: int) -> None:
        for start in range(first_block * size, stop_block * size, size):
            values[:, start : start + size] = _of_block(
                rows[start : start + size], columns, settings
            )

    run_in_slices(fill, -(-len(rows) // size))
    return dict(zip(columns, values, strict=True))


def _of_block(
    rows: FloatArray, columns: dict[str, tuple[str, int]], settings: Settings
) -> FloatArray:
    whole = np.isfinite(rows).all(axis=1, keepdims=True)
    block = Block(rows if whole.all() else np.where(whole, rows, 0.0), settings)
    needed = dict.fromkeys(feature for feature, _ in columns.values())
    results = {feature: FORMULAS[feature](block).reshape(len(rows), -1) for feature in needed}
    return np.where(whole.T, [results[feature][:, at] for feature, at in columns.values()], np.nan)


def _columns(features: str | Iterable[str], ar_order: int) -> dict[str, tuple[str, int]]:
    """Map each wanted column to its feature and its position within that feature."""
    known = {name: {name: (name, 0)} for name in FEATURES}
    for name, prefix, count in ("hist10", "hist", 10), ("psd10", "psd", 10), ("ar", "ar", ar_order):
        known[name] = {f"{prefix}_{at + 1}": (name, at) for at in range(count)}
        known |= {column: {column: place} for column, place in known[name].items()}
    one_name = isinstance(features, str) or not isinstance(features, Iterable)
    names: list[Any] = [features] if one_name else list(features)
    columns: dict[str, tuple[str, int]] = {}
    for name in names or [names]:
        if not isinstance(name, str) or (name not in known and name not in FEATURE_SETS):
            raise InputError(
                f"features must be among {', '.join(FEATURES)}, or the sets "
                f"{', '.join(FEATURE_SETS)}; got {name!r}.",
                "features",
            )
        for member in FEATURE_SETS.get(name, [name]):
            columns |= known[member]
    return columns
