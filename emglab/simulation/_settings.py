"""Everything that describes a simulated muscle and its electrodes."""

from __future__ import annotations

import dataclasses
import difflib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from emglab._core.files import PathLike, atomic_path
from emglab._core.validate import as_floats, check_choice, check_integer, check_number
from emglab._core.versioned import parse_versioned, read_bytes, saved_json
from emglab.errors import InputError
from emglab.simulation._effort import Effort

MONTAGE_WEIGHTS = {"monopolar": (1.0,), "single": (1.0, -1.0), "double": (1.0, -2.0, 1.0)}
_LOWEST_MUAP_FS = 5000.0
_FORMAT, _VERSION = "emglab-settings", 2
_PROFILES = ("effort", "force", "neighbour")
# What flat layers can serve. Further round, a real limb has curved too far away from them, and
# beyond the other limits the fast form of the layers has not been held to their integral.
FLAT_DEGREES = 60.0
FLAT_REACH_MM = 200.0
_LAYER_LIMITS = {"fat_mm": (0, 30), "skin_mm": (0.5, 2), "anisotropy": (1, 7)}
UNIFORM_ONLY = ("intracellular_s_m", "extracellular_s_m", "amplitude_scale")


def _number(default: float, **limits: float) -> Any:
    return dataclasses.field(default=default, metadata=limits)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A muscle, its firing and its electrodes. The defaults are Shi's reference muscle.

    Start from `preset(name, ...)`. A quantity that varies has a centre and a `_spread`, the ± of
    its uniform range. A spread without a unit in its name is a fraction of the centre. Positions
    along the fibres count from the innervation zone, where their action potentials start.

    Args:
        units: The number of motor units.
        fibres: The mean number of fibres in a unit.
        fibres_spread: The ± of that number, as a fraction of it.
        size_ratio: The largest unit's fibres over the smallest's. Above 1 there are many small
            units and a few large ones, about the same mean.
        pool: "random" draws each unit's size and rate. "ordered" numbers the units from the
            smallest to the largest, and lets the small ones fire fastest, as real ones do.
        placement: "uniform" fills an ellipse with the units' centres. "normal" takes the
            ellipse's half axes for standard deviations.
        depth_mm: The depth of the muscle's middle in mm: below the skin, or below the fat if
            there is `fat_mm`.
        depth_spread_mm: Half the muscle's thickness in mm.
        across_mm: How far the muscle's middle lies to the side, in mm.
        across_spread_mm: Half the muscle's width in mm.
        unit_depth_radius_mm: Half the thickness of the ellipse that a unit's fibres fill, in mm.
        unit_across_radius_mm: Half the width of that ellipse in mm.
        left_end_mm: Where the fibres end on one side, in mm. It is negative.
        right_end_mm: Where they end on the other side, in mm.
        end_spread_mm: The ± of each fibre's ends in mm.
        innervation_spread_mm: The ± of where each fibre is innervated, in mm.
        velocity_m_s: The fibres' mean conduction velocity in m/s.
        velocity_spread_m_s: The ± of each fibre's velocity in m/s.
        velocity_range_m_s: How much faster the largest unit conducts than the smallest, in m/s.
        source_ms: Where the membrane's action potential is cut off, in ms.
        fat_mm: The fat's thickness in mm, from 0 to 30. With a number the tissue is flat layers
            of muscle, fat and skin. With None it is the published, uniform medium.
        anisotropy: The muscle's conductivity along its fibres over that across them.
        intracellular_s_m: The conductivity inside a fibre in S/m, in the uniform medium only.
        extracellular_s_m: The conductivity of the uniform medium in S/m.
        fibre_radius_um: The radius in µm of a fibre that conducts at 4 m/s.
        amplitude_scale: The fitted factor on the amplitude, in the uniform medium only.
        limb_radius_mm: The limb's radius in mm.
        skin_mm: The skin's thickness in mm. No fibre lies within it.
        electrodes_mm: The positions of a strip of electrodes along the fibres, in mm.
        perspectives_deg: A copy of the strip lies at each of these angles round the limb, in
            degrees. Layers unroll the skin, and allow ±60.
        montage: A channel is one electrode ("monopolar"), the difference of two ("single"), or
            the difference of two such differences ("double").
        electrode_shape: "point", or a "disc" or "bar" that averages the potential under it.
        electrode_size_mm: The disc's diameter, or the bar's length across the fibres, in mm.
        bar_thickness_mm: The bar's width along the fibres, in mm.
        fs: The sampling rate in Hz.
        rate_hz: The middle of the units' firing rates at full effort, in Hz.
        rate_spread: The ± of those rates, as a fraction of `rate_hz`.
        interval_cov: The standard deviation of a unit's firing intervals over their mean.
        interval_skew: The skewness of those intervals. At 0 they are Gaussian.
        refractory_ms: The shortest possible interval in ms.
        effort: The drive to the muscle over time, such as `Effort.hold(0.5)`. It recruits units
            and sets their rates. Without an effort or a force, every unit fires at its full rate.
        force: A force to keep up, in place of an effort, as a fraction of the fresh maximum. The
            units tire, and the drive rises to make up for it until the muscle fails.
        last_threshold: The effort that recruits the largest unit, from 0 to 1.
        threshold_ratio: The highest recruitment threshold over the lowest.
        onset_rate_hz: A unit's firing rate at its threshold, in Hz.
        common_drive: The standard deviation of a wobble in the drive that all units share, as a
            fraction of the drive.
        swap: The standard deviation of a slow wander in each threshold's logarithm, which lets
            units take turns.
        swap_s: The time scale of that wander in seconds.
        fatigue: The share of its velocity that a firing unit loses in the end, up to 0.5. This
            models slowing alone, and lowers the amplitude. For a muscle that tires, use `force`.
        fatigue_s: The time constant of that slowing in seconds.
        neighbour: The effort of a second, like muscle beside this one, which adds cross-talk.
        neighbour_mm: How far to the side of this muscle's middle the second one's lies, in mm.

    >>> deeper = Settings().replace(depth_mm=25)
    >>> deeper.depth_mm, deeper.depth_spread_mm
    (25.0, 9.0)
    """

    # The motor units
    units: int = 100
    fibres: int = 350
    fibres_spread: float = _number(1 / 7, at_least=0, below=1)
    size_ratio: float = _number(1.0, at_least=1, at_most=1000)
    pool: str = "random"
    placement: str = "uniform"
    depth_mm: float = _number(21.0, above=0)
    depth_spread_mm: float = _number(9.0, at_least=0, at_most=500)
    across_mm: float = _number(0.0, at_least=-500, at_most=500)
    across_spread_mm: float = _number(15.0, at_least=0, at_most=500)
    unit_depth_radius_mm: float = _number(5.0, at_least=0, at_most=500)
    unit_across_radius_mm: float = _number(5.0, at_least=0, at_most=500)
    # Their fibres; positions along them count from the middle of the innervation zone
    left_end_mm: float = _number(-180.0, at_least=-400, below=0)
    right_end_mm: float = _number(160.0, above=0, at_most=400)
    end_spread_mm: float = _number(5.0, at_least=0, at_most=50)
    innervation_spread_mm: float = _number(5.0, at_least=0, at_most=50)
    velocity_m_s: float = _number(5.0, at_least=1, at_most=20)
    velocity_spread_m_s: float = _number(0.2, at_least=0)
    velocity_range_m_s: float = _number(0.0, at_least=0, at_most=10)
    # The source and the tissue
    source_ms: float = _number(5.0, at_least=1, at_most=50)
    fat_mm: float | None = None
    anisotropy: float = _number(5.0, at_least=0.1, at_most=100)
    intracellular_s_m: float = _number(0.45, above=0, at_most=100)
    extracellular_s_m: float = _number(2.5, at_least=0.001, at_most=100)
    fibre_radius_um: float = _number(25.0, above=0, at_most=1000)
    amplitude_scale: float = _number(500.0, above=0, at_most=1e15)
    limb_radius_mm: float = _number(40.0, at_least=2, at_most=500)
    skin_mm: float = _number(1.0, at_least=0.1)
    # The electrodes
    electrodes_mm: tuple[float, ...] = (30.0, 40.0)
    perspectives_deg: tuple[float, ...] = (0.0,)
    montage: str = "single"
    electrode_shape: str = "point"
    electrode_size_mm: float = _number(10.0, above=0, at_most=50)
    bar_thickness_mm: float = _number(1.0, above=0, at_most=50)
    fs: float = _number(5000.0, at_least=50, at_most=200_000)
    # Firing
    rate_hz: float = _number(20.0, at_least=0.1, at_most=200)
    rate_spread: float = _number(0.5, at_least=0, below=1)
    interval_cov: float = _number(0.15, at_least=0, at_most=1)
    interval_skew: float = _number(0.0, at_least=0, at_most=5)
    refractory_ms: float = _number(5.0, at_least=0.1, at_most=100)
    # Recruitment and fatigue, which the published model lacks and which are off by default
    effort: Effort | None = None
    force: Effort | None = None
    last_threshold: float = _number(0.8, above=0, below=1)
    threshold_ratio: float = _number(30.0, at_least=1, at_most=1000)
    onset_rate_hz: float = _number(8.0, at_least=0.1, at_most=200)
    common_drive: float = _number(0.0, at_least=0, at_most=0.5)
    swap: float = _number(0.0, at_least=0, at_most=2)
    swap_s: float = _number(2.0, at_least=0.05)
    fatigue: float = _number(0.0, at_least=0, at_most=0.5)
    fatigue_s: float = _number(30.0, above=0)
    # Cross-talk
    neighbour: Effort | None = None
    neighbour_mm: float = _number(35.0, at_least=-500, at_most=500)

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "units": check_integer("units", self.units, at_most=100_000),
            "fibres": check_integer("fibres", self.fibres, at_most=100_000),
            "electrodes_mm": _rising("electrodes_mm", self.electrodes_mm, 1000),
            "perspectives_deg": _rising("perspectives_deg", self.perspectives_deg, 360),
        }
        for field in dataclasses.fields(self):
            if limits := field.metadata:
                checked[field.name] = check_number(field.name, getattr(self, field.name), **limits)
        if self.fat_mm is not None:
            for name, (low, high) in _LAYER_LIMITS.items():
                checked[name] = check_number(name, getattr(self, name), at_least=low, at_most=high)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        check_choice("pool", self.pool, ("random", "ordered"))
        check_choice("placement", self.placement, ("uniform", "normal"))
        check_choice("montage", self.montage, MONTAGE_WEIGHTS)
        check_choice("electrode_shape", self.electrode_shape, ("point", "disc", "bar"))
        _check_firing(self)
        _check_fibres(self)
        (_check_limb if self.fat_mm is None else _check_layers)(self)

    @property
    def muap_fs(self) -> float:
        """The rate at which MUAPs are worked out: the first multiple of `fs` from 5 kHz up."""
        return self.fs * math.ceil(_LOWEST_MUAP_FS / self.fs)

    def replace(self, /, **changes: Any) -> Settings:
        """Change some settings.

        Args:
            **changes: New values by name. A `force` takes the place of an `effort`, and the
                other way round.

        Returns:
            A copy with those changes.

        >>> Settings().replace(units=20, fat_mm=3)
        Settings(units=20, fat_mm=3.0)
        """
        names = [field.name for field in dataclasses.fields(self)]
        for name in changes:
            if name not in names:
                like = " or ".join(difflib.get_close_matches(name, names, n=2))
                hint = f"did you mean {like}?" if like else f"there are {', '.join(names)}."
                raise InputError(f"There is no setting {name!r}: {hint}", name)
        if changes.get("force") is not None or changes.get("effort") is not None:
            changes = {"effort": None, "force": None} | changes
        return dataclasses.replace(self, **changes)

    def with_grid(
        self, rows: int, columns: int, *, spacing_mm: float, centre_mm: float = 60.0
    ) -> Settings:
        """Replace the electrodes with a grid.

        Args:
            rows: The number of electrodes along the fibres.
            columns: The number of such strips, side by side round the limb.
            spacing_mm: The distance between neighbours in mm, both ways.
            centre_mm: Where the grid's middle lies, in mm from the innervation zone.

        Returns:
            A copy with the grid. Channels run along the first column, then along the second.

        >>> Settings().with_grid(3, 2, spacing_mm=8, centre_mm=40).electrodes_mm
        (32.0, 40.0, 48.0)
        """
        rows = check_integer("rows", rows, at_most=1000)
        columns = check_integer("columns", columns, at_most=1000)
        spacing_mm = check_number("spacing_mm", spacing_mm, at_least=0.1)
        if (columns - 1) * spacing_mm >= (girth_mm := 2 * math.pi * self.limb_radius_mm):
            raise InputError(
                f"columns must fit round the limb's {girth_mm:.0f} mm; got {columns} at a spacing "
                f"of {spacing_mm:g} mm.",
                "columns",
            )
        along_mm = (np.arange(rows) - (rows - 1) / 2) * spacing_mm
        round_mm = (np.arange(columns) - (columns - 1) / 2) * spacing_mm
        return self.replace(
            electrodes_mm=check_number("centre_mm", centre_mm) + along_mm,
            perspectives_deg=np.degrees(round_mm / self.limb_radius_mm),
        )

    def to_json(self) -> str:
        """Write the settings as text.

        Returns:
            The JSON of a settings file.

        >>> '"units": 100' in Settings().to_json()
        True
        """
        content = {"format": _FORMAT, "version": _VERSION, "settings": dataclasses.asdict(self)}
        return saved_json(content, indent=1)

    @classmethod
    def from_json(cls, text: str | bytes) -> Settings:
        """Read settings from text.

        Args:
            text: The JSON of a settings file.

        Returns:
            The settings. Those that the text leaves out keep their defaults.

        >>> Settings.from_json(Settings(units=20).to_json())
        Settings(units=20)
        """
        values = parse_versioned(text, "settings", _VERSION).get("settings")
        if not isinstance(values, dict):
            raise InputError("This is not an emglab settings file, or it is damaged.")
        for name in _PROFILES:
            if isinstance(profile := values.get(name), dict):
                try:
                    values[name] = Effort(**profile)
                except TypeError:
                    raise InputError(f"{name} must have times_s and levels.", name) from None
        return cls().replace(**values)

    def save(self, path: PathLike) -> None:
        """Write a small JSON file, which `Settings.load` and the simulator dashboard read.

        Args:
            path: Where to write it.

        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     Settings(units=20).save(f"{folder}/settings.json")
        """
        with atomic_path(path) as scratch:
            scratch.write_text(self.to_json(), encoding="utf-8")

    @classmethod
    def load(cls, path: PathLike) -> Settings:
        """Read a settings file.

        Args:
            path: A file that `save` or a dashboard wrote.

        Returns:
            Its settings.

        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     Settings(units=20).save(f"{folder}/settings.json")
        ...     Settings.load(f"{folder}/settings.json")
        Settings(units=20)
        """
        content = read_bytes(path)
        if content.startswith(b"PK") and b"muaps.npy" in content:
            raise InputError(f"{path} is a whole simulation: open it with Simulation.load.", "path")
        return cls.from_json(content)

    def __repr__(self) -> str:
        fields = dataclasses.fields(self)
        changed = [field.name for field in fields if getattr(self, field.name) != field.default]
        return f"Settings({', '.join(f'{name}={getattr(self, name)!r}' for name in changed)})"


def _rising(name: str, values: Any, limit: float) -> tuple[float, ...]:
    numbers = np.atleast_1d(as_floats(values, name))
    in_range = numbers.ndim == 1 and numbers.size and (np.abs(numbers) <= limit).all()
    if not in_range or (np.diff(numbers) < 0.02).any():
        raise InputError(
            f"{name} must be one or more numbers within ±{limit:g}, each at least 0.02 above the "
            f"one before; got {np.array2string(numbers, threshold=8, separator=', ')}.",
            name,
        )
    return tuple(numbers.tolist())


def mean_size_rank(settings: Settings) -> float:
    """Return the size rank of the average fibre's unit. Most fibres belong to large units."""
    ratio = settings.size_ratio
    return 0.5 if ratio < 1.001 else ratio / (ratio - 1) - 1 / math.log(ratio)


