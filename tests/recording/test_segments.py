"""Windows and cycles, on signals whose answers are known."""

import numpy as np
import pytest

import emglab
from emglab import Event, InputError, Recording

STRIKES_S = [0.5, 1.5, 2.52, 3.5, 4.55, 5.5, 6.5]


def walking(times_s):
    """A ramp from 0 to 1 in each true stride."""
    phase = np.interp(np.arange(7000) / 1000, STRIKES_S, range(7)) % 1
    return Recording(phase, 1000, events=[Event("Heel strike", at_s) for at_s in times_s])


@pytest.mark.filterwarnings("error")
def test_each_cycle_is_stretched_to_the_same_points():
    cycles = walking(STRIKES_S).cycles("heel strike", points=11)
    np.testing.assert_allclose(cycles.mean()[0, :-1], np.arange(10) / 10, atol=1e-6)
    assert cycles.sd()[0, :-1].max() < 1e-6
    assert cycles.start_s.tolist() == STRIKES_S[:-1]


@pytest.mark.parametrize(
    ("times_s", "count", "words"),
    [
        ([t for t in STRIKES_S if t != 2.52], 4, "missed: the cycle from 1.50 s"),
        ([*STRIKES_S, 2.53], 6, "doubled or stray 'Heel strike' was ignored at 2.53 s"),
        ([*STRIKES_S, 2.52], 6, "doubled"),
        ([*STRIKES_S, 3.0], 6, "ignored at 3.00 s"),
        ([*STRIKES_S, 3.28], 6, "ignored at 3.28 s"),
        ([*STRIKES_S, *(t + 0.02 for t in STRIKES_S)], 6, "and 2 more"),
        ([*STRIKES_S, 6.9], 6, "far shorter"),
    ],
)
def test_a_missed_or_doubled_event_is_said_and_spoils_no_cycle(times_s, count, words):
    with pytest.warns(UserWarning, match=words):
        cycles = walking(times_s).cycles("Heel strike")
    assert len(cycles) == count and words in " ".join(cycles.notes)
    assert cycles.sd()[0, :-1].max() < 1e-6


@pytest.mark.parametrize(
    ("name", "times_s", "words"),
    [("toe off", [1, 2], "its events are 'Heel strike'"), ("Heel strike", [1, 9], "has only 1")],
)
def test_cycles_say_what_they_lack(name, times_s, words):
    with pytest.raises(InputError, match=words):
        walking(times_s).cycles(name)


def test_a_gap_spoils_only_its_own_points():
    cycles = walking(STRIKES_S).blank([Event("bad", 0.7, 0.8)]).cycles("Heel strike")
    assert np.flatnonzero(np.isnan(cycles.data)).tolist() == [*range(20, 30)]
    assert np.isfinite(cycles.mean()).all()


def test_a_cycle_is_measured_before_it_is_stretched():
    rec = walking(STRIKES_S)
    tone = rec.with_data(np.sin(2 * np.pi * 120 * rec.times_s)).cycles("Heel strike")
    np.testing.assert_allclose(tone[1:].features("mdf").mdf, [120] * 5, atol=1)


@pytest.mark.filterwarnings("error")
def test_features_of_many_short_windows_are_those_of_each_window():
    x = np.random.default_rng(0).normal(size=(2, 12_000))
    table = Recording(x, 1000, ["a", "b"]).windows(0.016).features(["rms", "mdf"])
    assert table.columns.tolist() == ["channel", "start_s", "label", "rms", "mdf"]
    np.testing.assert_allclose(table.rms, x.reshape(-1, 16).std(axis=1))
    assert table.iloc[751][["channel", "start_s"]].tolist() == ["b", 0.016]


def test_windows_overlap_and_do_not_drift():
    windows = Recording(np.arange(25_000), 250).windows(0.5, step_s=0.25)
    assert len(windows) == 399
    np.testing.assert_allclose(windows.start_s, np.arange(399) * 0.25, atol=0.0021)
    np.testing.assert_array_equal(windows.data[:, 0, 0], np.round(windows.start_s * 250))


def test_a_window_takes_the_name_of_the_shortest_event_that_covers_it():
    events = [Event("task", 1, 9), Event("fist", 2, 4.5), Event("on", 6, 7, "b"), Event("go", 0)]
    windows = Recording(np.ones((2, 80)), 10, ["a", "b"], events=events).windows(1)
    assert windows.labels.tolist() == ["", "task", "fist", "fist", "task", "task", "", "task"]
    assert windows.features("rms").query("start_s == 6").label.tolist() == ["task", "on"]


def test_features_of_an_envelope_are_refused_as_they_would_lose_its_level():
    with pytest.raises(InputError, match="envelope"):
        walking([]).envelope().windows(1).features()


def test_plot_draws_the_events_the_aux_and_the_mean():
    force = Recording([1, 2, 3], 0.5, unit="N")
    rec = walking(STRIKES_S).with_aux({"<b>Fz": force})
    plots = [row[0][0] for row in emglab.plot(rec).rows]
    assert [plot.title.text for plot in plots] == ["Events", "ch0", "<b>Fz"]
    assert plots[0].renderers[0].data_source.data["left"] == STRIKES_S
    assert (plots[2].x_range.start, plots[2].x_range.end) == (0, 7)
    cycles = rec.cycles("Heel strike")
    line = emglab.plot(cycles).rows[0][0][0].renderers[-1].data_source.data
    np.testing.assert_allclose(line["y"], cycles.mean()[0])
    with pytest.raises(InputError, match="Recording"):
        emglab.plot(rec.data)
