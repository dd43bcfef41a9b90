"""From the simulator's controls to `Settings`, and keeping the work quick enough for a page."""

import math
from collections.abc import Callable

import numpy as np

from emglab.errors import InputError
from emglab.simulation import Effort, Settings
from emglab.simulation._internal import (
    MONTAGE_WEIGHTS,
    VELOCITY_STEP,
    channel_positions_mm,
    contact_points,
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

# Each limit is about a second's work, or 50 MB.
_MOST_SAMPLES = 6e6
_MOST_FIRINGS = 3e6
_MOST_FIBRES = 200_000
_MOST_POTENTIALS = 2e7  # of one fibre at one point
_MOST_MUAPS = 20_000
_USUAL_SAMPLES = 200  # in each of those potentials and MUAPs
_MOST_UNITS_THINNED = 200  # as far as the slider goes; only a file can hold more


def control_values(settings: Settings) -> Values:
    """Return where these settings put the controls, before the sliders' ranges are applied."""
    gaps_mm = np.diff(settings.electrodes_mm)
    channels_mm, angles = channel_positions_mm(settings), settings.perspectives_deg
    values = {name: getattr(settings, name) for name in (*SAME, "montage")}
    values |= {name: 100 * getattr(settings, name) for name in PER_CENT}
    values |= {
        "effort": "off" if settings.effort is None else "file",
        "position_mm": float(channels_mm.mean()),
        "spacing_mm": float(gaps_mm.mean()) if len(gaps_mm) else 10.0,
        "perspective_deg": float(np.mean(angles)),
    }
    if len(channels_mm) * len(angles) > 1:
        values |= {"channels": len(channels_mm), "columns": len(angles)}
    return values


def apply_controls(
    base: Settings, rest: Values, values: Values, force: Callable[[], Effort]
) -> Settings:
    """Return `base` with each control that has left its place in `rest`.

    So a loaded file stays exactly as it is, even where the sliders cannot show its values.
    """
    moved = {name for name in rest if values[name] != rest[name]}
    changes = {name: values[name] for name in SAME if name in moved}
    changes |= {name: values[name] / 100 for name in PER_CENT if name in moved}
    velocity_m_s = changes.get("velocity_m_s", base.velocity_m_s)
    changes["velocity_spread_m_s"] = min(base.velocity_spread_m_s, velocity_m_s - 1)
    changes["effort"] = base.effort if values["effort"] == "file" else _effort(values, force)
    if changes["effort"] is None:
        changes["swap"] = 0

    size = (values["channels"], values["columns"]) if values["view"] == "array" else (1, 1)
    if moved.intersection(STRIP) or size != (rest.get("channels", 1), rest.get("columns", 1)):
        rows = size[0] + len(MONTAGE_WEIGHTS[values["montage"]]) - 1
        grid = base.replace(montage="monopolar").with_grid(
            rows, size[1], spacing_mm=values["spacing_mm"], centre_mm=values["position_mm"]
        )
        changes["montage"], changes["electrodes_mm"] = values["montage"], grid.electrodes_mm
        changes["perspectives_deg"] = np.add(grid.perspectives_deg, values["perspective_deg"])
    return base.replace(**changes)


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
        stronger = settings.amplitude_scale * math.sqrt(settings.units / units)
        settings = settings.replace(units=units, amplitude_scale=stronger)
    reach_mm = settings.depth_spread_mm + settings.unit_depth_radius_mm
    shallowest = np.array([[0, max(settings.skin_mm, settings.depth_mm - reach_mm)]])
    points = len(contact_points(settings.replace(perspectives_deg=0), shallowest)[1])
    slowing = settings.fatigue * -math.expm1(-seconds / settings.fatigue_s)
    per_fibre = units * per_unit * points * (1 + slowing / VELOCITY_STEP)
    fibres = max(1, int(min(_MOST_POTENTIALS / per_fibre, _MOST_FIBRES / settings.units)))
    if fibres < settings.fibres:
        notes.append(f"To stay quick, {fibres} stronger fibres stand for {settings.fibres} a unit.")
        stronger = settings.amplitude_scale * settings.fibres / fibres
        settings = settings.replace(fibres=fibres, amplitude_scale=stronger)
    return settings, seconds, notes


def _muap_samples(settings: Settings) -> float:
    """Return about how long a MUAP is: the slowest wave must reach the further end."""
    slowest_m_s = settings.velocity_m_s - settings.velocity_spread_m_s
    travel_ms = max(-settings.left_end_mm, settings.right_end_mm) / slowest_m_s
    return travel_ms * settings.muap_fs / 1000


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
