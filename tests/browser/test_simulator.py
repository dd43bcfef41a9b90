"""The simulator dashboard in a real browser."""

import numpy as np
import pytest

from emglab.simulation import Simulation, preset

pytestmark = pytest.mark.browser


def test_the_page_opens_on_a_biceps_whose_emg_shrinks_under_fat(visit):
    page = visit("simulator", simple=True)
    biceps = Simulation("biceps", seconds=2)
    assert max(page.column("emg", "y")) == pytest.approx(
        1e6 * biceps.recording.data.max(), rel=1e-3
    )
    page.move("fat_mm", "End")
    buried_uv = 1e6 * biceps.replace(fat_mm=20).recording.data.max()
    assert max(page.column("emg", "y")) == pytest.approx(buried_uv, rel=1e-3)
    assert max(page.column("fat", "y")) == 21
    page.page.get_by_text("Microvolts cannot tell you").wait_for()


def test_sliders_views_and_files(visit, tmp_path):
    page = visit("simulator")
    page.move("preset", "Shi reference")
    shi = Simulation("shi", seconds=2)
    assert max(page.column("emg", "y")) == pytest.approx(1e6 * shi.recording.data.max(), rel=1e-4)

    across, depth = page.column("units", "x"), page.column("units", "y")
    page.move("depth_mm", "26")
    np.testing.assert_allclose(page.column("units", "x"), across, atol=1e-3)
    np.testing.assert_allclose(page.column("units", "y"), np.add(depth, 5), atol=1e-3)

    leftmost = int(np.argmin(across))
    page.click_at("limb", across[leftmost] - 1, depth[leftmost] + 5)
    deeper_uv = 1e6 * shi.replace(depth_mm=26).muaps[leftmost, 0]
    np.testing.assert_allclose(page.column("muap", "y"), deeper_uv, atol=1e-3)

    page.move("fatigue", "End")
    mf_hz = page.column("mf_trend", "y")
    assert np.mean(mf_hz[-8:]) < 0.9 * np.mean(mf_hz[:8])

    assert Simulation.load(page.download("save")).settings == preset(depth_mm=26, fatigue=0.5)

    preset(units=9).with_grid(6, 3, spacing_mm=8).save(tmp_path / "grid.json")
    page.control("open").locator("input[type=file]").set_input_files(tmp_path / "grid.json")
    page.page.get_by_text("5 × 3").wait_for()
    page.page.wait_for_timeout(300)
    assert min(page.coloured_pixels()) > 20
