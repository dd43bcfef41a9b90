"""The recording to be matched, reduced to what candidates are compared with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emglab._core.validate import FloatArray
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.recording._internal import check_recording
from emglab.signal.features import feature_values
from emglab.signal.spectra import welch
from emglab.studies.matching._error import LONGEST_S, counted_bins, spectral_error, thresholds
from emglab.studies.matching._method import Method
from emglab.studies.matching._model import Model
from emglab.studies.matching._space import Genes

# A few segments can agree by chance more closely than any muscle holds a feature.
_SMALLEST_COV = 0.02
_STAND_IN_SECONDS = 4


@dataclass(frozen=True)
class Verdict:
    """How one candidate compares with the recording. A `misfit` up to 1 passes."""

    misfit: float
    error: float
    feature_sd: float
    gain: float
    psd: FloatArray


class Target:
    """A recording's spectrum and features, and the bounds that a candidate must keep."""

    def __init__(self, recording: Recording, method: Method) -> None:
        _check_matchable(recording, method)
        self.recording, self.method, self.fs = recording, method, recording.fs
        self.model = Model(method.search_space, self.fs, method.notched_hz)
        self.free_gain = method.gain == "free" or (method.gain == "auto" and recording.unit != "V")
        window = round(method.window_s * self.fs)
        windows = _without_gaps(recording.data[0], window)
        if len(windows) < 2:
            raise InputError(
                f"recording needs two windows of {method.window_s:g} s without a gap; "
                f"it has {len(windows)}.",
                "recording",
            )
        self.samples = windows.size
        self.windows_with_gaps = recording.data.shape[1] // window - len(windows)
        self.freqs_hz = np.fft.rfftfreq(window, 1 / self.fs).astype(float)
        # Bins are picked by their nominal frequency, so every rate counts as many as the recipe.
        nominal_hz = np.arange(len(self.freqs_hz)) / method.window_s
        self.counted = counted_bins(nominal_hz, method.band_hz, method.left_out_hz)
        self.psd = self.spectrum_of(windows.ravel())
        if not self.psd[self.counted].sum() > 0:
            raise InputError("recording is flat: it has no spectrum to match.", "recording")
        self.bounds = thresholds(len(windows) * method.window_s, method)
        if method.features:
            self._centre, self._scale = self._feature_spread()

    def spectrum_of(self, signal: FloatArray) -> FloatArray:
        """Return the PSD of a signal, or of each row, as the method estimates it."""
        return welch(signal, self.fs, window_s=self.method.window_s, overlap=0)[1]

    def features_of(self, signal: FloatArray, names: Sequence[str]) -> dict[str, FloatArray]:
        """Return features of each whole second without a gap."""
        segments = _without_gaps(signal, round(self.fs))
        if len(segments) < 2:
            raise InputError(
                f"recording needs two whole seconds without a gap for its features to have a "
                f"spread; it has {len(segments)}.",
                "recording",
            )
        return feature_values(
            segments, self.fs, names, mains=max(np.ravel(self.method.mains_hz), default=60)
        )

    def expected_psd(self, genes: Genes) -> tuple[FloatArray, float]:
        """Return a candidate's expected PSD after its gain, and that gain."""
        psd = self.model.spectrum(genes, self.freqs_hz)
        gain = self.gain_for(psd)
        return psd * gain**2, gain

    def judge_expected(self, genes: Genes) -> Verdict:
        """Judge a candidate by its expected spectrum."""
        psd, gain = self.expected_psd(genes)
        error = float(self.error_of(psd))
        feature_sd = self._distance_sd(self.stand_in(psd)) if self.method.features else np.nan
        return Verdict(
            self._misfit(error / self.bounds.expected, feature_sd), error, feature_sd, gain, psd
        )

    def judge_signals(self, genes: Genes, muscle_seed: int, count: int) -> Verdict:
        """Judge a candidate by the worst of `count` simulated signals as long as the recording."""
        signal = self.model.signal(genes, count * self.samples, muscle_seed, muscle_seed)
        psds = self.spectrum_of(signal.reshape(count, -1))
        gain = self.gain_for(psds.mean(axis=0))
        psds *= gain**2
        error = float(self.error_of(psds).max())
        feature_sd = self._distance_sd(gain * signal) if self.method.features else np.nan
        misfit = self._misfit(error / self.bounds.signal, feature_sd)
        return Verdict(misfit, error, feature_sd, gain, psds.mean(axis=0))

    def error_of(self, psd: FloatArray) -> FloatArray:
        """Return the error of a PSD, or of each row."""
        return spectral_error(self.psd[self.counted], psd[..., self.counted])

    def gain_for(self, psd: FloatArray) -> float:
        """Return 1, or the gain that gives this PSD the recording's power in the counted bins."""
        power = psd[self.counted].sum()
        return (
            float(np.sqrt(self.psd[self.counted].sum() / power))
            if self.free_gain and power
            else 1.0
        )

    def stand_in(self, psd: FloatArray) -> FloatArray:
        """Return Gaussian noise with exactly this spectrum, whose features are nearly the EMG's."""
        length = round(self.fs)
        density = np.interp(np.fft.rfftfreq(length, 1 / self.fs), self.freqs_hz, psd)
        return np.fft.irfft(np.sqrt(density * self.fs * length / 2) * self._phases, length).ravel()

    @cached_property
    def _phases(self) -> np.ndarray:
        # Every candidate gets the same phases, so their luck cannot steer the search.
        turns = np.random.default_rng(0).random((_STAND_IN_SECONDS, round(self.fs) // 2 + 1))
        return np.exp(2j * np.pi * turns)

    def _feature_table(self, signal: FloatArray) -> FloatArray:
        return np.array(list(self.features_of(signal, self.method.features).values()))

    def _feature_spread(self) -> tuple[FloatArray, FloatArray]:
        table = self._feature_table(self.recording.data[0])
        centre = np.nanmean(table, axis=1)
        scale = np.fmax(np.nanstd(table, axis=1, ddof=1), _SMALLEST_COV * np.abs(centre))
        return centre, np.maximum(scale, np.finfo(float).tiny ** 0.25)

    def _distance_sd(self, signal: FloatArray) -> float:
        """Return how far the worst feature's mean lies from the recording's, in its SDs."""
        distances = np.abs(self._feature_table(signal).mean(axis=1) - self._centre) / self._scale
        return float(np.nan_to_num(distances, nan=1e9).max())

    def _misfit(self, of_threshold: float, feature_sd: float) -> float:
        return float(np.fmax(of_threshold, feature_sd / self.method.feature_limit_sd))


def _without_gaps(signal: FloatArray, length: int) -> FloatArray:
    rows = signal[: len(signal) // length * length].reshape(-1, length)
    return rows[np.isfinite(rows).all(axis=1)]


def _check_matchable(recording: Recording, method: Method) -> None:
    check_recording(recording)
    if len(recording.channels) > 1:
        raise InputError(
            f"recording must have one channel, and has {len(recording.channels)}: "
            "choose one with .pick().",
            "recording",
        )
    if recording.seconds > LONGEST_S:
        raise InputError(
            f"recording must be a steady stretch of at most {LONGEST_S:g} s, and has "
            f"{recording.seconds:g} s: choose one with .crop().",
            "recording",
        )
    if method.band_hz[1] > recording.fs / 2:
        raise InputError(
            f"band_hz must end at or below the Nyquist frequency, {recording.fs / 2:g} Hz; "
            f"got {method.band_hz[1]:g}.",
            "band_hz",
        )
