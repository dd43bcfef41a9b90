"""The record panel without a browser: we play the browser's part by sending its messages."""

import io
import time

import numpy as np
import pytest

import emglab
from emglab.ui.record import RecordPanel, _panel

FS = 500


@pytest.fixture
def panel(monkeypatch):
    monkeypatch.setattr(_panel, "_READINGS_EVERY_S", 0.05)
    made = RecordPanel(source="sound", efforts=1, pause_s=5, task_s=10).page()
    yield made
    if made._recorder:
        made._recorder.stop()


def tell(panel, kind, *buffers, **message):
    panel._scope._handle_custom_msg({"kind": kind, **message}, list(buffers))


def wait_until_stopped(panel):
    while panel.controls["start"].widget.description == "Stop":
        time.sleep(0.02)
    with panel._stage.lock:  # the label changes partway through an update, so let that end
        pass


def play(panel, samples):
    for first in range(0, len(samples), FS):
        block = samples[first : first + FS].astype("<f4").tobytes()
        tell(panel, "sound", block, first=first, fs=FS)


def follow_the_protocol(panel, task):
    """Rest from 3 to 8 s, a maximum from 11 to 15 s, and the task from 23 to 33 s."""
    times_s = np.arange(33 * FS) / FS
    size = np.select([(times_s > 11) & (times_s < 15), times_s > 23], [1, task], 0.01)
    noise = emglab.Recording(np.random.default_rng(0).normal(size=len(size)), FS)
    panel.controls["guide"].press()
    play(panel, 0.1 * size * noise.band_pass(40, 120, order=2).data[0])
    wait_until_stopped(panel)


def test_a_guided_recording_is_saved_with_its_parts_and_analysed(panel):
    panel._card._handle_custom_msg({"index": 3}, [])
    follow_the_protocol(panel, task=0.3)
    assert panel._card.state["met"]

    name, content = panel.controls["save"].make()
    saved = emglab.read(io.BytesIO(content))
    parts = [(event.name, event.start_s, event.stop_s) for event in saved.events]
    assert name.endswith(".edf") and parts == [
        ("rest", 3, 8),
        ("maximum", 11, 15),
        ("task", 23, 33),
    ]
    np.testing.assert_allclose(saved.data, panel.recording.data, atol=1e-5)
    (percent,) = emglab.analyse(saved).contractions["mean_percent"]
    assert percent == pytest.approx(30, abs=6)  # the strongest half second is above the mean

    panel.controls["analyse"].press()
    assert panel.error is None and panel._analysis.values["example"] == "own"


def test_a_task_as_hard_as_the_maximum_does_not_meet_the_goal(panel):
    panel._card._handle_custom_msg({"index": 3}, [])
    follow_the_protocol(panel, task=1)
    assert not panel._card.state["met"]


def test_a_source_that_fails_leaves_the_last_recording(panel):
    panel.controls["start"].press()
    play(panel, np.arange(FS))
    tell(panel, "ended", why="The sound input was unplugged.")
    wait_until_stopped(panel)
    assert panel._scope._state["words"].startswith("The sound input was unplugged. 1.0 s are")
    panel.controls["start"].press()
    tell(panel, "ended", why="The sound input cannot be opened.")
    wait_until_stopped(panel)
    panel.reset()
    assert panel.recording.data.tolist() == [list(range(FS))]


def test_a_recording_too_large_for_the_server_is_saved_but_not_analysed(panel, monkeypatch):
    follow_the_protocol(panel, task=0.3)
    monkeypatch.setenv("EMGLAB_MAX_UPLOAD_MB", "0.1")
    panel.controls["analyse"].press()
    assert "at most 0.1 MB" in str(panel.error) and panel.controls["save"].make()[1]


def test_a_recording_that_nobody_watches_ends(panel, monkeypatch):
    monkeypatch.setattr(_panel, "_ABANDONED_AFTER_S", 0)
    panel.controls["start"].press()
    wait_until_stopped(panel)
    assert "stopped answering" in panel._scope._state["words"]


def test_a_kept_channel_name_stays_text(panel):
    take = _panel.Take(FS, ("<b>", "<i>"), "<u>", "<s>")
    hum = np.sin(2 * np.pi * 50 * np.arange(4 * FS) / FS).repeat(2).astype("<f4")
    tell(panel, "kept", hum.tobytes(), header=take.header(), last=True)
    shown = panel._readings.html + panel._caption.html
    assert panel.recording.seconds == 4 and "&lt;u&gt;" in shown and "<s>" not in shown
