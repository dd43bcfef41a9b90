"""The goals of the `record` dashboard."""

from __future__ import annotations

from typing import Any

import numpy as np

from emglab.ui._kit.challenges import Challenge

_SIMULATED = {"source": "simulated"}


def _protocol_is_sound(panel: Any) -> bool:
    """Tell whether the task lies well above the rest, and well below the maximum."""
    take = panel._take
    if take is None or panel._running:
        return False
    rms: dict[str, float] = {}
    for event in take.events:
        rows = take.rows(round(event.start_s * take.fs), round((event.stop_s or 0) * take.fs))
        if len(first := rows[np.isfinite(rows[:, 0]), 0]) >= take.fs:
            rms[event.name] = max(rms.get(event.name, 0), float(first.std()))
    rest, task, maximum = (rms.get(name, np.nan) for name in ("rest", "task", "maximum"))
    return 3 * rest < task < maximum / 1.5


CHALLENGES = (
    Challenge(
        goal="Move the effort until the RMS, the signal's typical size, lies between "
        "100 and 150 µV. Press Start to see it live.",
        met=lambda panel: panel._monitor.take.unit == "V" and 100 <= panel._monitor.rms <= 150,
        why="More effort brings in more motor units and fires them faster, so the signal grows.",
        answer={"effort": 45},
    ),
    Challenge(
        goal="The muscle works hard, yet the signal is weak. Without more effort, raise the RMS "
        "above 120 µV.",
        met=lambda panel: panel._monitor.rms > 120 and panel.values["placement"] == "belly",
        why="Action potentials leave the innervation zone in both directions. Electrodes on either "
        "side of it see nearly the same thing, and the amplifier subtracts it away.",
        controls=["start", "placement", "contact"],
        start=_SIMULATED | {"effort": 70, "placement": "innervation zone"},
        answer={"placement": "belly"},
    ),
    Challenge(
        goal="The live check finds a fault. Look for its mark in the spectrum, and then get a "
        "clean second.",
        met=lambda panel: panel._monitor.verdict == "clean" and panel.values["contact"] == "firm",
        why="The line at 50 Hz was hum from the mains. The reference electrode keeps the body "
        "near the amplifier's own zero, so that little hum is left to reject.",
        controls=["start", "placement", "contact"],
        start=_SIMULATED | {"effort": 30, "contact": "no reference"},
        answer={"contact": "firm"},
    ),
    Challenge(
        goal="Press “Guide me”, and record a rest, a maximum and a task. The task should be at "
        "least three times the rest, and under two thirds of the maximum.",
        met=_protocol_is_sound,
        why="The rest shows the noise, and the maximum sets 100 %. Press Analyse for your report.",
    ),
)
