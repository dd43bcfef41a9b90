"""Files that hold something else than they seem to: copies, trials, packets, or another scale."""

import h5py
import numpy as np
import pytest
from scipy.io import savemat
from scipy.signal import lfilter

from emglab import Event, InputError, read
from tests.io.test_binary import saved
from tests.io.test_right_signal import workbook
from tests.io.test_text import asked_for, read_text

# Noise whose neighbouring samples are alike, as in EMG.
X = lfilter([1, 1, 1], 1, np.random.default_rng(5).normal(0, 50, (4, 640))).round()
N = np.arange(640)
T = N / 1000


def table(heading, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([heading, *rows]).lstrip() + "\n"


def cells(*arrays):
    return np.array([*arrays, None], object)[:-1]


def mat(**variables):
    return saved(savemat, variables)


@pytest.mark.parametrize(
    ("heading", "taken"),
    [
        ("raw,voltage,filtered", [0]),
        ("EMG1,EMG1_filtered,EMG2 (filtered)", [0, 2]),
        ("value,emg_filtered,emg_threshold", [1]),
        ("position_1_emg,EMG speed 2,speed", [0, 1]),
        ("Biceps RMS,ch1,ch2", [1, 2]),
        ("x,y,z,value", [3]),
        ("Shank_Ax,Shank_Gy,TA", [2]),
        ("Fp1,C3,EXG1", [2]),
        ("C1,C2,C3", [0, 1, 2]),
        ("ch1,ch2,Average", [0, 1]),
        ("EMG1,EMG2,EMG mean", [0, 1]),
        ("Biceps avg,Triceps avg", [0, 1]),
    ],
)
def test_copies_and_other_signals_go_to_aux(heading, taken):
    names = heading.split(",")
    rec = read_text(table(f"time,{heading}", T, *X[: len(names)]))
    np.testing.assert_array_equal(rec.data, X[taken])
    assert {*rec.channels, *rec.aux} == {*names}


@pytest.mark.parametrize("hop", [1, 10])
def test_overlapping_windows_are_not_many_channels(hop):
    windows = np.lib.stride_tricks.sliding_window_view(X.ravel(), 20)[::hop]
    heading = ",".join(f"EMG_{number}" for number in range(20))
    assert asked_for(table(heading, *windows.T))[0] == "channels"


def test_a_column_without_values_is_no_channel():
    head = "type,frequency,units\nrecord,1000,uV\ntime,Activity,RT VMO"
    assert read_text(table(head, T, [""] * 640, X[0])).channels == ("RT VMO",)
    assert read_text(table("a (V),b (V)", X[0], [""] * 640), 1000).channels == ("a", "b")


@pytest.mark.parametrize(
    ("heading", "keys"),
    [
        ("time,Physical_Channel,emg", N % 2),
        ("", N % 2),
        ("time,side,emg", np.array(["L", "R"])[N % 2]),
        ("time,device,emg", np.where(X[1] > 0, "aa", "bb")),
    ],
)
def test_channels_that_take_turns_are_refused(heading, keys):
    assert "alternate rows" in asked_for(table(heading, N // 2 / 1000, keys, X[0]))[1]


def test_a_counter_within_each_frame_is_not_a_channel_s_number():
    assert read_text(table("Frame,Subframe,emg", N // 4, N % 4, X[0]), 1000).data.shape == (1, 640)


@pytest.mark.parametrize("form", ['"{}"', "{}"])
@pytest.mark.parametrize("kind", [list, tuple])
def test_a_list_in_a_cell(form, kind):
    rec = read_text(table("time,emg", T, [form.format(kind(row)) for row in X.T.tolist()]))
    assert (rec.channels, rec.fs) == (("emg 1", "emg 2", "emg 3", "emg 4"), 1000)
    np.testing.assert_array_equal(rec.data, X)


@pytest.mark.parametrize("width", [8, 40])
def test_a_packet_in_each_row_is_not_many_channels(width):
    rows = X.reshape(-1, width)
    with pytest.raises(InputError, match="runs on into the next"):
        read(mat(emg=rows, fs=1000))
    assert read(mat(emg=rows, fs=1000), channels="all").data.shape == rows.T.shape


@pytest.mark.parametrize("delay", [0, 1, -1])
def test_an_array_of_electrodes_along_a_fibre_is_many_channels(delay):
    data = [np.roll(X[0], delay * at) + 0.1 * np.roll(X[1], 50 * at) for at in range(8)]
    np.testing.assert_array_equal(read(mat(emg=data, fs=1000)).data, data)


@pytest.mark.parametrize(
    ("variables", "first"),
    [
        ({"trials": cells(X[:2].T, X[2:].T)}, "trials 1"),
        ({"emg_rest": X[:2].T, "emg_mvc": X[2:, :300].T}, "emg_rest"),
        ({"fist": X[:2].T, "hook": X[2:].T, "pinch": X[1:3].T}, "fist"),
        ({"fist_ch1": X[:2], "fist_ch2": X[2:], "hook_ch1": X[1:3]}, "fist_ch1"),
    ],
)
def test_trials_are_not_stacked_as_channels(variables, first):
    with pytest.raises(InputError, match=f"separate trials.*such as '{first}'"):
        read(mat(**variables, fs=1000))
    np.testing.assert_array_equal(read(mat(**variables, fs=1000), channels=first).data, X[:2])


@pytest.mark.parametrize(
    "names", ["trial1 trial2", "emg_rest emg_mvc", "biceps_5kg biceps_10kg", "emg_rep1 emg_rep2"]
)
def test_vectors_of_one_length_may_be_trials(names):
    first, second = names.split()
    variables = {first: X[0], second: X[1], "fs": 1000}
    with pytest.raises(InputError, match=f"separate trials.*such as '{first}'"):
        read(mat(**variables))
    np.testing.assert_array_equal(read(mat(**variables), channels=second).data, X[1:2])


@pytest.mark.parametrize(
    ("names", "in_doubt"),
    [("emg1 emg2", True), ("emg_left emg_right", False), ("emg_biceps emg_triceps", False)],
)
def test_vectors_that_name_no_place_get_a_note(names, in_doubt):
    rec = read(mat(**dict(zip(names.split(), X, strict=False)), fs=1000))
    np.testing.assert_array_equal(rec.data, X[:2])
    assert any("separate trials" in note for note in rec.notes) == in_doubt


@pytest.mark.parametrize("names", ["grid1 grid2 grid3", "biceps vastus_lat vastus_med"])
def test_a_matrix_for_each_muscle_is_one_trial(names):
    matrices = dict(zip(names.split(), (X[:2], X[2:], X[1:3]), strict=True))
    np.testing.assert_array_equal(read(mat(**matrices, fs=1000)).data, X[[0, 1, 2, 3, 1, 2]])


def test_a_filtered_array_is_no_trial():
    rec = read(mat(emg_raw=X[:2].T, emg_filt=X[2:].T, fs=1000))
    assert (rec.channels, [*rec.aux]) == (("emg_raw 1", "emg_raw 2"), ["emg_filt 1", "emg_filt 2"])


@pytest.mark.parametrize(
    ("settings", "fs"),
    [
        ({"frequency": 60, "fs": 1000}, 1000),
        ({"frequency": 200}, 200),
        ({"FrameRate": 100, "AnalogRate": 1000}, 1000),
        ({"header": {"fs": 1000, "name": "A. Person"}}, 1000),
        ({"freq": 50}, None),
        ({"fs": 2000, "fs_new": 1000}, None),
        ({"fs": 2000, "SampleRate": 1000}, None),
    ],
)
def test_which_variable_is_the_rate(settings, fs):
    if fs is None:
        with pytest.raises(InputError, match="not clearly as its one sampling rate"):
            read(mat(emg=X[0], **settings))
        return
    rec = read(mat(emg=X[0], **settings))
    assert (rec.fs, rec.channels) == (fs, ("emg",))


@pytest.mark.parametrize(
    ("heading", "stamps", "words"),
    [
        ("Time (s)", 2 * N, "0.5 Hz"),
        ("Time (ms)", T, "1,000,000 Hz"),
        ("Time (s)", N // 32 * 0.032 + N % 32 * 2e-5, "bursts"),
        ("Time (s)", np.resize(np.linspace(0, 0.1, 100), 640), "990 Hz or, if"),
    ],
)
def test_a_rate_that_cannot_be_right_is_asked_for(heading, stamps, words):
    setting, message = asked_for(table(f"{heading},EMG", stamps, X[0]))
    assert setting == "fs" and words in message


def test_sweeps_on_a_device_s_clock_are_no_bursts():
    assert read_text(table("Time (s),EMG", T + N // 64, X[0])).fs == 1000


@pytest.mark.parametrize(
    ("heading", "unit", "words"),
    [
        ("EMG (V)", "V", "likely wrong"),
        ("EMG (x10 mV)", "a.u.", "mentions mV"),
        ("EMG (10^-6 V)", "a.u.", "mentions V"),
        ("Gain: 1000\nEMG (mV)", "V", "'Gain 1000', which was not applied"),
    ],
)
def test_a_scale_in_doubt_is_reported(heading, unit, words):
    rec = read_text(table(heading, X[0]), 1000)
    assert rec.unit == unit and [words in note for note in rec.notes] == [True]


def test_counts_beside_a_scale_do_not_pass_for_volts(tmp_path):
    with h5py.File(tmp_path / "a.nwb", "w") as file:
        file["EMG/data"], file["EMG/starting_time"] = X.T.astype("i2"), 0.0
        file["EMG/data"].attrs.update(conversion=1e-6, unit="volts")
        file["EMG/starting_time"].attrs.update(rate=1000.0, unit="seconds")
    rec = read(tmp_path / "a.nwb")
    assert (rec.fs, rec.unit) == (1000, "counts") and "'conversion 1e-06'" in rec.notes[0]


def test_the_names_in_a_pandas_store(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["df/block0_items"], file["df/block0_values"] = [b"EMG_1", b"FORCE_1"], X[:2].T
    assert read(tmp_path / "a.h5", 1000).channels == ("EMG_1",)


@pytest.mark.parametrize(
    ("time", "name", "unit", "encoding"),
    [
        ("时间(s)", "肱二头肌", "μV", "gbk"),
        ("時間(s)", "上腕二頭筋", "μV", "cp932"),
        ("time", "이두근 근전도", "uV", "cp949"),
        ("Время (с)", "Бицепс", "мкВ", "cp1251"),
        ("Tiempo (s)", "Bíceps", "µV", "cp1252"),
    ],
)
def test_code_pages(time, name, unit, encoding):
    rec = read_text(table(f"{time},{name}({unit})", T, X[0]).encode(encoding))
    assert (rec.channels, rec.fs) == ((name,), 1000)
    np.testing.assert_allclose(rec.data[0], X[0] * 1e-6)


def test_a_sheet_of_settings():
    settings = [["Sampling rate (Hz)", 2000], ["Units", "uV"]]
    rec = read(workbook(Info=settings, Data=[["Biceps"], *X[:1].T.tolist()]))
    assert rec.fs == 2000 and "another sheet" in rec.notes[0]
    np.testing.assert_allclose(rec.data, X[:1] * 1e-6)


def test_vicon_events_count_from_the_first_frame_exported():
    head = "Events\n100\nSubject,Context,Name,Time (s),Description\nS1,Left,Foot Strike,2.5,\n\n"
    head += "Devices\n1000\n,,Myon - Voltage\nFrame,Sub Frame,LTA\n,,mV"
    rec = read_text(table(head, 201 + N // 10, N % 10, X[0]))
    assert rec.events == (Event("Left Foot Strike", 0.5),)


def test_labview_without_a_time_column():
    head = "Channels,2\nSamples,640,640\nY_Unit_Label,Volts,Volts\nX_Dimension,Time,Time\nX0,0,0\n"
    head += "Delta_X,0.001,0.001\n***End_of_Header***\nX_Value,Biceps,Triceps,Comment"
    rec = read_text(table(head, [""] * 640, *X[:2] / 1000))
    assert (rec.channels, rec.fs, rec.unit) == (("Biceps", "Triceps"), 1000, "V")
    np.testing.assert_allclose(rec.data, X[:2] / 1000)


def test_settings_beside_the_samples_are_no_events():
    keys, values = ["Record Length", "Interval", "Vertical Units"], [640, 0.001, "V"]
    rec = read_text(table("", keys + [""] * 637, values + [""] * 637, T, X[0]))
    np.testing.assert_array_equal(rec.data, X[:1])
    assert not rec.events and any("mentions V" in note for note in rec.notes)


def test_time_stamps_with_grouped_thousands():
    text = "time;emg\n" + "".join(f"1.456.789.012.{n:03}.000;{x:.0f}\n" for n, x in enumerate(X[0]))
    assert read_text(text).fs == 1000


def test_listed_units_follow_their_names():
    head = "CHANNEL_NAMES,TA,SOL\nCHANNEL_UNITS,uV,mV\nSOL,TA,TIME"
    np.testing.assert_allclose(read_text(table(head, *X[:2], T)).data, X[:2] * [[1e-3], [1e-6]])
