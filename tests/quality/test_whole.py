"""`emglab.check` on whole channels: what they hold, what runs through them, and the harm."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import emglab
from emglab import Recording, datasets
from emglab.quality import Stream, clean_up
from emglab.signal.contaminants import contaminate
from tests.quality.signals import emg, share, table, tone

FS = 1000
T = np.arange(20 * FS) / FS
EMG = emg(20, FS)[0]
BURSTS = T % 10 > 5


def noise(seed=0, samples=20 * FS):
    return np.random.default_rng(seed).normal(size=samples)


def filtered(x, hz, kind):
    y = signal.sosfiltfilt(signal.butter(2, hz, kind, fs=FS, output="sos"), x)
    return y / y.std()


def bumps(times_s, width_s, hz=0):
    return sum(
        np.exp(-0.5 * ((T - at) / width_s) ** 2) * np.cos(2 * np.pi * hz * (T - at))
        for at in times_s
    )


def heart(per_minute):
    """Return R, S, T and P waves with an SD of 1."""
    beats = np.arange(0.2, 20, 60 / per_minute)
    waves = [(1, 0, 0.011), (-0.2, 0.03, 0.012), (0.15, 0.25, 0.06), (0.17, -0.07, 0.05)]
    x = sum(size * bumps(beats + delay, width) for size, delay, width in waves)
    return (x - x.mean()) / x.std()


def foot_strikes():
    return 8 * filtered(noise(1), (16, 26), "bandpass") * bumps(np.arange(0.4, 20, 0.42), 0.07)


def checked(x, fs=FS, unit="a.u."):
    report = emglab.check(Recording(x, fs, "it", unit))
    return report, report.by_channel().iloc[0]


@pytest.mark.parametrize(
    ("x", "unit"),
    [
        (noise(), "a.u."),
        (noise() + 6 * noise(1) * (noise(2) > 2.5), "a.u."),
        (np.round(509 + noise() + tone(T, FS, 200, 5) + tone(T, FS, 400, 4)), "counts"),
        (2.44 * np.round((3.5 * EMG + 2.5 * noise()) / 2.44), "a.u."),
        (3 * EMG + noise() + 2 * tone(T, FS, 50, 0), "uV"),
        (signal.sosfilt(signal.butter(2, (20, 450), "band", fs=FS, output="sos"), noise()), "a.u."),
        (np.round(512 + 0.25 * noise()), "counts"),
        ((2.9 + 2 * (T > 15)) * EMG * 1.2 + noise(), "uV"),
    ],
    ids=[
        *("white", "with pops", "one step, with tones", "two steps", "a few microvolts"),
        *("behind the usual band-pass", "the last bit alone", "hovering at the limit"),
    ],
)
def test_a_channel_without_activity_is_quiet_and_does_not_pass(x, unit):
    report, channel = checked(x, unit=unit)
    assert (channel.content, channel.quiet) == ("no_activity", 20)
    assert not report.passed
    assert report.bad == ()
    assert str(report).startswith("it shows no muscle activity, so the muscle was relaxed")
    assert "No muscle activity was found" in report.to_html()


def test_the_same_few_microvolts_are_emg_if_the_unit_is_unknown():
    assert checked(3 * EMG + noise())[1].content == "emg"


def test_bursts_are_activity_even_if_their_spectrum_is_level_and_each_second_has_one():
    assert checked(noise() * (0.1 + (T % 1 < 0.4)))[1].content == "emg"


def test_each_channel_has_its_own_content_and_one_resting_muscle_fails_nothing():
    size = filtered(np.abs(EMG * (0.1 + BURSTS)), 5, "lowpass")
    report = emglab.check(Recording([EMG, noise(), size, 0 * T], FS))
    contents = ["emg", "no_activity", "envelope", "flat"]
    assert report.by_channel().content.tolist() == contents
    assert [c["content"] for c in json.loads(report.to_json())["files"][0]["channels"]] == contents
    assert emglab.check(Recording([EMG, noise()], FS)).passed


def test_the_summary_keeps_the_worst_channels_and_counts_the_others():
    lines = emglab.check(Recording([EMG, EMG, 0 * T], FS)).summary(1).splitlines()
    assert lines[:2] == [
        "ch2 is flat or missing throughout.",
        "Not listed: 2 more channels, none of them with faults or without EMG.",
    ]


@pytest.mark.parametrize(
    ("x", "fs"),
    [
        (np.sqrt(np.convolve(EMG**2, np.ones(10) / 10, "same")), FS),
        (np.sqrt(np.convolve(EMG**2, np.ones(4) / 4, "same")), FS),
        (np.sqrt(np.convolve(EMG**2, np.ones(10) / 10, "same"))[::10], 100),
        (np.round(8 + 0.7 * filtered(noise(1), 3, "lowpass") + 0.8 * noise()), FS),
        ((20 + filtered(noise(1), 3, "lowpass") + 0.1 * noise() + tone(T, FS, 63, 9))[::4], 250),
    ],
    ids=["10 ms RMS", "4 ms RMS", "at 100 Hz", "coarse converter", "slow, with offset and tone"],
)
def test_envelopes(x, fs):
    _, channel = checked(x, fs)
    assert (channel.content, channel.unusable) == ("envelope", 20)


def test_raw_emg_on_a_drifting_offset_is_no_envelope():
    x = 512 + 3 * filtered(noise(1), 1, "lowpass") + noise() + 40 * EMG * (T % 10 > 8)
    assert checked(x)[1].content == "emg"


def test_hum_is_reported_for_a_channel_whose_seconds_it_does_not_spoil():
    report, channel = checked(100 * EMG * BURSTS + noise() + tone(T, FS, 50, 0))
    assert (channel.hum, channel.suspect, channel.quiet) == (True, 0, 10)
    assert "50 Hz hum runs through it" in str(report)
    assert not checked(EMG)[1].hum


def test_one_loud_stretch_does_not_hide_a_standing_hum():
    x = tone(T, FS, 100, 3) + 0.1 * noise() + 12 * EMG * ((T > 15) & (T < 18))
    assert checked(x)[1].mains >= 17


def test_a_lone_high_tone_is_not_blamed_on_the_mains():
    _, channel = checked(EMG + tone(T, FS, 450, 6))
    assert not channel.hum
    assert channel.other >= 18


def test_a_loud_tone_does_not_hide_behind_a_little_hum():
    _, channel = checked(EMG + tone(T, FS, 50, 3) + tone(T, FS, 85, -3))
    assert (channel.mains, channel.other, channel.severe) == (20, 20, 20)


@pytest.mark.parametrize("per_minute", [45, 70, 104, 160])
@pytest.mark.parametrize("snr_db", [-30, 0])
def test_a_heart_is_found_with_its_rate(per_minute, snr_db):
    _, channel = checked(EMG + heart(per_minute) * 10 ** (-snr_db / 20))
    assert channel.ecg >= 18
    assert channel.heart_bpm == pytest.approx(per_minute, abs=2)


@pytest.mark.needs("ecg")
@pytest.mark.parametrize("speed", [0.65, 1, 1.5])
def test_a_real_heart_is_found_between_bursts_and_behind_a_high_pass(speed):
    real = datasets.load("ecg").data[0]
    beats = filtered(np.interp(T[:13_000] * speed, T[:19_600], real[:19_600]), 20, "highpass")
    report, _ = checked(beats + (EMG * (0.2 + 8 * BURSTS))[:13_000])
    assert share(report.segments.query("start_s < 5 or start_s >= 10"), "ecg") >= 0.85


STRIDES = np.arange(0.4, 20, 1.04)


@pytest.mark.parametrize(
    "x",
    [
        EMG + 12 * bumps([2.4, 7.7, 8.5, 15.3], 0.025, hz=12),
        EMG + foot_strikes(),
        EMG * (0.1 + bumps(STRIDES + 0.25, 0.08)) + 6 * bumps(STRIDES, 0.025, hz=12),
        EMG + 30 * bumps(np.arange(0.2, 20, 0.5), 0.002, hz=80),
    ],
    ids=["jolts", "ringing", "like jolts at each stride", "twitches"],
)
def test_what_is_regular_or_brief_but_no_heart(x):
    _, channel = checked(x)
    assert channel.ecg == 0
    assert np.isnan(channel.heart_bpm)


@pytest.mark.parametrize("hz", [12, 18, 25])
def test_like_foot_strikes_that_ring_are_motion_and_no_heart(hz):
    since_s = (T - 0.3) % 0.98
    _, channel = checked(EMG + 9 * np.exp(-since_s / 0.08) * np.sin(2 * np.pi * hz * since_s))
    assert channel.ecg == 0
    assert channel.motion >= 0.85 * 20


def test_the_edges_that_a_filter_leaves_of_a_step_stay_in_the_cleaned_report():
    steps = 300 * (np.abs(T % 5 - 2.5) < 0.15)
    result = clean_up(Recording(EMG + steps, FS))
    assert np.abs(result.recording.data).max() > 50
    assert share(result.report.segments[2::5], "motion") == 1


def test_ringing_is_severe_motion_and_a_filter_does_not_hide_it():
    rec = Recording(EMG + foot_strikes(), FS)
    assert emglab.check(rec).by_channel().loc[0, ["motion", "severe"]].tolist() == [20, 20]
    assert share(clean_up(rec).report.segments, "motion") >= 0.9


def test_jolts_that_the_check_no_longer_sees_stay_in_the_cleaned_report():
    result = clean_up(Recording(EMG + 5 * bumps(STRIDES, 0.06, hz=20), FS))
    assert np.var(result.recording.data[0] - EMG) > 0.2  # much of them is left
    assert share(emglab.check(result.recording).segments, "motion") < 0.6
    assert share(result.report.segments, "motion") >= 0.7


def test_a_filter_does_not_turn_an_open_input_into_emg():
    result = clean_up(Recording(noise() + tone(T, FS, 50, -10), FS))
    assert result.steps["ch0"]
    assert result.report.by_channel().content[0] == "no_activity"
    assert not result.report.passed


@pytest.mark.parametrize(
    "x",
    [
        EMG + 0.22 * filtered(noise(1), (7.5, 10.5), "bandpass"),
        EMG * (0.03 + bumps(STRIDES, 0.05)) + 0.35 * bumps(STRIDES, 0.06, hz=6),
    ],
    ids=["the firing rate's peak", "a bulge with each burst"],
)
def test_a_muscles_own_slow_power_is_no_motion(x):
    assert checked(x)[1].suspect <= 1


def test_stimuli_are_called_spikes():
    pulses = np.convolve(np.arange(40_000) % 1000 == 230, [0.5, 1, 0.3, -0.5, -0.4], "same")
    found = table(emg(20) + 9 * pulses)
    assert share(found, "other") >= 0.9
    assert found.advice.str.contains("stimulator").mean() >= 0.9


def test_a_channel_that_dies_within_a_second_loses_that_second():
    x = np.round(20 * EMG * np.interp(T, [9.9, 10, 10.1], [1, 0.2, 0]))
    assert table(x, FS).causes[9:12].tolist() == [(), ("dropout",), ("dropout",)]


def test_peaks_that_tie_far_inside_the_channels_range_are_no_clipping():
    x = np.round(60 * emg(20)[0])
    second = x[14_000:16_000]
    second[:] = second.clip(*np.sort(second)[[1, -4]])
    assert share(table(x), "clipping") == 0


def test_a_rail_is_found_though_rounding_has_parted_its_samples():
    x = EMG[:FS].clip(*np.sort(EMG[:FS])[[3, -4]]) * (1 + 1e-15 * noise(1, FS))
    assert table(x, FS).causes[0] == ("clipping",)


def test_an_armband_at_200_hz_gets_the_checks_that_its_rate_allows():
    x = np.round(EMG * (2 + 30 * BURSTS))[::5]
    report, channel = checked(x, 200)
    assert (channel.clean, channel.quiet) == (10, 10)
    assert "broadband noise, spikes" in report.notes[0]
    faults = {
        "clipping": x.clip(-50, 50),
        "mains": x + 30 * tone(x, 200, 50, 0),
        "motion": x + 30 * tone(x, 200, 3, 0),
    }
    for cause, spoilt in faults.items():
        assert share(table(spoilt, 200)[BURSTS[500::FS]], cause) >= 0.9


def median_hz(x, fs):
    running = (np.abs(np.fft.rfft(x - x.mean(axis=1, keepdims=True))) ** 2)[:, :501].cumsum(axis=1)
    return (running < running[:, -1:] / 2).sum(axis=1) + 0.5


@pytest.mark.parametrize(
    ("contaminant", "level"),
    [("pl", 9), ("pl", 0), ("ma", 9), ("ma", 3), ("broadband", 3), ("sat", 10), ("dropout", 30)],
)
def test_the_estimated_errors_are_near_the_true_ones(contaminant, level):
    clean = emg(1, channels=60)
    spoilt = contaminate(clean, 2000, contaminant, level, seed=1)
    found = table(spoilt).query("verdict == 'suspect'")
    rms = 100 * (spoilt.std(axis=1) / clean.std(axis=1) - 1)[found.index]
    mdf = 100 * (median_hz(spoilt, 2000) / median_hz(clean, 2000) - 1)[found.index]
    assert len(found) > 50
    assert found.rms_error_percent.median() == pytest.approx(np.median(rms), rel=0.25, abs=3)
    assert found.mdf_error_percent.median() == pytest.approx(np.median(mdf), rel=0.25, abs=5)


def test_slight_is_told_from_severe():
    report, _ = checked(EMG + tone(T, FS, 3, 13) * np.where(T < 10, 1, 4))
    assert report.segments.severe.tolist() == [False] * 10 + [True] * 10
    assert "The harm is slight" in report.explain("it", 0)
    assert "10 of its 20 s are severely spoilt and 10 slightly" in str(report)
    assert report.to_html().count("suspect (slight)") == 10


@pytest.mark.parametrize("fs", [200, FS])
def test_the_stream_agrees_in_the_end_and_knows_the_unit(fs):
    x = np.array([100 * (EMG + heart(70)), 3 * EMG + noise()])[:, : 8 * FS : FS // fs]
    stream = Stream(fs, 2, unit="uV")
    live = pd.concat(stream.feed(chunk) for chunk in np.array_split(x, 5, axis=1))
    batch = emglab.check(Recording(x, fs, unit="uV"))
    pd.testing.assert_frame_equal(stream.report().segments, batch.segments)
    assert str(stream.report()) == str(batch)
    assert batch.by_channel().content.tolist() == ["emg", "no_activity"]
    assert live.causes.tolist()[-2:] == [("ecg",), ()]


@pytest.mark.parametrize("hertz", [50, 50.03, 60])
def test_loud_hum_is_not_clipping_until_its_peaks_are_cut(hertz):
    hum = np.sin(2 * np.pi * hertz * T) + 0.004 * noise()
    report = emglab.check(Recording(hum, FS))
    assert set(report.segments.causes) == {("mains",)}
    assert "-20 dB or less. The harm is severe: the EMG is drowned" in report.explain("ch0", 3)
    assert emglab.check(Recording(hum.clip(-0.8, 0.8), FS)).by_channel().clipping[0] == 20
