"""Downloads, against a server on loopback that can be told to misbehave."""

import hashlib
import io
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from emglab import datasets
from emglab.cli import main
from emglab.datasets import DataUnavailableError, _catalogue, _store, _wheel

CONTENT = b"1,2\n3,4\n" * 500
FILES = ["3_1_2.txt", "b.txt", "c.txt"]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        fault = self.server.hiccups.pop() if self.server.hiccups else self.server.fault
        if fault in ("missing", "busy"):
            return self.send_error(404 if fault == "missing" else 503)
        if fault != "silent":
            self.send_response(200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            bodies = {None: CONTENT, "wrong": CONTENT[::-1]}
            self.wfile.write(bodies.get(fault, CONTENT[:100]))
        if fault in ("silent", "stall"):
            self.server.released.wait(30)

    def log_message(self, *_):
        pass


@pytest.fixture
def host(no_data, monkeypatch):
    """Every set is replaced by three small files on a local server."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.fault, server.requests, server.released = None, [], threading.Event()
    server.hiccups = []  # faults that happen once each
    monkeypatch.setattr(_store, "_PAUSES_S", (0.01, 0.02))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    digest, address = hashlib.sha256(CONTENT).hexdigest(), f"http://127.0.0.1:{server.server_port}"
    registry = {
        name: {
            file: _catalogue.Entry(name, file, len(CONTENT), digest, f"{address}/{name}/{file}")
            for file in (FILES[:1] if name == "grid" else FILES)
        }
        for name in datasets.SETS
    }
    monkeypatch.setattr(_catalogue, "registry", lambda: registry)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("EMGLAB_OFFLINE")
    yield server
    server.released.set()
    server.shutdown()
    server.server_close()


def test_first_use_downloads_one_file_once_with_progress(host, capsys):
    rec = datasets.load("arm")
    np.testing.assert_allclose(rec.data[:, :2], [[1e-3, 3e-3], [2e-3, 4e-3]])
    assert "Downloading arm" in capsys.readouterr().err
    datasets.load("arm")
    assert host.requests == ["/arm/3_1_2.txt"]
    assert not datasets.available("arm")


def test_fetch_completes_a_set_and_mends_a_damaged_file(host):
    paths = datasets.fetch("arm", progress=False)
    assert datasets.available("arm")
    paths[1].write_bytes(CONTENT[::-1])
    assert [path.read_bytes() for path in datasets.fetch("arm", progress=False)] == [CONTENT] * 3
    assert len(host.requests) == 4


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("wrong", "wrong SHA-256"),
        ("cut", "connection failed"),
        ("stall", "silent for"),
        ("silent", "silent for"),
        ("missing", "status 404"),
    ],
)
def test_a_failed_download_says_why_and_leaves_no_file(host, no_data, monkeypatch, fault, words):
    host.fault = fault
    if words == "silent for":
        monkeypatch.setattr(_store, "_TIMEOUT_S", 0.3)
    with pytest.raises(DataUnavailableError, match=words):
        datasets.fetch("arm", progress=False)
    assert list((no_data / "arm").iterdir()) == []
    assert len(host.requests) <= (1 if fault in ("wrong", "missing") else 3)


@pytest.mark.parametrize("hiccups", [["stall"], ["cut", "busy"]])
def test_a_hiccup_is_retried_after_a_pause(host, monkeypatch, hiccups):
    host.hiccups, pauses_s = list(hiccups), []
    monkeypatch.setattr(_store.time, "sleep", pauses_s.append)
    if "stall" in hiccups:
        monkeypatch.setattr(_store, "_TIMEOUT_S", 1.0)
    (path,) = datasets.fetch("grid", progress=False)
    assert path.read_bytes() == CONTENT
    assert pauses_s[: len(hiccups)] == list(_store._PAUSES_S[: len(hiccups)])


def test_a_failed_host_is_left_alone_until_asked_for(host):
    host.fault = "cut"
    assert datasets.cohort().name == "simulated"
    assert datasets.example("ecg").source.startswith("Simulated")
    assert len(host.requests) == 3  # the attempts at one file
    host.fault = None
    datasets.fetch("ecg", progress=False)
    assert datasets.load("arm").source.startswith("Real data")


def test_offline_asks_nothing_of_the_host(host, monkeypatch):
    monkeypatch.setenv("EMGLAB_OFFLINE", "1")
    with pytest.raises(DataUnavailableError, match="EMGLAB_OFFLINE"):
        datasets.fetch("arm")
    assert main(["data", "grid", "--from-index"]) == 1
    assert host.requests == []


def test_the_shared_folder_is_read_first_checked_and_never_written(host, tmp_path, monkeypatch):
    shared = tmp_path / "shared" / "arm"
    shared.mkdir(parents=True)
    (shared / FILES[0]).write_bytes(CONTENT)
    (shared / FILES[1]).write_bytes(CONTENT[::-1])
    monkeypatch.setenv("EMGLAB_DATA", str(shared.parent))
    with monkeypatch.context() as offline:
        offline.setenv("EMGLAB_OFFLINE", "1")
        with pytest.raises(DataUnavailableError, match=r"b\.txt is damaged"):
            datasets.load("arm", FILES[1])
    assert datasets.fetch("arm", progress=False)[0] == shared / FILES[0]
    assert sorted(host.requests) == ["/arm/b.txt", "/arm/c.txt"]
    assert sorted(path.name for path in shared.iterdir()) == FILES[:2]


def test_a_cache_that_cannot_be_made_is_named(host, no_data):
    no_data.write_text("a file in the way")
    with pytest.raises(DataUnavailableError, match="EMGLAB_CACHE"):
        datasets.load("arm")


def test_the_command_fetches_lists_and_carries_on_past_a_failure(host, capsys):
    assert main(["data", "--open-only"]) == 0
    assert [name for name in datasets.SETS if not datasets.available(name)] == ["forearm", "grip"]
    capsys.readouterr()
    host.fault = "missing"
    assert main(["data", "forearm", "arm"]) == 1
    printed = capsys.readouterr()
    assert "forearm: Could not download" in printed.err
    assert "arm: ready" in printed.out
    assert main(["data", "--list"]) == 0
    assert capsys.readouterr().out.count("not here") == 2


@pytest.mark.parametrize("words", [["leg"], ["arm", "--from-index"], ["forearm", "--open-only"]])
def test_the_command_refuses_what_it_cannot_do(host, words):
    assert main(["data", *words]) == 2
    assert host.requests == []


def test_the_grid_comes_out_of_a_wheel_only_if_its_hash_is_right(host, tmp_path, monkeypatch):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(f"{_wheel._FOLDER_IN_WHEEL}/{FILES[0]}", CONTENT)
        about = "openhdemg-0.1.2.dist-info"
        archive.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\n")
        metadata = "Metadata-Version: 2.1\nName: openhdemg\nVersion: 0.1.2\nRequires-Dist: absent\n"
        archive.writestr(f"{about}/METADATA", metadata)
    wheel = tmp_path / "openhdemg-0.1.2-py3-none-any.whl"
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))
    wheel.write_bytes(packed.getvalue())
    with pytest.raises(DataUnavailableError, match="wrong SHA-256"):
        _wheel.fetch_grid_from_index()
    assert not datasets.available("grid")

    monkeypatch.setattr(_wheel, "_WHEEL_SHA256", hashlib.sha256(packed.getvalue()).hexdigest())
    assert main(["data", "grid", "--from-index"]) == 0
    assert datasets.available("grid")
    wheel.unlink()  # it is not needed a second time
    assert main(["data", "grid", "--from-index"]) == 0
