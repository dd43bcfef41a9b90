"""`emglab check` on files, folders and standard input, and while a logger writes."""

import io
import json
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pandas as pd
import pytest

import emglab
from emglab.cli import main
from tests.quality.signals import emg, tone, troubled

FS = 1000


def as_text(x, heading="time,biceps,triceps", delimiter=",", timed=True):
    columns = [np.arange(x.shape[1]) / FS, *x] if timed else x
    text = io.StringIO()
    np.savetxt(text, np.transpose(columns), "%.5f", delimiter, header=heading, comments="")
    return text.getvalue()


CLEAN = emg(3, FS, channels=2)
HUMMING = CLEAN + [[1], [0]] * tone(CLEAN, FS, 50, 0)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "clean.csv").write_text(as_text(CLEAN))
    (tmp_path / "hum.csv").write_text(as_text(HUMMING))
    return tmp_path


@pytest.fixture
def check(capsys):
    return lambda line: (main(["check", *line.split()]), *capsys.readouterr())


def test_the_exit_status_tells_clean_from_faulty_from_unread(check):
    assert check("clean.csv") == (
        0,
        "clean.csv:\n  biceps holds EMG, and no second of it has a fault.\n"
        "  triceps holds EMG, and no second of it has a fault.\n"
        "  2 channels, 3 s at 1000 Hz: 6 clean.\n",
        "",
    )
    status, out, _ = check("hum.csv")
    assert status == 1
    assert "50 Hz mains" in out
    assert "biceps holds EMG, but 3 of its 3 s are severely spoilt (mains hum 3 s)" in out
    assert check("hum.csv --channels triceps")[0] == 0
    status, _, err = check("absent.csv")
    assert status == 2
    assert "absent.csv" in err


def test_a_folder_is_checked_past_a_bad_file_and_every_report_is_written(check, folder):
    (folder / "deeper").mkdir()
    (folder / "deeper" / "also.csv").write_text(as_text(CLEAN))
    (folder / "broken.mat").write_bytes(b"\0\1\2" * 99)
    (folder / "notes.docx").write_text("not a recording")
    for _ in range(2):  # the second run must not take the first one's table for a recording
        status, out, err = check(". --csv all.csv --json all.json --html all.html")
        assert status == 2
        assert "broken.mat" in err
        assert out.endswith("4 files: 2 passed, 1 with faults or without EMG, 1 not read.\n")
    table = pd.read_csv("all.csv")
    assert len(table) == 18
    assert set(table.query("verdict == 'suspect'").file) == {"hum.csv"}
    files = json.loads((folder / "all.json").read_text())["files"]
    assert [(file["passed"], "error" in file) for file in files] == [
        *[(False, True), (True, False), (True, False), (False, False)]
    ]
    page = (folder / "all.html").read_text("utf-8")
    assert "hum.csv" in page
    assert "not a medical device" in page


def test_an_unforeseen_error_in_one_file_does_not_end_the_run(check, monkeypatch):
    from emglab.io import scan

    def failing_scan(path, **settings):
        if path.name == "clean.csv":
            raise MemoryError
        return scan(path, **settings)

    monkeypatch.setattr("emglab.io.scan", failing_scan)
    status, out, err = check("clean.csv hum.csv")
    assert status == 2
    assert "clean.csv" in err
    assert "MemoryError" in err
    assert "hum.csv:\n  biceps holds EMG" in out


def test_what_the_reader_assumed_is_passed_on(check, folder):
    lines = as_text(CLEAN).splitlines(keepends=True)
    (folder / "lossy.csv").write_text("".join(lines[:500] + lines[600:]))
    assert "Time jumps in 1 place" in check("lossy.csv")[1]


