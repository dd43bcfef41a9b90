"""The biceps: its pool of units, and how it tires while it holds a force.

The expected values come from an independent implementation of Potvin and Fuglevand's (2017) pool,
with the same law for the action potentials.
"""

import numpy as np
import pytest
from scipy import stats

from emglab import InputError
from emglab.simulation import Effort, Simulation, preset, simulate

# All units lie in one place and conduct alike, so their MUAPs differ only in size.
ONE_SHAPE = preset(
    "biceps",
    depth_spread_mm=0,
    across_spread_mm=0,
    unit_depth_radius_mm=0,
    unit_across_radius_mm=0,
    innervation_spread_mm=0,
    end_spread_mm=0,
    velocity_spread_m_s=0,
    velocity_range_m_s=0,
    fs=1000,
)


def holding(level, seconds, settings=ONE_SHAPE):
    return Simulation(settings.replace(force=Effort.hold(level)), seconds=seconds)


def rms_and_mf(recording):
    power = np.abs(np.fft.rfft(recording.data[0])) ** 2
    mf_hz = np.arange(len(power)) @ power / power.sum() / recording.seconds
    return np.array([recording.data.std(), mf_hz])


@pytest.mark.parametrize(
    ("level", "endurance_s", "first_drive", "first_units"),
    [(0.2, 511.3, 0.278, 90), (0.5, 95.4, 0.530, 109), (0.8, 14.7, 0.747, 120)],
)
def test_endurance_and_the_first_drive(level, endurance_s, first_drive, first_units):
    sim = holding(level, endurance_s + 5, preset("biceps", common_drive=0))
    assert sim.endurance_s == pytest.approx(endurance_s, abs=0.3)
    drive = sim.drive().data[0]
    assert drive[0] == pytest.approx(first_drive, abs=0.001)
    assert np.sum(sim.thresholds <= drive[0]) == first_units
    assert drive[-1] == 1


@pytest.mark.parametrize(
    ("level", "seconds", "rms", "mf"),
    [(0.5, 95.4, 1.48, 0.82), (0.6, 53, 1.27, 0.87), (0.8, 14.7, 1.04, 0.94), (1, 60, 0.82, 0.76)],
)
def test_rms_and_mf_from_the_first_tenth_to_the_last(level, seconds, rms, mf):
    sim = holding(level, seconds)
    # Firing is random, so trials are pooled until each tenth adds up to a minute.
    trials = [sim.refire(seed).recording for seed in range(round(600 / seconds))]
    first = np.mean([rms_and_mf(rec.crop(0, seconds / 10)) for rec in trials], axis=0)
    last = np.mean([rms_and_mf(rec.crop(0.9 * seconds)) for rec in trials], axis=0)
    assert last / first == pytest.approx([rms, mf], rel=0.03)


def test_a_weak_hold_raises_the_emg_by_30_percent_of_its_maximum():
    """That is what Lind and Petrofsky (1979) measured, and one constant is tuned to it."""
    maximum = simulate(ONE_SHAPE.replace(effort=Effort.hold(1)), seconds=20).data.std()
    rec = holding(0.2, 511).recording
    first, last = rms_and_mf(rec.crop(0, 51)), rms_and_mf(rec.crop(460))
    assert (last[0] - first[0]) / maximum == pytest.approx(0.30, abs=0.03)
    assert (np.diff(rec.crop(200).segments(30).std(axis=1)) > 0).all()
    # The 0.68 is from the MUAPs alone. Regular firing thins the lowest frequencies, to which so
    # slow a MUAP has moved, so the signal's MF falls a little less.
    assert last[1] / first[1] == pytest.approx(0.68, rel=0.05)


def test_the_twitches_add_up_to_the_force_until_it_fails():
    sim = holding(0.6, 80)
    force = sim.force()
    assert force.crop(0, 50).segments(10).mean(axis=1) == pytest.approx([0.6] * 5, abs=0.015)
    assert force.crop(75).data.mean() < 0.54
    assert sim.velocity_m_s(50) < 0.9 * sim.velocity_m_s(0)


