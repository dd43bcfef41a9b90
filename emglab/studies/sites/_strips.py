"""A row of electrodes along a muscle, simulated or real, from which pairs and arrays are formed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from emglab._core.validate import FloatArray, Seed, check_number, make_rng
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.recording._internal import check_recording
from emglab.studies.sites._array import ArrayMap, map_array

_PITCH_MM = 5.0
_ENDS_MM = (-70.0, 80.0)
_PAST_THE_ENDS_MM = 25.0
_GRID_STEADY_S = (8.0, 24.0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Strip:
    """Evenly spaced monopolar electrodes along the fibres.

    Attributes:
        monopolar: One channel for each electrode, in their order.
        pitch_mm: The distance from one electrode to the next.
        first_mm: The position of the first.
        ends_mm: Where the fibres end, if that is known.

    >>> strip = simulated_strip(seconds=1)
    >>> strip.pitch_mm == 5
    True
    """

    monopolar: Recording
    pitch_mm: float
    first_mm: float = 0.0
    ends_mm: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        check_recording(self.monopolar, "monopolar")

    def pairs(self, spacing_mm: float) -> tuple[FloatArray, Recording]:
        """Return the middle and the signal of every pair of electrodes that are this far apart.

        Args:
            spacing_mm: The distance between the two electrodes of a pair in mm, a multiple of
                `pitch_mm`.

        Returns:
            The pairs' positions in mm, and a recording with a channel for each.

        >>> strip = simulated_strip(seconds=1)
        >>> middles_mm, pairs = strip.pairs(10)
        >>> float(middles_mm[1] - middles_mm[0])
        5.0
        """
        gap, rec = self._gap(spacing_mm), self.monopolar
        differences = rec.data[:-gap] - rec.data[gap:]
        middles_mm = self.first_mm + self.pitch_mm * (np.arange(len(differences)) + gap / 2)
        names = [f"{at:zg} mm" for at in middles_mm]
        pairs = Recording(differences, rec.fs, names, rec.unit, source=rec.source, notes=rec.notes)
        return middles_mm, pairs

    def array(self, spacing_mm: float) -> tuple[FloatArray, Recording]:
        """Return only the pairs that follow on from each other, as in a linear array.

        Args:
            spacing_mm: The distance between the two electrodes of a pair in mm, a multiple of
                `pitch_mm`.

        Returns:
            The pairs' positions in mm, and a recording with a channel for each.

        >>> strip = simulated_strip(seconds=1)
        >>> middles_mm, pairs = strip.array(10)
        >>> float(middles_mm[1] - middles_mm[0])
        10.0
        """
        middles_mm, pairs = self.pairs(spacing_mm)
        gap = self._gap(spacing_mm)
        return middles_mm[::gap], pairs.pick(*pairs.channels[::gap])

    def map(self, spacing_mm: float) -> ArrayMap:
        """Run `map_array` on the array of this spacing.

        Args:
            spacing_mm: The distance between the two electrodes of a pair in mm, a multiple of
                `pitch_mm`.

        Returns:
            The `ArrayMap`.

        >>> strip = simulated_strip(seconds=1)
        >>> "good" in strip.map(10).labels
        True
        """
        middles_mm, rec = self.array(spacing_mm)
        return map_array(rec, spacing_mm=spacing_mm, first_mm=middles_mm[0])

    def _gap(self, spacing_mm: float) -> int:
        pitch_mm = check_number("pitch_mm", self.pitch_mm, above=0)
        length_mm = pitch_mm * (len(self.monopolar.channels) - 1)
        gap = (
            check_number("spacing_mm", spacing_mm, at_least=pitch_mm, at_most=length_mm) / pitch_mm
        )
        if not np.isclose(gap, round(gap)):
            raise InputError(
                f"spacing_mm must be a multiple of {pitch_mm:g} mm; got {spacing_mm:g}.",
                "spacing_mm",
            )
        return round(gap)


def simulated_strip(
    *,
    depth_mm: float = 21.0,
    velocity_m_s: float = 4.5,
    snr_db: float = 30.0,
    seconds: float = 3.0,
    seed: Seed = 0,
) -> Strip:
    """Simulate electrodes every 5 mm along a short muscle and past its ends, at 3 kHz.

    The innervation zone lies at 0, and the fibres end at −70 and 80 mm.

    Args:
        depth_mm: The depth of the middle of the muscle, in mm.
        velocity_m_s: The fibres' conduction velocity in m/s.
        snr_db: The signal-to-noise ratio in dB of a typical 10-mm pair. Each electrode adds its own
            white noise.
        seconds: The length in seconds.
        seed: A whole number, which makes the random choices repeatable.

    Returns:
        The simulated `Strip`.

    >>> simulated_strip(seconds=1).monopolar.seconds
    1.0
    """
    from emglab.simulation import preset, simulate, strip

    check_number("snr_db", snr_db, at_least=-40, at_most=200)
    check_number("depth_mm", depth_mm, at_least=5, at_most=40)
    rng = make_rng(seed)
    left_mm, right_mm = _ENDS_MM
    settings = preset(
        "shi",
        units=60,
        fibres=60,
        depth_mm=depth_mm,
        depth_spread_mm=depth_mm * 9 / 21,  # in the proportion of the preset
        left_end_mm=left_mm,
        right_end_mm=right_mm,
        velocity_m_s=velocity_m_s,
        electrodes_mm=strip(left_mm - _PAST_THE_ENDS_MM, right_mm + _PAST_THE_ENDS_MM, _PITCH_MM),
        montage="monopolar",
        fs=3000,
    )
    clean = simulate(settings, seconds=seconds, seed=rng)
    typical_rms = np.median((clean.data[:-2] - clean.data[2:]).std(axis=1))
    noise = rng.normal(0, typical_rms / 10 ** (snr_db / 20) / np.sqrt(2), clean.data.shape)
    source = f"Simulated with MyoSim, with white noise at {snr_db:g} dB."
    noisy = Recording(clean.data + noise, clean.fs, clean.channels, "V", source=source)
    return Strip(
        monopolar=noisy, pitch_mm=_PITCH_MM, first_mm=settings.electrodes_mm[0], ends_mm=_ENDS_MM
    )


def grid_strip() -> Strip:
    """Return the best column of the real grid: 13 electrodes over vastus lateralis, 8 to 24 s.

    Positions count from its first electrode. Where the recording cannot be had, a simulation
    stands in, and `.monopolar.source` says so.

    Returns:
        The `Strip`.

    >>> len(grid_strip().monopolar.channels)
    13
    """
    from emglab.datasets import example_grid

    grid = example_grid()
    column = grid.emg.pick(*grid.layout[:, 3]).crop(*_GRID_STEADY_S)
    return Strip(monopolar=column, pitch_mm=grid.spacing_mm)
