"""Bad settings, and the settings file."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emglab import InputError
from emglab.simulation import Effort, Settings, Simulation, preset, simulate, strip

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("depth_mm", -1),
        ("depth_mm", 90),
        ("depth_mm", "deep"),
        ("units", 0),
        ("units", 2.5),
        ("fibres", True),
        ("velocity_m_s", float("nan")),
        ("velocity_m_s", 1.1),
        ("rate_hz", 150),
        ("fs", 0),
        ("montage", "bipolar"),
        ("placement", None),
        ("electrode_shape", "ring"),
        ("electrodes_mm", [30]),
        ("electrodes_mm", [40, 30]),
        ("electrodes_mm", [30, np.nan]),
        ("perspectives_deg", []),
        ("right_end_mm", 8),
        ("effort", 0.4),
        ("swap", 0.2),
        ("fatigue", 30),
        ("fat_mm", -1),
        ("fat_mm", "thick"),
        ("force", 0.5),
        ("neighbour", 0.5),
        ("pool", "sorted"),
        ("interval_skew", -1),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(InputError, match=name) as caught:
        preset("shi", **{name: value})
    assert caught.value.setting == name


def test_unknown_names_get_the_known_ones():
    with pytest.raises(InputError, match="did you mean depth_mm"):
        preset("shi", depth=25)
    with pytest.raises(InputError, match="'shi', 'phillips', 'raghu', 'matching'"):
        simulate("shy")


@pytest.mark.parametrize(
    ("changes", "arguments", "named"),
    [
        ({}, {"seconds": 0}, "seconds must"),
        ({}, {"seed": -1}, "seed must"),
        ({}, {"seconds": 1e10}, r"seconds=1e\+10 needs about .* GB"),
        ({"units": 100_000, "fibres": 100_000}, {}, "units=100000 and fibres=100000 needs"),
    ],
)
def test_an_impossible_run_is_refused_before_any_work(changes, arguments, named):
    with pytest.raises(InputError, match=named):
        Simulation(preset(**changes), **arguments)


def test_muaps_too_large_for_memory_are_refused():
    huge = preset(units=5000, fibres=1, fs=200_000).with_grid(100, 10, spacing_mm=1)
    with pytest.raises(InputError, match="MUAPs needs about"):
        simulate(huge, seconds=0.001)


def test_a_strip_includes_its_last_electrode_despite_rounding():
    assert strip(0, 0.3, 0.1) == pytest.approx((0, 0.1, 0.2, 0.3))
    with pytest.raises(InputError, match="last_mm"):
        strip(10, 0, 1)


@given(
    depth_mm=st.floats(0.01, 79.9),
    velocity_m_s=st.floats(1.2, 20),
    rate_hz=st.floats(0.1, 130),
    fs=st.floats(50, 20_000),
    seconds=st.floats(0.02, 0.5),
    placement=st.sampled_from(["uniform", "normal"]),
    electrode_shape=st.sampled_from(["point", "disc", "bar"]),
    effort=st.sampled_from([None, Effort.hold(0.1), Effort.bursts(on_s=0.2, off_s=0.1)]),
    fatigue=st.sampled_from([0, 0.5]),
)
def test_any_allowed_settings_give_a_finite_signal_and_survive_a_file(seconds, **changes):
    settings = preset(units=2, fibres=3, **changes)
    data = simulate(settings, seconds=seconds).data
    assert data.shape == (1, round(seconds * settings.fs)) and np.isfinite(data).all()
    assert Settings.from_json(settings.to_json()) == settings


def test_a_settings_file_is_read_back(tmp_path):
    settings = preset("matching", units=np.int64(80), electrodes_mm=np.array([10, 20]))
    settings.save(tmp_path / "solution.json")
    assert Settings.load(tmp_path / "solution.json") == settings


def test_a_version_1_settings_file_still_loads():
    expected = preset("matching", effort=Effort.bursts(0.4))
    assert Settings.load(SAMPLES / "settings_v1.json") == expected


def test_a_version_2_settings_file_still_loads():
    expected = preset("shi", fat_mm=6, force=Effort.hold(0.4), neighbour=Effort.bursts(0.3))
    assert Settings.load(SAMPLES / "settings_v2.json") == expected


def _file(**changes):
    return json.dumps({"format": "emglab-settings", "version": 1, "settings": {}} | changes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not an emglab settings file"),
        (b"\xff\xfe\x00", "not an emglab settings file"),
        ("[1, 2]", "not an emglab settings file"),
        (_file(format="other"), "not an emglab settings file"),
        (_file(version=3), "newer than this emglab"),
        (_file(settings={"units": -1}), "units must"),
        (_file(settings={"colour": 1}), "no setting 'colour'"),
        (_file(settings={"self": 1}), "no setting 'self'"),
        (_file(settings={"effort": {"level": 1}}), "effort must"),
    ],
)
def test_a_bad_settings_file_gets_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        Settings.from_json(text)


def test_a_grid_may_not_overlap_itself_round_the_limb():
    assert len(preset().with_grid(2, 32, spacing_mm=8).perspectives_deg) == 32
    with pytest.raises(InputError, match="columns must fit round the limb's 251 mm"):
        preset().with_grid(2, 33, spacing_mm=8)


def test_replace_takes_a_presets_name():
    assert Simulation().replace("raghu", units=3).settings == preset("raghu", units=3)
    with pytest.raises(InputError, match="preset must be one of"):
        Simulation().replace({"units": 3})
