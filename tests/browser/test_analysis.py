import pytest

import emglab
from tests.analysis.made import protocol

pytestmark = pytest.mark.browser


def test_from_a_dropped_file_to_a_corrected_report(visit, tmp_path):
    page = visit("analysis")
    page.move("sigmas", "15")
    assert len(page.column("signal_on", "x0")) == 5

    file = emglab.write(protocol(), tmp_path / "mine.edf")
    page.control("task").locator("input[type=file]").set_input_files(file)
    page.page.get_by_text("biceps: 2 contractions").wait_for()
    page.control("number")
    page.click_at("signal_plot", 11.5, 0)
    assert page.column("signal_on", "x1")[0] == pytest.approx(11.5, abs=0.05)

    report = page.download("report")
    page.page.goto(report.as_uri())
    assert "marked by hand" in page.text() and page.page.locator("svg .on").count() == 2
