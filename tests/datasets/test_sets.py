"""The real sets, the cohorts cut from them, and the stand-ins."""

import shutil

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from emglab import InputError, datasets, extract_features
from emglab.datasets import DataUnavailableError

FORMS = {  # channels, rate, unit
    "forearm": (8, 1000, "a.u."),
    "arm": (2, 1000, "V"),
    "grid": (64, 2048, "V"),
    "fatigue": (1, 1000, "counts"),
    "bursts": (1, 1000, "counts"),
    "ecg": (1, 1000, "counts"),
    "electrode_motion": (2, 360, "counts"),
    "gait": (13, 1000, "V"),
    "strength": (3, 2000, "V"),
    "biceps": (2, 10_000, "counts"),
    "grip": (1, 960, "a.u."),
    "gestures": (8, 200, "counts"),
}


def needing(names):
    return [pytest.param(name, marks=pytest.mark.needs(name)) for name in names]


@pytest.mark.parametrize("name", needing(datasets.SETS))
def test_each_set_loads_with_its_credit(name):
    rec = datasets.example(name)
    assert (len(rec.channels), rec.fs, rec.unit) == FORMS[name]
    assert rec.source.startswith("Real data")
    assert datasets.SETS[name].credit in rec.source


@pytest.mark.parametrize("name", datasets.SETS)
def test_each_stand_in_has_the_real_form_and_says_that_it_is_simulated(no_data, name):
    rec = datasets.example(name)
    assert (len(rec.channels), rec.fs, rec.unit) == FORMS[name]
    assert rec.source.startswith("Simulated")
    assert (rec.data.std(axis=1) > 0).all()


@pytest.mark.needs("strength")
def test_each_effort_of_the_strength_set_has_its_own_muscles_and_force():
    rec = datasets.load("strength", "ID_15.xlsx")
    effort = rec.events[2]
    part = rec.crop(effort.start_s, effort.stop_s)
    assert effort.name == "TA effort"
    # The first cells of the sheets EMG_TA and DNM.
    assert 1e6 * part.data[:, 0] == pytest.approx([-10.793, -16.319, 198.045], abs=1e-3)
    assert part.aux["force"].data[0, 0] == pytest.approx(5.7997, abs=1e-3)


@pytest.mark.needs("gestures")
def test_the_gesture_labels_become_events():
    rec = datasets.load("gestures", "45612-1_1.txt")
    assert [event.name for event in rec.events] == ["rest", "flexion"] * 6
    assert rec.events[1].start_s == 942 / 200


@pytest.mark.needs("gestures")
def test_the_gestures_are_told_apart_as_well_as_by_an_independent_analysis():
    def visit(name):
        windows, labels = [], []
        for number in range(1, 8):
            rec = datasets.load("gestures", f"{name}_{number}.txt")
            for event in rec.events[1::2]:
                held = rec.crop(event.start_s + 1, event.stop_s).windows(0.2).data
                windows, labels = [*windows, *held], labels + [number] * len(held)
        rows = np.reshape(windows, (-1, 40))
        features = extract_features(rows, 200, ["mav", "wl", "zc", "ssc"])
        return np.reshape(features, (len(labels), -1)), labels

    model = LinearDiscriminantAnalysis().fit(*visit("45612-1"))
    # That analysis scored 95–97 % on the other visit, and 48–74 % on the other person.
    assert 0.93 < model.score(*visit("45612-2")) < 0.99
    assert 0.45 < model.score(*visit("21547-1")) < 0.77


@pytest.mark.needs("grid")
def test_the_grid_has_its_force_firings_and_innervation_zone():
    grid = datasets.load_grid()
    assert sorted(grid.layout.ravel()) == list(range(-1, 64))
    assert np.median(grid.force_percent[7 * 2048 : 26 * 2048]) == pytest.approx(26, abs=1)
    assert all(5 < 1 / np.median(np.diff(train)) < 15 for train in grid.firings_s)
    array = grid.linear_array()
    np.testing.assert_array_equal(array.data[0], grid.emg.data[12] - grid.emg.data[13])
    mf = extract_features(array.crop(8, 24).data, array.fs, "mf").mf
    assert set(mf.nlargest(2).index) == {2, 3}
    assert len(grid.linear_array(4).channels) == 11


def test_the_stand_in_grid_has_its_zone_in_the_same_place(no_data):
    array = datasets.example_grid().linear_array().crop(8, 24)
    assert array.data.std(axis=1).argmin() in (2, 3)


@pytest.mark.needs("forearm")
def test_a_cohort_holds_the_listed_seconds_and_survives_a_damaged_cache(tmp_path, monkeypatch):
    shutil.copytree(datasets.fetch("forearm")[0].parent, tmp_path / "forearm")
    monkeypatch.setenv("EMGLAB_CACHE", str(tmp_path))
    people = datasets.cohort()
    assert (people.name, people.segments.shape, people.mains) == ("forearm", (833, 1000), 60)
    third = datasets.load("forearm", "S1_40P_C2_R1.csv").data[5, 1000:2000]
    np.testing.assert_array_equal(people.segments[2], third)
    np.testing.assert_array_equal(datasets.cohort().segments, people.segments)
    (saved,) = (tmp_path / "cohorts").iterdir()
    saved.write_bytes(saved.read_bytes()[:1000])
    np.testing.assert_array_equal(datasets.cohort().segments, people.segments)


@pytest.mark.needs("arm")
def test_open_data_only_hides_the_forearm_everywhere(monkeypatch):
    monkeypatch.setenv("EMGLAB_OPEN_DATA_ONLY", "1")
    monkeypatch.setenv("EMGLAB_REQUIRE_DATA", "1")
    assert not datasets.available("forearm")
    assert "forearm" not in datasets.cohort_names()
    assert datasets.cohort().segments.shape == (641, 1000)
    assert datasets.example("forearm").source.startswith("Simulated")
    for call in (datasets.load, datasets.cohort, datasets.fetch):
        with pytest.raises(DataUnavailableError, match="no open licence"):
            call("forearm")


@pytest.mark.needs("grid")
def test_with_only_the_grid_the_cohort_is_still_real(request):
    (path,) = datasets.fetch("grid")
    shutil.copytree(path.parent, request.getfixturevalue("no_data") / "grid")
    people = datasets.cohort()
    assert (people.name, people.segments.shape, people.mains) == ("grid", (684, 2048), 50)
    assert "one person" in people.label


def test_with_no_data_the_cohort_is_simulated_and_repeatable(no_data):
    people = datasets.cohort()
    assert people.label.startswith("Simulated")
    assert datasets.cohort_names() == ("simulated",)
    np.testing.assert_array_equal(people.segments, datasets.cohort("simulated").segments)


def test_requiring_data_turns_each_fall_back_into_an_error(no_data, monkeypatch):
    monkeypatch.setenv("EMGLAB_REQUIRE_DATA", "1")
    for call in (datasets.cohort, datasets.example_grid, lambda: datasets.example("ecg")):
        with pytest.raises(DataUnavailableError, match="is not here"):
            call()


def test_wrong_names_and_shapes_are_refused(no_data):
    with pytest.raises(InputError, match="name must be one of 'forearm'"):
        datasets.example("leg")
    with pytest.raises(InputError, match="file must be one of"):
        datasets.example("arm", "absent.txt")
    with pytest.raises(InputError, match="one for each"):
        datasets.Cohort(segments=np.zeros((3, 10)), subjects=[1, 2], fs=1000, mains=50)
