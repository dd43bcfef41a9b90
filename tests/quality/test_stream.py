"""Checking while recording gives what checking afterwards gives."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import emglab
from emglab import InputError
from emglab.quality.checker import Checker
from emglab.quality.stream import Stream
from tests.quality.signals import emg, troubled


@pytest.mark.parametrize("chunks", [1, 7, 150])
@pytest.mark.parametrize("fs", [1000, 1259.26, 999.6])
def test_any_chunks_give_the_batch_report(fs, chunks):
    rec = troubled(fs)
    cuts = np.sort(np.random.default_rng(0).integers(rec.data.shape[1], size=chunks - 1))
    stream = Stream(fs, rec.channels)
    live = pd.concat([stream.feed(chunk) for chunk in np.split(rec.data, cuts, axis=1)])
    batch = emglab.check(rec)
    pd.testing.assert_frame_equal(stream.report().segments, batch.segments)
    assert stream.report().summary() == batch.summary()
    whole = batch.segments.query("start_s < 12").sort_values("start_s", kind="stable")
    assert live.verdict.tolist() == whole.verdict.tolist()
    assert live.causes.tolist() == whole.causes.tolist()


def test_a_verdict_comes_with_the_last_sample_of_its_second():
    x, stream = emg(2, 1000)[0], Stream(1000)
    assert stream.feed(x[:999]).empty
    assert stream.feed([]).empty
    assert stream.feed(x[999]).start_s.tolist() == [0]
    assert stream.report().passed
    assert stream.feed(x[1000:]).start_s.tolist() == [1]


def test_rest_before_the_first_contraction_is_known_only_with_hindsight():
    stream = Stream(1000)
    live = stream.feed(emg(3, 1000) * np.repeat([0.01, 1, 0.01], 1000))
    assert live.verdict.tolist() == ["clean", "clean", "quiet"]
    assert stream.report().segments.verdict.tolist() == ["quiet", "clean", "quiet"]


def test_a_driver_may_reuse_its_buffer_and_put_samples_in_rows():
    rec, stream, buffer = troubled(1000), Stream(1000, ["biceps", "triceps"]), np.empty((100, 2))
    for start in range(0, rec.data.shape[1], 100):
        buffer[:] = rec.data[:, start : start + 100].T
        stream.feed(buffer)
    pd.testing.assert_frame_equal(stream.report().segments, emglab.check(rec).segments)


def test_samples_are_not_kept():
    x, stream = emg(1, 40_000), Stream(40_000)
    stream.feed(x)
    tracemalloc.start()
    for _ in range(5):
        stream.feed(x)
    kept_bytes = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept_bytes < x.nbytes


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Stream(50), "too low"),
        (lambda: Stream(1000, 0), "channels"),
        (lambda: Stream(1000, mains=400), "mains"),
        (lambda: Stream(1000, checker=Checker(fs=2000)), "sampling rate"),
        (lambda: Stream(1000, 2).feed(np.zeros((3, 50))), r"\(2, samples\)"),
        (lambda: Stream(1000).feed(["a"]), "real numbers"),
        (lambda: Stream(1000).report(), "no samples"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()
