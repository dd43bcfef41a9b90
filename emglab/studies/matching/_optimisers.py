"""Two ways to breed a population. Each runs until `score` raises an exception to stop it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from emglab._core.validate import FloatArray
from emglab.studies.matching._method import Method

# Takes chromosomes, (individuals, genes), and gives each one's misfit: its error over the bound.
Score = Callable[[np.ndarray], FloatArray]


def genetic(score: Score, levels: np.ndarray, method: Method, rng: np.random.Generator) -> None:
    """Run the canonical genetic algorithm on genes that take `levels` values each."""
    population = rng.integers(levels, size=(method.population, len(levels)))
    while True:
        fitness = 1 / (1 + score(population))  # the published A / (A + E)
        parents = roulette(population, (fitness / fitness.max()) ** method.pressure, rng)
        children = mutate(cross(parents, method.crossover, rng), levels, method, rng)
        children[: method.elite] = population[np.argsort(-fitness, kind="stable")[: method.elite]]
        population = children


def roulette(population: np.ndarray, fitness: FloatArray, rng: np.random.Generator) -> np.ndarray:
    """Draw as many parents as there are individuals, each in proportion to its fitness."""
    return rng.choice(population, size=len(population), p=fitness / fitness.sum())


def cross(parents: np.ndarray, chance: float, rng: np.random.Generator) -> np.ndarray:
    """Let each pair, with this chance, swap all genes after one random cut."""
    pairs, genes = len(parents) // 2, parents.shape[1]
    mothers, fathers = parents[:pairs], parents[pairs : 2 * pairs]
    cuts = rng.integers(1, max(2, genes), size=(pairs, 1))
    swapped = (np.arange(genes) >= cuts) & (rng.random((pairs, 1)) < chance)
    daughters, sons = np.where(swapped, fathers, mothers), np.where(swapped, mothers, fathers)
    return np.concatenate([daughters, sons, parents[2 * pairs :]])


def mutate(
    children: np.ndarray, levels: np.ndarray, method: Method, rng: np.random.Generator
) -> np.ndarray:
    """Change each gene with the method's chance: draw it anew, or let it creep."""
    if method.creep is None:
        changed = rng.integers(levels, size=children.shape)
    else:
        steps = np.rint(rng.normal(0, method.creep * levels, children.shape)).astype(np.int64)
        changed = np.clip(children + steps, 0, levels - 1)
    return np.where(rng.random(children.shape) < method.mutation, changed, children)


def differential(
    score: Score, levels: np.ndarray, method: Method, rng: np.random.Generator
) -> None:
    """Run SciPy's differential evolution, with its own default operators, on the same genes."""
    from scipy.optimize import differential_evolution

    while True:  # start afresh whenever the population has shrunk to one point
        differential_evolution(
            lambda columns: score(np.rint(columns.T).astype(np.int64)),
            [(0, count - 1) for count in levels],
            init=rng.integers(levels, size=(method.population, len(levels))),
            integrality=np.ones(len(levels), dtype=bool),
            maxiter=method.generations,
            tol=0,
            polish=False,
            vectorized=True,
            updating="deferred",
            seed=rng,
        )
