"""The save file: NumPy arrays in a zip archive, with no pickle. docs/model.md lists its parts."""

from __future__ import annotations

import io
import json
import zipfile
from typing import NamedTuple

import numpy as np

from emglab._core.validate import FloatArray, check_integer, check_memory, check_number
from emglab._core.versioned import parse_versioned
from emglab.errors import InputError
from emglab.simulation._electrodes import channel_names
from emglab.simulation._firing import LEAD_IN_S, LEAD_OUT_S, Trains
from emglab.simulation._muscle import FIBRE_FIELDS, UNIT_FIELDS, Muscle, read_only
from emglab.simulation._settings import Settings, slowest_m_s

_FORMAT, _VERSION = "emglab-simulation", 1
_PAIRS = ("centres_mm", "offsets_mm", "ends_mm")
_INTEGERS = ("unit_ids", "fibre_counts", "firing_counts")


class Saved(NamedTuple):
    """All that a save file holds."""

    settings: Settings
    seconds: float
    seed: int
    firing_seed: int
    muscle: Muscle
    muaps: FloatArray
    trains: Trains


def pack(saved: Saved) -> bytes:
    """Return the content of a save file."""
    header = {"format": _FORMAT, "version": _VERSION, "seconds": saved.seconds}
    header |= {"seed": saved.seed, "firing_seed": saved.firing_seed}
    content = io.BytesIO()
    np.savez(
        content,
        header=np.frombuffer(json.dumps(header).encode(), np.uint8),
        settings=np.frombuffer(saved.settings.to_json().encode(), np.uint8),
        muaps=saved.muaps,
        firing_counts=np.array([len(times_s) for times_s in saved.trains], np.int64),
        firing_times_s=np.concatenate(saved.trains),
        **{name: getattr(saved.muscle, name) for name in UNIT_FIELDS + FIBRE_FIELDS},
    )
    return content.getvalue()


def unpack(content: bytes, max_mb: float | None) -> Saved:
    """Read the content of a save file. The compiled loops trust their input, so all is checked."""
    arrays = _read_arrays(content, max_mb)
    header_text = arrays["header"].tobytes() if "header" in arrays else b""
    header = parse_versioned(header_text, "simulation", _VERSION)
    _require("settings" in arrays, "it has no settings")
    settings = Settings.from_json(arrays["settings"].tobytes())
    seconds = check_number("seconds", header.get("seconds"), above=0)
    seed = check_integer("seed", header.get("seed"), at_least=0)
    firing_seed = check_integer("firing_seed", header.get("firing_seed"), at_least=0)
    muscle = _muscle(arrays, settings)
    units = len(muscle.unit_ids)
    muaps = _array(arrays, "muaps", (units, len(channel_names(settings)), None))
    trains = _trains(arrays, units, seconds)
    return Saved(settings, seconds, seed, firing_seed, muscle, read_only(muaps), trains)


def _read_arrays(content: bytes, max_mb: float | None) -> dict[str, np.ndarray]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if max_mb is not None and size > check_number("max_mb", max_mb, above=0) * 1e6:
                raise InputError(
                    f"This file unpacks to {size / 1e6:,.1f} MB, and the limit is {max_mb:g} MB."
                )
            check_memory("This simulation file", 2.0 * size, "open it on a larger machine")
            # Reading each member whole makes zipfile test its checksum.
            members = {name: io.BytesIO(archive.read(name)) for name in archive.namelist()}
        return {
            name.removesuffix(".npy"): np.lib.format.read_array(member, allow_pickle=False)
            for name, member in members.items()
        }
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib and NumPy each have several ways to complain
        raise InputError(
            f"This is not an emglab simulation file, or it is damaged ({error})."
        ) from None


def _muscle(arrays: dict[str, np.ndarray], settings: Settings) -> Muscle:
    counts = _array(arrays, "fibre_counts", (None,))
    _require(counts.size and (counts >= 1).all(), "a unit has no fibres")
    parts = {}
    for names, length in ((UNIT_FIELDS, len(counts)), (FIBRE_FIELDS, sum(counts.tolist()))):
        for name in names:
            parts[name] = _array(arrays, name, (length, 2) if name in _PAIRS else (length,))
    muscle = Muscle(**parts)
    known = (muscle.unit_ids >= 0) & (muscle.unit_ids < settings.units)
    _require(known.all(), "it names a unit that its settings lack")
    left_mm, right_mm = muscle.ends_mm.T
    between = (left_mm < muscle.innervation_mm) & (muscle.innervation_mm < right_mm)
    _require(between.all(), "a fibre is innervated beyond its end")
    slowest = slowest_m_s(settings) - 1e-6
    _require(muscle.velocities_m_s.min() >= slowest, "a fibre is slower than its settings allow")
    _require(muscle.rates_hz.min() > 0, "a firing rate is not positive")
    return muscle


def _trains(arrays: dict[str, np.ndarray], units: int, seconds: float) -> Trains:
    counts = _array(arrays, "firing_counts", (units,))
    _require((counts >= 0).all(), "a count of firings is negative")
    times_s = read_only(_array(arrays, "firing_times_s", (sum(counts.tolist()),)))
    in_range = (times_s >= -LEAD_IN_S) & (times_s <= seconds + 2 * LEAD_OUT_S)
    _require(in_range.all(), "a firing time lies outside the simulation")
    trains = tuple(np.split(times_s, np.cumsum(counts)[:-1]))
    _require(all((np.diff(train) > 0).all() for train in trains), "firing times are out of order")
    return trains


def _array(arrays: dict[str, np.ndarray], name: str, shape: tuple[int | None, ...]) -> np.ndarray:
    _require(name in arrays, f"it has no {name}")
    array = arrays[name]
    sizes = zip(array.shape, shape, strict=False)
    fits = array.ndim == len(shape) and all(
        n == wanted if wanted is not None else n > 0 for n, wanted in sizes
    )
    _require(fits, f"{name} has the wrong shape")
    kind, dtype = ("i", np.int64) if name in _INTEGERS else ("f", np.float64)
    _require(array.dtype.kind == kind and np.isfinite(array).all(), f"{name} has impossible values")
    return np.ascontiguousarray(array, dtype)


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise InputError(f"This simulation file is damaged: {fault}.")
