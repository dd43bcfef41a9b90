"""The goals of the `panda` dashboard. Each can be met with every cohort."""

from emglab.ui._kit.challenges import Challenge

_ONE_SUBJECT = {"view": "subject"}

CHALLENGES = (
    Challenge(
        goal="Each point is one second of EMG, and the detector flags those above the boundary. "
        "Add mains hum, by lowering the SNR, until it finds 90 % of the contaminated seconds.",
        met=lambda panel: panel._segments.found_percent >= 90,
        why="The detector has never seen hum. It only sees that these seconds are unlike the "
        "clean ones that it learnt from.",
        start=_ONE_SUBJECT | {"snr_db": 25},
        answer={"snr_db": 0},
    ),
    Challenge(
        goal="This boundary flags many clean seconds. Move it so that false alarms are under 5 %, "
        "while 90 % of the contaminated seconds are still found.",
        met=lambda panel: (
            panel._segments.false_alarm_percent < 5 and panel._segments.found_percent >= 90
        ),
        why="Every boundary trades false alarms against misses. Only a strong contaminant leaves "
        "room to avoid both.",
        controls=["sigmas"],
        start=_ONE_SUBJECT | {"snr_db": 0, "sigmas": 0.0},
        answer={"sigmas": 4},
    ),
    Challenge(
        goal="These seconds are clipped, and the detector is blind to it. Choose features with "
        "which it finds 70 % of them.",
        met=lambda panel: panel._segments.found_percent >= 70,
        why="A detector sees only what its features measure. Clipping changes the shape of the "
        "amplitudes' histogram, and hardly changes the spectrum.",
        controls=["feature_set"],
        start=_ONE_SUBJECT | {"contaminant": "sat", "feature_set": "noise"},
        answer={"feature_set": "panda"},
    ),
)
