"""A simulation and its parts, each worked out when it is first needed."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.files import PathLike, atomic_path
from emglab._core.validate import (
    FloatArray,
    Seed,
    as_floats,
    check_integer,
    check_memory,
    check_number,
    make_rng,
)
from emglab._core.versioned import read_bytes
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.simulation import _archive, _electrodes, _fatigue, _firing, _force
from emglab.simulation._firing import Trains
from emglab.simulation._mixing import add_trains
from emglab.simulation._muaps import compute_muaps
from emglab.simulation._muscle import Muscle, grow_muscle, moved, one_fibre, read_only, with_units
from emglab.simulation._settings import PRESETS, Settings, as_settings

# Which settings leave which parts as they are. One that is not listed renews every part.
_SHIFTS = {"depth_mm", "velocity_m_s"}
_FATIGUE = {"fatigue", "fatigue_s"}
_RATES = {"rate_hz", "rate_spread"}
_DRIVE = {"effort", "interval_cov", "refractory_ms", "swap", "swap_s"}
_DRIVE |= {"last_threshold", "threshold_ratio", "onset_rate_hz"}
_PICK_UP = {"electrodes_mm", "perspectives_deg", "montage", "fs", "source_ms", "anisotropy"}
_PICK_UP |= {"electrode_shape", "electrode_size_mm", "bar_thickness_mm", "amplitude_scale"}
_PICK_UP |= {"intracellular_s_m", "extracellular_s_m", "fibre_radius_um"}
_PICK_UP |= {"limb_radius_mm", "skin_mm"}
_KEEP_MUSCLE = _SHIFTS | _PICK_UP | _DRIVE | _FATIGUE
_KEEP_MUAPS = _RATES | _DRIVE | _FATIGUE
_KEEP_FIRING = _SHIFTS | _PICK_UP | _FATIGUE | {"fibres", "fibres_spread", "size_ratio"}


class Simulation:
    """One muscle, its MUAPs, its firing times and the EMG that they make.

    Each part is worked out on first use and then kept, so asking only for `muaps` is cheap.
    `replace`, `select` and `refire` return a new simulation that shares the parts it can.

    Args:
        settings: A preset's name or a `Settings`.
        seconds: The length of the signal.
        seed: Fixes the muscle and its firing; None draws a new one.

    >>> sim = Simulation("shi", seconds=2, seed=0)
    >>> sim.muaps.shape[:2]
    (100, 1)
    >>> deeper = sim.replace(depth_mm=25)
    >>> bool(deeper.recording.data.std() < sim.recording.data.std())
    True
    """

    def __init__(
        self, settings: str | Settings = "shi", *, seconds: float = 10.0, seed: Seed = 0
    ) -> None:
        self._settings = as_settings(settings)
        self._seconds = check_number("seconds", seconds, at_least=1 / self._settings.fs)
        self._seed = self._firing_seed = _as_integer(seed)
        self._unit_ids = np.arange(self._settings.units)
        self._muscle: Muscle | None = None
        self._muaps: FloatArray | None = None
        self._trains: Trains | None = None
        self._recording: Recording | None = None
        _check_size(self._settings, self._seconds)

    @property
    def settings(self) -> Settings:
        """What is simulated."""
        return self._settings

    @property
    def seconds(self) -> float:
        """The length of the signal."""
        return self._seconds

    @property
    def seed(self) -> int:
        """The seed of the muscle."""
        return self._seed

    @property
    def muscle(self) -> Muscle:
        """The units and their fibres."""
        if self._muscle is None:
            self._muscle = grow_muscle(self.settings, self.seed, self._unit_ids)
        return self._muscle

    @property
    def muaps(self) -> FloatArray:
        """The MUAPs before any fatigue, in volts: (units, channels, samples) at `muap_fs`."""
        if self._muaps is None:
            self._muaps = read_only(compute_muaps(self.muscle, self.settings))
        return self._muaps

    @property
    def muap_fs(self) -> float:
        """The rate of `muaps`: `settings.fs`, or a multiple of it if that is under 5 kHz."""
        return self.settings.muap_fs

    @property
    def firing_times_s(self) -> Trains:
        """One array for each unit. Trains begin before 0 and run a little past the end."""
        if self._trains is None:
            self._trains = _firing.fire(self.muscle, self.settings, self.seconds, self._firing_seed)
        return self._trains

    @property
    def thresholds(self) -> FloatArray:
        """The effort at which each unit is recruited, where there is an effort profile."""
        return _firing.thresholds(self.muscle, self.settings)

    @property
    def channel_positions_mm(self) -> FloatArray:
        """The middle of each channel, along the fibres from the innervation zone."""
        one_strip = _electrodes.channel_positions_mm(self.settings)
        return np.tile(one_strip, len(self.settings.perspectives_deg))

    @property
    def recording(self) -> Recording:
        """The EMG in volts, free of noise."""
        if self._recording is None:
            settings, names = self.settings, _electrodes.channel_names(self.settings)
            emg = np.zeros((len(names), round(self.seconds * settings.fs)))
            trains = self.firing_times_s
            if settings.fatigue:
                _fatigue.add_tiring_trains(emg, self.muscle, self.muaps, trains, settings)
            else:
                add_trains(emg, self.muaps, trains, settings)
            self._recording = Recording(emg, settings.fs, names, "V", source=self._description())
        return self._recording

    def sfap(self, unit: int = 0, fibre: int = 0) -> FloatArray:
        """Return one fibre's action potential in volts: (channels, samples) at `muap_fs`."""
        unit = check_integer("unit", unit, at_least=0, at_most=len(self._unit_ids) - 1)
        last = int(self.muscle.fibre_counts[unit]) - 1
        fibre = check_integer("fibre", fibre, at_least=0, at_most=last)
        return compute_muaps(one_fibre(self.muscle, unit, fibre), self.settings)[0]

    def force(self) -> Recording:
        """Return the sum of the twitches at 1 kHz, as a fraction of the whole muscle's maximum."""
        whole = self.muscle
        if len(self._unit_ids) < self.settings.units:
            whole = grow_muscle(self.settings, self.seed, np.arange(self.settings.units))
        force = _force.twitch_force(self.muscle, self.firing_times_s, self.seconds)
        force /= _force.maximal_force(whole)
        return Recording(
            force, _force.FORCE_FS, ["force"], "of maximum", source=self._description()
        )

    def velocity_m_s(self, times_s: ArrayLike) -> FloatArray:
        """Return the mean conduction velocity of all the fibres at these times, after fatigue."""
        when = as_floats(times_s, "times_s")
        return _fatigue.mean_velocity_m_s(self.muscle, self.firing_times_s, self.settings, when)

    def replace(
        self,
        settings: str | Settings | None = None,
        *,
        seconds: float | None = None,
        **changes: Any,
    ) -> Simulation:
        """Return the same muscle with some settings changed, or with another preset or `Settings`.

        The firing times stay as they are unless a change bears on them. A subset of units is
        kept too, unless `units` changes.
        """
        new = (self.settings if settings is None else as_settings(settings)).replace(**changes)
        other = Simulation(
            new, seconds=self.seconds if seconds is None else seconds, seed=self.seed
        )
        other._firing_seed = self._firing_seed
        names = (field.name for field in dataclasses.fields(new))
        changed = {name for name in names if getattr(new, name) != getattr(self.settings, name)}
        if "units" not in changed:
            other._unit_ids = self._unit_ids
        if changed <= _KEEP_MUSCLE:
            other._muscle = moved(
                self.muscle,
                deeper_mm=new.depth_mm - self.settings.depth_mm,
                faster_m_s=new.velocity_m_s - self.settings.velocity_m_s,
            )
        if changed <= _KEEP_MUAPS:
            other._muaps = self._muaps
        if changed <= _KEEP_FIRING and other.seconds == self.seconds:
            other._trains = self.firing_times_s
        return other

    def select(self, units: Iterable[int]) -> Simulation:
        """Return only these units, given by position from 0, firing just as they did."""
        last = len(self._unit_ids) - 1
        if not isinstance(units, Iterable):
            raise InputError(f"units must be a list of positions; got {units!r}.", "units")
        rows = np.array([check_integer("units", row, at_least=0, at_most=last) for row in units])
        if len(rows) == 0 or len(set(rows)) < len(rows):
            raise InputError("units must name at least one unit, and none twice.", "units")
        other = copy.copy(self)
        other._unit_ids, other._muscle = self._unit_ids[rows], with_units(self.muscle, rows)
        other._muaps = read_only(self.muaps[rows])
        other._trains = tuple(self.firing_times_s[row] for row in rows)
        other._recording = None
        return other

    def refire(self, seed: Seed, *, seconds: float | None = None) -> Simulation:
        """Return the same muscle and MUAPs with new firing times, as in another trial."""
        seconds = self.seconds if seconds is None else seconds
        other = Simulation(self.settings, seconds=seconds, seed=self.seed)
        other._unit_ids, other._muscle, other._muaps = self._unit_ids, self.muscle, self.muaps
        other._firing_seed = _as_integer(seed)
        return other

    def to_bytes(self) -> bytes:
        """Return the content of a save file."""
        origin = (self.settings, self.seconds, self.seed, self._firing_seed)
        return _archive.pack(_archive.Saved(*origin, self.muscle, self.muaps, self.firing_times_s))

    @classmethod
    def from_bytes(cls, content: bytes, *, max_mb: float | None = None) -> Simulation:
        """Read the content of a save file, unless it unpacks to more than `max_mb`."""
        saved = _archive.unpack(content, max_mb)
        loaded = cls(saved.settings, seconds=saved.seconds, seed=saved.seed)
        loaded._firing_seed, loaded._unit_ids = saved.firing_seed, saved.muscle.unit_ids
        loaded._muscle, loaded._muaps, loaded._trains = saved.muscle, saved.muaps, saved.trains
        return loaded

    def save(self, path: PathLike) -> None:
        """Write the settings, muscle, MUAPs and firing times to one file, usually `name.npz`."""
        with atomic_path(path) as scratch:
            scratch.write_bytes(self.to_bytes())

    @classmethod
    def load(cls, path: PathLike) -> Simulation:
        """Read a save file. Its `recording` is the saved simulation's, sample for sample."""
        content = read_bytes(path)
        if content.startswith(b"{") and b"emglab-settings" in content:
            raise InputError(f"{path} holds only settings: open it with Settings.load.", "path")
        return cls.from_bytes(content)

    def __repr__(self) -> str:
        return f"<Simulation: {len(self._unit_ids)} units, {self.seconds:g} s, seed {self.seed}>"

    def _description(self) -> str:
        name = next((name for name, known in PRESETS.items() if known == self.settings), None)
        whole = len(self._unit_ids) == self.settings.units
        units = "1 unit" if len(self._unit_ids) == 1 else f"{len(self._unit_ids)} units"
        what = f"{name} preset" if name and whole else units
        firing = "" if self._firing_seed == self.seed else f", firing seed {self._firing_seed}"
        return f"Simulated with MyoSim ({what}, seed {self.seed}{firing})"


