"""Writing, the adapters, and `emglab info`."""

import csv
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import loadmat, savemat, wavfile

from emglab import Event, InputError, Recording, read
from emglab.cli import main
from emglab.io import from_mne, from_pandas, to_mne, to_pandas, write
from tests.io.layouts import EMG, LAYOUTS

# Each format's error, as a share of the largest sample.
PRECISION = {"csv": 1e-11, "mat": 0, "wav": 1e-7, "edf": 2e-5}
NAMES = ["=Bíceps, left", "EMG with a name longer than a label", "ch2"]
REC = Recording(EMG, 1259.259, NAMES[:2], "mV", source="Simulated")


def assert_same(back, rec, precision=0.0):
    assert (back.channels, back.unit) == (rec.channels, rec.unit)
    assert back.fs == pytest.approx(rec.fs, rel=1e-8)
    assert back.data.shape == rec.data.shape
    peak = np.nanmax(np.abs(rec.data))
    np.testing.assert_allclose(back.data, rec.data, rtol=0, atol=precision * peak)


@pytest.mark.parametrize("ending", PRECISION)
@settings(max_examples=25)
@given(
    channels=st.integers(1, 3),
    samples=st.sampled_from([2, 3, 250, 1301]),
    fs=st.sampled_from([250, 1259.259, 2000.4, 44100]),
    unit=st.sampled_from(["µV", "V", "counts", "a.u."]),
    trouble=st.sampled_from([None, "offset", "zero", "gap", "gap at both ends"]),
)
def test_what_is_written_reads_back(ending, tmp_path_factory, channels, samples, fs, unit, trouble):
    data = np.random.default_rng(samples).normal(0, 50, (channels, samples))
    if trouble == "offset":
        data += 5000
    elif trouble == "zero":
        data[-1] = 0
    elif trouble and samples > 3:
        data[0, [0, 1, -1] if "ends" in trouble else slice(50, 90)] = np.nan
    rec = Recording(data, fs, NAMES[:channels], unit)
    path = write(rec, tmp_path_factory.getbasetemp() / f"a.{ending}")
    assert_same(read(path), rec, PRECISION[ending])


@pytest.mark.parametrize("ending", PRECISION)
def test_files_of_the_first_version_still_open(ending):
    assert_same(
        read(Path(__file__).parent / "samples" / f"written_v1.{ending}"), REC, PRECISION[ending]
    )


def trial():
    """EMG with a slower force, two axes at an awkward rate, EMG at another rate, and events."""
    rng = np.random.default_rng(0)
    aux = {
        "Kraft": Recording(np.linspace(0, 300, 10), 100, unit="N"),
        "tilt": Recording(rng.normal(size=(2, 14)), 148.1481, ["x", "y"], "°"),
        "EMG 9": Recording(rng.normal(size=215), 2148.148, ["EMG 9"], "mV"),
    }
    events = [Event("Rücken", 0.01), Event("grip", 0.02, 0.05, NAMES[1]), Event("join", 0.06)]
    data = rng.normal(size=(2, 126))
    data[1, 30:40] = np.nan
    return Recording(data, 1259.259, NAMES[:2], "mV", aux=aux, events=events)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("ending", ["edf", "mat"])
@pytest.mark.parametrize("stored", [False, True], ids=["written", "second version"])
def test_the_whole_trial_reads_back(ending, stored, tmp_path):
    rec, sample = trial(), Path(__file__).parent / "samples" / f"written_v2.{ending}"
    back = read(sample if stored else write(rec, tmp_path / sample.name))
    assert_same(back, rec, PRECISION[ending])
    assert (back.events, list(back.aux)) == (rec.events, list(rec.aux))
    for key, other in rec.aux.items():
        assert_same(back.aux[key], other, PRECISION[ending])
    assert any("at 0.06 s" in note for note in back.notes)
    assert not any("joined" in note for note in back.crop(0.07).notes)
    assert not any(NAMES[1][:20] in note for note in back.pick(0).notes)


def test_a_format_says_what_it_drops(tmp_path):
    with pytest.warns(UserWarning, match=r"CSV leaves out the 3 event\(s\) and .*'Kraft'"):
        write(trial(), tmp_path / "a.csv")
    with pytest.warns(UserWarning, match=r"WAV leaves out the aux signal\(s\) 'Kraft'"):
        assert read(write(trial(), tmp_path / "a.wav")).events == trial().events
    assert read(Path(__file__).parent / "samples" / "written_v2.wav").events == trial().events
    with pytest.warns(UserWarning, match="large values of 'clock'"):
        write(REC.with_aux(clock=Recording([1e9], 1)), tmp_path / "a.edf")


def test_mne_finds_the_events_in_our_edf(tmp_path):
    aux = {"force": Recording(np.arange(200), 100, unit="N")}
    events = [Event("Rücken", 0.5), Event("grip", 1, 1.5, "b")]
    rec = Recording(np.ones((2, 2000)), 1000, ["a", "b"], "mV", aux=aux, events=events)
    raw = mne.io.read_raw_edf(write(rec, tmp_path / "a.edf"), verbose="error")
    assert raw.ch_names == ["a", "b", "force"]
    found = [(a["description"], a["onset"], a["duration"], a["ch_names"]) for a in raw.annotations]
    assert found == [("Rücken", 0.5, 0, ()), ("grip", 1, 0.5, ("b",))]
    assert from_mne(to_mne(rec)).events == rec.events


