"""Comparing the variability of protocols across records."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from emglab._core.validate import as_floats, check_choice
from emglab.errors import InputError
from emglab.studies._scatter import check_columns, listed
from emglab.studies.variability._change import excess_cov

if TYPE_CHECKING:
    import pandas as pd


def published_variability() -> pd.DataFrame:
    """Return the per-record values of Shi 2018 (Appendix A), as printed: 11 subjects' biceps.

    Subject 10's between-trial MAV repeats the within-trial values, in the source too.

    Returns:
        A row for each `protocol` ("baseline", "within", "between"), `subject`, `effort_percent` and
        `feature` ("mav" in volts, "mf", and the velocity "cv"), with its `mean`, `cov_percent` and
        `theory_cov_percent`.

    >>> summarise_protocols(published_variability()).cov_percent.round(1).tolist()[:3]
    [4.4, 12.0, 15.8]
    """
    import pandas as pd

    wide = pd.read_csv(Path(__file__).parents[1] / "published" / "shi2018_variability.csv")
    protocols = {"simulated": "baseline", "within_trial": "within", "between_trial": "between"}
    records = (
        wide[["protocol", "subject"]].replace(protocols).assign(effort_percent=wide.mvc_percent)
    )
    means = {"mav": wide.mav_uv * 1e-6, "mf": wide.mf_hz, "cv": wide.cv_m_per_s}
    parts = [
        records.assign(
            feature=feature,
            mean=mean,
            cov_percent=wide[f"{feature}_cov_percent"],
            theory_cov_percent=wide.get(f"{feature}_theory_cov_percent", np.nan),
        )
        for feature, mean in means.items()
    ]
    return pd.concat(parts).dropna(subset="mean").reset_index(drop=True)


def summarise_protocols(table: pd.DataFrame) -> pd.DataFrame:
    """Return each feature's and protocol's mean CoV over the records, and its excess.

    Args:
        table: A row for each record, protocol and feature, with `cov_percent`.

    Returns:
        A table of `feature`, `protocol`, `records`, `cov_percent`, `cov_sd_percent` (between
        records), `cov_median_percent`, and `excess_cov_percent` over the protocol named "baseline",
        which is NaN without one.

    >>> summarise_protocols(published_variability()).protocol.tolist()[:3]
    ['baseline', 'within', 'between']
    """
    check_columns(table, "feature", "protocol", "cov_percent")
    covs = table.groupby(["feature", "protocol"], sort=False)["cov_percent"]
    summary = covs.agg(
        records="count", cov_percent="mean", cov_sd_percent="std", cov_median_percent="median"
    )
    means = summary["cov_percent"]
    summary["excess_cov_percent"] = [
        excess_cov(cov, means.get((feature, "baseline"), math.nan))
        for (feature, _), cov in means.items()
    ]
    return summary.reset_index()


def anova(table: pd.DataFrame, factors: Iterable[str] | None = None) -> pd.DataFrame:
    """Test which factors bear on each feature's CoV: main effects, type II sums of squares.

    Args:
        table: A row for each record, protocol and feature, with `cov_percent`.
        factors: Columns to test. By default `protocol`, and `effort_percent` and `sex` where they
            vary, as published. Add "subject" to allow for each person's own level.

    Returns:
        `feature`, `factor`, `df`, `residual_df`, `f` and `p`.

    >>> tests = anova(published_variability()).set_index(["feature", "factor"])
    >>> bool(tests.p["mav", "protocol"] < 0.001)
    True
    """
    import pandas as pd
    from scipy.special import fdtrc

    names = ["protocol"] if factors is None else listed(factors)
    check_columns(table, "feature", "cov_percent", *names)
    if factors is None:
        names += [name for name in ("effort_percent", "sex") if name in table]
    rows = []
    for feature, own in table.dropna(subset=["cov_percent", *names]).groupby("feature", sort=False):
        varied = [name for name in names if own[name].nunique() > 1]
        covs = own["cov_percent"].to_numpy(float)
        # A factor enters the model as a column of 0s and 1s for each of its levels but the first.
        terms = [
            pd.get_dummies(own[name].astype(str), drop_first=True).to_numpy(float)
            for name in varied
        ]
        residual, rank = _fit(covs, terms)
        residual_df = len(covs) - rank
        if not varied or residual_df < 1 or rank < 1 + sum(term.shape[1] for term in terms):
            raise InputError(
                f"factors must vary, each apart from the others, with rows to spare; {feature} "
                f"has {len(own)} rows for {', '.join(names)}.",
                "factors",
            )
        for at, name in enumerate(varied):
            # Type II: how much worse is the fit without this factor, but with all the others?
            without, _ = _fit(covs, terms[:at] + terms[at + 1 :])
            df = terms[at].shape[1]
            with np.errstate(divide="ignore", invalid="ignore"):  # a perfect fit
                f = (max(without - residual, 0) / df) / (residual / residual_df)
            rows.append((feature, name, df, residual_df, f, fdtrc(df, residual_df, f)))
    return pd.DataFrame(rows, columns=["feature", "factor", "df", "residual_df", "f", "p"])


def _fit(values: np.ndarray, terms: list[np.ndarray]) -> tuple[np.float64, int]:
    """Fit a mean and these columns. Return the residual sum of squares, and the model's rank."""
    design = np.column_stack([np.ones(len(values)), *terms])
    weights, _, rank, _ = np.linalg.lstsq(design, values)
    return np.sum((values - design @ weights) ** 2), int(rank)


