"""The search for simulator settings that reproduce a recording."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from emglab._core.validate import FloatArray, Seed, make_rng
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.studies.matching import _optimisers
from emglab.studies.matching._method import Method, as_method
from emglab.studies.matching._result import Candidate, Match
from emglab.studies.matching._target import Target, Verdict

_Chromosome = tuple[int, ...]

# A candidate whose expected spectrum passes must also pass with this many real signals.
_CONFIRMING_SIGNALS = 3
_MUSCLE_SEEDS = 1000


def match(
    recording: Recording,
    method: str | Method = "default",
    *,
    seed: Seed = 0,
    on_generation: Callable[[Match], bool | None] | None = None,
    **changes: Any,
) -> Match:
    """Search for simulator settings whose EMG has the spectrum of one steady channel.

    If none is found, the result has no `solutions`, and its `summary` and `best` tell how near
    the search came.

    Args:
        recording: One channel of a steady contraction; 5 s is usual.
        method: "default", "published" (Raghu 2017), "features" (a wider space, and five features
            matched as well) or a `Method`.
        seed: Fixes the search.
        on_generation: Called with the result so far after each generation. Return True to stop.
        **changes: Any setting of `Method`, such as `gain="free"` or `solutions=20`.

    Returns:
        A `Match`, with the solutions and the story of the search.

    >>> from emglab.simulation import simulate
    >>> result = match(simulate("matching", seconds=5, seed=1), seed=0)
    >>> len(result.solutions), bool((result.solutions.error <= result.threshold).all())
    (5, True)
    """
    method = as_method(method, changes)
    if not (on_generation is None or callable(on_generation)):
        raise InputError(
            f"on_generation must be a function; got {on_generation!r}.", "on_generation"
        )
    rng = make_rng(seed)
    search = _Search(Target(recording, method), rng, on_generation)
    levels = np.array([gene.levels for gene in method.search_space.genes])
    optimiser = _optimisers.genetic if method.optimiser == "genetic" else _optimisers.differential
    with suppress(_Finished):
        optimiser(search.score, levels, method, rng)
    return search.result()


class _Finished(Exception):
    """Leaves an optimiser's loop."""


class _Search:
    """Judges each generation, keeps the solutions, and ends the search."""

    def __init__(
        self,
        target: Target,
        rng: np.random.Generator,
        on_generation: Callable[[Match], bool | None] | None,
    ) -> None:
        self.target, self.method, self.on_generation = target, target.method, on_generation
        self.space = target.method.search_space
        self.seed = int(rng.integers(2**53))
        self.judged: dict[_Chromosome, tuple[float, float]] = {}  # misfit and error
        self.simulated: dict[_Chromosome, Candidate] = {}
        self.passed: list[_Chromosome] = []  # and waiting to be confirmed
        self.solutions: list[Candidate] = []
        self.history: list[dict[str, float]] = []
        self.population: dict[str, FloatArray] = {}

    def score(self, population: np.ndarray) -> FloatArray:
        chromosomes = [tuple(row) for row in population.tolist()]
        misfits = np.array([self._misfit(chromosome) for chromosome in chromosomes])
        self._collect_solutions()
        values = dict(zip(self.space.names, self.space.values(population).T, strict=True))
        self.population = values | {"misfit": misfits}
        self.history.append(
            {
                "generation": len(self.history) + 1,
                "evaluations": len(self.judged),
                "best_misfit": min(self.judged.values())[0],
                "median_misfit": float(np.nanmedian(misfits)),
                "solutions": len(self.solutions),
            }
        )
        stopped = self.on_generation is not None and self.on_generation(self.result())
        enough = len(self.solutions) >= self.method.solutions
        if stopped or enough or self._spent() or len(self.history) >= self.method.generations:
            raise _Finished
        return misfits

    def result(self) -> Match:
        best = next(iter(self.solutions), None)
        if best is None:
            best = self._simulate(min(self.judged, key=self.judged.__getitem__))
        return Match(self.target, self.solutions, best, self.history, self.population)

    def _spent(self) -> bool:
        return len(self.judged) >= (self.method.evaluations or np.inf)

    def _misfit(self, chromosome: _Chromosome) -> float:
        # Most of a generation are copies of their parents, and are judged only once.
        if chromosome not in self.judged:
            if self._spent():
                return np.nan
            verdict = self._judge(chromosome)
            self.judged[chromosome] = verdict.misfit, verdict.error
            if verdict.misfit <= 1:
                self.passed.append(chromosome)
        return self.judged[chromosome][0]

    def _judge(self, chromosome: _Chromosome) -> Verdict:
        if self.method.spectrum == "random":
            return self._simulate(chromosome).verdict
        return self.target.judge_expected(self._genes(chromosome))

    def _collect_solutions(self) -> None:
        self.passed.sort(key=self.judged.__getitem__)
        limit = None if self.method.spectrum == "random" else self.method.confirmations
        for chromosome in self.passed[:limit]:
            if len(self.solutions) >= self.method.solutions:
                break
            self.passed.remove(chromosome)
            if (candidate := self._simulate(chromosome)).verdict.misfit <= 1:
                self.solutions.append(replace(candidate, generation=len(self.history) + 1))

    def _simulate(self, chromosome: _Chromosome) -> Candidate:
        if chromosome not in self.simulated:
            # The muscle's seed follows from the genes, so watching a search cannot change it.
            seed = int(np.random.default_rng([self.seed, *chromosome]).integers(_MUSCLE_SEEDS))
            random, genes = self.method.spectrum == "random", self._genes(chromosome)
            verdict = self.target.judge_signals(genes, seed, 1 if random else _CONFIRMING_SIGNALS)
            expected_error = np.nan if random else self.judged[chromosome][1]
            generation = len(self.history) + 1
            self.simulated[chromosome] = Candidate(genes, seed, verdict, expected_error, generation)
        return self.simulated[chromosome]

    def _genes(self, chromosome: _Chromosome) -> dict[str, float]:
        return dict(zip(self.space.names, self.space.values(chromosome).tolist(), strict=True))
