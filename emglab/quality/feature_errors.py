"""What PANDA's errors per feature can do that their sum cannot. Phillips (2016) proposed both."""

from __future__ import annotations

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone

from emglab._core.validate import FloatArray, check_number
from emglab.errors import InputError
from emglab.quality._detector import Detector
from emglab.quality.panda import Panda

__all__ = ["ErrorBoundary"]

# The features that were designed to show each cause.
_WITNESSES = {"mains": ("pli60", "pli180"), "motion": ("smr",), "clipping": ("hist",)}


class ErrorBoundary(Detector):
    """PANDA with an ellipsoid round its errors E_m, in place of a limit on their sum.

    The score is the Mahalanobis distance of a segment's errors from the baseline's. One large
    error then counts even where the others are small.

    Args:
        panda: The detector whose errors are used; `Panda()` by default.
        sigmas: The boundary is this many SDs above the baseline's mean distance.

    >>> baseline = np.random.default_rng(0).normal(size=(600, 9))
    >>> one_odd_feature = [[5, 0, 0, 0, 0, 0, 0, 0, 0]]
    >>> [int(d.fit(baseline).predict(one_odd_feature)[0]) for d in (Panda(), ErrorBoundary())]
    [1, -1]
    """

    def __init__(self, panda: Panda | None = None, sigmas: float = 3.0) -> None:
        self.panda = panda
        self.sigmas = sigmas

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Learn PANDA's bins, and how its errors vary together, from clean segments.

        Args:
            X: A table of clean segments × features.
            y: Not used; scikit-learn passes it.

        Returns:
            This detector, fitted.

        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> ErrorBoundary().fit(clean).covariance_.shape
        (2, 2)
        """
        sigmas = check_number("sigmas", self.sigmas, at_least=0)
        if not isinstance(self.panda, Panda | None):
            raise InputError(f"panda must be a Panda or None; got {self.panda!r}.", "panda")
        features = self._checked_baseline(X)
        self.panda_ = (Panda() if self.panda is None else clone(self.panda)).fit(features)
        errors = self.panda_.feature_errors(features)
        self.mean_ = errors.mean(axis=0)
        covariance = np.cov(errors, rowvar=False)
        # A little is added, so that an error that never varies in the baseline can be divided by.
        self.covariance_ = covariance + 1e-3 * np.eye(len(covariance))
        distances = self._scores(features)
        self.boundary_ = float(distances.mean() + sigmas * distances.std(ddof=1))
        return self

    def excess(self, X: ArrayLike) -> FloatArray:
        """Show which features make a segment odd.

        Args:
            X: A table of segments × features.

        Returns:
            Each feature's error in SDs above the baseline's mean error, (n, M).

        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> int(ErrorBoundary().fit(clean).excess([[0, 5]]).argmax())
        1
        """
        errors = self.panda_.feature_errors(self._checked(X))
        return (errors - self.mean_) / np.sqrt(np.diag(self.covariance_))

    def causes(self, X: ArrayLike) -> list[tuple[str, ...]]:
        """Name what spoils each segment: any of "mains", "motion" and "clipping", else "other".

        A cause is named where the error of a feature that was designed for it is more than
        `sigmas` SDs high. A clean segment has none. The baseline must be a table with names.

        Args:
            X: A table of segments × features.

        Returns:
            A tuple of causes for each segment.

        >>> import pandas as pd
        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> table = pd.DataFrame(clean, columns=["pli60", "smr"])
        >>> ErrorBoundary().fit(table).causes(pd.DataFrame({"pli60": [0, 9], "smr": [0, 0]}))
        [(), ('mains',)]
        """
        suspect, high = self.predict(X) < 0, self.excess(X) > self.sigmas
        if not hasattr(self, "feature_names_in_"):
            raise InputError("Naming causes needs a baseline from extract_features.", "X")
        shown = {
            cause: high[:, np.isin(self.feature_names_in_, witnesses)].sum(axis=1) > 0
            for cause, witnesses in _WITNESSES.items()
        }
        named = [tuple(cause for cause in shown if shown[cause][row]) for row in range(len(high))]
        return [
            (names or ("other",)) if bad else () for names, bad in zip(named, suspect, strict=True)
        ]

    def _scores(self, features: FloatArray) -> FloatArray:
        offsets = self.panda_.feature_errors(features) - self.mean_
        return np.sqrt((offsets * np.linalg.solve(self.covariance_, offsets.T).T).sum(axis=1))
