"""What a search has found."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from emglab._core.validate import FloatArray, Seed, check_integer, check_number, make_rng
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.simulation import Settings
from emglab.studies.matching._method import Method
from emglab.studies.matching._target import Target, Verdict

if TYPE_CHECKING:
    import pandas as pd

_SCORES = ("gain", "seed", "error", "expected_error", "feature_sd", "generation")


@dataclass(frozen=True)
class Candidate:
    """Values of the genes, one muscle grown from them, and how its signals compared."""

    genes: Mapping[str, float]
    seed: int
    verdict: Verdict
    expected_error: float
    generation: int

    def row(self) -> dict[str, float]:
        """Return this candidate as a row of `Match.solutions`."""
        verdict = self.verdict
        scores = (verdict.gain, self.seed, verdict.error, self.expected_error, verdict.feature_sd)
        return {**self.genes, **dict(zip(_SCORES, (*scores, self.generation), strict=True))}


class Spectra(NamedTuple):
    """The recording's PSD beside a simulated one, and which bins count in the error.

    Attributes:
        freqs_hz: The frequencies in Hz.
        recorded: The recording's power at each, in its unit²/Hz.
        simulated: The simulation's power at each.
        counted: Whether each frequency counts in the error.

    >>> from emglab import match, simulate
    >>> result = match(simulate("matching", seconds=5, seed=1), generations=1, population=10)
    >>> spectra = result.spectra()
    >>> spectra.recorded.shape == spectra.freqs_hz.shape
    True
    """

    freqs_hz: FloatArray
    recorded: FloatArray
    simulated: FloatArray
    counted: np.ndarray


class Match:
    """The outcome of `match`, or its state after a generation.

    Solutions are numbered from 0, best first. Where none was found, number 0 is the best
    candidate. The genes are not identifiable, so no solution is the person's physiology.

    Attributes:
        recording, method: What was matched, and how.
        threshold: The bound A that the `error` of a solution's simulated signals keeps.
        expected_threshold: The lower bound that its `expected_error` keeps.
        found: How many solutions there are.
        generations, evaluations: What the search has cost.
        target: The recording as the search saw it. Only `match` makes a `Match`.
        solutions: A table of the settings that were found.
        best: The best solution's row, or the best candidate's.
        history: A table of how each generation did.
        population: A table of the last generation.

    >>> from emglab import match, simulate
    >>> result = match(simulate("matching", seconds=5, seed=1), generations=1, population=10)
    >>> result.generations
    1
    """

    def __init__(
        self,
        target: Target,
        solutions: Iterable[Candidate],
        best: Candidate,
        history: Iterable[Mapping[str, float]],
        population: Mapping[str, FloatArray],
    ) -> None:
        self._target, self._population, self._history = target, population, list(history)
        self._solutions = sorted(solutions, key=lambda solution: solution.verdict.misfit)
        self._candidates = self._solutions or [best]
        self.recording: Recording = target.recording
        self.method: Method = target.method
        self.threshold, self.expected_threshold = target.bounds.signal, target.bounds.expected
        self.found = len(self._solutions)
        self.generations = len(self._history)
        self.evaluations = int(self._history[-1]["evaluations"])

    @property
    def solutions(self) -> pd.DataFrame:
        """One row per solution: its genes, gain, muscle seed and errors. It may be empty."""
        return self._table(self._solutions)

    @property
    def best(self) -> pd.Series:
        """The first solution's row, or the best candidate's if there is no solution."""
        return self._table(self._candidates[:1]).iloc[0]

    @property
    def history(self) -> pd.DataFrame:
        """One row per generation. A misfit is an error over its bound, so up to 1 passes."""
        return _frame(self._history)

    @property
    def population(self) -> pd.DataFrame:
        """The genes and the misfit of each individual in the last generation."""
        return _frame(self._population)

    @property
    def summary(self) -> str:
        """One sentence on what was found, or on how near the search came, and one on any gaps."""
        if lost := self._target.windows_with_gaps:
            return f"{self._outcome()} Gaps left out {lost * self.method.window_s:g} s."
        return self._outcome()

    def _outcome(self) -> str:
        cost = f"{self.generations} generation{'s' * (self.generations > 1)}"
        verdict = self._candidates[0].verdict
        best = f"an error of {verdict.error:.4f} against a threshold of {self.threshold:.4f}"
        if self.found:
            return f"{self.found} solution{'s' * (self.found > 1)} in {cost}; the best has {best}."
        if (expected := self._candidates[0].expected_error) > self.expected_threshold:
            best += f", an expected error of {expected:.4f} against {self.expected_threshold:.4f}"
        if verdict.feature_sd > self.method.feature_limit_sd:
            best += f", and a feature {verdict.feature_sd:.1f} SD from the recording's mean"
        return f"No solution in {cost}; the best candidate has {best}."

    def settings(self, solution: int = 0) -> Settings:
        """Return a solution's muscle for the simulator, without the amplifier's gain or filters.

        Args:
            solution: Which solution, counted from 0, best first.

        Returns:
            `Settings` for `simulate`.

        >>> from emglab import match, simulate
        >>> result = match(simulate("matching", seconds=5, seed=1), generations=1, population=10)
        >>> result.settings().fs == result.recording.fs
        True
        """
        return self._target.model.space.settings(self._pick(solution).genes, self.recording.fs)

    def simulate(
        self,
        solution: int = 0,
        *,
        seconds: float | None = None,
        seed: Seed = 0,
        new_muscle: bool = False,
    ) -> Recording:
        """Return a fresh signal from a solution, with the recording's rate and unit.

        Args:
            solution: Which solution, counted from 0, best first.
            seconds: The length in seconds; by default the recording's.
            seed: Draws new firing times and noise.
            new_muscle: Whether the seed draws new units and fibres too.

        Returns:
            A simulated recording of one channel.

        >>> from emglab import match, simulate
        >>> result = match(simulate("matching", seconds=5, seed=1), generations=1, population=10)
        >>> result.simulate(seconds=2).seconds
        2.0
        """
        candidate, fs = self._pick(solution), self.recording.fs
        samples = self.recording.data.shape[1]
        if seconds is not None:
            samples = round(check_number("seconds", seconds, at_least=1 / fs) * fs)
        firing_seed, muscle_seed = make_rng(seed).integers(2**53, size=2).tolist()
        muscle_seed = muscle_seed if new_muscle else candidate.seed
        signal = self._target.model.signal(candidate.genes, samples, muscle_seed, firing_seed)
        source = "Simulated with MyoSim, matched to a recording"
        return Recording(
            candidate.verdict.gain * signal, fs, "matched", self.recording.unit, source=source
        )

    def error_of(self, signal: Recording) -> float:
        """Return the error between the recording and another signal at the same rate.

        Args:
            signal: A `Recording` of one channel.

        Returns:
            The spectral error, which is 0 for equal spectra. Compare it with `threshold`.

        >>> from emglab import match, simulate
        >>> result = match(simulate("matching", seconds=5, seed=1), generations=1, population=10)
        >>> round(result.error_of(result.recording), 6)
        0.0
        """
        one_channel = isinstance(signal, Recording) and len(signal.data) == 1
        if not one_channel or signal.fs != self._target.fs:
            raise InputError(
                f"signal must be a Recording of one channel at {self._target.fs:g} Hz; "
                f"got {signal!r}.",
                "signal",
            )
        return float(self._target.error_of(self._target.spectrum_of(signal.data[0])))

    def spectra(self, solution: int = 0) -> Spectra:
        """Return the recording's PSD and that of the signals by which a solution was judged.

        Args:
            solution: Which solution, counted from 0, best first.

        Returns:
            The two spectra and their frequencies, as `Spectra`.

        >>> from emglab import match, simulate
        >>> result = match(simulate("matching", seconds=5, seed=1), generations=1, population=10)
        >>> float(result.spectra().freqs_hz[1])
        2.0
        """
        target = self._target
        return Spectra(
            target.freqs_hz, target.psd, self._pick(solution).verdict.psd, target.counted
        )

    def population_spectra(self, count: int = 20) -> FloatArray:
        """Return the expected PSDs of the last generation's first individuals, one to a row.

        Args:
            count: How many individuals to take.

        Returns:
            An array of (individuals, frequencies), in the recording's unit²/Hz.

        >>> from emglab import match, simulate
        >>> result = match(simulate("matching", seconds=5, seed=1), generations=1, population=10)
        >>> len(result.population_spectra(3))
        3
        """
        names = self.method.search_space.names
        rows = np.column_stack([self._population[name] for name in names])
        genes = (
            dict(zip(names, row, strict=True)) for row in rows[: check_integer("count", count)]
        )
        return np.array([self._target.expected_psd(each)[0] for each in genes])

    def __repr__(self) -> str:
        return f"<Match: {self.summary}>"

    def _pick(self, solution: int) -> Candidate:
        last = len(self._candidates) - 1
        return self._candidates[check_integer("solution", solution, at_least=0, at_most=last)]

    def _table(self, candidates: list[Candidate]) -> pd.DataFrame:
        names = [*self.method.search_space.names, *_SCORES]
        table = _frame([candidate.row() for candidate in candidates], names).astype(float)
        counts = [name for name in ("fibres", "units", "seed", "generation") if name in names]
        unused = ["feature_sd"] * (not self.method.features)
        unused += ["expected_error"] * (self.method.spectrum == "random")
        return table.astype(dict.fromkeys(counts, int)).drop(columns=unused)


def _frame(data: Any, columns: list[str] | None = None) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(data, columns=columns)
