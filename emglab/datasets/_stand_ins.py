"""Simulated recordings with the form and the character of each real set.

They let a lesson run where the real data are out of reach. Nothing in them is measured.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from emglab._core.validate import FloatArray
from emglab.datasets._catalogue import files
from emglab.datasets._load import GRID_LAYOUT, Grid
from emglab.datasets._readers import four_efforts, labelled_gestures
from emglab.recording import Event, Recording
from emglab.simulation import Effort, Simulation, preset

_SUBJECTS, _SECONDS_EACH = 10, 80
# Time from the R wave in s, height and width in s of the P, Q, R, S and T waves.
_HEARTBEAT = (
    (-0.17, 0.12, 0.025),
    (-0.03, -0.12, 0.008),
    (0.0, 1.0, 0.01),
    (0.03, -0.25, 0.009),
    (0.26, 0.3, 0.05),
)
# Each muscle's peak in % of the stride, and its size in µV. Five of the phases are the real
# trial's; the rest are placed with the muscles that they work with.
_GAIT_BURSTS = {
    "ME": (12, 60),
    "MA": (6, 30),
    "FL": (14, 40),
    "RF": (9, 20),
    "VM": (7, 40),
    "VL": (8, 50),
    "ST": (93, 50),
    "BF": (92, 60),
    "TA": (2, 150),
    "PL": (42, 80),
    "GM": (40, 150),
    "GL": (43, 70),
    "SO": (47, 120),
}


def stand_in(name: str, file: str) -> Recording:
    """Return a simulated recording with the rate, channels and unit of a set's file."""
    rng = np.random.default_rng(files(name).index(file))
    source = _source(name)
    if name == "grid":
        return stand_in_grid().emg
    if name == "forearm":
        return Recording(_forearm(file, rng), 1000, source=source)
    if name == "arm":
        effort = Effort(times_s=(0, 0.3, 1), levels=(0.2, 0.7, 0.4))
        emg = _emg(rng, 5, effort=effort, perspectives_deg=(0, 30))
        return Recording(_with_noise(emg, 0.03, rng), 1000, unit="V", source=source)
    if name == "gait":
        return _gait(rng)
    if name == "strength":
        return _strength(rng)
    if name == "biceps":
        return _biceps(file, rng)
    if name == "grip":
        return _grip(rng)
    if name == "gestures":
        return _gestures(file, rng)
    if name == "ecg":
        return Recording(_counts(_ecg(rng), 16), 1000, ["ecg"], "counts", source=source)
    if name == "electrode_motion":
        return Recording(np.round(100 * _motion(rng)), 360, unit="counts", source=source)
    if name == "bursts":
        emg = _emg(rng, 28.5, effort=Effort.bursts(0.6, on_s=1.5, off_s=1.7, rise_s=0.4))
    else:
        # The same weight is lifted again and again, by a muscle that can only just finish.
        lifts = preset("biceps", fs=1000, force=Effort.bursts(0.54, on_s=3, off_s=1, rise_s=0.6))
        emg = Simulation(lifts, seconds=127, seed=rng).recording.data
    counts = _counts(_with_noise(emg, 0.05, rng), 16 if name == "bursts" else 12)
    return Recording(counts, 1000, ["biceps"], "counts", source=source)


def stand_in_grid() -> Grid:
    """Return a simulated ramp, hold and ramp under a grid, with the zone where the real one is."""
    effort = Effort(times_s=(0.5, 7, 26, 32), levels=(0, 0.26, 0.26, 0))
    muscle = preset(
        "shi", fs=2048, montage="monopolar", effort=effort, fibres=100, velocity_m_s=4.2
    ).replace(depth_mm=12, depth_spread_mm=6, innervation_spread_mm=3)
    settings = muscle.with_grid(13, 5, spacing_mm=8, centre_mm=24)
    simulation = Simulation(settings, seconds=32.5, seed=0)
    places = GRID_LAYOUT.T.ravel()  # the simulator's channels run down each column in turn
    volts = np.empty((64, simulation.recording.data.shape[1]))
    volts[places[places >= 0]] = simulation.recording.data[places >= 0]
    volts = _with_noise(volts, 0.01, np.random.default_rng(0))
    emg = Recording(volts, 2048, unit="V", source=_source("grid"))
    trains = [t[(t >= 0) & (t < emg.seconds)] for t in simulation.firing_times_s if len(t) > 100]
    return Grid(
        emg=emg,
        force_percent=100 * effort.at(emg.times_s),
        firings_s=tuple(trains[i] for i in np.linspace(0, len(trains) - 1, 5).astype(int)),
        layout=GRID_LAYOUT,
    )


