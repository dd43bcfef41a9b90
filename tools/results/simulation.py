"""The simulator beside the published reference muscle and beside physics."""

import numpy as np
import pandas as pd

from emglab.signal.features import extract_features
from emglab.signal.spectra import welch
from emglab.signal.velocity import conduction_velocity
from emglab.simulation import Simulation, preset, simulate, strip
from tools.results.tables import markdown_table

TITLE = "The simulator"
MUSCLES = 20
PUBLISHED = ("shi", "phillips", "raghu", "matching")


def spread(values: pd.Series, digits: int = 1) -> str:
    return f"{values.mean():.{digits}f} ± {values.std():.{digits}f}"


def preset_row(name: str) -> dict[str, str]:
    recordings = (simulate(name, seconds=100, seed=seed) for seed in range(MUSCLES))
    tables = [extract_features(rec.segments(), rec.fs, ["mf", "mav"]) for rec in recordings]
    means = pd.DataFrame([table.mean() for table in tables])
    covs = pd.DataFrame([100 * table.std() / table.mean() for table in tables])
    return {
        "Preset": name,
        "MF (Hz)": spread(means.mf),
        "MAV (µV)": spread(means.mav * 1e6),
        "CoV of MF (%)": spread(covs.mf, 2),
        "CoV of MAV (%)": spread(covs.mav, 2),
        "Published CoVs (%)": "3.07 and 4.75" if name == "shi" else "–",
    }


def mean_frequency(sim: Simulation) -> float:
    return extract_features(sim.recording.segments(), sim.settings.fs, ["mf"]).mf.mean()


def physics() -> pd.DataFrame:
    slow = Simulation(preset(velocity_m_s=3), seconds=100)
    doubled = mean_frequency(slow.replace(velocity_m_s=6)) / mean_frequency(slow)

    shallow = preset("raghu", depth_mm=4, depth_spread_mm=1, velocity_spread_m_s=0)
    shallow = shallow.replace(left_end_mm=-400, right_end_mm=400, electrodes_mm=(185, 215))
    hertz, psd = welch(simulate(shallow, seconds=30).data[0], shallow.fs, window_s=1)
    band = (hertz > 60) & (hertz < 195)

    def measured_velocity(name: str, montage: str) -> float:
        rec = simulate(preset(name, montage=montage, electrodes_mm=strip(70, 100, 10)))
        return float(conduction_velocity(rec.data[0], rec.data[1], rec.fs, spacing_mm=10))

    alike = preset(depth_spread_mm=0, across_spread_mm=0, fibres_spread=0, rate_spread=0)
    counts = [10, 40, 160, 640]
    rms = [simulate(alike.replace(units=units), seconds=30).data.std() for units in counts]
    rows = [
        ("MF at 6 m/s over MF at 3 m/s", doubled, 2.0),
        ("Dip of a 30 mm pair, shallow fibres (Hz)", hertz[band][psd[band].argmin()], 4 / 0.030),
        ("Velocity, `raghu`, double differential (m/s)", measured_velocity("raghu", "double"), 4.0),
        ("Velocity, `shi`, double differential (m/s)", measured_velocity("shi", "double"), 5.0),
        ("Velocity, `shi`, single differential (m/s)", measured_velocity("shi", "single"), 5.0),
        ("Exponent of RMS against units", np.polyfit(np.log(counts), np.log(rms), 1)[0], 0.5),
    ]
    return pd.DataFrame(rows, columns=["Measured on simulated EMG", "Ours", "Theory"])


def section() -> str:
    return "\n\n".join(
        [
            f"Each published preset in 1-s segments of 100 s: the mean ± SD over {MUSCLES} random "
            "muscles. The published CoVs are Shi's (2018), for one muscle.",
            markdown_table(pd.DataFrame(map(preset_row, PUBLISHED))),
            "Against physics, with seed 0. Velocity is measured 70 to 100 mm from the innervation "
            "zone. MF grows a little less than velocity, because the source keeps its duration.",
            markdown_table(physics()),
        ]
    )
