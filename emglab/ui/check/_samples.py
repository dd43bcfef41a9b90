"""The recordings that the check dashboard offers to someone who has no file."""

import functools

import numpy as np

from emglab import datasets
from emglab.recording import Recording

SAMPLES = {
    "Faults, simulated": "faults",
    "Biceps, bursts": "bursts",
    "Biceps, to fatigue": "fatigue",
    "Forearm, with hum": "forearm",
    "Arm, with a notch": "arm",
    "Thigh, 64 channels": "grid",
}
_FILES = {"forearm": "S8_70P_C3_R1.csv"}
_FS, _SECONDS = 1000, 30
# Each channel is named after what is done to it: a contaminant, its level, from and to (s).
FAULTS = {
    "untouched": [],
    "with rests": [],
    "hum": [("pl", 3, 4, 16)],
    "motion": [("ma", 3, 9, 12), ("ma", 0, 22, 25)],
    "hum, motion": [("pl", 3, 14, 27), ("ma", 0, 18, 21)],
    "heartbeat": [("ecg", 0, 2, 13)],
    "clipping": [("sat", 3, 17, 23)],
    "lost signal": [("dropout", 15, 6, 8)],
}


@functools.cache
def sample(name: str) -> Recording:
    return _with_faults() if name == "faults" else datasets.example(name, _FILES.get(name))


def _with_faults() -> Recording:
    from emglab.datasets._internal import stand_in
    from emglab.signal.contaminants import contaminate
    from emglab.simulation import preset, simulate

    rng = np.random.default_rng(0)
    muscle = simulate(preset("shi", fs=_FS), seconds=_SECONDS * len(FAULTS), seed=0)
    emg = dict(zip(FAULTS, muscle.data.reshape(len(FAULTS), -1).copy(), strict=True))
    times_s = np.arange(_SECONDS * _FS) / _FS
    emg["with rests"] *= np.interp(times_s % 10, [0, 5.7, 6, 9, 9.3], [1, 1, 0, 0, 1])
    heart = stand_in("ecg", datasets.files("ecg")[0]).data[0]  # the first plot awaits no download
    for name, x in emg.items():
        x += rng.normal(0, 0.02 * muscle.data.std(), len(x))  # the amplifier's own noise
        for contaminant, level, start_s, stop_s in FAULTS[name]:
            seconds = x[start_s * _FS : stop_s * _FS]
            # A heart beats on through the stretch. The others are set second by second.
            rows = seconds if contaminant == "ecg" else seconds.reshape(-1, _FS)
            source = heart if contaminant == "ecg" else None
            rows[:] = contaminate(rows, _FS, contaminant, level, mains=50, source=source, seed=rng)
    emg["lost signal"][26 * _FS :] = 0
    source = "Simulated EMG, each channel named after what was done to parts of it"
    return Recording(list(emg.values()), _FS, list(emg), "V", source=source)
