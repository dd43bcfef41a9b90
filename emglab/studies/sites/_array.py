"""The innervation zone and the tendons, from how action potentials travel along an array."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from emglab._core.validate import FloatArray, check_number, warn_of_gaps
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.signal._internal import centred, mean_square, ratio
from emglab.signal.velocity import cross_correlation, peak_delay
from emglab.studies.sites._indices import check_contraction

if TYPE_CHECKING:
    import pandas as pd

GOOD, ZONE, TENDON, UNCLEAR = "good", "innervation_zone", "tendon", "unclear"
_SHORTEST_S = 0.25
_SYMMETRY_REACH_S = 0.01
# A channel this near the zone, in spacings, straddles it or has an electrode all but on it.
_ON_THE_ZONE = 0.75


@dataclass(frozen=True, eq=False, repr=False)
class ArrayMap:
    """What lies under a linear array. `channel_table` and `pair_table` give it as tidy tables.

    Attributes:
        channels: The channels' names.
        positions_mm: The middle of each channel.
        labels: For each channel, "good", "innervation_zone", "tendon" or "unclear".
        zone_mm: Where the direction of travel reverses, or None if it does not under the array.
        lags_s: For each channel but the last, how much later the next one sees the same signal.
        velocities_m_s: Spacing over lag: negative for travel towards the first channel.
        peaks: The height of each pair's cross-correlation, over the pair's mean power.
        asymmetries: How lopsided it is about its peak: 0 for a delayed copy.
        propagating: Whether each pair meets all three criteria.

    >>> from emglab.studies.sites import simulated_strip
    >>> found = simulated_strip(seconds=1).map(spacing_mm=10)
    >>> abs(found.zone_mm) < 5
    True
    """

    channels: tuple[str, ...]
    positions_mm: FloatArray
    labels: tuple[str, ...]
    zone_mm: float | None
    lags_s: FloatArray
    velocities_m_s: FloatArray
    peaks: FloatArray
    asymmetries: FloatArray
    propagating: np.ndarray

    @property
    def velocity_m_s(self) -> float:
        """The median speed over pairs of good channels; NaN if there are none."""
        good = np.array(self.labels) == GOOD
        speeds = np.abs(self.velocities_m_s[self.propagating & good[:-1] & good[1:]])
        return float(np.median(speeds)) if len(speeds) else np.nan

    def channel_table(self) -> pd.DataFrame:
        """Return `channel`, `position_mm` and `label`, one row for each channel.

        Returns:
            That table.

        >>> from emglab.studies.sites import simulated_strip
        >>> found = simulated_strip(seconds=1).map(spacing_mm=10)
        >>> found.channel_table().shape[1]
        3
        """
        import pandas as pd

        return pd.DataFrame(
            {"channel": self.channels, "position_mm": self.positions_mm, "label": self.labels}
        )

    def pair_table(self) -> pd.DataFrame:
        """Return the evidence, one row for each pair of neighbouring channels.

        Returns:
            A table with each pair's position, lag in ms, velocity in m/s, peak and asymmetry.

        >>> from emglab.studies.sites import simulated_strip
        >>> found = simulated_strip(seconds=1).map(spacing_mm=10)
        >>> len(found.pair_table()) == len(found.channels) - 1
        True
        """
        import pandas as pd

        return pd.DataFrame(
            {
                "from_channel": self.channels[:-1],
                "to_channel": self.channels[1:],
                "position_mm": (self.positions_mm[:-1] + self.positions_mm[1:]) / 2,
                "lag_ms": 1000 * self.lags_s,
                "velocity_m_s": self.velocities_m_s,
                "peak": self.peaks,
                "asymmetry": self.asymmetries,
                "propagating": self.propagating,
            }
        )

    def __repr__(self) -> str:
        zone = "no zone found" if self.zone_mm is None else f"zone at {self.zone_mm:z.1f} mm"
        return f"<ArrayMap: {self.labels.count(GOOD)} of {len(self.labels)} channels good, {zone}>"


def map_array(
    rec: Recording,
    *,
    spacing_mm: float,
    first_mm: float = 0.0,
    slowest_m_s: float = 3.0,
    fastest_m_s: float = 7.0,
    least_peak: float = 0.15,
    most_asymmetry: float = 0.3,
) -> ArrayMap:
    """Find the innervation zone, the tendons and the good channels of a linear array.

    Args:
        rec: Single-differential channels in their order along the fibres, during a contraction.
        spacing_mm: The distance from one channel to the next, in mm.
        first_mm: The position of the first channel in mm, from which the others are counted.
        slowest_m_s: The least speed in m/s at which a pair of neighbours counts as propagating.
        fastest_m_s: The greatest such speed, in m/s.
        least_peak: The least height of their cross-correlation, over their mean power.
        most_asymmetry: The greatest size of its odd part about the peak, over its even part.

    Returns:
        An `ArrayMap`, with a label for each channel and the evidence for it.

    >>> from emglab.studies.sites import simulated_strip
    >>> middles_mm, rec = simulated_strip(seed=0).array(spacing_mm=10)  # its zone lies at 0
    >>> found = map_array(rec, spacing_mm=10, first_mm=middles_mm[0])
    >>> abs(found.zone_mm) < 5, found.labels[0], found.labels[5]
    (True, 'tendon', 'good')
    """
    check_contraction(rec, shortest_s=_SHORTEST_S)
    if len(rec.channels) < 2:
        raise InputError("rec must hold at least 2 channels of an array; got 1.", "rec")
    spacing_mm = check_number("spacing_mm", spacing_mm, at_least=0.1, at_most=100)
    positions_mm = check_number("first_mm", first_mm) + spacing_mm * np.arange(len(rec.channels))
    check_number("slowest_m_s", slowest_m_s, at_least=0.5)
    check_number("fastest_m_s", fastest_m_s, above=slowest_m_s)
    check_number("least_peak", least_peak, at_least=0, below=1)
    check_number("most_asymmetry", most_asymmetry, above=0)
    warn_of_gaps("rec", rec.data)

    max_lag_s = max(0.02, 1.5 * spacing_mm / 1000 / slowest_m_s)
    pairs = zip(rec.data[:-1], rec.data[1:], strict=True)
    lags_s, peaks, asymmetries, unshifted = np.transpose(
        [_compare(first, second, rec.fs, max_lag_s) for first, second in pairs]
    )
    velocities = ratio(np.array(spacing_mm / 1000), lags_s, undefined=np.inf)
    alike = (peaks > least_peak) & (asymmetries <= most_asymmetry)
    alike &= np.abs(velocities) >= slowest_m_s
    propagating = alike & (np.abs(velocities) <= fastest_m_s)

    # Beside the zone the lag is too short for a velocity, but its sign still counts.
    votes = np.where(alike, np.sign(lags_s) * peaks, 0)
    power = mean_square(centred(rec.data))[:, 0]
    zone = _find_zone(votes, propagating, unshifted, power) if propagating.any() else None
    labels = _label(zone, propagating, votes, peaks > least_peak)
    zone_mm = None if zone is None else float(positions_mm[0] + spacing_mm * zone)
    evidence = (lags_s, velocities, peaks, asymmetries, propagating)
    return ArrayMap(rec.channels, positions_mm, labels, zone_mm, *evidence)


def _compare(
    first: FloatArray, second: FloatArray, fs: float, max_lag_s: float
) -> tuple[float, float, float, float]:
    """Return two channels' lag, their correlation there, its asymmetry, and its value at lag 0."""
    shared = np.isfinite(first) & np.isfinite(second)
    if shared.sum() < round(_SHORTEST_S * fs):
        return np.nan, np.nan, np.nan, np.nan
    # A gap in either channel becomes silence in both, which adds nothing to any sum.
    a, b = np.nan_to_num(centred(np.where(shared, [first, second], np.nan)))
    lag_s, peak = peak_delay(a, b, fs, max_lag_s=max_lag_s)
    lags_s, correlation = cross_correlation(a, b, fs, max_lag_s=max_lag_s + _SYMMETRY_REACH_S)
    about_peak = np.interp(lag_s + np.linspace(-1, 1, 61) * _SYMMETRY_REACH_S, lags_s, correlation)
    odd, even = about_peak - about_peak[::-1], about_peak + about_peak[::-1]
    asymmetry = np.linalg.norm(odd) / np.linalg.norm(even)
    return float(lag_s), float(peak), float(asymmetry), float(correlation[len(lags_s) // 2])


def _find_zone(
    votes: FloatArray, propagating: np.ndarray, unshifted: FloatArray, power: FloatArray
) -> float | None:
    """Return, in channels from the first, the place from which travel is outwards on both sides."""
    voters = np.flatnonzero(votes)
    reversals = [
        (before, after) for before, after in pairwise(voters) if votes[before] < 0 < votes[after]
    ]
    if not reversals:
        return None
    before, after = max(reversals, key=lambda at: votes[at[1] :].sum() - votes[: at[1]].sum())
    # Noise can turn a short lag's sign, so look as far as the first pairs that truly propagate.
    moving = np.flatnonzero(propagating)
    start = max(moving[moving <= before], default=before)
    stop = min(moving[moving >= after], default=after)
    # Either side of the zone a single differential has opposite signs, and on it next to no size.
    # So where two neighbours are mirror images, the zone lies nearer to the weaker one.
    mirrored = [pair for pair in range(start + 1, stop) if not votes[pair] and unshifted[pair] < 0]
    if mirrored:
        pair = min(mirrored, key=lambda pair: unshifted[pair])
        first, second = power[pair : pair + 2]
        # Only the mirrored part of the weaker one counts, or noise would pull the zone off it.
        mirror = -unshifted[pair] * (first + second) / 2 / max(first, second)
        return float(pair + (mirror if first < second else 1) / (1 + mirror))
    return float(before + 1 + after) / 2


def _label(
    zone: float | None, propagating: np.ndarray, votes: FloatArray, related: np.ndarray
) -> tuple[str, ...]:
    """Name what lies under each channel. Pair i joins channels i and i + 1."""
    channels = np.arange(len(propagating) + 1)
    labels = np.full(len(channels), UNCLEAR, dtype=object)
    moving = np.flatnonzero(propagating)
    labels[moving] = labels[moving + 1] = GOOD
    good = channels[labels == GOOD]
    if zone is not None:
        # The zone's reach ends at the first good channel on either side.
        left, right = good[good < zone], good[good > zone]
        start, stop = left[-1] if len(left) else zone, right[0] if len(right) else zone
        heard = np.append(related, False) | np.append(False, related)
        labels[(channels > start) & (channels < stop) & heard] = ZONE
        labels[np.abs(channels - zone) <= _ON_THE_ZONE] = ZONE
    # A tendon is where the signal still arrives, but has stopped travelling.
    for pair, outwards in zip([*moving[:1], *moving[-1:]], (-1, 1), strict=False):
        if np.sign(votes[pair]) == outwards:
            while 0 <= (pair := pair + outwards) < len(related) and related[pair]:
                labels[pair + (outwards > 0)] = TENDON
    return tuple(labels)
