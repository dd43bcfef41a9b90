"""Controls that take a visitor's file. It arrives in chunks and is held only in memory."""

import io
import os
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from html import escape
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets
import traitlets

from emglab._core.validate import check_memory, check_number
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.recording._internal import listed
from emglab.ui._kit.controls import Control, shared_layout
from emglab.ui._kit.web import web_file
from emglab.ui._kit.widget import WebWidget

if TYPE_CHECKING:
    from emglab.io import Contents

DEFAULT_LIMIT_MB = 250
_CHUNK_BYTES = 1_000_000  # a tenth of what Jupyter's and Voila's websockets allow
_MOST_FILES = 16
_UNITS = {"not known": "", "V": "V", "mV": "mV", "µV": "µV", "converter counts": "counts"}


def upload_limit_mb() -> float:
    """Return the limit on an upload, and on what it may unpack to."""
    limit: Any = os.environ.get("EMGLAB_MAX_UPLOAD_MB") or DEFAULT_LIMIT_MB
    with suppress(ValueError):
        limit = float(limit)
    return check_number("EMGLAB_MAX_UPLOAD_MB", limit, above=0)


class _DropZone(WebWidget):
    _esm = web_file("listen.js", "upload.js")
    _css = web_file("upload.css")
    name = traitlets.Unicode().tag(sync=True)
    label = traitlets.Unicode().tag(sync=True)
    accept = traitlets.Unicode().tag(sync=True)
    multiple = traitlets.Bool().tag(sync=True)
    limit = traitlets.Int().tag(sync=True)
    chunk_bytes = traitlets.Int(_CHUNK_BYTES).tag(sync=True)


class _Transfer:
    """The files of one upload. Nothing that the browser says of them is taken on trust."""

    def __init__(self, message: dict[str, Any], limit_bytes: int) -> None:
        self.id = message["id"]
        if not 0 < len(message["files"]) <= _MOST_FILES:
            raise InputError(f"Upload one file at a time; got {len(message['files'])}.")
        # PureWindowsPath drops folders written with either kind of slash.
        self.names = [PureWindowsPath(str(file["name"])).name[-200:] for file in message["files"]]
        self.sizes = [max(0, int(file["size"])) for file in message["files"]]
        if (total := sum(self.sizes)) > limit_bytes:
            raise InputError(
                f"{' with '.join(self.names)} is {total / 1e6:,.1f} MB, and the limit here is "
                f"{limit_bytes / 1e6:g} MB: upload a shorter stretch, or fewer channels."
            )
        check_memory(self.names[0], total, "upload a shorter stretch")
        self.buffers = [io.BytesIO() for _ in self.names]

    def add(self, index: int, offset: int, chunk: memoryview) -> None:
        if offset != self.buffers[index].tell() or offset + chunk.nbytes > self.sizes[index]:
            raise self.failed()
        self.buffers[index].write(chunk)

    def files(self) -> dict[str, bytes]:
        if [buffer.tell() for buffer in self.buffers] != self.sizes:
            raise self.failed()
        return {name: self.buffers.pop(0).getvalue() for name in self.names}

    def failed(self) -> InputError:
        return InputError(f"{self.names[0]} did not arrive whole: is it a folder, or still in use?")


