"""What a report says and writes, and the clean-up that it suggests."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import emglab
from emglab import InputError, Recording
from emglab.quality.cleanup import clean_up
from tests.quality.signals import emg, share, tone, troubled

FS = 2000
SAMPLES = Path(__file__).with_name("samples")


@pytest.fixture(scope="module")
def report():
    return emglab.check(troubled())


def test_the_summary_counts_verdicts_and_causes(report):
    assert str(report).splitlines() == [
        "biceps holds EMG, but 2 of its 12 s are severely spoilt, 1 slightly spoilt and 2 unusable "
        "(dropout 2 s, mains hum 1 s, motion artefact 1 s, clipping 1 s).",
        "triceps holds EMG, and no second of it has a fault.",
        "2 channels, 12.4 s at 2000 Hz, 50 Hz mains: 18 clean, 3 suspect, 1 quiet, 2 unusable.",
        "Gaps of missing samples: biceps.",
    ]
    assert report.by_channel().set_index("channel").clean.to_dict() == {"biceps": 6, "triceps": 12}


def test_explain_gives_the_cause_its_level_and_advice(report):
    words = report.explain("biceps", 1.5)
    assert re.match(r"Suspect: mains hum at an SNR of about [2-4] dB\.", words)
    assert "reference electrode" in words
    for channel, time_s, name in [("calf", 0, "channel"), ("biceps", 13, "time_s")]:
        with pytest.raises(InputError, match=name):
            report.explain(channel, time_s)


def test_csv_and_json_hold_the_table(report, tmp_path):
    for suffix in ("csv", "json"):
        report.save(tmp_path / f"report.{suffix}")
    csv = pd.read_csv(tmp_path / "report.csv")
    content = json.loads((tmp_path / "report.json").read_text(), parse_constant=pytest.fail)
    records = pd.DataFrame(content["files"][0]["segments"])
    for saved in (csv, records):
        assert saved.verdict.tolist() == report.segments.verdict.tolist()
        np.testing.assert_array_equal(saved.snr_db, report.segments.snr_db)
    assert (csv.causes[1], records.causes[1]) == ("mains", ["mains"])
    assert "not a medical device" in content["notice"]
    with pytest.raises(InputError, match="suffix"):
        report.save(tmp_path / "report.pdf")


def test_json_keeps_every_field_of_version_1(report):
    old, new = json.loads((SAMPLES / "report_v1.json").read_text()), json.loads(report.to_json())
    assert (new["format"], new["version"]) == (old["format"], old["version"])
    for path in (lambda c: c, lambda c: c["files"][0], lambda c: c["files"][0]["segments"][0]):
        assert path(old).keys() <= path(new).keys()


def test_a_channels_name_stays_text_in_a_spreadsheet():
    text = emglab.check(Recording(emg(1), FS, ["=1+1"])).to_csv()
    assert pd.read_csv(io.StringIO(text)).channel[0] == "'=1+1"


@pytest.mark.parametrize(("hz", "step"), [(50, "notches at 50 Hz"), (4, "high-pass at 20 Hz")])
def test_clean_up_removes_the_fault_and_leaves_clean_channels_alone(hz, step):
    x = emg(10, channels=2)
    result = clean_up(Recording(x + [[1], [0]] * tone(x, FS, hz, 0), FS))
    assert result.report.passed
    assert result.steps["ch0"][0].startswith(step)
    assert result.steps["ch1"] == ()
    assert np.mean((result.recording.data[0] - x[0]) ** 2) < 0.1
    np.testing.assert_array_equal(result.recording.data[1], x[1])


def test_clean_up_does_not_hide_what_no_filter_can_mend(report):
    after = clean_up(troubled(), report).report.segments
    assert after.verdict[[1, 3, 5, 7, 9]].tolist() == [
        *("clean", "clean", "suspect", "unusable", "unusable")
    ]
    assert after.causes[5] == ("clipping",)
    assert after.clipped_percent[5] == report.segments.clipped_percent[5]


def test_clean_up_takes_out_noise_above_the_emg():
    x = emg(10)
    noisy = Recording(x + np.random.default_rng(1).normal(0, 0.6, x.shape), FS)
    assert share(emglab.check(noisy).segments, "broadband") == 1
    result = clean_up(noisy)
    assert result.steps["ch0"] == ("low-pass at 450 Hz",)
    assert np.var(result.recording.data - x) < 0.5 * 0.6**2


def test_clean_up_refuses_the_report_of_another_recording(report):
    with pytest.raises(InputError, match="report must"):
        clean_up(troubled().crop(0, 5), report)


def test_bad_stretches_are_events_that_blank_takes_out(report):
    assert [(e.name, e.start_s, e.stop_s, e.channel) for e in report.bad] == [
        ("mains", 1, 2, "biceps"),
        ("motion", 3, 4, "biceps"),
        ("clipping", 5, 6, "biceps"),
        ("unusable", 7, 8, "biceps"),
        ("unusable", 9, 10, "biceps"),
    ]
    gaps = np.isnan(troubled().blank(report.bad).data).sum(axis=1)
    assert gaps.tolist() == [5 * FS, 0]
    assert emglab.check(troubled().pick("triceps")).bad == ()
