"""The part of the page that moves, and that talks to the browser's sound and storage."""

from __future__ import annotations

import math
import threading
import time
from pathlib import Path
from typing import Any

from emglab._core.units import on_screen
from emglab.live._internal import Recorder, Take
from emglab.ui._kit.controls import shared_layout
from emglab.ui._kit.stage import Html
from emglab.ui._kit.web import web_file
from emglab.ui._kit.widget import WebWidget

WINDOW_S = 6
_LEAST_UV = 1000  # a scale that does not blow a resting muscle up to fill the plot
_HOW_TO_SIMULATE: dict[str | None, str] = {
    "maximum": " Hold the C key.",
    "task": " Move the effort, or tap C.",
}
_SCRIPTS = ("chart.js", "sound.js", "keep.js", "scope.js")
_STATIC = Path(__file__).parent / "static"


def _own_files(*names: str) -> str:
    return "\n".join((_STATIC / name).read_text("utf-8") for name in names)


class Scope(WebWidget):
    """Sends the browser every sample, which it draws in `cell`, plays and keeps.

    Nothing here waits for the panel, so a slow redraw never holds up the trace.
    """

    _esm = web_file("listen.js", "add.js", "lost.js") + _own_files(*_SCRIPTS)
    _css = _own_files("scope.css")

    def __init__(self) -> None:
        super().__init__(layout=shared_layout(), _dom_classes=["emg-hidden"])
        self.cell = Html(f'<div id="scope-{self.own_id}">The trace needs the running page.</div>')
        self._lock = threading.RLock()
        self._take: Take | None = None
        self._sent = 0  # samples
        self._events: object = None
        self._header_due = 0.0
        self._state: dict[str, Any] = {}

    def show(self, take: Take, *, keep: bool) -> None:
        """Send what is new of the take. If it is not to be kept, its end is enough."""
        with self._lock:
            if take is not self._take:
                self._take, self._events = take, None
                self._sent = 0 if keep else _window_start(take)
            rows = take.rows(self._sent)
            message = {"kind": "rows", "id": take.id, "first": self._sent, "keep": keep}
            # The header goes again each second, in case a message was lost.
            if take.events != self._events or time.monotonic() > self._header_due:
                self._events, self._header_due = take.events, time.monotonic() + 1
                message |= {"header": take.header(), "look": _look(take)}
            self._sent += len(rows)
            self.send(message, [rows.astype("<f4").tobytes()])

    def start_over(self) -> None:
        """Forget what was sent, for a browser that has only just arrived."""
        with self._lock:
            self._events, self._state = None, {}
            self._sent = _window_start(self._take) if self._take else 0

    def say(self, words: str, clock: str = "", **flags: bool) -> None:
        """Set the line above the trace. The flags are `urgent`, `running` and `simulated`."""
        state = {"urgent": False, "running": False, "simulated": False} | flags
        message = {"kind": "state", "words": words, "time": clock, **state}
        with self._lock:
            if message != self._state:
                self._state = message
                self.send(message)

    def follow(self, recorder: Recorder, *, simulated: bool) -> None:
        """Show a recorder's newest samples and its cue."""
        if recorder.take:
            self.show(recorder.take, keep=True)
        if not recorder.running:
            return
        words, clock, urgent = "Recording.", f"{recorder.seconds:.0f} s", False
        if recorder.protocol and (now := recorder.protocol.at(recorder.seconds)):
            step, left_s = now
            words, clock, urgent = step.cue, f"{math.ceil(left_s)} s left", bool(step.event)
            words += simulated * _HOW_TO_SIMULATE.get(step.event, "")
        if not recorder.take:
            words, clock = "Waiting for the first samples…", ""
        self.say(words, clock, urgent=urgent, running=True, simulated=simulated)


def _window_start(take: Take) -> int:
    return max(0, take.length - math.ceil((WINDOW_S + 0.2) * take.fs))


def _look(take: Take) -> dict[str, Any]:
    factor, unit = on_screen(take.unit)
    least = _LEAST_UV if take.unit == "V" else 0
    return {"factor": factor, "unit": unit, "least": least, "window_s": WINDOW_S}
