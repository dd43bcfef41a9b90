"""The goals of the `matching` dashboard. Each needs a search, so none has an `answer`."""

from typing import Any

from emglab.simulation import preset
from emglab.ui._kit.challenges import Challenge

_TRUE_DEPTH_MM = preset("matching").depth_mm


def _depth_error_mm(panel: Any) -> float:
    solution = panel._result.solutions.iloc[panel.values["solution"]]
    return abs(solution.depth_mm - _TRUE_DEPTH_MM)


CHALLENGES = (
    Challenge(
        goal="The search breeds simulated muscles until their spectrum is the recording's. Start "
        "it, and let it find 10 solutions.",
        met=lambda panel: panel._result.found >= 10,
        why="Each solution is a different muscle, and all of them fit. Step through them.",
    ),
    Challenge(
        goal="The star is the muscle that made this recording. Search, and then step through the "
        "solutions to one whose depth is within 1 mm of the star's.",
        met=lambda panel: panel._result.found and _depth_error_mm(panel) < 1,
        why="It fits no better than those that are 3 mm out, since a deeper, faster and stronger "
        "muscle gives the same spectrum. A good fit does not tell you the anatomy.",
        start={"recording": "simulated"},
    ),
    Challenge(
        goal="Now find 10 solutions for a recording of an arm, where no star shows the true "
        "muscle. The caption says where the recording comes from.",
        met=lambda panel: panel._result.found >= 10,
        why="The simulator can stand in for this recording's spectrum, though many other muscles "
        "would do as well.",
        start={"recording": "arm", "channel": 0},
    ),
)