def test_full_effort_fades():
    force = holding(1, 61).force()
    left = [force.crop(at_s - 1, at_s + 1).data.mean() for at_s in (10, 20, 30, 60)]
    assert left == pytest.approx([0.850, 0.746, 0.672, 0.532], abs=0.015)


def test_endurance_is_none_without_a_failure():
    assert holding(0.5, 90).endurance_s is None
    assert Simulation("biceps").endurance_s is None
    rest = holding(0, 2)
    assert rest.endurance_s is None and not rest.recording.data.any()


def test_rests_put_off_the_failure():
    bursts = ONE_SHAPE.replace(force=Effort.bursts(0.8, on_s=2, off_s=2))
    assert 25 < Simulation(bursts, seconds=60).endurance_s < 35


def test_a_held_force_splits_into_its_units_and_grows_with_its_length():
    sim = holding(0.9, 8, preset("biceps", units=12, fibres=40))
    parts = sim.select([11, 0, 3]), sim.select([1, 2, 4, 5, 6, 7, 8, 9, 10]).refire(0)
    np.testing.assert_allclose(sum(p.recording.data for p in parts), sim.recording.data, atol=1e-15)
    np.testing.assert_allclose(sum(p.force().data for p in parts), sim.force().data, atol=1e-12)
    assert parts[0].endurance_s == parts[1].endurance_s == sim.endurance_s is not None
    shorter = sim.replace(seconds=3).recording.data
    np.testing.assert_allclose(shorter, sim.recording.crop(0, 3).data, atol=1e-15)


def test_a_force_and_an_effort_replace_each_other():
    held = preset("biceps", force=Effort.hold(0.3))
    assert held.effort is None and held.replace(effort=Effort.hold(0.5)) == preset("biceps")
    with pytest.raises(InputError, match="not both"):
        preset(force=Effort.hold(0.3), effort=Effort.hold(0.3))
    with pytest.raises(InputError, match="fatigue must be 0 with a force"):
        held.replace(fatigue=0.2)


def test_small_units_fire_fastest_and_large_ones_conduct_fastest():
    sim = Simulation(preset("biceps", effort=Effort.hold(0.6), common_drive=0), seconds=40)
    theta = 50 ** np.linspace(0, 1, 120)
    expected = np.minimum(0.6 * 67 - theta + 8, 35 - 10 * (theta - 1) / 49) * (theta <= 0.6 * 67)
    rates = [np.sum((times >= 0) & (times < 40)) / 40 for times in sim.firing_times_s]
    np.testing.assert_allclose(rates, expected, rtol=0.025)
    muscle = sim.muscle
    velocities = np.bincount(muscle.unit_of_fibre, muscle.velocities_m_s) / muscle.fibre_counts
    assert np.polyfit(muscle.size_rank, velocities, 1)[0] == pytest.approx(1.5, abs=0.02)
    assert muscle.velocities_m_s.mean() == pytest.approx(4.5, abs=0.02)


@pytest.mark.parametrize("skew", [0.35, 1])
def test_intervals_have_the_skew_and_scatter_asked_for(skew):
    settings = preset(units=40, fibres=1, rate_spread=0, interval_skew=skew)
    trains = Simulation(settings, seconds=100).firing_times_s
    intervals = 20 * np.concatenate([np.diff(times) for times in trains])
    assert (intervals.mean(), intervals.std()) == pytest.approx((1, 0.15), abs=0.003)
    assert stats.skew(intervals) == pytest.approx(skew, abs=0.06)


def test_a_common_drive_makes_rates_move_together():
    def correlation(common_drive):
        sim = Simulation(preset("biceps", fibres=1, common_drive=common_drive), seconds=60)
        times_s = np.arange(0, 60, 0.1)
        rates = [np.interp(times_s, t[1:], 1 / np.diff(t)) for t in sim.firing_times_s[85:100]]
        return np.corrcoef(rates)[np.triu_indices(15, 1)].mean()

    assert abs(correlation(0)) < 0.02 and correlation(0.05) > 0.15
