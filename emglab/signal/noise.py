"""Baseline noise, as it is with the muscle at rest: pink, then white, with mains harmonics.

The model and its default values are Raghu's (2017).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import (
    FloatArray,
    Seed,
    as_channel,
    as_floats,
    check_integer,
    check_memory,
    check_number,
    make_rng,
)
from emglab.errors import InputError
from emglab.signal._rows import ratio
from emglab.signal._sections import MAINS_SKIRT_HZ, between_lines, mains_lines
from emglab.signal.spectra import welch

__all__ = ["NoiseModel"]

_LINE_HZ = 1.5  # the bins at the line and 1 Hz to each side
_NEIGHBOURS_HZ = 8.5


@dataclass(frozen=True, kw_only=True)
class NoiseModel:
    """Noise whose density is P₀/f up to a corner and flat above it, plus mains lines.

    Attributes:
        pink_v2_hz: P₀, the density at 1 Hz, in V²/Hz.
        corner_hz: Where pink noise gives way to white.
        mains: The mains frequency in Hz.
        harmonics_v2: The power of each mains line in V², from the fundamental up.

    >>> rest = NoiseModel(mains=50).generate(60, fs=2000, seed=0)
    >>> print(f"{NoiseModel.fit(rest[0], 2000, mains=50).pink_v2_hz:.0e}")
    5e-13
    """

    pink_v2_hz: float = 5e-13
    corner_hz: float = 2500.0
    mains: float = 60.0
    harmonics_v2: tuple[float, ...] = (6e-13, 1e-13, 8e-14, 1e-14, 2.5e-14)

    def __post_init__(self) -> None:
        check_number("pink_v2_hz", self.pink_v2_hz, at_least=0)
        check_number("corner_hz", self.corner_hz, above=0)
        check_number("mains", self.mains, above=0)
        powers = as_floats(self.harmonics_v2, "harmonics_v2").ravel()
        checked = tuple(check_number("harmonics_v2", power, at_least=0) for power in powers)
        object.__setattr__(self, "harmonics_v2", checked)

    def psd(self, freqs_hz: ArrayLike) -> FloatArray:
        """Return the density between the mains lines, in V²/Hz; zero at 0 Hz.

        Args:
            freqs_hz: The frequencies in Hz.

        Returns:
            The density at each frequency, in V²/Hz.

        >>> NoiseModel(pink_v2_hz=1).psd([1, 10])
        array([1. , 0.1])
        """
        capped_hz = np.minimum(np.abs(as_floats(freqs_hz, "freqs_hz")), self.corner_hz)
        return ratio(np.array(self.pink_v2_hz), capped_hz, undefined=0)

    def generate(
        self, seconds: float, fs: float, *, channels: int = 1, seed: Seed = None
    ) -> FloatArray:
        """Return (channels, samples) of noise in volts. Lines at or above Nyquist are left out.

        Args:
            seconds: The length in seconds.
            fs: The sampling rate in Hz.
            channels: How many independent channels to make.
            seed: A whole number, which makes the random choices repeatable.

        Returns:
            An array of (channels, samples), in volts.

        >>> NoiseModel().generate(2, fs=1000, channels=3, seed=0).shape
        (3, 2000)
        """
        fs, rng = check_number("fs", fs, above=0), make_rng(seed)
        samples = max(1, round(check_number("seconds", seconds, above=0) * fs))
        shape = (check_integer("channels", channels), samples)
        check_memory("This noise", 40 * channels * samples, "ask for fewer seconds", "seconds")
        # White noise of variance 1 has the density 2 / fs.
        shaping = np.sqrt(self.psd(np.fft.rfftfreq(samples, 1 / fs)) * fs / 2)
        noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(shape)) * shaping, samples)
        turns = self.mains / fs * np.arange(samples)
        for number, power in enumerate(self.harmonics_v2, start=1):
            phase = rng.random((len(noise), 1))
            if number * self.mains < fs / 2:
                noise += np.sqrt(2 * power) * np.sin(2 * np.pi * (number * turns + phase))
        return noise

    @classmethod
    def fit(
        cls,
        rest: ArrayLike,
        fs: float,
        *,
        mains: float = 60,
        harmonics: int = 5,
        corner_hz: float | None = 2500,
        low_hz: float = 2,
        high_hz: float | None = None,
    ) -> Self:
        """Fit the model to one channel of at least a second at rest, in that channel's own unit.

        P₀ is the mean of f·PSD away from the lines. A line's power is the PSD summed over ±1 Hz,
        less the floor beside it, which `generate` would otherwise count twice.

        Args:
            rest: The samples of one channel, with the muscle relaxed.
            fs: The sampling rate in Hz.
            mains: The frequency of the mains supply in Hz.
            harmonics: How many mains lines to measure, the first included.
            corner_hz: Where pink noise gives way to white, in Hz. None fits that too.
            low_hz: The lowest frequency that counts, in Hz.
            high_hz: The highest, in Hz. Set both to the amplifier's band.

        Returns:
            The fitted model.

        >>> rest = NoiseModel().generate(10, fs=2000, seed=0)[0]
        >>> len(NoiseModel.fit(rest, 2000, harmonics=3).harmonics_v2)
        3
        """
        fs = check_number("fs", fs, above=0)
        lines_hz = mains_lines(fs, mains, harmonics)
        freqs_hz, psd = welch(as_channel(rest, "rest", min_samples=round(fs)), fs, window_s=1)
        if np.isnan(psd).any():
            raise InputError("rest needs a whole second without a gap.", "rest")
        low_hz = check_number("low_hz", low_hz, above=0, below=fs / 2)
        high_hz = fs / 2 if high_hz is None else check_number("high_hz", high_hz, above=low_hz)
        used = between_lines(freqs_hz, mains, low_hz, min(high_hz, fs / 2))
        if not used.any():
            raise InputError(f"low_hz to high_hz holds no frequency off the {mains:g}-Hz lines.")
        if corner_hz is None:
            corner_hz = _best_corner_hz(freqs_hz[used], psd[used])
        check_number("corner_hz", corner_hz, above=0)
        return cls(
            pink_v2_hz=float(np.mean(np.minimum(freqs_hz, corner_hz)[used] * psd[used])),
            corner_hz=float(corner_hz),
            mains=float(mains),
            harmonics_v2=tuple(_line_power(freqs_hz, psd, at_hz) for at_hz in lines_hz),
        )


def _best_corner_hz(freqs_hz: FloatArray, psd: FloatArray) -> float:
    """Return the corner that leaves the spectrum flattest once the model is divided out."""
    corners_hz = np.geomspace(freqs_hz[0], freqs_hz[-1], 100)
    whitened = np.log(np.minimum(freqs_hz, corners_hz[:, None])) + np.log(psd + 1e-300)
    return corners_hz[whitened.var(axis=1).argmin()]


def _line_power(freqs_hz: FloatArray, psd: FloatArray, line_hz: float) -> float:
    distance_hz = np.abs(freqs_hz - line_hz)
    floor = psd[(distance_hz > MAINS_SKIRT_HZ) & (distance_hz < _NEIGHBOURS_HZ)].mean()
    return max(0.0, float((psd[distance_hz < _LINE_HZ] - floor).sum() * freqs_hz[1]))
