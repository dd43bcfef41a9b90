"""Raghu's (2017) studies of matching, and measures of what each extension buys."""

from __future__ import annotations

import functools
import time
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from emglab._core.validate import Seed, make_rng
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.simulation import Settings, simulate
from emglab.studies._scatter import check_columns
from emglab.studies.matching._match import match
from emglab.studies.matching._method import METHODS, Method, as_method
from emglab.studies.matching._result import Match
from emglab.studies.sweep import sweep

if TYPE_CHECKING:
    import pandas as pd

Recordings = Mapping[str, Recording]

_PUBLISHED = METHODS["published"].replace(mains_hz=(50, 60))
# Each step adds one extension to the step before.
_EXTENSIONS = {
    "published": _PUBLISHED,
    "expected spectrum": _PUBLISHED.replace(spectrum="expected"),
    "free gain": _PUBLISHED.replace(spectrum="expected", gain="free"),
    "wide space": _PUBLISHED.replace(spectrum="expected", gain="free", space="wide"),
    "features": METHODS["features"],
}
_BANDS: dict[str, dict[str, Any]] = {"reduced": {}, "full": {"band_hz": (0, 150), "mains_hz": ()}}


def validate(
    result: Match,
    features: str | Iterable[str] = "matching",
    *,
    solution: int | None = None,
    seed: Seed = 0,
) -> pd.DataFrame:
    """Return, for each feature, how many simulated seconds lie within the recording's mean ± 3 SD.

    Every solution gives one fresh signal, or only the one asked for; where there is none, the best
    candidate does. Even a perfect match scores only about 95 % on a 5-s recording, whose SD is a
    rough estimate.

    Args:
        result: What `match` returned.
        features: Names from `emglab.signal.FEATURES` or `FEATURE_SETS`.
        solution: One solution to try, counted from 0; by default all of them.
        seed: A whole number, which makes the random choices repeatable.

    Returns:
        A row for each `feature`: its recorded and simulated mean and SD, and `inside_percent`.

    >>> result = match(simulate("matching", seconds=5, seed=1))
    >>> validate(result).feature.tolist()
    ['mav', 'mf', 'ssc', 'wl', 'zc']
    """
    import pandas as pd

    if not isinstance(result, Match):
        raise InputError(
            f"result must be what match returns; got {type(result).__name__}.", "result"
        )
    target = result._target
    names = [features] if isinstance(features, str) else list(features)
    recorded = pd.DataFrame(target.features_of(result.recording.data[0], names))
    signals = (
        _fresh_signals(result, seed) if solution is None else [result.simulate(solution, seed=seed)]
    )
    simulated = pd.concat(pd.DataFrame(target.features_of(each.data[0], names)) for each in signals)
    mean, sd = recorded.mean(), recorded.std()
    columns = {
        "recorded_mean": mean,
        "recorded_sd": sd,
        "simulated_mean": simulated.mean(),
        "simulated_sd": simulated.std(),
        "inside_percent": 100 * ((simulated - mean).abs() <= 3 * sd).mean(),
    }
    return pd.DataFrame(columns).rename_axis("feature").reset_index()


def compare_methods(
    recordings: Recordings,
    methods: Mapping[str, str | Method] | None = None,
    *,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    **changes: Any,
) -> pd.DataFrame:
    """Match each recording by each method, and return what that found and cost, a row each.

    `error_ratio` is the best candidate's error over the threshold. `fresh_percent` of the
    solutions keep the threshold with new firing too, and `new_muscle_percent` with new units and
    fibres as well. `inside_percent` is the mean of `validate`.

    Args:
        recordings: Single channels by name.
        methods: By name. The default starts from the published one and adds an extension at a time.
        seed: Fixes every search.
        jobs: How many threads to use; one for each core by default.
        scheduler: The address of a Dask scheduler, to share the work among its computers.
        **changes: Settings for every method, such as a budget of `evaluations`.

    Returns:
        A row for each `recording` and `method`.

    >>> steady = {str(seed): simulate("matching", seconds=5, seed=seed) for seed in (1, 2)}
    >>> brief = Method(generations=1, population=10)
    >>> len(compare_methods(steady, {"brief": brief}))
    2
    """
    named = _EXTENSIONS if methods is None else methods
    changed = {name: as_method(method, changes) for name, method in named.items()}
    run = functools.partial(_outcome, _checked(recordings), changed, seed)
    grid = {"recording": list(recordings), "method": list(changed)}
    return sweep(run, grid, jobs=jobs, scheduler=scheduler)