class Upload(Control):
    """Calls `action` with the name and bytes of a file, and then the panel redraws.

    `accept` lists the endings that the browser offers first, such as ".npz".
    """

    linked = False

    def __init__(
        self,
        name: str,
        label: str,
        action: Callable[[str, bytes], object],
        *,
        help: str,
        accept: str = "",
    ) -> None:
        self._limit_bytes = round(upload_limit_mb() * 1e6)  # the browser can change the widget's
        zone = _DropZone(
            name=name, label=label, accept=accept, limit=self._limit_bytes, layout=shared_layout()
        )
        super().__init__(name, label, zone, help)
        self._action = action
        self._transfer: _Transfer | None = None

    def connect(self, panel: Any) -> None:
        self._panel = panel
        self.widget.on_msg(self._answer)

    def receive(self, file_name: str, content: bytes) -> None:
        """Act as if this file had been uploaded."""
        self._guarded(lambda: self._use({file_name: content}), redraw=True)

    def _use(self, files: dict[str, bytes]) -> None:
        if len(files) > 1:
            raise InputError(f"Upload one file at a time; got {len(files)}.")
        self._action(*files.popitem())

    def _guarded(self, action: Callable[[], object], *, redraw: bool) -> None:
        self._panel.guard(action, self, redraw=redraw)()

    def _answer(self, _widget: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        def step() -> None:
            transfer, self._transfer = self._transfer, None  # an error leaves nothing behind
            if kind == "start":
                self._transfer = _Transfer(message, self._limit_bytes)
            elif transfer and kind == "chunk":
                transfer.add(message["index"], message["offset"], memoryview(buffers[0]))
                self._transfer = transfer
            elif transfer and kind == "end":
                self._use(transfer.files())
            elif transfer:
                raise transfer.failed()

        def is_current() -> bool:
            return self._transfer is not None and self._transfer.id == message["id"]

        kind = message["kind"]
        try:
            if kind == "start" or is_current():
                self._guarded(step, redraw=kind == "end")
        finally:
            self.widget.send({"id": message["id"], "ok": is_current()})


class RecordingUpload(Upload):
    """Reads an upload, calls `action` with the recording, and then the panel redraws.

    It shows what was understood, and fields for whatever the file does not settle. A change to
    a field calls `action` again. `recording` is the last one that `action` accepted, or None.
    Within `action`, `other_emg()` gives the file's EMG at other rates.
    """

    def __init__(
        self,
        name: str,
        label: str,
        action: Callable[[Recording], object] = lambda _recording: None,
        *,
        help: str = "CSV, EDF, MAT, C3D, WAV, Excel and more. It is not kept after your visit.",
    ) -> None:
        super().__init__(name, label, lambda *_: None, help=help)
        self.widget.multiple = True  # a WFDB record is two files
        self.recording: Recording | None = None
        self._on_recording = action
        self._contents: Contents | None = None
        self.other_emg: Callable[[], list[Recording]] = list
        self._wfdb_files: dict[str, bytes] = {}
        self.fields: dict[str, Any] = {}  # made when needed: each widget slows the page's start

    def _use(self, files: dict[str, bytes]) -> None:
        self._contents = None
        for field in self.fields.values():
            field.close()
        self.fields = {}
        self._show(accepted=False)
        self._contents = self._scan(files)
        files.clear()  # Binder has 1 GB, so a large file goes as soon as it is read
        self._read()

    def _scan(self, files: dict[str, bytes]) -> "Contents":
        from emglab.io import scan

        max_mb = self._limit_bytes / 1e6
        waiting, self._wfdb_files = self._wfdb_files, {}
        # The two halves of a WFDB record may come one after the other.
        stems = {Path(name).stem for name in files}
        together = {
            name: part for name, part in waiting.items() if Path(name).stem in stems
        } | files
        header = next((name for name in together if name.endswith(".hea")), None)
        if header and len(together) > 1:
            return _scan_in_folder(together, header, max_mb)
        if len(files) > 1:
            raise InputError("Upload one recording at a time, or a WFDB .hea with its .dat.")
        name, content = next(iter(files.items()))
        stream = io.BytesIO(content)
        stream.name = name
        try:
            return scan(stream, max_mb=max_mb)
        except InputError:
            self._wfdb_files = files if name.endswith((".hea", ".dat")) else {}
            raise

    def _read(self) -> None:
        from emglab.io._internal import emg_at_other_rates

        if self._contents is None:
            return
        given = {name: field.value for name, field in self.fields.items()}
        fs, unit = _typed_rate(given.get("fs", "")), given.get("unit") or None
        channels = given.get("channels") or None
        accepted = False
        try:
            self._offer_fields(self._contents, channels)
            recording = self._contents.to_recording(fs, unit=unit, channels=channels)
            if self._is_the_main_emg(recording):
                self.other_emg = partial(emg_at_other_rates, self._contents, recording)
            if not self.fields:
                self._contents = None  # nothing can ask for it again
            self._on_recording(recording)
            self.recording, accepted = recording, True
        except InputError as error:
            if error.setting in ("fs", "unit") and self._contents:
                self._add_field(error.setting)
            elif error.setting == "max_mb" and self._contents:  # fewer channels may fit
                self._add_field("channels", [signal.name for signal in self._contents.measured])
            raise
        finally:
            self.other_emg = list
            self._show(accepted)

    def _is_the_main_emg(self, recording: Recording) -> bool:
        with suppress(InputError):
            main = self._contents.choose() if self._contents else []
            return recording.channels == tuple(signal.name for signal in main)
        return False

    def _offer_fields(self, contents: "Contents", channels: Any) -> None:
        from emglab.io._internal import is_unit

        try:
            chosen = contents.choose(channels)
        except InputError as error:
            if error.setting == "channels":
                self._add_field("channels", [signal.name for signal in contents.measured])
            raise
        if chosen[0].fs is None or any("give fs" in note for note in contents.notes):
            self._add_field("fs")
        if not is_unit(chosen[0].unit):
            self._add_field("unit")
        all_emg = sum(signal.kind == "EMG" for signal in chosen) == len(contents.measured)
        if len(contents.measured) > 1 and not all_emg:
            emg_first = sorted(contents.measured, key=lambda s: (s not in chosen, s.kind != "EMG"))
            names = [signal.name for signal in emg_first]
            self._add_field("channels", names, [signal.name for signal in chosen])

    def _add_field(self, setting: str, names: Any = (), chosen: Any = ()) -> None:
        if setting in self.fields:
            return
        look = {"layout": shared_layout(), "_dom_classes": ["emg-field", f"emg-field-{setting}"]}
        if setting == "fs":
            field = widgets.Text(placeholder="type it, then Enter", continuous_update=False, **look)
            field.description = "Sampling rate, fs (Hz)"
        elif setting == "unit":
            field = widgets.Dropdown(options=_UNITS, description="Unit in the file", **look)
        else:
            field = widgets.SelectMultiple(options=names, value=chosen, **look)
            field.description, field.rows = "Channels (Ctrl-click for more)", min(len(names), 4)
        field.observe(lambda _change: self._guarded(self._read, redraw=True), "value")
        self.fields[setting] = field

    def _show(self, accepted: bool) -> None:
        for old in self.view.children[2:]:
            if isinstance(old, widgets.HTML):
                old.close()
        fields = [self.fields[name] for name in ("fs", "unit", "channels") if name in self.fields]
        understood = widgets.HTML(_understood(self.recording, accepted), layout=shared_layout())
        self.view.children = [self.widget, self.note, *fields, understood]


def _scan_in_folder(files: dict[str, bytes], header: str, max_mb: float) -> "Contents":
    """The wfdb package reads only from disk. The folder holds nothing else, and goes at once."""
    from emglab.io import scan

    with tempfile.TemporaryDirectory(prefix="emglab-") as folder:
        for name, content in files.items():
            if not name.strip(".") or not all(c.isalnum() or c in "._- ()" for c in name):
                raise InputError(f"A WFDB record needs plain file names; got {name!r}.")
            Path(folder, name).write_bytes(content)
        return scan(Path(folder, header), max_mb=max_mb)


def _typed_rate(text: str) -> Any:
    """Read "1259,26", "2,000" or "2 kHz". Other text is passed on, to be refused by name."""
    from emglab.io._internal import stated_rate

    if not re.fullmatch(r"(?i)[\d.,e ]+(k?hz|k)?", text.strip()):
        return text.strip() or None
    return stated_rate([f"fs: {text}"]) or text


def _understood(recording: Recording | None, accepted: bool) -> str:
    from emglab.io._internal import events_in_words

    if recording is None:
        return ""
    if not accepted:
        return f'<p class="emg-understood">Last read: {escape(recording.source)}</p>'
    count = len(recording.channels)
    facts = f"{count} channel{'s' * (count > 1)}, {recording.seconds:.4g} s at {recording.fs:g} Hz"
    notes = "".join(f"<li>{escape(note)}</li>" for note in recording.notes)
    details = f"<details open><summary>Notes on this file</summary><ul>{notes}</ul></details>"
    summary = f"<p><b>{escape(recording.source)}</b>: {facts}</p>"
    beside = {"Events": events_in_words(recording.events), "Other signals": listed(recording.aux)}
    summary += "".join(f"<p>{title}: {escape(text)}</p>" for title, text in beside.items() if text)
    return f'<div class="emg-understood">{summary}{details if notes else ""}</div>'
