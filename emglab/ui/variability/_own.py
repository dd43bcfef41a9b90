"""The scatter of a feature in a visitor's own steady contraction."""

from __future__ import annotations

from emglab.errors import InputError
from emglab.recording import Recording
from emglab.studies.variability import feature_variability

_FEWEST_SEGMENTS = 5


class OwnHold:
    """The steady part of the first channel that holds a contraction, filtered and checked."""

    def __init__(self, rec: Recording) -> None:
        from emglab.analysis import analyse

        analysis = analyse(rec)
        trends = analysis.trends.query("over == 'hold' and noise_percent > 0")
        if trends.empty:
            raise InputError(
                "This page needs raw EMG of one steady contraction, held for 5 s or more. For "
                "repeated or changing efforts, use the Analysis page."
            )
        channel, points = trends["channel"].iloc[0], analysis._trend_points
        times_s = points.loc[points["channel"] == channel, "time_s"]
        self._hold = analysis.emg.pick(channel).crop(times_s.min(), times_s.max())
        self._about = f"In your hold ({channel}, {times_s.min():.0f} to {times_s.max():.0f} s)"
        self._drifts = trends.loc[trends["channel"] == channel, "real"].any()

    def scatter(self, feature: str, segment_s: float) -> tuple[float | None, str]:
        """Return the feature's CoV in %, if it can be measured, and a few sentences on it."""
        windows = self._hold.windows(min(segment_s, self._hold.seconds)).features("rms")
        if windows["rms"].count() < _FEWEST_SEGMENTS:
            return None, f"{self._about} there are too few good segments of {segment_s:g} s."
        row = feature_variability(self._hold, feature, segment_s=segment_s).iloc[0]
        text = f"{self._about}, {feature.upper()} has a CoV of {row.cov_percent:.1f} %"
        text += f" over {row.segments} segments"
        if row.theory_cov_percent > 0:
            text += f", where its own spectrum predicts {row.theory_cov_percent:.1f} % by chance"
        text += f". Two segments must differ by {row.detectable_change_percent:.0f} % to count."
        return row.cov_percent, text + " The hold drifts, which adds to its scatter." * bool(
            self._drifts
        )
