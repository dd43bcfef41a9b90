import numpy as np
import pandas as pd
import pytest

import emglab
from emglab.io import write

pytestmark = pytest.mark.browser


def reason(page):
    return page.page.locator(".emg-reason").inner_text()


def test_from_the_sample_to_a_report_on_your_own_file(visit, tmp_path):
    page = visit("check")
    notice = page.page.get_by_text("not a medical device").bounding_box()
    assert notice["y"] + notice["height"] <= 768

    page.click_at("check_map", 10.5, 3)
    assert "“motion” from 10 to 11 s is suspect: motion artefact" in reason(page)
    assert page.column("check_trace", "x")[0] == 10
    page.move("second", "ArrowRight")
    assert "from 11 to 12 s" in reason(page)
    with page.repaint():
        page.control("next").locator("button").press("Enter")
    assert "from 22 to 23 s is suspect" in reason(page)
    page.move("clean_up")
    assert "from 22 to 23 s is clean" in reason(page)

    emg = emglab.simulate("shi", seconds=4, seed=0)
    hum = 2e-4 * np.sin(2 * np.pi * 60 * emg.times_s) * (emg.times_s >= 2)
    own = emglab.Recording(emg.data + hum, emg.fs, ["<b>$$left$$</b>"], "V")
    file = write(own, tmp_path / "trial.csv")
    page.control("upload").locator("input[type=file]").set_input_files(file)
    page.page.get_by_text("“<b>$$left$$</b>” from 2 to 3 s is suspect: mains hum").wait_for()
    assert page.column("check_letters", "text") == ["H", "H"]
    assert min(page.coloured_pixels()) > 20

    table = pd.read_csv(page.download("table"))
    assert table.verdict.tolist() == ["clean", "clean", "suspect", "suspect"]
    report = page.download("report")

    page.move("replay")
    for words in ("2 of 4 s", "3 of 4 s", "Start the replay"):
        page.page.get_by_text(words).wait_for()

    long = write(emglab.simulate("shi", seconds=150, seed=0), tmp_path / "long.edf")
    page.control("upload").locator("input[type=file]").set_input_files(long)
    page.page.get_by_text("not a medical device. long.edf:").wait_for()
    page.move("second", "End")
    assert "from 149 to 150 s" in reason(page)

    page.page.goto(report.as_uri())
    assert "<b>$$left$$</b>" in page.text()
    assert page.page.locator("svg .suspect rect").count() == 2
