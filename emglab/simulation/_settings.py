"""Everything that describes a simulated muscle and its electrodes, and the published presets."""

from __future__ import annotations

import dataclasses
import difflib
import math
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from emglab._core.files import PathLike, atomic_path
from emglab._core.validate import as_floats, check_choice, check_integer, check_number
from emglab._core.versioned import parse_versioned, read_bytes, saved_json
from emglab.errors import InputError
from emglab.simulation._effort import Effort

MONTAGE_WEIGHTS = {"monopolar": (1.0,), "single": (1.0, -1.0), "double": (1.0, -2.0, 1.0)}
_LOWEST_MUAP_FS = 5000.0
_FORMAT, _VERSION = "emglab-settings", 1


def _number(default: float, **limits: float) -> Any:
    return dataclasses.field(default=default, metadata=limits)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A muscle, its firing and its electrodes. The defaults are Shi's reference muscle.

    A quantity that varies has a centre and a `_spread`, the ± of its uniform range. A spread
    without a unit in its name is a fraction of the centre. docs/model.md explains each setting.

    >>> deeper = preset("shi").replace(depth_mm=25)
    >>> deeper.depth_mm, deeper.depth_spread_mm
    (25.0, 9.0)
    """

    # The motor units
    units: int = 100
    fibres: int = 350
    fibres_spread: float = _number(1 / 7, at_least=0, below=1)
    size_ratio: float = _number(1.0, at_least=1, at_most=1000)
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
    # The source and the tissue
    source_ms: float = _number(5.0, at_least=1, at_most=50)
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
    refractory_ms: float = _number(5.0, at_least=0.1, at_most=100)
    # Recruitment and fatigue, which the published model lacks and which are off by default
    effort: Effort | None = None
    last_threshold: float = _number(0.8, above=0, below=1)
    threshold_ratio: float = _number(30.0, at_least=1, at_most=1000)
    onset_rate_hz: float = _number(8.0, at_least=0.1, at_most=200)
    swap: float = _number(0.0, at_least=0, at_most=2)
    swap_s: float = _number(2.0, at_least=0.05)
    fatigue: float = _number(0.0, at_least=0, at_most=0.5)
    fatigue_s: float = _number(30.0, above=0)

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
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        check_choice("placement", self.placement, ("uniform", "normal"))
        check_choice("montage", self.montage, MONTAGE_WEIGHTS)
        check_choice("electrode_shape", self.electrode_shape, ("point", "disc", "bar"))
        _check_geometry(self)
        _check_firing(self)

    @property
    def muap_fs(self) -> float:
        """The rate at which MUAPs are worked out: the first multiple of `fs` from 5 kHz up."""
        return self.fs * math.ceil(_LOWEST_MUAP_FS / self.fs)

    def replace(self, /, **changes: Any) -> Settings:
        """Return a copy with some settings changed."""
        names = [field.name for field in dataclasses.fields(self)]
        for name in changes:
            if name not in names:
                like = " or ".join(difflib.get_close_matches(name, names, n=2))
                hint = f"did you mean {like}?" if like else f"there are {', '.join(names)}."
                raise InputError(f"There is no setting {name!r}: {hint}", name)
        return dataclasses.replace(self, **changes)

    def with_grid(
        self, rows: int, columns: int, *, spacing_mm: float, centre_mm: float = 60.0
    ) -> Settings:
        """Return a copy with a grid: `rows` along the fibres and `columns` round the limb.

        Channels run along the first column, then along the second, and so on.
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
        """Return the text of a settings file."""
        content = {"format": _FORMAT, "version": _VERSION, "settings": dataclasses.asdict(self)}
        return saved_json(content, indent=1)

    @classmethod
    def from_json(cls, text: str | bytes) -> Settings:
        """Read the text of a settings file. Settings that it leaves out keep their defaults."""
        values = parse_versioned(text, "settings", _VERSION).get("settings")
        if not isinstance(values, dict):
            raise InputError("This is not an emglab settings file, or it is damaged.")
        if isinstance(effort := values.get("effort"), dict):
            try:
                values["effort"] = Effort(**effort)
            except TypeError:
                raise InputError("effort must have times_s and levels.", "effort") from None
        return cls().replace(**values)

    def save(self, path: PathLike) -> None:
        """Write a small JSON file, which `Settings.load` and the simulator dashboard read."""
        with atomic_path(path) as scratch:
            scratch.write_text(self.to_json(), encoding="utf-8")

    @classmethod
    def load(cls, path: PathLike) -> Settings:
        """Read a settings file."""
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


def _check_geometry(settings: Settings) -> None:
    radius_mm = settings.limb_radius_mm
    check_number("depth_mm", settings.depth_mm, above=0, below=2 * radius_mm)
    check_number("across_mm", settings.across_mm, above=-radius_mm, below=radius_mm)
    check_number("skin_mm", settings.skin_mm, above=0, below=radius_mm)
    spreads_mm = settings.end_spread_mm + settings.innervation_spread_mm
    check_number("left_end_mm", settings.left_end_mm, below=-spreads_mm)
    check_number("right_end_mm", settings.right_end_mm, above=spreads_mm)
    if settings.velocity_m_s - settings.velocity_spread_m_s < 1:
        raise InputError(
            f"velocity_m_s must be at least {1 + settings.velocity_spread_m_s:g}, so that with "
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
    if not isinstance(settings.effort, Effort | None):
        raise InputError(
            f"effort must be None or an Effort, such as Effort.hold(0.4); got {settings.effort!r}.",
            "effort",
        )
    if settings.swap and settings.effort is None:
        raise InputError("swap needs an effort: without one every unit always fires.", "swap")


_RAGHU = Settings(
    fibres=400,
    fibres_spread=0,
    left_end_mm=-220,
    right_end_mm=180,
    depth_mm=15,
    depth_spread_mm=5,
    across_spread_mm=10,
    velocity_m_s=4,
    rate_hz=12.5,
    rate_spread=0.6,
)
PRESETS = MappingProxyType(
    {
        "shi": Settings(),
        "phillips": _RAGHU.replace(
            units=50,
            fibres=75,
            fibres_spread=1 / 3,
            depth_mm=20,
            depth_spread_mm=10,
            unit_depth_radius_mm=3,
            velocity_spread_m_s=2,
            rate_hz=8,
            rate_spread=0,
            interval_cov=0.25,
            electrodes_mm=(50, 60),
        ),
        "raghu": _RAGHU,
        # Matching varies units, fibres, velocity and depth_mm, which is 13 plus Raghu's offset.
        # These four values are the reference that he tried to recover.
        "matching": _RAGHU.replace(
            units=60,
            fibres=150,
            depth_mm=24,
            depth_spread_mm=8,
            velocity_m_s=5.5,
            rate_hz=20,
            rate_spread=0.5,
            electrodes_mm=(50, 60),
        ),
    }
)


def preset(name: str = "shi", **changes: Any) -> Settings:
    """Return the settings "shi", "phillips", "raghu" or "matching", with any changes.

    >>> preset("shi", depth_mm=25, fs=1000)
    Settings(depth_mm=25.0, fs=1000.0)
    """
    return PRESETS[check_choice("preset", name, PRESETS)].replace(**changes)


def as_settings(settings: str | Settings) -> Settings:
    """Return settings that are given as they are, or by a preset's name."""
    return settings if isinstance(settings, Settings) else preset(settings)
