"""The random anatomy, and what stays the same when a setting changes."""

import dataclasses

import numpy as np
import pytest
from scipy import stats

from emglab import InputError
from emglab.simulation import Effort, Settings, Simulation, preset, simulate

SMALL = preset(
    units=8, fibres=30, effort=Effort.ramp(0.2, 1, seconds=0.5), fatigue=0.05, fatigue_s=1
)


def _is_uniform(values, low, high):
    return stats.kstest(values, "uniform", (low, high - low)).pvalue > 1e-3


def test_the_shi_muscle_fills_its_published_ranges_evenly():
    muscle = Simulation(preset(units=400)).muscle
    across, depth = muscle.centres_mm.T
    assert _is_uniform((across / 15) ** 2 + ((depth - 21) / 9) ** 2, 0, 1)
    assert _is_uniform(np.sum(muscle.offsets_mm**2, axis=1), 0, 25)
    assert _is_uniform(np.arctan2(*muscle.offsets_mm.T), -np.pi, np.pi)
    assert _is_uniform(muscle.fibre_counts, 300, 400)
    assert _is_uniform(muscle.rates_hz, 10, 30)
    assert _is_uniform(muscle.velocities_m_s, 4.8, 5.2)
    assert _is_uniform(muscle.innervation_mm, -5, 5)
    assert _is_uniform(muscle.ends_mm[:, 0], -185, -175)
    assert _is_uniform(muscle.ends_mm[:, 1], 155, 165)


def test_normal_placement_takes_the_spreads_for_standard_deviations():
    settings = preset(units=3000, fibres=1, placement="normal", across_mm=2, depth_spread_mm=3)
    across, depth = Simulation(settings).muscle.centres_mm.T
    assert stats.kstest(across, stats.norm(2, 15).cdf).pvalue > 1e-3
    assert stats.kstest(depth, stats.norm(21, 3).cdf).pvalue > 1e-3


def test_a_size_ratio_spreads_the_units_and_keeps_their_mean():
    counts = Simulation(
        preset(units=2000, fibres=100, fibres_spread=0, size_ratio=20)
    ).muscle.fibre_counts
    assert counts.max() / counts.min() == pytest.approx(20, rel=0.05)
    assert counts.mean() == pytest.approx(100, rel=0.05)


def test_fibres_stay_under_the_skin():
    sim = Simulation(preset(depth_mm=2, skin_mm=1.5), seconds=0.1)
    across, depth = sim.muscle.fibre_positions_mm(sim.settings).T
    assert np.hypot(across, depth - 40).max() == pytest.approx(38.5)
    assert np.isfinite(sim.recording.data).all()


def test_more_units_join_the_same_muscle():
    few, many = (Simulation(SMALL.replace(units=units), seconds=1) for units in (8, 20))
    np.testing.assert_allclose(many.select(range(8)).recording.data, few.recording.data, atol=1e-18)


def test_more_fibres_join_the_same_units():
    few, many = (Simulation(preset(units=3, fibres=n, fibres_spread=0)).muscle for n in (10, 25))
    assert np.array_equal(few.centres_mm, many.centres_mm)
    assert np.array_equal(
        few.offsets_mm.reshape(3, 10, 2), many.offsets_mm.reshape(3, 25, 2)[:, :10]
    )


def test_a_longer_simulation_begins_with_the_shorter_one():
    short, long = (simulate(SMALL.replace(swap=0.3), seconds=seconds).data for seconds in (1, 3))
    np.testing.assert_allclose(long[:, :5000], short, atol=1e-18)


def _another(name, value):
    choices = {"placement": "normal", "montage": "monopolar", "electrode_shape": "disc"}
    choices |= {"effort": Effort.hold(0.5), "electrodes_mm": (20, 50), "perspectives_deg": (20,)}
    choices |= {"force": Effort.hold(0.7), "neighbour": Effort.hold(0.6), "fat_mm": 5}
    if name == "pool":
        return "ordered" if value == "random" else "random"
    if name in choices:
        return choices[name]
    return value + 3 if isinstance(value, int) else value * 1.1 + 0.1


