"""Fitting, saving and loading a checker, and making the standard one again."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import emglab
from emglab import InputError, Recording, datasets
from emglab.quality.checker import Checker
from emglab.quality.control import control_features, control_set, standard_checker
from emglab.signal.contaminants import contaminate
from emglab.studies.checking import evaluate_check
from tests.quality.signals import emg, share, table, tone, troubled

FS = 2000
SAMPLE = Path(__file__).with_name("samples") / "checker_v1.json"


@pytest.fixture(scope="module")
def fitted():
    return Checker.fit([Recording(emg(150, channels=2, seed=seed), FS) for seed in (1, 2)])


def test_a_fitted_checker_finds_fainter_faults_without_more_false_alarms(fitted):
    x = emg(300, seed=3)
    assert (fitted.fs, fitted.fitted_seconds) == (FS, 600)
    assert share(table(x, checker=fitted), "suspect") <= 0.01
    faint = contaminate(x.reshape(-1, FS), FS, "ma", 16, seed=0).ravel()
    assert share(table(faint, checker=fitted), "motion") > share(table(faint), "motion") + 0.3


def test_a_fitted_checker_accepts_the_quirk_of_its_own_equipment():
    def whining(seed):
        x = emg(100, seed=seed)
        return x + tone(x, FS, 137, 5)

    checker = Checker.fit(Recording(whining(1), FS))
    x = whining(2)
    assert share(table(x), "suspect") > 0.9
    assert share(table(x, checker=checker), "suspect") <= 0.03
    assert share(table(x + tone(x, FS, 50, 6), checker=checker), "mains") == 1


@pytest.mark.needs("forearm", "arm", "ecg", "electrode_motion")
@pytest.mark.parametrize("name", ["forearm", "arm"])
def test_fitting_on_some_people_does_no_harm_to_others(name):
    cohort = datasets.cohort(name)
    odd = cohort.subjects % 2 == 1
    checker = Checker.fit(Recording(cohort.segments[odd], cohort.fs))
    own, default = (evaluate_check(cohort.select(~odd), checker=c) for c in (checker, None))
    assert own.met.all()
    assert own.percent[0] <= default.percent[0] + 1
    assert (own.percent[1:] >= default.percent[1:] - 1).all()


@pytest.mark.parametrize(
    ("clean", "words"),
    [
        (Recording(emg(59), FS), "at least 60 seconds.*got 59"),
        (Recording(emg(80) * np.repeat([1, 0.01], 40 * FS), FS), "got 40"),
        ([], "got 0"),
        ([Recording(emg(2), FS), Recording(emg(2), 1000)], "2000 and 1000 Hz"),
        (Recording(emg(100, 200), 200), "fs"),
        (emg(100), "must be a Recording"),
    ],
)
def test_fit_refuses_what_it_cannot_learn_from(clean, words):
    with pytest.raises(InputError, match=words):
        Checker.fit(clean)


def test_a_saved_checker_judges_as_before(fitted, tmp_path):
    fitted.save(tmp_path / "lab.json")
    loaded = Checker.load(tmp_path / "lab.json")
    x = contaminate(emg(1, channels=100), FS, "pl+ma", 14, seed=0)
    pd.testing.assert_frame_equal(table(x, checker=loaded), table(x, checker=fitted))
    assert repr(loaded) == repr(fitted)


def test_a_file_of_version_1_still_opens():
    checker = Checker.load(SAMPLE)
    assert (checker.fs, checker.fitted_seconds) == (FS, 60)
    found = emglab.check(troubled(), checker=checker).segments
    assert found.causes[:6].tolist() == [(), ("mains",), (), ("motion",), (), ("clipping",)]
    x = emg(5)
    assert share(table(x + tone(x, FS, 137, 0), checker=checker), "other") == 1


def test_another_rate_is_refused_by_name(fitted):
    with pytest.raises(InputError, match=r"sampling rate.*2000 Hz.*1000 Hz"):
        table(emg(2, 1000), 1000, checker=fitted)
    assert len(table(emg(2, 2000.4), 2000.4, checker=fitted)) == 2


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"features": ["mav", "zc"]}, "features mav, zc"),
        ({"version": 2}, "version 2"),
        ({"format": "other"}, "not an emglab checker"),
        ({"limits": {}}, "damaged"),
        ({"limits": None}, "damaged"),
        ({"fs": "fast"}, "fs must be"),
        ({"pandas": [{}]}, "PANDA"),
        ({"pandas": [7]}, "damaged"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_by_name(change, words, tmp_path):
    (path := tmp_path / "changed.json").write_text(
        json.dumps(json.loads(SAMPLE.read_text()) | change)
    )
    with pytest.raises(InputError, match=words):
        Checker.load(path)


@pytest.mark.parametrize("content", [b"", b"\x80\x04K\x01.", b"[]", b"{"])
def test_a_pickle_or_other_file_is_refused(content, tmp_path):
    (path := tmp_path / "file.json").write_bytes(content)
    with pytest.raises(InputError, match="not an emglab checker"):
        Checker.load(path)


def test_limits_can_be_set_by_hand():
    x = emg()
    x += tone(x, FS, 50, 6)  # a fifth of the power
    assert share(table(x, checker=Checker(mains_limit=0.1)), "mains") == 1
    assert share(table(x, checker=Checker(mains_limit=0.4)), "clean") == 1
    with pytest.raises(InputError, match="motion_limit"):
        Checker(motion_limit=0)


def test_the_shipped_checker_is_the_one_that_seed_0_gives():
    (shipped,), (again,) = Checker().pandas, standard_checker(seed=0).pandas
    np.testing.assert_allclose(again.edges_, shipped.edges_, atol=1e-3)
    np.testing.assert_allclose(again.means_, shipped.means_, atol=5e-3)
    assert again.boundary_ == pytest.approx(shipped.boundary_, rel=0.01)


def test_another_seed_gives_another_control_set_that_the_shipped_checker_accepts():
    first, second = (control_set(recordings=1, seed=seed)[0] for seed in (0, 1))
    assert first.source.startswith("Simulated")
    assert not np.array_equal(first.data, second.data)
    features = control_features(recordings=20, seed=1).to_numpy()
    assert np.mean(Checker().pandas[0].predict(features) == 1) >= 0.95


def test_numpys_numbers_can_be_limits_and_be_saved(tmp_path):
    checker = Checker(mains_limit=np.float32(0.1), fs=np.int64(FS), fitted_seconds=np.int32(60))
    checker.save(tmp_path / "lab.json")
    loaded = Checker.load(tmp_path / "lab.json")
    assert loaded.mains_limit == pytest.approx(0.1)
    assert repr(loaded) == repr(checker)
