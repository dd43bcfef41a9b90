"""The static site, which also runs students' copies from top to bottom, unsolved."""

import re

import nbformat
import pytest

from emglab._core.content import dashboards, lessons
from emglab._publish import site as builder
from emglab.cli import main
from tools.browser import Visit
from tools.lesson import other_data

pytestmark = pytest.mark.browser
DRAWN = """[...document.querySelectorAll(".emg-figure")].length
  === [...Bokeh.index.roots].filter((view) => view.canvas_view && view.has_finished()).length"""
SHOWN = ["02_toy_model", "08_panda"]
# tests/course/test_other_data.py runs the rest unsolved.
BUILT = [path for path in lessons() if path.stem in SHOWN or not other_data(nbformat.read(path, 4))]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(builder, "lessons", lambda: BUILT)
        assert main(["site", str(folder), "--jobs", "1", "--slider-seconds", "0"]) == 0
    return folder


def test_unsolved_lessons_run_and_show_only_openly_licensed_recordings(site):
    for lesson in BUILT:
        html = (site / f"{lesson.stem}.html").read_text("utf-8")
        assert html.count("○ Not tried yet") >= 2, lesson.stem
        assert not re.search("BEGIN SOLUTION|✓ Correct|✗ Not yet", html), lesson.stem
        # Every plot of a recording carries its source, and this is how the forearm set's starts.
        assert not re.search(r"Real data[^\"<]{0,200}Scheme and Englehart", html), lesson.stem


def test_links_stay_inside_and_lead_somewhere(site):
    for page in site.glob("*.html"):
        html = page.read_text("utf-8")
        assert not re.findall(r'src="http', html)
        assert all((site / name).exists() for name in re.findall(r'href="([\w.]+\.html)', html))
    assert "extract_features" in (site / "api.html").read_text("utf-8")


@pytest.mark.parametrize("name", SHOWN)
def test_plots_maths_and_drawings_show_offline(site, browser, name):
    visit = Visit(browser, offline=True)
    visit.page.goto((site / f"{name}.html").as_uri())
    visit.page.wait_for_function(DRAWN)
    assert min(visit.coloured_pixels()) > 20
    assert visit.page.locator("math").first.bounding_box()["height"] > 5
    assert visit.page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
    assert not visit.problems
    visit.close()


def test_sliders_move_predictions_unfold_and_states_load_when_needed(
    browser, tmp_path, monkeypatch
):
    lesson = [path for path in lessons() if path.stem == "02_toy_model"]
    board = {path: about for path, about in dashboards().items() if path.stem == "electrode_site"}
    monkeypatch.setattr(builder, "lessons", lambda: lesson)
    monkeypatch.setattr(builder, "dashboards", lambda: board)
    assert main(["site", str(tmp_path), "--jobs", "1", "--slider-seconds", "0.5"]) == 0

    visit, loaded = Visit(browser, offline=True), []
    visit.page.on("request", lambda request: loaded.append(request.url))
    visit.page.goto((tmp_path / "02_toy_model.html").as_uri())
    visit.page.wait_for_function(
        "!document.querySelector('.emg-saved .emg-stage:not([data-painted])')"
    )
    panels = visit.page.locator(".emg-saved")
    assert sum("/states/" in url for url in loaded) == panels.count() > 0
    before = panels.first.locator(".emg-stage").screenshot()
    with visit.repaint():
        panels.first.get_by_role("slider").first.press("End")
    assert panels.first.locator(".emg-stage").screenshot() != before
    assert sum("/states/" in url for url in loaded) > panels.count()
    answer = visit.page.get_by_text("The answer is").first
    assert not answer.is_visible()
    visit.page.get_by_text("Unfold the explanation").first.click()
    assert answer.is_visible()

    visit.page.get_by_role("link", name="Electrode site", exact=True).click()
    visit.page.get_by_role("slider").nth(1).press("End")  # the second goal is to find a tendon
    visit.page.get_by_text("Goal met. At a tendon").wait_for()
    assert not visit.problems
    visit.close()