def slowest_m_s(settings: Settings) -> float:
    """Return the lowest conduction velocity that a fresh fibre can have."""
    smallest_unit = settings.velocity_m_s - settings.velocity_range_m_s * mean_size_rank(settings)
    return smallest_unit - settings.velocity_spread_m_s


def _check_limb(settings: Settings) -> None:
    radius_mm = settings.limb_radius_mm
    check_number("depth_mm", settings.depth_mm, above=0, below=2 * radius_mm)
    check_number("across_mm", settings.across_mm, above=-radius_mm, below=radius_mm)
    check_number("skin_mm", settings.skin_mm, above=0, below=radius_mm)
    if settings.neighbour is not None:
        low, high = -radius_mm - settings.across_mm, radius_mm - settings.across_mm
        check_number("neighbour_mm", settings.neighbour_mm, above=low, below=high)


def _check_layers(settings: Settings) -> None:
    for name in UNIFORM_ONLY:
        if getattr(settings, name) != getattr(Settings, name):
            raise InputError(
                f"{name} belongs to the uniform medium (fat_mm=None): layers of muscle, fat and "
                "skin have their own conductivities, and no fitted factor.",
                name,
            )
    if (angle := max(map(abs, settings.perspectives_deg))) > FLAT_DEGREES:
        raise InputError(
            f"perspectives_deg must lie within ±{FLAT_DEGREES:g}, since flat layers of fat and "
            f"skin do not curve round the limb (fat_mm=None does); got {angle:g}.",
            "perspectives_deg",
        )
    if settings.depth_mm < settings.depth_spread_mm:
        raise InputError(
            f"depth_mm must be at least depth_spread_mm ({settings.depth_spread_mm:g}), so that "
            f"the muscle lies below the fat; got {settings.depth_mm:g}.",
            "depth_mm",
        )
    aside_mm = abs(settings.across_mm) + settings.across_spread_mm + settings.unit_across_radius_mm
    aside_mm += math.radians(angle) * settings.limb_radius_mm
    reaches_mm = {
        "depth_mm": settings.depth_mm + settings.depth_spread_mm + settings.unit_depth_radius_mm,
        "across_mm": aside_mm,
        "neighbour_mm": aside_mm + abs(settings.neighbour_mm) if settings.neighbour else 0,
    }
    for name, reach_mm in reaches_mm.items():
        if reach_mm > FLAT_REACH_MM:
            raise InputError(
                f"{name} and the spreads put fibres {reach_mm:.0f} mm from an electrode, and "
                f"layers of fat and skin reach {FLAT_REACH_MM:g} mm.",
                name,
            )


