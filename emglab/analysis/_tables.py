"""An analysis's tables: in full for a spreadsheet, and rounded for a page."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from emglab._core.units import on_screen
from emglab.analysis._words import MEASURES, figure

if TYPE_CHECKING:
    from emglab.analysis._result import Analysis

#: A table's headings, and its rows of text.
Shown = tuple[list[str], list[list[str]]]
CONTRACTIONS_KEY = (
    "The RMS is the EMG's typical size, the peak is the envelope's highest point, and the integral "
    "is the area under the rectified EMG. The MDF is the median frequency. A contraction was not "
    "seen whole if a gap or an end of the task cuts it."
)


def tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
    """Return each table by its name. A `unit` column names the unit of the amplitudes."""
    unit, trends, cycles = analysis.emg.unit, analysis.trends, analysis.cycles
    found = {
        "contractions": analysis.contractions.assign(unit=unit),
        "trends": trends.assign(unit=np.where(trends["measure"] == "mdf", "Hz", unit)),
    }
    if len(analysis.against_force):
        found["against_force"] = analysis.against_force.assign(unit=unit)
    if cycles is not None:
        places = pd.MultiIndex.from_product([cycles.channels, cycles.percent])
        columns = {"mean": cycles.mean().ravel(), "sd": cycles.sd().ravel(), "unit": cycles.unit}
        found["cycles"] = pd.DataFrame(columns, places).reset_index(names=["channel", "percent"])
    return found


def contractions_shown(analysis: Analysis, table: pd.DataFrame) -> Shown:
    """Round some rows of the contractions. A column that is empty throughout is left out."""
    factor, unit = on_screen(analysis.emg.unit)

    def amplitude(value: float) -> str:
        return figure(value * factor)

    columns: dict[str, tuple[str, Any]] = {
        "channel": ("Channel", str),
        "number": ("No.", str),
        "start_s": ("Onset (s)", "{:.2f}".format),
        "duration_s": ("Duration (s)", "{:.2f}".format),
        "rms": (f"RMS ({unit})", amplitude),
        "peak": (f"Peak ({unit})", amplitude),
        "integral": (f"Integral ({unit}·s)", amplitude),
        "mean_percent": ("Mean (% of reference)", "{:.0f}".format),
        "mdf": ("MDF (Hz)", "{:.0f}".format),
        "force": (analysis._effort_label, figure),
        "load": ("Load", figure),
        "left_out_s": ("Left out (s)", "{:.1f}".format),
        "whole": ("Seen whole", lambda whole: "yes" if whole else "no"),
    }
    used = [name for name in columns if name in table and table[name].notna().any()]
    rows = [
        ["–" if pd.isna(row[name]) else columns[name][1](row[name]) for name in used]
        for row in table.to_dict("records")
    ]
    return [columns[name][0] for name in used], rows


def trends_shown(analysis: Analysis) -> Shown:
    """Round the trends."""
    head = ["Channel", "Measure", "Over", "At the start", "Slope per s", "Change (%)", "95 % CI"]
    rows = []
    for trend in analysis.trends.itertuples():
        factor, unit = (1, "Hz") if trend.measure == "mdf" else on_screen(analysis.emg.unit)
        rows.append(
            [
                trend.channel,
                MEASURES[trend.measure],
                trend.over,
                f"{figure(trend.start * factor)} {unit}",
                f"{figure(trend.slope_per_s * factor)} {unit}",
                f"{trend.change_percent:+z.1f}",
                f"{trend.low_percent:+z.1f} to {trend.high_percent:+z.1f}",
                f"±{trend.noise_percent:.1f}" if trend.noise_percent > 0 else "–",
                "yes" if trend.real else "no",
            ]
        )
    return [*head, "Sampling noise (%)", "Beyond chance"], rows
