import numpy as np
import pytest

from emglab import simulate
from emglab.io import write
from emglab.simulation import Settings, preset

pytestmark = pytest.mark.browser


def test_search_stop_choose_a_solution_download_it_and_bring_a_file(visit, tmp_path):
    page = visit("matching", "#solutions=100")
    page.page.set_default_timeout(40_000)
    assert min(page.coloured_pixels()) > 20
    first = np.median(page.column("match_population", "strength"))

    page.move("search")
    page.page.wait_for_selector(".emg-control-solution:not(.emg-hidden)")
    page.page.wait_for_selector(
        ".emg-stats div:nth-child(2) dd:text-matches('^([3-9]|\\\\d\\\\d)$')"
    )
    page.control("stop").locator("button").dispatch_event("click")
    page.page.get_by_text("Stopped", exact=True).wait_for()
    assert np.median(page.column("match_population", "strength")) < first
    depths_mm, velocities = (
        page.column("match_solutions", g) for g in ("depth_mm", "velocity_m_s")
    )
    assert 3 <= len(depths_mm) < 100

    for number in (1, 2):
        page.move("solution", "ArrowRight")
        assert f"Solution {number}:" in page.text()
    page.click_at("match_depth_mm_velocity_m_s", depths_mm[-1], velocities[-1])
    assert page.column("match_chosen", "depth_mm") == depths_mm[-1:]
    assert Settings.load(page.download("download")).depth_mm == depths_mm[-1]

    write(simulate(preset("shi", fs=2000), seconds=6), tmp_path / "mine.edf")
    page.control("upload").locator("input[type=file]").set_input_files(tmp_path / "mine.edf")
    page.page.locator(".emg-caption", has_text="mine.edf").wait_for()
    assert page.column("match_solutions", "units") == page.column("match_truth", "units") == []
    page.move("start_s", "ArrowRight")
    assert page.column("match_stretch", "x0") == [1]
