"""The analysis panel, and the upload of the variability panel."""

import io

import numpy as np
import pandas as pd
import pytest

import emglab
from emglab.ui.analysis import AnalysisPanel
from emglab.ui.analysis._controls import typed_loads
from emglab.ui.variability import VariabilityPanel
from tests.analysis.made import GRADED, bursts, protocol


def upload(panel, control, rec, folder):
    path = emglab.write(rec, folder / f"{control}.edf")
    panel.controls[control].receive(path.name, path.read_bytes())


def saved(panel):
    return pd.read_csv(io.BytesIO(panel.controls["table"].make()[1]))


def test_one_file_with_events_or_three_files_give_what_analyse_gives(tmp_path):
    rec, panel = protocol(), AnalysisPanel().page()
    wanted = emglab.analyse(rec).contractions.mean_percent
    upload(panel, "task", rec, tmp_path)
    np.testing.assert_allclose(saved(panel).mean_percent, wanted, rtol=0.005)

    plain, panel = rec.with_events([]), AnalysisPanel().page()
    panel._card._handle_custom_msg({"index": 4}, [])
    upload(panel, "maximum", plain.crop(3.5, 8), tmp_path)
    assert "Add your task" in panel._caption.html and not panel._card.state["met"]
    upload(panel, "task", plain.crop(9), tmp_path)
    upload(panel, "rest", plain.crop(0, 3), tmp_path)
    np.testing.assert_allclose(saved(panel).mean_percent, wanted, rtol=0.005)
    assert panel._card.state["met"]
    upload(panel, "task", plain.crop(0, 0.5), tmp_path)
    assert "at least 1 s" in panel.error and len(saved(panel)) == 2
    panel.controls["forget"].press()
    assert "mean_percent" not in saved(panel)


def test_corrections_by_hand_reach_the_table_and_outlast_a_change_of_filter():
    panel = AnalysisPanel(bursts(GRADED, 18))
    panel.controls["number"].set(2)
    panel.controls["stop_s"].set(7.0)
    panel.controls["number"].set(4)
    panel.controls["remove"].press()
    panel.controls["add"].press()
    panel.set(high_pass_hz=30)
    table = saved(panel)
    assert table.stop_s[1] == 7 and len(table) == 4 and 13 < table.start_s[3] < 13.9
    assert b"marked by hand" in panel.controls["report"].make()[1]
    panel.controls["undo"].press()
    assert saved(panel).stop_s[1] == pytest.approx(8, abs=0.05)


@pytest.mark.parametrize(
    "text", ["2.5 5 7.5", "2.5, 5, 7.5", "2.5,5,7.5", "2,5 5 7,5", "2,5;5;7,5"]
)
def test_loads_may_be_typed_in_any_usual_way(text):
    assert typed_loads(text) == [2.5, 5, 7.5]


def test_the_variability_page_measures_a_hold_and_refuses_repeated_efforts(tmp_path):
    panel, hold = VariabilityPanel(), bursts([(2, 42, 200)], 44)
    upload(panel, "upload", hold, tmp_path)
    mav = np.abs(hold.crop(3, 41).segments(1)).mean(axis=1)
    assert panel.values["observed_percent"] == pytest.approx(100 * mav.std() / mav.mean(), abs=1)
    panel.set(segment_s=30.0)
    assert "too few good segments" in panel._attribution.html
    upload(panel, "upload", bursts(GRADED, 18), tmp_path)
    assert "Analysis page" in panel.error
