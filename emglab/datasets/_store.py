"""Finding a set's files on this computer, and downloading those that are not."""

from __future__ import annotations

import hashlib
import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from urllib.parse import urlsplit

from emglab._core.files import atomic_path
from emglab.datasets._catalogue import DataUnavailableError, Entry, entries, hidden, switched_on

_TIMEOUT_S = 5.0
_PAUSES_S = (1.0, 4.0)  # before the second and third attempts, to outlast a hiccup of the network
# After a failure the host is left alone for this long, or every new page would wait for it.
_RETRY_AFTER_S = 600.0
_PARALLEL_DOWNLOADS = 6


def cache_folder() -> Path:
    """Return the folder for downloads.

    Returns:
        The path in `EMGLAB_CACHE`, or else this user's own cache. It may not exist yet.

    >>> isinstance(cache_folder(), Path)
    True
    """
    if chosen := os.environ.get("EMGLAB_CACHE"):
        return Path(chosen).expanduser()
    import platformdirs

    return platformdirs.user_cache_path("emglab", appauthor=False)


def available(name: str) -> bool:
    """Tell whether all of a set is on this computer and may be used. This never downloads.

    Args:
        name: One of `SETS`.

    Returns:
        True if `load` can read every file of the set without a download.

    >>> available("gait") in (True, False)
    True
    """
    wanted, folders = entries(name).values(), _folders()
    return not hidden(name) and all(
        any(_has_size(folder / name / entry.file, entry) for folder in folders) for entry in wanted
    )


def fetch(name: str, *, progress: bool = True) -> list[Path]:
    """Download what is missing or damaged of a set.

    Args:
        name: One of `SETS`.
        progress: Whether to show a progress bar while downloading.

    Returns:
        The paths of all its files, in the order of `files(name)`.

    Raises:
        DataUnavailableError: With the reason, if some file cannot be had.

    >>> paths = fetch("gait") if available("gait") else []
    """
    return obtain(list(entries(name).values()), progress=progress, insist=True)


def obtain(wanted: Sequence[Entry], *, progress: bool = True, insist: bool = False) -> list[Path]:
    """Return the paths of intact copies. `insist` tries even a host that has just failed."""
    name = wanted[0].set
    if hidden(name):
        raise DataUnavailableError(
            f"The {name} data have no open licence, and EMGLAB_OPEN_DATA_ONLY is set.", "name"
        )
    found = {entry: intact_copy(entry) for entry in wanted}
    if missing := [entry for entry, path in found.items() if path is None]:
        _refuse_if_barred(missing[0], insist)
        _download_all(missing, progress)
    return [found[entry] or cached_path(entry) for entry in wanted]


def intact_copy(entry: Entry) -> Path | None:
    """Return a local copy of a file that has the right hash, if there is one."""
    copies = (folder / entry.set / entry.file for folder in _folders())
    return next((p for p in copies if _has_size(p, entry) and sha256_of(p) == entry.sha256), None)


def cached_path(entry: Entry) -> Path:
    """Return where a download of this file belongs."""
    return cache_folder() / entry.set / entry.file


def sha256_of(path: Path) -> str:
    """Return a file's hash."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _folders() -> list[Path]:
    shared = os.environ.get("EMGLAB_DATA")
    return [Path(shared).expanduser(), cache_folder()] if shared else [cache_folder()]


def _has_size(path: Path, entry: Entry) -> bool:
    try:
        return path.stat().st_size == entry.bytes
    except OSError:
        return False


def _failure_note(entry: Entry) -> Path:
    # A file, because each visit to a dashboard is a new process.
    return cache_folder() / f"unreachable-{urlsplit(entry.url).hostname}"


def _failed_lately(entry: Entry) -> bool:
    try:
        return abs(time.time() - _failure_note(entry).stat().st_mtime) < _RETRY_AFTER_S
    except OSError:
        return False


def _refuse_if_barred(entry: Entry, insist: bool) -> None:
    if switched_on("EMGLAB_OFFLINE"):
        reason = "EMGLAB_OFFLINE forbids downloads"
    elif not insist and _failed_lately(entry):
        reason = f"its host failed a few minutes ago; `emglab data {entry.set}` tries again"
    else:
        return
    copies = [folder / entry.set / entry.file for folder in _folders()]
    damaged = next((path for path in copies if os.access(path, os.F_OK)), None)
    state = f"{damaged} is damaged" if damaged else f"{entry.set}/{entry.file} is not here"
    raise DataUnavailableError(f"The file {state}, and {reason}.", "name")


def _download_all(missing: Sequence[Entry], progress: bool) -> None:
    from tqdm import tqdm

    first, *others = missing
    try:
        cached_path(first).parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DataUnavailableError(
            f"Cannot write to {cache_folder()} ({error.strerror}): set EMGLAB_CACHE to a folder "
            "for downloads."
        ) from None
    bar = tqdm(
        desc=f"Downloading {first.set}",
        total=sum(entry.bytes for entry in missing),
        unit="B",
        unit_scale=True,
        leave=False,
        disable=not progress,
    )
    with bar, ThreadPoolExecutor(_PARALLEL_DOWNLOADS) as pool:
        _download(first, bar.update)  # alone, so that a dead host is waited for only once
        # At the first failure, map cancels the files that have not been started.
        list(pool.map(lambda entry: _download(entry, bar.update), others))
    _failure_note(first).unlink(missing_ok=True)


def _download(entry: Entry, count_bytes: Callable[[int], object]) -> None:
    pauses_s = list(_PAUSES_S)
    while True:
        try:
            return _download_once(entry, count_bytes)
        except OSError as error:  # which the errors of requests are too
            if not (pauses_s and _may_pass(error)):
                with suppress(OSError):
                    _failure_note(entry).touch()
                raise DataUnavailableError(
                    f"Could not download {entry.set}/{entry.file} from "
                    f"{urlsplit(entry.url).hostname}: {_plain_reason(error)}."
                ) from error
        time.sleep(pauses_s.pop(0))


def _download_once(entry: Entry, count_bytes: Callable[[int], object]) -> None:
    import pooch
    from tqdm.utils import CallbackIOWrapper

    download = pooch.HTTPDownloader(timeout=_TIMEOUT_S, chunk_size=1 << 16)
    with atomic_path(cached_path(entry)) as scratch:
        with scratch.open("wb") as file:
            try:
                download(entry.url, CallbackIOWrapper(count_bytes, file, "write"), None)
            except OSError:
                count_bytes(-file.tell())  # the next attempt starts from the beginning
                raise
        if sha256_of(scratch) != entry.sha256:
            raise DataUnavailableError(
                f"The download of {entry.set}/{entry.file} has the wrong SHA-256 hash, so it "
                "was thrown away."
            )


def _may_pass(error: OSError) -> bool:
    """Tell a stall, a broken connection or a busy host from a missing file or a full disk."""
    if (response := getattr(error, "response", None)) is not None:
        return response.status_code == HTTPStatus.TOO_MANY_REQUESTS or response.status_code >= 500
    return error.errno is None and "NameResolutionError" not in str(error)  # or having no network


def _plain_reason(error: OSError) -> str:
    if (response := getattr(error, "response", None)) is not None:
        return f"it answered with status {response.status_code}"
    if "timed out" in str(error):
        return f"it was silent for {_TIMEOUT_S:g} s"
    return error.strerror or "the connection failed"
