"""`emglab.check` against its goals: on whole recordings, and on seconds spoilt on purpose."""

from dataclasses import replace

import numpy as np
import pandas as pd

import emglab
from emglab import datasets
from emglab.signal.contaminants import contaminate
from emglab.signal.filters import resample
from emglab.studies.checking import evaluate_check
from tools.results import check_whole
from tools.results.tables import markdown_table

TITLE = "Checking without a baseline"


def cohorts() -> dict[str, datasets.Cohort]:
    chosen = {name: datasets.cohort(name) for name in datasets.cohort_names()}
    for name in {"forearm", "arm"} & set(chosen):
        chosen[name] = chosen[name].select(chosen[name].subjects % 2 == 0)
    if "grid" in chosen:
        chosen["grid, screened"] = screened(chosen["grid"])
    if "forearm" in chosen:
        forearm = chosen["forearm"]
        faster = resample(forearm.segments, forearm.fs, 2000)
        chosen["forearm at 2 kHz, 50 Hz"] = replace(forearm, segments=faster, fs=2000, mains=50)
    return dict(sorted(chosen.items()))


def screened(grid: datasets.Cohort) -> datasets.Cohort:
    """Keep the channels with under 2 % of their power below 10 Hz, as the other sets were."""
    power = np.abs(np.fft.rfft(grid.segments))[:, 1:] ** 2
    start_s, stop_s = datasets.load_grid().steady_s
    seconds = round(stop_s - start_s)
    channels = power.reshape(-1, seconds, power.shape[1]).sum(axis=1)
    return grid.select(
        np.repeat(channels[:, :9].sum(axis=1) < 0.02 * channels.sum(axis=1), seconds)
    )


def goals() -> str:
    columns = {}
    for name, cohort in cohorts().items():
        rates = evaluate_check(cohort)
        columns |= {"Trial": rates.trial, "Goal %": rates.goal_percent}
        columns[f"{name} ({len(cohort.segments)} s)"] = [
            f"{row.percent:.1f} ({row.low:.0f}–{row.high:.0f}){'' if row.met else ' **missed**'}"
            for row in rates.itertuples()
        ]
    return markdown_table(pd.DataFrame(columns))


def real_faults() -> str:
    """Compare the causes with two plain measurements of each unscreened second."""
    if not datasets.available("forearm"):
        return ""
    files = [file for file in datasets.files("forearm") if "_C1_" not in file]
    recordings = [datasets.load("forearm", file) for file in files]
    recordings = [rec.crop(0, int(rec.seconds)) for rec in recordings]
    reports = [emglab.check(rec) for rec in recordings]
    rows = pd.concat(r.segments.merge(r.by_channel()[["channel", "hum"]]) for r in reports)
    mains, clipping = (rows.causes.map({cause}.issubset) for cause in ("mains", "clipping"))
    x = np.vstack([rec.data.reshape(-1, 1000) for rec in recordings])
    power = np.abs(np.fft.rfft(x - x.mean(axis=1, keepdims=True))) ** 2
    hum = power[:, 58:63].sum(axis=1) / power.sum(axis=1)
    at_rails = (np.abs(x) > 4.9).sum(axis=1)
    trials = [
        ("over 20 % of the power at 58–62 Hz", hum > 0.2, "mains", mains),
        ("the same", hum > 0.2, "mains, or hum in the channel", mains | rows.hum),
        ("under 2 % there", hum < 0.02, "mains", mains),
        ("5 or more samples beyond ±4.9 V", at_rails >= 5, "clipping", clipping),
        ("none there", at_rails == 0, "clipping", clipping),
    ]
    table = pd.DataFrame(
        [(words, at.sum(), cause, 100 * named[at].mean()) for words, at, cause, named in trials],
        columns=["Seconds with", "Count", "Cause", "Named %"],
    )
    return (
        "Real faults, in all seconds of contraction of all ten `forearm` subjects, unscreened. "
        "Where a channel shows no activity, hum is named for the channel and its seconds may be "
        "quiet.\n\n" + markdown_table(table)
    )


def in_context() -> str:
    """Check whole channels, as a user would, so that neighbouring seconds can help."""
    grid = datasets.example_grid()
    recordings = {
        "`grid`, monopolar": grid.emg.crop(*grid.steady_s),
        "simulated, `shi` preset": emglab.simulate("shi", seconds=600, seed=1),
    }
    if not datasets.available("grid"):
        del recordings["`grid`, monopolar"]
    rows = []
    for name, rec in recordings.items():
        humming = rec.with_data(contaminate(rec.data, rec.fs, "pl", 9, mains=50, seed=0))
        suspect = [emglab.check(r).segments.verdict == "suspect" for r in (rec, humming)]
        rows.append((name, len(suspect[0]), *(100 * flags.mean() for flags in suspect)))
    columns = ["Recording", "Seconds", "False alarms %", "Found: power line, 9 dB %"]
    return markdown_table(pd.DataFrame(rows, columns=columns))


def bursts() -> str:
    reports = {name: emglab.check(datasets.example(name)) for name in ("bursts", "fatigue")}
    table = pd.concat(r.by_channel().assign(channel=name) for name, r in reports.items())
    table = table[["channel", "clean", "suspect", "quiet", "clipping", "severe"]]
    table = table.rename(columns={"channel": "Recording"})
    clipped = " `fatigue` does reach both rails of its 12-bit converter."
    return (
        "Seconds of the two recordings of bursts and rest."
        f"{clipped * datasets.available('fatigue')}\n\n{markdown_table(table)}"
    )


def section() -> str:
    method = (
        "There is no published counterpart, so the table gives this project's goals: at most that "
        "for false alarms, and at least that for the rest. Each clean second is spoilt once for "
        "each trial and checked alone, with the default limits and no mains frequency given. The "
        "limits were set on simulations and on the odd-numbered subjects; `forearm` and `arm` are "
        "the even-numbered ones. This table was watched while the rules for whole channels were "
        "made, and the alarms on `grid` prompted two rules, so it is no blind test. Brackets hold "
        "95 % intervals. The seconds of `forearm` and `arm` were screened by a script. Those of "
        "`grid` (single differential) were not, and most of its alarms are real slow noise: its "
        "screened column leaves out channels with over 2 % of their power below 10 Hz."
    )
    limit = (
        "Hum at 9 dB is hardest where the EMG's spectrum is narrow and peaks near the mains "
        "frequency: one second of such EMG often has a line as high by chance. In a whole "
        "recording hum lasts, and the neighbouring seconds help:"
    )
    parts = [
        *("### Whole recordings", check_whole.labelled(), check_whole.rest_alone()),
        *("### A real heartbeat, added", check_whole.heartbeats()),
        *("### Screened seconds with a fault added", method, goals(), limit, in_context()),
        *("### Faults that a plain measurement shows", real_faults(), bursts()),
    ]
    return "\n\n".join(filter(None, parts))
