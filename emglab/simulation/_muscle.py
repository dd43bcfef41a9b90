"""The anatomy: where the motor units and their fibres lie."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from emglab._core.validate import FloatArray
from emglab.errors import InputError
from emglab.simulation._presets import as_settings
from emglab.simulation._random import Purpose, unit_streams
from emglab.simulation._settings import Settings, mean_size_rank

IntArray = NDArray[np.int64]

UNIT_FIELDS = ("unit_ids", "fibre_counts", "size_rank", "rates_hz", "centres_mm")
FIBRE_FIELDS = ("offsets_mm", "innervation_mm", "ends_mm", "velocities_m_s")
# Under layers, no fibre's axis is nearer to the fat than this.
UNDER_FAT_MM = 0.25


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Muscle:
    """One random muscle. Fibres are stored unit after unit, and the arrays are read-only.

    `Simulation.muscle` makes one. Distances are in mm, and velocities in m/s.

    Args:
        unit_ids: Each unit's number in the whole muscle, which a subset keeps.
        fibre_counts: The fibres in each unit.
        size_rank: Each unit's place among possible sizes, from 0 (smallest) to 1.
        rates_hz: Each unit's mean firing rate in Hz; under an effort, its rate at full effort.
        centres_mm: (units, 2): across the limb, and down from its top, or from the fat if any.
        offsets_mm: (fibres, 2): each fibre's distance from its unit's centre, likewise.
        innervation_mm: Where along each fibre its action potentials start.
        ends_mm: (fibres, 2): the left and the right end.
        velocities_m_s: Each fibre's conduction velocity.

    >>> from emglab.simulation import Simulation
    >>> counts = Simulation("biceps").muscle.fibre_counts
    >>> int(counts.min()), int(counts.max())
    (35, 3489)
    """

    unit_ids: IntArray
    fibre_counts: IntArray
    size_rank: FloatArray
    rates_hz: FloatArray
    centres_mm: FloatArray
    offsets_mm: FloatArray
    innervation_mm: FloatArray
    ends_mm: FloatArray
    velocities_m_s: FloatArray

    def __post_init__(self) -> None:
        # Simulations that are variations of one another share these arrays.
        for name in UNIT_FIELDS + FIBRE_FIELDS:
            object.__setattr__(self, name, read_only(getattr(self, name)))

    @property
    def unit_of_fibre(self) -> IntArray:
        """For each fibre, its unit's position in the arrays of units."""
        return np.repeat(np.arange(len(self.fibre_counts)), self.fibre_counts)

    def fibre_positions_mm(self, settings: str | Settings) -> FloatArray:
        """Find where each fibre lies. Stray ones are moved in, under the skin or the fat.

        Args:
            settings: A preset's name or a `Settings`, for the limb or the layers.

        Returns:
            (fibres, 2): across and depth in mm. Under layers, depth counts from the fat's bottom.

        >>> from emglab.simulation import Simulation
        >>> float(Simulation("biceps").muscle.fibre_positions_mm("biceps")[:, 1].min())
        0.25
        """
        settings = as_settings(settings)
        positions = np.repeat(self.centres_mm, self.fibre_counts, axis=0) + self.offsets_mm
        if settings.fat_mm is not None:
            # Mirroring the strays keeps them from piling up against the fat.
            positions[:, 1] = np.maximum(np.abs(positions[:, 1]), UNDER_FAT_MM)
            return positions
        axis = np.array([0.0, settings.limb_radius_mm])
        inner_mm = settings.limb_radius_mm - settings.skin_mm
        squared = positions[:, 0] ** 2 + (positions[:, 1] - axis[1]) ** 2
        stray = np.flatnonzero(squared > inner_mm**2)
        shrink = inner_mm / np.sqrt(squared[stray, None])
        positions[stray] = axis + (positions[stray] - axis) * shrink
        return positions

    def __repr__(self) -> str:
        return f"<Muscle: {len(self.unit_ids)} units, {len(self.velocities_m_s):,} fibres>"


def check_muscle(muscle: object) -> None:
    if not isinstance(muscle, Muscle):
        raise InputError(
            f"muscle must be a Muscle, such as Simulation().muscle; got {type(muscle).__name__}.",
            "muscle",
        )


