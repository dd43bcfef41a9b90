import numpy as np
import pytest

from emglab import read

pytestmark = pytest.mark.browser


def test_noise_filters_sound_and_files(visit, tmp_path):
    page = visit("instrumentation", "#seed=0")
    quiet = np.std(page.column("before", "y"))
    page.move("hum_uv", "End")
    assert np.std(page.column("before", "y")) > 1.8 * quiet
    page.move("notch")
    assert min(page.column("response_db", "y")[:80]) < -60
    assert np.std(page.column("after", "y")) < 0.75 * np.std(page.column("before", "y"))
    page.move("gain", "End")
    assert max(page.column("after", "y")) == pytest.approx(25, rel=1e-3)
    page.move("adc_fs", "Home")
    assert len(page.column("after", "y")) == 250

    listen = page.control("listen_after")
    listen.locator("button").click()
    listen.get_by_text("Stop").click()  # it says so only once the browser is playing the sound
    saved = page.download("download")
    assert (read(saved).fs, read(saved).seconds) == pytest.approx((250, 4))

    page.move("signal", "Your file")
    page.control("upload").locator("input[type=file]").set_input_files(saved)
    page.page.locator(".emg-caption", has_text=saved.name).wait_for()