def _check_fibres(settings: Settings) -> None:
    spreads_mm = settings.end_spread_mm + settings.innervation_spread_mm
    check_number("left_end_mm", settings.left_end_mm, below=-spreads_mm)
    check_number("right_end_mm", settings.right_end_mm, above=spreads_mm)
    if slowest_m_s(settings) < 1:
        least_m_s = 1 + settings.velocity_m_s - slowest_m_s(settings)
        raise InputError(
            f"velocity_m_s must be at least {least_m_s:g}, so that with "
            f"its spread no fibre is slower than 1 m/s; got {settings.velocity_m_s:g}.",
            "velocity_m_s",
        )
    if len(settings.electrodes_mm) < (needed := len(MONTAGE_WEIGHTS[settings.montage])):
        raise InputError(
            f"electrodes_mm must hold at least {needed} positions for the {settings.montage} "
            f"differential montage; got {len(settings.electrodes_mm)}.",
            "electrodes_mm",
        )


def _check_firing(settings: Settings) -> None:
    fastest_hz = 1000 / settings.refractory_ms / (1 + settings.rate_spread)
    if settings.rate_hz >= fastest_hz:
        raise InputError(
            f"rate_hz must be below {fastest_hz:.4g}, or the fastest unit would fire within its "
            f"refractory time of {settings.refractory_ms:g} ms; got {settings.rate_hz:g}.",
            "rate_hz",
        )
    for name in _PROFILES:
        if not isinstance(profile := getattr(settings, name), Effort | None):
            raise InputError(
                f"{name} must be None or an Effort, such as Effort.hold(0.4); got {profile!r}.",
                name,
            )
    if settings.force and settings.effort:
        raise InputError("Give an effort or a force, not both: a force sets the effort.", "force")
    if settings.force and settings.fatigue:
        raise InputError("fatigue must be 0 with a force, which tires the units itself.", "fatigue")
    if settings.swap and not (settings.effort or settings.force):
        raise InputError("swap needs an effort: without one every unit always fires.", "swap")
