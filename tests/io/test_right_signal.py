"""What a file states wins, prose heads nothing, and what comes back as EMG looks like a signal."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from emglab import InputError, read
from tests.io.test_binary import saved, with_cells
from tests.io.test_habits import X, rows
from tests.io.test_text import asked_for, read_text

SAMPLES = Path(__file__).parent / "samples"
mV, uV = 1e-3, 1e-6
LEG = "RF|BF|VM|ST"

# Made-up numbers in the layout of a real file, or of a case that a specification allows. Each has
# its rate (None where it must be asked for), channels, volts per value (None where the file does
# not say), samples, first value and aux signals.
FILES = {
    "biometrics_angle_line.txt": (1000, LEG, mV, 300, -0.0064, "Knee"),
    "biometrics_digitals_line.txt": (None, LEG, mV, 300, -0.0064, "Knee|Digital"),
    "bts_last_row.emt": (1000, "Biceps", mV, 200, -0.008, ""),
    "comment_as_names.txt": (1000, "column 1|column 2", None, 300, 0.0831, ""),
    "delsys_padded_rows.mat": (1259.259259, "Sensor B: EMG 2|Sensor C: EMG 3", None, 1259,
                               2.2939e-05, "Sensor A: EMG 1|Sensor C: ACC.X 3"),
    "dirty_first_row.csv": (1000, "Biceps|Triceps", mV, 200, 0.0763, ""),
    "disc.edf": (1000, "EMG Biceps", uV, 62000, 42.6, ""),
    "edf_unknown_unit.edf": (1000, "EMG 1", None, 1000, 16.0601, ""),
    "emg_on_second_sheet.xlsx": (None, "EMG_VL: column 1|EMG_VL: column 2", None, 300, -14.6,
                                 "Torque: column 1|Torque: column 2"),
    "exp.hea": (1000, "EMG", mV, 6000, -0.0403, ""),
    "label_v.edf": (1000, "Abd dig V", uV, 4000, 6.2843, ""),
    "labview_unit.lvm": (1000, "Voltage", 1, 200, 0.060034, ""),
    "latin1_annotation.edf": (1000, "EMG Biceps", uV, 4000, None, ""),
    "mask.mat": (1000, "emg", uV, 4000, 6.2865, "ok|smooth"),
    "megawin_sections.asc": (1000, "Biceps|Triceps", uV, 200, 1, ""),
    "micro.hea": (1000, "EMG", uV, 4000, 6.2848, ""),
    "noraxon_cells.mat": (2000, "BICEPS BR. LT|MID DELT. LT", uV, 400, -20.18, "Receiver.Sync, On"),
    "ntsc.c3d": (1198.8, "EMG0|EMG1", None, 1000, None, ""),
    "one_channel.c3d": (2000, "EMG0", None, 1000, None, ""),
    "pandas_index_on_tabs.csv": (None, "column 1|column 2|column 3", None, 200, 0.007, ""),
    "qualisys_analog.tsv": (2000, "EMG_TA|EMG_SOL", None, 300, -0.0372, "Fz"),
    "spike2.mat": (2000, "EMG", mV, 300, -0.0372, "Torque"),
    "strict_open_xml.xlsx": (1000, "EMG", 1, 200, 0.0437, ""),
    "time_in_samples.csv": (None, "Kanaal 1", None, 300, 0.1231, ""),
    "uncal.hea": (1000, "EMG", None, 6000, None, ""),
}  # fmt: skip


@pytest.mark.parametrize("name", FILES)
def test_a_file_that_is_easy_to_misread(name):
    fs, channels, volts, samples, first, aux = FILES[name]
    path = SAMPLES / "misread" / name
    if fs is None:
        with pytest.raises(InputError, match="give fs"):
            read(path)
    rec = read(path, None if fs else 1000)
    assert (rec.fs, "|".join(rec.channels), "|".join(rec.aux)) == (fs or 1000, channels, aux)
    assert (rec.unit == "V", rec.data.shape[1]) == (bool(volts), samples)
    assert any("give unit" in note for note in rec.notes) == (not volts)
    assert first is None or rec.data[0, 0] == pytest.approx(first * (volts or 1), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("trials_time_matrix.mat", "'EMG.data', an array of 2 × 200 × 6, .* choose one trial"),
        ("windows_3d.mat", "'emg', an array of 40 × 50 × 8, .* choose one trial"),
    ],
)
def test_an_array_of_trials_is_named(name, words):
    with pytest.raises(InputError, match=words):
        read(SAMPLES / "misread" / name)


def test_excel_97():
    rec = read(SAMPLES / "excel_97.xls")
    assert (rec.channels, rec.fs, rec.aux["Force"].data[0, 5]) == (("Biceps",), 1000, 25)
    np.testing.assert_allclose(rec.data[0], (np.arange(40) * 7 % 11 - 5) / 10 * mV)


TWO, TIMED = rows("{a},{b}"), rows("{t},{a},{b}")
# The text, and its channels. All have X in mV at 1000 Hz.
STATED = {
    "a line for each channel": ("Ch1: Left (mV)\nCh2: Right (mV)\n" + TIMED, "Left|Right"),
    "lines out of order": ("Ch2: Right (mV)\nCh1: Left (mV)\n" + TIMED, "Left|Right"),
    "a line for each column": ("# column 1: time (s)\n# column 2: Left, mV\n# column 3: Right, mV\n"
                               + TIMED, "Left|Right"),
    "lines above numbered names": ("Channel 1 = Left [mV]\nChannel 2 = Right [mV]\ntime,ch1,ch2\n"
                                   + TIMED, "Left|Right"),
    "lists": ("# Channels: Left, Right\n# Units: mV, mV\n# 1000 samples per second\n" + TWO,
              "Left|Right"),
    "labelled rows": ("Channel names,Left,Right\nUnits,mV,mV\nSampling rate,1000,1000\n" + TWO,
                      "Left|Right"),
    "labelled rows above time": ("Channel names,Left,Right\nUnits,mV,mV\n" + TIMED, "Left|Right"),
    "sentences": ("The data were recorded at 1 kHz.\nValues are given in mV.\n" + TWO,
                  "column 1|column 2"),
    "prose with the right commas": ("Units: mV\nRecorded with a Bagnoli from the left arm, "
                                    "at rest, in the morning\n" + TIMED, "column 2|column 3"),
    "no heading above the time": ("EMG 1 (mV),EMG 2 (mV)\n" + TIMED, "EMG 1|EMG 2"),
    "no heading above the index": ("time (s),EMG 1 (mV),EMG 2 (mV)\n" + rows("{i},{t},{a},{b}"),
                                   "EMG 1|EMG 2"),
    "labview without time": ("Y_Unit_Label\tmV\tmV\nDelta_X\t0.001\t0.001\n***End_of_Header***\n"
                             "X_Value\tLeft\tRight\tComment\n" + rows("\t{a}\t{b}"), "Left|Right"),
    "a row of units outranks a name": ("time,Abd dig V,Left\ns,mV,mV\n" + TIMED, "Abd dig V|Left"),
    "a clock named otherwise": ("fs=1000\nEMG (mV),b (mV),tick (mV)\n" + rows("{a},{b},{t}"),
                                "EMG|b"),
    "a mask named EMG": ("Units: mV\ntime,EMG 1,EMG 2,EMG active\n" + rows("{t},{a},{b},{label}"),
                         "EMG 1|EMG 2"),
}  # fmt: skip


@pytest.mark.parametrize("name", STATED)
def test_what_a_header_states(name):
    text, channels = STATED[name]
    rec = read_text(text)
    assert ("|".join(rec.channels), rec.fs, rec.unit) == (channels, 1000, "V")
    np.testing.assert_allclose(rec.data, X * mV)


@pytest.mark.parametrize(
    "header",
    [
        "Sampled at 2000 Hz and downsampled to 500 Hz",
        "Sampling rate: 2000 Hz\nResampled to 500 Hz",
        "Amplifier, 2000 Hz, 16 bits",
    ],
)
def test_a_rate_in_doubt_is_asked_for_and_not_called_unstated(header):
    setting, message = asked_for(f"{header}\n{TWO}")
    assert (setting, "mentions 2000 Hz" in message) == ("fs", True)


def test_names_and_units_that_cannot_be_placed_are_reported():
    notes = " ".join(read_text("# Channels: a, b, c\n# range 5 mV\n" + TWO, 1000).notes)
    assert "names 'a', 'b', 'c', but the table has 2" in notes
    assert "mentions mV" in notes
    assert "not stated" not in notes


NOISE = np.random.default_rng(0).normal(0, 50, 3000)
T = np.arange(3000) / 1000
NOT_EMG = {
    "stamps that start again": 17.5 + T % 0.5,
    "mask": (NOISE > 0) * 1.0,
    "sync": 3.3 * (T % 1 < 0.1),
    "torque": 80 * np.sin(T) ** 2 + NOISE / 500,
}


@pytest.mark.parametrize("name", NOT_EMG)
@pytest.mark.parametrize("struct", ["EMG", "trial"])
def test_only_what_looks_like_a_signal_is_taken(name, struct):
    variables = {struct: {"p": NOT_EMG[name], "q": NOISE, "fs": 1000, "units": "uV"}}
    np.testing.assert_allclose(read(saved(savemat, variables)).data, [NOISE * uV])


def test_a_slow_curve_alone_is_read_with_a_note_that_follows_its_channel():
    text = "EMG 1,EMG 2\n" + "".join(
        f"{a},{b}\n" for a, b in zip(NOT_EMG["torque"], NOISE, strict=True)
    )
    rec = read_text(text, 1000)
    assert any("Too smooth" in note and "'EMG 1'" in note for note in rec.notes)
    assert not any("Too smooth" in note for note in rec.pick("EMG 2").notes)
    assert any("Too smooth" in n for n in read(saved(np.save, NOT_EMG["torque"]), 1000).notes)


def test_zeros_at_the_end_are_reported_on_the_recording_s_clock():
    rec = read(saved(np.save, np.where(T < 2, NOISE, 0)), 1000)
    assert any("Only zeros follow from 0.5 s" in note for note in rec.crop(1.5).notes)


def test_settings_named_after_a_variable_are_its_own():
    variables = {"emg": NOISE, "fs": "1 kHz", "unit": "uV", "force": T[::10], "force_fs": 100}
    rec = read(saved(savemat, variables))
    assert (rec.fs, rec.unit, rec.aux["force"].fs, rec.aux["force"].unit) == (
        1000,
        "V",
        100,
        "a.u.",
    )
    del variables["force_fs"]  # 1000 Hz cannot hold for both
    assert not read(saved(savemat, variables)).aux


def test_arrays_that_may_be_separate_trials_are_reported():
    variables = {"emg_a": NOISE, "emg_b": NOISE[:-9], "emg_env": T, "fs": 1000}
    rec = read(saved(savemat, variables))
    assert rec.channels == ("emg_a", "emg_b")
    assert any("if they are separate trials" in note for note in rec.notes)


@pytest.mark.parametrize("first", ["about 0.0", "start"])
def test_a_first_row_with_a_bad_cell_is_kept_or_reported(first):
    rec = read_text(
        f"time,a,b,task\n{first},1.5,2.5,rest\n" + rows("{t},{a},{b},rest")[4:].partition("\n")[2]
    )
    assert rec.data.shape[1] == 120 or any("was not read as samples" in n for n in rec.notes)
    assert rec.channels == ("a", "b")


def test_names_in_an_array_of_structs():
    chanlocs = [{"labels": "Cz EEG"}, {"labels": "chin EMG"}]
    variables = {"EEG": {"data": X, "srate": 500, "chanlocs": chanlocs}}
    assert read(saved(savemat, with_cells(variables))).data.tolist() == X[1:].tolist()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(list(row))
    return saved(book.save)


def test_a_sheet_s_title_gives_the_kind_unit_and_rate():
    rec = read(workbook(**{"Sheet 2": X.T, "EMG 2000 Hz (mV)": X[::-1].T}))
    assert (rec.fs, list(rec.aux)) == (2000, [])
    np.testing.assert_allclose(rec.data, X[::-1] * mV)


def headers(names, unit, fs, delimiter):
    """Every place in which a header may give the names, the unit and the rate."""

    def row(*cells):
        return delimiter.join(cells)

    units = [unit] * len(names)
    return {
        "row": [f"Sampling rate: {fs} Hz", row(*(f"{name} ({unit})" for name in names))],
        "two rows": [f"# The sampling frequency was {fs} Hz.", row(*names), row(*units)],
        "lines": [f"{fs} samples per second"]
        + [f"Channel {n}: '{name}', units: {unit}, no filters." for n, name in enumerate(names, 1)],
        "labels": [row("FREQUENCY", str(fs)), row("CHANNEL_NAMES", *names), row("Units", *units)],
        "lists": [f"# fs={fs}", f"# Channels: {', '.join(names)}", f"# Units: {', '.join(units)}"],
        "sections": ["[SETUP]", f"SamplingFreq={fs}", "[SOURCE NAMES]", *names, "[UNITS]", *units,
                     "[DATA]"],
    }  # fmt: skip


@settings(max_examples=100)
@given(
    seed=st.integers(0, 1000),
    names=st.lists(
        st.sampled_from(["Biceps", "EMG 2", "Left TA", "Müskel"]), min_size=1, unique=True
    ),
    unit=st.sampled_from(["mV", "uV"]),
    fs=st.sampled_from([500, 2048]),
    delimiter=st.sampled_from(",;\t|"),
    comma=st.booleans(),
    style=st.sampled_from(list(headers([], "", 0, ""))),
    prose=st.sampled_from([[], ["# Made with an amplifier (Acme, Springfield), at rest, twice"]]),
    first=st.sampled_from([None, "index", "time"]),
    trailing=st.booleans(),
    last_ending=st.booleans(),
    in_workbook=st.sampled_from([False] * 7 + [True]),
)
def test_a_table_in_any_accepted_layout_reads_back_as_written(
    seed, names, unit, fs, delimiter, comma, style, prose, first, trailing, last_ending, in_workbook
):  # fmt: skip
    data = np.random.default_rng(seed).normal(0, 5, (len(names), 60)).round(3)
    head, mark = (
        prose + headers(names, unit, fs, delimiter)[style],
        ".,"[comma and delimiter != ","],
    )
    if first and "row" in style:
        head[-1] = ("" if style == "two rows" else first) + delimiter + head[-1]
        head[-2] = first + delimiter + head[-2] if style == "two rows" else head[-2]
    starts = {None: [], "index": [np.arange(60)], "time": [np.arange(60) / fs]}[first]
    table = np.vstack([*starts, data]).T.tolist()
    if in_workbook:
        file = workbook(Data=[line.split(delimiter) for line in head] + table)
    else:
        body = [delimiter.join(f"{x:.8g}".replace(".", mark) for x in row) for row in table]
        text = (
            "\n".join(head) + "\n" + (delimiter * trailing + "\n").join(body) + "\n" * last_ending
        )
        file = io.BytesIO(text.encode())

    rec = read(file)

    assert (rec.channels, rec.fs, rec.unit) == (tuple(names), fs, "V")
    np.testing.assert_allclose(rec.data, data * {"mV": mV, "uV": uV}[unit])
