"""`emglab.check` on signals whose faults are known, because they were put there."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import signal

import emglab
from emglab import InputError, Recording, datasets
from emglab._core.threads import on_one_thread
from emglab.quality.report import CAUSES, VERDICTS
from emglab.signal.contaminants import contaminate
from tests.quality.signals import emg, share, table, tone, troubled

FS = 2000


@pytest.mark.parametrize("fs", [500, 1000, 1259.26, 2000, 2048, 10_000, 44_100])
def test_each_fault_is_named_in_its_own_second_at_any_rate(fs):
    report = emglab.check(troubled(fs))
    rows = report.segments.query("channel == 'biceps' and start_s % 2 == 1")
    assert list(zip(rows.verdict, rows.causes, strict=True)) == [
        ("suspect", ("mains",)),
        ("suspect", ("motion",)),
        ("suspect", ("clipping",)),
        ("unusable", ("dropout",)),
        ("unusable", ("dropout",)),
        ("quiet", ()),
    ]
    assert set(report.segments.drop(rows.index).query("start_s < 12").verdict) == {"clean"}
    assert report.mains == 50
    assert not report.passed


@pytest.mark.parametrize(
    ("gain", "offset"), [(1e-6, 0), (-1, 0), (3e4, 32768), (1e-4, 2.5), (1e-100, 0), (1e100, 0)]
)
def test_gain_and_offset_change_nothing(gain, offset):
    rec = troubled()
    pd.testing.assert_frame_equal(
        emglab.check(rec.with_data(rec.data * gain + offset)).segments,
        emglab.check(rec).segments,
        atol=0.11,  # levels are rounded to 0.1 dB
    )


def test_unit_and_integer_samples_change_nothing():
    x = emg() + tone(emg(), FS, 60, 3) * (np.arange(10 * FS) > 5 * FS)
    counts = Recording((2000 * x + 32768).astype(np.uint16), FS, unit="counts")
    for rec in (counts, Recording(x, FS, unit="uV")):
        assert emglab.check(rec).segments.causes.tolist() == [()] * 5 + [("mains",)] * 5


def test_threads_change_nothing_and_the_samples_are_left_alone():
    x = contaminate(emg(300, channels=2), FS, "pl+ma", 12, seed=0)
    before = x.copy()
    with on_one_thread():
        alone = table(x)
    pd.testing.assert_frame_equal(table(x), alone)
    np.testing.assert_array_equal(x, before)


@pytest.mark.parametrize(("hz", "mains"), [(50, 50), (49.6, 50), (60.4, 60), (150, 50), (180, 60)])
def test_the_mains_is_found_from_its_line_or_a_harmonic(hz, mains):
    x = emg()
    report = emglab.check(Recording(x + tone(x, FS, hz, 9), FS))
    assert report.mains == mains
    assert share(report.segments, "mains") == 1


def test_no_mains_is_claimed_without_hum_and_a_wrong_one_is_pointed_out():
    x = emg(30)
    assert emglab.check(Recording(x, FS)).mains is None
    report = emglab.check(Recording(x + tone(x, FS, 50, 3), FS), mains=60)
    assert report.mains == 60
    assert report.notes == ("mains was given as 60 Hz, but the hum is at 50 Hz.",)


def test_neighbouring_seconds_tell_lasting_hum_from_chance_on_a_narrow_spectrum():
    rec = emglab.simulate("shi", seconds=200, seed=1)
    assert share(table(rec.data, rec.fs), "suspect") <= 0.01
    humming = rec.data + rec.data.std() * tone(rec.data, rec.fs, 50, 9)
    assert share(table(humming, rec.fs), "mains") >= 0.95


def notches(mains, count, quality):
    return np.vstack(
        [signal.tf2sos(*signal.iirnotch(mains * k, quality * k, FS)) for k in range(1, count + 1)]
    )


@pytest.mark.parametrize(
    "sections",
    [
        notches(50, 1, 30),
        notches(60, 1, 2),
        notches(50, 9, 10),
        *(
            signal.butter(4, band, "bandpass", fs=FS, output="sos")
            for band in [(5, 900), (10, 500), (20, 450), (30, 300), (20, 150), (100, 450)]
        ),
    ],
)
def test_a_notch_or_another_band_pass_is_no_fault(sections):
    x = emg(201)
    x += np.random.default_rng(1).normal(0, 0.05, x.shape)
    assert share(table(signal.sosfilt(sections, x)[:, FS:]), "clean") >= 0.97


def test_a_baseline_that_wanders_a_little_is_no_fault():
    x = emg(100)
    assert share(table(x + tone(x, FS, 0.2, 8)), "clean") >= 0.97
    assert share(table(x + tone(x, FS, 0.2, -10)), "motion") >= 0.7


@pytest.mark.parametrize(
    ("contaminant", "level", "cause"),
    [
        ("broadband", 3, "broadband"),
        ("quantisation", 4, "quantisation"),
        ("adc_clipping", 2, "clipping"),
        ("sat", 30, "clipping"),
        ("dropout", 10, "dropout"),
        ("pl", -20, "mains"),
        ("ma", -10, "motion"),
    ],
)
def test_one_fault_gets_one_name(contaminant, level, cause):
    found = table(contaminate(emg(1, channels=100), FS, contaminant, level, seed=1))
    assert np.mean([causes == (cause,) for causes in found.causes]) >= 0.9


@pytest.mark.parametrize("snr_db", [0, -10, -20])
def test_a_heart_that_dwarfs_the_emg_is_not_taken_for_an_envelope(snr_db):
    heart = datasets.example("ecg")
    found = table(contaminate(emg(15), FS, "ecg", snr_db, source=heart, seed=0))
    assert share(found, "ecg") >= 0.9


def test_panda_catches_what_no_check_names():
    x = emg(40, 1000)
    clicks = 20.0 * (np.arange(x.shape[1]) % 450 == 17)
    for odd in (tone(x, 1000, 137, 3), clicks):
        assert share(table(x + odd, 1000), "other") >= 0.9


@pytest.mark.parametrize("snr_db", [-5, 0, 5])
@pytest.mark.parametrize("contaminant", ["pl", "ma", "pl+ma", "broadband"])
def test_the_estimated_level_is_near_the_true_one(contaminant, snr_db):
    found = table(contaminate(emg(1, channels=40), FS, contaminant, snr_db, seed=1))
    assert found.snr_db.median() == pytest.approx(snr_db, abs=1.5)


def test_the_shares_of_clipped_and_lost_samples_are_counted():
    x = emg(2)
    x[0, :FS] = x[0, :FS].clip(-2, 2)
    x[0, FS + 100 : FS + 400] = np.nan
    found = table(x)
    assert found.clipped_percent[0] == pytest.approx(100 * np.mean(np.abs(x[0, :FS]) == 2))
    assert found.lost_percent[1] == 15


@pytest.mark.parametrize(("on_s", "off_s"), [(0.15, 0.92), (0.4, 0.67), (2.3, 2.4)])
def test_the_edges_of_bursts_are_no_faults_and_rest_is_quiet(on_s, off_s):
    x = emg(200)
    on = np.arange(x.shape[1]) / FS % (on_s + off_s) < on_s
    found = table(x * on + np.random.default_rng(1).normal(0, 0.02, x.shape))
    active = on.reshape(-1, FS).mean(axis=1)
    assert share(found, "suspect") <= 0.03
    assert (found.verdict[active == 0] == "quiet").all()
    assert not (found.verdict[active > 0.1] == "quiet").any()


def test_faint_hum_at_rest_is_quiet_but_a_jolt_is_not():
    x = emg(8) * np.repeat([1, 1, 0.02, 0.02, 0.02, 0.02, 1, 1], FS)
    x += tone(x, FS, 50, 30)
    x[0, 4 * FS + 500 : 4 * FS + 700] += 3
    assert table(x).verdict[2:6].tolist() == ["quiet", "quiet", "suspect", "quiet"]


def test_white_noise_alone_is_quiet():
    assert share(table(np.random.default_rng(0).normal(size=50 * FS)), "quiet") >= 0.95


def smoothed(x):
    return signal.sosfiltfilt(signal.butter(2, 6, fs=FS, output="sos"), np.abs(x))


@pytest.mark.parametrize(
    "envelope",
    [
        np.abs,
        smoothed,
        lambda x: np.sqrt(signal.lfilter(np.ones(200), 200, x**2)),
        lambda x: np.rint(400 * smoothed(x) + np.random.default_rng(0).normal(0, 3, x.shape)),
    ],
    ids=["rectified", "low-passed", "moving RMS", "through a noisy converter"],
)
def test_an_envelope_is_said_to_be_one(envelope):
    raw = emg(20) * (1.2 + np.sin(np.arange(20 * FS) / FS * 2))
    report = emglab.check(Recording(np.vstack([envelope(raw), raw]), FS, ["smooth", "raw"]))
    rows = report.segments.query("channel == 'smooth'")
    assert set(rows.verdict) == {"unusable"}
    assert rows.advice.str.contains("envelope").all()
    assert report.notes == ("An envelope or another slow signal, not raw EMG: smooth.",)


@pytest.mark.parametrize(
    ("x", "fs", "words"),
    [
        (emg(3, 50), 50, "rate is too low"),
        (emg(0.9), FS, "too short"),
        ([1.0], FS, "too short"),
        (np.full(2 * FS, 512), FS, "flat"),
        (np.full(2 * FS, np.nan), FS, "missing"),
        (np.where(np.arange(FS) == 7, np.inf, emg(1)), FS, "missing"),
    ],
)
def test_what_cannot_be_judged_is_unusable_and_says_why(x, fs, words):
    report = emglab.check(Recording(x, fs))
    assert set(report.segments.verdict) == {"unusable"}
    assert report.segments.advice.str.contains(words).all()
    assert not report.passed


def test_a_last_part_of_a_second_is_listed_but_fails_nothing():
    report = emglab.check(Recording(emg(2.5), FS))
    assert report.segments.verdict.tolist() == ["clean", "clean", "unusable"]
    assert report.segments.stop_s.tolist() == [1, 2, 2.5]
    assert report.passed


def test_seconds_keep_time_at_a_rate_that_is_not_whole():
    x = emg(600, 500.49)
    x[0, round(599.02 * 500.49)] = np.nan
    assert table(x, 500.49).query("verdict == 'unusable'").start_s.tolist() == [599]


@pytest.mark.filterwarnings("error")
@given(
    pattern=arrays(float, st.integers(1, 40), elements=st.floats(width=32)),
    hold=st.sampled_from([1, 3, 400]),
    fs=st.sampled_from([100, 250, 500, 1000]),
)
def test_any_samples_get_a_verdict_without_a_warning(pattern, hold, fs):
    found = table(np.resize(np.repeat(pattern, hold), 3 * fs), fs)
    assert len(found) == 3
    assert set(found.verdict) <= set(VERDICTS)
    assert {cause for causes in found.causes for cause in causes} <= set(CAUSES)
    assert found.query("verdict == 'suspect'").causes.map(len).all()
    assert not np.isinf(found.select_dtypes(float)).any(axis=None)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ({"rec": emg(1)}, "rec"),
        ({"mains": 55}, "mains"),
        ({"mains": "50"}, "mains"),
        ({"checker": "mine.json"}, "checker"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, name):
    with pytest.raises(InputError, match=f"^{name} must"):
        emglab.check(**{"rec": troubled()} | arguments)
