import threading
from types import SimpleNamespace

import numpy as np
import pytest

from emglab import match, simulate
from emglab.simulation import Settings, preset
from emglab.ui.matching import MatchingPanel
from emglab.ui.matching import _panel as page
from emglab.ui.simulator import SimulatorPanel

REC = simulate(preset("matching", fs=1000), seconds=8, seed=4)


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(page, "_SHORTEST_GENERATION_S", 0)


def search(panel):
    panel.controls["search"].press()
    panel._thread.join()
    assert panel.error is None
    return panel


def drawn(panel, name, column):
    return np.asarray(panel._genes._sources[name].data[column])


def upload(panel, *columns, fs=1000):
    names = ",".join(["time", *(f"c{i}" for i in range(len(columns)))])
    rows = np.column_stack([np.arange(len(columns[0])) / fs, *columns])
    text = "\n".join([names, *(",".join(map(str, row)) for row in rows)])
    panel.controls["upload"].receive("<b>mine.csv", text.encode())


def test_a_search_fills_the_pool_and_a_solution_opens_in_the_simulator():
    panel = MatchingPanel(solutions=5)
    assert "Ready" in panel._figures.html and len(drawn(panel, "population", "units")) == 100
    search(panel)
    panel.controls["stop"].press()  # too late, and so without effect
    assert "Finished" in panel._figures.html and len(drawn(panel, "solutions", "units")) == 5

    depth_mm, strength = (drawn(panel, "solutions", gene)[3] for gene in ("depth_mm", "strength"))
    panel.guard(panel._tapped, redraw=True)(
        panel._genes.plots[1], SimpleNamespace(x=depth_mm, y=strength)
    )
    assert panel.values["solution"] == 3 and "Solution 3" in panel._caption.html

    name, content = panel.controls["download"].make()
    assert name.startswith("solution-3-seed-")
    simulator = SimulatorPanel()
    simulator.controls["open"].receive(name, content)
    opened = simulator.simulation.settings
    assert simulator.error is None and opened == Settings.from_json(content)
    assert (opened.depth_mm, opened.units * opened.fibres**2) == (depth_mm, strength)

    panel.set(seed=1)  # another search: the old pool must go
    assert "Ready" in panel._figures.html and not len(drawn(panel, "solutions", "units"))


@pytest.mark.parametrize(
    ("interrupt", "state", "generations"),
    [(lambda p: p.controls["stop"].press(), "Stopped", 2), (lambda p: p.set(seed=1), "Ready", 1)],
)
def test_a_search_can_be_interrupted_and_shows_nothing_more(
    monkeypatch, interrupt, state, generations
):
    reached, resume = threading.Event(), threading.Event()

    def held_at_generation_2(*arguments, on_generation=None, **changes):
        def watch(so_far):
            stop = on_generation(so_far)
            if so_far.generations == 2:
                reached.set()
                resume.wait(60)
            return stop

        return match(*arguments, on_generation=on_generation and watch, **changes)

    monkeypatch.setattr(page, "match", held_at_generation_2)
    panel = MatchingPanel(population=20)
    panel.controls["search"].press()
    assert reached.wait(60) and "Searching" in panel._figures.html
    interrupt(panel)
    resume.set()
    panel._thread.join()
    assert state in panel._figures.html and panel._result.generations == generations


def test_it_says_when_there_is_no_solution_and_offers_the_best():
    panel = search(
        MatchingPanel(recording="forearm", gain="fixed", band="full", population=10, mutation=0)
    )
    assert "No solution" in panel._caption.html
    assert panel.controls["download"].make()[0].startswith("best-candidate")


def test_a_method_and_a_recording_set_the_controls_that_suit_them():
    method = MatchingPanel(method="features", recording="arm")._result.method
    assert (method.population, method.gain, method.notched_hz) == (40, "free", ((44, 76),))


def test_the_visitors_file_is_matched_by_channel_and_stretch():
    panel, x = MatchingPanel(population=20, solutions=5), 1e6 * REC.data[0]
    upload(panel, np.zeros(len(x)), x)
    assert "flat" in panel.error
    panel.set(channel=1, start_s=3)
    np.testing.assert_allclose(panel._result.recording.data[0], x[3000:])
    assert panel._signal._stretch.data == {"x0": [3], "x1": [pytest.approx(8)]}
    assert search(panel)._result.found == 5
    assert "<b>mine" not in panel._caption.html and not len(drawn(panel, "truth", "units"))

    upload(panel, x[:600], fs=200)  # one channel, 3 s, and a rate too low for the usual band
    assert panel.error is None and panel._result.method.band_hz == (20, 80)
    upload(panel, x[:1000])
    assert "at least 2 s" in panel.error


def test_a_search_meets_each_goal():
    page = MatchingPanel().page()
    for index in range(3):
        page._card._handle_custom_msg({"index": index}, [])
        page.set(solutions=20)
        page._before_saving()  # the whole search, without its pauses
        lit = []
        for solution in range(page._result.found):
            page.set(solution=solution)
            lit.append(page._card.state["met"])
            if len(set(lit)) == 2 or index != 1:
                break
        assert set(lit) == ({False, True} if index == 1 else {True})
