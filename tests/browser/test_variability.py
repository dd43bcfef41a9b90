import pytest

pytestmark = pytest.mark.browser


def test_the_sliders_move_the_tangent_the_scatter_and_the_attribution(visit):
    page = visit("variability")
    readout = page.control("segment_s").locator(".widget-readout")
    assert readout.get_attribute("contenteditable") == "false"
    while readout.inner_text() != "1":  # the first challenge starts at 0.1 s
        page.move("segment_s", "ArrowRight")
    assert min(page.coloured_pixels()) > 100
    (mav_uv,), (cov,) = page.column("depth_mm_point", "y"), page.column("length_point", "y")
    assert cov == pytest.approx(4.75, abs=0.9)

    page.move("depth_mm", "End")
    assert page.column("depth_mm_point", "x") == [29]
    assert page.column("units_point", "y")[0] < mav_uv / 2

    page.move("segment_s", "Home")
    assert page.column("length_point", "y")[0] > 3 * cov
    assert "nothing to explain" in page.text()

    page.move("feature", "MF: mean frequency")
    assert "Mean MF" in page.text()
    slow, fast = page.column("velocity_m_s_tangent", "y")
    assert 20 < slow < fast < 100
