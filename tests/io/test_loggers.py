"""What loggers do to samples and to time: codes for gaps, repeats, and clocks that run over."""

import io
import tracemalloc
import wave

import numpy as np
import pytest

from emglab import InputError, read
from tests.io.test_doubts import N, T, X, mat, table
from tests.io.test_text import read_text


def notes_with(words, rec):
    return [note for note in rec.notes if words in note]


@pytest.mark.parametrize("code", [-999, -9999, 99999, -999.99])
def test_a_code_for_missing_samples_becomes_a_gap(code):
    lost = (N >= 100) & (N < 400)
    coded, expected = np.where(lost, code, X[:2]), np.where(lost, np.nan, X[:2])
    rec = read_text(table("time,a (mV),b (mV),Force", T, coded[0], X[1], coded[1]))
    np.testing.assert_allclose(rec.data, [expected[0] / 1000, X[1] / 1000])
    np.testing.assert_array_equal(rec.aux["Force"].data[0], expected[1])
    assert notes_with(f"The value {code} ", rec)
    np.testing.assert_array_equal(read(mat(emg=coded, fs=1000)).data, expected)


def test_a_signal_that_is_clipped_at_nines_keeps_them():
    clipped = np.clip(10 * X[0], -999, 999)
    np.testing.assert_array_equal(read_text(table("time,EMG", T, clipped)).data[0], clipped)


@pytest.mark.parametrize(("rows", "new_hz"), [(2, 500), (3.7, 270), (5, 200)])
def test_held_values_are_kept_and_reported(rows, new_hz):
    held = X[0][(N / rows).astype(int)]
    rec = read_text(table("time,EMG 1,EMG 2", T, held, X[1]))
    np.testing.assert_array_equal(rec.data[0], held)
    assert notes_with(f"in 'EMG 1', so there are only about {new_hz} new values", rec)


def test_blocks_that_were_written_again_are_reported():
    again = np.repeat(X[0, :160].reshape(-1, 10), 8, axis=0).ravel()
    assert notes_with("Blocks of 10 values", read_text(table("EMG", again), fs=1000))


@pytest.mark.parametrize(
    "samples",
    [(X[0] / 90).round(), X[0].clip(-30, 30), X[0].clip(0), (300 * np.sin(N * np.pi / 10)).round()],
    ids=["coarse", "clipped", "rectified", "test signal"],
)
def test_other_repeats_are_no_logger_s(samples):
    assert not notes_with("spectra", read_text(table("time,EMG (µV)", T, samples)))


@pytest.mark.parametrize(
    ("heading", "clock"),
    [
        ("millis", [(65_000 + 4 * N) % 2**16]),
        ("micros", [(2**32 - 10**6 + 4000 * N.astype(np.int64)) % 2**32]),
        ("ms", [(377 + 4 * N) % 1000]),
        ("hour,minute,second,millisecond", [0 * N + 9, 0 * N + 5, N // 250, 4 * N % 1000]),
    ],
)
def test_a_clock_that_runs_over_makes_no_join(heading, clock):
    rec = read_text(table(f"{heading},value", *clock, X[0]))
    assert (rec.fs, rec.channels, rec.events) == (250, ("value",), ())


@pytest.mark.parametrize("rows", [100, 101, 250])
def test_sweeps_that_each_start_at_zero_are_joined(rows):
    rec = read_text(table("Time (ms),EMG", 4 * (N % rows), X[0]))
    assert rec.fs == 250
    assert [event.start_s for event in rec.events] == [row / 250 for row in range(rows, 640, rows)]


def test_a_backlog_at_the_start_does_not_set_the_rate():
    stamps_s = np.cumsum(np.where(N < 100, 2e-5, 0.002))
    rec = read_text(table("time,EMG", stamps_s, X[0]))
    assert (rec.fs, rec.data.shape) == (500, (1, 640))
    assert notes_with("come in a burst", rec)


def test_rows_that_waited_for_a_stalled_computer_were_not_lost():
    stalled = (N % 200 >= 100) & (N % 200 < 112)
    stamps_s = np.where(stalled, (N // 200 * 200 + 111) * 0.005 + N % 200 * 1e-6, N * 0.005)
    rec = read_text(table("time,EMG", stamps_s, X[0]))
    assert rec.fs == 200
    np.testing.assert_array_equal(rec.data, X[:1])


def test_a_slow_log_in_volts_opens():
    assert read_text(table("Time (ms),Value (V)", 100 * N, abs(X[0]) / 100)).fs == 10


def test_motion_analysis_counts_follow_each_channel_s_range():
    head = (
        "File_Type:\tAnalog R/C ASCII\tGeneration#:\t2\nBoard_Type:\tMade up\tPolarity:\tBipolar\n"
        "BitDepth:\t12\tPreciseRate:\t1000.000000\n\n"
        "Name\tF1Z\tTA\tSOL\nRate\t1000\t1000\t1000\nRange\t10000\t2500\t1000"
    )
    rec = read_text(table(head, T, *X[:3]).replace(",", "\t"))
    assert (rec.channels, rec.fs, rec.unit, [*rec.aux]) == (("TA", "SOL"), 1000, "V", ["F1Z"])
    np.testing.assert_allclose(rec.data, [X[1] * 5 / 4096, X[2] * 2 / 4096])  # ±2.5 V and ±1 V


def test_a_column_of_remarks_beside_a_vicon_export():
    head = "Devices\n1000\n,,EMG\nFrame,Sub Frame,TA\n,,V"
    lines = table(head, 1 + N // 10, N % 10, X[0] / 1000).splitlines()
    rec = read_text("".join(line + "," * (3 - line.count(",")) + "seen\n" for line in lines))
    assert rec.fs == 1000
    np.testing.assert_allclose(rec.data, X[:1] / 1000)


def test_a_24_bit_wav_is_refused_before_it_is_decoded():
    with wave.open(file := io.BytesIO(), "wb") as sound:
        sound.setparams((2, 3, 2000, 0, "NONE", ""))
        sound.writeframes(np.random.default_rng(0).bytes(12_000_000))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="the limit is 20 MB"):
            read(file, max_mb=20)
        assert tracemalloc.get_traced_memory()[1] < 15_000_000
    finally:
        tracemalloc.stop()


def test_whole_numbers_with_the_minus_behind():
    cells = [f"{abs(value):.0f}{'-' * (value < 0)}" for value in X[0].tolist()]
    np.testing.assert_array_equal(read_text(table("time,EMG", T, cells)).data, X[:1])
