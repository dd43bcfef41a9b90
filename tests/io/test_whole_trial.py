"""Events, aux signals, gaps in time, the gain, and the limit on memory."""

import io
import pickle
import struct
import tracemalloc

import c3d
import edfio
import numpy as np
import pytest
from scipy.io import savemat

from emglab import Event, InputError, Recording, read
from emglab.cli import main
from emglab.io import scan, write
from tests.io.layouts import LAYOUTS
from tests.io.test_binary import WORKSPACES, X, saved, with_cells
from tests.io.test_habits import rows
from tests.io.test_right_signal import SAMPLES
from tests.io.test_text import read_text


def table(heading, cell, count=100):
    lines = (f"{n / 100},{X[0, n]},{cell(n)}\n" for n in range(count))
    return f"time (s),emg,{heading}\n" + "".join(lines)


@pytest.mark.parametrize(
    ("heading", "cell", "events"),
    [
        ("trigger", lambda n: 5 * (n in (10, 40)), [("trigger", 0.1), ("trigger", 0.4)]),
        ("marker", {10: 1, 40: 2}.get, [("marker 1", 0.1), ("marker 2", 0.4)]),
        ("switch", lambda n: 4 * (20 <= n < 50) + X[1, n] / 2000, [("switch", 0.2, 0.5)]),
        ("class", lambda n: n // 60, [("class 0", 0, 0.6), ("class 1", 0.6, 1)]),
        ("task", lambda n: "rest" if n < 30 else "grip", [("rest", 0, 0.3), ("grip", 0.3, 1)]),
        ("comment", lambda n: "go on" * (n == 70), [("go on", 0.7)]),
        ("subject", lambda n: "SURNAME" if n < 30 else "OTHER", []),
        ("who", lambda n: "SURNAME", []),
    ],
)
def test_marker_and_label_columns_become_events(heading, cell, events):
    rec = read_text(table(heading, cell).replace("None", ""))
    assert rec.events == tuple(Event(*fields) for fields in events)
    assert rec.channels == ("emg",)


def test_events_follow_the_rows_through_gaps_dropped_rows_and_blocks(monkeypatch):
    monkeypatch.setattr("emglab.io._text.decoding._BLOCK_BYTES", 900)
    lines = table("task", lambda n: "rest" if n < 70 else "grip").splitlines(keepends=True)
    text = "".join([*lines[:11], ",,\n", *lines[11:21], *lines[31:81], "# cough\n", *lines[81:]])
    rec = read_text(text)
    assert rec.events == (Event("rest", 0, 0.7), Event("grip", 0.7, 1), Event("cough", 0.8))


def test_a_rate_that_is_given_sets_the_clock_of_events_and_aux():
    rec = read_text("emg,force,class\n" + rows("{a},{b},{label}"), 20)
    assert (rec.events[1], rec.aux["force"].fs) == (Event("class 1", 1, 2), 20)
    signals = [edfio.EdfSignal(X[0], 200, label="EMG"), edfio.EdfSignal(X[1, :50], 50, label="ECG")]
    file = saved(edfio.Edf(signals, annotations=[edfio.EdfAnnotation(0.5, 0.25, "go")]).write)
    rec = read(file, 400)
    assert (rec.events, rec.aux["ECG"].fs) == ((Event("go", 0.25, 0.375),), 100)


@pytest.mark.parametrize(
    "text",
    [
        "time,emg\n" + rows("{t},{a}") * 2,
        "fs=1000\nemg\n" + rows("{a}") + "emg\n" + rows("{a}"),
        ("Interval=\t0.001 s\nChannelTitle=\tEMG\n" + rows("{t}\t{a}")) * 2,
    ],
    ids=["time starts again", "the header comes again", "labchart"],
)
def test_a_join_leaves_an_event_and_a_note_that_follow_a_crop(text):
    rec = read_text(text).crop(0.1)
    assert [(event.name, round(event.start_s, 6)) for event in rec.events] == [("join", 0.02)]
    assert any("joined end to end, at 0.02 s" in note for note in rec.notes)


def test_labchart_comments():
    block = "Interval=\t0.001 s\nChannelTitle=\tEMG\n" + rows("{t}\t{a}")
    text = block + block.replace("\n0.031\t", "\t#* lift #1 S1 \n0.031\t")
    assert read_text(text).events[1:] == (Event("lift", 0.15), Event("S1", 0.15))
    comments = {
        "com": np.array([[-1, 2, 50, 1, 2]]),
        "comtext": ["a", "lift"],
        "tickrate": 500 * np.ones(2),
    }
    rec = read(saved(savemat, with_cells(WORKSPACES["labchart"][0] | comments)))
    assert [(e.name, round(e.start_s, 6)) for e in rec.events] == [("join", 0.2), ("lift", 0.3)]
    assert rec.aux["Grip"].unit == "N"


def test_edf_annotations_and_pauses():
    assert read(SAMPLES / "misread/latin1_annotation.edf").events == (Event("Rücken", 1.5),)
    rec = read(SAMPLES / "misread/disc.edf")
    assert np.flatnonzero(np.diff(np.isnan(rec.data[0]))).tolist() == [1999, 59999]
    with pytest.raises(InputError, match=r"pauses as gaps .* the limit is 0\.1 MB"):
        read(SAMPLES / "misread/disc.edf", max_mb=0.1)


def test_a_biosemi_trigger():
    status = np.where(np.arange(200) // 10 == 5, 7, 0) + (np.arange(200) > 99) * 2**16
    whole = (-(2**23), 2**23 - 1)
    signals = [
        edfio.BdfSignal(X[0], 200, label="EMG"),
        edfio.BdfSignal(status * 1.0, 200, label="Status", physical_range=whole),
    ]
    assert read(saved(edfio.Bdf(signals).write)).events == (Event("Status", 0.25, 0.3),)


def c3d_file(counts, order="<", dec=False, first=1, per_frame=2, more=()):
    """A file without markers, made byte by byte. Its samples are 16-bit or, for DEC, floats."""

    def floats(*values):
        raw = struct.pack(f"{order}{len(values)}f", *(value * (1 + 3 * dec) for value in values))
        return np.frombuffer(raw, "u2").reshape(-1, 2)[:, ::-1].tobytes() if dec else raw

    def entry(group, name, body):
        link = struct.pack(order + "h", len(body) + 3)
        return struct.pack("bb", len(name), group) + name.encode() + link + body + b"\0"

    def parameter(name, values):
        group, key = name.split(":")
        if isinstance(values[0], str):
            body = struct.pack("bbBB", -1, 2, 12, len(values))
            body += "".join(value.ljust(12) for value in values).encode()
        elif isinstance(values[0], float):
            body = struct.pack("bbB", 4, 1, len(values)) + floats(*values)
        else:
            body = struct.pack(f"{order}bbB{len(values)}H", 2, 1, len(values), *values)
        return entry(groups.index(group) + 1, key, body)

    groups, frames = ["ANALOG", "EVENT", "TRIAL"], counts.shape[1] // per_frame
    parameters = {
        "ANALOG:USED": [2], "ANALOG:LABELS": ["EMG", "Fz"], "ANALOG:UNITS": ["mV", "N"],
        "ANALOG:SCALE": [0.5, 2.0], "ANALOG:OFFSET": [10, 0], **dict(more),
    }  # fmt: skip
    last = min(first + frames - 1, 0xFFFF)
    header = b"\2P" + struct.pack(order + "5H", 0, 2 * per_frame, first, last, 0)
    header += floats(-1 if dec else 1) + struct.pack(order + "2H", 4, per_frame) + floats(100)
    block = bytes([1, 80, 2, 85 if dec else 84 + 2 * (order == ">")])
    block += b"".join(entry(-1 - at, name, b"") for at, name in enumerate(groups))
    block += b"".join(parameter(*item) for item in parameters.items())
    data = floats(*counts.T.ravel()) if dec else counts.T.astype(order + "i2").tobytes()
    data += bytes(-len(data) % 512)
    return io.BytesIO(header.ljust(512, b"\0") + block.ljust(1024, b"\0") + data)


@pytest.mark.parametrize("kind", [{}, {"order": ">"}, {"dec": True}], ids=["Intel", "MIPS", "DEC"])
def test_c3d_events_and_force_in_a_trimmed_trial(kind):
    events = {
        "EVENT:USED": [2], "EVENT:TIMES": [0.0, 60.25, 1.0, 0.5],
        "EVENT:LABELS": ["Foot Strike", "Go"], "EVENT:CONTEXTS": ["Left", "General"],
    }  # fmt: skip
    rec = read(c3d_file(X, first=6001, more=events, **kind))
    assert (rec.fs, rec.events) == (200, (Event("Left Foot Strike", 0.25), Event("Go", 0.5)))
    np.testing.assert_allclose(rec.data[0], (X[0] - 10) * 0.5e-3)
    assert (rec.aux["Fz"].unit, rec.aux["Fz"].data[0].tolist()) == ("N", (2 * X[1]).tolist())


@pytest.mark.parametrize("frames", [40_000, 65_535, 70_000])
@pytest.mark.parametrize("stated", [False, True])
def test_a_long_c3d(frames, stated):
    counts = np.resize(np.abs(X) + 1, (2, frames))
    trial = {
        "TRIAL:ACTUAL_START_FIELD": [1, 0],
        "TRIAL:ACTUAL_END_FIELD": divmod(frames, 2**16)[::-1],
    }
    rec = read(c3d_file(counts, per_frame=1, more=trial if stated else {}))
    np.testing.assert_allclose(rec.data[0], (counts[0] - 10) * 0.5e-3)


@pytest.mark.needs("formats")
@pytest.mark.filterwarnings("ignore")
def test_a_real_c3d_agrees_with_the_c3d_package(formats_folder):
    path = formats_folder / "c3d" / "motion_analysis_gait.c3d"
    with path.open("rb") as file:
        theirs = np.hstack([analog for _, _, analog in c3d.Reader(file).read_frames()])
    rec = read(path)
    np.testing.assert_allclose(rec.data, theirs[12:], rtol=1e-6)
    np.testing.assert_allclose(rec.aux["F1Z"].data[0], theirs[2], rtol=1e-6)


@pytest.mark.needs("formats")
def test_acqknowledge_segments(formats_folder):
    events = read(formats_folder / "biopac_acq" / "biceps_a.acq").events
    assert [e.start_s for e in events if e.name == "join"] == [13.835, 27.13]
    assert [e.name for e in events if e.name != "join"] == ["Segment 1", "Segment 2", "Segment 3"]


def test_gain():
    text = "time,EMG (V),Force (V)\n" + rows("{t},{a},{b}")
    plain, skin = read_text(text), read_text(text, gain=1000)
    np.testing.assert_allclose(skin.data, plain.data / 1000)
    assert skin.aux["Force"].data.tolist() == plain.aux["Force"].data.tolist()
    counts = read_text("emg (counts)\n2000\n-1000\n500\n", 1000, gain=2e6)
    assert (counts.unit, counts.data.tolist()) == ("V", [[1e-3, -5e-4, 2.5e-4]])
    assert not any("not volts" in note for note in counts.notes)
    for text, gain in (("emg\n1\n5\n2\n", 0), ("emg (N)\n1\n5\n2\n", 10)):
        with pytest.raises(InputError, match="gain"):
            read_text(text, 1000, channels=0, gain=gain)


def peak_bytes(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_only_what_is_used_is_decoded_and_the_limit_comes_first():
    noise = np.random.default_rng(0).normal(size=500_000)
    labels = ["EMG 1", "EMG 2", *(f"EEG {n}" for n in range(8))]
    file = saved(edfio.Edf([edfio.EdfSignal(noise, 1000, label=x) for x in labels]).write)
    read(file)  # so that imports are not counted, and the stream holds its bytes once
    assert peak_bytes(lambda: read(file)) < 1.5 * 2 * noise.nbytes

    def refused():
        with pytest.raises(InputError, match=r"would take 40\.0 MB in memory .* limit is 20 MB"):
            read(file, channels="all", max_mb=20)

    assert peak_bytes(refused) < noise.nbytes
    rec = read(file, max_mb=20).crop(1, 2)
    np.testing.assert_allclose(rec.aux["EEG 7"].data[0], noise[1000:2000], atol=1e-3)


def test_packed_samples_are_arrays_to_a_user():
    contents = pickle.loads(pickle.dumps(scan(c3d_file(X))))
    assert contents.signals[1].samples.tolist() == (2 * X[1]).tolist()
    assert pickle.loads(pickle.dumps(read(c3d_file(X)))).aux["Fz"].unit == "N"


def test_aux_shares_no_memory_with_the_contents():
    contents = scan(io.BytesIO(LAYOUTS["plain"].text.encode()))
    contents.to_recording().aux["Force"].data[:] = 0
    assert contents.to_recording().aux["Force"].data.any()


def test_info_shows_events_and_aux_and_takes_a_gain(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("time,emg,Force,class\n" + rows("{t},{a},{b},{label}"))
    assert main(["info", str(path), "--gain", "500"]) == 0
    printed = capsys.readouterr().out
    assert "1000 Hz, in V.\nAux: Force.\nEvents: 'class 0' × 3 from 0 s, 'class 1' × 3" in printed


def two_rates():
    """EMG at 1000 Hz that is noise, and at 2000 Hz that is dead."""
    noise = np.random.default_rng(0).normal(0, 50, 3000)
    signals = [edfio.EdfSignal(noise, 1000, label=f"EMG {n}") for n in (1, 2)]
    return edfio.Edf([*signals, edfio.EdfSignal(np.zeros(6000), 2000, label="EMG 3")]).to_bytes()


@pytest.mark.parametrize("written_again", [False, True])
def test_the_check_command_covers_every_rate(written_again, tmp_path, capsys):
    (path := tmp_path / "a.edf").write_bytes(two_rates())
    if written_again:
        write(read(path), path)
    assert main(["check", str(path), "--csv", "-"]) == 1
    printed = capsys.readouterr()
    assert "a.edf, EMG at 2000 Hz:" in printed.err
    assert [printed.out.count(f"EMG {n},") for n in (1, 2, 3)] == [3, 3, 3]


def test_the_check_page_covers_every_rate():
    from emglab.ui.check import CheckPanel

    panel = CheckPanel()
    panel.controls["upload"].receive("a.edf", two_rates())
    assert "also has EMG at 2000 Hz, with faults" in panel._headline.html
    panel.set(recording="own 2000")
    assert panel._checked.rec.channels == ("EMG 3",)


def test_notes_on_a_written_file_follow_pick_and_crop(tmp_path):
    data = np.vstack([X[0], np.zeros(200)])
    data[0, 150:160] = np.nan
    back = read(write(Recording(data, 1000, ["a", "b"], "µV"), tmp_path / "a.edf"))
    assert [note[:9] for note in back.notes] == ["Gaps in '", "All zero,"]
    assert back.pick("a").crop(0, 0.1).notes == ()