def post_hoc(table: pd.DataFrame, record: Iterable[str] | None = None) -> pd.DataFrame:
    """Compare each pair of protocols by a paired t-test, with Bonferroni's correction.

    Args:
        table: As for `anova`.
        record: The columns that name a record, and so pair the rows. By default whichever of
            `subject`, `effort_percent` and `channel` there are.

    Returns:
        `feature`, the `first` and `second` protocol, the count of `pairs`, `difference_percent`
        (second minus first), `t`, `p`, and `p_corrected` for that feature's number of tests.

    >>> post_hoc(published_variability()).loc[0, ["feature", "first", "second"]].tolist()
    ['mav', 'baseline', 'within']
    """
    import pandas as pd
    from scipy.stats import ttest_rel

    check_columns(table, "feature", "protocol", "cov_percent")
    usual = [name for name in ("subject", "effort_percent", "channel") if name in table]
    keys = (usual or ["subject"]) if record is None else listed(record)
    check_columns(table, *keys)
    if table.duplicated(["feature", "protocol", *keys]).any():
        raise InputError(f"record must tell the rows apart; {', '.join(keys)} do not.", "record")
    rows = []
    for feature, own in table.groupby("feature", sort=False):
        covs = own.pivot(index=keys, columns="protocol", values="cov_percent")
        pairs = list(itertools.combinations(own["protocol"].unique(), 2))
        for names in pairs:
            first, second = covs[list(names)].dropna().to_numpy().T
            t, p = ttest_rel(second, first) if len(first) > 1 else (math.nan, math.nan)
            difference = (second - first).mean() if len(first) else math.nan
            rows.append((feature, *names, len(first), difference, t, p, min(p * len(pairs), 1.0)))
    columns = ["feature", "first", "second", "pairs", "difference_percent", "t", "p", "p_corrected"]
    return pd.DataFrame(rows, columns=columns)


def icc(values: ArrayLike, kind: str = "agreement") -> float:
    """Return the intraclass correlation: how well one measurement tells subjects apart.

    It depends on how much the subjects differ as well as on the scatter, so a feature can have
    a high ICC and a high CoV at once.

    Args:
        values: (subjects, trials). A subject with a NaN is left out.
        kind: "one-way", "agreement" or "consistency": Shrout and Fleiss's ICC(1,1), ICC(2,1) and
            ICC(3,1). Only the last forgives a shift of all subjects between trials.

    Returns:
        The correlation, which is 1 where the subjects differ and their trials agree exactly.

    >>> shifted = [[1, 2], [3, 4], [5, 6]]
    >>> round(icc(shifted), 2), icc(shifted, "consistency")
    (0.89, 1.0)
    """
    check_choice("kind", kind, ("one-way", "agreement", "consistency"))
    scores = as_floats(values, "values")
    if scores.ndim == 2:
        scores = scores[np.isfinite(scores).all(axis=1)]
    if scores.ndim != 2 or min(scores.shape) < 2:
        raise InputError(
            f"values must hold at least 2 complete subjects × 2 trials; got {scores.shape}.",
            "values",
        )
    subjects, trials = scores.shape
    within = scores - scores.mean(axis=1, keepdims=True)
    subject_square = trials * scores.mean(axis=1).var(ddof=1)
    trial_square = subjects * scores.mean(axis=0).var(ddof=1)
    if kind == "one-way":
        error = within.var(axis=1, ddof=1).mean()
    else:
        error = ((within - within.mean(axis=0)) ** 2).sum() / ((subjects - 1) * (trials - 1))
    total = subject_square + (trials - 1) * error
    if kind == "agreement":
        total += trials * (trial_square - error) / subjects
    return float((subject_square - error) / total) if total > 0 else math.nan
