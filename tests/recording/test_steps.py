"""The chained steps, against SciPy, formulas and the real walking trial."""

import pickle

import numpy as np
import pytest
from scipy import signal as scipy_signal

import emglab
from emglab import Event, InputError, Recording
from emglab.recording._internal import Aux, Note, gap_notes

FS = 1000


def trial(seconds=10):
    rng = np.random.default_rng(0)
    force = Recording(np.arange(seconds * 100), 100, "Fz", "N")
    events = [Event("go", 1), Event("grip", 2, 6), Event("cough", 7, 8, "b")]
    emg = rng.normal(size=(2, seconds * FS))
    return Recording(emg, FS, ["a", "b"], "mV", aux={"Fz": force}, events=events)


STEPS = {
    "band_pass": lambda rec: rec.band_pass(20, 450),
    "no filter": lambda rec: rec.band_pass(None, None),
    "notch": lambda rec: rec.notch(50, harmonics=3),
    "same rate": lambda rec: rec.resample(FS),
    "rectify": Recording.rectify,
    "envelope": Recording.envelope,
    "rms": lambda rec: rec.envelope(rms_s=0.1),
    "normalise": lambda rec: rec.envelope().normalize(rec.envelope()),
    "contaminate": lambda rec: rec.contaminate("pl", 5, seed=0),
    "blank": lambda rec: rec.blank([]),
    "crop": Recording.crop,
    "pick": lambda rec: rec.pick("a", "b"),
    "with_data": lambda rec: rec.with_data(rec.data),
    "with_events": lambda rec: rec.with_events(rec.events),
    "with_aux": lambda rec: rec.with_aux(rec.aux),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("step", STEPS)
def test_a_step_keeps_the_trial_and_its_gaps_and_shares_nothing(step):
    rec = trial()
    rec.data[0, 3000:3100] = np.nan
    before = pickle.dumps(rec)
    result = STEPS[step](rec)
    np.testing.assert_array_equal(np.isnan(result.data), np.isnan(rec.data))
    assert (result.events, result.channels) == (rec.events, rec.channels)
    np.testing.assert_array_equal(result.aux["Fz"].data, rec.aux["Fz"].data)
    result.data[:] = result.aux["Fz"].data[:] = 7
    assert pickle.dumps(rec) == before


def test_segments_are_copies_too():
    rec = trial().pick("a").with_events([Event("step", at) for at in range(10)])
    for cut in (rec.segments(), rec.windows(10).data, rec.windows(1).data, rec.cycles("step").data):
        assert not np.shares_memory(cut, rec.data)


def test_the_chain_is_what_scipy_gives():
    rec = trial(600)  # long enough to be worked on in blocks
    edges = [scipy_signal.butter(4, *x, fs=FS, output="sos") for x in ((20, "high"), (450, "low"))]
    x = scipy_signal.sosfiltfilt(np.vstack(edges), rec.data)
    x = scipy_signal.filtfilt(*scipy_signal.iirnotch(50, 50 / 4, FS), x)
    x = scipy_signal.filtfilt(*scipy_signal.butter(2, 6, fs=FS), np.abs(x))
    ours = rec.band_pass().notch(50).envelope().data
    np.testing.assert_allclose(ours[:, 2000:-2000], x[:, 2000:-2000], rtol=1e-3)


@pytest.mark.parametrize("settings", [{}, {"rms_s": 0.1}])
def test_rectifying_first_changes_no_envelope(settings):
    rec = trial()
    np.testing.assert_allclose(
        rec.rectify().envelope(**settings).data, rec.envelope(**settings).data
    )


def test_an_envelope_keeps_its_level_beside_a_gap():
    x = np.tile([3.0, 1, -3, -1], 1000)
    x[1501:2000] = np.nan  # between two peaks
    assert np.nanmax(np.abs(Recording(x, FS).envelope().data - 2)) < 0.05


def test_many_short_channels_are_never_turned():
    x = np.random.default_rng(0).normal(size=(300, 100))
    rec = Recording(x, FS, [f"e{n}" for n in range(300)])
    np.testing.assert_allclose(rec.band_pass().data[7], rec.pick(7).band_pass().data[0])
    assert rec.spectrum(0.1).shape == (51, 300)


def test_normalise_matches_channels_by_name_and_takes_the_greatest_whole_window():
    effort = np.zeros(3000)
    effort[1000:2000], effort[2500:2600], effort[2600:] = 4, 9, np.nan
    tone = np.tile([1.0, -1], 1500)
    mvc = Recording([2 * effort * tone, effort * tone], FS, ["b", "a"]).rectify()
    task = Recording([tone, tone], FS, ["a", "b"]).rectify().normalise(mvc)
    assert (task.unit, task.data[:, 0].tolist()) == ("%", [25, 12.5])


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        (lambda rec: rec, "raw EMG"),
        (lambda rec: rec.with_data(rec.data + 512), "raw EMG"),
        (lambda rec: rec.envelope().pick("a"), "no channel named 'b'"),
        (lambda rec: Recording(rec.data, FS, rec.channels, "counts"), "share a unit"),
        (lambda rec: rec.with_data(0 * rec.data), "zero throughout"),
        (lambda rec: rec.envelope().blank([Event("all", 0, 10)]), "without a gap"),
        (lambda rec: 5, "must be a Recording"),
    ],
)
def test_a_reference_that_would_mislead_is_refused(reference, words):
    with pytest.raises(InputError, match=words):
        trial().envelope().normalise(reference(trial()))


def test_crop_and_pick_carry_events_and_aux():
    part = trial().crop(3, 7.5)
    assert part.events == (Event("grip", 0, 3), Event("cough", 4, 4.5, "b"))
    assert part.aux["Fz"].data[0, [0, -1]].tolist() == [300, 749]
    assert part.pick("a").events == (Event("grip", 0, 3),)


