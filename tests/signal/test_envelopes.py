"""Envelopes against their formulas, and onsets against simulated ones."""

import numpy as np
import pytest

from emglab import InputError, datasets, simulate
from emglab.signal.envelopes import (
    find_activations,
    linear_envelope,
    rms_envelope,
    teager_kaiser,
)
from emglab.signal.filters import band_pass
from emglab.signal.instrument import Instrument
from emglab.simulation import Effort, preset

both_methods = pytest.mark.parametrize("method", ["threshold", "teager_kaiser"])


def bursts(spans_s, fs=1000, seconds=6, seed=0):
    t = np.arange(round(seconds * fs)) / fs
    x = band_pass(np.random.default_rng(seed).normal(size=len(t)), fs, high_hz=min(300, 0.45 * fs))
    for start, stop in spans_s:
        x[(t >= start) & (t < stop)] *= 8
    return x + 500


def times(table):
    return table[["onset_s", "offset_s"]].to_numpy()


@pytest.mark.parametrize("fs", [250, 1259.259, 44100])
def test_envelopes_follow_a_known_amplitude_without_delay(fs):
    t = np.arange(round(4 * fs)) / fs
    size = 2 + np.sin(np.pi * t)
    x, inner = size * np.sin(2 * np.pi * 71 * t) + 100, (t > 0.3) & (t < 3.7)
    np.testing.assert_allclose(rms_envelope(x, fs)[inner], size[inner] / 2**0.5, rtol=0.02)
    np.testing.assert_allclose(linear_envelope(x, fs)[inner], size[inner] * 2 / np.pi, rtol=0.02)


def test_teager_kaiser_energy_of_a_sine():
    step = 2 * np.pi * 50 / 1000
    energy = teager_kaiser(3 * np.sin(step * np.arange(1000)))
    np.testing.assert_allclose(energy, (3 * np.sin(step)) ** 2)


@both_methods
@pytest.mark.parametrize("fs", [250, 1259.259, 44100])
@pytest.mark.parametrize("spans_s", [[(1, 2), (3.5, 3.8)], [(0, 1), (5, 6)], [(0.6, 6)]])
def test_onsets_are_found_also_at_the_very_start_and_end(method, fs, spans_s):
    found = times(find_activations(bursts(spans_s, fs), fs, method=method))
    np.testing.assert_allclose(found, spans_s, atol=0.025)


@both_methods
@pytest.mark.parametrize("noise", [True, False])
def test_onsets_of_a_simulated_muscle(method, noise):
    effort = Effort.bursts(0.5, on_s=1, off_s=1, rise_s=0.01)
    rec = simulate(preset("shi", effort=effort, fibres=50, fs=2000), seconds=6.5, seed=1)
    rec = Instrument(snr_db=20).record(rec, seed=0) if noise else rec
    found = times(find_activations(rec.data, rec.fs, method=method))
    np.testing.assert_allclose(found, [(1, 2), (3, 4), (5, 6)], atol=0.05)


@both_methods
def test_no_activation_is_a_normal_result(method):
    quiet = [bursts([], seconds=60, seed=seed) for seed in range(3)]
    channels = np.vstack([*quiet, np.zeros(60_000), np.full(60_000, np.nan)])
    for signal in (channels, [1, 2, 1, 3]):
        table = find_activations(signal, 1000, method=method)
        assert table.empty and list(table) == ["channel", "onset_s", "offset_s"]


def test_channels_a_stated_rest_and_a_gap():
    x = np.column_stack([bursts([]), bursts([(2, 3)])])
    x[500:600] = np.nan
    table = find_activations(x, 1000, rest_s=(0, 1.5))
    np.testing.assert_allclose(table, [[1, 2, 3]], atol=0.02)
    with pytest.raises(InputError, match="rest_s must be"):
        find_activations(x, 1000, rest_s=(7, 8))


def test_teager_kaiser_sees_through_drift():
    x = bursts([(2, 3)]) + 10 * np.sin(2 * np.pi * 0.7 * np.arange(6000) / 1000)
    found = times(find_activations(x, 1000, method="teager_kaiser"))
    np.testing.assert_allclose(found, [(2, 3)], atol=0.03)


@both_methods
@pytest.mark.needs("bursts")
def test_the_nine_real_bursts_are_found(method):
    rec = datasets.load("bursts")
    found = times(find_activations(rec.data, rec.fs, method=method, min_on_s=0.5))
    assert len(found) == 9
    squares = (rec.data[0] - rec.data.mean()) ** 2
    inside = sum(squares[round(on * rec.fs) : round(off * rec.fs)].sum() for on, off in found)
    assert inside > 0.98 * squares.sum() and np.diff(found).sum() < 0.55 * rec.seconds


@pytest.mark.parametrize("method", ["threshold", "teager_kaiser"])
@pytest.mark.parametrize("filtered", [False, True])
@pytest.mark.parametrize(("level", "at", "length"), [(0, 9000, 2000), (0, 0, 9000), (3, 2500, 600)])
def test_a_flat_stretch_is_not_taken_for_rest(method, filtered, level, at, length):
    x = np.random.default_rng(0).normal(size=9000)
    for start in (1000, 4000, 7000):
        x[start : start + 1000] *= 20
    x = np.insert(x, at, np.full(length, level))
    found = find_activations(band_pass(x, 1000) if filtered else x, 1000, method=method)
    expected_s = [(start + length * (start > at)) / 1000 for start in (1000, 4000, 7000)]
    assert found.onset_s.tolist() == pytest.approx(expected_s, abs=0.05)


def test_bursts_with_no_noise_between_them_are_still_found():
    x = np.zeros(9000)
    x[1000:3000], x[5000:7000] = np.random.default_rng(0).normal(size=(2, 2000))
    assert find_activations(x, 1000).onset_s.tolist() == pytest.approx([1, 5], abs=0.02)


@pytest.mark.needs("bursts")
def test_zeros_after_a_real_recording_change_no_activation():
    x = datasets.load("bursts").data[0]
    padded = np.append(x - x.mean(), np.zeros(2000))
    np.testing.assert_allclose(find_activations(padded, 1000), find_activations(x, 1000), atol=0.01)
