"""The one-class support vector machine, which Fraser et al. (2014) used to judge EMG."""

from __future__ import annotations

from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist
from scipy.special import logsumexp

from emglab._core.validate import FloatArray, check_number
from emglab.quality._detector import Detector

__all__ = ["Svm"]

# Kernels to try, from wide to narrow, as multiples of 1 / the number of features.
_GAMMAS = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0)
_FOLDS = 3
_TOLERATED_EXCESS = 1.5


class Svm(Detector):
    """Wraps a smooth boundary round the clean baseline, with a Gaussian (RBF) kernel.

    Its published features are the set "svm". They are standardised on the baseline.

    Args:
        nu: About this share of the baseline is left outside the boundary.
        gamma: How narrow the kernel is. By default it is chosen on the baseline alone: narrowed
            step by step for as long as held-out segments raise at most 1.5·nu false alarms.

    Attributes:
        gamma_: The gamma that was used.
        boundary_: The distance above which a segment is suspect.

    >>> baseline = np.random.default_rng(0).normal(size=(300, 2))
    >>> Svm().fit(baseline).predict([[0, 1], [5, 5]])
    array([ 1, -1])
    """

    def __init__(self, nu: float = 0.03, *, gamma: float | None = None) -> None:
        self.nu = nu
        self.gamma = gamma

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Learn the boundary from clean segments.

        Args:
            X: A table of clean segments × features.
            y: Not used; scikit-learn passes it.

        Returns:
            This detector, fitted.

        >>> clean = np.random.default_rng(0).normal(size=(600, 2))
        >>> Svm(gamma=0.5).fit(clean).gamma_
        0.5
        """
        from sklearn.svm import OneClassSVM

        check_number("nu", self.nu, above=0, below=1)
        features = self._checked_baseline(X, min_features=1)
        self.mean_ = features.mean(axis=0)
        self.scale_ = np.where(np.ptp(features, axis=0) > 0, features.std(axis=0), 1.0)
        z = (features - self.mean_) / self.scale_
        chosen = self._narrowest_gamma(z) if self.gamma is None else self.gamma
        self.gamma_ = check_number("gamma", chosen, above=0)
        machine = OneClassSVM(nu=self.nu, gamma=self.gamma_).fit(z)
        total = machine.dual_coef_.sum()
        self.support_, self.weights_ = machine.support_vectors_, machine.dual_coef_[0] / total
        self.boundary_ = float(-np.log(machine.offset_[0] / total))
        return self

    def _narrowest_gamma(self, z: FloatArray) -> float:
        from sklearn.svm import OneClassSVM

        fold = np.arange(len(z)) % _FOLDS
        gammas = np.array(_GAMMAS) / z.shape[1]
        for wider, gamma in pairwise(gammas):
            machine = OneClassSVM(nu=self.nu, gamma=gamma)
            verdicts = [machine.fit(z[fold != k]).predict(z[fold == k]) for k in np.unique(fold)]
            if np.mean(np.concatenate(verdicts) < 0) > _TOLERATED_EXCESS * self.nu:
                return wider
        return gammas[-1]

    def _scores(self, features: FloatArray) -> FloatArray:
        # Minus the log of the kernel sum. The verdict is the SVM's own, but the sum is zero for
        # everything far away, and its logarithm still tells far from further.
        squares = cdist((features - self.mean_) / self.scale_, self.support_, "sqeuclidean")
        return -logsumexp(-self.gamma_ * squares, b=self.weights_, axis=1)
