"""The grid recording by way of the package index, for computers that can reach nothing else."""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from emglab._core.files import atomic_path
from emglab.datasets._catalogue import DataUnavailableError, entries, switched_on
from emglab.datasets._store import cached_path, intact_copy, sha256_of

_REQUIREMENT = "openhdemg==0.1.2"
_WHEEL_SHA256 = "dca7ab05ede5484da748b4c6d1c4f77ec9b4b042c44df7fe55e325eb880bbc89"
_FOLDER_IN_WHEEL = "openhdemg/library/decomposed_test_files"
_TIMEOUT_S = 300


def fetch_grid_from_index() -> Path:
    """Take the grid recording out of openhdemg's wheel, unless it is here already.

    The wheel is downloaded by pip and checked against its hash. It is never installed.
    """
    (entry,) = entries("grid").values()
    if found := intact_copy(entry):
        return found
    if switched_on("EMGLAB_OFFLINE"):
        raise DataUnavailableError("The grid is not here, and EMGLAB_OFFLINE forbids downloads.")
    target = cached_path(entry)
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        wheel = _download_wheel(Path(folder))
        if sha256_of(wheel) != _WHEEL_SHA256:
            raise DataUnavailableError(f"{wheel.name} has the wrong SHA-256 hash and was not used.")
        with zipfile.ZipFile(wheel) as archive, atomic_path(target) as scratch:
            scratch.write_bytes(archive.read(f"{_FOLDER_IN_WHEEL}/{entry.file}"))
    return target


def _download_wheel(folder: Path) -> Path:
    # Wheels only: to download a source archive, pip would run its build script.
    options = ["--no-deps", "--only-binary=:all:", "--ignore-requires-python", "--retries=1"]
    command = [sys.executable, "-m", "pip", "download", *options, f"--dest={folder}", _REQUIREMENT]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=_TIMEOUT_S)
    except subprocess.TimeoutExpired:
        reason = f"it had not finished after {_TIMEOUT_S} s"
    else:
        if done.returncode == 0:
            return next(folder.glob("*.whl"))
        reason = done.stderr.strip().rpartition("\n")[2].rstrip(".")
    raise DataUnavailableError(f"pip could not download {_REQUIREMENT}: {reason}.")
