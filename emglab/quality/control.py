"""The standard control set: simulated clean EMG from many muscles, efforts and amplifiers.

`emglab.check` compares each second with it, by PANDA, to catch faults that no check names.
`python -m emglab.quality.control` fits that PANDA anew and rewrites the file that is shipped.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from emglab._core.validate import FloatArray, Seed, check_integer, make_rng
from emglab.quality._seconds.measure import measure_channels
from emglab.quality._seconds.shape import SHAPE_FEATURES
from emglab.quality.checker import _STANDARD_FILE, Checker
from emglab.quality.panda import Panda
from emglab.recording import Recording
from emglab.simulation import Effort, preset, simulate

__all__ = ["control_features", "control_set", "standard_checker"]

_SECONDS = 10
# The set spans far more than one laboratory's EMG, and has long tails. Real EMG that is unlike
# any of it must still pass, so the boundary is wide.
_SIGMAS = 6.0


def control_set(*, recordings: int = 150, seed: Seed = 0) -> list[Recording]:
    """Simulate clean recordings of 10 s, each with its own muscle, effort and amplifier.

    Args:
        recordings: How many recordings to simulate.
        seed: Fixes them.

    Returns:
        The recordings.

    >>> [round(rec.seconds) for rec in control_set(recordings=2)]
    [10, 10]
    """
    rng = make_rng(seed)
    return [_recording(rng) for _ in range(check_integer("recordings", recordings))]


def control_features(*, recordings: int = 150, seed: Seed = 0) -> pd.DataFrame:
    """Return the gain-free features of each second of the control set.

    Args:
        recordings: How many recordings to simulate.
        seed: Fixes them.

    Returns:
        A table with a row for each second and a column for each feature.

    >>> control_features(recordings=2).shape
    (20, 5)
    """
    found = [measure_channels(r.data, r.fs) for r in control_set(recordings=recordings, seed=seed)]
    return pd.DataFrame(
        np.vstack([each.shape_features() for each in found]), columns=SHAPE_FEATURES
    )


def standard_checker(*, recordings: int = 150, seed: Seed = 0) -> Checker:
    """Make the checker that `emglab.check` uses by default, from nothing but the seed.

    Args:
        recordings: How many recordings to simulate.
        seed: Fixes them.

    Returns:
        The checker.

    >>> len(standard_checker(recordings=3).pandas)
    1
    """
    features = control_features(recordings=recordings, seed=seed)
    panda = Panda(sigmas=_SIGMAS, binning="frequency", sd_floor=0.5)
    return Checker(pandas=(panda.fit(features.to_numpy()),))


def _recording(rng: np.random.Generator) -> Recording:
    depth_mm = _log_uniform(rng, 4, 28)
    montage = str(rng.choice(["monopolar", "single", "double"], p=[0.15, 0.65, 0.2]))
    spacing_mm = rng.uniform(5, 22)
    bursts = Effort.bursts(
        rng.uniform(0.3, 1),
        on_s=_log_uniform(rng, 0.15, 2),
        off_s=rng.uniform(0.2, 0.9),
        rise_s=rng.uniform(0.02, 0.07),
    )
    settings = preset(
        "shi",
        units=round(_log_uniform(rng, 3, 150)),  # few units give the spiky EMG of a low effort
        fibres=20,
        depth_mm=depth_mm,
        depth_spread_mm=0.5 * depth_mm,
        across_spread_mm=depth_mm / 2,
        velocity_m_s=rng.uniform(3, 6),
        anisotropy=rng.uniform(1, 5),
        rate_hz=rng.uniform(8, 25),
        montage=montage,
        electrodes_mm=40 + spacing_mm * np.arange(3),
        effort=bursts if rng.random() < 0.35 else None,
        fs=rng.choice([500, 1000, 2000, 4000], p=[0.15, 0.35, 0.35, 0.15]),
    )
    emg = simulate(settings, seconds=_SECONDS + 1, seed=rng).pick(0)
    return emg.with_data(_through_amplifier(emg.data[0], emg.fs, rng)).crop(1)


def _through_amplifier(emg: FloatArray, fs: float, rng: np.random.Generator) -> FloatArray:
    from scipy import signal

    noisy = emg + rng.normal(size=len(emg)) * emg.std() * 10 ** (-rng.uniform(15, 45) / 20)
    if rng.random() < 0.4:  # a faint tone from nearby equipment is no fault
        tone = np.sin(2 * np.pi * rng.uniform(70, 230) / fs * np.arange(len(emg)))
        noisy += np.sqrt(2) * tone * emg.std() * 10 ** (-rng.uniform(12, 25) / 20)
    band_hz = rng.uniform(5, 30), min(_log_uniform(rng, 250, 1000), 0.48 * fs)
    stages = [signal.butter(rng.integers(1, 5), band_hz, "bandpass", fs=fs, output="sos")]
    if rng.random() < 0.4:
        notch = signal.iirnotch(rng.choice([50, 60]), _log_uniform(rng, 1, 30), fs=fs)
        stages.append(signal.tf2sos(*notch))
    return signal.sosfilt(np.vstack(stages), noisy)


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


if __name__ == "__main__":
    standard_checker().save(_STANDARD_FILE)
