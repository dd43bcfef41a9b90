"""The goals of the `variability` dashboard."""

from emglab.ui._kit.challenges import Challenge

CHALLENGES = (
    Challenge(
        goal="Even a steady muscle gives a different amplitude (MAV) each time. Lengthen the "
        "segment until the smallest detectable change is below 10 %.",
        met=lambda panel: panel._detectable_percent < 10,
        why="The scatter, or CoV, falls with the square root of the length: to halve it takes "
        "four times as long.",
        start={"segment_s": 0.1},
        answer={"segment_s": 2.0},
    ),
    Challenge(
        goal="You have only one second. Find a feature whose smallest detectable change is below "
        "10 %.",
        met=lambda panel: panel._detectable_percent < 10,
        why="The mean frequency averages over the whole spectrum, and scatters least.",
        controls=["feature"],
        start={"segment_s": 1.0},
        answer={"feature": "mf"},
    ),
    Challenge(
        goal="The muscle lies 21 mm deep. Move it until its mean MAV is under 20 µV, about half "
        "of what it is now.",
        met=lambda panel: panel._mean < 20,
        why="Four millimetres halve the amplitude with no change of effort. That is why "
        "amplitudes are normalised before two people are compared.",
        controls=["depth_mm"],
        start={"feature": "mav"},
        answer={"depth_mm": 25},
    ),
    Challenge(
        goal="Fatigue slows the fibres. Lower the velocity until the mean MF is under 63 Hz, a "
        "fall that one second can just detect.",
        met=lambda panel: panel._mean < 63,
        why="The mean frequency is proportional to the velocity: a tenth slower is a tenth lower.",
        controls=["velocity_m_s"],
        start={"feature": "mf", "segment_s": 1.0},
        answer={"velocity_m_s": 4.4},
    ),
)