def stand_in_segments() -> tuple[FloatArray, np.ndarray]:
    """Return seconds of muscles that differ in depth and velocity, and each one's subject."""
    rng = np.random.default_rng(0)
    segments = []
    for _ in range(_SUBJECTS):
        depth_mm, velocity_m_s = rng.uniform(17, 21), rng.uniform(4, 5)
        emg = _emg(rng, _SECONDS_EACH, depth_mm=depth_mm, velocity_m_s=velocity_m_s)
        strength = rng.lognormal(0, 0.25, (_SECONDS_EACH, 1))  # nobody holds an effort steady
        segments.append(_with_noise(strength * emg.reshape(_SECONDS_EACH, -1), 0.04, rng))
    return np.vstack(segments), np.repeat(np.arange(1, _SUBJECTS + 1), _SECONDS_EACH)


def _source(name: str) -> str:
    return f"Simulated stand-in for the {name} data, which are not available here"


def _emg(rng: np.random.Generator, seconds: float, **changes: Any) -> FloatArray:
    settings = preset("shi", **{"fs": 1000} | changes)
    return Simulation(settings, seconds=seconds, seed=rng).recording.data


def _with_noise(emg: FloatArray, share: float, rng: np.random.Generator) -> FloatArray:
    return emg + rng.normal(0, share * emg.std(), emg.shape)


def _counts(signal: FloatArray, bits: int) -> FloatArray:
    return np.round(2 ** (bits - 1) * (1 + 0.8 * signal / np.abs(signal).max()))


def _forearm(file: str, rng: np.random.Generator) -> FloatArray:
    """Like the real files, subjects 3 and 8 hum, and 4 and 8 clip at high effort."""
    subject, effort, movement, _ = file.split("_")
    emg = _emg(rng, 3, perspectives_deg=np.linspace(-70, 70, 8), depth_mm=17)
    level = 0.0 if movement == "C1" else 0.15 if effort == "40P" else 0.3
    if subject in ("S4", "S8"):
        level *= 5
    volts = level * emg / emg.std() + rng.normal(0, 0.008, emg.shape) - 0.05
    if subject in ("S3", "S8"):
        volts += 0.1 * np.sin(2 * np.pi * 60 * np.arange(emg.shape[1]) / 1000)
    return volts.clip(-5, 5)


def _gait(rng: np.random.Generator) -> Recording:
    """Each muscle bursts once a stride, and the foot is down for 63 % of it."""
    strikes_s = 1.4 + np.cumsum(rng.normal(1.035, 0.01, 10)) - 3 * 1.035
    stride = np.interp(np.arange(7618) / 1000, strikes_s, np.arange(len(strikes_s)))
    rows = []
    for peak_percent, size_uv in _GAIT_BURSTS.values():
        from_peak = (stride - peak_percent / 100 + 0.5) % 1 - 0.5
        emg = _emg(rng, 7.618, depth_mm=10, depth_spread_mm=4)[0]
        burst = size_uv * np.exp(-0.5 * (from_peak / 0.07) ** 2)
        rows.append(burst * emg / emg.std() + rng.normal(0, 4, len(emg)))
    events = [Event("heel strike", at_s) for at_s in strikes_s[2:8]]
    events += [Event("toe off", event.start_s + 0.65) for event in events]
    return Recording(rows, 1000, list(_GAIT_BURSTS), "µV", source=_source("gait"), events=events)


def _strength(rng: np.random.Generator) -> Recording:
    """In each effort one muscle leads, and the others join in at a third of its level."""
    force = np.tile(np.interp(np.arange(20_000) / 2000, [0, 1, 5, 10], [0.6, 1, 1, 0.8]), 4)
    shares = np.repeat(0.33 + 0.67 * np.eye(4), 20_000, axis=1) * force
    raw = np.vstack([_emg(rng, 40, fs=2000, depth_mm=12, depth_spread_mm=4) for _ in range(3)])
    muscles_uv = 100 * shares * np.vstack([raw / raw.std(), np.full(80_000, 0.8)])
    muscles_uv[:3] += rng.normal(0, 3, raw.shape)
    return four_efforts(muscles_uv, 12 * force, _source("strength"))


