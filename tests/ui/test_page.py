"""A panel as a whole page: its simple view, its challenges and its links."""

import pytest

from emglab.ui._kit.challenges import Challenge
from emglab.ui._kit.controls import Menu, Slider
from emglab.ui._kit.panel import Panel
from emglab.ui._kit.stage import Html


class Sum(Panel):
    _main = ("a",)
    _challenges = (
        Challenge(goal="Reach 15.", met=lambda panel: panel.total == 15, why="Five more."),
        Challenge(
            goal="Reach 19.",
            met=lambda panel: panel.total == 19,
            why="Two more.",
            controls=["b"],
            start={"a": 7},
        ),
    )

    def _build(self):
        self._opening = {"base": 10}
        self.cells = Html("total"), Html("detail")
        self._arrange([self.cells], simple=[self.cells[:1]])
        sliders = [Slider(name, name, 0, 0, 9, help="A term.") for name in "ab"]
        return {"Terms": sliders, "Base": [Menu("base", "Base", 0, [0, 10], help="A term.")]}

    def _draw(self, values, changed):
        self.total = sum(values.values())


@pytest.fixture
def page():
    return Sum().page()


def on_show(page):
    names = [name for name, c in page.controls.items() if c.view in page._side._shown.children]
    return names, [cell.html for cell, _ in page._stage.rows[0]]


def follow(link):
    page = Sum().page()
    page._header._handle_custom_msg({"kind": "restore", "settings": link}, [])
    return page


def test_a_page_opens_simply_and_the_rest_is_a_click_away(page):
    assert (on_show(page), page.total, page._header.link) == ((["a"], ["total"]), 10, {})
    page._side._more.click()
    assert on_show(page) == on_show(Sum()) == (["a", "b"], ["total", "detail"])
    assert (Sum().total, Sum(a=1).page().total) == (0, 1)


def test_a_link_without_the_opening_means_the_defaults_and_the_whole_view():
    page = follow({"a": "3"})
    assert (page.total, on_show(page)) == (3, (["a", "b"], ["total", "detail"]))


@pytest.mark.parametrize("moves", [{"base": 0}, {"b": 4}, {}])
@pytest.mark.parametrize("challenge", [0, 1])
def test_a_link_restores_the_settings_the_view_and_the_challenge(page, moves, challenge):
    page._card._handle_custom_msg({"index": challenge}, [])
    page.set(**moves)
    other = follow(page._header.link)
    assert (other.values, on_show(other)) == (page.values, on_show(page))


def test_a_goal_is_lit_only_while_it_is_met_and_keeps_its_tick(page):
    page.set(a=5)
    assert (page._card.state["met"], page._card.state["verdict"]) == (True, "Five more.")
    page.set(a=6)
    assert (page._card.state["met"], page._card.state["done"]) == (False, [True, False])


def test_changing_the_task_does_not_meet_its_goal(page):
    page._card._handle_custom_msg({"index": 1}, [])
    page.set(a=9)
    assert (page.total, page._card.state["met"]) == (19, False)
    assert "Press 2" in page._card.state["verdict"]
    page._header._handle_custom_msg({"kind": "reset"}, [])
    page.set(b=2)
    assert page._card.state["met"]
