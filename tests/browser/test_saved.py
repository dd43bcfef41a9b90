"""Saved pages, opened from disk and offline, against the live panels that they were made from."""

import numpy as np
import pytest

from emglab import InputError
from emglab.ui import explore
from emglab.ui._kit.stage import Html
from emglab.ui.instrumentation import InstrumentationPanel
from emglab.ui.simulator import SimulatorPanel
from tools.browser import Visit

pytestmark = pytest.mark.browser

SHOWN = """() => {
  const { doc, cells } = document.querySelector(".emg-stage").emglab;
  const numbers = (column) => [...column].flatMap((v) => (v?.map ? [...v] : [v]));
  return [...cells].map(([id, cell]) => {
    const plot = doc.roots().find((root) => root.id === id);
    if (!plot) return cell.filled;
    const columns = plot.renderers.filter((r) => r.visible).flatMap((r) =>
      Object.keys(r.data_source.data).sort().map((name) => numbers(r.data_source.data[name])));
    return [[plot.title.text], ...columns];
  });
}"""


def drawn(cell):
    """Return from Python's objects what SHOWN returns from the browser's."""
    if isinstance(cell, Html):
        return cell.html
    sources = [dict(each.data_source.data) for each in cell.renderers if each.visible]
    columns = [
        [v for item in data[name] for v in np.ravel(item).tolist()]
        for data in sources
        for name in sorted(data)
    ]
    return [[cell.title.text], *columns]


def assert_equals_live(page, live):
    """Give a new live panel the values that the page's controls show, and compare the two.

    Axes are left out: some keep their range until the data outgrow it, so they depend on the past.
    """
    live.set(
        **{name: value_of(live.controls[name], text) for name, text in page.saved_texts().items()}
    )
    cells = [drawn(cell) for row in live._stage.rows for cell, _ in row]
    for ours, theirs in zip(page.page.evaluate(SHOWN), cells, strict=True):
        if isinstance(theirs, str):
            assert ours == theirs
        else:
            for column, expected in zip(ours, theirs, strict=True):
                if expected and not isinstance(expected[0], str):
                    np.testing.assert_allclose(column, expected, rtol=1e-6, atol=1e-30)
                else:
                    assert column == expected


def value_of(control, text):
    return next(value for value in control.steps() if control.words(value) == text)


@pytest.fixture
def opened(browser):
    visit = Visit(browser, offline=True)
    visit.page.set_default_timeout(60_000)

    def open_file(path):
        visit.page.goto(path.as_uri())
        visit.page.wait_for_selector(".emg-stage[data-painted]")
        return visit

    yield open_file
    assert not visit.problems
    visit.close()


def waves(count=1, height=1.0):
    if count == 4:
        raise InputError("Not <four>.")
    x = np.linspace(0, 1, 200)
    return {f"{n} of {count}": (x, height * np.sin(7 * n * x)) for n in range(1, count + 1)}


def explorer():
    return explore(waves, title="</script>", count=(1, 4, 1), height=(0.5, 2.0, 0.1))


def test_every_combination_in_any_order_and_an_error_in_place_of_its_plot(opened, tmp_path):
    page = opened(explorer().save(tmp_path / "waves.html"))
    for name, key in [
        ("height", "End"),
        ("count", "ArrowRight"),
        ("count", "ArrowRight"),
        ("height", "Home"),
        ("count", "Home"),
    ]:
        page.move(name, key)
        assert_equals_live(page, explorer())
    assert page.saved_texts() == {"count": "1", "height": "0.5"}
    assert "every combination" not in page.text()
    page.move("count", "End")
    assert "Not <four>." in page.text()
    assert page.page.locator(".emg-stage").evaluate("(el) => getComputedStyle(el).opacity") == "0"


def test_with_too_many_combinations_it_says_so_and_moves_one_at_a_time(opened, tmp_path):
    names = ["preset", "units", "velocity_m_s", "view"]
    page = opened(SimulatorPanel().save(tmp_path / "muscle.html", names, seconds=1e-3))
    start = page.saved_texts()
    assert "no room for every combination" in page.text()
    for name, key in [("units", "Home"), ("view", "End"), ("velocity_m_s", "End")]:
        page.move(name, key)
        assert {n for n, text in page.saved_texts().items() if text != start[n]} == {name}
        assert_equals_live(page, SimulatorPanel())
    page.move("preset", "ArrowDown")  # which moves the sliders too
    assert page.saved_texts()["units"] != start["units"]
    assert_equals_live(page, SimulatorPanel())


def test_a_dashboard_keeps_its_goal_and_works_in_a_locked_down_frame(opened, tmp_path):
    saved = InstrumentationPanel().page().save(tmp_path / "gain.html")
    assert saved.stat().st_size < 15e6
    page = opened(saved)
    for _ in range(3):
        page.move("gain", "ArrowLeft")
    assert_equals_live(page, InstrumentationPanel().page())
    assert "Goal met" in page.text()
    assert min(page.coloured_pixels()) > 20

    course = tmp_path / "course.html"
    course.write_text('<iframe sandbox="allow-scripts" src="gain.html" width=900 height=700>')
    page.page.goto(course.as_uri())
    frame = page.page.frame_locator("iframe")
    frame.locator(".emg-stage[data-painted]").wait_for()
    frame.get_by_role("slider", name="Gain").fill("8")
    frame.get_by_text("Goal met").wait_for()
