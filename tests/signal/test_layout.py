"""A table is never turned silently where it could lie either way."""

import numpy as np
import pytest

import emglab
from emglab import signal

EMG = emglab.simulate(emglab.simulation.preset("shi", fs=1000), seconds=40, seed=0)
NOISE = np.random.default_rng(0).normal(size=(3000, 64))


def mean_frequencies(segments, **layout):
    return signal.mean_frequency(*signal.welch(segments, 1000, window_s=0.1, **layout))


def test_one_more_segment_changes_no_other():
    segments = EMG.segments(0.1)
    with pytest.warns(UserWarning, match="257 segments of 100 samples.*axis=1"):
        more = mean_frequencies(segments[:257])
    np.testing.assert_allclose(more[:256], mean_frequencies(segments[:256]))


def test_short_windows_keep_their_rows():
    with pytest.warns(UserWarning, match="750 segments of 16 samples"):
        assert len(emglab.extract_features(EMG.segments(0.016)[:750], 1000, "rms")) == 750


@pytest.mark.parametrize("columns", [16, 64])
def test_a_long_table_of_many_channels_is_turned_with_a_warning(columns):
    with pytest.warns(UserWarning, match=f"{columns} channels of 3000 samples"):
        filtered = signal.band_pass(NOISE[:, :columns], 1000)
    np.testing.assert_allclose(filtered[:, 3], signal.band_pass(NOISE[:, 3], 1000))


@pytest.mark.filterwarnings("error")
def test_a_long_table_of_a_few_channels_is_turned():
    assert len(emglab.extract_features(NOISE[:, :8], 1000, "rms")) == 8


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "function",
    [
        signal.band_pass,
        signal.notch,
        signal.rms_envelope,
        signal.linear_envelope,
        lambda x, fs, axis: signal.rectify(x, axis=axis),
        lambda x, fs, axis: signal.teager_kaiser(x, axis=axis),
        lambda x, fs, axis: signal.resample(x, fs, 500, axis=axis),
        lambda x, fs, axis: signal.contaminate(x, fs, "sat", 5, axis=axis),
    ],
)
def test_axis_settles_it(function):
    along = function(NOISE, 1000, axis=1)
    np.testing.assert_allclose(along[5], function(NOISE[5], 1000, axis=None), atol=1e-12)
    np.testing.assert_allclose(function(NOISE.T, 1000, axis=0), along.T, atol=1e-12)
