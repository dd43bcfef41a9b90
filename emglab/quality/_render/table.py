"""Findings as a table in plain words: one row for each second of each channel."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from emglab._core.validate import FloatArray
from emglab.quality._seconds.judge import CAUSES, Findings, railed
from emglab.quality._seconds.measure import Measures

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
QUIET = "The muscle seems to be at rest, so there is no EMG to judge."
GAP = "Samples are missing here: leave this second out."
FLAT = "The signal is flat: check that the electrode is connected and the amplifier is in range."
ENVELOPE = "This looks like an envelope or another slow or rectified signal: check the raw EMG."
TOO_SHORT = "This stretch is too short to judge: a whole second is needed."
LOW_RATE = (
    "The sampling rate is too low to judge: raw EMG needs 500 Hz or more, and a slower signal "
    "is often an envelope."
)

_NUMBERS = ("snr_db", "clipped_percent", "lost_percent", *(f"{c}_snr_db" for c in CAUSES[:-1]))
COLUMNS = ("channel", "start_s", "stop_s", "verdict", "causes", *_NUMBERS[:3], "advice")
COLUMNS += _NUMBERS[3:]


def table_of(
    found: Findings, m: Measures, channels: Sequence[str], first_s: int = 0
) -> pd.DataFrame:
    """Return the rows of whole seconds, channel by channel."""
    count = found.quiet.shape[1]
    # Words are worked out once for each combination of causes, not once for each second.
    codes = sum(found.causes[name].ravel().astype(int) << bit for bit, name in enumerate(CAUSES))
    distinct, which = np.unique(codes, return_inverse=True)
    named = [tuple(c for bit, c in enumerate(CAUSES) if code >> bit & 1) for code in distinct]
    causes = pd.Series(named, dtype=object).to_numpy()[which]
    advice = np.array([advice_for(names) for names in named], dtype=object)[which]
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
    columns |= {name: values.ravel() for name, values in _levels(found, m).items()}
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
        return "" if np.isnan(snr_db) else f" at an SNR of about {round(snr_db)} dB"

    return [LABELS[cause] + level(cause) for cause in row["causes"]]


def advice_for(causes: tuple[str, ...]) -> str:
    """Return one sentence that says what to do about these causes."""
    if not causes:
        return CLEAN
    sentence = "; ".join(f"{LABELS[cause]}: {_REMEDIES[cause]}" for cause in causes)
    return f"{sentence[0].upper()}{sentence[1:]}."


def _levels(found: Findings, m: Measures) -> dict[str, FloatArray]:
    """Return the SNR of each named cause and of all together, and the shares of samples hit."""
    measured = ~(found.gap | found.flat)
    shares = {
        cause: np.where(found.causes[cause] & measured, found.shares[cause], np.nan)
        for cause in CAUSES[:-1]
    }
    total = np.nansum(list(shares.values()), axis=0)
    emg = np.maximum(1 - total, 0.01)  # so no SNR is put below −20 dB

    def snr_db(share: FloatArray) -> FloatArray:
        return (10 * np.log10(emg / np.where(share > 0, np.minimum(share, 1), np.nan))).round(1)

    lost = np.where(found.flat, 1, m["missing"] + m["held"])
    return {
        "snr_db": snr_db(total),
        "clipped_percent": (100 * m["at_rails"] * (found.causes["clipping"] & railed(m))).round(3),
        "lost_percent": (100 * lost * found.causes["dropout"]).round(3),
        **{f"{cause}_snr_db": snr_db(share) for cause, share in shares.items()},
    }
