import io
import time
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import emglab
from emglab.simulation import preset
from emglab.ui.check import CheckPanel
from emglab.ui.check._samples import FAULTS, sample

FS = 1000


@pytest.fixture
def panel():
    made = CheckPanel()
    yield made
    made._stop()


@pytest.fixture(scope="module")
def emg():
    return emglab.simulate(preset("shi", fs=FS), seconds=10, seed=0).data[0]


def text(cell):
    return BeautifulSoup(cell.html, "html.parser").text


def data(panel, name):
    return panel._stage._document.get_model_by_name(f"check_{name}").data


def cells(panel, name):
    """The (channel, second) of each block of one kind."""
    boxes = data(panel, name)
    rows, seconds = np.add(boxes["top"], boxes["bottom"]) / 2, boxes["left"]
    return {(round(row), round(second)) for row, second in zip(rows, seconds, strict=True)}


def tap(panel, second, channel):
    panel.guard(panel._tapped_map, redraw=True)(SimpleNamespace(x=second, y=channel))


def chosen(panel):
    return panel.values["channel"], panel.values["second"]


def csv_of(x, name="EMG"):
    table = pd.DataFrame({"time (s)": np.arange(len(x)) / FS, f"{name} (V)": x})
    return table.to_csv(index=False).encode()


def test_the_map_marks_what_was_put_into_the_sample(panel):
    spoilt = {
        (row, second)
        for row, faults in enumerate(FAULTS.values())
        for *_, start_s, stop_s in faults
        for second in range(start_s, stop_s)
    }
    assert len(cells(panel, "suspect") ^ spoilt) <= 0.03 * 240
    assert cells(panel, "unusable") == {(7, second) for second in range(26, 30)}
    assert {row for row, _ in cells(panel, "quiet")} == {1}
    assert {"H", "M", "HM", "E", "C", "×"} <= set(data(panel, "letters")["text"])
    assert "not a medical device" in text(panel._caption)
    assert "Simulated" in text(panel._caption)


def test_a_tap_shows_that_second_and_its_reasons(panel):
    tap(panel, 10.9, 2.4)
    assert chosen(panel) == (2, 10)
    assert "“hum” from 10 to 11 s is suspect: mains hum" in text(panel._reason)
    assert data(panel, "trace")["y"] == pytest.approx(
        1e6 * sample("faults").data[2, 10_000:11_000], rel=1e-6
    )
    spectrum = data(panel, "spectrum")
    assert spectrum["x"][np.argmax(spectrum["y"])] == 50
    tap(panel, 18.5, 6)
    assert len(data(panel, "clipped")["x"]) == pytest.approx(30, abs=3)  # 3 % of a second
    tap(panel, 99, -3)
    assert chosen(panel) == (0, 29)
    assert not len(data(panel, "clipped")["x"])


def test_next_fault_visits_every_stretch_and_goes_round(panel):
    visited = [chosen(panel)]
    while panel.controls["next"].press() or chosen(panel) != visited[0]:
        visited.append(chosen(panel))
    assert visited == sorted(set(visited))
    assert {(2, 4), (3, 9), (3, 22), (6, 17), (7, 26)} <= set(visited)
    assert (2, 5) not in visited


def test_the_clean_up_mends_hum_and_not_clipping(panel):
    panel.set(channel=2, second=10, clean_up=True)
    assert "is clean" in text(panel._reason)
    assert "It was suspect: mains hum" in text(panel._reason)
    assert "notches at 50 Hz" in text(panel._reason)
    assert (2, 10) in cells(panel, "mended") - cells(panel, "suspect")
    after, before = data(panel, "spectrum"), data(panel, "other_spectrum")
    assert (before["y"] - after["y"])[after["x"] == 50] > 10
    panel.set(channel=6, second=20)
    assert "is suspect: clipping" in text(panel._reason)
    panel.set(clean_up=False)
    assert not cells(panel, "mended")


def test_downloads_describe_what_is_on_show(panel):
    name, content = panel.controls["table"].make()
    table = pd.read_csv(io.BytesIO(content))
    assert name == "faults-check.csv"
    assert table.verdict.tolist() == emglab.check(sample("faults")).segments.verdict.tolist()
    panel.set(clean_up=True)
    name, content = panel.controls["report"].make()
    assert name == "faults-cleaned-check.html"
    assert "after clean-up of heartbeat: " in content.decode()
    with pytest.raises(emglab.InputError, match="your own file"):
        panel.controls["signal"].make()


