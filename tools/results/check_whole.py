"""`emglab.check` on whole recordings, against a label for each second."""

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal

import emglab
from emglab import Recording, datasets
from emglab._core.validate import FloatArray
from emglab.signal.filters import band_pass
from tools.results.tables import markdown_table

# Labels for some of the device files in `formats`, made from plots that showed no verdict.
DEVICE_LABELS = Path(__file__).with_name("check_labels.csv")
# Each row's words, and its goal in per cent.
ROWS = {
    "clean": ("clean", "98"),
    "rest": ("rest", "95"),
    "no_emg": ("nothing on the input", "90"),
    "envelope": ("an envelope", "90"),
    "motion": ("motion", "85"),
    "ecg": ("ECG", "90"),
    "no ecg": ("any, in a file with no ECG label: none claimed", "99.8"),
    "mains": ("hum", "100"),
    "clipping": ("clipping", "97"),
    "dropout": ("dropout", "–"),
    "any_fault": ("some other fault", "–"),
    "slow": ("clean or rest, under 500 Hz", "90"),
}
HOSTS = ("arm", "biceps", "bursts", "fatigue", "gait", "gestures", "grid")
HEART_RATES = (48, 60, 80, 104, 140)


def scored(labels: Path, read: Callable[[str], Recording]) -> pd.DataFrame:
    """Return a row for each labelled second: its `kind`, a key of `ROWS`, and if it is `right`."""
    rows = []
    for file, channels in pd.read_csv(labels).groupby("file"):
        rec = read(str(file))
        report = emglab.check(rec)
        contents = report.by_channel().content
        no_heart = rec.fs >= 500 and not channels.labels.str.contains("ecg").any()
        for channel, runs in zip(channels.channel, channels.labels, strict=True):
            pairs = [run.split(":") for run in runs.split()]
            each = [label for label, count in pairs for _ in range(int(count))]
            seconds = report.segments[report.segments.channel == rec.channels[channel]]
            for label, row in zip(each, seconds.itertuples(), strict=False):
                kind = "slow" if label in ("clean", "rest") and rec.fs < 500 else label
                rows.append((kind, is_right(label, row.verdict, row.causes, contents[channel])))
                rows += [("no ecg", "ecg" not in row.causes)] * no_heart
    return pd.DataFrame(rows, columns=["kind", "right"])


def is_right(label: str, verdict: str, causes: tuple[str, ...], content: str) -> bool:
    flagged = verdict in ("suspect", "unusable")
    return {
        "clean": not flagged,
        "rest": not flagged,
        "no_emg": verdict != "clean" and content in ("no_activity", "flat"),
        "envelope": verdict == "unusable",
        "any_fault": flagged,
    }.get(label, flagged and label in causes)


def labelled() -> str:
    beside = Path(os.environ.get("EMGLAB_DATA", ".")).resolve().parent
    field, formats = beside / "field", beside / "formats"
    if not ((field / "labels.csv").exists() and formats.exists()):
        return (
            "This table needs the folders `field` and `formats` beside the one that `EMGLAB_DATA` "
            "names. They hold other people's recordings, which emglab does not distribute."
        )

    def from_field(file: str) -> Recording:
        with np.load(field / file) as saved:
            return Recording(saved["data"], float(saved["fs"]), unit=str(saved["unit"]))

    sets = {
        "Field recordings": scored(field / "labels.csv", from_field),
        "Device files": scored(DEVICE_LABELS, lambda file: emglab.read(formats / file)),
    }
    table = pd.DataFrame(ROWS.values(), columns=["Seconds labelled", "Goal %"])
    for name, seconds in sets.items():
        rights = (seconds.right[seconds.kind == kind] for kind in ROWS)
        table[name] = [f"{100 * r.mean():.1f} of {len(r)} s" if len(r) else "–" for r in rights]
    counts = [pd.read_csv(path).file.nunique() for path in (field / "labels.csv", DEVICE_LABELS)]
    return (
        f"The percentage of seconds judged rightly, in {counts[0]} public field recordings and "
        f"{counts[1]} files as devices export them. **The labels are model-labelled, and both sets "
        "were in view when the rules were made.** Clean and rest are right if they are not "
        "flagged, and a fault if its cause is named. "
        "[The check's page](quality.md#how-often-it-is-right) "
        "has a blind trial, and explains the misses.\n\n" + markdown_table(table)
    )


def rest_alone() -> str:
    if not datasets.available("forearm"):
        return ""
    recordings = [datasets.load("forearm", f) for f in datasets.files("forearm") if "_C1_" in f]
    counts = pd.concat(emglab.check(rec).by_channel() for rec in recordings)
    table = counts[["quiet", "clean", "suspect", "mains"]].sum().to_frame().T
    return (
        "Seconds of the `forearm` trials that its authors recorded as rest. Their gain is unknown, "
        "and most have hum.\n\n" + markdown_table(table)
    )


def beating(
    ecg: FloatArray, per_minute: float, rec: Recording, rng: np.random.Generator
) -> FloatArray:
    """Lay the beats of the real ECG out at another rate, which varies by a few per cent."""
    peaks = signal.find_peaks(ecg, (ecg.max() + ecg.mean()) / 2, distance=400)[0][1:-1]
    x, at = np.zeros(round(1000 * rec.seconds) + 3000), 0
    while at < len(x) - 600:
        beat = ecg[rng.choice(peaks) + np.arange(-200, 400)]
        x[at : at + 600] += (beat - np.median(beat)) * signal.windows.tukey(600, 0.3)
        at += round(60_000 / per_minute * rng.normal(1, 0.04))
    return np.interp(1500 + 1000 * rec.times_s, np.arange(len(x)), x)


def heartbeats() -> str:
    if not all(map(datasets.available, (*HOSTS, "ecg"))):
        return "This table needs the public recordings."
    ecg = datasets.load("ecg").data[0].astype(float)  # at 1 kHz
    rng, rows = np.random.default_rng(0), []
    for name in HOSTS:
        rec = datasets.load(name, datasets.files(name)[0]).pick(0)
        rec = rec.crop(0, min(int(rec.seconds), 20))
        hearts = np.array([beating(ecg, rate, rec, rng) for rate in HEART_RATES])
        row = {"Recording": f"`{name}`, {rec.seconds:.0f} s at {rec.fs:g} Hz"}
        filtered = band_pass(hearts, rec.fs, low_hz=20, high_hz=None)
        for words, added in {"": hearts, ", high-passed": filtered}.items():
            added = added / added.std(axis=1, keepdims=True) * rec.data.std()
            for snr_db in (-10, 0, 5):
                spoilt = Recording(rec.data + added * 10 ** (-snr_db / 20), rec.fs)
                found = emglab.check(spoilt).segments.causes.map({"ecg"}.issubset)
                row[f"{snr_db} dB{words}".replace("-1", "−1")] = round(100 * found.mean())
        rows.append(row)
    rates = ", ".join(map(str, HEART_RATES))
    return (
        "The percentage of seconds in which ECG is named. One person's real beats are laid out at "
        f"{rates} a minute and added to the first channel of each recording, as they are or behind "
        "a 20 Hz high-pass. The SNR is that of the whole channel. A heart that beats in step with "
        "the strides of `gait` is taken for foot strikes.\n\n" + markdown_table(pd.DataFrame(rows))
    )
