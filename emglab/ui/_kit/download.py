"""Buttons that hand the visitor a file or a sound, made only when asked for."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import traitlets

from emglab.ui._kit.controls import Control, shared_layout
from emglab.ui._kit.web import web_file
from emglab.ui._kit.widget import WebWidget


class _DownloadButton(WebWidget):
    _esm = web_file("listen.js", "download.js")
    label = traitlets.Unicode().tag(sync=True)


class Download(Control):
    """Saves what `make` returns, a file's name and its bytes. With `play`, plays it as a WAV."""

    linked = False

    def __init__(
        self,
        name: str,
        label: str,
        make: Callable[[], tuple[str, bytes]],
        *,
        help: str,
        play: bool = False,
    ) -> None:
        super().__init__(name, label, _DownloadButton(label=label, layout=shared_layout()), help)
        self.make, self.play = make, play

    def connect(self, panel: Any) -> None:
        self.widget.on_msg(panel.guard(self._send, self))

    def _send(self, widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        file_name, content = self.make()
        widget.send({"to": message["view"], "name": file_name, "play": self.play}, [content])


def written(file_name: str, write: Callable[[Path], object]) -> tuple[str, bytes]:
    """Return the name and bytes of the file that `write(path)` makes, leaving nothing on disk."""
    with tempfile.TemporaryDirectory(prefix="emglab-") as folder:
        path = Path(folder, Path(file_name).name)
        write(path)
        return path.name, path.read_bytes()