def test_names_survive_edf_or_a_warning_says_how_they_were_cut(tmp_path):
    rec = Recording(EMG, 1000, ["左上腕二頭筋", "Двуглавая мышца плеча"])
    with pytest.warns(UserWarning, match="'Двуглавая мышца плеча' .* cut to 'Двуглавая мыш'"):
        assert read(write(rec, tmp_path / "a.edf")).channels == ("左上腕二頭筋", "Двуглавая мыш")


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_name_stays_text_in_a_spreadsheet_of_any_locale(delimiter, tmp_path):
    rec = Recording(EMG, 1000, ["a;=1+1", "b; @c"], "mV")
    with write(rec, tmp_path / "a.csv").open() as file:
        cells = next(csv.reader(file, delimiter=delimiter))
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    assert read(tmp_path / "a.csv").channels == rec.channels


def test_other_programs_open_them(tmp_path):
    paths = {ending: write(REC, tmp_path / f"a.{ending}") for ending in PRECISION}
    table = pd.read_csv(paths["csv"])
    assert list(table)[:2] == ["time (s)", "'=Bíceps, left (V)"]
    np.testing.assert_allclose(table.to_numpy().T, [REC.times_s, *REC.data])
    np.testing.assert_array_equal(loadmat(paths["mat"])["data"].T, REC.data)
    fs, sound = wavfile.read(paths["wav"])
    assert fs == 1259
    np.testing.assert_allclose(sound.T, EMG / np.abs(EMG).max(), atol=1e-7)
    raw = mne.io.read_raw_edf(paths["edf"], verbose="error")
    assert raw.info["sfreq"] == pytest.approx(REC.fs, rel=1e-8)
    np.testing.assert_allclose(raw.get_data()[:, :30], REC.data, atol=3e-8)
    assert "Simulated" in read(paths["wav"]).notes[0]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = write(REC, tmp_path / "a.edf")
    with pytest.raises(InputError, match="EDF cannot hold"):
        write(Recording([1e9, 2e9], 1000), path)
    with pytest.raises(InputError, match=r"'\.csv', '\.mat', '\.wav', '\.edf'; got '\.txt'"):
        write(REC, tmp_path / "a.txt")
    assert list(tmp_path.iterdir()) == [path]
    assert read(path).channels == REC.channels


def test_a_file_from_a_newer_version(tmp_path):
    savemat(tmp_path / "a.mat", {"emglab_version": 99})
    with pytest.raises(InputError, match="newer than this emglab"):
        read(tmp_path / "a.mat")


def test_pandas_and_back():
    table = to_pandas(REC)
    assert_same(from_pandas(table), REC)
    assert from_pandas(table.iloc[::2]).fs == pytest.approx(REC.fs / 2)
    table.iloc[:] = 0
    assert REC.data.any()


def test_someone_else_s_table():
    index = pd.date_range("2024-01-01", periods=30, freq="500us")
    columns = {"EMG (mV)": (EMG[0] * 1e4).astype("int16"), "force": EMG[1], "task": "grip"}
    table = pd.DataFrame(columns, index)
    rec = from_pandas(table)
    assert (rec.channels, rec.fs, rec.unit) == (("EMG",), 2000, "V")
    with pytest.raises(InputError, match="sampling rate"):
        from_pandas(table.reset_index(drop=True))
    assert from_pandas(pd.Series(EMG[0]), 250, unit="V").data.tolist() == EMG[:1].tolist()


def test_mne_and_back():
    assert to_mne(REC).get_channel_types() == ["emg", "emg"]
    assert_same(from_mne(to_mne(REC)), REC)
    counts = Recording(EMG, 250, ["Force side", "b"])
    assert_same(from_mne(to_mne(counts), channels="all"), counts)
    raw = mne.io.RawArray(
        EMG, mne.create_info(["Cz", "chin"], 500, ["eeg", "emg"]), verbose="error"
    )
    assert from_mne(raw).channels == ("chin",)
    assert from_mne(raw, channels="Cz").data.tolist() == EMG[:1].tolist()


def test_info_shows_what_was_understood(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(LAYOUTS["plain"].text)
    assert main(["info", str(path), "--channels", "1-0"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[0] == "a.csv: delimited text"
    assert {"* 1 Triceps unknown 1000 mV 30", "2 Force force 1000 N 30", "Label label"} <= {*lines}
    assert "Read (*): 2 channels, 30 samples, 0.03 s at 1000 Hz, in V." in lines


def test_info_lists_the_columns_even_when_it_must_ask(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("emg\n1\n5\n2\n")
    assert main(["info", str(path)]) == 2
    printed = capsys.readouterr()
    assert "EMG" in printed.out
    assert printed.err.endswith("give fs, in Hz (--fs).\n")
    assert main(["info", str(path), "--fs", "500", "--unit", "mV"]) == 0
