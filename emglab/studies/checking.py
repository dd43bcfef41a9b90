"""How well `emglab.check` does on clean segments, and on the same ones spoilt on purpose."""

from __future__ import annotations

import numpy as np
import pandas as pd

from emglab._core.validate import FloatArray, Seed, make_rng
from emglab.datasets import Cohort, example
from emglab.datasets._internal import usable_cohort
from emglab.errors import InputError
from emglab.quality.checker import Checker
from emglab.quality.report import check
from emglab.recording import Recording
from emglab.signal.contaminants import contaminate
from emglab.studies.detection._rates import effective_count, wilson

__all__ = ["evaluate_check"]

# Name, contaminant, level, the causes that must be named (none: any will do), and the goal in %.
_TRIALS = (
    ("False alarms", None, 0, (), 3),
    ("Found: power line, 9 dB", "pl", 9, (), 95),
    ("Found: motion pulses, 10 dB", "ma", 10, (), 95),
    ("Found: electrode motion, 10 dB", "electrode_motion", 10, (), 95),
    ("Found: saturation, 0.5 %", "sat", 0.5, (), 95),
    ("Found: ECG, 0 dB", "ecg", 0, (), 90),
    ("Named: power line, 3 dB", "pl", 3, ("mains",), 95),
    ("Named: motion pulses, 3 dB", "ma", 3, ("motion",), 95),
    ("Named: electrode motion, 3 dB", "electrode_motion", 3, ("motion",), 95),
    ("Named: ECG, 3 dB", "ecg", 3, ("ecg",), 95),
    ("Named: saturation, 3 %", "sat", 3, ("clipping",), 95),
    ("Both named: power line and motion, 3 dB", "pl+ma", 3, ("mains", "motion"), 90),
)


def evaluate_check(
    cohort: Cohort | str,
    *,
    ecg: Recording | None = None,
    electrode_motion: Recording | None = None,
    checker: Checker | None = None,
    seed: Seed = 0,
) -> pd.DataFrame:
    """Return a row for each trial: false alarms, contaminants found, and causes named.

    Each segment is checked as a channel of its own, so none is helped by its neighbours in
    time. The mains frequency is not given.

    Args:
        cohort: Clean segments of one second, or a name for `datasets.cohort`.
        ecg, electrode_motion: What those contaminants are cut from. By default the public
            recordings, or their simulated stand-ins.
        checker: Other limits than the default's.
        seed: Fixes the contaminants.

    Returns:
        `trial`, its rate `percent` with a 95 % interval (`low`, `high`) that allows for the
        subjects, `goal_percent` (at most for false alarms, else at least), `met`, `only_percent`
        (those causes and no other), and the median estimated `snr_db`.

    >>> from emglab import datasets
    >>> cohort = datasets.cohort("simulated")
    >>> evaluate_check(cohort.select(slice(0, None, 80))).columns[:2].tolist()
    ['trial', 'percent']
    """
    cohort = usable_cohort(cohort)
    if cohort.segments.shape[1] != round(cohort.fs):
        seconds = cohort.segments.shape[1] / cohort.fs
        raise InputError(f"cohort must hold segments of 1 s; got {seconds:g} s.", "cohort")
    rng, rows = make_rng(seed), []
    sources = {
        "ecg": ecg or example("ecg"),
        "electrode_motion": electrode_motion or example("electrode_motion"),
    }
    names = [str(number) for number in range(len(cohort.segments))]
    for trial, contaminant, level, causes, goal in _TRIALS:
        x = cohort.segments
        if contaminant:
            source = sources.get(contaminant)
            x = contaminate(
                x, cohort.fs, contaminant, level, mains=cohort.mains, source=source, seed=rng
            )
        table = check(Recording(x, cohort.fs, names), checker=checker).segments
        named = table["causes"].map(set)
        hits = (table["verdict"] == "suspect") & named.map(set(causes).issubset)
        percent, low, high = _rate(hits.to_numpy(), cohort.subjects)
        rows.append(
            {
                "trial": trial,
                "percent": percent,
                "low": low,
                "high": high,
                "goal_percent": goal,
                "met": percent >= goal if contaminant else percent <= goal,
                "only_percent": 100 * (named == set(causes)).mean() if causes else np.nan,
                "snr_db": table["snr_db"].dropna().median() if contaminant else np.nan,
            }
        )
    return pd.DataFrame(rows)


def _rate(hits: np.ndarray, subjects: np.ndarray) -> FloatArray:
    subject = np.unique(subjects, return_inverse=True)[1]
    found, sizes = np.bincount(subject, hits).astype(float), np.bincount(subject).astype(float)
    count = effective_count(found[None], sizes)
    return 100 * np.array([hits.mean(), *wilson(hits.mean(), count[0])])
