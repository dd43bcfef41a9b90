"""The goals of the `simulator` dashboard."""

from emglab.ui._kit.challenges import Challenge

CHALLENGES = (
    Challenge(
        goal="The muscle keeps working just as hard. Add fat until the size of its EMG, the mean "
        "absolute value, is under 30 µV.",
        met=lambda panel: panel._shown.get("mav_uv", 30) < 30,
        why="Fat holds the electrodes further from the fibres, so the signal is smaller and "
        "slower. Microvolts cannot tell you which of two people is trying harder.",
        start={"preset": "biceps", "level": 50},
        answer={"fat_mm": 12},
    ),
    Challenge(
        goal="The fibres run from −75 to 75 mm. Slide the electrodes along them, and find a place "
        "right over the working muscle where the mean absolute value is under 30 µV.",
        met=lambda panel: (
            panel._shown.get("mav_uv", 30) < 30 and abs(panel.values["position_mm"]) < 75
        ),
        why="This is the innervation zone, where the waves start and run both ways. The two "
        "electrodes see nearly the same thing, so most of it cancels. Keep electrodes off it.",
        controls=["position_mm"],
        start={"preset": "biceps", "fat_mm": 3, "level": 50},
        answer={"position_mm": 0},
    ),
    Challenge(
        goal="A second muscle works beside this one, under thick fat. Choose electrodes that "
        "bring its cross-talk under 10 %.",
        met=lambda panel: panel._shown.get("cross_talk_percent", 10) < 10,
        why="A far muscle looks much the same at electrodes that lie close together, so each "
        "subtraction removes more of it than of the muscle underneath.",
        controls=["montage", "spacing_mm"],
        start={"preset": "biceps", "fat_mm": 8, "neighbour": 50, "montage": "monopolar"},
        answer={"montage": "double"},
    ),
    Challenge(
        goal="The muscle holds a force until it fails. Find a force that it can keep up for "
        "between two and four minutes.",
        met=lambda panel: 120 <= panel._shown.get("endurance_s", 0) <= 240,
        why="Half the force lasts about ten times as long. As units tire, the effort rises to "
        "make up for them, so the EMG grows although the force does not.",
        controls=["level"],
        start={"preset": "biceps", "view": "effort", "effort": "exhaust", "level": 80},
        answer={"level": 40},
    ),
)
