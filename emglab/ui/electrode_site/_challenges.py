"""The goals of the `electrode_site` dashboard."""

from typing import Any

from emglab.ui._kit.challenges import Challenge
from emglab.ui.electrode_site._plots import SITE_NAMES


def _site(panel: Any) -> str:
    return SITE_NAMES[panel._slide.labels[panel._place]]


def _mf_hz(panel: Any) -> float:
    return panel._slide.indices["mf_hz"][panel._place]


CHALLENGES = (
    Challenge(
        goal="Action potentials start where the nerve meets the fibres, in the innervation zone, "
        "and travel both ways. Slide the pair of electrodes on to that zone.",
        met=lambda panel: _site(panel) == "Innervation zone",
        why="Here both electrodes see nearly the same wave, so their difference is small and its "
        "mean frequency (MF) is high. Keep your electrodes away from it.",
        answer={"position_mm": 0},
    ),
    Challenge(
        goal="Find a place away from the zone where the mean frequency (MF) is above 110 Hz too.",
        met=lambda panel: _site(panel) == "Tendon" and _mf_hz(panel) > 110,
        why="At a tendon the action potentials stop abruptly, which also raises the frequency. A "
        "high MF says that a site is poor, but not why.",
        start={"muscle": "simulated"},
        answer={"position_mm": 90},
    ),
    Challenge(
        goal="Now a grid of electrodes lies on a thigh, real or simulated as the caption says. "
        "Find the good site with the lowest mean frequency (MF).",
        met=lambda panel: (
            _site(panel) == "Good" and _mf_hz(panel) < panel._slide.indices["mf_hz"].min() + 2
        ),
        why="It lies between the zone and the tendon, where the waves pass both electrodes whole.",
        start={"muscle": "real", "position_mm": 20},  # no `answer`: the stand-in's is elsewhere
    ),
)
