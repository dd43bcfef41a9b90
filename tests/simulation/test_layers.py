"""Muscle, fat and skin: the integral against closed forms, and the fast form against the integral.

The tables come from an independent implementation, checked by finite volumes in three dimensions.
"""

import numpy as np
import pytest

from emglab import InputError
from emglab.simulation import Effort, Muscle, Simulation, compute_muaps, plain_muaps, preset, source
from emglab.simulation._tissue.layered import Layers, point_source_ohms

Z_MM = np.array([0.0, 10, 40])
PLACES_MM = [(0, 2), (10, 0.5), (30, 12)]


def one_fibre(across_mm, depth_mm):
    return Muscle(
        unit_ids=np.arange(1),
        fibre_counts=np.ones(1, int),
        size_rank=np.zeros(1),
        rates_hz=np.ones(1),
        centres_mm=np.array([[across_mm, depth_mm]], float),
        offsets_mm=np.zeros((1, 2)),
        innervation_mm=np.zeros(1),
        ends_mm=np.array([[-80.0, 80.0]]),
        velocities_m_s=np.array([4.0]),
    )


def mean_frequency(x, fs=5000):
    power = np.abs(np.fft.rfft(x, max(len(x), 4096))) ** 2
    return np.linspace(0, fs / 2, len(power)) @ power / power.sum()


@pytest.mark.parametrize(("x", "y"), PLACES_MM)
def test_the_integral_meets_its_closed_forms(x, y):
    bare = 1e3 / (2 * np.pi * 0.1 * np.sqrt(5 * (x**2 + y**2) + Z_MM**2))
    assert point_source_ohms(Layers(0, 0), x, y, Z_MM) == pytest.approx(bare, rel=1e-3)

    alike = 1e3 / (2 * np.pi * 0.2 * np.sqrt(x**2 + Z_MM**2 + (y + 4) ** 2))
    layers = Layers(3, 1, 1, 0.2, 0.2, 0.2)
    assert point_source_ohms(layers, x, y, Z_MM) == pytest.approx(alike, rel=1e-3)

    n = np.arange(60)[:, None]
    images = (-1 / 3) ** n / np.sqrt(x**2 + Z_MM**2 + (y + (2 * n + 1) * 4) ** 2)
    layers = Layers(3, 1, 1, 0.05, 0.05, 0.1)
    two_layers = 1e3 * images.sum(axis=0) / (np.pi * 0.15)
    assert point_source_ohms(layers, x, y, Z_MM) == pytest.approx(two_layers, rel=1e-3)


def test_the_integral_under_three_layers():
    table = {0: (87.85, 69.83, 30.36), 10: (60.63, 54.27, 28.61), 30: (27.29, 26.62, 20.66)}
    for x, ohms in table.items():
        assert point_source_ohms(Layers(3), x, 2, Z_MM) == pytest.approx(ohms, rel=1e-3)


@pytest.mark.parametrize(
    ("fat_mm", "peak_to_peak_uv", "mf_hz", "cross_talk_percent"),
    [
        (0, 4.44, 187.2, (28.7, 6.7, 0.75)),
        (1, 2.02, 160.8, (41.7, 12.7, 1.8)),
        (3, 0.828, 137.7, (56.8, 22.0, 4.2)),
        (6, 0.326, 115.1, (71.8, 35.8, 8.8)),
        (10, 0.127, 95.9, (82.8, 52.3, 17.1)),
        (15, 0.0511, 81.8, (89.6, 67.1, 29.5)),
    ],
)
def test_one_fibre_against_fat(fat_mm, peak_to_peak_uv, mf_hz, cross_talk_percent):
    settings = preset(fat_mm=fat_mm, electrodes_mm=(35, 45))
    under, *aside = (compute_muaps(one_fibre(x, 2), settings)[0, 0] for x in (0, 5, 10, 20))
    assert np.ptp(under) * 1e6 == pytest.approx(peak_to_peak_uv, rel=0.03)
    assert mean_frequency(under) == pytest.approx(mf_hz, rel=0.03)
    assert 100 * np.ptp(aside, axis=1) / np.ptp(under) == pytest.approx(
        cross_talk_percent, rel=0.05
    )


