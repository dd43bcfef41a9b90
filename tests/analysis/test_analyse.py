"""`emglab.analyse` against constructed signals, the simulator, two peers and real recordings."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from scipy import signal, stats

import emglab
from emglab import Event, InputError, Recording, analyse, datasets
from emglab.analysis._charts import signal_chart
from emglab.analysis._trends import fit_line
from emglab.cli import main
from emglab.simulation import Effort, preset
from tests.analysis.made import FS, GRADED, bursts, carrier, protocol

STARTS, STOPS, SIZES_UV = np.array(GRADED, float).T


def said(analysis):
    return " ".join([*analysis.findings, *analysis.notes])


def test_each_contraction_has_its_known_edges_size_and_frequency():
    table = analyse(bursts(GRADED, 18)).contractions
    assert list(table.number) == [1, 2, 3, 4] and table.whole.all()
    np.testing.assert_allclose(table.start_s, STARTS, atol=0.04)
    np.testing.assert_allclose(table.stop_s, STOPS, atol=0.04)
    np.testing.assert_allclose(table.rms * 1e6, SIZES_UV, rtol=0.025)
    # The mean size of a Gaussian is √(2/π) times its RMS.
    np.testing.assert_allclose(table.integral * 1e6, 2 * SIZES_UV * np.sqrt(2 / np.pi), rtol=0.03)
    assert (table.peak / table.rms).between(1.1, 1.6).all()
    hz, gain = signal.freqz(*signal.butter(1, (50, 150), "band", fs=FS), fs=FS)
    power = (abs(gain) ** 4).cumsum()
    assert table.mdf.mean() == pytest.approx(np.interp(power[-1] / 2, power, hz), abs=4)


def test_it_agrees_with_neurokit2_and_pyomeca():
    peers, rec = json.loads(Path(__file__).with_name("peers.json").read_text()), bursts(GRADED, 18)
    found = analyse(rec).contractions
    np.testing.assert_allclose(found.start_s, peers["neurokit2_onsets_s"], atol=0.08)
    # NeuroKit2's threshold loses the weakest burst after 0.4 of its 2 s.
    np.testing.assert_allclose(found.stop_s[1:], peers["neurokit2_offsets_s"][1:], atol=0.08)
    marked = analyse(rec, contractions=[Event("", a, b) for a, b, _ in GRADED])
    np.testing.assert_allclose(marked.contractions.rms * 1e6, peers["pyomeca_rms_uv"], rtol=1e-4)
    integrals = marked.contractions.integral * 1e6
    np.testing.assert_allclose(integrals, peers["pyomeca_integral_uv_s"], rtol=1e-4)
    assert "by hand" in marked.methods


def test_the_parts_of_a_protocol_may_be_events_or_separate_recordings():
    rec = protocol()
    whole = analyse(rec).contractions
    plain = rec.with_events([])
    apart = analyse(plain.crop(9), plain.crop(3.5, 8), rest=plain.crop(0, 3)).contractions
    np.testing.assert_allclose(whole.start_s, [10, 14], atol=0.04)
    # The greatest half-second of a reference lies a few per cent above its mean.
    np.testing.assert_allclose(whole.mean_percent, [19, 47.5], rtol=0.07)
    np.testing.assert_allclose(apart.mean_percent, whole.mean_percent, rtol=0.005)


def test_a_reference_that_is_exceeded_or_does_not_match_is_pointed_out():
    task = bursts(GRADED, 18)
    assert "exceeds the reference" in said(analyse(task, bursts([(1, 4, 200)], 5)))
    assert "exceeds" not in said(analyse(task, bursts([(1, 4, 600)], 5)))
    other = analyse(task, bursts([(1, 4, 600)], 5, name="triceps"))
    assert "no channel named 'biceps'" in said(other)
    assert other.contractions.mean_percent.isna().all()
    counts = Recording(task.data, FS, task.channels, "counts")
    assert "reference is in counts" in said(analyse(task, counts))


def test_bad_seconds_are_left_out_and_neither_split_nor_invent_a_contraction():
    rec = bursts([(2, 8, 200), (12, 14, 200)], 16)
    x, t = rec.data[0].copy(), rec.times_s
    x[4200:4500] = np.nan
    for at_s in (6.3, 10.3):  # the electrode is knocked, once at work and once at rest
        x += 8e-3 * np.exp(-np.abs(t - at_s) / 0.05) * (t >= at_s)
    result = analyse(rec.with_data(x))
    table = result.contractions
    np.testing.assert_allclose(table[["start_s", "stop_s"]], [[2, 8], [12, 14]], atol=0.05)
    np.testing.assert_allclose(table.rms * 1e6, 200, rtol=0.05)
    assert list(table.whole) == [False, True] and table.left_out_s[0] >= 1.3
    assert "left out" in said(result)
    assert analyse(rec.with_data(x), keep_bad=True).contractions.peak[0] > 2 * table.peak[0]


def test_lasting_hum_is_subtracted_rather_than_left_out():
    rec = bursts(GRADED, 18)
    phase = 2 * np.pi * 50.04 * rec.times_s + 1
    result = analyse(rec.with_data(rec.data + 2e-4 * np.sin(phase) + 4e-5 * np.sin(3 * phase)))
    np.testing.assert_allclose(result.contractions.start_s, STARTS, atol=0.05)
    np.testing.assert_allclose(result.contractions.rms * 1e6, SIZES_UV, rtol=0.04)
    assert "50 Hz" in result.methods


def test_working_in_pieces_changes_no_result(monkeypatch):
    rec = bursts([(2, 5, 600), (9, 50, 200)], 54, events=[Event("maximum", 1, 6)])
    x = rec.data + 2e-4 * np.sin(2 * np.pi * 50.04 * rec.times_s)
    x[0, 23_900:24_100] = np.nan  # across the join of two pieces
    whole = analyse(rec.with_data(x))
    monkeypatch.setattr("emglab.analysis._pieces._VALUES", 1000)
    monkeypatch.setattr("emglab.analysis._trends._LONGEST_FFT", 4096)
    apart = analyse(rec.with_data(x))
    np.testing.assert_allclose(apart.emg.data, whole.emg.data, atol=1e-6)  # under the noise
    pd.testing.assert_frame_equal(apart.contractions, whole.contractions, rtol=0.005, atol=0)
    assert apart.methods == whole.methods


def test_a_known_fall_in_frequency_is_found_within_its_interval():
    # Playing a signal ever more slowly scales its whole spectrum: here by 20 % in 30 s.
    fine = signal.resample_poly(carrier(30, 0), 8, 1)
    places = np.cumsum(np.linspace(1, 0.8, 30 * FS)) * 8
    result = analyse(Recording(np.interp(places, np.arange(len(fine)), fine), FS))
    mdf, rms = result.trends.itertuples()
    assert mdf.over == "hold" and mdf.real and mdf.low_percent < -19 < mdf.high_percent
    assert not rms.real
    assert result.contractions.mdf_slope_hz_s[0] == pytest.approx(mdf.slope_per_s)


def test_sampling_noise_is_what_steady_holds_really_show():
    rec = Recording([carrier(10, seed) for seed in range(100)], FS)
    trends = analyse(rec, contractions=[Event("hold", 0, 10)], keep_bad=True).trends
    for _, own in trends.groupby("measure"):
        assert own.noise_percent.mean() == pytest.approx(1.96 * own.change_percent.std(), rel=0.2)
        assert own.real.mean() <= 0.07


def test_the_interval_allows_for_points_that_wander():
    rng, x = np.random.default_rng(0), np.arange(60.0)
    wandering = signal.lfilter([1], [1, -0.6], rng.normal(size=(400, 60)))
    ours = np.mean([abs((line := fit_line(x, y)).slope) > line.margin for y in wandering])
    plain = np.mean([stats.linregress(x, y).pvalue < 0.05 for y in wandering])
    assert ours < 0.08 and plain > 0.2


def test_simulated_repetitions_are_compared_with_each_other_and_their_fatigue_is_seen():
    effort = Effort.bursts(0.6, on_s=2, off_s=1)
    muscle = preset("shi", effort=effort, fatigue=0.35, fatigue_s=20)
    result = analyse(emglab.simulate(muscle, seconds=31, seed=0))
    np.testing.assert_allclose(result.contractions.start_s, np.arange(1, 30, 3), atol=0.1)
    mdf = result.trends.iloc[0]
    assert (mdf.over, mdf.real) == ("contractions", True) and mdf.change_percent < -10


def test_graded_efforts_are_set_against_loads_or_force_and_get_no_fatigue_trend():
    rec = bursts(GRADED, 18)
    newtons = sum(uv / 4 * ((a <= rec.times_s) & (rec.times_s < b)) for a, b, uv in GRADED)
    measured = rec.with_aux(Force=Recording(newtons[::10], 100, unit="N"))
    for result in analyse(measured), analyse(rec, loads=SIZES_UV / 4):
        assert result.against_force.slope[0] == pytest.approx(4e-6, rel=0.03)
        assert result.trends.empty and "differed between the contractions" in said(result)
    miscounted = said(analyse(rec, loads=[1, 2, 3]))
    assert "3 loads, but 4 contractions" in miscounted and "no load to go with each" in miscounted


def test_a_line_against_load_has_its_interval_and_may_be_chance():
    loads = [3, 1, 4, 2]
    result = analyse(bursts(GRADED, 18), loads=loads)
    plain = stats.linregress(loads, result.contractions.rms)
    margin = stats.t.ppf(0.975, 2) * plain.stderr
    assert result.against_force.slope_high[0] == pytest.approx(plain.slope + margin)
    assert "which may be chance" in said(result)


def test_contractions_that_clipped_throughout_are_counted_drawn_and_not_measured():
    rec = bursts([(2, 4, 50), (6, 8, 100), (10, 12, 600), (14, 16, 800)], 18)
    result = analyse(rec.with_data(rec.data.clip(-5e-4, 5e-4)), loads=[1, 2, 3, 4])
    assert list(result.contractions.rms.isna()) == [False, False, True, True]
    assert "2 of them" in said(result) and "too few contractions could be" in said(result)
    times_s, _, high_uv = signal_chart(result, "biceps").band
    assert np.median(high_uv[(times_s > 10) & (times_s < 12)]) > 400


def test_a_few_regular_markers_cost_neither_the_trend_nor_the_force():
    marks = [Event("marker", at_s) for at_s in (2, 6, 10, 14)]
    assert set(analyse(bursts([(1, 16, 200)], 18, events=marks)).trends.over) == {"hold"}
    rec = bursts(GRADED, 18, events=marks)
    newtons = Recording(np.interp(rec.times_s, [3, 15], [25, 100]), FS, unit="N")
    assert len(analyse(rec.with_aux(Force=newtons)).against_force) == 1


def test_one_far_stronger_effort_gives_no_trend():
    spans = [(1 + 2 * at, 2 + 2 * at, 1500 if at == 9 else 100) for at in range(10)]
    result = analyse(bursts(spans, 22))
    assert result.trends.empty and "effort varied too much" in said(result)


def test_a_ramp_is_set_against_its_force_window_by_window():
    newtons = np.interp(np.arange(20 * FS) / FS, [2, 20], [0, 100])
    emg = 3 * newtons * carrier(20, 0) + np.random.default_rng(0).normal(0, 3, len(newtons))
    result = analyse(Recording(emg, FS, aux={"force": Recording(newtons, FS)}))
    assert result.against_force.slope[0] == pytest.approx(3, rel=0.1)
    assert "effort varied too much" in said(result)


@pytest.mark.parametrize(("second", "percent"), [((6, 10), 0), ((4, 8), 50), ((2, 6), 100)])
def test_coactivation_is_the_share_that_overlaps(second, percent):
    rows = [bursts([(2, 6, 300)], 12, 0, noise_uv=1), bursts([(*second, 100)], 12, 1, noise_uv=1)]
    result = analyse(Recording([row.data[0] for row in rows], FS, ["a", "b"]))
    # Two independent envelopes never quite coincide, and rest is never quite nothing.
    assert result.coactivation_percent == pytest.approx(percent, abs=3 + percent / 10)


def test_regular_events_give_cycles_and_stray_markers_do_not():
    strikes = [Event("heel strike", at_s) for at_s in range(1, 14)]
    rec = bursts([(at_s + 0.3, at_s + 0.6, 200) for at_s in range(1, 13)], 14, events=strikes)
    result = analyse(rec)
    mean = result.cycles.mean()[0] * 1e6
    assert mean[40:50].mean() == pytest.approx(200, rel=0.1) and mean[70:].max() < 10
    assert set(result.trends.over) == {"cycles"}
    markers = [Event("marker", at_s) for at_s in (1, 2, 6, 6.5, 12)]
    assert analyse(rec.with_events(markers)).cycles is None


def test_an_envelope_is_measured_as_it_is():
    envelope = bursts(GRADED, 18).envelope(rms_s=0.1).data[0, ::10]
    result = analyse(Recording(envelope, 100, unit="V"))
    np.testing.assert_allclose(result.contractions.rms * 1e6, SIZES_UV, rtol=0.05)
    assert result.contractions.mdf.isna().all() and "is an envelope" in said(result)


@pytest.mark.parametrize("kind", ["rest", "flat", "missing"])
def test_a_recording_with_nothing_to_measure_says_so(kind, tmp_path):
    x = {"rest": bursts([], 5).data, "flat": np.ones(5000), "missing": np.full(5000, np.nan)}[kind]
    result = analyse(Recording(x, FS), loads=[1, 2, 3])
    assert result.contractions.empty and "'ch0'" in result.findings[0]
    result.save(tmp_path / "report.html")
    emglab.plot(result)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"band_hz": (500, 600)}, "below the low-pass"),
        ({"reference": [1, 2]}, "reference must be a Recording"),
        ({"pair": ["biceps", "triceps"]}, "pair must be one of"),
        ({"force": "Fz"}, "no aux signal"),
        ({"cycles": "step"}, "no event named"),
        ({"contractions": [Event("late", 30, 31)]}, "within the 5 s"),
    ],
)
def test_bad_settings_are_refused_by_name(settings, words):
    with pytest.raises(InputError, match=words):
        emglab.analyze(bursts([(1, 3, 100)], 5), **settings)


@pytest.mark.needs("fatigue", "biceps", "gait")
def test_real_recordings_get_the_analysis_that_suits_them():
    curls = analyse(datasets.load("fatigue"))
    assert len(curls.contractions) == 30 and curls.trends.real[0]
    # An independent implementation found 127 Hz at 11–20 s, and 107 Hz in the last ten seconds.
    hold = analyse(datasets.load("biceps").pick(0)).trends.iloc[0]
    assert hold.over == "hold" and hold.slope_low < (107 - 127) / 24 < hold.slope_high
    cycles = analyse(datasets.load("gait")).cycles
    peaks = dict(zip(cycles.channels, cycles.mean().argmax(axis=1), strict=True))
    for name, percent in {"TA": 2, "VL": 8, "GM": 40, "SO": 47, "BF": 92}.items():
        assert abs((peaks[name] - percent + 50) % 100 - 50) <= 4  # 100 % is the next 0 %


def test_the_report_is_one_file_and_keeps_names_as_text(tmp_path):
    rec = bursts(GRADED, 18, name="=<script>x</script>", source="<img src=x>")
    result = analyse(rec.notch(60), loads=[1, 2, 3, 4])
    result.save(tmp_path / "a.html")
    page = BeautifulSoup((tmp_path / "a.html").read_text("utf-8"), "html.parser")
    assert not page.select("script, img, link") and len(page.select("svg")) == 2
    assert "notch 4 Hz wide was applied at 60 Hz" in page.text and "20 Hz high-pass" in page.text
    result.save(tmp_path / "a.csv")
    table = pd.read_csv(tmp_path / "a.csv")
    assert table.channel[0].startswith("'=") and list(table.unit) == ["V"] * 4
    np.testing.assert_allclose(table.rms, result.contractions.rms)


def test_the_command_joins_a_folder_into_one_table_and_carries_on(tmp_path, capsys):
    emglab.write(bursts([(1, 4, 600)], 5), tmp_path / "max.edf")
    emglab.write(bursts(GRADED, 18), tmp_path / "a.edf")
    emglab.write(bursts(GRADED[:2], 10), tmp_path / "b.csv")
    command = ["analyse", str(tmp_path), "--reference", str(tmp_path / "max.edf")]
    outputs = ["--csv", str(tmp_path / "all.csv"), "--html", str(tmp_path / "all.html")]
    assert main([*command, *outputs]) == 0
    (tmp_path / "broken.wav").write_text("nothing")
    assert main([*command, *outputs]) == 2
    assert "broken.wav" in capsys.readouterr().err
    table = pd.read_csv(tmp_path / "all.csv")
    assert [Path(name).name for name in table.file] == ["a.edf"] * 4 + ["b.csv"] * 2
    assert table.mean_percent.between(10, 70).all()
    assert main([*command, "--csv", str(tmp_path / "b.csv")]) == 2
    assert emglab.read(tmp_path / "b.csv").seconds == 10
