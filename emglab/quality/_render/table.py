"""Findings as a table in plain words: one row for each second of each channel."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import pandas as pd

from emglab._core.validate import FloatArray
from emglab.quality._seconds.harm import LEAST_EMG, SEVERE_PERCENT, errors_percent
from emglab.quality._seconds.judge import CAUSES, Findings
from emglab.quality._seconds.measure import Seconds

VERDICTS = ("clean", "suspect", "quiet", "unusable")
DISCLAIMER = "emglab is a teaching and research aid, not a medical device."

LABELS = {
    "mains": "mains hum",
    "motion": "motion artefact",
    "clipping": "clipping",
    "ecg": "heartbeat (ECG)",
    "quantisation": "coarse quantisation",
    "broadband": "broadband noise",
    "dropout": "dropout",
    "other": "unlike clean EMG",
}
_REMEDIES = {
    "mains": "check the reference electrode and skin contact, or remove the mains lines",
    "motion": "fix the leads and electrodes in place, or high-pass at 20 Hz",
    "clipping": "lower the gain and record again, since no filter restores clipped peaks",
    "ecg": "move the electrodes away from the heart, or high-pass at 30 Hz",
    "quantisation": "raise the gain or save with more digits",
    "broadband": "prepare the skin and check the leads, or low-pass above the EMG band",
    "dropout": "check the cable or wireless link, and leave this second out",
    "other": "look at the trace and spectrum for spikes, tones or stimulation",
}
CLEAN = "No fault was found."
QUIET = "No muscle activity shows, as at rest, so there is no EMG to judge."
SPIKES = "sharp spikes, as from a stimulator: blank them, or leave this second out"
GAP = "Samples are missing here: leave this second out."
FLAT = "The signal is flat: check that the electrode is connected and the amplifier is in range."
ENVELOPE = "This looks like an envelope or another slow or rectified signal: check the raw EMG."
TOO_SHORT = "This stretch is too short to judge: a whole second is needed."
LOW_RATE = (
    "The sampling rate is too low to judge: the checks need 100 Hz or more, and a slower signal "
    "is usually an envelope."
)

COLUMNS = (
    *("channel", "start_s", "stop_s", "verdict", "causes"),
    *("snr_db", "clipped_percent", "lost_percent", "advice"),
    *(f"{cause}_snr_db" for cause in CAUSES[:-1]),
    *("rms_error_percent", "mdf_error_percent", "severe"),
)


class Reported(Protocol):
    """What the maps, pages and files need of a `Report`, which is built on them."""

    @property
    def segments(self) -> pd.DataFrame: ...
    @property
    def mains(self) -> int | None: ...
    @property
    def fs(self) -> float: ...
    @property
    def notes(self) -> tuple[str, ...]: ...
    @property
    def passed(self) -> bool: ...
    def by_channel(self) -> pd.DataFrame: ...


def judged(table: pd.DataFrame) -> pd.DataFrame:
    """Leave out a last part of a second: few recordings end on a whole one, which is no fault."""
    return table[(table["advice"] != TOO_SHORT) | (table["start_s"] == 0)]


def table_of(
    found: Findings, seconds: Seconds, fs: float, channels: Sequence[str], first_s: int = 0
) -> pd.DataFrame:
    """Return the rows of whole seconds, channel by channel."""
    count = found.quiet.shape[1]
    # Words are worked out once for each combination of causes, not once for each second.
    marks = [*(found.causes[name] for name in CAUSES), found.spikes]
    codes = sum(mark.ravel().astype(int) << bit for bit, mark in enumerate(marks))
    distinct, which = np.unique(codes, return_inverse=True)
    named = [tuple(c for bit, c in enumerate(CAUSES) if code >> bit & 1) for code in distinct]
    causes = pd.Series(named, dtype=object).to_numpy()[which]
    sentences = map(advice_for, named, distinct >> len(CAUSES))
    advice = np.array(list(sentences), dtype=object)[which]
    verdict = np.array(["clean", "suspect"], dtype=object)[np.sign(codes)]
    for mask, word, sentence in [
        (found.quiet, "quiet", QUIET),
        (found.gap, "unusable", GAP),
        (found.flat, "unusable", FLAT),
        (found.envelope, "unusable", ENVELOPE),
    ]:
        verdict[mask.ravel()], advice[mask.ravel()] = word, sentence
    start_s = np.tile(np.arange(first_s, first_s + count, dtype=float), len(channels))
    columns = {
        "channel": np.repeat(np.array(channels, dtype=object), count),
        "start_s": start_s,
        "stop_s": start_s + 1,
        "verdict": verdict,
        "causes": causes,
        "advice": advice,
    }
    levels = _levels(found, seconds) | _harm(found, seconds, fs)
    columns |= {name: values.ravel() for name, values in levels.items()}
    return pd.DataFrame({name: columns[name] for name in COLUMNS})


def unusable_rows(
    channels: Sequence[str], start_s: FloatArray, stop_s: FloatArray, advice: str
) -> pd.DataFrame:
    """Return the rows of stretches that could not be measured."""
    count = len(channels) * len(start_s)
    columns = {
        "channel": np.repeat(np.array(channels, dtype=object), len(start_s)),
        "start_s": np.tile(start_s, len(channels)),
        "stop_s": np.tile(stop_s, len(channels)),
        "verdict": np.full(count, "unusable", dtype=object),
        "causes": pd.Series([()] * count, dtype=object),
        "advice": np.full(count, advice, dtype=object),
        "severe": np.zeros(count, bool),
    }
    return pd.DataFrame({name: columns.get(name, np.full(count, np.nan)) for name in COLUMNS})


def by_channel(tables: Sequence[pd.DataFrame], channels: Sequence[str]) -> pd.DataFrame:
    """Join tables that follow each other in time, and put each channel's rows together."""
    table = pd.concat(tables, ignore_index=True)
    order = pd.Index(channels).get_indexer(table["channel"]).argsort(kind="stable")
    return table.take(order).reset_index(drop=True)