@pytest.mark.parametrize(
    ("fat_mm", "rms_uv", "mf_hz", "aside_percent"), [(0, 80, 132, 8), (15, 9.2, 59, 42)]
)
def test_whole_muscles_against_fat(fat_mm, rms_uv, mf_hz, aside_percent):
    settings = preset(fat_mm=fat_mm, depth_mm=14, perspectives_deg=(0, np.degrees(30 / 40)))
    data = np.array([Simulation(settings, seed=seed).recording.data for seed in range(10)])
    under, aside = data.std(axis=2).mean(axis=0)
    # Both sides are means of ten muscles, whose SDs are up to 14 % and 6 %.
    assert under * 1e6 == pytest.approx(rms_uv, rel=0.15)
    assert np.mean([mean_frequency(x) for x in data[:, 0]]) == pytest.approx(mf_hz, rel=0.07)
    assert 100 * aside / under == pytest.approx(aside_percent, rel=0.25)


@pytest.mark.parametrize(
    "changes",
    [
        {"fat_mm": 0},
        {"fat_mm": 3, "montage": "monopolar", "electrodes_mm": (20,), "perspectives_deg": (-20,)},
        {"fat_mm": 30, "fs": 2048},
        {"fat_mm": 2, "anisotropy": 1, "skin_mm": 2},
        {"fat_mm": 0, "anisotropy": 7, "skin_mm": 0.5},
    ],
    ids=str,
)
def test_the_fast_form_agrees_with_the_integral(changes):
    settings = preset(**changes)
    for place in [(0, 0.25), (12, 1), (30, 2), (3, 25), (190, 30)]:
        fast, plain = (route(one_fibre(*place), settings) for route in (compute_muaps, plain_muaps))
        allowed = 0.03 if settings.anisotropy <= 5 else 0.05
        assert np.linalg.norm(fast - plain) < allowed * np.linalg.norm(plain)


def test_a_bar_over_several_fibres_agrees_with_the_integral():
    sim = Simulation(preset("biceps", units=2, fibres=1, size_ratio=4, electrode_shape="bar"))
    plain = plain_muaps(sim.muscle, sim.settings)
    assert np.linalg.norm(sim.muaps - plain) < 0.03 * np.linalg.norm(plain)


def test_the_fitted_500_is_conductivities_air_and_a_rest():
    """The published amplitude is 5 × 0.45 / 1.01 times that of bare muscle under air."""
    x, y = 3.0, 8.0
    published = compute_muaps(one_fibre(x, y), "shi")[0, 0]
    waves_mm = np.minimum(np.maximum(np.arange(103) - 0.5, 0) * 4000 / 5000, 80)
    ohms = [
        point_source_ohms(Layers(0, 0), x, y, np.stack([waves_mm + at, waves_mm - at])).sum(axis=0)
        for at in (30, 40)
    ]
    bare = -np.pi * 25e-6**2 * 1.01 / 4 * np.convolve(source("shi"), np.diff(ohms[0] - ohms[1]))
    assert np.ptp(published) / np.ptp(bare) == pytest.approx(5 * 0.45 / 1.01, rel=0.01)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"perspectives_deg": (0, 90)}, "do not curve round the limb"),
        ({"depth_mm": 5}, "lies below the fat"),
        ({"depth_mm": 300}, "reach 200 mm"),
        ({"neighbour_mm": 300, "neighbour": Effort.hold(1)}, "reach 200 mm"),
        ({"amplitude_scale": 2}, "no fitted factor"),
        ({"extracellular_s_m": 1}, "uniform medium"),
        ({"anisotropy": 50}, "at most 7"),
        ({"fat_mm": 31}, "at most 30"),
    ],
)
def test_layers_refuse_what_they_cannot_serve(changes, cause):
    with pytest.raises(InputError, match=cause) as caught:
        preset("biceps", **changes)
    assert caught.value.setting == next(iter(changes))


def test_a_neighbour_adds_cross_talk_that_fat_makes_worse():
    def parts(fat_mm):
        settings = preset("biceps", fibres=60, fat_mm=fat_mm, neighbour=Effort.hold(0.5))
        both = Simulation(settings, seconds=3)
        own, other = both.replace(neighbour=None), both.replace(effort=Effort.hold(0))
        own, other = own.recording.data[0], other.recording.data[0]
        np.testing.assert_allclose(own + other, both.recording.data[0], atol=1e-15)
        assert abs(np.corrcoef(own, other)[0, 1]) < 0.2
        assert mean_frequency(other) < mean_frequency(own)
        loaded = Simulation.from_bytes(both.to_bytes())
        assert np.array_equal(loaded.recording.data, both.recording.data)
        return other.std() / own.std()

    assert 0 < 2 * parts(1) < parts(15) < 1
