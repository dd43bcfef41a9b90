"""The simulator panel shows what the simulator gives, and opens and saves its files."""

import numpy as np
import pytest

import emglab
from emglab.simulation import PRESETS, Effort, Settings, Simulation, preset, simulate
from emglab.ui.simulator import SimulatorPanel


@pytest.fixture
def panel():
    return SimulatorPanel()


def _upload(panel, content):
    panel.controls["open"].receive("file", content)


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_is_exactly_the_published_one(name):
    other = "raghu" if name == "shi" else "shi"
    panel = SimulatorPanel(preset=other, depth_mm=30, effort="hold", spacing_mm=20, seconds=1)
    panel.set(preset=name)
    assert panel.simulation.settings == preset(name)
    assert np.array_equal(panel.simulation.recording.data, simulate(name, seconds=2).data)


def test_a_slider_changes_only_its_own_setting(panel):
    before = panel.simulation
    panel.set(depth_mm=25)
    assert panel.simulation.settings == preset(depth_mm=25)
    assert np.array_equal(panel.simulation.muscle.offsets_mm, before.muscle.offsets_mm)
    panel.set(montage="double", position_mm=60, spacing_mm=5, seed=3)
    expected = preset(depth_mm=25, montage="double", electrodes_mm=(55, 60, 65))
    assert (panel.simulation.settings, panel.simulation.seed) == (expected, 3)


def test_fat_varies_the_biceps_and_gives_a_published_muscle_layers(panel):
    panel.set(fat_mm=5)
    assert panel.simulation.settings == preset(fat_mm=5)
    panel.set(fat_mm=0)
    assert panel.simulation.settings == preset()
    panel.set(preset="biceps")
    panel.set(fat_mm=0, neighbour=30)
    assert panel.simulation.settings == preset("biceps", fat_mm=0, neighbour=Effort.hold(0.3))


def test_the_page_opens_on_the_biceps_and_a_released_link_on_what_it_meant():
    page = SimulatorPanel().page()
    assert page.simulation.settings == preset("biceps")
    page._from_header(None, {"settings": {"depth_mm": "25"}}, None)
    page.set()
    assert page.simulation.settings == preset("shi", depth_mm=25)


def test_a_hold_to_exhaustion_runs_a_little_past_the_failure():
    panel = SimulatorPanel(preset="biceps", fs=1000)
    panel.set(effort="exhaust", level=60, fatigue=20)
    assert panel.simulation.settings == preset("biceps", fs=1000, force=Effort.hold(0.6))
    assert (panel.values["view"], panel.simulation.seconds) == ("effort", 61)
    assert "53 s" in panel._views["effort"]._stats.html


def test_electrodes_stop_where_flat_layers_do():
    panel = SimulatorPanel(preset="biceps", fibres=10, perspective_deg=-180)
    assert panel.simulation.settings.perspectives_deg == (-60,)
    assert "the electrodes stop there" in panel._caption.html
    panel.set(view="array", columns=7, spacing_mm=30, channels=2, depth_mm=5, velocity_m_s=2)
    assert len(panel.simulation.settings.perspectives_deg) == 3


def test_the_view_follows_a_control_that_it_could_not_show(panel):
    panel.set(effort="ramp", units=10)
    assert (panel.values["view"], panel.simulation.seconds) == ("effort", 20)
    panel.set(columns=3)
    assert (panel.values["view"], len(panel.simulation.recording.channels)) == ("array", 39)
    panel.reset()
    assert (panel.values["view"], panel.simulation.settings) == ("parts", preset())


@pytest.mark.parametrize("view", ["parts", "effort", "array"])
@pytest.mark.parametrize(
    "corner",
    [
        {"effort": "hold", "level": 0},
        {"preset": "biceps", "effort": "hold", "level": 0, "neighbour": 50, "fibres": 5},
        {"effort": "exhaust", "level": 100, "units": 1, "fs": 250, "channels": 2},
        {"effort": "bursts", "seconds": 1, "fs": 250, "units": 1, "fibres": 1, "channels": 1},
        {"preset": "phillips", "velocity_m_s": 2, "fatigue": 50, "fatigue_s": 2, "units": 5},
        {"effort": "force", "units": 5, "fs": 500, "channels": 2},
    ],
    ids=str,
)
def test_corners_draw_in_every_view(view, corner):
    assert SimulatorPanel(view=view, **corner).error is None