def test_a_terminal_gets_a_progress_bar(check, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "0/2" in check("clean.csv hum.csv")[2]


def test_a_report_on_standard_output_is_alone_there(check):
    _, out, err = check("hum.csv --json -")
    expected = emglab.check(emglab.read("hum.csv")).segments
    assert [row["verdict"] for row in json.loads(out)["files"][0]["segments"]] == [
        *expected.verdict
    ]
    assert "3 suspect" in err


def test_standard_input_is_read_and_a_missing_rate_names_its_flag(check, monkeypatch):
    def piped(line):
        text = as_text(HUMMING, "", timed=False)
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        return check(line)

    assert "(--fs)" in piped("-")[2]
    status, out, _ = piped("- --fs 1000")
    assert status == 1
    assert out.startswith("standard input:\n  column 1 holds EMG")


def test_limits_are_fitted_saved_and_used(check, folder):
    (folder / "long.csv").write_text(as_text(emg(30, FS, channels=2, seed=1)))
    assert check("long.csv --fit lab.json")[:2] == (
        *(0, "Fitted on 60 s at 1000 Hz; saved as lab.json.\n"),
    )
    assert [check(f"{name}.csv --checker lab.json")[0] for name in ("clean", "hum")] == [0, 1]
    np.save("fast.npy", emg(2))
    status, _, err = check("fast.npy --fs 2000 --checker lab.json")
    assert status == 2
    assert "1000 Hz" in err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("clean.csv --csv clean.csv", "one of the recordings"),
        (". --csv hum.csv", "one of the recordings"),
        ("clean.csv --checker lab.json --json lab.json", "path of their own"),
        ("clean.csv --csv nowhere/out.csv", "folder does not exist"),
        ("clean.csv --csv - --json -", "path of their own"),
        ("clean.csv --idle 3", "needs --follow"),
        ("clean.csv hum.csv --follow", "one file"),
        ("clean.csv --fit lab.json", "at least 60 seconds"),
        ("clean.csv --fit lab.json --csv out.csv", "does not go with"),
        ("clean.csv --checker hum.csv", "not an emglab checker"),
        ("absent.csv --follow", "absent.csv"),
    ],
)
def test_a_mistake_gets_one_sentence_and_changes_no_file(check, folder, line, words):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    status, out, err = check(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (as_text(HUMMING), ""),
        (as_text(HUMMING), "--channels triceps,biceps"),
        (as_text(HUMMING).replace("\n", "\r\n").rstrip(), ""),
        (as_text(HUMMING, "time;biceps;triceps", ";").replace(".", ","), ""),
        (as_text(HUMMING, "", " ", timed=False), "--fs 1000"),
        (as_text(HUMMING[:1], "", timed=False), "--fs 1000"),
        (as_text(troubled(FS).data), ""),
        (as_text(HUMMING * (np.arange(3 * FS) > 1500), timed=True), "--channels triceps"),
        ("".join(np.delete(as_text(HUMMING).splitlines(True), range(1500, 1600))), ""),
    ],
    ids=[
        *("plain", "chosen", "windows", "decimal comma", "bare", "one column", "gaps"),
        *("flat at first", "lost rows"),
    ],
)
def test_following_a_file_ends_with_the_report_of_the_whole(check, folder, text, flags):
    (folder / "log.txt").write_bytes(text.encode())
    assert check(f"log.txt {flags} --csv whole.csv")[0] == 1
    status, out, _ = check(f"log.txt {flags} --csv live.csv --follow --idle 0")
    assert status == 1
    assert out.startswith("0 s: ")
    pd.testing.assert_frame_equal(pd.read_csv("live.csv"), pd.read_csv("whole.csv"))


def test_following_keeps_up_with_a_logger_that_writes_half_lines(check, folder):
    text = as_text(HUMMING).encode()

    def log():
        with (folder / "log.csv").open("ab", buffering=0) as file:
            for start in range(0, len(text), 3001):
                file.write(text[start : start + 3001])
                time.sleep(0.01)

    (folder / "log.csv").touch()
    (logger := threading.Thread(target=log)).start()
    out = check("log.csv --follow --idle 2")[1]
    logger.join()
    assert out.splitlines()[2].startswith("2 s: biceps suspect (mains hum at an SNR of about")
    assert "2 channels, 3 s at 1000 Hz, 50 Hz mains: 3 clean, 3 suspect." in out


def test_following_tells_apart_columns_that_start_alike(check, folder):
    x = np.hstack([np.zeros((2, 13 * FS)), HUMMING])
    (folder / "log.csv").write_text(as_text(x))
    assert "15 s: clean" in check("log.csv --follow --idle 0 --channels triceps")[1]


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"\0\1\2\3" * 99, "not text"), (b"", "log.csv"), (b"1\n2\n3\n" * 999, "(--fs)")],
    ids=["binary", "empty", "no rate"],
)
def test_following_refuses_what_it_cannot_read(check, folder, content, words):
    (folder / "log.csv").write_bytes(content)
    status, _, err = check("log.csv --follow --idle 0")
    assert status == 2
    assert words in err


@pytest.mark.timeout(120)
def test_a_pipe_gets_each_verdict_at_once_and_ctrl_c_still_writes_the_report():
    lines = as_text(HUMMING).splitlines(keepends=True)
    command = [sys.executable, "-m", "emglab", "check", "-", "--follow", "--csv", "live.csv"]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        # A test run in the background would hand on its indifference to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        for second, part in enumerate([lines[: FS + 1], lines[FS + 1 : 2 * FS + 1]]):
            process.stdin.write("".join(part))
            process.stdin.flush()
            assert process.stdout.readline().startswith(f"{second} s: biceps suspect")
        os.kill(process.pid, signal.SIGINT)
        assert process.wait() == 1
    assert len(pd.read_csv("live.csv")) == 4


def test_the_summary_says_where_the_faults_are_and_what_to_do(capsys):
    assert main(["check", "hum.csv"]) == 1
    out = capsys.readouterr().out
    assert "Where: biceps 0–3 s (mains)." in out and "Mains hum: " in out
