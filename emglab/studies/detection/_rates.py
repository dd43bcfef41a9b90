"""From flagged segments to rates with confidence intervals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri, stdtrit

from emglab._core.validate import FloatArray

ALL = "all"


def wilson(share: ArrayLike, count: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Return Wilson's 95 % interval for a share of `count` independent trials."""
    p, k = np.asarray(share, dtype=float), ndtri(0.975) ** 2 / np.asarray(count, dtype=float)
    centre, half = (p + k / 2) / (1 + k), np.sqrt(k * p * (1 - p) + k**2 / 4) / (1 + k)
    return np.clip(centre - half, 0, p), np.clip(centre + half, p, 1)


def effective_count(flagged: FloatArray, sizes: FloatArray) -> FloatArray:
    """Return how many independent segments would give as uncertain a pooled rate.

    A subject's segments are alike, so the rate is only as sure as the subjects are many and
    agree. This is Korn and Graubard's effective sample size. `flagged` is (rates, subjects).
    """
    total, subjects = sizes.sum(), len(sizes)
    if subjects < 2:
        return np.full(len(flagged), total)
    share = flagged.sum(axis=1) / total
    residuals = flagged - share[:, None] * sizes
    variance = subjects / (subjects - 1) * (residuals**2).sum(axis=1) / total**2
    count = np.divide(share * (1 - share), variance, np.full(len(share), total), where=variance > 0)
    return np.minimum(count, total) * (ndtri(0.975) / stdtrit(subjects - 1, 0.975)) ** 2


def rate_table(
    flags: Mapping[tuple, NDArray[np.bool_]], keys: Sequence[str], subjects: NDArray
) -> pd.DataFrame:
    """Return, for each entry of `flags`, a row for each subject and a last one for "all"."""
    names, owner = np.unique(subjects, return_inverse=True)
    members = (owner[:, None] == np.arange(len(names))).astype(float)
    flagged, sizes = np.array(list(flags.values())) @ members, members.sum(axis=0)
    counts = np.column_stack([np.tile(sizes, (len(flags), 1)), effective_count(flagged, sizes)])
    flagged, sizes = np.column_stack([flagged, flagged.sum(axis=1)]), np.r_[sizes, sizes.sum()]
    low, high = wilson(flagged / sizes, counts)
    table = pd.DataFrame(list(flags), columns=list(keys))
    return (
        table.loc[table.index.repeat(len(sizes))]
        .reset_index(drop=True)
        .assign(
            subject=np.tile([*map(str, names), ALL], len(flags)),
            segments=np.tile(sizes, len(flags)).astype(int),
            flagged=flagged.ravel().astype(int),
            percent=100 * (flagged / sizes).ravel(),
            low=100 * low.ravel(),
            high=100 * high.ravel(),
        )
    )


def roc_points(clean: FloatArray, spoilt: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the percentages of false alarms and of finds as the boundary falls past the scores."""
    from sklearn.metrics import roc_curve

    is_spoilt = np.repeat([False, True], [len(clean), len(spoilt)])
    false_alarms, found, _ = roc_curve(is_spoilt, np.r_[clean, spoilt])
    return 100 * false_alarms, 100 * found
