"""A baseline for PANDA that is simulated, by matching the simulator to a cohort's clean EMG.

Raghu (2017) ran one genetic search for each recording. A hundred searches would keep a page
waiting for minutes, so here one pool of random candidates is simulated once, and each group of
similar segments takes the candidate that is nearest in spectrum and features.

Matching ignores the bands below 20 Hz and at the mains, but PANDA looks right at them, and no real
recording is as quiet there as a simulation. They are filled with noise of the group's own level.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from emglab import datasets
from emglab._core.threads import on_one_thread, run_in_slices
from emglab._core.validate import FloatArray, Seed, check_choice, check_integer, make_rng
from emglab.datasets import Cohort
from emglab.errors import InputError
from emglab.signal.features import feature_values
from emglab.signal.spectra import welch
from emglab.studies.matching._error import counted_bins, spectral_error, thresholds
from emglab.studies.matching._method import Method
from emglab.studies.matching._model import Bands, Model, within
from emglab.studies.matching._space import AMPLIFIER_GENES, SPACES, Gene, Genes, Space

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["cohort_matches", "matched_baseline"]

# One channel's EMG is often spiky, which takes few units near the skin.
_SPACE = Space(
    base=SPACES["wide"].base.replace(fibres=24, fibres_spread=0.5),
    genes=(
        Gene("units", 4, 40),
        Gene("rate_hz", 5, 20),
        Gene("depth_mm", 5, 16, 0.1),
        *(
            gene
            for gene in SPACES["wide"].genes
            if gene.name not in ("fibres", "units", "depth_mm")
        ),
    ),
)
# The published five, and entropy for the spikiness that no spectrum shows.
_FEATURES = ("mav", "mf", "ssc", "wl", "zc", "en")
_MUSCLES, _AMPLIFIERS_EACH, _SEGMENTS_EACH = 160, 4, 6
_GROUP_SIZE = 8
_KNOWN_NOTCHES_HZ: dict[str, Bands] = {"arm": ((44.0, 76.0),)}


def matched_baseline(
    cohort: Cohort | str | None = None,
    *,
    leave_out: Any = None,
    size: int = 1100,
    background: bool = True,
    seed: Seed = 0,
) -> Cohort:
    """Return simulated segments with the rate, length and amplitudes of a cohort's.

    Each one's `subjects` entry says to whom it was matched. The first call for a cohort takes a
    few seconds, and later ones none.

    Args:
        cohort: A `Cohort`, or a name for `datasets.cohort`.
        leave_out: The subject under test, whose matches must not be in the baseline.
        size: About how many segments to simulate for all subjects together.
        background: Fill the bands that matching ignores with noise of the recordings' level.
        seed: Fixes the pool of candidates and the signals.

    Returns:
        A `Cohort` of simulated segments.

    >>> baseline = matched_baseline("simulated", leave_out=3)
    >>> baseline.segments.shape, 3 in baseline.subjects
    ((972, 1000), False)
    """
    cohort = _as_cohort(cohort)
    size = check_integer("size", size, at_most=100_000)
    if leave_out is not None:
        check_choice("leave_out", leave_out, np.unique(cohort.subjects).tolist())
    whole = _simulated(_Key(cohort), size, bool(background), _integer(seed))
    keep = whole.subjects != leave_out
    if not keep.any():
        raise InputError("cohort must have at least 2 subjects, to leave one out.", "cohort")
    return whole.select(keep)


def cohort_matches(cohort: Cohort | str | None = None, *, seed: Seed = 0) -> pd.DataFrame:
    """Return the matches behind `matched_baseline`, one row for each group of segments.

    The nearest candidate is used even where it misses the threshold.

    Args:
        cohort: Clean segments of several subjects: a `Cohort`, or a name for `datasets.cohort`.
        seed: A whole number, which makes the random choices repeatable.

    Returns:
        A row has the subject, the number of segments, the genes, and the spectral `error` beside
        the `threshold` of `match`.

    >>> cohort_matches("simulated").subject.nunique()
    10
    """
    import pandas as pd

    matches = _matches(_Key(_as_cohort(cohort)), _integer(seed))
    return pd.DataFrame(
        {"subject": each.subject, "segments": each.segments, **each.candidate.genes}
        | {"rms": each.rms, "error": each.error, "threshold": each.threshold}
        for each in matches
    )


class _Key:
    """Lets a cache recognise a cohort by its content."""

    def __init__(self, cohort: Cohort) -> None:
        self.cohort = cohort
        arrays = (cohort.segments.tobytes(), cohort.segments.shape, *cohort.subjects.tolist())
        self._hash = hash((*arrays, cohort.fs, cohort.mains, cohort.name, cohort.unit))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and self._hash == other._hash


@dataclass(frozen=True)
class _Candidate:
    genes: Genes
    seed: int
    psd: FloatArray
    features: FloatArray  # (segments, features)


@dataclass(frozen=True)
class _Match:
    subject: Any
    segments: int
    rms: float
    amplitudes: FloatArray  # of the FFT's bins, for segments with an RMS of 1
    candidate: _Candidate
    error: float
    threshold: float


@functools.lru_cache(maxsize=4)
def _simulated(key: _Key, size: int, background: bool, seed: int) -> Cohort:
    cohort, matches = key.cohort, _matches(key, seed)
    length = cohort.segments.shape[1]
    each = max(1, round(size / len(matches)))
    segments = np.empty((len(matches), each, length))

    def work(start: int, stop: int) -> None:
        with on_one_thread():
            for row in range(start, stop):
                match, own_seed = matches[row], seed + row
                emg = _signal_of(match, cohort, each, own_seed)
                emg = _with_background(emg, match, cohort, own_seed) if background else emg
                segments[row] = emg * match.rms / emg.std()

    run_in_slices(work, len(matches))
    return replace(
        cohort,
        segments=segments.reshape(-1, length),
        subjects=np.repeat([match.subject for match in matches], each),
        name="matched",
        label=f"Simulated with MyoSim, matched to the {cohort.name} cohort.",
    )


def _signal_of(match: _Match, cohort: Cohort, count: int, seed: int) -> FloatArray:
    """Return fresh segments of a match, with an RMS of 1."""
    length, candidate = cohort.segments.shape[1], match.candidate
    signal = _model(cohort).signal(candidate.genes, count * length, candidate.seed, seed)
    return signal.reshape(count, length) / signal.std()


def _with_background(emg: FloatArray, match: _Match, cohort: Cohort, seed: int) -> FloatArray:
    """Return the segments with noise in place of the bands that matching ignores."""
    (count, length), method = emg.shape, _method(cohort)
    spectra = np.fft.rfft(emg)
    freqs_hz = np.fft.rfftfreq(length, 1 / cohort.fs).astype(float)
    ignored = within(freqs_hz, ((0, method.band_hz[0]), *method.left_out_hz))
    real, imaginary = np.random.default_rng([seed, 1]).normal(size=(2, count, ignored.sum()))
    spectra[:, ignored] = match.amplitudes[ignored] * (real + 1j * imaginary) / np.sqrt(2)
    return np.fft.irfft(spectra, length)


@functools.lru_cache(maxsize=4)
def _matches(key: _Key, seed: int) -> list[_Match]:
    cohort, method = key.cohort, _method(key.cohort)
    pool = _pool(cohort, seed)
    psds = np.array([candidate.psd for candidate in pool])
    features = np.array([candidate.features for candidate in pool])
    # A feature's unit of distance is its usual scatter among the seconds of one candidate.
    centres, scatter = features.mean(axis=1), np.median(features.std(axis=1, ddof=1), axis=0)
    windows_each = int(cohort.segments.shape[1] / round(method.window_s * cohort.fs))
    matches = []
    for subject, group in _groups(cohort):
        psd, own_features = _describe(group, cohort)
        errors = spectral_error(psd, psds)
        seconds = min(len(group), _SEGMENTS_EACH) * windows_each * method.window_s
        threshold = thresholds(seconds, method).signal
        distances = (centres - own_features.mean(axis=0)) / scatter
        best = np.argmin((distances**2).mean(axis=1) + (2 * errors / threshold) ** 2)
        rms = float(np.sqrt(group.var(axis=1).mean()))
        amplitudes = np.sqrt(np.mean(np.abs(np.fft.rfft(_standardised(group))) ** 2, axis=0))
        found = (pool[best], errors[best], threshold)
        matches.append(_Match(subject, len(group), rms, amplitudes, *found))
    return matches


def _pool(cohort: Cohort, seed: int) -> list[_Candidate]:
    """Simulate random muscles, each through several amplifiers, which cost little more."""
    model, length = _model(cohort), cohort.segments.shape[1]
    samples, levels = _SEGMENTS_EACH * length, [gene.levels for gene in _SPACE.genes]
    pool: list[list[_Candidate]] = [[] for _ in range(_MUSCLES)]

    def work(start: int, stop: int) -> None:
        with on_one_thread():
            for muscle in range(start, stop):
                rng = np.random.default_rng([seed, muscle])
                draws = _SPACE.values(rng.integers(levels, size=(_AMPLIFIERS_EACH, len(levels))))
                variants = [dict(zip(_SPACE.names, row, strict=True)) for row in draws.tolist()]
                emg = model.emg(variants[0], samples, muscle, muscle)
                for variant in variants:
                    genes = variants[0] | {name: variant[name] for name in AMPLIFIER_GENES}
                    segments = model.amplify(emg, genes, samples, muscle).reshape(-1, length)
                    pool[muscle].append(_Candidate(genes, muscle, *_describe(segments, cohort)))

    run_in_slices(work, _MUSCLES)
    return [candidate for variants in pool for candidate in variants]


def _describe(segments: FloatArray, cohort: Cohort) -> tuple[FloatArray, FloatArray]:
    """Return the shape of the counted spectrum and each segment's features, both free of gain."""
    method, scaled = _method(cohort), _standardised(segments)
    psd = welch(scaled, cohort.fs, window_s=method.window_s, overlap=0)[1].mean(axis=0)
    psd = psd[
        counted_bins(np.arange(len(psd)) / method.window_s, method.band_hz, method.left_out_hz)
    ]
    features = feature_values(scaled, cohort.fs, _FEATURES)
    return psd / psd.sum(), np.column_stack(list(features.values()))


