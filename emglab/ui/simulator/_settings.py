"""From the simulator's controls to `Settings`, and keeping the work quick enough for a page."""

import math
from collections.abc import Callable

import numpy as np

from emglab.errors import InputError
from emglab.simulation import Effort, Settings
from emglab.simulation._internal import (
    FLAT_DEGREES,
    MONTAGE_WEIGHTS,
    UNIFORM_ONLY,
    VELOCITY_STEP,
    channel_positions_mm,
    contact_points,
    slowest_m_s,
)
from emglab.ui._kit.panel import Values

# Controls that have the name and the unit of a setting, and controls in per cent of one.
SAME = (
    "units",
    "fibres",
    "depth_mm",
    "velocity_m_s",
    "rate_hz",
    "size_ratio",
    "fatigue_s",
    "fs",
    "electrode_shape",
    "electrode_size_mm",
)
PER_CENT = ("fatigue", "swap")
STRIP = ("montage", "position_mm", "spacing_mm", "perspective_deg")
_HOLDS: dict[Effort | None, int] = {Effort.hold(n / 100): n for n in range(0, 101, 5)}

# Each limit is about a second's work, or 50 MB.
_MOST_SAMPLES = 6e6
_MOST_FIRINGS = 3e6
_MOST_FIBRES = 200_000
_MOST_POTENTIALS = 2e7  # of one fibre at one point
_MOST_MUAPS = 20_000
_USUAL_SAMPLES = 200  # in each of those potentials and MUAPs
_COST_OF_LAYERS = 4  # times that of the uniform medium
_MOST_UNITS_THINNED = 200  # as far as the slider goes; only a file can hold more


def control_values(settings: Settings) -> Values:
    """Return where these settings put the controls, before the sliders' ranges are applied."""
    gaps_mm = np.diff(settings.electrodes_mm)
    channels_mm, angles = channel_positions_mm(settings), settings.perspectives_deg
    values = {name: getattr(settings, name) for name in (*SAME, "montage")}
    values |= {name: 100 * getattr(settings, name) for name in PER_CENT}
    values |= {
        "effort": "file" if settings.effort or settings.force else "off",
        "fat_mm": settings.fat_mm or 0.0,
        "neighbour": 100 * max(settings.neighbour.levels) if settings.neighbour else 0,
        "position_mm": float(channels_mm.mean()),
        "spacing_mm": float(gaps_mm.mean()) if len(gaps_mm) else 10.0,
        "perspective_deg": float(np.mean(angles)),
    }
    if settings.effort in _HOLDS:
        values |= {"effort": "hold", "level": _HOLDS[settings.effort]}
    if len(channels_mm) * len(angles) > 1:
        values |= {"channels": len(channels_mm), "columns": len(angles)}
    return values


def apply_controls(
    base: Settings, rest: Values, values: Values, force: Callable[[], Effort]
) -> tuple[Settings, list[str]]:
    """Return `base` with each control that has left its place in `rest`, and any notes on that.

    So a loaded file stays exactly as it is, even where the sliders cannot show its values.
    """
    moved = {name for name in rest if values[name] != rest[name]}
    changes = {name: values[name] for name in SAME if name in moved}
    changes |= {name: values[name] / 100 for name in PER_CENT if name in moved}
    # The spreads give way, so that no fibre is slower than 1 m/s.
    room_m_s = changes.get("velocity_m_s", base.velocity_m_s) - 1
    changes["velocity_spread_m_s"] = spread_m_s = min(base.velocity_spread_m_s, room_m_s)
    if moved & {"velocity_m_s", "size_ratio"}:
        changes["velocity_range_m_s"] = min(base.velocity_range_m_s, room_m_s - spread_m_s)
    changes |= _drive(base, values, force)
    if "neighbour" in moved:
        level = values["neighbour"] / 100
        changes["neighbour"] = Effort.hold(level) if level else None
    if "fat_mm" in moved:
        changes |= {name: getattr(Settings, name) for name in UNIFORM_ONLY}
        changes["fat_mm"] = values["fat_mm"]
    layered = changes.get("fat_mm", base.fat_mm) is not None
    if layered:  # a shallow muscle gets thinner, and so stays below the fat
        depth_mm = changes.get("depth_mm", base.depth_mm)
        changes["depth_spread_mm"] = min(base.depth_spread_mm, depth_mm)

    size = (values["channels"], values["columns"]) if values["view"] == "array" else (1, 1)
    if moved.intersection(STRIP) or size != (rest.get("channels", 1), rest.get("columns", 1)):
        rows = size[0] + len(MONTAGE_WEIGHTS[values["montage"]]) - 1
        limb = Settings(montage="monopolar", limb_radius_mm=base.limb_radius_mm, depth_mm=1)
        grid = limb.with_grid(
            rows, size[1], spacing_mm=values["spacing_mm"], centre_mm=values["position_mm"]
        )
        changes["montage"], changes["electrodes_mm"] = values["montage"], grid.electrodes_mm
        changes["perspectives_deg"] = np.add(grid.perspectives_deg, values["perspective_deg"])
    notes = []
    angles = np.array(changes.get("perspectives_deg", base.perspectives_deg))
    if layered and np.abs(angles).max() > FLAT_DEGREES:
        changes["perspectives_deg"] = _on_flat_skin(angles)
        notes.append(
            f"Flat layers reach {FLAT_DEGREES:g}° round the limb: the electrodes stop there."
        )
    return base.replace(**changes), notes


