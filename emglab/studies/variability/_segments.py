"""How much features vary from one segment of a steady signal to the next."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from emglab._core.validate import Seed, check_integer
from emglab.recording import Recording
from emglab.simulation import Settings, Simulation
from emglab.studies._scatter import as_numbers, listed, scatter, values_by_segment
from emglab.studies.sweep import sweep
from emglab.studies.variability._change import (
    excess_cov,
    smallest_detectable_change,
)
from emglab.studies.variability._theory import cov_from_spectrum, mean_spectrum

if TYPE_CHECKING:
    import pandas as pd

LENGTHS_S = (0.1, 0.16, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 30.0)


def feature_variability(
    recording: Recording,
    features: str | Iterable[str] = ("mav", "mf"),
    *,
    segment_s: float | Iterable[float] = 1.0,
    channel: str | int | None = None,
    **feature_settings: Any,
) -> pd.DataFrame:
    """Return how much each feature varies across the segments of one steady contraction.

    Crop the recording to that contraction first. Segments with gaps are left out.

    Args:
        recording: A steady contraction, as a `Recording`.
        features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`.
        segment_s: The length of each segment in seconds, or several lengths to compare.
        channel: The channel's name or position, needed if there are several.
        **feature_settings: Further settings for `extract_features`, such as `mains`.

    Returns:
        A row for each length and feature: `segment_s`, `feature`, the count of `segments`, their
        `mean`, `sd` and `cov_percent`; `theory_cov_percent`, which is NaN for features that
        `theoretical_cov` lacks; the `excess_cov_percent` over that; and
        `detectable_change_percent`, the `smallest_detectable_change` for the measured CoV.

    >>> import numpy as np
    >>> noise = Recording(np.random.default_rng(0).normal(size=500_000), fs=1000)
    >>> table = feature_variability(noise, "rms", segment_s=[0.2, 0.8])
    >>> table[["segment_s", "segments", "cov_percent", "theory_cov_percent"]].round(1)
       segment_s  segments  cov_percent  theory_cov_percent
    0        0.2      2500          4.9                 5.0
    1        0.8       625          2.4                 2.5
    """
    import pandas as pd

    names = listed(features)
    lengths_s = as_numbers("segment_s", segment_s, above=0)
    by_length = [
        scatter(values_by_segment(recording, names, length_s, channel, 2, **feature_settings))
        for length_s in lengths_s
    ]
    spectrum = mean_spectrum(recording, channel)
    rows = []
    for length_s, own_rows in zip(lengths_s, by_length, strict=True):
        for row in own_rows:
            theory = cov_from_spectrum(spectrum, row["feature"], length_s)
            row["theory_cov_percent"] = theory
            row["excess_cov_percent"] = excess_cov(row["cov_percent"], theory)
            row["detectable_change_percent"] = smallest_detectable_change(row["cov_percent"])
            rows.append({"segment_s": length_s} | row)
    return pd.DataFrame(rows)


def baseline_variability(
    settings: str | Settings = "shi",
    features: str | Iterable[str] = ("mav", "mf"),
    *,
    segment_s: float | Iterable[float] = LENGTHS_S,
    segments: int = 100,
    seed: Seed = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    **feature_settings: Any,
) -> pd.DataFrame:
    """Return `feature_variability` for a simulated muscle in which nothing changes.

    The defaults are Shi's (2018) design, with lengths under 1 s added.

    Args:
        settings: The muscle: a preset's name, or `Settings`.
        features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`.
        segment_s: The length of each segment in seconds, or several lengths to compare.
        segments: How many segments each length gets, from the start of the same signal.
        seed: A whole number, which makes the random choices repeatable.
        jobs: How many threads to use; one for each core by default.
        scheduler: The address of a Dask scheduler, to share the work among its computers.
        **feature_settings: Further settings for `extract_features`, such as `mains`.

    Returns:
        The table of `feature_variability`.

    >>> baseline_variability(segment_s=0.5, segments=10).feature.tolist()
    ['mav', 'mf']
    """
    lengths_s = as_numbers("segment_s", segment_s, above=0)
    count = check_integer("segments", segments, at_least=2)
    muscle = Simulation(settings, seed=seed)
    muscle.muaps  # noqa: B018 (worked out once here, and shared by every length)
    measure = partial(_one_length, muscle, listed(features), count, feature_settings)
    return sweep(measure, {"segment_s": lengths_s}, jobs=jobs, scheduler=scheduler)


def _one_length(
    muscle: Simulation, features: list[str], count: int, settings: dict[str, Any], segment_s: float
) -> pd.DataFrame:
    fs = muscle.settings.fs
    recording = muscle.replace(seconds=count * max(round(segment_s * fs), 1) / fs).recording
    return feature_variability(recording, features, segment_s=segment_s, **settings)
