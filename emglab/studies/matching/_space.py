"""What the search may vary: the genes, and the muscle and amplifier that their values describe."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, check_choice, check_number
from emglab.errors import InputError
from emglab.simulation import Settings, preset

Genes = Mapping[str, float]

AMPLIFIER_GENES = ("snr_db", "highpass_hz", "lowpass_hz")
_ELECTRODE_GENES = ("distance_mm", "spacing_mm")
_MUSCLE_GENES = tuple(
    field.name
    for field in dataclasses.fields(Settings)
    if isinstance(field.default, int | float) and field.name != "fs"
)


@dataclass(frozen=True)
class Gene:
    """One quantity that the search varies, from `low` to `high` in steps of `step`.

    The name is that of a numeric simulator setting, or one of:

    - "distance_mm", from the innervation zone to the first electrode, and "spacing_mm";
    - "snr_db", the signal's power over that of white noise at the amplifier's input;
    - "highpass_hz" and "lowpass_hz", the corners of the amplifier's second-order filters.

    Attributes:
        name: What it sets, as above.
        low: The least value, in the unit that the name states.
        high: The greatest value.
        step: The distance between neighbouring values.

    >>> Gene("velocity_m_s", 3, 6, 0.1).levels
    31
    """

    name: str
    low: float
    high: float
    step: float = 1.0

    def __post_init__(self) -> None:
        check_choice("name", self.name, _MUSCLE_GENES + _ELECTRODE_GENES + AMPLIFIER_GENES)
        is_corner = self.name in ("highpass_hz", "lowpass_hz")
        check_number("low", self.low, above=0 if is_corner else None)
        check_number("high", self.high, above=self.low)
        span = self.high - self.low
        whole = self.name in ("units", "fibres")
        check_number("step", self.step, at_least=span / 1e9, at_most=span * (1 + 1e-9), whole=whole)

    @property
    def levels(self) -> int:
        """How many values the gene can take."""
        return int((self.high - self.low) / self.step + 1e-9) + 1


@dataclass(frozen=True, kw_only=True)
class Space:
    """The genes, and the simulator's settings for everything that they leave alone.

    Attributes:
        base: The simulator's `Settings` before any gene changes them.
        genes: The quantities that the search varies.

    >>> space = Space(base=preset("matching"), genes=(Gene("depth_mm", 14, 28, 0.5),))
    >>> space.settings({"depth_mm": 20}).depth_mm
    20.0
    """

    base: Settings
    genes: tuple[Gene, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "genes", tuple(self.genes))
        if not self.genes or not all(isinstance(gene, Gene) for gene in self.genes):
            raise InputError(f"genes must be one or more of Gene; got {self.genes!r}.", "genes")
        if len(set(self.names)) < len(self.names):
            raise InputError(f"genes must differ; got {', '.join(self.names)}.", "genes")
        if not isinstance(self.base, Settings):
            raise InputError(f"base must be a simulator Settings; got {self.base!r}.", "base")
        electrodes = {"monopolar": 1, "single": 2, "double": 3}[self.base.montage]
        if len(self.base.electrodes_mm) * len(self.base.perspectives_deg) != electrodes:
            raise InputError("base must have the electrodes of exactly one channel.", "base")
        # An impossible range is refused now, and not when the search happens upon it.
        for end in ("low", "high"):
            self.settings({gene.name: getattr(gene, end) for gene in self.genes})

    @property
    def names(self) -> tuple[str, ...]:
        """The genes' names, in the chromosome's order."""
        return tuple(gene.name for gene in self.genes)

    def values(self, steps: ArrayLike) -> FloatArray:
        """Turn chromosomes, which count each gene's steps from `low`, into the genes' values.

        Args:
            steps: Whole numbers, with one for each gene on the last axis.

        Returns:
            The values in the same shape, each in its gene's unit.

        >>> space = Space(base=preset("matching"), genes=(Gene("depth_mm", 14, 28, 0.5),))
        >>> space.values([4])
        array([16.])
        """
        low, step = np.array([(gene.low, gene.step) for gene in self.genes]).T
        return np.round(low + step * np.asarray(steps), 9)

    def settings(self, genes: Genes, fs: float | None = None) -> Settings:
        """Return the simulator's settings for these values of the genes.

        Args:
            genes: Each gene's value, by its name.
            fs: The sampling rate in Hz; by default the base's.

        Returns:
            `Settings` for `simulate`.

        >>> space = Space(base=preset("matching"), genes=(Gene("depth_mm", 14, 28, 0.5),))
        >>> space.settings({"depth_mm": 20}, fs=1000).depth_mm
        20.0
        """
        changes: dict[str, object] = {name: genes[name] for name in _MUSCLE_GENES if name in genes}
        if any(name in genes for name in _ELECTRODE_GENES):
            usual_mm = np.array(self.base.electrodes_mm)
            offsets_mm = usual_mm - usual_mm[0]
            if "spacing_mm" in genes:
                offsets_mm = genes["spacing_mm"] * np.arange(len(usual_mm))
            changes["electrodes_mm"] = genes.get("distance_mm", usual_mm[0]) + offsets_mm
        return self.base.replace(fs=self.base.fs if fs is None else fs, **changes)


_PUBLISHED = Space(
    base=preset("matching"),
    genes=(
        Gene("fibres", 100, 400),
        Gene("units", 50, 200),
        # Raghu's gene is an offset of 1 to 15 mm, added to a muscle centred at 13 mm.
        Gene("depth_mm", 14, 28, 0.1),
        Gene("velocity_m_s", 3, 6, 0.1),
    ),
)
# A forearm muscle is thinner, shorter and nearer the skin than the published biceps.
_WIDE = Space(
    base=preset(
        "matching",
        depth_spread_mm=4,
        unit_depth_radius_mm=3,
        left_end_mm=-100,
        right_end_mm=100,
    ),
    genes=(
        Gene("fibres", 20, 300),
        Gene("units", 40, 160),
        Gene("depth_mm", 8, 24, 0.1),
        Gene("velocity_m_s", 2.5, 7, 0.1),
        Gene("distance_mm", 0, 50),
        Gene("spacing_mm", 5, 25),
        Gene("innervation_spread_mm", 1, 10, 0.5),
        Gene("snr_db", 5, 40, 0.5),
        Gene("highpass_hz", 5, 60),
        Gene("lowpass_hz", 200, 900, 10),
    ),
)

#: The search spaces by name: Raghu's four genes, and ten that also suit forearm muscles.
SPACES: Mapping[str, Space] = MappingProxyType({"published": _PUBLISHED, "wide": _WIDE})
