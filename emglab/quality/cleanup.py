"""Apply the filters that a report's causes call for, and check again."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from emglab._core.validate import FloatArray
from emglab.errors import InputError
from emglab.quality._render.table import advice_for
from emglab.quality.checker import Checker
from emglab.quality.report import CAUSES, Report, check
from emglab.recording import Recording
from emglab.recording._internal import check_recording
from emglab.signal.filters import band_pass, notch

__all__ = ["Cleanup", "clean_up"]

# A filter would hide the signs of these, and bring back nothing that was lost.
_LASTING = {"clipping", "quantisation", "dropout"}
_HIGH_PASS_HZ = {"motion": 20, "ecg": 30}
_TOP_HZ = 450


@dataclass(frozen=True, eq=False)
class Cleanup:
    """The filtered `recording`, its `report`, and the `steps` taken on each channel, in words."""

    recording: Recording
    report: Report
    steps: dict[str, tuple[str, ...]]


def clean_up(
    rec: Recording, report: Report | None = None, *, checker: Checker | None = None
) -> Cleanup:
    """Filter each channel for the causes found in it. Channels that need nothing are unchanged.

    Hum gets notches, motion a 20 Hz and ECG a 30 Hz high-pass, and broadband noise a 450 Hz
    low-pass. Each also takes some EMG. Clipping, quantisation and dropouts cannot be mended, so
    the new report keeps them.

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
    for row, name in enumerate(rec.channels):
        causes = {cause for cause in CAUSES if counts.at[name, cause]}
        data[row], steps[name] = _filtered(data[row], rec.fs, causes, report.mains)
    cleaned = rec.with_data(data)
    after = check(cleaned, report.mains, checker=checker)
    segments = _with_lasting_faults(after.segments, report.segments)
    return Cleanup(cleaned, replace(after, segments=segments), steps)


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


def _with_lasting_faults(after: pd.DataFrame, before: pd.DataFrame) -> pd.DataFrame:
    table = after.copy()
    lasting = before["causes"].map(_LASTING.intersection)
    hit = lasting.map(bool) & (before["verdict"] == "suspect")
    causes = [
        tuple(cause for cause in CAUSES if cause in old or (cause in new and cause != "other"))
        for old, new in zip(lasting[hit], after["causes"][hit], strict=True)
    ]
    table.loc[hit, "causes"] = pd.Series(causes, table.index[hit], dtype=object)
    table.loc[hit, "advice"] = pd.Series(map(advice_for, causes), table.index[hit], dtype=str)
    table.loc[hit, "verdict"] = "suspect"
    levels = ["clipped_percent", "lost_percent", *(f"{cause}_snr_db" for cause in sorted(_LASTING))]
    table.loc[hit, levels] = before.loc[hit, levels]
    noise = (10 ** (-table.loc[hit].filter(like="_snr_db") / 10)).sum(axis=1, min_count=1)
    table.loc[hit, "snr_db"] = (-10 * np.log10(noise)).round(1)
    # A filter rings into a flat stretch, which must not come back to life.
    dead = before["verdict"] == "unusable"
    return pd.concat([table[~dead], before[dead]]).sort_index()
