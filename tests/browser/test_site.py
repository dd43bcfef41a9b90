"""The static site, which also runs every student's copy from top to bottom, unsolved."""

import re

import pytest

from emglab._core.content import lessons
from emglab.cli import main
from tools.browser import Visit

pytestmark = pytest.mark.browser
DRAWN = """[...document.querySelectorAll(".emg-figure")].length
  === [...Bokeh.index.roots].filter((view) => view.canvas_view && view.has_finished()).length"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    assert main(["site", str(folder), "--jobs", "1"]) == 0
    return folder


def test_unsolved_lessons_run_and_show_only_openly_licensed_recordings(site):
    for lesson in lessons():
        html = (site / f"{lesson.stem}.html").read_text("utf-8")
        assert html.count("○ Not tried yet") >= 3, lesson.stem
        assert not re.search("BEGIN SOLUTION|✓ Correct|✗ Not yet", html), lesson.stem
        # Every plot of a recording carries its source, and this is how the forearm set's starts.
        assert not re.search(r"Real data[^\"<]{0,200}Scheme and Englehart", html), lesson.stem


def test_links_stay_inside_and_lead_somewhere(site):
    for page in site.glob("*.html"):
        html = page.read_text("utf-8")
        assert not re.findall(r'src="http', html)
        assert all((site / name).exists() for name in re.findall(r'href="([\w.]+\.html)', html))
    assert "extract_features" in (site / "api.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["02_toy_model", "08_panda"])
def test_plots_maths_and_drawings_show_offline(site, browser, name):
    visit = Visit(browser, offline=True)
    visit.page.goto((site / f"{name}.html").as_uri())
    visit.page.wait_for_function(DRAWN)
    assert min(visit.coloured_pixels()) > 20
    assert visit.page.locator("math").first.bounding_box()["height"] > 5
    assert visit.page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
    assert not visit.problems
    visit.close()
