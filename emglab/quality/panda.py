"""PANDA: flag a segment whose features do not go together as they do in clean EMG.

The Pairwise Attribute Noise Detection Algorithm is Khoshgoftaar and Van Hulse's. Phillips (2016)
adapted it to surface EMG by adding a clean baseline and a boundary.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from emglab._core.validate import (
    FloatArray,
    check_choice,
    check_integer,
    check_memory,
    check_number,
)
from emglab._core.versioned import check_version
from emglab.errors import InputError
from emglab.quality._bins import Bins, learn_bins
from emglab.quality._detector import Detector

__all__ = ["Panda"]

_LEARNED = ("edges_", "counts_", "groups_", "means_", "sds_", "baseline_factors_")
_VERSION = 1  # of the saved arrays
_MOST_BINS = 1000
# Deviations are worked out this many at a time, so that a long table needs little memory.
_BLOCK = 1 << 17


class Panda(Detector):
    """A scikit-learn outlier detector for tables of segments × features.

    Each feature of a clean baseline is cut into bins. A segment's *noise factor* adds up, over
    all ordered pairs of features, how many SDs one lies from its mean among the baseline segments
    that share the other's bin.

    Args:
        bins: Bins per feature, L.
        sigmas: The boundary is this many SDs above the baseline's mean noise factor, c.
        binning: Bins of equal "width" or of equal "frequency".
        assignment: A segment takes the bin whose "edges" hold it (Phillips), or the one with the
            "nearest_mean" (Raghu). It never changes the bins.
        min_members: A bin with fewer members is merged with its nearer neighbour.
        sd_floor: No SD in a bin is less than this fraction of the feature's overall SD.

    Attributes:
        boundary_: The noise factor above which a segment is suspect.
        baseline_factors_: (N,) the baseline's own noise factors.
        edges_: (M, L + 1) the edges of each feature's bins.
        counts_: (M, L) the members of each bin, before merging.
        groups_: (M, L) bins that were merged share a number here, and their statistics.
        means_: (M, L, M) `means_[k, b, m]` is the mean of feature m in bin b of feature k.
        sds_: (M, L, M) likewise the SD, with n − 1 in the denominator.

    Two features rise together. The second test segment is in range on each, but not on both:

    >>> rng = np.random.default_rng(0)
    >>> baseline = rng.uniform(0, 10, (600, 1)) + rng.normal(0, 0.3, (600, 2))
    >>> Panda().fit(baseline).predict([[8, 8], [2, 8]])
    array([ 1, -1])
    """

    def __init__(
        self,
        bins: int = 5,
        sigmas: float = 3.0,
        *,
        binning: str = "width",
        assignment: str = "edges",
        min_members: int = 10,
        sd_floor: float = 0.05,
    ) -> None:
        self.bins = bins
        self.sigmas = sigmas
        self.binning = binning
        self.assignment = assignment
        self.min_members = min_members
        self.sd_floor = sd_floor

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Learn the bins and the boundary from clean segments; 600 or more are advised.

        Args:
            X: A table of clean segments × features.
            y: Not used; scikit-learn passes it.

        Returns:
            This detector, fitted.

        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> Panda().fit(clean).edges_.shape
        (2, 6)
        """
        self._check_settings()
        features = self._checked_baseline(X)
        count = features.shape[1]
        needed_bytes = 24.0 * self.bins * count**2
        check_memory(f"PANDA on {count} features", needed_bytes, "pass features, not samples", "X")
        self.edges_, self.counts_, self.groups_, self.means_, self.sds_ = learn_bins(
            features, int(self.bins), self.binning, self.min_members, self.sd_floor
        )
        self.baseline_factors_ = self._scores(features)
        self.boundary_ = self.boundary_at(self.sigmas)
        return self

    def boundary_at(self, sigmas: float) -> float:
        """Return the boundary for another multiplier, without fitting again.

        Args:
            sigmas: How many SDs above the baseline's mean noise factor.

        Returns:
            The noise factor at which that boundary lies.

        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> panda = Panda().fit(clean)
        >>> panda.boundary_at(5) > panda.boundary_
        True
        """
        check_is_fitted(self)
        factors = self.baseline_factors_
        sigmas = check_number("sigmas", sigmas, at_least=0)
        return float(factors.mean() + sigmas * factors.std(ddof=1))

    def noise_factor(self, X: ArrayLike) -> FloatArray:
        """Measure how unlike the baseline each segment is.

        Args:
            X: A table of segments × features.

        Returns:
            The noise factors, (n,). One is NaN where a feature is.

        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> Panda().fit(clean).noise_factor([[0, 0], [5, 5]]).round()
        array([0., 9.])
        """
        return self._scores(self._checked(X, allow_gaps=True))

    def feature_errors(self, X: ArrayLike) -> FloatArray:
        """Split the noise factor among the features.

        Args:
            X: A table of segments × features.

        Returns:
            Each feature's part E_m, (n, M), in the baseline's order.

        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> Panda().fit(clean).feature_errors([[0, 5]]).round()
        array([[0., 5.]])
        """
        return self._errors(self._checked(X, allow_gaps=True))

    def deviations(self, X: ArrayLike) -> FloatArray:
        """Split the noise factor among the pairs of features.

        Args:
            X: A table of segments × features.

        Returns:
            Δ[segment, m, k], the distance in SDs of feature m in the bin of feature k.

        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> Panda().fit(clean).deviations([[0, 5]]).shape
        (1, 2, 2)
        """
        return self._deviations(self._checked(X, allow_gaps=True))

    def rank(self, X: ArrayLike) -> pd.Series:
        """Return the noise factors of segments with no known-clean part, the noisiest first.

        This is the original PANDA: the table is its own baseline and there is no boundary. The
        result keeps the table's index. The detector need not be fitted, and is not changed.

        Args:
            X: A table of segments × features.

        Returns:
            The noise factors, sorted.

        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> clean[7] = 9
        >>> int(Panda().rank(clean).index[0])
        7
        """
        factors = clone(self).fit(X).baseline_factors_
        index = X.index if isinstance(X, pd.DataFrame) else None
        ranking = pd.Series(factors, index, name="noise_factor")
        return ranking.sort_values(ascending=False, kind="stable")

    def to_arrays(self) -> dict[str, NDArray]:
        """Return the settings and all that was learned, fit for `numpy.savez` with no pickle.

        Returns:
            The arrays by their names.

        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> Panda().fit(clean).to_arrays()["edges_"].shape
        (2, 6)
        """
        check_is_fitted(self)
        state = self.get_params() | {name: getattr(self, name) for name in _LEARNED}
        state["panda_version"] = _VERSION
        state["features"] = np.array(getattr(self, "feature_names_in_", []), dtype=str)
        return {name: np.array(value) for name, value in state.items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> Self:
        """Restore a fitted detector from `to_arrays`. Nested lists, as from JSON, will do.

        Args:
            arrays: What `to_arrays` gave.

        Returns:
            The detector.

        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> Panda.from_arrays(Panda(bins=4).fit(clean).to_arrays()).bins
        4
        """
        version = np.asarray(arrays.get("panda_version", _VERSION)).tolist()
        check_version(version, "PANDA", _VERSION)
        try:
            panda = cls(**{name: np.asarray(arrays[name]).item() for name in cls().get_params()})
            for name in _LEARNED:
                kind = np.intp if name in ("counts_", "groups_") else np.float64
                setattr(panda, name, np.array(arrays[name], dtype=kind))
            names = [str(name) for name in arrays["features"]]
            panda.n_features_in_ = len(panda.edges_)
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"The saved PANDA lacks or garbles a part ({error}).") from None
        panda._check_settings()
        panda._check_restored(names)
        if names:
            panda.feature_names_in_ = np.array(names, dtype=object)
        panda.boundary_ = panda.boundary_at(panda.sigmas)
        return panda

    def _check_settings(self) -> None:
        check_integer("bins", self.bins, at_most=_MOST_BINS)
        check_number("sigmas", self.sigmas, at_least=0)
        check_choice("binning", self.binning, ("width", "frequency"))
        check_choice("assignment", self.assignment, ("edges", "nearest_mean"))
        check_integer("min_members", self.min_members)
        check_number("sd_floor", self.sd_floor, above=0, at_most=1)

    def _check_restored(self, names: list[str]) -> None:
        count, bins = self.n_features_in_, self.bins
        if not (
            len(names) in (0, count)
            and self.edges_.shape == (count, bins + 1)
            and self.counts_.shape == self.groups_.shape == (count, bins)
            and self.means_.shape == self.sds_.shape == (count, bins, count)
            and self.baseline_factors_.shape == (self.counts_[:1].sum(),)
            and all(np.isfinite(getattr(self, name)).all() for name in _LEARNED)
            and (self.sds_ > 0).all()
        ):
            raise InputError("The saved PANDA is damaged: its arrays do not fit together.")

    def _deviations(self, features: FloatArray) -> FloatArray:
        bins = Bins(self.edges_, self.counts_, self.groups_, self.means_, self.sds_)
        deviations = bins.deviations(features, self.assignment)
        deviations[~np.isfinite(features).all(axis=1)] = np.nan
        return deviations

    def _errors(self, features: FloatArray) -> FloatArray:
        step = max(1, _BLOCK // features.shape[1] ** 2)
        blocks = (features[start : start + step] for start in range(0, len(features), step))
        return np.vstack([self._deviations(block).sum(axis=2) for block in blocks])

    def _scores(self, features: FloatArray) -> FloatArray:
        return self._errors(features).sum(axis=1)
