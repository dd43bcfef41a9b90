"""Which of the check's bad seconds must go, and which a filter will mend."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from emglab._core.validate import FloatArray
from emglab.quality.report import Report, check
from emglab.recording import Event, Recording
from emglab.recording._internal import listed
from emglab.signal._internal import has_own_rest, held

_LOWEST_FS = 500  # below this the check cannot judge, and the spectrum of EMG is folded over
# Hum in more than this share of a channel is subtracted. A few seconds of it are better left out.
_LASTING_HUM_SHARE = 0.2
# A sudden shift of the electrode keeps about 3 % of its power above 20 Hz. So after such a
# high-pass, motion that was as strong as the EMG adds only 1 or 2 % to the RMS.
_MILD_MOTION_SNR_DB, _MOTION_CUTOFF_HZ = 0, 20
# A channel that is exactly still for this share of the time, and has no other rest, is a
# simulation without noise or a coarse converter.
_NOISELESS_SHARE = 0.15
# An envelope moves little from one sample to the next. Raw EMG under 500 Hz is nearly white.
_ENVELOPE_ROUGHNESS = 0.7


@dataclass(frozen=True, kw_only=True, eq=False)
class Screened:
    """A recording and what the check made of it."""

    rec: Recording
    report: Report
    is_raw: bool
    checked: bool
    noiseless: list[str]
    stalls: np.ndarray  # True for each sample at which the recorder repeated itself
    notes: list[str]

    @property
    def hums(self) -> bool:
        """Whether some channel has hum for much of the time."""
        table = self.report.segments
        humming = table["causes"].map(lambda causes: "mains" in causes)
        return bool(humming.groupby(table["channel"]).mean().max() > _LASTING_HUM_SHARE)

    def bad(self, but: Iterable[str], high_pass_hz: float = _MOTION_CUTOFF_HZ) -> tuple[Event, ...]:
        """Return the bad stretches, other than those whose every fault is mended or in `but`."""
        if not self.checked:
            return ()
        table, harmless = self.report.segments, set(but)
        mild = (table["motion_snr_db"] >= _MILD_MOTION_SNR_DB) & (high_pass_hz >= _MOTION_CUTOFF_HZ)
        remains = []
        for row, is_mild in zip(table.itertuples(), mild, strict=True):
            faults = set(row.causes) if row.verdict == "suspect" else {"unusable"}
            faults -= {"motion"} if is_mild else set()
            faults -= {"dropout", "unusable"} if row.channel in self.noiseless else set()
            remains.append(bool(faults - harmless))
        events = replace(self.report, segments=table[remains]).bad if any(remains) else ()
        # The last part of a second is never judged, and a fault that runs up to it may go on.
        end_s = self.rec.seconds
        return tuple(
            replace(bad, stop_s=end_s) if end_s - bad.start_s - bad.duration_s < 1 else bad
            for bad in events
        )

    def without_stalls(self) -> Recording:
        """Return the recording with gaps where it stalled, whose edges would look like bursts."""
        return self.rec.with_data(np.where(self.stalls, np.nan, self.rec.data))


def screen(rec: Recording, mains: int | None) -> Screened:
    """Check a recording, and find out what kind of signal it holds."""
    report, notes = check(rec, mains), []
    is_raw = not (rec.history.rectified or _holds_envelopes(rec, report))
    if not is_raw:
        notes.append(
            "The signal is an envelope, not raw EMG. Its size is measured as it is, with any "
            "level that it has at rest. It cannot be checked or filtered, and it has no median "
            "frequency."
        )
    elif rec.fs < _LOWEST_FS:
        notes.append(
            f"At {rec.fs:g} Hz the recording holds only part of the EMG. Its size is measured, but "
            f"the check and the median frequency need {_LOWEST_FS} Hz or more."
        )
    stalls, noiseless = np.zeros(rec.data.shape, bool), []
    for row, (name, x) in enumerate(zip(rec.channels, rec.data, strict=True)):
        if not is_raw or len(x) < 2:
            continue
        still = held(x, rec.fs)
        if _NOISELESS_SHARE < still.mean() < 1 and not has_own_rest(x, still, rec.fs):
            noiseless.append(name)
        else:
            stalls[row] = still
    if noiseless:
        notes.append(f"Stretches with no signal at all were taken as rest, in {listed(noiseless)}.")
    return Screened(
        rec=rec,
        report=report,
        is_raw=is_raw,
        checked=is_raw and rec.fs >= _LOWEST_FS,
        noiseless=noiseless,
        stalls=stalls,
        notes=notes,
    )


def _holds_envelopes(rec: Recording, report: Report) -> bool:
    if rec.fs < _LOWEST_FS:
        return all(map(_is_smooth, rec.data))
    by_channel = report.segments.groupby("channel")["advice"]
    return bool(by_channel.agg(lambda advice: advice.str.contains("an envelope").any()).all())


def _is_smooth(x: FloatArray) -> bool:
    x = x[np.isfinite(x)]
    return len(x) < 2 or bool(np.diff(x).std() <= _ENVELOPE_ROUGHNESS * x.std())
