"""PANDA's arithmetic: cutting a baseline into bins, and measuring segments against them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emglab._core.validate import FloatArray

IntArray = NDArray[np.intp]


class Bins(NamedTuple):
    """What PANDA learns of M features in L bins each. `Panda` documents the arrays."""

    edges: FloatArray
    counts: IntArray
    groups: IntArray
    means: FloatArray
    sds: FloatArray

    def place(self, features: FloatArray, assignment: str) -> IntArray:
        """Return the bin of each segment in each feature, (n, M)."""
        if assignment == "edges":
            return _between(self.edges, features)
        own_means = np.einsum("klk->kl", self.means)
        return np.abs(features[:, :, None] - own_means).argmin(axis=2)

    def deviations(self, features: FloatArray, assignment: str) -> FloatArray:
        """Return Δ[segment, m, k]: how odd feature m is, in the bin that feature k falls in."""
        each = np.arange(features.shape[1])
        place = self.place(features, assignment)
        deviations = np.abs(features[:, None, :] - self.means[each, place]) / self.sds[each, place]
        deviations[:, each, each] = 0
        return deviations.transpose(0, 2, 1)


def learn_bins(
    features: FloatArray, bins: int, binning: str, min_members: int, sd_floor: float
) -> Bins:
    """Cut each feature into bins, and take every feature's mean and SD in each."""
    if binning == "width":
        low, high = features.min(axis=0), features.max(axis=0)
        edges = np.array([np.linspace(*ends, bins + 1) for ends in zip(low, high, strict=True)])
    else:
        edges = np.quantile(features, np.linspace(0, 1, bins + 1), axis=0).T
    place = _between(edges, features)
    counts, groups = np.zeros((2, len(edges), bins), dtype=np.intp)
    means, sds = np.zeros((2, len(edges), bins, len(edges)))
    for k, column in enumerate(features.T):
        counts[k] = np.bincount(place[:, k], minlength=bins)
        totals = np.bincount(place[:, k], column, minlength=bins).astype(float)
        groups[k] = _merge_sparse(edges[k], counts[k], totals, min_members)
        group_means, group_sds = _mean_and_sd(features, groups[k][place[:, k]])
        means[k], sds[k] = group_means[groups[k]], group_sds[groups[k]]
    return Bins(edges, counts, groups, means, np.maximum(sds, sd_floor * _scale(features)))


def _between(edges: FloatArray, features: FloatArray) -> IntArray:
    # Only the inner edges count, so a value outside the baseline's range gets the end bin.
    places = [
        np.searchsorted(cuts[1:-1], column, side="right")
        for cuts, column in zip(edges, features.T, strict=True)
    ]
    return np.column_stack(places)


def _merge_sparse(
    edges: FloatArray, counts: IntArray, totals: FloatArray, min_members: int
) -> IntArray:
    """Join the emptiest bin to the neighbour with the nearer mean, until all are large enough."""
    cuts, sizes, sums = edges.tolist(), counts.tolist(), totals.tolist()
    groups = np.arange(len(sizes))

    def centre(group: int) -> float:
        return sums[group] / sizes[group] if sizes[group] else (cuts[group] + cuts[group + 1]) / 2

    while len(sizes) > 1 and min(sizes) < min_members:
        small = sizes.index(min(sizes))
        neighbours = [other for other in (small - 1, small + 1) if 0 <= other < len(sizes)]
        _, nearer = min((abs(centre(other) - centre(small)), other) for other in neighbours)
        lower, upper = sorted((small, nearer))
        sizes[lower] += sizes.pop(upper)
        sums[lower] += sums.pop(upper)
        del cuts[upper]
        groups[groups >= upper] -= 1
    return groups


def _mean_and_sd(features: FloatArray, group: IntArray) -> tuple[FloatArray, FloatArray]:
    members = (group == np.arange(group.max() + 1)[:, None]).astype(np.float64)
    sizes = members.sum(axis=1, keepdims=True)
    # Measured from one segment, a feature that never varies has a mean without rounding error.
    means = members @ (features - features[0]) / sizes + features[0]
    return means, np.sqrt(members @ (features - means[group]) ** 2 / np.maximum(sizes - 1, 1))


def _scale(features: FloatArray) -> FloatArray:
    """Return each feature's SD; for one that never varies, its size, or 1 if that is 0 too."""
    sd, size = (features - features[0]).std(axis=0, ddof=1), np.abs(features[0])
    return np.where(sd > 0, sd, np.where(size > 0, size, 1.0))
