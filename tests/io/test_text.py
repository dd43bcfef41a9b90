"""Plain delimited text, however it is written."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emglab import InputError, read
from emglab.io import _clock
from emglab.io._text import decoding as _decoding
from tests.io.layouts import EMG, LAYOUTS, rows

nan = np.nan


def read_text(text, fs=None, **settings):
    return read(io.BytesIO(text if isinstance(text, bytes) else text.encode()), fs, **settings)


def asked_for(text, **settings):
    with pytest.raises(InputError) as error:
        read_text(text, **settings)
    return error.value.setting, str(error.value)


def timed(stamps, heading="time (s)"):
    values = np.resize(EMG[0], len(stamps))
    return f"{heading},emg\n" + "".join(f"{t},{x}\n" for t, x in zip(stamps, values, strict=True))


def clock(seconds):
    minutes, rest = divmod(round((86399.99 + seconds) % 86400, 7), 60)
    return f"{int(minutes) // 60 % 24:02d}:{int(minutes) % 60:02d}:{rest:010.7f}"


TIMES = {
    "s": lambda t: f"{t:.7f}",
    "ms": lambda t: f"{1000 * t:.4f}",
    "clock": clock,
    "date": lambda t: f"2024-02-01T{clock(t)}",
}


@settings(max_examples=150)
@given(
    seed=st.integers(0, 1000),
    channels=st.integers(1, 3),
    fs=st.sampled_from([250, 1259.259, 2000]),
    delimiter=st.sampled_from([",", ", ", ";", "\t", " ", "   ", "|"]),
    comma=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    heading=st.sampled_from(["none", "names", "units row"]),
    preamble=st.sampled_from([[], ["Trial 2 of 5", ""], ["# made up, 2024", "% for a test"]]),
    extra=st.sampled_from([None, "", "# rest, 2 s"]),
    quoted=st.booleans(),
    time=st.sampled_from([None, *TIMES]),
    time_at=st.integers(0, 3),
    digits=st.sampled_from([".4f", ".6e", "g"]),
    last_ending=st.booleans(),
)
def test_every_way_of_writing_gives_the_same_recording(
    seed, channels, fs, delimiter, comma, encoding, ending, heading, preamble, extra, quoted,
    time, time_at, digits, last_ending,
):  # fmt: skip
    data = np.random.default_rng(seed).normal(0, 50, (channels, 60)).round(3)
    columns = [[f"Müskel_{n}", "µV", *(f"{x:{digits}}" for x in row)] for n, row in enumerate(data)]
    if time:
        stamps = [TIMES[time](n / fs) for n in range(60)]
        columns.insert(time_at, ["Time", "ms" if time == "ms" else "s", *stamps])
    names, units, *body = zip(*columns, strict=True)
    body = [[cell.replace(".", ",") if comma else cell for cell in row] for row in body]
    joined = [f"{name} ({unit})" for name, unit in zip(names, units, strict=True)]
    head = {"none": [], "names": [joined], "units row": [names, units]}[heading]
    quote = '"' if quoted or (comma and "," in delimiter) else ""
    lines = [delimiter.join(quote + cell + quote for cell in row) for row in head + body]
    lines[-20:-20] = [] if extra is None else [extra]
    text = ending.join(preamble + lines) + ending * last_ending

    rec = read_text(text.encode(encoding), None if time else fs)

    assert rec.fs == pytest.approx(fs, rel=2e-6)
    np.testing.assert_allclose(rec.data, data * (1e-6 if head else 1), rtol=1e-9)
    assert rec.unit == ("V" if head else "a.u.")
    assert not head or rec.channels == tuple(f"Müskel_{n}" for n in range(channels))


@given(name=st.sampled_from(list(LAYOUTS)), cut=st.floats(0, 1), junk=st.binary(max_size=6))
def test_a_spoilt_file_is_read_or_refused_in_a_sentence(name, cut, junk):
    text = LAYOUTS[name].text.encode()
    at = int(cut * len(text))
    for spoilt in (text[:at], text[:at] + junk + text[at + 3 :]):
        try:
            assert read_text(spoilt, 1000).data.size
        except InputError as error:
            assert "\n" not in str(error)


@pytest.mark.parametrize("name", ["plain", "labchart", "vicon", "discover", "arduino_plotter"])
def test_the_size_of_a_block_does_not_matter(name, monkeypatch):
    monkeypatch.setattr(_decoding, "_BLOCK_BYTES", 1201)
    rec = read_text(LAYOUTS[name].text.replace("\n", "\r\n").encode("utf-16"))
    np.testing.assert_allclose(rec.data, LAYOUTS[name].data)


@pytest.mark.parametrize(
    ("text", "data", "note"),
    [
        ("emg\n1.5\nNaN\n\n2.5\n", [[1.5, nan, 2.5]], "1 of 3 samples are missing"),
        ("emg\nnan\nnan\n1.5\n2.5\n", [[nan, nan, 1.5, 2.5]], "the first at 0 s"),
        ("emg\n512\n5\x0012\n498\n", [[512, nan, 498]], "not numbers became gaps"),
        ("a,b\n1,5\n7,oops\n2,inf\n4,1\n", [[1, 7, 2, 4], [5, nan, nan, 1]], "data row 2"),
        ("a,b\n1,5\n7,23,4\n2,9\n8,1\n", [[1, nan, 2, 8], [5, nan, 9, 1]], "wrong number of cells"),
        ("a b\n1 5\n7\n2 9\n8 1\n", [[1, nan, 2, 8], [5, nan, 9, 1]], "wrong number of cells"),
        ("a,b\n1,5\n,\n7,2\n", [[1, 7], [5, 2]], "Empty rows were skipped"),
        ("a,b\n1,5\n,\n,\n,\n7,2\n", [[1, nan, nan, nan, 7], [5, nan, nan, nan, 2]], "Gaps"),
        ("a,b\n1,5\n7,2\na,b\n3,9\n", [[1, 7, 3], [5, 2, 9]], "Lines of text"),
        ("a,b\n1,5\n7,2\n3,3\nTotal,10\n", [[1, 7, 3], [5, 2, 3]], "Rows at the end"),
        ("emg,b\n1,5\n7,2\n\nForce,Angle\n3,9\n", [[1, 7]], "Another table"),
        ("12\n5,-6\n1,8\n7,2\n", [[5, 1, 7], [-6, 8, 2]], "first row is incomplete"),
        ("a,b\n1.5,5\n7.5,2\n3.", [[1.5, 7.5], [5, 2]], "cut off"),
        ("emg\n" + "1.5e-05\n-2.5e-05\n" * 8 + "1.5", [[1.5e-5, -2.5e-5] * 8], "cut off"),
        ("emg;x\n1.234,5;1\n\u22122,5;1\n", [[1234.5, -2.5]], ""),
        ('emg,x\n"1,234.5",1\n-2.5,1\n', [[1234.5, -2.5]], ""),
        ("emg;x\n1,234;1\n-2,500;1\n", [[1.234, -2.5]], "two ways"),
        ("0,5\n-0,25\n1,05\n", [[0.5, -0.25, 1.05]], ""),
        ("512,498\n530,470\n505,520\n", [[512, 530, 505], [498, 470, 520]], "parting two columns"),
        ('emg,note\n1.5,"a\n2.5,b\n3.5,c"\n0.5,d\n', [[1.5, 2.5, 3.5, 0.5]], ""),
        (",0,1\n0,1.5,2.5\n1,0.5,9.5\n2,7.5,1.5\n3,1.5,0.5\n",
         [[1.5, 0.5, 7.5, 1.5], [2.5, 9.5, 1.5, 0.5]], "numbers the columns"),
        ('"emg","x"\n"1",0.5,4\n"2",-0.5,4\n"3",0.2,4\n', [[0.5, -0.5, 0.2]], ""),
        ("emg," + ",".join(["1.5", "-2.5"] * 100) + "\n", [[1.5, -2.5] * 100], "along the rows"),
        ('sep=;\n"EMG\nleft";x\n1.5;1\n0.5;1\n', [[1.5, 0.5]], ""),
        ("emg,other emg\n0,1.5\n0,0.5\n", [[0, 0], [1.5, 0.5]], "All zero"),
        ("emg\n0.5\n", [[0.5]], ""),
    ],
)  # fmt: skip
def test_awkward_rows(text, data, note):
    rec = read_text(text, 1000)
    np.testing.assert_allclose(rec.data, data)
    assert note in " ".join(rec.notes)


def test_counters_labels_and_time_are_known_without_names():
    samples = np.resize(EMG[0], 400)
    text = "".join(f"{n % 256},{x},{n // 150},{5 + n / 500},rest\n" for n, x in enumerate(samples))
    rec = read_text(text)
    assert (rec.channels, rec.fs) == (("column 2",), 500)


@pytest.mark.parametrize(
    ("heading", "kept"),
    [
        ("Sample,EMG_1,EMG_1 acc x,Timestamp", ("EMG_1",)),
        ("idx,Biceps,XYZ_code,class", ("Biceps",)),
        ("n,emg,emg,subject", ("emg", "emg #2")),
        ("index,Left,Right,Trigger", ("Left", "Right")),
        ("index,EMG left,Gastrocnemius,ECG", ("EMG left", "Gastrocnemius")),
        ("index,sample,Torque,label", ("sample",)),
    ],
)
def test_which_columns_are_emg(heading, kept):
    assert read_text(f"{heading}\n" + rows("{i},{a},{b},7"), 1000).channels == kept


@pytest.mark.parametrize(
    "line", ["# fs = 2000", "Sampling rate: 2 kHz", "Sample Rate (Hz),2000", "sampled at 2,000 Hz"]
)
def test_a_rate_above_the_table(line):
    assert read_text(f"Notch frequency: 50 Hz\n{line}\nemg,b\n" + rows("{a},{b}")).fs == 2000


@pytest.mark.parametrize(
    ("fs", "decimals", "tolerance"),
    [(44100, 9, 0), (2048, 3, 0), (1259.259, 4, 2e-5), (998, 3, 0), (2000, 3, 0), (250, 3, 0)],
)
def test_rounded_stamps_are_even(fs, decimals, tolerance):
    rec = read_text(timed(np.round(np.arange(4000) / fs, decimals)))
    assert rec.fs == pytest.approx(fs, rel=tolerance, abs=0)
    assert rec.data.shape == (1, 4000)
    assert "uneven" not in " ".join(rec.notes)


@pytest.mark.parametrize("lost", [[], [1234]])
@pytest.mark.parametrize(("fs", "decimals"), [(2000, 4), (1259.259, 4), (2048, 3)])
def test_the_short_cut_for_long_files_agrees(fs, decimals, lost, monkeypatch):
    text = timed(np.delete(np.arange(4000) / fs, lost).round(decimals))
    usual = read_text(text)
    monkeypatch.setattr(_clock, "_LONG", 300)
    rec = read_text(text)
    assert (rec.fs, rec.notes) == (pytest.approx(usual.fs, rel=5e-5), usual.notes)
    np.testing.assert_array_equal(rec.data, usual.data)


def test_uneven_stamps_give_the_mean_rate_and_a_note():
    stamps = np.cumsum(np.random.default_rng(0).uniform(0.0005, 0.0015, 500))
    rec = read_text(timed(stamps))
    assert rec.fs == pytest.approx(499 / np.ptp(stamps), rel=1e-5)
    assert rec.data.shape == (1, 500)
    assert "uneven" in rec.notes[0]


def test_missing_rows_become_a_gap_and_keep_later_samples_in_place():
    rec = read_text(timed(np.delete(np.arange(100), [40, 41, 42, 70]) / 1000))
    assert rec.fs == 1000
    assert np.flatnonzero(np.isnan(rec.data[0])).tolist() == [40, 41, 42, 70]


@pytest.mark.parametrize(("offset", "note"), [(1e6, "longer than the data"), (-0.05, "goes back")])
def test_a_pause_or_a_restart_is_reported(offset, note):
    rec = read_text(timed(np.arange(100) / 1000 + offset * (np.arange(100) >= 50)))
    assert (rec.fs, rec.data.shape) == (pytest.approx(1000), (1, 100))
    assert note in rec.notes[0]


def test_a_slower_channel_in_every_third_row_has_its_own_rate():
    text = "time,emg,force\n" + "".join(
        f"{n / 1200},{n % 5},{'' if n % 3 else 2}\n" for n in range(30)
    )
    rec = read_text(text, channels="force")
    assert (rec.fs, rec.data.tolist()) == (400, [[2] * 10])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("emg\n1\n5\n2\n", "does not state its sampling rate"),
        (timed(range(50), "time"), "counts samples"),
        (timed(np.arange(50) / 10, "time"), "10 Hz if in seconds, or 10000 Hz"),
        (timed([f"00:0{n // 100 / 10:.1f}" for n in range(900)], "time"), "about 1000 Hz"),
        (timed(-np.arange(50) / 1000), "does not increase"),
        ("# fs: 2000\n" + timed(np.arange(50) / 1000), "2000 Hz, but its time column gives 1000"),
    ],
)
def test_an_unsettled_rate_is_asked_for(text, words):
    setting, message = asked_for(text)
    assert setting == "fs"
    assert words in message
    assert read_text(text, 800).fs == 800


def test_settings_that_replace_the_file_s_are_noted():
    rec = read_text(LAYOUTS["plain"].text, 500, unit="uV", channels=["Triceps", 0])
    np.testing.assert_allclose(rec.data, EMG[::-1] * 1e-6)
    assert [note.split(" replaces ")[1] for note in rec.notes] == [
        "the file's 1000 Hz.",
        "the file's mV.",
    ]


@pytest.mark.parametrize(
    ("settings", "setting"),
    [
        ({"fs": -1}, "fs"),
        ({"unit": "furlong"}, "unit"),
        ({"channels": "Deltoid"}, "channels"),
        ({"channels": 3}, "channels"),
        ({"channels": []}, "channels"),
        ({"channels": "Label"}, "channels"),
        ({"channels": ["Biceps", "Force"]}, "unit"),
        ({"max_mb": 0.0001}, "max_mb"),
    ],
)
def test_bad_settings_are_named(settings, setting):
    assert asked_for(LAYOUTS["plain"].text, **settings)[0] == setting


@pytest.mark.parametrize(
    "text", ["time,Force (N),Angle\n" + rows("{t},{a},{b}"), "time (s),price\n" + rows("{i},{a}")]
)
def test_a_table_of_something_else_is_not_emg(text):
    assert "no EMG" in asked_for(text)[1]
