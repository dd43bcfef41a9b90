"""What one pair of electrodes records at each place as it slides along a strip."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from emglab._core.validate import FloatArray
from emglab.recording import Recording
from emglab.signal._internal import centred
from emglab.signal.velocity import cross_correlation, peak_delay
from emglab.studies.sites._array import GOOD, TENDON, UNCLEAR, ZONE, ArrayMap
from emglab.studies.sites._indices import INDICES, channel_indices, spectrum_shares
from emglab.studies.sites._strips import Strip
from emglab.studies.sites._thresholds import PUBLISHED_THRESHOLDS, accepts

_WORST_FIRST = (ZONE, TENDON, UNCLEAR, GOOD)
MAX_LAG_S = 0.015


@dataclass(frozen=True, kw_only=True, eq=False)
class Slide:
    """Each array has a row for each place. A pair is compared with the one a spacing further on.

    `labels` come from the array's nearest channel, and `best` is the place that lies furthest
    from any that is not good. Places at the end, with no pair further on, use the one before.
    """

    positions_mm: FloatArray
    pairs: Recording
    labels: list[str]
    best: int
    indices: dict[str, FloatArray]
    freqs_hz: FloatArray
    shares: FloatArray
    neighbours: np.ndarray
    lags_s: FloatArray
    correlations: FloatArray
    delays_s: FloatArray
    peaks: FloatArray
    velocities_m_s: FloatArray

    def agreement_pct(self, index: str) -> float:
        """Return at how many places the published threshold and the array give the same verdict."""
        accepted = accepts(index, self.indices[index], PUBLISHED_THRESHOLDS[index])
        return float(100 * np.mean(accepted == (np.array(self.labels) == GOOD)))


def slide(strip: Strip, spacing_mm: float, found: ArrayMap) -> Slide:
    """Measure a pair of this spacing at every place on the strip."""
    positions_mm, pairs = strip.pairs(spacing_mm)
    x, fs = centred(pairs.data), pairs.fs
    rows = [channel_indices(samples, fs) for samples in x]
    freqs_hz, shares = spectrum_shares(x, fs)

    places, gap = np.arange(len(x)), round(spacing_mm / strip.pitch_mm)
    neighbours = np.where(places + gap < len(x), places + gap, places - gap)
    first, second = x[np.minimum(places, neighbours)], x[np.maximum(places, neighbours)]
    lags_s, correlations = cross_correlation(first, second, fs, max_lag_s=MAX_LAG_S)
    delays_s, peaks = peak_delay(first, second, fs, max_lag_s=MAX_LAG_S)

    labels = [_label_at(at, found) for at in positions_mm]
    bad_mm = [at for at, label in zip(positions_mm, labels, strict=True) if label != GOOD]
    clearance_mm = np.abs(positions_mm[:, None] - [*bad_mm, *positions_mm[[0, -1]]]).min(axis=1)
    return Slide(
        positions_mm=positions_mm,
        pairs=pairs.with_data(x),
        labels=labels,
        best=int(clearance_mm.argmax()),
        indices={name: np.array([row[name] for row in rows]) for name in INDICES},
        freqs_hz=freqs_hz,
        shares=shares,
        neighbours=neighbours,
        lags_s=lags_s,
        correlations=correlations,
        delays_s=delays_s,
        peaks=peaks,
        velocities_m_s=spacing_mm / 1000 / delays_s,
    )


def _label_at(position_mm: float, found: ArrayMap) -> str:
    """Return the nearest channel's label; halfway between two, the worse one."""
    away_mm = np.abs(found.positions_mm - position_mm)
    nearest = np.flatnonzero(np.isclose(away_mm, away_mm.min()))
    return min((found.labels[channel] for channel in nearest), key=_WORST_FIRST.index)
