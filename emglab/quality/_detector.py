"""What the detectors share: scikit-learn's outlier interface, and checks of feature tables."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, OutlierMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from emglab._core.validate import FloatArray
from emglab.errors import InputError


class Detector(OutlierMixin, BaseEstimator):
    """A detector that calls a segment suspect where its score exceeds `boundary_`."""

    boundary_: float
    n_features_in_: int
    feature_names_in_: NDArray

    @property
    def offset_(self) -> float:
        """Minus the boundary, by scikit-learn's convention that higher is cleaner."""
        return -self.boundary_

    def score_samples(self, X: ArrayLike) -> FloatArray:
        """Score each segment, by scikit-learn's convention.

        Args:
            X: A table of segments × features.

        Returns:
            Minus each segment's score, so that higher is cleaner.

        >>> from emglab.quality import Panda
        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> int(Panda().fit(clean).score_samples([[5, 5], [0, 0]]).argmax())
        1
        """
        return -self._scores(self._checked(X))

    def decision_function(self, X: ArrayLike) -> FloatArray:
        """Measure how far each segment is inside the boundary.

        Args:
            X: A table of segments × features.

        Returns:
            A distance for each segment. A negative one is suspect.

        >>> from emglab.quality import Panda
        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> Panda().fit(clean).decision_function([[5, 5], [0, 0]]) < 0
        array([ True, False])
        """
        return self.score_samples(X) - self.offset_

    def predict(self, X: ArrayLike) -> NDArray[np.int_]:
        """Tell clean segments from suspect ones.

        Args:
            X: A table of segments × features.

        Returns:
            +1 for each clean segment and -1 for each suspect one.

        >>> from emglab.quality import Panda
        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> Panda().fit(clean).predict([[5, 5], [0, 0]])
        array([-1,  1])
        """
        return np.where(self.decision_function(X) >= 0, 1, -1)

    def _scores(self, features: FloatArray) -> FloatArray:
        raise NotImplementedError

    def _checked_baseline(self, X: ArrayLike, min_features: int = 2) -> FloatArray:
        features = self._as_array(X, ensure_min_samples=2, ensure_min_features=min_features)
        self._refuse_gaps(features, "The baseline")
        return features

    def _checked(self, X: Any, allow_gaps: bool = False) -> FloatArray:
        check_is_fitted(self, "boundary_")
        if hasattr(X, "columns") and hasattr(self, "feature_names_in_"):
            X = _in_order(X, list(self.feature_names_in_))
        features = self._as_array(X, reset=False)
        if not allow_gaps:
            self._refuse_gaps(features, "The table")
        return features

    def _as_array(self, X: Any, **limits: Any) -> FloatArray:
        if hasattr(X, "fs") and hasattr(X, "channels"):
            raise InputError("X must be a table from extract_features, not a recording.", "X")
        try:
            return validate_data(self, X, dtype=np.float64, ensure_all_finite=False, **limits)
        except ValueError as error:
            lines = str(error).splitlines()
            # Between its first and last line, scikit-learn prints the whole array.
            reason = " ".join(dict.fromkeys([lines[0], lines[-1]])).rstrip(".")
            raise InputError(f"X must be a table of segments × features ({reason}).", "X") from None

    def _refuse_gaps(self, features: FloatArray, what: str) -> None:
        if not (finite := np.isfinite(features)).all():
            row, column = np.argwhere(~finite)[0]
            name = getattr(self, "feature_names_in_", range(features.shape[1]))[column]
            raise InputError(
                f"{what} has NaN or infinity in feature {name!r}, first in row {row}; only finite "
                "values are allowed, so leave out those segments.",
                "X",
            )


def _in_order(table: Any, fitted: list[str]) -> Any:
    given = list(table.columns)
    if given == fitted:
        return table
    faults = {
        "lacks": [name for name in fitted if name not in given],
        "also has": [name for name in given if name not in fitted],
    }
    if found := [
        f"{verb} {', '.join(map(repr, names))}" for verb, names in faults.items() if names
    ]:
        raise InputError(f"X must have the baseline's features, but {' and '.join(found)}.", "X")
    return table[fitted]