def test_aux_is_decoded_only_when_it_is_used():
    calls = []
    force = Aux({"Fz": lambda: calls.append(1) or Recording(np.arange(10), 1)})
    part = Recording(np.zeros(10_000), FS, aux=force).band_pass().crop(4)
    assert "Fz" in part.aux and "Fz" in repr(part) and not calls
    assert pickle.loads(pickle.dumps(part)).aux["Fz"].data[0, 0] == 4
    with pytest.raises(KeyError, match="it has 'Fz'"):
        part.aux["Fx"]


def test_other_samples_of_another_length_lose_the_events_and_say_so():
    shorter = trial().with_data(np.zeros((2, 500)))
    assert not shorter.events and not shorter.aux and "length changed" in shorter.notes[0]


def test_notes_follow_crop_and_pick():
    x = np.ones((2, 20 * FS))
    x[1, 15_000:15_010] = np.nan
    jump = Note("A jump in {channels} at {at}.", ["a", "b"], 12)
    rec = Recording(x, FS, ["a", "b"], notes=[*gap_notes(x, "ab", FS), jump, "Mine."])
    assert "first at 5 s" in rec.crop(10).notes[-1] and "of 10,000" in rec.crop(10).notes[-1]
    assert rec.crop(10).pick("a").notes == ("A jump in 'a' at 2 s.", "Mine.")
    assert rec.crop(0, 10).notes == ("Mine.",)


def test_blank_takes_events_or_their_name():
    gaps = np.isnan(trial().blank("cough").blank(Event("early", -1, 0.5)).data)
    assert gaps.sum(axis=1).tolist() == [500, 1500] and gaps[1, 7000:8000].all()
    with pytest.raises(InputError, match="is a moment"):
        trial().blank("go")


def test_history_reads_as_a_method():
    rec = trial().notch(50).band_pass(30, 400).envelope(rms_s=0.2)
    assert [step.name for step in rec.history] == ["notch", "band_pass", "envelope"]
    assert "2. band_pass(low_hz=30, high_hz=400" in str(rec.history)
    assert "30 Hz high-pass and a 400 Hz low-pass" in rec.history.paragraph()
    assert not trial().history


@pytest.mark.parametrize("unit", ["mv", "MV", "millivolts", "[mV]"])
def test_a_unit_is_understood_as_the_reader_understands_it(unit):
    rec = Recording([1], FS, unit=unit)
    assert (rec.unit, rec.data[0, 0]) == ("V", 1e-3)


def test_the_spectrum_is_welchs():
    rec = trial()
    freqs_hz, psd = scipy_signal.welch(rec.data[1], FS, nperseg=500)
    np.testing.assert_allclose(rec.spectrum()["b"], psd)
    np.testing.assert_allclose(rec.spectrum().index, freqs_hz)


@pytest.mark.parametrize("step", ["no filter", "rectify", "envelope", "rms"])
def test_activations_are_found_in_the_emg_or_in_its_envelope(step):
    rec = trial()
    rec.data[1, 4000:6000] *= 10
    (found,) = STEPS[step](rec).activations()
    assert found.channel == "b"
    assert (found.start_s, found.stop_s) == pytest.approx((4, 6), abs=0.08)


@pytest.mark.needs("gait")
def test_walking_peaks_where_an_independent_analysis_found_them():
    cycles = emglab.datasets.load("gait").band_pass(20, 450).envelope().cycles("heel strike")
    peaks = dict(zip(cycles.channels, cycles.mean().argmax(axis=1), strict=True))
    expected = {"TA": 2, "VL": 8, "GM": 40, "SO": 47, "BF": 92}
    assert len(cycles) == 5
    assert {name: peaks[name] for name in expected} == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("size", ["rectify", "envelope", "rms"])
@pytest.mark.parametrize(
    "step",
    [
        Recording.envelope,
        Recording.rectify,
        Recording.activations,
        lambda x: x.windows(1).features(),
    ],
)
def test_an_envelope_without_its_history_is_not_centred_in_silence(size, step):
    from_a_file = Recording(STEPS[size](trial()).data, FS)
    with pytest.warns(UserWarning, match="may be an envelope"):
        step(from_a_file)


@pytest.mark.filterwarnings("error")
def test_raw_emg_in_counts_is_not_taken_for_an_envelope():
    counts = Recording(np.clip(512 + 200e3 * trial().data, 0, 1023), FS)
    assert counts.envelope(rms_s=1).data.mean() == pytest.approx(200, rel=0.03)


def test_a_reference_with_another_kind_of_envelope_is_pointed_out():
    with pytest.warns(UserWarning, match="one is an RMS envelope"):
        trial().envelope(rms_s=0.1).normalise(trial().envelope())


def test_milliseconds_given_for_seconds_are_pointed_out():
    for step in (lambda: trial().envelope(rms_s=100), lambda: trial().windows(250)):
        with pytest.raises(InputError, match="at most 10, the length of the recording"):
            step()
    for method in (Recording.blank, Recording.with_events):
        with pytest.warns(UserWarning, match="1500 s lies after the recording's end"):
            method(trial(), [Event("cough", 1500, 2000)])


def test_the_history_names_a_channel_that_is_mostly_blanked_and_the_cycles():
    steps = [Event("step", at_s) for at_s in range(5)]
    cycles = trial().blank([Event("bad", 0, 6, "b")]).with_events(steps).cycles("step")
    assert "30 % of the samples, were left out. They made up most of 'b'." in str(cycles.history)
    assert "4 cycles from one step to the next" in cycles.history.paragraph()


def test_channels_can_be_picked_by_a_list():
    assert trial().pick(["b", "a"]).channels == trial().pick("b", "a").channels == ("b", "a")
