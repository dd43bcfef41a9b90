"""The goals of the `check` dashboard, all on its simulated sample."""

from typing import Any

from emglab.ui._kit.challenges import Challenge


def _chosen(panel: Any, *, cleaned: bool = False) -> Any:
    """Return the report's row for the chosen second, before or after the clean-up."""
    checked = panel._checked.cleaned if cleaned else panel._checked
    return checked.row(panel.values["channel"], panel.values["second"])


def _after_clean_up(panel: Any) -> str | None:
    """Return what the clean-up makes of the chosen second, if it is on and that was suspect."""
    tried = panel.values["clean_up"] and _chosen(panel)["verdict"] == "suspect"
    return _chosen(panel, cleaned=True)["verdict"] if tried else None


CHALLENGES = (
    Challenge(
        goal="Move through this recording until you reach a second with mains hum. How does its "
        "spectrum give it away?",
        met=lambda panel: "mains" in _chosen(panel)["causes"],
        why="Hum is a sharp line at the mains frequency, whereas EMG is a broad hill.",
        start={"recording": "faults", "second": 0},
        answer={"second": 8},
    ),
    Challenge(
        goal="Find a second that has two faults at once.",
        met=lambda panel: len(_chosen(panel)["causes"]) > 1,
        why="Hum and motion lie at different frequencies, so each can be seen beside the other.",
        controls=["channel", "second"],
        start={"recording": "faults"},
        answer={"channel": 4, "second": 19},
    ),
    Challenge(
        goal="Choose a suspect second that the suggested clean-up turns into a clean one.",
        met=lambda panel: _after_clean_up(panel) == "clean",
        why="A filter can remove a fault that lies at other frequencies than most of the EMG.",
        controls=["channel", "second", "clean_up"],
        start={"recording": "faults"},
        answer={"channel": 3, "second": 22, "clean_up": True},
    ),
    Challenge(
        goal="Now find a suspect second that stays suspect after the clean-up.",
        met=lambda panel: _after_clean_up(panel) == "suspect",
        why="No filter brings back samples that were clipped or lost. Leave such seconds out.",
        controls=["channel", "second", "clean_up"],
        start={"recording": "faults"},
        answer={"channel": 6, "second": 19, "clean_up": True},
    ),
)