def read_only(array: np.ndarray) -> np.ndarray:
    """Return a view of the array that cannot be written to."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def grow_muscle(settings: Settings, seed: int, unit_ids: IntArray) -> Muscle:
    """Draw these units of the seed's muscle.

    The settings only stretch and shift numbers that the seed fixes, so more units or more fibres
    are added to the same muscle.
    """
    unit_rng = np.random.default_rng([Purpose.UNITS, seed])
    radial, turn, size_rank, rate = unit_rng.random((settings.units, 4))[unit_ids].T
    if settings.pool == "ordered":
        size_rank = np.linspace(0, 1, settings.units)[unit_ids]
        rate = 1 - lateness(size_rank)
    # A radius of √u fills an ellipse evenly; √(−2 ln u) makes both coordinates normal.
    radius = np.sqrt(radial if settings.placement == "uniform" else -2 * np.log1p(-radial))
    spreads_mm = _in_ellipse(radius, turn, settings.across_spread_mm, settings.depth_spread_mm)
    fibre_counts = _fibre_counts(settings, size_rank)

    draws = np.empty((fibre_counts.sum(), 6))
    streams = unit_streams(seed, Purpose.FIBRES, unit_ids)
    for rng, stop, count in zip(streams, np.cumsum(fibre_counts), fibre_counts, strict=True):
        rng.random(out=draws[stop - count : stop])
    radial, turn, innervation, left, right, velocity = draws.T
    radii_mm = settings.unit_across_radius_mm, settings.unit_depth_radius_mm
    left_mm = _within(left, settings.left_end_mm, settings.end_spread_mm)
    right_mm = _within(right, settings.right_end_mm, settings.end_spread_mm)
    faster_m_s = settings.velocity_range_m_s * (size_rank - mean_size_rank(settings))
    velocities_m_s = _within(velocity, settings.velocity_m_s, settings.velocity_spread_m_s)
    return Muscle(
        unit_ids=unit_ids,
        fibre_counts=fibre_counts,
        size_rank=size_rank,
        rates_hz=settings.rate_hz * _within(rate, 1, settings.rate_spread),
        centres_mm=spreads_mm + np.array([settings.across_mm, settings.depth_mm]),
        offsets_mm=_in_ellipse(np.sqrt(radial), turn, *radii_mm),
        innervation_mm=_within(innervation, 0, settings.innervation_spread_mm),
        ends_mm=np.column_stack([left_mm, right_mm]),
        velocities_m_s=velocities_m_s + np.repeat(faster_m_s, fibre_counts),
    )


def lateness(size_rank: FloatArray) -> FloatArray:
    """Return how late each unit is recruited, from 0 to 1, in Potvin and Fuglevand's pool."""
    last_over_first_threshold = 50.0
    return (last_over_first_threshold**size_rank - 1) / (last_over_first_threshold - 1)


def moved(muscle: Muscle, *, deeper_mm: float = 0.0, faster_m_s: float = 0.0) -> Muscle:
    """Return the same units and fibres at another depth or velocity."""
    return dataclasses.replace(
        muscle,
        centres_mm=muscle.centres_mm + np.array([0.0, deeper_mm]),
        velocities_m_s=muscle.velocities_m_s + faster_m_s,
    )


def with_units(muscle: Muscle, rows: IntArray) -> Muscle:
    """Return the units at these positions, with their fibres."""
    stops = np.cumsum(muscle.fibre_counts)
    starts = stops - muscle.fibre_counts
    fibres = np.concatenate([np.arange(starts[row], stops[row]) for row in rows])
    return Muscle(
        **{name: getattr(muscle, name)[rows] for name in UNIT_FIELDS},
        **{name: getattr(muscle, name)[fibres] for name in FIBRE_FIELDS},
    )


def one_fibre(muscle: Muscle, row: int, fibre: int) -> Muscle:
    """Return a muscle that is just one fibre of the unit at this position."""
    index = muscle.fibre_counts[:row].sum() + fibre
    unit = {name: getattr(muscle, name)[[row]] for name in UNIT_FIELDS}
    unit["fibre_counts"] = np.ones(1, np.int64)
    return Muscle(**unit, **{name: getattr(muscle, name)[[index]] for name in FIBRE_FIELDS})


def _fibre_counts(settings: Settings, size_rank: FloatArray) -> IntArray:
    counts = settings.fibres * _within(size_rank, 1, settings.fibres_spread)
    if (ratio := settings.size_ratio) > 1:
        # Many small units and a few large ones; the divisor is the mean of ratio**size_rank.
        counts *= ratio**size_rank / ((ratio - 1) / np.log(ratio))
    return np.maximum(1, np.rint(counts)).astype(np.int64)


def _within(draw: FloatArray, centre: float, spread: float) -> FloatArray:
    return (centre - spread) + 2 * spread * draw


def _in_ellipse(radius: FloatArray, turn: FloatArray, across: float, depth: float) -> FloatArray:
    angle = 2 * np.pi * turn
    return np.column_stack([across * radius * np.cos(angle), depth * radius * np.sin(angle)])
