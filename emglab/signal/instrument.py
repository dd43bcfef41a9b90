"""From the electrodes to the stored sample: noise, gain, filters, sampling and quantising."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import FloatArray, Seed, as_floats, check_integer, check_number
from emglab.errors import InputError
from emglab.signal import _sections
from emglab.signal._layout import Sampled, is_recording
from emglab.signal._rows import centred, check_frequency, mean_square, ratio
from emglab.signal.filters import _resampled
from emglab.signal.noise import NoiseModel

__all__ = ["Instrument", "quantise"]

_Recording = TypeVar("_Recording", bound=Sampled)
_FILTERS = {"high_pass": "highpass", "low_pass": "lowpass", "anti_alias": "lowpass"}


def quantise(signal: ArrayLike, *, bits: int = 16, range_v: float = 10.0) -> FloatArray:
    """Round to the nearest of 2**bits levels that span `range_v`, centred on zero.

    As in a real converter, the rails are at −range_v / 2 and one step below +range_v / 2, and
    whatever lies beyond them is clipped. Within them the error's power is step² / 12.

    Args:
        signal: Samples in volts, in any shape.
        bits: The converter's resolution in bits.
        range_v: The converter's range from rail to rail, in volts.

    Returns:
        The rounded signal in volts, in the same shape.

    >>> quantise([-9, -0.4, 0.6, 9], bits=3, range_v=8)
    array([-4.,  0.,  1.,  3.])
    """
    half = 2.0 ** (check_integer("bits", bits, at_most=32) - 1)
    step = check_number("range_v", range_v, above=0) / (2 * half)
    return step * np.clip(np.floor(as_floats(signal) / step + 0.5), -half, half - 1)


@dataclass(frozen=True, kw_only=True)
class Instrument:
    """An EMG amplifier and its converter, after Raghu (2017). None switches a stage off.

    The filters are causal Butterworth filters. They stand for analogue ones, so they run at the
    rate of the signal that goes in, which must be more than twice the highest cut-off.

    Attributes:
        noise: The baseline noise, added before the gain.
        snr_db: If given, the noise is scaled to exactly this signal-to-noise ratio in dB.
        gain: How many times the amplifier enlarges the signal.
        high_pass_hz: The high-pass filter's cut-off in Hz.
        high_pass_order: Its order.
        low_pass_hz: The low-pass filter's cut-off in Hz.
        low_pass_order: Its order.
        notch_hz: The centre in Hz of a notch, 4 Hz wide.
        anti_alias_hz: The cut-off in Hz of the low-pass filter just before the converter.
        anti_alias_order: Its order.
        adc_fs: The converter's rate in Hz; by default the signal's. It samples whatever the filters
            let through, so that a poor choice aliases.
        bits: The converter's resolution in bits.
        range_v: The converter's range from rail to rail in volts, after the gain.

    >>> from emglab import simulate
    >>> stored = Instrument(gain=2000, adc_fs=1000, bits=12).record(simulate(seconds=2), seed=0)
    >>> stored.fs, stored.data.shape, stored.unit
    (1000.0, (1, 2000), 'V')
    """

    noise: NoiseModel | None = field(default_factory=NoiseModel)
    snr_db: float | None = None
    gain: float = 1000.0
    high_pass_hz: float | None = 20.0
    high_pass_order: int = 2
    low_pass_hz: float | None = 500.0
    low_pass_order: int = 2
    notch_hz: float | None = None
    anti_alias_hz: float | None = 500.0
    anti_alias_order: int = 4
    adc_fs: float | None = None
    bits: int | None = 16
    range_v: float = 10.0

    def __post_init__(self) -> None:
        if not isinstance(self.noise, NoiseModel | None):
            raise InputError(f"noise must be a NoiseModel or None; got {self.noise!r}.", "noise")
        check_number("gain", self.gain, above=0)
        check_number("range_v", self.range_v, above=0)
        for name in (*(f"{stage}_hz" for stage in _FILTERS), "notch_hz", "adc_fs"):
            if getattr(self, name) is not None:
                check_number(name, getattr(self, name), above=0)
        for name in (f"{stage}_order" for stage in _FILTERS):
            check_integer(name, getattr(self, name), at_most=_sections.HIGHEST_ORDER)
        for name in ("low_pass_hz", "anti_alias_hz"):
            _sections.check_band("high_pass_hz", self.high_pass_hz, name, getattr(self, name))
        if self.snr_db is not None:
            check_number("snr_db", self.snr_db, at_least=-200, at_most=200)
        if self.bits is not None:
            check_integer("bits", self.bits, at_most=32)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with these settings changed.

        Args:
            **changes: The settings to change, by name.

        Returns:
            The new instrument.

        >>> Instrument().replace(bits=12).bits
        12
        """
        return dataclasses.replace(self, **changes)

    @property
    def step_v(self) -> float:
        """The converter's step as it would be at the electrodes; 0 without a quantiser."""
        return 0.0 if self.bits is None else self.range_v / 2**self.bits / self.gain

    def response(self, freqs_hz: ArrayLike, fs: float) -> FloatArray:
        """Return the filters' joint amplitude response, without the gain, for a signal at `fs`.

        Args:
            freqs_hz: The frequencies in Hz.
            fs: The sampling rate in Hz.

        Returns:
            The factor by which each frequency's amplitude is scaled; 1 is unchanged.

        >>> Instrument().response([20, 100], fs=10_000).round(2)
        array([0.71, 1.  ])
        """
        freqs = as_floats(freqs_hz, "freqs_hz")
        return _sections.response(self._filters(fs), freqs.ravel(), fs).reshape(freqs.shape)

    def record(self, rec: _Recording, *, seed: Seed = None) -> _Recording:
        """Return what is stored, divided by the gain again so that it compares with `rec`.

        Args:
            rec: The signal at the electrodes, as a `Recording` in volts.
            seed: A whole number, which makes the random choices repeatable.

        Returns:
            A recording in volts, at the converter's rate.

        >>> from emglab import simulate
        >>> Instrument(adc_fs=1000).record(simulate(seconds=1), seed=0).data.shape
        (1, 1000)
        """
        if not is_recording(rec) or rec.unit != "V":
            given = f"one in {rec.unit}" if is_recording(rec) else type(rec).__name__
            raise InputError(
                f"rec must be a Recording in volts, such as Recording(x, fs, unit='mV'); "
                f"got {given}.",
                "rec",
            )
        filters = self._filters(rec.fs)
        amplified = self.gain * (rec.data + self._noise_for(rec, seed))
        stored = _sections.run_forwards(filters, amplified)
        if self.adc_fs is not None:
            stored = _sample(stored, rec.fs, self.adc_fs)
        if self.bits is not None:
            stored = quantise(stored, bits=self.bits, range_v=self.range_v)
        return rec.with_data(stored / self.gain, self.adc_fs)

    def _noise_for(self, rec: Sampled, seed: Seed) -> FloatArray | float:
        if self.noise is None:
            return 0.0
        noise = self.noise.generate(
            rec.data.shape[1] / rec.fs, rec.fs, channels=len(rec.data), seed=seed
        )
        if self.snr_db is None:
            return noise
        wanted = mean_square(centred(rec.data)) * 10 ** (-self.snr_db / 10)
        return noise * np.sqrt(ratio(wanted, mean_square(noise), undefined=0))

    def _filters(self, fs: float) -> FloatArray:
        fs, settings = check_number("fs", fs, above=0), vars(self)
        parts = [
            _sections.butterworth(
                kind, f"{stage}_hz", settings[f"{stage}_hz"], settings[f"{stage}_order"], fs
            )
            for stage, kind in _FILTERS.items()
        ]
        if self.notch_hz is not None:
            parts.append(
                _sections.notches(fs, check_frequency("notch_hz", self.notch_hz, fs), 1, 4)
            )
        return np.vstack(parts)


def _sample(analogue: FloatArray, fs: float, adc_fs: float) -> FloatArray:
    """Sample without filtering: go up to a whole multiple of `adc_fs`, then keep every n-th."""
    every = int(np.ceil(fs / adc_fs - 1e-9))
    return _resampled(analogue, fs, every * adc_fs)[:, ::every]