def test_an_upload_is_checked_cleaned_and_kept_out_of_the_link(panel, emg):
    hum = 3 * emg.std() * np.sin(2 * np.pi * 60 * np.arange(len(emg)) / FS)
    panel.page().set(clean_up=True, mains=50)
    panel.controls["upload"].receive("my trial.csv", csv_of(emg + hum, "<i>$$left$$</i>"))
    assert panel.error is None
    assert "60 Hz" in text(panel._headline)
    assert "“<i>$$left$$</i>” from 0 to 1 s is suspect: mains hum" in text(panel._reason)
    assert panel._plots.map.yaxis[0].major_label_overrides[0].text == "<i>$$left$$</i>"
    assert panel._header.link == {}
    name, content = panel.controls["signal"].make()
    cleaned = pd.read_csv(io.BytesIO(content), comment="#").iloc[:, -1]
    assert name == "my_trial-cleaned.csv"
    assert np.corrcoef(cleaned, emg)[0, 1] > 0.9

    panel.controls["upload"].receive("second.csv", csv_of(emg[:3000]))
    assert "3 s at 1000 Hz" in text(panel._caption)
    panel.controls["upload"].receive("empty.csv", b"")
    assert "empty" in panel.error
    assert not panel._stage.stale
    panel.reset()
    assert (panel.values["recording"], chosen(panel)) == ("faults", (2, 0))


@pytest.mark.parametrize(
    ("make", "fs", "words"),
    [
        (lambda x: x[:300], FS, "too short"),
        (lambda x: x[:2], FS, "too short"),
        (lambda x: x[:1500], FS, "No fault"),
        (lambda x: x[:500], 50, "too low"),
        (lambda x: x[:5], 0.5, "too low"),
        (lambda x: 0 * x, FS, "flat"),
        (lambda x: np.where(np.arange(len(x)) < 1200, np.nan, x), FS, "missing"),
        (lambda x: np.where(np.arange(len(x)) == 500, np.inf, x), FS, "missing"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_awkward_recordings_get_a_sentence(emg, make, fs, words):
    panel = CheckPanel(emglab.Recording(make(emg), fs))
    assert words in text(panel._reason)
    panel.set(clean_up=True, close_up=True)
    assert words in text(panel._reason)
    assert words in panel.controls["report"].make()[1].decode()
    panel.controls["replay"].press()
    assert (panel._replay is None) == (words in ("too short", "too low")) == bool(panel.error)
    panel._stop()


def test_one_bad_second_in_an_hour_shows_and_can_be_tapped(emg):
    x = np.tile(emg, 360)
    x[2_345_100] = np.nan
    panel = CheckPanel(emglab.Recording(x, FS), second=0)
    assert "1 s (< 1 %)" in text(panel._headline)
    boxes = data(panel, "unusable")
    assert boxes["left"] <= 2345 < boxes["right"]
    assert len(data(panel, "overview")["x"]) <= 2000
    tap(panel, boxes["left"][0] + 0.1, 0)
    assert chosen(panel) == (0, 2345)
    panel.set(close_up=True)
    assert cells(panel, "unusable") == {(0, 2345)}
    sent = data(panel, "overview")
    panel.set(second=2346)
    assert data(panel, "overview") is sent


def test_the_close_up_pages_through_many_channels(emg):
    panel = CheckPanel(emglab.Recording(np.tile(emg[:2000], (70, 1)), FS), close_up=True)
    panel.set(channel=69)
    assert {row for row, _ in cells(panel, "clean")} == set(range(64, 70))


@pytest.mark.parametrize("fs", [1000, 1925.926, 1111.11])
def test_a_replay_keeps_to_the_clock_and_ends_with_the_whole_report(fs):
    rec = emglab.simulate(preset("shi", fs=fs), seconds=6.1, seed=0)
    panel, seen = CheckPanel(rec, speed=10, clean_up=True), []
    panel.controls["second"].widget.observe(lambda change: seen.append(change.new), "value")
    start_s = time.monotonic()
    panel.controls["replay"].press()
    while panel._replay and time.monotonic() < start_s + 60:
        time.sleep(0.02)
    assert time.monotonic() - start_s >= 0.6
    with panel._stage.lock:
        assert seen[-5:] == [1, 2, 3, 4, 5]
        assert panel.error is None
        assert "Replaying" not in text(panel._headline)


def test_a_replay_shows_only_the_past_and_a_choice_ends_it(panel):
    with panel._stage.lock:  # keeps the clock's thread out
        panel.controls["replay"].press()
        replay = panel._replay
        for _ in range(5):
            panel.guard(panel._tick, redraw=True)(replay)
        assert "6 of 30 s" in text(panel._headline)
        assert max(second for _, second in cells(panel, "clean")) == 5
        assert max(data(panel, "overview")["x"]) < 6
        assert {(2, 4), (2, 5)} <= cells(panel, "suspect")
        panel.set(channel=0, speed=3)
        assert replay.speed == 3
        assert not replay.stopped.is_set()
        tap(panel, 20.5, 6)
    assert replay.stopped.is_set()
    assert "from 20 to 21 s is suspect: clipping" in text(panel._reason)


@pytest.mark.needs("forearm")
def test_the_real_sample_shows_its_hum_and_clipping():
    panel = CheckPanel(recording="forearm")
    assert {"H", "C"} <= set("".join(data(panel, "letters")["text"]))
    assert "Scheme and Englehart" in text(panel._caption)


def test_plot_draws_a_reports_map():
    report = emglab.check(sample("faults"))
    drawn = emglab.plot(report, title="Faults").rows[2][0][0]
    assert drawn.title.text == "Faults"
    blocks = drawn.select_one({"name": "check_suspect"}).data["left"]
    assert len(blocks) == report.by_channel().suspect.sum()
