"""One stretch of EMG followed through an instrument, for the `instrumentation` dashboard."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from emglab._core.validate import FloatArray
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.signal._internal import centred, row_means
from emglab.signal.contaminants import measure_snr_db
from emglab.signal.features import feature_values
from emglab.signal.filters import resample
from emglab.signal.instrument import Instrument
from emglab.signal.noise import NoiseModel
from emglab.signal.spectra import welch

# This rate stands for continuous time. Every converter rate on offer divides it.
ANALOGUE_FS = 4000.0
SECONDS = 4.0
TYPICAL_RMS_V = 50e-6
FEATURES = ("mav", "rms", "mf", "mdf", "zc", "ssc", "wl", "en", "kurtosis")


@dataclass(frozen=True)
class Summary:
    """One channel with its spectrum, and its features averaged over 1-s segments."""

    rec: Recording
    freqs_hz: FloatArray
    psd: FloatArray
    features: dict[str, float]

    @classmethod
    def of(cls, rec: Recording) -> Summary:
        values = feature_values(rec.segments(min(1, rec.seconds)), rec.fs, FEATURES)
        means = {name: row_means(column).item() for name, column in values.items()}
        return cls(rec, *welch(rec.data[0], rec.fs), means)


@dataclass(frozen=True)
class Effects:
    """What the chain did.

    Attributes:
        snr_after_db: Against the clean signal through the same filters and sampler, so that
            their delay is not mistaken for noise.
        kept_percent: The clean signal's power that the filters pass and the rate can hold.
        aliased_percent: The share of the stored power that was folded down from above Nyquist.
        clipped_percent: Stored samples at a rail.
    """

    snr_before_db: float
    snr_after_db: float
    kept_percent: float
    aliased_percent: float
    clipped_percent: float


def excerpt(rec: Recording, channel: int, start_s: float) -> Recording:
    """Return a few seconds of one channel in volts at `ANALOGUE_FS`, less their offset."""
    piece = rec.crop(start_s, start_s + SECONDS).pick(channel)
    if piece.seconds < 1:
        raise InputError(f"This page needs at least 1 s of signal; got {piece.seconds:.3g} s.")
    x = centred(resample(centred(piece.data[0]), piece.fs, ANALOGUE_FS))
    seconds = Recording(x, ANALOGUE_FS).segments(1)
    if not (seconds.std(axis=1) > 0).any():
        raise InputError(
            f"{piece.channels[0]} is flat or full of gaps from {start_s:g} s: "
            "choose another channel or start."
        )
    source = rec.source.removesuffix(".")
    if rec.unit != "V":
        x *= TYPICAL_RMS_V / np.nanstd(x)
        source += f"; its gain is unknown, so it is scaled to {TYPICAL_RMS_V * 1e6:g} µV RMS"
    return Recording(x, ANALOGUE_FS, piece.channels, "V", source=source)


def unit_noises(seconds: float, mains: float, seed: int) -> FloatArray:
    """Return the published pink noise and the published hum, each with an RMS of 1."""
    models = (NoiseModel(harmonics_v2=()), NoiseModel(pink_v2_hz=0, mains=mains))
    parts = np.vstack([model.generate(seconds, ANALOGUE_FS, seed=seed) for model in models])
    return parts / parts.std(axis=1, keepdims=True)


def effects(clean: Summary, before: Summary, after: Summary, instrument: Instrument) -> Effects:
    """Measure how `instrument`, which turned `before` into `after`, treated the clean signal."""
    stored = after.rec.data[0]
    ideal = instrument.replace(bits=None).record(clean.rec).data[0]
    passed = instrument.response(clean.freqs_hz, ANALOGUE_FS) ** 2
    held = clean.freqs_hz <= after.rec.fs / 2
    sampled = before.psd * passed
    rail_v, step_v = instrument.range_v / 2 / instrument.gain, instrument.step_v
    at_rail = (stored < -rail_v + step_v / 2) | (stored > rail_v - 1.5 * step_v)
    return Effects(
        snr_before_db=float(measure_snr_db(clean.rec.data[0], before.rec.data[0])),
        snr_after_db=float(measure_snr_db(ideal, stored)),
        kept_percent=100 * (clean.psd * passed)[held].sum() / clean.psd.sum(),
        aliased_percent=100 * sampled[~held].sum() / sampled.sum(),
        clipped_percent=100 * at_rail.sum() / np.isfinite(stored).sum(),
    )
