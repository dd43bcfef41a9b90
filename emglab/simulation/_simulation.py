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
from emglab.simulation import _archive, _electrodes, _endurance, _fatigue, _firing, _force
from emglab.simulation._firing import Trains
from emglab.simulation._mixing import add_trains
from emglab.simulation._muaps import compute_muaps
from emglab.simulation._muscle import Muscle, grow_muscle, moved, one_fibre, read_only, with_units
from emglab.simulation._presets import PRESETS, as_settings
from emglab.simulation._random import Purpose
from emglab.simulation._settings import Settings

# Which settings leave which parts as they are. One that is not listed renews every part.
_SHIFTS = {"depth_mm", "velocity_m_s"}
_FATIGUE = {"fatigue", "fatigue_s"}
_RATES = {"rate_hz", "rate_spread"}
_DRIVE = {"effort", "interval_cov", "refractory_ms", "swap", "swap_s"}
_DRIVE |= {"last_threshold", "threshold_ratio", "onset_rate_hz"}
_DRIVE |= {"force", "interval_skew", "common_drive"}
_NEIGHBOUR = {"neighbour", "neighbour_mm"}
_PICK_UP = {"electrodes_mm", "perspectives_deg", "montage", "fs", "source_ms", "anisotropy"}
_PICK_UP |= {"electrode_shape", "electrode_size_mm", "bar_thickness_mm", "amplitude_scale"}
_PICK_UP |= {"intracellular_s_m", "extracellular_s_m", "fibre_radius_um"}
_PICK_UP |= {"limb_radius_mm", "skin_mm", "fat_mm"}
_KEEP_MUSCLE = _SHIFTS | _PICK_UP | _DRIVE | _FATIGUE | _NEIGHBOUR
_KEEP_MUAPS = _RATES | _DRIVE | _FATIGUE | _NEIGHBOUR
_KEEP_FIRING = _SHIFTS | _PICK_UP | _FATIGUE | _NEIGHBOUR
_SIZES = {"fibres", "fibres_spread", "size_ratio"}  # they bear on firing only through a force


