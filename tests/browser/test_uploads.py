"""Uploads in a real browser: larger than a websocket message, over the limit, and incomplete."""

import numpy as np
import pytest

from emglab.ui._kit.upload import DEFAULT_LIMIT_MB

pytestmark = pytest.mark.browser

NOISE = np.random.default_rng(0).normal(0, 50, (3000, 2))


def upload(visit, path, answer):
    control = visit.control("upload")
    control.locator("input[type=file]").set_input_files(path)
    control.get_by_text(answer).first.wait_for()
    return control


def test_one_upload_after_another(visit, tmp_path):
    page = visit("instrumentation")
    page.move("signal", "Your file")

    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(DEFAULT_LIMIT_MB * 10**6 + 1)  # a hole, which takes no room on the disk
    upload(page, huge, f"the limit here is {DEFAULT_LIMIT_MB} MB")

    # Jupyter's and Voila's websockets drop a message of over 10 MiB without a word.
    np.savez(large := tmp_path / "large.npz", emg=np.resize(NOISE[:, 0], 1_500_000), fs=2000)
    upload(page, large, "1 channel, 750 s at 2000 Hz")

    np.savetxt(bare := tmp_path / "<i>bare.csv", NOISE, "%.2f", ",")
    control = upload(page, bare, "<i>bare.csv does not state its sampling rate")
    control.locator(".emg-field-fs input").press_sequentially("1000")
    control.locator(".emg-field-fs input").press("Enter")
    control.get_by_text("2 channels, 3 s at 1000 Hz").wait_for()
    control.locator(".emg-field-channels select").select_option(label="column 2")
    control.get_by_text("1 channel, 3 s at 1000 Hz").wait_for()
    control.locator(".emg-field-unit select").select_option(label="µV")
    control.get_by_text("The unit is not stated").wait_for(state="detached")
    assert not control.locator("i").count()
