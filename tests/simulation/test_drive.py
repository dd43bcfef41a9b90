"""Firing, recruitment, force and fatigue."""

import numpy as np
import pytest
from scipy import stats

from emglab import InputError
from emglab.simulation import PRESETS, Effort, Simulation, preset

POOL = preset(units=60, fibres=30, fibres_spread=0, size_ratio=20, rate_hz=30, rate_spread=0.1)


def _rates(sim, start_s, stop_s):
    counts = [np.sum((times >= start_s) & (times < stop_s)) for times in sim.firing_times_s]
    return np.array(counts) / (stop_s - start_s)


def _mean_frequency(recording):
    power = np.abs(np.fft.rfft(recording.data[0])) ** 2
    return np.arange(len(power)) @ power / power.sum() / recording.seconds


def test_the_published_presets_leave_recruitment_and_fatigue_off():
    for settings in (PRESETS[name] for name in ("shi", "phillips", "raghu", "matching")):
        assert (settings.effort, settings.swap, settings.fatigue) == (None, 0, 0)
        assert (settings.size_ratio, settings.electrode_shape) == (1, "point")


def test_intervals_are_gaussian_and_units_independent():
    sim = Simulation(preset(units=40, fibres=1, rate_spread=0), seconds=100)
    intervals = np.array([np.diff(times)[:1900] for times in sim.firing_times_s])
    assert stats.kstest(intervals.ravel(), stats.norm(0.05, 0.15 * 0.05).cdf).pvalue > 1e-3
    assert np.abs(np.corrcoef(intervals) - np.eye(40)).max() < 5 / np.sqrt(1900)


@pytest.mark.parametrize("effort", [None, Effort.bursts(1, on_s=0.2, off_s=0.01)])
def test_no_interval_is_shorter_than_the_refractory_time(effort):
    sim = Simulation(POOL.replace(interval_cov=1, refractory_ms=10, effort=effort))
    assert min(np.diff(times).min() for times in sim.firing_times_s) == pytest.approx(0.010)


def test_full_effort_is_the_published_model():
    steady, driven = Simulation(POOL), Simulation(POOL.replace(effort=Effort.hold(1)))
    for one, other in zip(steady.firing_times_s, driven.firing_times_s, strict=True):
        np.testing.assert_allclose(one[:200], other[:200], atol=1e-9)


def test_a_ramp_recruits_small_units_first_each_at_its_threshold():
    sim = Simulation(POOL.replace(effort=Effort.ramp(0, 1, seconds=50)), seconds=50)
    first_s = np.array([times[0] for times in sim.firing_times_s])
    delay_s = first_s - 50 * sim.thresholds
    assert delay_s.min() > -0.002 and delay_s.max() < 1 / 8 + 0.002
    assert stats.spearmanr(first_s, sim.muscle.fibre_counts).statistic > 0.99


def test_rate_rises_in_a_line_from_threshold_to_full_effort():
    sim = Simulation(POOL.replace(effort=Effort.hold(0.4)), seconds=60)
    excess = (0.4 - sim.thresholds) / (1 - sim.thresholds)
    expected = np.where(excess >= 0, 8 + (sim.muscle.rates_hz - 8) * excess, 0)
    assert 0 < np.sum(expected == 0) < 30
    np.testing.assert_allclose(_rates(sim, 0, 60), expected, rtol=0.03)


def test_bursts_are_silent_between_and_rest_is_silent_throughout():
    sim = Simulation(POOL.replace(effort=Effort.bursts(0.6, on_s=1, off_s=2)), seconds=9)
    active = sim.recording.segments(0.5).std(axis=1) > 1e-8
    assert active[[4, 5, 10, 11, 16, 17]].all() and not active[[0, 1, 2, 3, 7, 8, 9, 13]].any()
    rest = sim.replace(effort=Effort.hold(0), fatigue=0.3)
    assert not rest.recording.data.any() and not rest.force().data.any()
    assert rest.velocity_m_s(9) == pytest.approx(rest.muscle.velocities_m_s.mean())


