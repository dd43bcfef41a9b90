"""The take, the protocol, the sound input and the simulated muscle."""

import time
from pathlib import Path

import numpy as np
import pytest

import emglab
from emglab import Event, InputError
from emglab.live import _muscle, _take
from emglab.live._internal import Protocol, Recorder, SimulatedMuscle, SoundInput, Take
from emglab.simulation import Effort


def block(*values):
    return np.array(values, "<f4").tobytes()


def ended(recorder):
    while recorder.running:
        time.sleep(0.01)
    return recorder.take.recording()


def test_lost_blocks_of_sound_are_a_gap_and_unplugging_keeps_the_rest():
    sound = SoundInput(2)
    sound.receive(1000, 2000, block(1, -1, 2, -2))
    sound.receive(1000, 2000, block(1, -1, 2, -2))  # sent twice
    sound.receive(1004, 2000, block(5, -5))
    sound.end("Unplugged.")
    recorder = Recorder(sound, lambda _: None)
    rec = ended(recorder)
    np.testing.assert_array_equal(rec.pick("right").data, [[-1, -2, np.nan, np.nan, -5]])
    assert (recorder.fault, recorder.take.lost) == ("Unplugged.", 2) and rec.notes


def test_a_full_take_stops_with_all_that_fitted(monkeypatch):
    monkeypatch.setattr(_take, "MOST_VALUES", 3)
    sound = SoundInput(1)
    sound.receive(0, 2000, block(1, 2, 3, 4))
    recorder = Recorder(sound, lambda _: None)
    assert ended(recorder).data.tolist() == [[1, 2, 3]] and "is full" in recorder.fault


def test_the_protocol_marks_its_parts_and_ends_the_recording():
    sound = SoundInput(1)
    recorder = Recorder(sound, lambda _: None)
    recorder.protocol = Protocol(1, efforts=2, pause_s=10, task_s=20)
    for second in range(80):
        sound.receive(500 * second, 500, block(*range(500)))
    rec = ended(recorder)
    assert rec.seconds == 66 and rec.events == (
        Event("rest", 4, 9),
        Event("maximum", 12, 16),
        Event("maximum", 29, 33),
        Event("task", 46, 66),
    )


def test_skipping_a_step_brings_the_later_ones_forward():
    protocol = Protocol(0, efforts=1, pause_s=60, task_s=20)
    protocol.skip(20)  # 5 s into the pause
    protocol.skip(30)  # 7 s into the task
    assert protocol.events(30)[-1] == Event("task", 23, 30) and protocol.at(30) is None


def test_a_header_that_a_browser_kept_in_version_1_opens():
    take = Take.from_header((Path(__file__).parent / "samples" / "take_v1.json").read_text())
    take.add(np.ones((3000, 2)))
    rec = take.recording()
    assert (rec.fs, rec.channels, rec.unit) == (1000, ("biceps", "triceps"), "counts")
    assert rec.events == (Event("marker", 0.5), Event("rest", 1, 3))  # cut to what was recorded
    assert Take.from_header(take.header()).events == take.events
    with pytest.raises(InputError, match="newer than this emglab"):
        Take.from_header(take.header().replace('"version": 1', '"version": 2'))


def held(effort, seconds=4, contact="firm", placement="belly"):
    muscle = SimulatedMuscle(seed=0)
    muscle.effort, muscle.contact = effort, contact
    muscle.place(placement)
    muscle.make(1)
    return muscle.make(seconds)


def size_and_pitch(rec):
    return rec.windows(rec.seconds).features(["rms", "mf"]).iloc[0][["rms", "mf"]].tolist()


@pytest.mark.parametrize("effort", [0.2, 0.9])
def test_the_live_muscle_matches_the_simulator(monkeypatch, effort):
    monkeypatch.setattr(_muscle, "_MOST_SLOWING", 0)
    whole = _muscle._simulation("belly").replace(effort=Effort.hold(effort), seconds=20).recording
    assert size_and_pitch(held(effort, 20)) == pytest.approx(size_and_pitch(whole), rel=0.07)


def test_a_long_effort_lowers_the_frequencies():
    rec = held(0.8, 30)
    assert size_and_pitch(rec.crop(26))[1] < 0.93 * size_and_pitch(rec.crop(0, 4))[1]


@pytest.mark.parametrize("placement", ["innervation zone", "edge"])
def test_a_poor_place_gives_a_weak_signal(placement):
    assert held(0.5, placement=placement).data.std() < 0.7 * held(0.5).data.std()


@pytest.mark.parametrize(("contact", "cause"), [("loose", "motion"), ("no reference", "mains")])
def test_the_check_names_a_poor_contact(contact, cause):
    assert any(cause in causes for causes in emglab.check(held(0.3, 6, contact)).segments.causes)