def reasons(row: Mapping[str, Any]) -> list[str]:
    """Return each cause of one row with its level, such as "mains hum at an SNR of 6 dB"."""

    def level(cause: str) -> str:
        if cause == "clipping" and row["clipped_percent"] > 0:
            return f" of {row['clipped_percent']:.2g} % of the samples"
        if cause == "dropout":
            return f" of {row['lost_percent']:.3g} % of the samples"
        snr_db = row.get(f"{cause}_snr_db", np.nan)
        if np.isnan(snr_db):
            return ""
        if round(snr_db) <= 10 * np.log10(LEAST_EMG):
            return f" at an SNR of {round(snr_db)} dB or less"
        return f" at an SNR of about {round(snr_db)} dB"

    return [LABELS[cause] + level(cause) for cause in row["causes"]]


def harm(row: Mapping[str, Any]) -> str:
    """Return a sentence on how much a suspect second's faults matter, or "" for any other."""
    if row["verdict"] != "suspect":
        return ""
    rms, mdf = row["rms_error_percent"], row["mdf_error_percent"]
    if np.isnan(rms):
        return "Its harm cannot be estimated, so it counts as severe."

    if rms >= round(100 * (LEAST_EMG**-0.5 - 1)):
        return "The harm is severe: the EMG is drowned, and the RMS is at least tenfold too high."

    def moved(percent: float) -> str:
        side = "high" if percent > 0 else "low"
        return "hardly changed" if abs(percent) < 1 else f"about {abs(percent):.0f} % too {side}"

    degree = "severe" if row["severe"] else "slight"
    return f"The harm is {degree}: the RMS is {moved(rms)}, and the median frequency {moved(mdf)}."


def advice_for(causes: tuple[str, ...], spikes: bool = False) -> str:
    """Return one sentence that says what to do about these causes."""
    if not causes:
        return CLEAN
    sentence = "; ".join(
        SPIKES if spikes and cause == "other" else f"{LABELS[cause]}: {_REMEDIES[cause]}"
        for cause in causes
    )
    return f"{sentence[0].upper()}{sentence[1:]}."


def _harm(found: Findings, seconds: Seconds, fs: float) -> dict[str, Any]:
    suspect = np.any(list(found.causes.values()), axis=0) & ~(found.gap | found.flat)
    errors = np.full((2, *suspect.shape), np.nan)
    errors[:, suspect] = errors_percent(seconds, found, fs, suspect).round(1)
    slight = (np.abs(errors) < SEVERE_PERCENT).all(axis=0)
    return {
        "rms_error_percent": errors[0],
        "mdf_error_percent": errors[1],
        "severe": suspect & ~slight,
    }


def _levels(found: Findings, seconds: Seconds) -> dict[str, FloatArray]:
    """Return the SNR of each named cause and of all together, and the shares of samples hit."""
    measured = ~(found.gap | found.flat)
    shares = {
        cause: np.where(found.causes[cause] & measured, found.shares[cause], np.nan)
        for cause in CAUSES[:-1]
    }
    total = np.nansum(list(shares.values()), axis=0)
    emg = np.maximum(1 - total, LEAST_EMG)

    def snr_db(share: FloatArray) -> FloatArray:
        return (10 * np.log10(emg / np.where(share > 0, np.minimum(share, 1), np.nan))).round(1)

    lost = np.where(found.flat, 1, seconds.missing + found.held)
    clipped = seconds.at_rails * (found.causes["clipping"] & found.railed)
    return {
        "snr_db": snr_db(total),
        "clipped_percent": (100 * clipped).round(3),
        "lost_percent": (100 * lost * found.causes["dropout"]).round(3),
        **{f"{cause}_snr_db": snr_db(share) for cause, share in shares.items()},
    }