def _biceps(file: str, rng: np.random.Generator) -> Recording:
    """A tiring hold under two pairs of electrodes, or two muscles that take turns."""
    if "sustained" in file:
        effort = Effort(times_s=(2, 3), levels=(0, 0.6))
        emg = _emg(rng, 44.6, effort=effort, fatigue=0.25, fatigue_s=40, perspectives_deg=(0, 30))
    else:
        effort = Effort.bursts(0.5, on_s=1.4, off_s=2.2, rise_s=0.4)
        emg = np.vstack([np.roll(_emg(rng, 19.6, effort=effort), late) for late in (0, 1800)])
    rec = Recording(_with_noise(emg, 0.04, rng), 1000).resample(10_000)
    counts = np.round(2000 * rec.data / emg.std() + rng.normal(0, 20, rec.data.shape))
    return Recording(counts, 10_000, unit="counts", source=_source("biceps"))


def _grip(rng: np.random.Generator) -> Recording:
    """A strong grip and then five of rising strength, at the times of the real ones."""
    times_s, force = np.arange(18_376) / 960, np.zeros(18_376)
    grips = [(1, 380), (3.7, 65), (6.4, 105), (9.3, 195), (12, 280), (15, 360)]
    for start_s, level in grips:
        force += np.interp(times_s - start_s, [0, 0.3, 1.2, 1.5], [0, level, level, 0])
    emg = _emg(rng, 20, fs=960, depth_mm=12, depth_spread_mm=4)[0, : len(force)]
    emg = force / 1800 * emg / emg.std() + rng.normal(0, 0.005, len(force))
    aux = {"force": Recording(np.roll(force, 96) + 3, 960, "force")}  # 0.1 s behind the EMG
    return Recording(emg, 960, ["finger flexor"], source=_source("grip"), aux=aux)


def _gestures(file: str, rng: np.random.Generator) -> Recording:
    """Each gesture has a pattern round the arm, which varies by person, visit and repetition."""
    person, visit, gesture = (int(part) for part in re.findall(r"\d+", file))
    pattern = np.ones(8)
    for spread, key in [(0.6, []), (0.5, [person]), (0.12, [person, visit])]:
        pattern *= np.random.default_rng([gesture, *key]).lognormal(0, spread, 8)
    efforts = np.repeat(rng.lognormal(0, 0.15, (8, 6)), 2000, axis=1)
    prompted = np.arange(12_000) // 1000 % 2
    following = np.convolve(prompted, np.r_[np.zeros(60), np.ones(60) / 60])[:12_000]
    size = 3 + 25 * pattern[:, None] / pattern.mean() * efforts * following
    # At 200 Hz, aliasing leaves EMG nearly white.
    counts = np.round(rng.normal(0, size)).clip(-128, 127)
    return labelled_gestures(counts, gesture * prompted, _source("gestures"))


def _ecg(rng: np.random.Generator) -> FloatArray:
    beats_s = np.cumsum(rng.normal(0.85, 0.03, 26)) - 0.5
    since_s = np.arange(20_400)[:, None] / 1000 - beats_s
    waves = [size * np.exp(-0.5 * ((since_s - at) / width) ** 2) for at, size, width in _HEARTBEAT]
    return _with_noise(np.sum(waves, axis=(0, 2)), 0.01, rng)


def _motion(rng: np.random.Generator) -> FloatArray:
    """Noise whose spectrum falls steeply above 2 Hz, in swells a few seconds long."""
    freqs_hz = np.fft.rfftfreq(30 * 360, 1 / 360)

    def slow_noise(corner_hz: float) -> FloatArray:
        white = np.fft.rfft(rng.normal(size=(2, 30 * 360)))
        noise = np.fft.irfft(white / (1 + (freqs_hz / corner_hz) ** 2))
        return noise / noise.std()

    return slow_noise(2.0) * np.exp(0.4 * slow_noise(0.3))