def test_swapping_moves_units_near_threshold_in_and_out():
    def swappers(swap):
        sim = Simulation(POOL.replace(effort=Effort.hold(0.3), swap=swap), seconds=40)
        active = np.array([_rates(sim, second, second + 1) > 0 for second in range(40)])
        return sim.thresholds[active.any(axis=0) & ~active.all(axis=0)]

    assert len(swappers(0)) == 0
    assert len(swappers(0.3)) >= 5
    assert np.abs(np.log(swappers(0.3) / 0.3)).max() < 4 * 0.3


@pytest.mark.parametrize("fs", [25, 250, 1259.259, 44100])
def test_the_signal_and_the_force_follow_a_sampled_trace(fs):
    def wave(times_s):
        return 0.4 - 0.35 * np.cos(2 * np.pi * times_s / 5)

    effort = Effort.from_trace(wave(np.arange(0, 10, 1 / fs))[:, None], fs)
    sim = Simulation(POOL.replace(effort=effort), seconds=10)
    levels = wave(np.arange(0.25, 10, 0.5))
    np.testing.assert_allclose(effort.at(np.arange(0.25, 10, 0.5)), levels, atol=1e-3)
    assert np.corrcoef(sim.recording.segments(0.5).std(axis=1), levels)[0, 1] > 0.9
    assert np.corrcoef(sim.force().segments(0.5).mean(axis=1), levels)[0, 1] > 0.95


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: Effort.hold(40), "effort"),
        (lambda: Effort.hold(np.nan), "effort"),
        (lambda: Effort.ramp(seconds=0), "seconds"),
        (lambda: Effort.bursts(on_s=0.05), "rise_s"),
        (lambda: Effort.from_trace([0, 26, 26], 10), "fractions"),
        (lambda: Effort.from_trace([0, np.nan], 10), "fractions"),
        (lambda: Effort.from_trace([], 10), "levels"),
        (lambda: Effort(times_s=(1, 0), levels=(0, 1)), "times_s"),
        (lambda: Effort(times_s=(0, 1), levels=(0,)), "levels"),
        (lambda: Effort(times_s=(0, 2), levels=(0, 1), repeat_s=1), "repeat_s"),
    ],
)
def test_a_bad_effort_is_refused(make, named):
    with pytest.raises(InputError, match=named):
        make()


def test_a_lone_twitch_has_the_critically_damped_shape():
    sim = Simulation(preset(units=1, fibres=1, rate_hz=0.5, rate_spread=0, interval_cov=0))
    peak_s = 0.090 / 3 ** sim.muscle.size_rank[0]
    start = round(sim.firing_times_s[0][2] * 1000)
    twitch = sim.force().data[0, start : start + 500]
    t = np.arange(500) / 1000 / peak_s
    np.testing.assert_allclose(twitch / twitch.max(), t * np.exp(1 - t), atol=1e-3)


def test_force_rises_with_effort_to_the_maximum():
    sim = Simulation(POOL.replace(interval_cov=0.05), seconds=5)
    forces = [sim.replace(effort=Effort.hold(e)).force().data.mean() for e in (0.1, 0.3, 0.6, 1)]
    assert (np.diff(forces) > 0.05).all()
    assert forces[-1] == pytest.approx(1, abs=0.02)


def test_fatigue_lowers_velocity_exponentially_and_compresses_the_spectrum():
    fresh = Simulation(preset(units=40, fibres=40), seconds=60)
    tired = fresh.replace(fatigue=0.3, fatigue_s=10)
    times_s = np.array([0, 10, 55])
    expected = 5 * (1 - 0.3 * (1 - np.exp(-times_s / 10)))
    np.testing.assert_allclose(tired.velocity_m_s(times_s), expected, rtol=0.005)
    ratio = _mean_frequency(tired.recording.crop(45)) / _mean_frequency(fresh.recording.crop(45))
    assert ratio == pytest.approx(0.7, abs=0.03)


def test_a_unit_tires_only_while_it_fires():
    settings = POOL.replace(fatigue=0.3, fatigue_s=20)
    steady = Simulation(settings, seconds=10)
    half_the_time = steady.replace(effort=Effort.bursts(1, on_s=10, off_s=10), seconds=20)
    assert half_the_time.velocity_m_s(9) == pytest.approx(steady.velocity_m_s(0))
    assert half_the_time.velocity_m_s(20) == pytest.approx(steady.velocity_m_s(10), rel=0.005)