def compare_optimisers(
    recordings: Recordings,
    method: str | Method = "default",
    *,
    evaluations: int = 500,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Return the lowest misfit that each optimiser reaches by judging equally many candidates.

    Beside the genetic algorithm and SciPy's differential evolution stands "chance": candidates
    drawn at random. A misfit is an error over its bound, so up to 1 passes.

    Args:
        recordings: Steady recordings of one channel each, by name.
        method: A `Method`, or the name of one, as for `match`.
        evaluations: How many different candidates each optimiser may judge.
        seed: A whole number, which makes the random choices repeatable.
        jobs: How many threads to use; one for each core by default.
        scheduler: The address of a Dask scheduler, to share the work among its computers.

    Returns:
        A row for each `recording` and `optimiser`, with its lowest misfit.

    >>> steady = {str(seed): simulate("matching", seconds=5, seed=seed) for seed in (1, 2)}
    >>> brief = Method(generations=1, population=10)
    >>> compare_optimisers(steady, brief, evaluations=30).optimiser.unique().tolist()
    ['genetic', 'differential', 'chance']
    """
    budget = {"evaluations": evaluations, "confirmations": 0, "solutions": 10**9}
    genetic = as_method(method, budget | {"optimiser": "genetic", "generations": 10 * evaluations})
    methods = {
        "genetic": genetic,
        "differential": genetic.replace(optimiser="differential"),
        "chance": genetic.replace(mutation=1, creep=None, elite=0),
    }
    run = functools.partial(_lowest_misfit, _checked(recordings), methods, seed)
    grid = {"recording": list(recordings), "optimiser": list(methods)}
    return sweep(run, grid, jobs=jobs, scheduler=scheduler)


def compare_bands(
    recordings: Recordings,
    method: str | Method = "default",
    *,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Return `validate` for each recording, matched on the "reduced" band and the "full" one.

    The full band is all of 0 to 150 Hz, motion and mains included.

    Args:
        recordings: Steady recordings of one channel each, by name.
        method: A `Method`, or the name of one, as for `match`.
        seed: A whole number, which makes the random choices repeatable.
        jobs: How many threads to use; one for each core by default.
        scheduler: The address of a Dask scheduler, to share the work among its computers.

    Returns:
        A row for each `recording`, `band` and `feature`.

    >>> steady = {str(seed): simulate("matching", seconds=5, seed=seed) for seed in (1, 2)}
    >>> brief = Method(generations=1, population=10)
    >>> compare_bands(steady, brief).band.unique().tolist()
    ['reduced', 'full']
    """
    run = functools.partial(_validate_band, _checked(recordings), as_method(method, {}), seed)
    grid = {"recording": list(recordings), "band": list(_BANDS)}
    return sweep(run, grid, jobs=jobs, scheduler=scheduler)


def band_differences(bands: pd.DataFrame) -> pd.DataFrame:
    """Test, from the table of `compare_bands`, whether the band changes each simulated feature.

    The difference is full less reduced, in % of the recording's mean. `p` is from a paired t-test
    across the recordings, without correction.

    Args:
        bands: The table of `compare_bands`.

    Returns:
        A row for each `feature`, with `difference_percent` and `p`.

    >>> steady = {str(seed): simulate("matching", seconds=5, seed=seed) for seed in (1, 2)}
    >>> brief = Method(generations=1, population=10)
    >>> band_differences(compare_bands(steady, brief)).columns.tolist()
    ['feature', 'difference_percent', 'p']
    """
    from scipy.stats import ttest_1samp

    check_columns(bands, "recording", "band", "feature", "recorded_mean", "simulated_mean")
    shares = bands.assign(percent=100 * bands.simulated_mean / bands.recorded_mean)
    paired = shares.pivot_table("percent", ["feature", "recording"], "band")
    if bands.recording.nunique() < 2:
        raise InputError("bands must hold at least 2 recordings for a paired test.", "bands")
    differences = (paired["full"] - paired["reduced"]).groupby("feature")

    def p_value(each: pd.Series) -> float:
        # Clean recordings can give the very same solutions on both bands.
        return float(ttest_1samp(each, 0).pvalue) if each.any() else 1.0

    return differences.agg(difference_percent="mean", p=p_value).reset_index()


def recovery(
    reference: Settings | None = None,
    method: str | Method = "default",
    *,
    solutions: int = 100,
    seed: Seed = 0,
    **changes: Any,
) -> pd.DataFrame:
    """Match 5 s of a known simulation, and return its genes beside those of the solutions.

    Args:
        reference: The `Settings` to recover. By default the space's base, which in the published
            space is Raghu's.
        method: A `Method`, or the name of one, as for `match`.
        solutions: How many solutions to look for.
        seed: A whole number, which makes the random choices repeatable.
        **changes: Any setting of `Method`.

    Returns:
        A row for each `gene`: its `true` value, and the solutions' `mean`, `sd`, `lowest` and
        `highest`.

    >>> "depth_mm" in recovery(solutions=1, generations=2).gene.tolist()
    True
    """
    import pandas as pd

    rng, chosen = make_rng(seed), as_method(method, changes | {"solutions": solutions})
    space = chosen.search_space
    reference = space.base.replace(fs=1000) if reference is None else reference
    pool = match(simulate(reference, seconds=5, seed=rng), chosen, seed=rng).solutions
    genes = pool[list(space.names)].astype(float)
    columns = {
        "true": {name: getattr(reference, name, np.nan) for name in space.names},
        "mean": genes.mean(),
        "sd": genes.std(),
        "lowest": genes.min(),
        "highest": genes.max(),
        "solutions": len(pool),
    }
    return pd.DataFrame(columns, index=space.names).rename_axis("gene").reset_index()


def _checked(recordings: Recordings) -> dict[str, Recording]:
    if not isinstance(recordings, Mapping) or not recordings:
        raise InputError(
            'recordings must be one or more by name, such as {"biceps": rec}.', "recordings"
        )
    return dict(recordings)


def _fresh_signals(result: Match, seed: Seed, new_muscle: bool = False) -> list[Recording]:
    rng, count = make_rng(seed), max(1, result.found)
    return [result.simulate(row, seed=rng, new_muscle=new_muscle) for row in range(count)]


def _outcome(
    recordings: Recordings, methods: Mapping[str, Method], seed: int, recording: str, method: str
) -> dict[str, float]:
    start = time.thread_time()
    result = match(recordings[recording], methods[method], seed=seed)
    cpu_s = time.thread_time() - start

    def passing_percent(new_muscle: bool) -> float:
        if not result.found:
            return np.nan
        errors = [result.error_of(each) for each in _fresh_signals(result, seed, new_muscle)]
        return 100 * float(np.mean(np.array(errors) <= result.threshold))

    return {
        "solutions": result.found,
        "evaluations": result.evaluations,
        "cpu_s": cpu_s,
        "error_ratio": result.best.error / result.threshold,
        "fresh_percent": passing_percent(new_muscle=False),
        "new_muscle_percent": passing_percent(new_muscle=True),
        "inside_percent": validate(result, seed=seed).inside_percent.mean(),
    }


def _lowest_misfit(
    recordings: Recordings, methods: Mapping[str, Method], seed: int, recording: str, optimiser: str
) -> dict[str, float]:
    result = match(recordings[recording], methods[optimiser], seed=seed)
    return {"evaluations": result.evaluations, "misfit": result.history.best_misfit.iloc[-1]}


def _validate_band(
    recordings: Recordings, method: Method, seed: int, recording: str, band: str
) -> pd.DataFrame:
    result = match(recordings[recording], method, seed=seed, **_BANDS[band])
    return validate(result, seed=seed).assign(solutions=result.found)