NAMES = [field.name for field in dataclasses.fields(Settings)]
TIRING = preset("biceps", units=8, fibres=30, force=Effort.hold(0.6), neighbour=Effort.hold(0.5))
REFUSED_BY_TIRING = ("fatigue", "amplitude_scale", "intracellular_s_m", "extracellular_s_m")


@pytest.mark.parametrize(
    ("settings", "name"),
    [(SMALL, name) for name in NAMES if name != "force"]
    + [(TIRING, name) for name in NAMES if name not in REFUSED_BY_TIRING],
    ids=lambda value: value if isinstance(value, str) else value.pool,
)
def test_reusing_parts_gives_what_a_fresh_simulation_does(settings, name):
    sim = Simulation(settings, seconds=0.5, seed=2)
    assert sim.recording.data.any()
    change = {name: _another(name, getattr(settings, name))}
    fresh = simulate(settings.replace(**change), seconds=0.5, seed=2).data
    reused = sim.replace(**change).recording.data
    np.testing.assert_allclose(reused, fresh, atol=1e-4 * np.abs(fresh).max())


def test_another_depth_or_velocity_keeps_the_units_and_their_firing():
    sim = Simulation(SMALL, seconds=1)
    other = sim.replace(depth_mm=25, velocity_m_s=4)
    np.testing.assert_allclose(other.muscle.centres_mm - sim.muscle.centres_mm, [[0, 4]] * 8)
    np.testing.assert_allclose(other.muscle.velocities_m_s, sim.muscle.velocities_m_s - 1)
    assert other.firing_times_s is sim.firing_times_s


def test_subsets_add_up_to_the_whole():
    sim = Simulation(SMALL, seconds=1)
    parts = sim.select([5, 0, 3]), sim.select([1, 2, 4, 6, 7])
    np.testing.assert_allclose(sum(p.recording.data for p in parts), sim.recording.data, atol=1e-18)
    np.testing.assert_allclose(sum(p.force().data for p in parts), sim.force().data, atol=1e-12)
    assert parts[0].replace(rate_hz=30).muscle.unit_ids.tolist() == [5, 0, 3]


def test_a_muap_is_the_sum_of_its_fibres():
    sim = Simulation(preset(units=2, fibres=5, fibres_spread=0))
    total = np.zeros(sim.muaps.shape[-1])
    for fibre in range(5):
        sfap = sim.sfap(1, fibre)[0]
        total[: len(sfap)] += sfap
    np.testing.assert_allclose(total, sim.muaps[1, 0], atol=1e-3 * total.max())


@pytest.mark.parametrize("units", [[], [8], [-1], [1, 1], [0.5], [True, False], 3])
def test_a_bad_subset_is_refused(units):
    with pytest.raises(InputError, match="units must"):
        Simulation(SMALL).select(units)


def test_new_firing_keeps_the_muaps():
    sim = Simulation(preset(units=30, fibres=20), seconds=5, seed=1)
    trial = sim.refire(7)
    assert trial.muaps is sim.muaps
    assert abs(np.corrcoef(trial.recording.data[0], sim.recording.data[0])[0, 1]) < 0.15
    assert np.array_equal(trial.refire(1).recording.data, sim.recording.data)
    assert trial.recording.source.endswith("seed 1, firing seed 7)")


def test_seeds():
    def signal(seed):
        return simulate(SMALL, seconds=0.3, seed=seed).data

    assert np.array_equal(signal(np.random.default_rng(1)), signal(np.random.default_rng(1)))
    assert not np.array_equal(signal(1), signal(2))
    unseeded = Simulation(SMALL, seconds=0.3, seed=None)
    assert np.array_equal(signal(unseeded.seed), unseeded.recording.data)


def test_shared_parts_cannot_be_changed():
    sim = Simulation(SMALL, seconds=1)
    for part in (sim.muaps, sim.muscle.velocities_m_s, sim.firing_times_s[0]):
        with pytest.raises(ValueError, match="read-only"):
            part[0] = 0