def _on_flat_skin(angles_deg: np.ndarray) -> np.ndarray:
    """Slide the strips back to within the layers' reach, and drop any that still do not fit."""
    kept = angles_deg[angles_deg - angles_deg[0] <= 2 * FLAT_DEGREES]
    kept = kept - max(0, kept[-1] - FLAT_DEGREES) + max(0, -FLAT_DEGREES - kept[0])
    return kept.clip(-FLAT_DEGREES, FLAT_DEGREES)


def affordable(settings: Settings, seconds: float) -> tuple[Settings, float, list[str]]:
    """Return settings and a length that a page can simulate at once, and say what was cut."""
    notes = []
    strips = len(settings.perspectives_deg)
    channels = len(channel_positions_mm(settings)) * strips
    longest_s = min(
        _MOST_SAMPLES / (channels * settings.fs),
        _MOST_FIRINGS / (channels * settings.units * settings.rate_hz),
        1e5 / settings.units,
        600,
    )
    per_unit = len(settings.electrodes_mm) * strips * _muap_samples(settings) / _USUAL_SAMPLES
    units = min(settings.units, int(_MOST_MUAPS / per_unit))
    too_many = settings.units > max(units, _MOST_UNITS_THINNED)
    if longest_s < 1 or units < 1 or too_many:
        raise InputError(
            f"{settings.units} units on {channels} channels at {settings.fs:g} Hz are too much for "
            "this page: lower one of them, or use emglab.simulate in a notebook."
        )
    if seconds > longest_s:
        seconds = math.floor(longest_s)
        notes.append(f"The page has room for only {seconds} s of this.")
    if units < settings.units:
        notes.append(f"To stay quick, {units} stronger units stand for {settings.units}.")
        # Units fire independently, so it is their powers that add.
        settings = _stronger(settings, math.sqrt(settings.units / units)).replace(units=units)
    reach_mm = settings.depth_spread_mm + settings.unit_depth_radius_mm
    shallowest = np.array([[0, max(settings.skin_mm, settings.depth_mm - reach_mm)]])
    points = len(contact_points(settings.replace(perspectives_deg=0), shallowest)[1])
    slowing = settings.fatigue * -math.expm1(-seconds / settings.fatigue_s)
    per_fibre = units * per_unit * points * (1 + slowing / VELOCITY_STEP)
    per_fibre *= 1 if settings.fat_mm is None else _COST_OF_LAYERS
    per_fibre *= 1 if settings.neighbour is None else 2
    fibres = max(1, int(min(_MOST_POTENTIALS / per_fibre, _MOST_FIBRES / settings.units)))
    if fibres < settings.fibres:
        notes.append(f"To stay quick, {fibres} stronger fibres stand for {settings.fibres} a unit.")
        settings = _stronger(settings, settings.fibres / fibres).replace(fibres=fibres)
    return settings, seconds, notes


def _stronger(settings: Settings, factor: float) -> Settings:
    """Return settings in which every fibre gives this many times the signal."""
    if settings.fat_mm is None:
        return settings.replace(amplitude_scale=settings.amplitude_scale * factor)
    return settings.replace(fibre_radius_um=settings.fibre_radius_um * math.sqrt(factor))


def _muap_samples(settings: Settings) -> float:
    """Return about how long a MUAP is: the slowest wave must reach the further end."""
    travel_ms = max(-settings.left_end_mm, settings.right_end_mm) / slowest_m_s(settings)
    return travel_ms * settings.muap_fs / 1000


def _drive(base: Settings, values: Values, force: Callable[[], Effort]) -> Values:
    """Return the effort or the force that the controls ask for, and switch off what they bar."""
    drive: Values = {"effort": _effort(values, force), "force": None}
    if values["effort"] == "file":
        drive = {"effort": base.effort, "force": base.force}
    elif values["effort"] == "exhaust":
        drive["force"] = Effort.hold(values["level"] / 100)
    if drive["force"]:
        return drive | {"fatigue": 0}
    return drive if drive["effort"] else drive | {"swap": 0}


def _effort(values: Values, force: Callable[[], Effort]) -> Effort | None:
    level = values["level"] / 100
    match values["effort"]:
        case "hold":
            return Effort.hold(level)
        case "ramp":
            return Effort.ramp(0, level, seconds=values["seconds"])
        case "bursts":
            third_s = min(1.0, values["seconds"] / 3)
            return Effort.bursts(level, on_s=2 * third_s, off_s=third_s)
        case "force":
            return force()
    return None