def _standardised(segments: FloatArray) -> FloatArray:
    return (segments - segments.mean(axis=1, keepdims=True)) / segments.std(axis=1, keepdims=True)


def _groups(cohort: Cohort) -> Iterator[tuple[Any, FloatArray]]:
    """Split each subject's segments, which mix channels and efforts, into groups that are alike."""
    values = feature_values(cohort.segments, cohort.fs, ["rms", "mf"])
    usable = values["rms"] > 0  # which a segment with a gap is not either
    if not usable.any():
        raise InputError("cohort has no segment that is neither flat nor has a gap.", "cohort")
    for subject in np.unique(cohort.subjects[usable]).tolist():
        rows = np.flatnonzero((cohort.subjects == subject) & usable)
        levels = max(1, round(np.sqrt(len(rows) / _GROUP_SIZE)))
        for level in np.array_split(rows[np.argsort(values["rms"][rows])], levels):
            by_frequency = level[np.argsort(values["mf"][level])]
            for group in np.array_split(by_frequency, max(1, round(len(level) / _GROUP_SIZE))):
                yield subject, cohort.segments[group]


def _as_cohort(cohort: Cohort | str | None) -> Cohort:
    cohort = cohort if isinstance(cohort, Cohort) else datasets.cohort(cohort)
    seconds = cohort.segments.shape[1] / cohort.fs
    if not 0.5 <= seconds <= 10 or cohort.fs < 300:
        raise InputError(
            "cohort must have segments of 0.5 to 10 s at 300 Hz or more to be matched; "
            f"got {seconds:g} s at {cohort.fs:g} Hz.",
            "cohort",
        )
    return cohort


def _integer(seed: Seed) -> int:
    return int(make_rng(seed).integers(2**31))


def _method(cohort: Cohort) -> Method:
    return Method(mains_hz=cohort.mains, notched_hz=_KNOWN_NOTCHES_HZ.get(cohort.name, ()))


def _model(cohort: Cohort) -> Model:
    return Model(_SPACE, cohort.fs)
