"""The `biceps` preset beside real recordings, and what fat and fatigue do to it."""

import numpy as np
import pandas as pd
from scipy import signal, stats

from emglab import Recording, datasets
from emglab.simulation import Effort, Simulation, preset, strip
from tools.results.tables import markdown_table

TITLE = "The biceps beside real muscles"
MUSCLES = 10
OFF_THE_ZONE = (0, 1, *range(4, 12))  # the channels of the grid's linear array
STEADY_S = (8, 25)
GRID_UNITS = 5


def spread(values: list[float] | pd.Series, digits: int = 2) -> str:
    return f"{np.mean(values):.{digits}f} ± {np.std(values, ddof=1):.{digits}f}"


def rms_and_mf(rec: Recording) -> np.ndarray:
    """Return each channel's RMS in µV and its mean frequency in Hz."""
    hertz, power = signal.welch(rec.data, rec.fs, nperseg=round(rec.fs / 2))
    return np.array([1e6 * rec.data.std(axis=1), power @ hertz / power.sum(axis=1)])


def ramp_measures(emg: Recording, force: Recording, trains: list[np.ndarray]) -> dict[str, float]:
    """Measure a ramp, hold and ramp in the same way, be it real or simulated."""
    emg = emg.band_pass(20, 450)
    rms, levels = emg.windows(0.5).data.std(axis=2), force.windows(0.5).data.mean(axis=2)[:, 0]
    working = (levels > 0.05) & (rms > 0).all(axis=1)
    exponents = np.polyfit(np.log(levels[working]), np.log(rms[working]), 1)[0]
    steady, held = emg.crop(*STEADY_S), force.crop(*STEADY_S).data
    hertz, power = signal.welch(steady.data, emg.fs, nperseg=round(emg.fs / 2))
    high = power[:, hertz > 150].sum(axis=1) / power.sum(axis=1)

    intervals = [np.diff(t[(t > STEADY_S[0]) & (t < STEADY_S[1])]) for t in trains]
    edges_s = np.arange(*STEADY_S, 0.002)
    rates = [np.convolve(np.histogram(t, edges_s)[0], np.hanning(200), "valid") for t in trains]
    rates = signal.sosfiltfilt(signal.butter(2, 0.75, "high", fs=500, output="sos"), rates)
    return {
        "Exponent of RMS against force, 5 to 26 %": np.median(exponents),
        "Power above 150 Hz (%)": 100 * np.median(high),
        "Mean frequency (Hz)": np.median(rms_and_mf(steady)[1]),
        "RMS (µV)": np.median(rms_and_mf(steady)[0]),
        "CoV of firing intervals*": np.median([stats.variation(each) for each in intervals]),
        "Skew of firing intervals*": np.median([stats.skew(each) for each in intervals]),
        "Correlation of firing rates*": np.corrcoef(rates)[np.triu_indices(len(rates), 1)].mean(),
        "CoV of force (%)*": 100 * held.std() / held.mean(),
    }


def simulated_ramp(name: str, grid: datasets.Grid, seed: int) -> dict[str, float]:
    force = Effort(times_s=(0.5, 7, 26, 32), levels=(0, 0.26, 0.26, 0))
    settings = preset(name, force=force, fs=grid.emg.fs, electrodes_mm=strip(20, 60, 8))
    sim = Simulation(settings, seconds=grid.emg.seconds, seed=seed)
    # Decomposition finds the larger of the active units: here, those firing at 7 to 12 Hz.
    counts = np.array([np.ptp(times.searchsorted(STEADY_S)) for times in sim.firing_times_s])
    slow = np.flatnonzero(np.abs(counts / np.ptp(STEADY_S) - 9.5) < 2.5)[:GRID_UNITS]
    return ramp_measures(sim.recording, sim.force(), [sim.firing_times_s[unit] for unit in slow])


def forearm_exponents() -> list[float]:
    """Return the exponent from 40 to 70 % effort, in the strongest channel of each movement."""
    exponents = []
    for subject in sorted({file.split("_")[0] for file in datasets.files("forearm")}):
        for movement in ("C2", "C3"):
            weak, strong = (
                np.mean(
                    [
                        datasets.load("forearm", file).band_pass(20, 450).data.std(axis=1)
                        for file in datasets.files("forearm")
                        if file.startswith(f"{subject}_{effort}P_{movement}")
                    ],
                    axis=0,
                )
                for effort in (40, 70)
            )
            exponents.append(np.log(strong / weak)[strong.argmax()] / np.log(70 / 40))
    return exponents


def simulated_exponent(name: str, seed: int) -> float:
    sim = Simulation(preset(name, fs=1000), seconds=3, seed=seed)
    weak, strong = (sim.replace(force=Effort.hold(level)).recording for level in (0.4, 0.7))
    ratio = strong.band_pass(20, 450).data.std() / weak.band_pass(20, 450).data.std()
    return np.log(ratio) / np.log(70 / 40)


