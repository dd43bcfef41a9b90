"""The presets against the published figures, and the fast route against the plain one."""

import subprocess
import sys

import numpy as np
import pytest

from emglab.simulation import PRESETS, Effort, Simulation, plain_muaps, preset, simulate, strip


def _mf_and_mav(recording):
    segments = recording.segments(1.0)
    power = np.abs(np.fft.rfft(segments)) ** 2
    return power @ np.arange(power.shape[1]) / power.sum(axis=1), np.abs(segments).mean(axis=1)


def test_shi_preset_has_the_reference_features_and_their_variability():
    features = np.array([_mf_and_mav(simulate("shi", seconds=100, seed=seed)) for seed in range(8)])
    mf, mav = features.mean(axis=(0, 2))
    mf_cov, mav_cov = (features.std(axis=2, ddof=1) / features.mean(axis=2)).mean(axis=0) * 100
    # Each tolerance is three times the SD between random muscles.
    assert mf == pytest.approx(73.8, abs=3 * 2.8)
    assert mav == pytest.approx(39.7e-6, abs=3 * 3.7e-6)
    assert mf_cov == pytest.approx(3.07, abs=3 * 0.25)
    assert mav_cov == pytest.approx(4.75, abs=3 * 0.30)


def test_isotropic_tissue_gives_a_far_larger_and_faster_signal():
    settings = preset("shi", anisotropy=1)
    mf, mav = np.mean([_mf_and_mav(simulate(settings, seed=seed)) for seed in range(8)], (0, 2))
    assert mf == pytest.approx(130, rel=0.15)
    assert mav == pytest.approx(450e-6, rel=0.3)


@pytest.mark.parametrize(
    "settings",
    [
        *(preset(name, units=3) for name in PRESETS if name != "biceps"),
        preset(units=2, fibres=40, montage="monopolar", perspectives_deg=(-60, 0, 180)),
        preset(units=2, fibres=40, montage="double", electrodes_mm=strip(-20, 170, 38)),
        preset(units=2, fibres=10, electrode_shape="disc", fs=2048, source_ms=8, anisotropy=2),
        preset(units=2, fibres=10, electrode_shape="bar", depth_mm=10, fs=44100),
        preset(units=2, fibres=60, depth_mm=60, montage="double", electrodes_mm=strip(30, 40, 5)),
    ],
    ids=repr,
)
def test_fast_muaps_agree_with_the_plain_ones(settings):
    sim = Simulation(settings, seed=1)
    plain = plain_muaps(sim.muscle, settings)
    power = np.sum(plain**2, axis=(1, 2))
    np.testing.assert_allclose(np.sum(sim.muaps**2, axis=(1, 2)), power, rtol=0.01)
    assert (np.sum((sim.muaps - plain) ** 2, axis=(1, 2)) < 1e-3 * power).all()


def test_one_fibre_agrees_with_the_equations_integrated_numerically():
    """This shares no code with the package, so it also holds the source and the scale."""
    sim = Simulation(preset(units=1, fibres=1, montage="monopolar", electrodes_mm=[30], fs=20000))
    across, depth = sim.muscle.fibre_positions_mm(sim.settings)[0] / 1000
    r, v = np.hypot(across, depth), sim.muscle.velocities_m_s[0]
    start, (left, right) = sim.muscle.innervation_mm[0] / 1000, sim.muscle.ends_mm[0] / 1000
    dt = 5e-6
    t = np.arange(0, 0.06, dt)
    z_cm = 500 * t[t <= 0.005]
    bells = [(51, 64, 0.54), (72, 28.41, 0.66), (18, 11.09, 0.86)]
    membrane_v = sum(c * np.exp(-b * (z_cm - z0) ** 2) for c, b, z0 in bells) / 1000

    def h(t):
        return t / (5 * (r / v) ** 2 + t**2) ** 1.5

    d = 0.030 - start
    both = h(t + d / v) * (t <= (start - left) / v) + h(t - d / v) * (t <= (right - start) / v)
    expected = 8.79e-13 * 500 * np.convolve(np.gradient(membrane_v, dt), both) * dt
    ours = sim.sfap()[0]
    np.testing.assert_allclose(ours, expected[::10][: len(ours)], atol=0.02 * np.abs(ours).max())


def test_emg_is_each_muap_convolved_with_its_train():
    sim = Simulation(preset(units=5, fibres=20, electrodes_mm=(30, 40, 50)), seconds=2, seed=3)
    expected = np.zeros((2, 10_000))
    for muap, times_s in zip(sim.muaps, sim.firing_times_s, strict=True):
        impulses = np.bincount(np.rint(times_s * 5000).astype(int) + 10_000, minlength=20_000)
        expected += [np.convolve(impulses, channel)[10_000:20_000] for channel in muap]
    np.testing.assert_allclose(sim.recording.data, expected, atol=1e-18)


def test_the_thread_count_changes_no_sample(monkeypatch):
    settings = preset(units=17, fs=2048, fatigue=0.1, fatigue_s=1, effort=Effort.hold(0.5))
    signals = []
    for threads in ("1", "2", "5"):
        monkeypatch.setenv("EMGLAB_THREADS", threads)
        signals.append(simulate(settings, seconds=9, seed=4).data)
    assert np.array_equal(signals[0], signals[1]) and np.array_equal(signals[0], signals[2])


def test_simulating_imports_neither_scipy_signal_nor_pandas():
    code = (
        "import sys, emglab; emglab.simulate(emglab.simulation.preset(fs=1000), seconds=1);"
        "print([name for name in ('scipy.signal', 'pandas') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