def simulate(
    settings: str | Settings = "shi", *, seconds: float = 10.0, seed: Seed = 0
) -> Recording:
    """Simulate surface EMG, in volts and free of noise.

    Args:
        settings: "shi", "phillips", "raghu", "matching", or a `Settings` such as
            `preset("shi", depth_mm=25)`.
        seconds: The length of the signal.
        seed: Fixes the muscle and its firing; None draws a new one.

    >>> simulate("shi", seconds=2, seed=0)
    <Recording: 1 channel, 2 s at 5000 Hz, in V; Simulated with MyoSim (shi preset, seed 0)>
    """
    return Simulation(settings, seconds=seconds, seed=seed).recording


def _as_integer(seed: Seed) -> int:
    if seed is None or isinstance(seed, np.random.Generator):
        return int(make_rng(seed).integers(2**53))
    return check_integer("seed", seed, at_least=0)


def _check_size(settings: Settings, seconds: float) -> None:
    """Refuse a simulation that cannot fit in memory, naming what makes it large."""
    channels = len(_electrodes.channel_positions_mm(settings)) * len(settings.perspectives_deg)
    bytes_per_s = 8 * channels * settings.fs + 32 * settings.units * settings.rate_hz
    if settings.effort is not None:
        bytes_per_s += 100 / _firing.DRIVE_STEP_S
    signal_bytes = bytes_per_s * (seconds + _firing.LEAD_IN_S + _firing.LEAD_OUT_S)
    muscle_bytes = 200.0 * settings.units * settings.fibres
    if signal_bytes > muscle_bytes:
        what, advice, setting = (
            f"seconds={seconds:g}",
            "lower seconds, fs or the channels",
            "seconds",
        )
    else:
        what = f"units={settings.units} and fibres={settings.fibres}"
        advice, setting = "lower units or fibres", "units"
    check_memory(f"A simulation with {what}", signal_bytes + muscle_bytes, advice, setting)
