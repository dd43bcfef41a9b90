"""No position of any control, on any dashboard, raises an error or leaves a stale plot."""

import pytest

from emglab._core.content import DASHBOARDS
from tools.panels import NAMES, open_panel


def test_all_dashboards_are_there():
    assert set(NAMES) == {
        *("simulator", "instrumentation", "panda", "check"),
        *("matching", "variability", "electrode_site", "record", "analysis"),
    }


@pytest.mark.parametrize("name", NAMES)
def test_every_control_to_both_ends(name):
    panel = open_panel(name)
    assert panel.purpose in (DASHBOARDS / f"{name}.ipynb").read_text("utf-8")
    start, faults = panel.values, []
    for control in panel.controls.values():
        assert control.help
        for value in control.ends():
            revision, before = panel._stage.revision, control.value
            control.set(value)  # as a user's move does: errors become sentences
            if panel.error or panel._stage.stale:
                faults.append(f"{control.name} = {value}: {panel.error}")
            assert value == before or panel._stage.revision > revision
        panel.reset()
        assert panel.values == start
    assert not faults


@pytest.mark.parametrize("name", NAMES)
def test_each_goal_is_dark_at_its_start_and_lit_by_its_answer(name):
    panel = open_panel(name)
    for index, challenge in enumerate(panel._challenges):
        panel._card._handle_custom_msg({"index": index}, [])
        assert (panel.error, panel._card.state["verdict"]) == (None, ""), challenge.goal
        assert set(challenge.answer) <= set(panel._offered())
        if challenge.answer:
            panel.set(**challenge.answer)
            assert panel._card.state["met"], challenge.goal
