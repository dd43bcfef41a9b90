"""The record dashboard with each of its sources, and with a kernel that dies."""

import sys

import numpy as np
import psutil
import pytest
from scipy.io import wavfile

import emglab
from tools.board import Board
from tools.browser import Visit, free_port, kernels_of, launch, running

pytestmark = pytest.mark.browser
DRAWN = "+document.querySelector('.emg-scope canvas').dataset.drawn"


def record_until(page, seconds):
    page.page.wait_for_function(
        f"parseInt(document.querySelector('.emg-cue').lastChild.textContent) >= {seconds}"
    )


def saved(page, button=None):
    return emglab.read(page.download(button or "save"))


def test_a_key_contracts_the_simulated_muscle_and_another_marks_it(visit):
    page = visit("record", "#effort=0")
    page.page.locator(".emg-control-effort .widget-readout", has_text="0").wait_for()
    page.move("start")
    page.page.get_by_role("button", name="Listen").click()
    record_until(page, 2)
    # JupyterLab listens here, and would turn the recorder's cell into text.
    page.page.evaluate("document.addEventListener('keydown', () => (window.leaked = true), true)")
    page.page.keyboard.down("c")
    page.page.keyboard.press("m")
    assert not page.page.evaluate("window.leaked")
    record_until(page, page.page.evaluate(DRAWN) / 2000 + 3)
    page.page.get_by_text("Live check: clean").wait_for()
    page.move("start")
    rec = saved(page)
    (marker,) = rec.events
    assert marker.name == "marker" and "simulated" in rec.channels[0]
    assert rec.crop(marker.start_s + 0.5).data.std() > 10 * rec.crop(0.5, 1.5).data.std()

    page.control("analyse").locator("button").click()
    page.page.wait_for_selector(".emg-handed-over .emg-stage[data-painted]")
    page.page.get_by_role("button", name="Back to the recording").click()
    page.page.get_by_text("s are recorded").wait_for()


def test_the_sound_input_arrives_unprocessed_and_without_aliases(browser, address, tmp_path):
    # Processing for speech would remove a steady tone, and 1900 Hz would fold onto 100 or 200 Hz.
    times_s = np.arange(48_000) / 48_000
    left, right, high = (np.sin(2 * np.pi * hertz * times_s) for hertz in (80, 300, 1900))
    sound = np.column_stack([0.05 * left + 0.2 * high, 0.3 * right])
    wavfile.write(tmp_path / "input.wav", 48_000, (sound * 2**15).astype(np.int16))
    flags = ["--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"]
    flags += [f"--use-file-for-fake-audio-capture={tmp_path / 'input.wav'}"]
    with launch(browser.browser_type, *flags) as listening:
        page = Visit(listening).open(address, "record", "#source=sound&channels=2")
        page.control("channels")
        page.move("start")
        record_until(page, 4)
        page.move("start")
        rec = saved(page)
        assert not page.problems and "would not turn off" not in page.text()
        page.close()
    assert rec.fs in (2000, 2100) and rec.channels == ("left", "right")
    # A busy computer drops sound now and then, so judge by the best tenths of a second.
    tenths = rec.crop(1).windows(0.1).data
    amplitudes = np.abs(np.fft.rfft(tenths)) / (tenths.shape[2] / 2)  # in steps of 10 Hz
    assert np.nanmax(amplitudes[:, 0, 8]) == pytest.approx(0.05, rel=0.05)
    assert np.nanmax(amplitudes[:, 1, 30]) == pytest.approx(0.3, rel=0.05)
    assert np.nanmin(amplitudes[:, 0, [10, 20, 30]].max(axis=1)) < 0.001


def test_a_server_that_was_not_told_to_offers_no_port(visit):
    page = visit("record", "#source=serial")
    assert page.control("port").locator("option").all_inner_texts() == ["none"]
    page.move("start")
    page.page.get_by_text("does not offer its serial ports").wait_for()


def test_a_kernel_that_dies_loses_nothing(browser):
    board = Board(fs=500, skipping=range(900, 950))
    port = free_port()
    command = [sys.executable, "-m", "emglab", "dashboards", "--no-browser", "--warm", "0"]
    with running([*command, "--port", str(port), "--serial", board.port], port) as server:
        page = Visit(browser).open(f"http://127.0.0.1:{port}/", "record", "#source=serial&fs=500")
        page.control("port")
        page.move("start")
        board.start()
        record_until(page, 3)
        page.page.keyboard.press("m")
        record_until(page, page.page.evaluate(DRAWN) / 500 + 2)
        drawn = page.page.evaluate(DRAWN)
        for kernel in kernels_of(psutil.Process(server.pid)):
            kernel.kill()
        board.unplug()

        page.page.locator(".emg-kept summary").click()
        rescued = saved(page, page.page.get_by_role("button", name="Save as CSV"))
        page.page.reload()
        page.page.locator(".emg-kept summary").click()
        page.page.get_by_role("button", name="Open", exact=True).click()
        page.page.get_by_text("s are recorded").wait_for()
        reopened = saved(page)
        page.page.on("dialog", lambda dialog: dialog.accept())
        page.page.get_by_role("button", name="Delete").click()
        page.page.locator(".emg-kept").wait_for(state="hidden")
        page.close()
    assert "marker" in [event.name for event in reopened.events]
    for rec in (rescued, reopened):
        expected = board.samples(0, rec.data.shape[1]).astype(float)
        expected[:, 900:950] = np.nan
        assert rec.data.shape[1] >= drawn and rec.fs == pytest.approx(500)
        np.testing.assert_array_equal(rec.data.round(), expected)
