"""Writes peers.json: what NeuroKit2 and pyomeca make of a constructed recording.

Install both, and run `python -m tests.analysis.peers`. The tests need only the file.
"""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np

from tests.analysis.made import FS, GRADED, bursts


def main():
    import neurokit2
    from pyomeca import Analogs

    x = bursts(GRADED, 18).data[0] * 1e6
    _, found = neurokit2.emg_process(x, FS)
    emg = Analogs(x[None], time=np.arange(len(x)) / FS, attrs={"rate": FS})
    emg = emg.meca.band_pass(order=4, cutoff=[20, 450], freq=FS)
    parts = [emg[:, start * FS : stop * FS] for start, stop, _ in GRADED]
    results = {
        "versions": {name: version(name) for name in ("neurokit2", "pyomeca")},
        "neurokit2_onsets_s": (np.array(found["EMG_Onsets"]) / FS).tolist(),
        "neurokit2_offsets_s": (np.array(found["EMG_Offsets"]) / FS).tolist(),
        "pyomeca_rms_uv": [float(part.meca.rms()) for part in parts],
        "pyomeca_integral_uv_s": [float(part.meca.abs().sum()) / FS for part in parts],
    }
    Path(__file__).with_suffix(".json").write_text(json.dumps(results) + "\n")


if __name__ == "__main__":
    main()
