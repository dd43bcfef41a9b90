"""The save file."""

import contextlib
import io
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emglab import InputError
from emglab.simulation import Effort, Settings, Simulation, preset

SAMPLE = Path(__file__).parent / "samples" / "simulation_v1.npz"


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"fs": 1259.259, "electrodes_mm": (10, 20, 30), "perspectives_deg": (0, 45)},
        {"effort": Effort.bursts(0.2, off_s=0.3), "swap": 0.2, "fatigue": 0.2, "fatigue_s": 1},
        {"effort": Effort.hold(0)},
        {"force": Effort.hold(0.9), "fat_mm": 4, "pool": "ordered", "velocity_range_m_s": 1},
    ],
)
def test_a_loaded_simulation_regenerates_exactly(tmp_path, changes):
    sim = Simulation(preset(units=9, fibres=20, **changes), seconds=1, seed=5)
    sim = sim.select([7, 1, 2, 4]).refire(11)
    sim.save(tmp_path / "run.npz")
    loaded = Simulation.load(tmp_path / "run.npz")
    assert loaded.settings == sim.settings and loaded.recording.source == sim.recording.source
    for vary in (
        lambda s: s,
        lambda s: s.select([0, 2]),
        lambda s: s.replace(depth_mm=30, velocity_m_s=3.5),
        lambda s: s.replace(seconds=2),
        lambda s: s.refire(3),
    ):
        assert np.array_equal(vary(loaded).recording.data, vary(sim).recording.data)


def test_a_version_1_file_loads_and_its_seed_still_gives_its_muscle():
    loaded = Simulation.load(SAMPLE)
    assert loaded.settings == preset(units=2, fibres=4)
    fresh = Simulation(loaded.settings, seconds=0.5, seed=1).recording.data
    np.testing.assert_allclose(loaded.recording.data, fresh, atol=1e-3 * fresh.max())


def _altered(**changes):
    with np.load(SAMPLE) as file:
        arrays = {name: changes.get(name, lambda a: a)(file[name]) for name in file}
    content = io.BytesIO()
    np.savez(content, **{name: array for name, array in arrays.items() if array is not None})
    return content.getvalue()


def _newer(header):
    return np.frombuffer(json.dumps(json.loads(bytes(header)) | {"version": 2}).encode(), np.uint8)


def test_the_file_is_used_and_not_only_its_seed():
    doubled = Simulation.from_bytes(_altered(muaps=lambda muaps: 2 * muaps))
    assert np.array_equal(doubled.recording.data, 2 * Simulation.load(SAMPLE).recording.data)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"header": _newer}, "version 2 and is newer"),
        ({"header": lambda a: None}, "not an emglab simulation file"),
        ({"muaps": lambda a: None}, "has no muaps"),
        ({"muaps": lambda a: a[:1]}, "muaps has the wrong shape"),
        ({"muaps": lambda a: a * np.nan}, "muaps has impossible values"),
        ({"muaps": lambda a: a.astype(object)}, "allow_pickle"),
        ({"fibre_counts": lambda a: a + 1}, "wrong shape"),
        ({"fibre_counts": lambda a: -a}, "no fibres"),
        ({"unit_ids": lambda a: a + 5}, "names a unit"),
        ({"velocities_m_s": lambda a: a * 0}, "slower"),
        ({"firing_times_s": lambda a: a[::-1]}, "out of order"),
        ({"firing_times_s": lambda a: a * 1e6}, "outside"),
    ],
)
def test_a_damaged_or_newer_file_gets_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        Simulation.from_bytes(_altered(**changes))


@given(st.floats(0, 0.999), st.integers(1, 255))
def test_a_cut_or_a_changed_byte_is_never_misread(where, flip):
    content = bytearray(SAMPLE.read_bytes())
    at = int(where * len(content))
    with pytest.raises(InputError, match="damaged"):
        Simulation.from_bytes(bytes(content[:at]))
    content[at] ^= flip
    with contextlib.suppress(InputError):  # some bytes, such as the zip's dates, do not matter
        data = Simulation.from_bytes(bytes(content)).recording.data
        assert np.array_equal(data, Simulation.load(SAMPLE).recording.data)


def test_a_file_that_unpacks_past_the_limit_is_refused():
    content = io.BytesIO()
    np.savez_compressed(content, muaps=np.zeros(250_000))
    with pytest.raises(InputError, match=r"unpacks to 2\.0 MB"):
        Simulation.from_bytes(content.getvalue(), max_mb=1)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"Cannot read .*absent\.npz"):
        Simulation.load(tmp_path / "absent.npz")


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def fill_the_disk(path, content):
        with path.open("wb") as file:
            file.write(content[:100])
        raise OSError("No space left on device")

    target = tmp_path / "run.npz"
    target.write_text("earlier work")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        Simulation.load(SAMPLE).save(target)
    assert list(tmp_path.iterdir()) == [target] and target.read_text() == "earlier work"


def test_each_kind_of_file_is_sent_to_its_own_loader(tmp_path):
    sim = Simulation(preset(units=2, fibres=3), seconds=1)
    sim.save(tmp_path / "run.npz")
    sim.settings.save(tmp_path / "settings.json")
    with pytest.raises(InputError, match=r"Settings\.load"):
        Simulation.load(tmp_path / "settings.json")
    with pytest.raises(InputError, match=r"Simulation\.load"):
        Settings.load(tmp_path / "run.npz")