def test_heavy_settings_are_thinned_and_the_page_says_so():
    heavy = {"electrode_shape": "disc", "electrode_size_mm": 20, "depth_mm": 10, "units": 20}
    panel = SimulatorPanel(view="array", columns=2, **heavy)
    shown = panel.simulation.settings
    assert shown.fibres < 350
    assert shown.fibres * shown.amplitude_scale == pytest.approx(350 * 500)
    assert "stronger fibres stand for 350" in panel._caption.html


def test_the_costliest_ends_together_still_draw():
    slow = {"preset": "phillips", "velocity_m_s": 2, "fs": 10000, "rate_hz": 50, "fibres": 1}
    wide = {"view": "array", "montage": "double", "channels": 16, "columns": 7}
    panel = SimulatorPanel(units=200, seconds=1, **slow, **wide)
    shown = panel.simulation.settings
    assert panel.error is None
    assert shown.units * shown.amplitude_scale**2 == pytest.approx(200 * 500**2)
    assert "stronger units stand for 200" in panel._caption.html


def test_a_save_file_comes_back_exactly_though_no_slider_can_show_it(panel):
    odd = preset(units=230, fibres=9, depth_mm=21.37, electrodes_mm=(11, 20, 44.5), fs=1259.259)
    saved = Simulation(odd.replace(effort=Effort.hold(0.33)), seconds=1.5, seed=10**7)
    saved = saved.select([3, 220, 8]).refire(5)
    _upload(panel, saved.to_bytes())
    assert panel.error is None
    assert np.array_equal(panel.simulation.recording.data, saved.recording.data)
    panel.set(velocity_m_s=4)
    expected = saved.replace(velocity_m_s=4).recording.data
    assert np.array_equal(panel.simulation.recording.data, expected)
    panel.reset()
    assert panel.simulation.settings == preset()


def test_a_saved_hold_comes_back_exactly(panel):
    held = preset("biceps", fibres=20, force=Effort.hold(0.83), neighbour=Effort.bursts(0.3))
    saved = Simulation(held, seconds=3, seed=4)
    _upload(panel, saved.to_bytes())
    assert np.array_equal(panel.simulation.recording.data, saved.recording.data)


def test_one_settings_file_after_another(panel):
    for settings in (preset("matching", depth_mm=17.3), preset("phillips", units=7)):
        _upload(panel, settings.to_json().encode())
        assert panel.simulation.settings == settings
        assert panel.values["units"] == settings.units


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"time,emg\n0,1", "not an emglab settings file"),
        (b"PK\x03\x04 cut short", "damaged"),
        (preset(units=90_000, fibres=1).to_json().encode(), "too much for this page"),
    ],
    ids=["csv", "cut", "huge"],
)
def test_a_bad_file_gets_a_sentence_and_changes_nothing(panel, content, cause):
    _upload(panel, content)
    assert cause in panel.error
    assert panel.simulation.settings == preset()


def test_downloads_hold_what_is_on_show(panel, tmp_path):
    panel.set(units=12, seconds=1)
    shown = panel.simulation.recording.data
    assert np.array_equal(
        Simulation.from_bytes(panel.controls["save"].make()[1]).recording.data, shown
    )
    assert Settings.from_json(panel.controls["save_settings"].make()[1]) == preset(units=12)
    for ending in ("csv", "mat", "wav", "edf"):
        panel.set(format=ending)
        name, content = panel.controls["export"].make()
        (tmp_path / name).write_bytes(content)
        np.testing.assert_allclose(
            emglab.read(tmp_path / name).data, shown, atol=1e-4 * shown.max()
        )
