"""What the instrument does to the features, and what noise real recordings hold at rest."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from emglab._core.validate import Seed, check_number, make_rng, warn_of_gaps
from emglab.recording import Recording
from emglab.recording._internal import check_recording
from emglab.signal._internal import between_lines, centred
from emglab.signal.features import extract_features
from emglab.signal.instrument import Instrument
from emglab.signal.noise import NoiseModel
from emglab.signal.spectra import welch

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["five_conditions", "rest_noise"]


def five_conditions(
    rec: Recording | None = None,
    *,
    instrument: Instrument | None = None,
    features: str | Iterable[str] = "matching",
    segment_s: float = 1.0,
    dead_band_rms: float = 0.02,
    seed: Seed = 0,
) -> pd.DataFrame:
    """Repeat Raghu's (2017) study: the same EMG clean or noisy, filtered or not, and quantised.

    Args:
        rec: Clean EMG in volts; by default 10 s of the "raghu" preset.
        instrument: By default the published one: an SNR of 25 dB, 10 to 500 Hz and 16 bits.
        features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`.
        segment_s: The length of each segment in seconds.
        dead_band_rms: As in `extract_features`. SSC depends on it strongly at high rates.
        seed: Fixes the noise, which the three noisy conditions share, and the default muscle.

    Returns:
        A row for each `condition`, `channel` and `segment`, with a column for each feature.

    >>> ssc = five_conditions().groupby("condition").ssc.mean()
    >>> bool(ssc["noisy"] > 2 * ssc["noisy filtered"])
    True
    """
    import pandas as pd

    from emglab.simulation import simulate

    rec = simulate("raghu", seconds=10, seed=seed) if rec is None else rec
    whole = instrument or Instrument(snr_db=25, high_pass_hz=10)
    longest_s = check_recording(rec, "rec").seconds + 0.5 / rec.fs
    check_number("segment_s", segment_s, at_least=1 / rec.fs, at_most=longest_s)
    filtered = whole.replace(bits=None)
    bare = filtered.replace(high_pass_hz=None, low_pass_hz=None, anti_alias_hz=None, notch_hz=None)
    conditions = {
        "clean": bare.replace(noise=None),
        "clean filtered": filtered.replace(noise=None),
        "noisy": bare,
        "noisy filtered": filtered,
        "noisy filtered quantised": whole,
    }
    noise_seed = int(make_rng(seed).integers(2**32))
    mains = (whole.noise or NoiseModel()).mains
    names = [features] if isinstance(features, str) else list(features)
    tables = {}
    for condition, chain in conditions.items():
        stored = chain.record(rec, seed=noise_seed)
        for channel in stored.channels:
            segments = stored.segments(segment_s, channel)
            tables[condition, channel] = extract_features(
                segments, stored.fs, names, mains=mains, dead_band_rms=dead_band_rms
            )
    return pd.concat(tables, names=["condition", "channel", "segment"]).reset_index()


def rest_noise(
    rec: Recording, *, mains: float = 60, low_hz: float = 20, high_hz: float = 450
) -> pd.DataFrame:
    """Fit the noise model to each channel of a recording at rest, within the amplifier's band.

    Args:
        rec: At least a second with the muscle relaxed.
        mains: The frequency of the mains supply in Hz.
        low_hz: The lower edge of the amplifier's band, in Hz.
        high_hz: Its upper edge, in Hz.

    Returns:
        A row for each `channel`: its `rms`; the fitted `pink`, `corner_hz` and `mains_percent` of
        the power; and by how many dB the model misses the spectrum (RMS over 20-Hz bands, off the
        mains lines) with that corner, `misfit_db`, and as pure pink noise, `pink_misfit_db`.

    >>> rest = Recording(NoiseModel().generate(10, fs=2000, seed=0), 2000)
    >>> bool(rest_noise(rest).misfit_db[0] < 1)
    True
    """
    import pandas as pd

    warn_of_gaps("rec", check_recording(rec, "rec").data)
    rows = []
    for channel, x in zip(rec.channels, centred(rec.data), strict=True):
        fitted, pink = (
            NoiseModel.fit(x, rec.fs, mains=mains, corner_hz=at, low_hz=low_hz, high_hz=high_hz)
            for at in (None, rec.fs)
        )
        power = np.nanvar(x)
        rows.append(
            {
                "channel": channel,
                "rms": np.sqrt(power),
                "pink": fitted.pink_v2_hz,
                "corner_hz": fitted.corner_hz if power else np.nan,
                "mains_percent": 100 * sum(fitted.harmonics_v2) / power if power else np.nan,
                "misfit_db": _misfit_db(fitted, x, rec.fs, low_hz, high_hz),
                "pink_misfit_db": _misfit_db(pink, x, rec.fs, low_hz, high_hz),
            }
        )
    return pd.DataFrame(rows)


def _misfit_db(model: NoiseModel, x: np.ndarray, fs: float, low_hz: float, high_hz: float) -> float:
    if model.pink_v2_hz == 0:
        return np.nan
    freqs_hz, psd = welch(x, fs, window_s=1)
    used = between_lines(freqs_hz, model.mains, low_hz, high_hz)
    _, band = np.unique(freqs_hz[used] // 20, return_inverse=True)
    excess = np.bincount(band, psd[used] / model.psd(freqs_hz[used])) / np.bincount(band)
    return float(np.sqrt(np.mean((10 * np.log10(excess)) ** 2)))
