"""Why three published detection results are not repeated on the public cohorts."""

import numpy as np
import pandas as pd
from sklearn.model_selection import KFold

from emglab import datasets, signal
from emglab.quality import Svm
from emglab.studies import detection
from tools.results.detection import names, pooled
from tools.results.tables import markdown_table

TITLE = "Three published results, explained"
TRIALS = {"Hum, 3 dB": ("pl", 3), "Motion, 0 dB": ("ma", 0), "Both, 0 dB": ("pl+ma", 0)}
FALSE_ALARM_PERCENT = 3


def saturation(cohort: datasets.Cohort) -> dict[str, object]:
    rates = detection.sensitivity_curves(cohort, levels={"sat": detection.LEVELS["sat"]})
    corner = pooled(detection.corner_points(rates)).level.item()
    clipped = signal.contaminate(cohort.segments, cohort.fs, "sat", corner)
    snr_db = np.median(signal.measure_snr_db(cohort.segments, clipped))
    return {"Data": f"`{cohort.name}`", "Samples clipped, %": corner, "Median SNR, dB": snr_db}


def svm(cohort: datasets.Cohort, scaled: bool, left_out: bool) -> dict[str, object]:
    found = np.median([svm_finds(cohort, scaled, left_out, seed) for seed in range(5)], axis=0)
    row = {"Data": f"`{cohort.name}`", "Subjects": "left out" if left_out else "mixed"}
    return (
        row | {"Scaled": "yes" if scaled else "no"} | dict(zip(TRIALS, found.round(), strict=True))
    )


def svm_finds(cohort: datasets.Cohort, scaled: bool, left_out: bool, seed: int) -> np.ndarray:
    def describe(x: np.ndarray) -> np.ndarray:
        x = x / x.std(axis=1, keepdims=True) if scaled else x
        return signal.extract_features(x, cohort.fs, "svm").to_numpy()

    versions = [cohort.segments] + [
        signal.contaminate(cohort.segments, cohort.fs, *trial, mains=cohort.mains, seed=seed)
        for trial in TRIALS.values()
    ]
    tables = np.array([describe(x) for x in versions])
    splits = (
        [(cohort.subjects != s, cohort.subjects == s) for s in np.unique(cohort.subjects)]
        if left_out
        else KFold(10, shuffle=True, random_state=seed).split(cohort.segments)
    )
    scores = np.empty(tables.shape[:2])
    for baseline, test in splits:
        detector = Svm().fit(tables[0, baseline])
        scores[:, test] = [-detector.decision_function(table[test]) for table in tables]
    return 100 * np.mean(scores[1:] > np.percentile(scores[0], 100 - FALSE_ALARM_PERCENT), axis=1)


def clean_emg(cohort: datasets.Cohort) -> dict[str, object]:
    weak, strong = np.percentile(cohort.segments.std(axis=1), [5, 95])
    freqs_hz, psd = signal.periodogram(cohort.segments, cohort.fs)
    slow_percent = 100 * psd[:, freqs_hz < 20].sum(axis=1) / psd.sum(axis=1)
    moved = signal.contaminate(cohort.segments, cohort.fs, "ma", 10, seed=0)
    clean, spoilt = (
        signal.feature_values(x, cohort.fs, "smr")["smr"] for x in (cohort.segments, moved)
    )
    return {
        "Data": f"`{cohort.name}`",
        "RMS, 95th over 5th percentile": strong / weak,
        "Power under 20 Hz, median %": np.median(slow_percent),
        "The same, 95th percentile": np.percentile(slow_percent, 95),
        "SMR when clean, 95th percentile": np.percentile(clean, 95),
        "SMR with motion at 10 dB, median": np.median(spoilt),
    }


def section() -> str:
    cohorts = [datasets.cohort(name) for name in names()]
    published = {"Data": "*published*", "Samples clipped, %": 2.0, "Median SNR, dB": 17.0}
    corners = pd.DataFrame([published, *map(saturation, cohorts)])
    both = (False, True)
    found = pd.DataFrame(svm(c, scaled, out) for c in cohorts for out in both for scaled in both)
    return (
        "### The saturation corner, in both units\n\n"
        "The corner is the mildest clipping from which PANDA finds 97 % of the seconds. The SNR "
        f"compares each clipped second with its clean self.\n\n{markdown_table(corners)}\n\n"
        "### What the clean seconds are like\n\n"
        "The percentiles are over all the clean seconds of all subjects. SMR is the published "
        f"motion feature.\n\n{markdown_table(pd.DataFrame(map(clean_emg, cohorts)))}\n\n"
        "### The SVM, with and without amplitude\n\n"
        f"This is the percentage found at {FALSE_ALARM_PERCENT} % false alarms, as the median "
        "of five random draws, between which hum varies by about 20 points. *Scaled* divides "
        "each second by its own RMS after it is spoilt, as any user could. *Mixed* has the same "
        "subjects in baseline and test, as in the published study, which found 100 % of each.\n\n"
        + markdown_table(found)
    )