def beside_real() -> pd.DataFrame:
    grid = datasets.load_grid()
    force = Recording(grid.force_percent / 100, grid.emg.fs)
    real = ramp_measures(grid.linear_array().pick(*OFF_THE_ZONE), force, list(grid.firings_s))
    real["Exponent of RMS against force, 40 to 70 % (`forearm`)"] = np.median(forearm_exponents())
    table = pd.DataFrame({"Measure": list(real), "Real": list(real.values())})
    for name in ("biceps", "shi"):
        rows = [
            [*simulated_ramp(name, grid, seed).values(), simulated_exponent(name, seed)]
            for seed in range(MUSCLES)
        ]
        table[f"`{name}`"] = [spread(c, 0 if np.mean(c) > 10 else 2) for c in np.transpose(rows)]
    return table


def against_fat() -> pd.DataFrame:
    pairs = [
        Simulation(preset("biceps", neighbour=Effort.hold(0.5)), seconds=5, seed=seed)
        for seed in range(MUSCLES)
    ]
    rows = []
    for fat_mm in (0, 1, 3, 6, 10, 15):
        own = [sim.replace(fat_mm=fat_mm, neighbour=None).recording for sim in pairs]
        other = [sim.replace(fat_mm=fat_mm, effort=Effort.hold(0)).recording for sim in pairs]
        (rms, mf), (other_rms, other_mf) = (
            np.hstack(list(map(rms_and_mf, recordings))) for recordings in (own, other)
        )
        shown = (rms, mf, 100 * other_rms / rms, other_mf)
        rows.append([fat_mm, *(spread(values, 0) for values in shown)])
    columns = ["Fat (mm)", "RMS (µV)", "MF (Hz)", "Cross-talk (% of RMS)", "Its MF (Hz)"]
    return pd.DataFrame(rows, columns=columns)


def hold_row(percent: int, published_s: str) -> dict[str, object]:
    settings = preset("biceps", fs=1000, force=Effort.hold(percent / 100))
    endurance_s = Simulation(settings, seconds=600).endurance_s
    seconds = endurance_s if percent < 100 else 60
    ratios, rises = [], []
    for seed in range(MUSCLES):
        sim = Simulation(settings, seconds=seconds, seed=seed)
        tenths = (sim.recording.crop(0, seconds / 10), sim.recording.crop(0.9 * seconds))
        first, last = (rms_and_mf(tenth)[:, 0] for tenth in tenths)
        maximum_uv = 1e6 * sim.replace(effort=Effort.hold(1), seconds=10).recording.data.std()
        ratios.append(last / first)
        rises.append(100 * (last[0] - first[0]) / maximum_uv)
    rms, mf = np.transpose(ratios)
    return {
        "Force (%)": percent if percent < 100 else "100, for 60 s",
        "Endurance (s)": f"{endurance_s:.1f}" if percent < 100 else "–",
        "Published (s)": published_s,
        "RMS, last over first": spread(rms),
        "Its rise (% of maximum)": spread(rises, 0),
        "MF, last over first": spread(mf),
    }


def real_fatigue() -> str:
    def changes(rec: Recording) -> str:
        halves = rec.windows(0.5).features(["rms", "mf"])[["rms", "mf"]]
        lifts = halves[halves.rms > halves.rms.median()] if rec is real else halves
        change = lifts.tail(len(lifts) // 5).mean() / lifts.head(len(lifts) // 5).mean() - 1
        return f"RMS by {change.rms:+.0%} and MF by {change.mf:+.0%}".replace("%", " %")

    real = datasets.load("fatigue")
    slowed = Simulation(preset("shi", fatigue=0.4, fatigue_s=real.seconds), seconds=real.seconds)
    return (
        "From the first fifth to the last of its stronger half seconds, the real `fatigue` "
        f"recording changes its {changes(real)}. It is of repeated lifts with an unknown load, so "
        "only the signs can be compared. Slowing alone (`shi` with `fatigue=0.4`) changes the "
        f"{changes(slowed.recording)}."
    )


def section() -> str:
    holds = {20: "511.5", 30: "–", 50: "95.5", 60: "–", 80: "14.8", 100: "–"}
    return "\n\n".join(
        [
            f"Simulated figures are the mean ± SD over {MUSCLES} random muscles.",
            "### A ramp, a hold and a ramp",
            "The real figures are those of the `grid` recording: one person's thigh muscle, which "
            "rises to 26 % of its maximal force, holds it and lets go. Both presets are given "
            "such a force to follow, under a strip of electrodes 8 mm apart like the real one. "
            "All signals are filtered to 20–450 Hz, and each figure is the median over the "
            "channels away from the innervation zone, or over five units. Firing rates are "
            "smoothed over 0.4 s and freed of what is slower than 0.75 Hz, and their correlation "
            "is the mean over the pairs of units. The last row is the median over ten people and "
            "two movements.",
            markdown_table(beside_real(), digits=2),
            "The preset's firing was set with the rows marked * in view, so they are no test of "
            "it. No setting was adjusted to the other rows.",
            "### Fat",
            "The biceps works at half effort. Cross-talk is the signal of a like muscle, 35 mm to "
            "the side and at the same effort.",
            markdown_table(against_fat()),
            "### A force held until it fails",
            "The last tenth of each hold is compared with its first. The published times are "
            "Potvin and Fuglevand's (2017), quoted from memory. Lind and Petrofsky (1979) found a "
            "rise of about 30 % of the maximum at all the forces that they tried; the 20 % row is "
            "tuned to that, and strong holds fall short of it.",
            markdown_table(pd.DataFrame([hold_row(*hold) for hold in holds.items()])),
            real_fatigue(),
        ]
    )
