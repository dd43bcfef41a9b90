"""Lines of numbers, with every way of losing some, and a real pseudo-terminal."""

import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emglab import InputError
from emglab.cli import main
from emglab.live import _serial
from emglab.live._lines import Columns, numbers_in
from emglab.live._serial import SerialLine, offered_ports
from tools.board import Board

VALUES = np.random.default_rng(0).integers(0, 1024, 1000)


def samples_of(lines, pieces=1):
    columns = Columns(lines[:200])
    parts = np.array_split(np.array(lines), pieces)
    return np.vstack([columns.samples(list(part), most_missing=5000) for part in parts])


@pytest.mark.parametrize(
    "line", ["1,-2.5", "1 -2.5", "1\t-2.5 ", "1; -2.5", "a:1,b:-2.5", "EMG 1: 1 raw: -2.5"]
)
def test_the_usual_ways_to_print_two_numbers(line):
    assert numbers_in(line) == [1, -2.5]


@pytest.mark.parametrize("line", ["Ready", "1,2x", "nan,1", "ovf", "1,\ufffd2"])
def test_a_line_with_anything_else_has_no_numbers(line):
    assert numbers_in(line) == []


def test_labels_name_the_channels_and_a_counter_is_none_of_them():
    columns = Columns([f"n:{n},biceps:{v},triceps:{v / 2}" for n, v in enumerate(VALUES)])
    assert (columns.names, columns.unit) == (["biceps", "triceps"], "a.u.")


@pytest.mark.parametrize(
    "stamp",
    [lambda n: n, lambda n: n % 256, lambda n: (n + 65_000) % 2**16, lambda n: 500 * n + n % 3 * 4],
    ids=["counter", "8 bits", "16 bits", "microseconds"],
)
@given(first=st.integers(200, 700), count=st.integers(1, 200), pieces=st.integers(1, 9))
def test_a_counter_puts_every_sample_in_its_place(stamp, first, count, pieces):
    expected = VALUES.astype(float)
    expected[first : first + count] = np.nan
    lines = [f"{stamp(n)},{value:.0f}" for n, value in enumerate(expected) if np.isfinite(value)]
    np.testing.assert_array_equal(samples_of(lines, pieces)[:, 0], expected)


@pytest.mark.parametrize("garbled", ["50,7", "5000,7", "500", "500,7501,9", "5\ufffd0,7"])
def test_a_garbled_line_is_one_gap_and_shifts_nothing(garbled):
    lines = [f"{n},{value}" for n, value in enumerate(VALUES)]
    lines[500] = garbled
    expected = np.where(np.arange(1000) == 500, np.nan, VALUES)
    np.testing.assert_array_equal(samples_of(lines)[:, 0], expected)


def test_without_a_counter_a_garbled_line_is_a_gap_and_words_are_nothing():
    lines = ["MyoWare 2.0", *(f"{value},{value}" for value in VALUES[:300]), "51", "Hello", "3,4"]
    np.testing.assert_array_equal(samples_of(lines)[:, 1], [*VALUES[:300], np.nan, 4])


def test_a_slow_envelope_is_not_taken_for_a_counter():
    envelope = (300 + 100 * np.sin(np.arange(1500) / 100) + VALUES[np.arange(1500) % 1000] % 3) // 1
    assert len(Columns([f"{value},1" for value in envelope]).names) == 2


@pytest.fixture
def board():
    made = Board(skipping=range(300, 350))
    yield made
    made.unplug()


def test_a_board_that_is_unplugged_has_lost_nothing_before(board):
    line, chunks = SerialLine(board.port, 115_200, 1000), []
    board.start()
    with pytest.raises(InputError, match="was unplugged"):
        while True:
            if (chunk := line.read()) is not None:
                chunks.append(chunk.data)
                if sum(part.shape[1] for part in chunks) > 1700:
                    board.unplug()
    line.close()
    data = np.hstack(chunks)
    expected = board.samples(0, data.shape[1]).astype(float)
    expected[:, 300:350] = np.nan
    np.testing.assert_array_equal(data, expected)


class Scripted(SerialLine):
    """A line whose every read takes 0.05 s of a pretend clock, and brings `per_read` lines."""

    def __init__(self, board, monkeypatch, fs):
        self.now, self.per_read = 0.0, 0
        clock = type("Clock", (), {"monotonic": lambda: self.now, "sleep": time.sleep})
        monkeypatch.setattr(_serial, "time", clock)
        super().__init__(board.port, 115_200, fs)
        self.close()

    def _lines(self):
        self.now += 0.05
        return [str(value) for value in VALUES[: self.per_read]]

    def run(self, seconds, per_read):
        self.per_read = per_read
        return [chunk for _ in range(round(seconds * 20)) if (chunk := self.read()) is not None]


@pytest.mark.parametrize(("per_read", "fs"), [(50, 1000), (43, 860)])
def test_the_rate_is_measured_if_it_is_not_given(board, monkeypatch, per_read, fs):
    line = Scripted(board, monkeypatch, None)
    assert line.run(10, per_read)[0].fs == pytest.approx(fs)
    assert not line.warning


def test_a_wrong_rate_is_pointed_out(board, monkeypatch):
    line = Scripted(board, monkeypatch, 1000)
    line.run(10, 43)
    assert "about 860 Hz, not 1000 Hz" in line.warning


def test_a_silence_becomes_a_gap_of_its_length(board, monkeypatch):
    line = Scripted(board, monkeypatch, 1000)
    data = np.hstack([chunk.data for n in (50, 0, 50) for chunk in line.run(2, n)])[0]
    assert len(data) == 6000 and np.isnan(data[2000:4000]).all() and np.isnan(data).sum() == 2000


def test_a_board_that_prints_no_numbers_is_explained(board, monkeypatch):
    with pytest.raises(InputError, match="at 115200 baud"):
        Scripted(board, monkeypatch, 1000).run(9, 0)


def test_a_port_that_is_not_there_is_explained(tmp_path):
    with pytest.raises(InputError, match="cannot be opened"):
        SerialLine(str(tmp_path / "gone"), 9600)


def test_ports_are_offered_only_if_allowed_and_never_on_a_hub(monkeypatch):
    monkeypatch.delenv("EMGLAB_SERIAL", raising=False)
    assert offered_ports() is None
    monkeypatch.setenv("EMGLAB_SERIAL", "COM3,COM4")
    assert offered_ports() == ["COM3", "COM4"]
    monkeypatch.setenv("JUPYTERHUB_API_TOKEN", "pretend")
    assert offered_ports() is None


@pytest.mark.parametrize("flags", [["--public"], ["--base-url", "/lab"], ["--host", "0.0.0.0"]])
def test_a_server_for_visitors_never_offers_its_ports(monkeypatch, capsys, flags):
    offers = []
    monkeypatch.setattr(
        "emglab._server.dashboards.serve", lambda *_, **__: offers.append(offered_ports())
    )
    monkeypatch.setenv("EMGLAB_SERIAL", "COM3")
    monkeypatch.setenv("EMGLAB_OPEN_DATA_ONLY", "")
    assert main(["dashboards", "--serial", *flags]) == 2
    assert "your own computer" in capsys.readouterr().err
    main(["dashboards", *flags])
    assert offers == [None]
