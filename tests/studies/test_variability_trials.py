"""Trials, the statistics across records, the published table and the recruitment test."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from emglab.errors import InputError
from emglab.recording import Recording
from emglab.simulation import preset, simulate
from emglab.studies import variability as v

PUBLISHED = v.published_variability()


def tones(amplitudes, hertz=100, fs=1000):
    """A second of a sine for each amplitude (and frequency): its RMS and MF are known exactly."""
    phase = 2 * np.pi * np.outer(hertz, np.arange(fs) / fs)
    return Recording((np.sqrt(2) * np.array(amplitudes)[:, None] * np.sin(phase)).ravel(), fs)


def by(table, *keys):
    return table.set_index(list(keys)).sort_index()


@pytest.mark.parametrize(
    ("feature", "protocol", "mean", "sd"),
    [
        ("mf", "baseline", 2.96, 0.34),
        ("mf", "within", 3.18, 0.81),
        ("mav", "baseline", 4.40, 0.32),
        ("mav", "within", 12.00, 4.84),
    ],
)
def test_the_published_rows_give_the_published_summary(feature, protocol, mean, sd):
    row = by(v.summarise_protocols(PUBLISHED), "feature", "protocol").loc[feature, protocol]
    assert [row.records, row.cov_percent, row.cov_sd_percent] == pytest.approx(
        [22, mean, sd], abs=0.006
    )


def test_the_errata_of_the_between_trial_rows():
    summary = by(v.summarise_protocols(PUBLISHED), "protocol", "feature")
    # The thesis's text has 14.83 and 4.08, and its table 15.66 and 4.67.
    assert summary.cov_percent["between"][["mav", "mf"]].tolist() == pytest.approx(
        [15.81, 4.76], abs=0.006
    )
    assert summary.excess_cov_percent["within", "mav"] == pytest.approx(11.16, abs=0.006)
    tests = by(v.post_hoc(PUBLISHED), "feature", "first", "second").p_corrected
    assert tests["mav", "within", "between"] == pytest.approx(0.086, abs=0.001)  # printed: 0.043
    alike = set(tests[tests > 0.05].index)
    assert alike == {("mf", "baseline", "within"), ("mav", "within", "between")}


def test_in_the_published_rows_protocol_matters_and_effort_does_not():
    tests = by(v.anova(PUBLISHED[PUBLISHED.feature != "cv"]), "factor", "feature").p
    assert (tests["protocol"] < 1e-4).all() and (tests["effort_percent"] > 0.5).all()


def test_anova_agrees_with_scipy_and_with_the_paired_test():
    mf = PUBLISHED[PUBLISHED.feature == "mf"]
    expected = stats.f_oneway(*(own.cov_percent for _, own in mf.groupby("protocol")))
    assert v.anova(mf, "protocol").loc[0, ["f", "p"]].tolist() == pytest.approx(list(expected))
    two = mf[(mf.protocol != "baseline") & (mf.effort_percent == 25)]
    blocked = v.anova(two, ["protocol", "subject"]).iloc[0]
    assert blocked.f == pytest.approx(v.post_hoc(two).t[0] ** 2)


def test_anova_takes_sex_where_it_is_known():
    table = PUBLISHED.assign(sex=np.where(PUBLISHED.subject % 2, "f", "m"))
    assert set(v.anova(table).factor) == {"protocol", "effort_percent", "sex"}


def test_rows_are_paired_by_record_and_not_by_position():
    mav = PUBLISHED[PUBLISHED.feature == "mav"]
    shuffled = mav.sample(frac=1, random_state=0).sort_values("protocol")
    assert sorted(v.post_hoc(shuffled).p) == pytest.approx(sorted(v.post_hoc(mav).p))
    assert v.post_hoc(mav.iloc[1:]).pairs.tolist() == [21, 21, 22]


def test_icc_gives_shrout_and_fleiss_worked_example():
    ratings = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    with_gap = [*ratings, [1, np.nan, 9, 9]]
    found = [v.icc(with_gap, kind) for kind in ("one-way", "agreement", "consistency")]
    assert found == pytest.approx([0.17, 0.29, 0.71], abs=0.005)
    assert np.isnan(v.icc(np.zeros((3, 3))))


def test_within_pools_each_trial_and_between_takes_the_middles():
    trials = [tones([9, 10, 11]), tones([16, 20, 24]), tones([30, 30, 30])]
    table = v.trial_variability(trials, "rms", baseline=tones([99, 100, 101]))
    assert table.protocol.tolist() == ["baseline", "within", "between"]
    assert table.cov_percent.tolist() == pytest.approx([1, np.sqrt((100 + 400 + 0) / 3), 50])
    assert table.segments.tolist() == [3, 9, 3]


def test_offsets_and_gaps_spoil_nothing_else():
    gap = tones([10, 50, 12, 14])
    gap.data[0, 1100] = np.nan
    trials = [gap, gap.with_data(gap.data + 1e4), tones([0, 0, 0])]
    within = by(v.trial_variability(trials, "rms"), "protocol").loc["within"]
    assert within.cov_percent == pytest.approx(100 * 2 / 12)


def test_one_trial_has_no_between_and_theory_is_the_default_baseline():
    trial = simulate(preset(fs=1259.259), seconds=10)
    table = v.trial_variability(trial, "mav")
    assert table.protocol.tolist() == ["baseline", "within"]
    assert table.cov_percent[0] == pytest.approx(v.theoretical_cov(trial), rel=0.05)


def test_trial_icc_lays_out_subjects_and_trials():
    levels = np.random.default_rng(0).normal([[[10]], [[20]], [[25]]], 2, (3, 2, 3))
    table = v.trial_icc([[tones(trial) for trial in subject] for subject in levels], "rms")
    within = np.mean([v.icc(levels[:, trial]) for trial in range(2)])
    assert table.icc.tolist() == pytest.approx([within, v.icc(levels[:, :, 1])])


def test_the_fatigue_check_is_a_regression_of_mf_on_time():
    hertz = np.array([100, 99, 99, 95, 96, 92])
    expected = stats.linregress(np.arange(6), hertz)
    check = v.fatigue_check(tones([1] * 6, hertz))
    assert [check.slope_hz_per_s, check.p] == pytest.approx([expected.slope, expected.pvalue])
    assert check.fatigued and not v.fatigue_check(tones([1] * 6, hertz[::-1])).fatigued
    apart = v.fatigue_check([tones([1] * 6, hertz), tones([1] * 6, hertz + 50)])
    assert apart.slope_hz_per_s == pytest.approx(expected.slope) and apart.p < check.p


def test_the_fatigue_check_finds_simulated_fatigue():
    assert v.fatigue_check(simulate(preset(fs=1000, fatigue=0.3), seconds=20)).fatigued


def test_a_wandering_effort_shakes_mav_and_leaves_mf():
    muscle = preset(fs=1000, size_ratio=30)
    table = v.recruitment_variability(muscle, wander=[0, 0.1], seeds=range(3))
    cov = table.groupby(["feature", "wander"]).cov_percent.mean()
    assert cov["mav"].tolist() == pytest.approx([4.7, 12], rel=0.2)
    assert cov["mf"].tolist() == pytest.approx([3.1, 3.1], rel=0.25)
    assert table.groupby("wander").effort_cov_percent.mean().tolist() == pytest.approx(
        [0, 10], abs=2
    )


def test_rotation_shakes_mf_too():
    muscle = preset(fs=1000, size_ratio=30)
    table = v.recruitment_variability(muscle, "mf", cause="rotation", wander=[0, 1], seeds=range(3))
    steady, rotating = table.groupby("wander").cov_percent.mean()
    assert rotating > 1.3 * steady


def test_a_matched_baseline_scatters_as_its_spectrum_predicts():
    table = v.forearm_variability(subjects=[7], efforts_percent=[70])
    baseline = table[table.protocol == "baseline"]
    assert (baseline.segments == 100).all()
    np.testing.assert_allclose(baseline.cov_percent, baseline.theory_cov_percent, rtol=0.35)


@pytest.mark.needs("forearm")
def test_the_forearm_agrees_with_an_independent_analysis():
    table = v.forearm_variability(baseline="theory")
    assert set(table.source) == {table.source[0]} and table.source[0].startswith("Real data")
    assert {4, 8} <= set(table.subject[table.fault == "clipping"])
    assert 3 in set(table.subject[table.fault == "mains"])
    cov = by(v.summarise_protocols(table[table.fault == ""]), "feature", "protocol").cov_percent
    # That analysis screened the records in its own way.
    assert cov["mf"][["within", "between"]].tolist() == pytest.approx([2.9, 3.8], rel=0.15)
    assert cov["mav"][["within", "between"]].tolist() == pytest.approx([9.4, 22], rel=0.3)


def test_the_plateau_of_the_grid_is_near_its_baseline():
    table = v.grid_variability("mav", channels=[5, 7], baseline="theory")
    within = table[table.protocol == "within"]
    assert within.segments.tolist() == [19, 19]
    np.testing.assert_allclose(within.cov_percent, within.theory_cov_percent, rtol=0.6)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: v.trial_variability([]), "must be a Recording"),
        (lambda: v.trial_variability([tones([1, 2]), tones([1, 2], fs=500)]), "at 1000 Hz"),
        (lambda: v.trial_variability(Recording(np.ones((2, 3000)), 1000)), "single channels"),
        (lambda: v.trial_variability([tones([1]), tones([1])]), "at most 0.5"),
        (lambda: v.fatigue_check(tones([0, 0, 0])), "at least 3 segments"),
        (lambda: v.trial_icc([[tones([1, 2])]]), "two or more"),
        (lambda: v.icc([1, 2, 3]), "2 complete subjects"),
        (lambda: v.anova(pd.DataFrame({"feature": ["mf"]})), "lacks cov_percent, protocol"),
        (lambda: v.anova(PUBLISHED.iloc[:5]), "factors must vary"),
        (lambda: v.post_hoc(PUBLISHED, ["subject"]), "tell the rows apart"),
        (lambda: v.forearm_trials(11), "subject"),
        (lambda: v.recruitment_variability(cause="fatigue"), "cause"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_anova_equals_statsmodels_on_an_unbalanced_table():
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    table = PUBLISHED.query("feature == 'mf'").sample(frac=0.8, random_state=0)
    ours = v.anova(table, ["protocol", "effort_percent", "subject"])
    model = ols("cov_percent ~ protocol + C(effort_percent) + C(subject)", table).fit()
    theirs = anova_lm(model, typ=2)
    np.testing.assert_allclose(ours[["df", "f", "p"]], theirs[["df", "F", "PR(>F)"]][:3], rtol=1e-8)
    assert set(ours.residual_df) == {model.df_resid}
