"""The results in sentences, and the paragraph on how they were obtained."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from emglab import __version__
from emglab._core.units import on_screen
from emglab.analysis._contractions import DETECTION_WINDOW_S
from emglab.analysis._relations import FEWEST_LEVELS, pair_activity
from emglab.analysis._trends import WINDOW_S
from emglab.analysis._trial import REFERENCE_WINDOW_S, Trial
from emglab.recording import Recording, Segments
from emglab.recording._internal import listed

_MOST_CHANNELS = 4  # that get sentences of their own; the tables hold them all
MEASURES = {"mdf": "median frequency", "rms": "RMS"}


def figure(value: float) -> str:
    """Write a number to three significant digits, with no exponent."""
    return np.format_float_positional(value, 3, fractional=False, trim="-")


def _signed(value: float) -> str:
    return "+" * bool(value > 0) + figure(value)


def on_contractions(table: pd.DataFrame, trial: Trial) -> list[str]:
    rec, sentences = trial.emg, []
    factor, unit = on_screen(rec.unit)
    groups = table.groupby("channel", sort=False)
    if len(groups) > _MOST_CHANNELS:
        sentences.append(f"{len(table)} contractions were found in {len(groups)} channels.")
    for name, own in groups if len(groups) <= _MOST_CHANNELS else ():
        count = f"{len(own)} contraction{'s' * (len(own) > 1)}"
        text = f"{name}: {count} of {_span(own['duration_s'].round(1))} s"
        if own["rms"].notna().any():
            text += f", with an RMS of {_span(own['rms'] * factor)} {unit}"
        if "mean_percent" in own and own["mean_percent"].notna().any():
            text += f", or {_span(own['mean_percent'].round())} % of the reference"
        sentences.append(text.rstrip(".") + ".")
        if lost := own["rms"].isna().sum():
            sentences[-1] += f" Too little is left of {lost} of them to be measured."
    if not trial.in_task.any():
        return ["None of the task lies in the chosen stretch."]
    present = dict(zip(rec.channels, np.isfinite(rec.data[:, trial.in_task]).mean(1), strict=True))
    if spoilt := [name for name, share in present.items() if share < 0.1]:
        sentences.append(f"Next to nothing good is left to measure in {listed(spoilt)}.")
    if idle := [name for name in rec.channels if name not in (*groups.groups, *spoilt)]:
        sentences.append(f"No contraction stands out from rest in {listed(idle)}.")
    return sentences


def _span(values: pd.Series) -> str:
    return " to ".join(dict.fromkeys([figure(values.min()), figure(values.max())]))


def on_cycles(cycles: Segments | None) -> list[str]:
    if cycles is None:
        return []
    usual_s = np.mean(cycles.stop_s - cycles.start_s)
    return [f"{len(cycles)} cycles of about {usual_s:.2f} s each start at {cycles.labels[0]!r}."]


def on_trends(trends: pd.DataFrame, no_trend: dict[str, list[str]]) -> list[str]:
    groups = trends.groupby("channel", sort=False)
    if len(groups) > _MOST_CHANNELS and not (trends["measure"] == "mdf").any():
        sentences = [f"The table of trends follows the RMS of {len(groups)} channels."]
    elif len(groups) > _MOST_CHANNELS:
        falls = trends[trends["real"] & (trends["measure"] == "mdf") & (trends["slope_per_s"] < 0)]
        sentences = [
            f"The median frequency fell by more than chance in {len(falls)} of {len(groups)} "
            f"channels{': ' * bool(len(falls))}{listed(falls['channel'])}. By luck alone, about "
            "one channel in forty would."
        ]
    else:
        sentences = [_on_trend(trend) for trend in trends.itertuples()]
    return sentences + [
        f"There is no fatigue trend for {listed(names)}, because {reason}."
        for reason, names in no_trend.items()
    ]


def _on_trend(trend: Any) -> str:
    over = "the hold" if trend.over == "hold" else f"{trend.points} {trend.over}"
    text = (
        f"{trend.channel}: over {over} the {MEASURES[trend.measure]} changed by "
        f"{trend.change_percent:+z.1f} % (95 % CI {trend.low_percent:+z.1f} to "
        f"{trend.high_percent:+z.1f} %). "
    )
    if trend.noise_percent > 0:
        text += f"Sampling noise alone gives up to ±{trend.noise_percent:.1f} %"
        if abs(trend.change_percent) > trend.noise_percent and not trend.real:
            return f"{text}, but the points scatter more than that, so the change may be chance."
        text += ", so the"
    else:
        text += "The"
    if not trend.real:
        return f"{text} change may be chance."
    if trend.slope_per_s > 0:
        return f"{text} rise is real."
    return f"{text} fall is real{', as in a tiring muscle' * (trend.measure == 'mdf')}."


def on_effort(
    fits: pd.DataFrame,
    table: pd.DataFrame,
    effort: str | None,
    emg_unit: str,
    force: Recording | None,
) -> list[str]:
    if effort and fits.empty:
        if table.empty or table["rms"].isna().any():
            reason = "too few contractions could be measured"
        elif table[effort].isna().all():
            reason = f"there is no {effort} to go with each contraction"
        else:
            reason = f"that needs {FEWEST_LEVELS} or more clearly different {effort}s"
        return [f"The EMG was not set against the {effort}, because {reason}."]
    factor, unit = on_screen(emg_unit)
    per = force.unit if force and force.unit != "a.u." else f"unit of {effort}"
    return [
        f"{fit.channel}: the RMS changed by {_signed(fit.slope * factor)} {unit} per {per} "
        f"(95 % CI {_signed(fit.slope_low * factor)} to {_signed(fit.slope_high * factor)})"
        f"{', which may be chance' * (fit.slope_low <= 0 <= fit.slope_high)}. A straight line "
        f"through the {fit.points} points explains {100 * fit.r_squared:.0f} % of their variance."
        for fit in fits.head(_MOST_CHANNELS).itertuples()
    ]


def on_pair(trial: Trial, pair: tuple[str, str] | None, percent: float | None) -> list[str]:
    if pair is None:
        return []
    both = f"{pair[0]!r} and {pair[1]!r}"
    if percent is None:
        return [f"{both} have no good stretch of activity in which to measure co-activation."]
    return [
        f"The co-activation of {both} is {percent:.0f} %, with each scaled to "
        f"{pair_activity(trial, pair)[1]}. Taking turns gives 0 %, and working alike 100 %."
    ]


def methods(
    trial: Trial,
    found_by: tuple[float, float] | None,
    has_trends: bool,
    has_pair: bool,
    cycles: Segments | None,
) -> str:
    """Return a paragraph for a report: the recording's own history, and then the measurements."""
    text = [f"EMG was sampled at {trial.emg.fs:g} Hz, and analysed with emglab {__version__}."]
    if trial.has_spectrum:
        text.append("Each second was checked for hum, motion, clipping and other faults.")
    text.append(trial.envelope.history.paragraph())
    if trial.full_scale:
        text.append(
            f"The greatest {REFERENCE_WINDOW_S:g}-s mean of the reference contraction's envelope "
            "was taken as 100 %."
        )
    if found_by:
        level = f"its RMS over {DETECTION_WINDOW_S:g} s" if trial.is_raw else "its envelope"
        text.append(
            f"A muscle counted as active while {level} was more than {found_by[0]:g} SD above its "
            f"level at rest. Pauses and bursts shorter than {found_by[1]:g} s were ignored."
        )
    else:
        text.append("The contractions were marked by hand.")
    text.append(
        "A contraction's peak is that of its envelope, and its integral is the area under the "
        "rectified signal."
    )
    if trial.has_spectrum:
        text.append("The median frequency (MDF) splits the periodogram's power in half.")
    if has_trends:
        text.append(
            "Trends are least-squares lines through the contractions, the cycles, or the "
            f"{WINDOW_S:g}-s windows of a hold. Their 95 % confidence intervals allow for "
            "correlation between neighbouring points. A trend speaks of fatigue only if the force "
            "and the posture stayed the same."
        )
    if has_pair:
        text.append("Co-activation is twice the area common to both envelopes, over their sum.")
    if cycles is not None:
        text.append(f"Each cycle was stretched to {cycles.data.shape[2]} points, and averaged.")
    return " ".join(filter(None, text))
