"""The goals of `emglab.check`, on subjects that did not set its limits."""

from dataclasses import replace

import pytest

from emglab import InputError, datasets
from emglab.quality.checker import Checker
from emglab.signal.filters import resample
from emglab.studies.checking import evaluate_check
from tests.quality.signals import emg


def missed(cohort):
    return evaluate_check(cohort).query("not met").set_index("trial").percent.to_dict()


def other_equipment(fs, mains, count=400):
    subjects = [number % 10 for number in range(count)]
    return datasets.Cohort(
        segments=emg(1, fs, channels=count), subjects=subjects, fs=fs, mains=mains
    )


@pytest.mark.needs("forearm", "arm", "ecg", "electrode_motion")
@pytest.mark.parametrize("name", ["forearm", "arm"])
def test_every_goal_is_met_on_the_even_numbered_subjects(name):
    cohort = datasets.cohort(name)
    cohort = cohort.select(cohort.subjects % 2 == 0)
    assert not missed(cohort)
    faster = resample(cohort.segments, cohort.fs, 2000)
    assert not missed(replace(cohort, segments=faster, fs=2000, mains=50))


@pytest.mark.parametrize(("fs", "mains"), [(1000, 60), (2000, 50)])
def test_every_goal_is_met_on_shaped_noise(fs, mains):
    assert not missed(other_equipment(fs, mains))


@pytest.mark.needs("grid", "ecg", "electrode_motion")
def test_the_grid_misses_only_the_two_goals_that_the_manual_says():
    rates = missed(datasets.cohort("grid"))
    assert rates.pop("False alarms") < 12
    assert rates.pop("Found: power line, 9 dB") > 90
    assert not rates


def test_a_blind_checker_misses_its_goals():
    blind = Checker(mains_limit=1, pandas=())
    rates = evaluate_check(other_equipment(1000, 50, 50), checker=blind).set_index("trial")
    hum = rates.loc["Named: power line, 3 dB"]
    assert (hum.percent, hum.met) == (0, False)
    assert hum.low == pytest.approx(0, abs=1e-9)
    assert 0 < hum.high < 30
    assert rates.met["Named: motion pulses, 3 dB"]


def test_segments_of_another_length_are_refused():
    with pytest.raises(InputError, match=r"1 s; got 0\.5 s"):
        evaluate_check(replace(other_equipment(1000, 50, 10), fs=2000))
