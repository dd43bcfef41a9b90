"""The goals of the `instrumentation` dashboard."""

from emglab.ui._kit.challenges import Challenge

_NONE_PERCENT = 0.05  # shows as 0.0 %

CHALLENGES = (
    Challenge(
        goal="This converter has only 8 bits. Find a gain that clips nothing, and that costs the "
        "signal-to-noise ratio (SNR) less than 1 dB.",
        met=lambda panel: (
            panel._effects.clipped_percent < _NONE_PERCENT
            and panel._effects.snr_after_db > panel._effects.snr_before_db - 1
        ),
        why="Too much gain drives the peaks into the rails. Too little leaves the signal only a "
        "few of the converter's steps.",
        start={"bits": 8, "gain": 50_000},
        answer={"gain": 5000},
    ),
    Challenge(
        goal="The electrodes are moving. Raise the SNR after the filter above 15 dB, and keep at "
        "least 90 % of the EMG's power.",
        met=lambda panel: panel._effects.snr_after_db > 15 and panel._effects.kept_percent >= 90,
        why="Movement is slower than nearly all of the EMG, so a corner near 20 Hz parts the two.",
        controls=["high_pass_hz"],
        start={
            "contaminant": "electrode_motion",
            "level_db": 0,
            "hum_uv": 0,
            "high_pass_hz": 0,
        },
        answer={"high_pass_hz": 20},
    ),
    Challenge(
        goal="This logger stores only 400 samples a second. Bring the aliased share under 1 %.",
        met=lambda panel: panel._effects.aliased_percent < 1,
        why="What lies above half the sampling rate must be cut before sampling. That costs EMG "
        "power, which is why EMG is sampled at 1000 Hz or more.",
        controls=["anti_alias_hz", "anti_alias_order"],
        start={"adc_fs": 400, "anti_alias_hz": 500},
        answer={"anti_alias_hz": 150, "anti_alias_order": 8},
    ),
    Challenge(
        goal="Four settings spoil this recording. Repair them: an SNR after above 20 dB, at least "
        "90 % of the power kept, and nothing clipped.",
        met=lambda panel: (
            panel._effects.snr_after_db > 20
            and panel._effects.kept_percent >= 90
            and panel._effects.clipped_percent < _NONE_PERCENT
        ),
        why="Each stage can lose something that no later stage brings back.",
        controls=["gain", "high_pass_hz", "adc_fs", "bits"],
        start={
            "noise_uv": 5,
            "hum_uv": 10,
            "gain": 100_000,
            "high_pass_hz": 80,
            "adc_fs": 250,
            "bits": 4,
        },
        answer={"gain": 1000, "high_pass_hz": 20, "adc_fs": 2000, "bits": 16},
    ),
)
