"""The kernel's side of an upload, driven by the messages that the browser would send."""

import tempfile

import numpy as np
import pytest

from emglab import InputError
from emglab.ui._kit.panel import Panel
from emglab.ui._kit.upload import RecordingUpload, Upload, upload_limit_mb

TIMED = b"time (s),EMG (mV)\n0,1\n0.001,-2\n0.002,3\n"
HEADER = b"rec 1 500 3\nrec.dat 16 100/mV 16 0 0 0 0 EMG\n"
SAMPLES = np.array([100, -200, 300], "<i2").tobytes()


class Page(Panel):
    def _build(self):
        self.files, self.recordings = [], []
        plain = Upload("plain", "Load", lambda *file: self.files.append(file), help="")
        return {"": [plain, RecordingUpload("own", "Open", self.recordings.append)]}

    def _draw(self, values, changed):
        pass


@pytest.fixture
def page(monkeypatch):
    monkeypatch.setenv("EMGLAB_MAX_UPLOAD_MB", "0.001")
    return Page()


def tell(control, kind, chunk=b"", id="a", **message):
    answers = []
    control.widget.send = answers.append
    control.widget._handle_custom_msg({"kind": kind, "id": id, **message}, [memoryview(chunk)])
    return answers[0]["ok"]


def upload(control, files):
    listed = [{"name": name, "size": len(content)} for name, content in files.items()]
    if tell(control, "start", files=listed):
        for index, content in enumerate(files.values()):
            for offset in range(0, len(content), 16):
                assert tell(control, "chunk", content[offset:][:16], index=index, offset=offset)
        tell(control, "end")


def shown(control):
    return control.view.children[-1].value


def test_chunks_are_joined_and_folders_dropped_from_the_name(page):
    upload(page.controls["plain"], {"../up\\a.npz": bytes(range(100))})
    assert page.files == [("a.npz", bytes(range(100)))]


def test_too_large_is_refused_whatever_the_widget_says_and_the_next_works(page):
    control = page.controls["own"]
    control.widget.limit = 10**9
    upload(control, {"big.csv": TIMED * 100})
    assert "the limit here is 0.001 MB" in page.error
    upload(control, {"small.csv": TIMED})
    assert page.error is None
    assert control.recording.data.tolist() == [[0.001, -0.002, 0.003]]
    assert not control.fields


@pytest.mark.parametrize(("chunk", "offset"), [(b"x" * 11, 0), (b"x", 5)])
def test_chunks_must_keep_to_the_size_and_order_announced(page, chunk, offset):
    control = page.controls["plain"]
    assert tell(control, "start", files=[{"name": "a", "size": 10}])
    assert not tell(control, "chunk", chunk, index=0, offset=offset)
    assert not tell(control, "end")
    assert "did not arrive whole" in page.error
    assert not page.files


def test_a_late_chunk_of_an_abandoned_upload_is_ignored(page):
    control = page.controls["plain"]
    for name in "ab":
        tell(control, "start", id=name, files=[{"name": name, "size": 1}])
    assert not tell(control, "chunk", b"1", id="a", index=0, offset=0)
    assert tell(control, "chunk", b"2", id="b", index=0, offset=0)
    tell(control, "end", id="b")
    assert page.files == [("b", b"2")]


def test_fields_appear_for_what_the_file_does_not_settle(page):
    control = page.controls["own"]
    control.receive("bare.csv", b"1.5,7.5\n-2.5,3.5\n3.5,9.5\n")
    assert "sampling rate" in page.error
    assert set(control.fields) == {"fs", "unit", "channels"}
    control.fields["fs"].value = "fast"
    assert "fs must be a finite number" in page.error
    control.fields["fs"].value = "2,000"
    assert control.recording.fs == 2000
    control.fields["fs"].value = "1259,26"
    control.fields["unit"].value = "mV"
    control.fields["channels"].value = ["column 2"]
    assert page.error is None
    assert (control.recording.fs, control.recording.unit) == (1259.26, "V")
    assert page.recordings[-1].data[0] == pytest.approx([0.0075, 0.0035, 0.0095])
    control.receive("next.csv", TIMED)
    assert (control.recording.fs, control.fields) == (1000, {})


def test_a_file_without_emg_offers_its_columns(page):
    control = page.controls["own"]
    control.receive("plate.csv", TIMED.replace(b"EMG (mV)", b"Force (N)"))
    assert "no EMG" in page.error
    control.fields["channels"].value = ["Force"]
    assert control.recording.unit == "N"


def test_names_stay_text(page):
    control = page.controls["own"]
    control.receive("<b>.csv", b"time (s),EMG,<img src=x> force\n0,1,2\n0.001,-2,5\n")
    assert "&lt;b&gt;.csv" in shown(control)
    assert "&lt;img src=x&gt;" in shown(control)


@pytest.mark.parametrize(
    "order", [["rec.hea rec.dat"], ["rec.hea", "rec.dat"], ["rec.dat", "rec.hea"]]
)
def test_a_wfdb_pair_together_or_in_turn_leaves_nothing_on_disk(page, order, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    files = {"rec.hea": HEADER, "rec.dat": SAMPLES}
    for names in order:
        upload(page.controls["own"], {name: files[name] for name in names.split()})
    assert page.recordings[0].data[0] == pytest.approx([0.001, -0.002, 0.003])
    assert not list(tmp_path.iterdir())


def test_an_uploaded_header_cannot_reach_a_file_on_the_server(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rec.dat").write_bytes(SAMPLES)
    absolute = HEADER.replace(b"rec.dat", bytes(tmp_path / "rec.dat"))
    for files in (
        {"rec.hea": HEADER},
        {"rec.hea": HEADER, "x.dat": b"1"},
        {"rec.hea": absolute, "x.dat": b"1"},
    ):
        upload(page.controls["own"], files)
        assert page.error
    assert not page.recordings


def test_the_limit(monkeypatch):
    monkeypatch.delenv("EMGLAB_MAX_UPLOAD_MB", raising=False)
    assert upload_limit_mb() >= 200
    monkeypatch.setenv("EMGLAB_MAX_UPLOAD_MB", "lots")
    with pytest.raises(InputError, match="EMGLAB_MAX_UPLOAD_MB must be"):
        upload_limit_mb()
