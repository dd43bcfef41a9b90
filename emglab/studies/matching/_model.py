"""From genes to what an amplifier would record: its expected spectrum, or a random signal."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from emglab._core.validate import FloatArray
from emglab.simulation import Simulation
from emglab.studies.matching._expected import expected_spectrum
from emglab.studies.matching._space import Genes, Space

Bands = tuple[tuple[float, float], ...]

# Filtering by FFT wraps the signal's end round to its start, so that much is cut from each.
_MARGIN_S = 0.25


def within(freqs_hz: FloatArray, bands_hz: Bands) -> np.ndarray:
    """Tell which frequencies lie strictly inside any of the bands."""
    inside = np.zeros(len(freqs_hz), dtype=bool)
    for low, high in bands_hz:
        inside |= (freqs_hz > low + 1e-6) & (freqs_hz < high - 1e-6)
    return inside


@dataclass(frozen=True)
class Model:
    """The simulator and an amplifier of gain 1, at one sampling rate."""

    space: Space
    fs: float
    notched_hz: Bands = ()

    def spectrum(self, genes: Genes, freqs_hz: FloatArray) -> FloatArray:
        """Return the expected PSD at evenly spaced frequencies from 0 to Nyquist."""
        psd = expected_spectrum(self.space.settings(genes, self.fs), freqs_hz)
        return (psd + psd.mean() * _noise_share(genes)) * self._passed(genes, freqs_hz)

    def signal(self, genes: Genes, samples: int, muscle_seed: int, seed: int) -> FloatArray:
        """Return a signal from the full simulator: `seed` draws the firing and the noise."""
        return self.amplify(self.emg(genes, samples, muscle_seed, seed), genes, samples, seed)

    def emg(self, genes: Genes, samples: int, muscle_seed: int, seed: int) -> FloatArray:
        """Return the EMG at the skin, with some extra for `amplify` to cut off."""
        length = 512 * -(-(samples + 2 * self._margin) // 512)  # a quick length for the FFT
        settings = self.space.settings(genes, self.fs)
        simulation = Simulation(settings, seconds=length / self.fs, seed=muscle_seed)
        return simulation.refire(seed).recording.data[0]

    def amplify(self, emg: FloatArray, genes: Genes, samples: int, seed: int) -> FloatArray:
        """Return `samples` of that EMG after the amplifier's noise and filters."""
        if share := _noise_share(genes):
            emg = emg + np.random.default_rng(seed).normal(0, np.sqrt(share * emg.var()), len(emg))
        passed = self._passed(genes, np.fft.rfftfreq(len(emg), 1 / self.fs).astype(float))
        if (passed < 1).any():
            emg = np.fft.irfft(np.fft.rfft(emg) * np.sqrt(passed), len(emg))
        return emg[self._margin : self._margin + samples]

    @property
    def _margin(self) -> int:
        return round(_MARGIN_S * self.fs)

    def _passed(self, genes: Genes, freqs_hz: FloatArray) -> FloatArray:
        """Return the share of power that second-order Butterworth filters and the notches pass."""
        passed = np.where(within(freqs_hz, self.notched_hz), 0.0, 1.0)
        fourth_power = np.square(np.square(freqs_hz))
        if "highpass_hz" in genes:
            passed *= fourth_power / (fourth_power + genes["highpass_hz"] ** 4)
        if "lowpass_hz" in genes:
            passed /= 1 + fourth_power / genes["lowpass_hz"] ** 4
        return passed


def _noise_share(genes: Genes) -> float:
    return 10 ** (-genes["snr_db"] / 10) if "snr_db" in genes else 0.0