class Simulation:
    """One muscle, its MUAPs, its firing times and the EMG that they make.

    Each part is worked out on first use and then kept, so asking only for `muaps` is cheap.
    `replace`, `select` and `refire` return a new simulation that shares the parts it can.

    Args:
        settings: A preset's name or a `Settings`.
        seconds: The length of the signal in seconds.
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
        self._hold: _endurance.Hold | None = None
        self._neighbour: Simulation | None = None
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
            self._trains = _firing.fire(
                self.muscle, self.settings, self.seconds, self._firing_seed, self._held()
            )
        return self._trains

    @property
    def thresholds(self) -> FloatArray:
        """The effort at which each unit is recruited, where there is an effort profile."""
        return _firing.thresholds(self.muscle, self.settings)

    @property
    def endurance_s(self) -> float | None:
        """When full effort first fails to give the setting `force`, in seconds.

        It is None if there is no such force, or if the muscle keeps it up for all of `seconds`.
        The times are realistic for the units of the "biceps" preset, and a rest restores nothing.

        >>> from emglab.simulation import Effort, preset
        >>> round(Simulation(preset("biceps", force=Effort.hold(0.5)), seconds=120).endurance_s)
        95
        """
        hold = self._held()
        return None if hold is None else hold.endurance_s

    @property
    def channel_positions_mm(self) -> FloatArray:
        """The middle of each channel, along the fibres from the innervation zone."""
        one_strip = _electrodes.channel_positions_mm(self.settings)
        return np.tile(one_strip, len(self.settings.perspectives_deg))

    @property
    def recording(self) -> Recording:
        """The EMG in volts, free of noise, with the cross-talk of any `neighbour`."""
        if self._recording is None:
            settings, names = self.settings, _electrodes.channel_names(self.settings)
            emg = np.zeros((len(names), round(self.seconds * settings.fs)))
            trains = self.firing_times_s
            if (hold := self._held()) is not None:
                _endurance.add_tiring_trains(emg, self.muaps, trains, hold, settings)
            elif settings.fatigue:
                _fatigue.add_tiring_trains(emg, self.muscle, self.muaps, trains, settings)
            else:
                add_trains(emg, self.muaps, trains, settings)
            if settings.neighbour is not None:
                emg += self._beside().recording.data
            self._recording = Recording(emg, settings.fs, names, "V", source=self._description())
        return self._recording

    def sfap(self, unit: int = 0, fibre: int = 0) -> FloatArray:
        """Work out a single fibre's action potential (SFAP), as the electrodes see it.

        Args:
            unit: The unit's position, from 0.
            fibre: The fibre's position within that unit, from 0.

        Returns:
            (channels, samples) in volts, sampled at `muap_fs`.

        >>> len(Simulation("biceps").sfap(unit=3))
        1
        """
        unit = check_integer("unit", unit, at_least=0, at_most=len(self._unit_ids) - 1)
        last = int(self.muscle.fibre_counts[unit]) - 1
        fibre = check_integer("fibre", fibre, at_least=0, at_most=last)
        return compute_muaps(one_fibre(self.muscle, unit, fibre), self.settings)[0]

    def force(self) -> Recording:
        """Add up the twitches that the firings cause.

        Returns:
            The force at 1 kHz, as a fraction of the whole muscle's maximum when it is fresh.

        >>> print(f"{Simulation('biceps', seconds=2).force().data.mean():.1f}")
        0.5
        """
        hold, trains = self._held(), self.firing_times_s
        losses = None if hold is None else hold.at_firings(hold.losses, trains)
        force = _force.twitch_force(self.muscle, trains, self.seconds, losses)
        force /= _force.maximal_force(self._whole())
        return Recording(
            force, _force.FORCE_FS, ["force"], "of maximum", source=self._description()
        )

    def drive(self) -> Recording:
        """Return the effort that reaches the units: the one given, or the one that a force needs.

        Returns:
            The drive at 1 kHz, from 0 (rest) to 1 (maximal).

        >>> from emglab.simulation import Effort, preset
        >>> drive = Simulation(preset("biceps", force=Effort.hold(0.8)), seconds=20).drive()
        >>> print(f"{drive.crop(0, 1).data.mean():.1f} rises to {drive.crop(19).data.mean():.1f}")
        0.7 rises to 1.0
        """
        times_s = np.arange(max(1, round(self.seconds * _force.FORCE_FS))) / _force.FORCE_FS
        drive = _firing.drive_at(times_s, self.settings, self._firing_seed, self._held())
        return Recording(
            drive, _force.FORCE_FS, ["drive"], "of maximum", source=self._description()
        )

    def velocity_m_s(self, times_s: ArrayLike) -> FloatArray:
        """Follow the conduction velocity as the muscle tires.

        Args:
            times_s: Any times in seconds.

        Returns:
            The mean over all the fibres, firing or not, at each time, in m/s.

        >>> Simulation("biceps").velocity_m_s([0, 10]).round(1)
        array([4.5, 4.5])
        """
        when = as_floats(times_s, "times_s")
        if (hold := self._held()) is not None:
            return _endurance.mean_velocity_m_s(self.muscle, hold, when)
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

        Args:
            settings: A preset's name or a `Settings`, in place of this simulation's.
            seconds: Another length in seconds.
            **changes: New values for any of the fields of `Settings`.

        Returns:
            A new simulation with the same seed.

        >>> lean = Simulation("biceps", seconds=1)
        >>> bool(lean.replace(fat_mm=10).recording.data.std() < lean.recording.data.std())
        True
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
        keep_firing = _KEEP_FIRING if new.force else _KEEP_FIRING | _SIZES
        if changed <= keep_firing and other.seconds == self.seconds:
            other._trains, other._hold = self.firing_times_s, self._held()
        if self._neighbour is not None and new.neighbour is not None:
            other._neighbour = self._neighbour.replace(_neighbour_of(new), seconds=other.seconds)
        return other

    def select(self, units: Iterable[int]) -> Simulation:
        """Keep only some of the units, firing just as they did, and no neighbouring muscle.

        Args:
            units: Their positions, from 0.

        Returns:
            A new simulation.

        >>> Simulation("biceps").select(range(10))
        <Simulation: 10 units, 10 s, seed 0>
        """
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
        other._settings = self.settings.replace(neighbour=None)
        other._hold = None if (hold := self._held()) is None else hold.of_units(rows)
        other._neighbour = other._recording = None
        return other

    def refire(self, seed: Seed, *, seconds: float | None = None) -> Simulation:
        """Let the same muscle fire anew, as in another trial.

        Args:
            seed: Fixes the new firing times; None draws a new one.
            seconds: Another length in seconds.

        Returns:
            A new simulation with the same MUAPs.

        >>> first = Simulation("biceps", seconds=1)
        >>> first.refire(seed=1).muaps is first.muaps
        True
        """
        seconds = self.seconds if seconds is None else seconds
        other = Simulation(self.settings, seconds=seconds, seed=self.seed)
        other._unit_ids, other._muscle, other._muaps = self._unit_ids, self.muscle, self.muaps
        other._firing_seed = _as_integer(seed)
        return other

    def to_bytes(self) -> bytes:
        """Pack the simulation without writing a file.

        Returns:
            What `save` would write.

        >>> Simulation("phillips", seconds=1).to_bytes()[:2]  # a zip archive
        b'PK'
        """
        origin = (self.settings, self.seconds, self.seed, self._firing_seed)
        return _archive.pack(_archive.Saved(*origin, self.muscle, self.muaps, self.firing_times_s))

    @classmethod
    def from_bytes(cls, content: bytes, *, max_mb: float | None = None) -> Simulation:
        """Unpack a simulation.

        Args:
            content: The bytes of a save file.
            max_mb: Refuse one that unpacks to more than this many megabytes.

        Returns:
            The simulation that was saved.

        >>> Simulation.from_bytes(Simulation("phillips", seconds=1).to_bytes())
        <Simulation: 50 units, 1 s, seed 0>
        """
        saved = _archive.unpack(content, max_mb)
        loaded = cls(saved.settings, seconds=saved.seconds, seed=saved.seed)
        loaded._firing_seed, loaded._unit_ids = saved.firing_seed, saved.muscle.unit_ids
        loaded._muscle, loaded._muaps, loaded._trains = saved.muscle, saved.muaps, saved.trains
        return loaded

    def save(self, path: PathLike) -> None:
        """Write the settings, muscle, MUAPs and firing times to one file.

        Args:
            path: Where to write it, usually `name.npz`.

        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     Simulation("phillips", seconds=1).save(f"{folder}/run.npz")
        """
        with atomic_path(path) as scratch:
            scratch.write_bytes(self.to_bytes())

    @classmethod
    def load(cls, path: PathLike) -> Simulation:
        """Read a save file.

        Args:
            path: A file that `save` or the simulator dashboard wrote.

        Returns:
            A simulation whose `recording` is the saved one's, sample for sample.

        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     Simulation("phillips", seconds=1).save(f"{folder}/run.npz")
        ...     Simulation.load(f"{folder}/run.npz")
        <Simulation: 50 units, 1 s, seed 0>
        """
        content = read_bytes(path)
        if content.startswith(b"{") and b"emglab-settings" in content:
            raise InputError(f"{path} holds only settings: open it with Settings.load.", "path")
        return cls.from_bytes(content)

    def __repr__(self) -> str:
        return f"<Simulation: {len(self._unit_ids)} units, {self.seconds:g} s, seed {self.seed}>"

    def _whole(self) -> Muscle:
        """Return the muscle that these units are a part of."""
        if len(self._unit_ids) == self.settings.units:
            return self.muscle
        return grow_muscle(self.settings, self.seed, np.arange(self.settings.units))

    def _held(self) -> _endurance.Hold | None:
        """Return how the drive rises and these units tire, if there is a force to hold."""
        if self._hold is None and self.settings.force is not None:
            whole = self._whole()
            hold = _endurance.hold_force(whole, self.settings, self.seconds)
            self._hold = hold if whole is self.muscle else hold.of_units(self._unit_ids)
        return self._hold

    def _beside(self) -> Simulation:
        """Return the neighbouring muscle, whose seeds follow from this one's."""
        if self._neighbour is None:
            seed, firing_seed = (
                _as_integer(np.random.default_rng([Purpose.NEIGHBOUR, own]))
                for own in (self.seed, self._firing_seed)
            )
            settings = _neighbour_of(self.settings)
            self._neighbour = Simulation(settings, seconds=self.seconds, seed=seed)
            self._neighbour._firing_seed = firing_seed
        return self._neighbour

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
        settings: "biceps" for a realistic muscle, "shi", "phillips", "raghu" or "matching" for
            that of a published study, or a `Settings` such as `preset("biceps", fat_mm=10)`.
        seconds: The length of the signal in seconds.
        seed: Fixes the muscle and its firing; None draws a new one.

    Returns:
        The recording. `Simulation` also gives the parts that it is made of.

    >>> simulate("shi", seconds=2, seed=0)
    <Recording: 1 channel, 2 s at 5000 Hz, in V; Simulated with MyoSim (shi preset, seed 0)>
    """
    return Simulation(settings, seconds=seconds, seed=seed).recording


def _neighbour_of(settings: Settings) -> Settings:
    """Return the settings of the second muscle, under the same electrodes."""
    across_mm = settings.across_mm + settings.neighbour_mm
    return settings.replace(effort=settings.neighbour, across_mm=across_mm, neighbour=None)


def _as_integer(seed: Seed) -> int:
    if seed is None or isinstance(seed, np.random.Generator):
        return int(make_rng(seed).integers(2**53))
    return check_integer("seed", seed, at_least=0)


def _check_size(settings: Settings, seconds: float) -> None:
    """Refuse a simulation that cannot fit in memory, naming what makes it large."""
    channels = len(_electrodes.channel_positions_mm(settings)) * len(settings.perspectives_deg)
    bytes_per_s = 8 * channels * settings.fs + 32 * settings.units * settings.rate_hz
    if settings.effort or settings.force:
        bytes_per_s += 100 / _firing.DRIVE_STEP_S
    if settings.force:
        bytes_per_s += 32 * settings.units * (settings.rate_hz + 1 / _endurance.STEP_S)
    signal_bytes = bytes_per_s * (seconds + _firing.LEAD_IN_S + _firing.LEAD_OUT_S)
    muscle_bytes = 200.0 * settings.units * settings.fibres
    muscles = 1 if settings.neighbour is None else 2
    if signal_bytes > muscle_bytes:
        what, advice, setting = (
            f"seconds={seconds:g}",
            "lower seconds, fs or the channels",
            "seconds",
        )
    else:
        what = f"units={settings.units} and fibres={settings.fibres}"
        advice, setting = "lower units or fibres", "units"
    needed_bytes = muscles * (signal_bytes + muscle_bytes)
    check_memory(f"A simulation with {what}", needed_bytes, advice, setting)
