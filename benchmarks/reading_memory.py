"""The peak memory of reading each format: python -m benchmarks.reading_memory

NumPy and Python report what they allocate to tracemalloc. The figure is that peak, less the size
of the file, over the size of the samples that are returned.
"""

import struct
import tempfile
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import edfio
import h5py
import numpy as np
import openpyxl
from scipy.io import savemat, wavfile

import emglab
from benchmarks.reading import write_csv
from benchmarks.timing import report

FS, CHANNELS, SAMPLES = 2000, 8, 1_000_000
NOISE = np.random.default_rng(0).normal(0, 300, (CHANNELS, SAMPLES))
COUNTS = NOISE.astype("<i2")
NAMES = [f"EMG {n}" for n in range(CHANNELS)]


def write_edf(path: Path, names: list[str] = NAMES) -> None:
    whole, part = edfio.Edf, edfio.EdfSignal
    if path.suffix == ".bdf":
        whole, part = edfio.Bdf, edfio.BdfSignal  # type: ignore[assignment]
    whole([part(row, FS, label=name) for row, name in zip(NOISE, names, strict=True)]).write(path)


def write_c3d(path: Path, per_frame: int = 20) -> None:
    header = b"\2P" + struct.pack(
        "<5Hf2Hf", 0, CHANNELS * per_frame, 1, SAMPLES // per_frame, 0, 1, 3, per_frame, 100
    )
    parameters = b"\1P\1T" + b"\6\xffANALOG\3\0\0" + b"\4\1USED\0\0\2\0" + bytes([CHANNELS])
    path.write_bytes(header.ljust(512, b"\0") + parameters.ljust(512, b"\0") + COUNTS.T.tobytes())


def write_wfdb(path: Path) -> None:
    lines = [f"{path.name} 16 1000/mV 16 0 0 0 0 {name}\n" for name in NAMES]
    path.with_suffix(".hea").write_text(f"{path.stem} {CHANNELS} {FS} {SAMPLES}\n{''.join(lines)}")
    path.write_bytes(COUNTS.T.tobytes())


def write_acq(path: Path) -> None:
    graph = struct.pack("<hiihhhd", 0, 34, 2000, CHANNELS, 0, 0, 1000 / FS).ljust(2000, b"\0")
    channel = struct.pack("<ih40s4shdd20sidd", 256, 1, b"EMG", b"", 0, 0, 0, b"mV", SAMPLES, 1, 0)
    types = struct.pack("<hh", 4, 0) + struct.pack("<hh", 2, 2) * CHANNELS
    samples = COUNTS.T.tobytes() + bytes(200)
    path.write_bytes(graph + channel.ljust(256, b"\0") * CHANNELS + types + samples)


def write_hdf5(path: Path) -> None:
    with h5py.File(path, "w") as file:
        file["emg"] = NOISE


def write_xlsx(path: Path, rows: int = 150_000) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [NAMES, *NOISE[:, :rows].T.round(3).tolist()]:
        sheet.append(row)
    book.save(path)


FILES: dict[str, tuple[str, Callable[[Path], object]]] = {
    "EDF": ("edf", write_edf),
    "EDF with 2 channels of EMG and 6 of EEG": (
        "edf",
        lambda p: write_edf(p, NAMES[:2] + ["EEG"] * 6),
    ),
    "BDF": ("bdf", write_edf),
    "C3D": ("c3d", write_c3d),
    "WFDB": ("dat", write_wfdb),
    "AcqKnowledge": ("acq", write_acq),
    "WAV": ("wav", lambda path: wavfile.write(path, FS, COUNTS.T)),
    "NumPy": ("npy", lambda path: np.save(path, NOISE)),
    "HDF5": ("h5", write_hdf5),
    "MAT": ("mat", lambda path: savemat(path, {"emg": NOISE.T})),
    "compressed MAT of converter steps": (
        "mat",
        lambda path: savemat(path, {"emg": COUNTS.T * 0.3}, do_compression=True),
    ),
    "CSV": ("csv", lambda path: write_csv(path, 80)),
    "Excel": ("xlsx", write_xlsx),
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for what, (ending, write) in FILES.items():
            write(path := Path(folder, f"emg.{ending}"))
            if ending == "xlsx":  # which is too slow to be read twice
                write_xlsx(small := Path(folder, "small.xlsx"), rows=100)
            emglab.read(small if ending == "xlsx" else path, FS)  # so that imports are not counted
            tracemalloc.start()
            returned = emglab.read(path, FS).data.nbytes
            peak, size = tracemalloc.get_traced_memory()[1], path.stat().st_size
            tracemalloc.stop()
            sizes = f"peak {peak / 1e6:.0f} MB, file {size / 1e6:.0f}, samples {returned / 1e6:.0f}"
            report(what, (peak - size) / returned, at_most=1.5, detail=sizes)


if __name__ == "__main__":
    main()
