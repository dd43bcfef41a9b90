"""Apply the filters that a report's causes call for, and check again."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from emglab._core.validate import FloatArray
from emglab.errors import InputError
from emglab.quality._render.table import QUIET, SPIKES, advice_for
from emglab.quality._seconds.harm import LEAST_EMG
from emglab.quality.checker import Checker
from emglab.quality.report import CAUSES, Report, check
from emglab.recording import Recording
from emglab.recording._internal import check_recording
from emglab.signal.filters import band_pass, notch

__all__ = ["Cleanup", "clean_up"]

# A filter would hide the signs of these, and bring back nothing that was lost.
_LASTING = ("clipping", "quantisation", "dropout")
_HIGH_PASS_HZ = {"motion": 20, "ecg": 30}
_TOP_HZ = 450
# A high-pass at 20 Hz leaves the upper part of a jolt, which reaches to about 40 Hz.
_JOLT_TOP_HZ, _FRAMES = 40, 8
_LOW_IN_EMG = 0.3  # filtered EMG has up to this much below 40 Hz for each part above
_TAKEN = 0.2  # of the power that is left was taken from a frame with a jolt
_SPIKE, _DWARFED = 4, 5  # a frame has such times the usual power, and lost such times its own
_JOLT_LEFT = 0.1  # of a second's power, which raises its RMS by 5 %


@dataclass(frozen=True, eq=False)
class Cleanup:
    """What `clean_up` gives.

    Attributes:
        recording: The filtered recording.
        report: Its report, which keeps the faults that the filters could only hide.
        steps: The filters that were applied to each channel, in words.

    >>> import emglab
    >>> list(clean_up(emglab.simulate("shi", seconds=1, seed=0)).steps.values())
    [()]
    """

    recording: Recording
    report: Report
    steps: dict[str, tuple[str, ...]]


def clean_up(
    rec: Recording, report: Report | None = None, *, checker: Checker | None = None
) -> Cleanup:
    """Filter each channel for the causes found in it. Channels that need nothing are unchanged.

    Hum gets notches, motion a 20 Hz and ECG a 30 Hz high-pass, and broadband noise a 450 Hz
    low-pass. Each also takes some EMG. Clipping, quantisation, dropouts and spikes cannot be
    mended, so the new report keeps them. So it does with a jolt of which much is left.

    Args:
        rec: The recording.
        report: Its report, if you have it already.
        checker: Other limits than the default's.

    Returns:
        The filtered recording, its report, and the steps that were taken.

    >>> import emglab
    >>> rec = emglab.simulate("shi", seconds=3, seed=0)
    >>> result = clean_up(rec.with_data(rec.data + 1e-4 * np.sin(2 * np.pi * 3 * rec.times_s)))
    >>> result.steps[rec.channels[0]], result.report.passed
    (('high-pass at 20 Hz',), True)
    """
    check_recording(rec, "rec")
    report = check(rec, checker=checker) if report is None else report
    if not isinstance(report, Report):
        raise InputError(
            f"report must come from check(rec); got {type(report).__name__}.", "report"
        )
    counts = report.by_channel().set_index("channel")
    seconds = report.segments["stop_s"].max()
    if tuple(counts.index) != rec.channels or abs(seconds - rec.seconds) > 2 / rec.fs:
        raise InputError("report must be that of this recording, from check(rec).", "report")
    data, steps = rec.data.copy(), {}
    hidden = np.zeros((len(data), len(report.segments) // len(data)))
    for row, name in enumerate(rec.channels):
        causes = {cause for cause in CAUSES if counts.at[name, cause]}
        data[row], steps[name] = _filtered(data[row], rec.fs, causes, report.mains)
        if "motion" in causes:
            left = _jolts_left(rec.data[row], data[row], rec.fs)[: hidden.shape[1]]
            hidden[row, : len(left)] = left
    cleaned = rec.with_data(data)
    after = check(cleaned, report.mains, checker=checker)
    segments = _with_lasting_faults(after.segments, report.segments, hidden.ravel())
    # Filtered noise has a hump like that of EMG, but a filter gives no channel a muscle.
    channels = tuple(
        (name, found._replace(content=counts.at[name, "content"]))
        for name, found in after._channels
    )
    idle = segments["channel"].map(counts["content"]) == "no_activity"
    segments.loc[idle & (segments["verdict"] == "clean"), ["verdict", "advice"]] = "quiet", QUIET
    return Cleanup(cleaned, replace(after, segments=segments, _channels=channels), steps)


def _filtered(
    x: FloatArray, fs: float, causes: set[str], mains: int | None
) -> tuple[FloatArray, tuple[str, ...]]:
    steps = []
    if "mains" in causes and mains:
        x = _notched(x, fs, mains)
        steps.append(f"notches at {mains} Hz and its harmonics")
    if low_hz := max(_HIGH_PASS_HZ.get(cause, 0) for cause in {*causes, ""}):
        x = band_pass(x, fs, low_hz=low_hz, high_hz=None)
        steps.append(f"high-pass at {low_hz} Hz")
    if "broadband" in causes and fs > 2.2 * _TOP_HZ:
        x = band_pass(x, fs, low_hz=None, high_hz=_TOP_HZ)
        steps.append(f"low-pass at {_TOP_HZ} Hz")
    return x, tuple(steps)


def _notched(x: FloatArray, fs: float, mains: int) -> FloatArray:
    # A notch rings as it starts. Whole cycles repeated beyond each end let it do so outside.
    lead = min(round(fs / 2), len(x))
    padded = np.concatenate([x[:lead], x, x[-lead:]])
    return notch(padded, fs, mains=mains, harmonics=500 // mains, width_hz=3)[lead:-lead]


def _jolts_left(before: FloatArray, after: FloatArray, fs: float) -> FloatArray:
    """Return the share of each filtered second's power that is what remains of its jolts.

    Where the filter took much out, slow power beyond what goes with the fast is not EMG.
    """
    before, after = np.nan_to_num(before - np.nanmedian(before)), np.nan_to_num(after)
    slow = band_pass(after, fs, low_hz=None, high_hz=min(_JOLT_TOP_HZ, 0.4 * fs))
    starts = np.rint(np.arange(int(len(after) / fs) * _FRAMES + 1) * fs / _FRAMES).astype(int)
    taken, left, low = (
        np.diff(np.append(0, np.cumsum(x**2))[starts.clip(max=len(x))]).reshape(-1, _FRAMES)
        for x in (before - after, after, slow)
    )
    remains = np.maximum(low - _LOW_IN_EMG * (left - low), 0) * (taken > _TAKEN * left)
    # The edge of a step is not slow, so it passes the filter as a spike.
    spike = np.maximum(left - _SPIKE * np.median(left, axis=1, keepdims=True), 0)
    remains = np.maximum(remains, spike * (taken > _DWARFED * left))
    return remains.sum(axis=1) / np.maximum(left.sum(axis=1), 1e-300)


def _with_lasting_faults(
    after: pd.DataFrame, before: pd.DataFrame, hidden: NDArray
) -> pd.DataFrame:
    """Put back the faults that no filter mends, and the jolts that one has `hidden`."""
    table, suspect = after.copy(), before["verdict"] == "suspect"
    spikes = before["advice"].str.contains(SPIKES, case=False, regex=False)
    kept = {cause: suspect & before["causes"].map({cause}.issubset) for cause in CAUSES}
    kept = {cause: kept[cause] for cause in _LASTING} | {
        "motion": kept["motion"] & (hidden > _JOLT_LEFT),
        "other": spikes,
    }
    hit = pd.DataFrame(kept).any(axis=1)
    # PANDA names only what nothing else explains.
    causes = [
        tuple(c for c in CAUSES if (c in kept and kept[c][row]) or (c in new and c != "other"))
        for row, new in after["causes"][hit].items()
    ]
    table.loc[hit, "causes"] = pd.Series(causes, table.index[hit], dtype=object)
    table.loc[hit, "advice"] = pd.Series(
        map(advice_for, causes, spikes[hit]), table.index[hit], dtype=str
    )
    table.loc[hit, "verdict"] = "suspect"
    levels = ["clipped_percent", "lost_percent", *(f"{cause}_snr_db" for cause in _LASTING)]
    table.loc[hit, levels] = before.loc[hit, levels]

    # A fault that was put back has the errors that it had before, if nothing beside it was mended.
    only_hidden = kept["motion"] & ~after["causes"].map({"motion"}.issubset)
    left = hidden[only_hidden].clip(max=1 - LEAST_EMG)
    table.loc[only_hidden, "motion_snr_db"] = (10 * np.log10((1 - left) / left)).round(1)
    errors = ["rms_error_percent", "mdf_error_percent"]
    added = hit & (table["causes"] != after["causes"])
    table.loc[added, [*errors, "severe"]] = before.loc[added, [*errors, "severe"]]
    table.loc[added & (table["causes"] != before["causes"]), errors] = np.nan
    table.loc[only_hidden, errors] = np.nan
    table["severe"] |= hit & table[errors[0]].isna()

    noise = (10 ** (-table.loc[hit].filter(like="_snr_db") / 10)).sum(axis=1, min_count=1)
    table.loc[hit, "snr_db"] = (-10 * np.log10(noise)).round(1)
    # A filter rings into a flat stretch, which must not come back to life.
    dead = before["verdict"] == "unusable"
    return pd.concat([table[~dead], before[dead]]).sort_index()
