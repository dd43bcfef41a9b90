import json

import numpy as np
import pytest

from emglab import InputError, Recording
from emglab.ui import explore, plot_signal, plot_spectrum, show
from emglab.ui._kit.header import from_link, to_link
from emglab.ui._kit.plots import Trace, extremes, figure


def line(slope=2, shape="up"):
    """slope: How steep."""
    if slope == 7:
        raise InputError("No <sevens>.")
    if slope == 9:
        raise ZeroDivisionError
    return np.arange(3), slope * np.arange(3)


@pytest.fixture
def panel():
    return explore(line, slope=(0, 9, 1), shape=["up", "down"])


def drawn(panel):
    return panel._lines[0].data_source.data["y"].tolist()


def test_a_move_redraws_and_reset_undoes_it(panel):
    panel.controls["slope"].widget.value = 3
    assert drawn(panel) == [0, 3, 6]
    panel.reset()
    assert drawn(panel) == [0, 2, 4]


def test_an_error_is_a_sentence_beside_the_control_until_it_is_mended(panel):
    slope = panel.controls["slope"]
    slope.widget.value = 7
    assert "No &lt;sevens&gt;." in slope.note.value
    assert panel._stage.stale
    slope.widget.value = 2
    assert (slope.note.value, panel._stage.stale, panel.error) == ("How steep.", False, None)


def test_a_bug_in_a_callback_is_not_hidden(panel, monkeypatch):
    with pytest.raises(ZeroDivisionError):
        panel.controls["slope"].widget.value = 9
    monkeypatch.delenv("EMGLAB_STRICT")
    panel.controls["shape"].widget.value = "down"
    assert "ZeroDivisionError" in panel.error


@pytest.mark.parametrize(
    ("values", "words"),
    [({"slope": 10}, "at most 9"), ({"shape": "x"}, "'up', 'down'"), ({"slop": 1}, "'slope'")],
)
def test_bad_values_from_code_raise(panel, values, words):
    with pytest.raises(InputError, match=words):
        panel.set(**values)


def test_a_link_holds_what_was_moved_and_restores_it(panel):
    panel.page().set(slope=5, shape="down")
    other = explore(line, slope=(0, 9, 1), shape=["up", "down"]).page()
    other._header._handle_custom_msg({"kind": "restore", "settings": panel._header.link}, [])
    assert (other.values, drawn(other)) == ({"slope": 5, "shape": "down"}, [0, 5, 10])


@pytest.mark.parametrize("value", ["shi", "50", "null", 50, 0.5, None, True, ["a", "b"]])
def test_values_survive_a_link(value):
    assert from_link(to_link(value)) == value


def test_decimation_keeps_every_spike():
    x = np.zeros(100_001)
    x[[17, 55_555, 100_000]] = 5, -7, 9
    kept = extremes(x, 500)
    assert len(kept) <= 1000
    assert {17, 55_555, 100_000} <= set(kept)
    assert np.all(np.diff(kept) >= 0)


def test_zooming_brings_every_sample_of_the_window():
    trace = Trace(figure())
    trace.set(np.arange(100_000), fs=1000)
    trace._zoom(type("Event", (), {"x0": 10.0, "x1": 10.5}))
    assert set(range(10_000, 10_501)) <= set(trace.source.data["y"])


def test_names_cannot_close_the_script_of_an_exported_plot():
    html = plot_signal(Recording(np.eye(2, 50), 100, ["</script><b>", "b"])).static_html()
    assert html.count("</script>") == 1
    assert "</script><b>" in json.dumps(json.loads(html[html.index("{") : html.rindex("}") + 1]))


def test_the_quick_spectrum_holds_the_power_in_microvolts():
    sine = Recording(np.sin(2 * np.pi * 100 * np.arange(4000) / 1000), 1000, unit="mV")
    data = plot_spectrum(sine).rows[0][0][0].renderers[0].data_source.data
    assert data["x"][data["y"].argmax()] == 100
    assert np.trapezoid(data["y"], data["x"]) == pytest.approx(1000**2 / 2, rel=0.01)


def test_a_tap_that_moves_a_control_redraws(panel):
    tapped = panel.guard(lambda: panel._move(slope=4), redraw=True)
    panel.guard(tapped)()  # the stage guards what comes from the browser, too
    assert drawn(panel) == [0, 4, 8]


def test_a_range_can_be_plotted():
    plot = figure()
    plot.line(range(3), range(4, 7))
    assert "[4,5,6]" in show(plot).static_html().replace(" ", "")
