"""The `record` dashboard: make a recording, watch it arrive, and hand it on."""

from __future__ import annotations

import functools
import threading
import time
from collections.abc import Mapping, Sequence
from typing import Any

import ipywidgets as widgets
import numpy as np

from emglab.errors import InputError
from emglab.live._internal import (
    Protocol,
    Recorder,
    SerialLine,
    SimulatedMuscle,
    SoundInput,
    Source,
    Take,
    offered_ports,
)
from emglab.recording import Recording
from emglab.ui._kit.controls import Button, Control, Menu, shared_layout
from emglab.ui._kit.download import Download, written
from emglab.ui._kit.html import caption
from emglab.ui._kit.panel import Names, Panel, Values
from emglab.ui._kit.sidebar import box
from emglab.ui._kit.stage import Html
from emglab.ui._kit.upload import upload_limit_mb
from emglab.ui.record import _controls as controls
from emglab.ui.record._challenges import CHALLENGES
from emglab.ui.record._monitor import Monitor, Spectrum
from emglab.ui.record._scope import WINDOW_S, Scope

_READINGS_EVERY_S = 0.5
_ABANDONED_AFTER_S = 120  # without a word from any browser
_SAFETY = (
    "Connect to a person only equipment that is made for the body, and is isolated or runs on "
    "batteries. Unplug the laptop from the mains too. emglab is not a medical device."
)
_NO_PORTS = (
    "This server does not offer its serial ports. On your own computer, start it with "
    "“emglab dashboards --serial”."
)
_PROCESSED = "This browser would not turn off its processing for speech, which distorts EMG."


class RecordPanel(Panel):
    """Records from a simulated muscle, a sound input or a serial line, with a guided protocol.

    Args:
        only: Names of the controls to show; all by default.
        values: Starting values, by the controls' names.

    >>> RecordPanel(contact="loose").recording is None  # until Start is pressed
    True
    """

    title = "Record"
    question = "What does my own muscle's signal look like?"
    purpose = "Record a rest, a maximum and a task, with or without hardware, and analyse them."

    _lesson = "14_making_a_recording"
    _main = (
        *("source", "effort", *controls.OF_SOURCE["sound"], *controls.OF_SOURCE["serial"]),
        *("start", "guide", "analyse", "save"),
    )
    _challenges = CHALLENGES
    _needs_python = True

    @property
    def recording(self) -> Recording | None:
        """What has been recorded so far, with its events, or None."""
        return self._take.recording() if self._take else None

    @property
    def _take(self) -> Take | None:
        return (self._recorder and self._recorder.take) or self._earlier

    @property
    def _running(self) -> bool:
        return bool(self._recorder and self._recorder.running)

    def _build(self) -> Mapping[str, Sequence[Control]]:
        self._recorder: Recorder | None = None
        self._earlier: Take | None = None  # shown until a new recorder has its first sample
        self._arriving: Take | None = None  # from the browser's store
        self._analysis: Any = None
        self._holding, self._seen_at = False, 0.0
        self._scope, self._spectrum, self._readings = Scope(), Spectrum(), Html()
        self._scope.on_msg(self._from_browser)
        safety = Html(f"<p><b>{_SAFETY}</b></p>")
        self._caption = Html()
        self._arrange(
            [[self._scope.cell], [self._spectrum.plot, self._readings], [safety], [self._caption]]
        )
        actions = [
            Button("start", "Start", self._start_or_stop, help="Everything from here is recorded."),
            Button("guide", "Guide me", self._guide, help="Through a rest, a maximum and a task."),
            Button("analyse", "Analyse", self._analyse, help="Contractions, fatigue and a report."),
            Download("save", "Save as EDF+", self._file, help="With the markers and any gaps."),
        ]
        return {"Record": [*controls.source(), *actions], "Protocol": controls.protocol()}

    def _lay_out(self, *arguments: Any) -> None:
        super()._lay_out(*arguments)
        self._view.children = [*self._view.children, self._scope]

    def _adjust(self, values: Values, changed: Names) -> None:
        if self._running:  # Reset, a link or a challenge must not hide the source that is in use
            self.controls["source"].set(self._source_in_use)
        elif "source" in changed and values["source"] == "serial":
            self._menu("port").set_options(offered_ports() or controls.NO_PORT)

    def _draw(self, values: Values, changed: Names) -> None:
        source = self._recorder and self._recorder.source
        if isinstance(source, SimulatedMuscle):
            self._steer(source)
        if not self._take and not self._running and changed & {*controls.OF_SOURCE["simulated"]}:
            self._show(self._example())
        self._spectrum.show(self._monitor)
        self._readings.html = self._monitor.html(source.warning if source else "")
        self._caption.html = caption(f"{self._monitor.take.source}.")
        self._offer_controls(values["source"])
        if not self._running:
            self._say_stopped()

    def _offer_controls(self, chosen: str) -> None:
        """Show only what can be used just now."""
        running = self._running
        for source, names in controls.OF_SOURCE.items():
            for name in names:
                self.controls[name].show(source == chosen)
                self.controls[name].widget.disabled = running and source != "simulated"
        guided = running and self._recorder is not None and self._recorder.protocol is not None
        self.controls["source"].widget.disabled = running
        self.controls["start"].widget.description = "Stop" if running else "Start"
        self.controls["guide"].widget.description = "Next step" if guided else "Guide me"
        for name in ("analyse", "save"):
            self.controls[name].show(self._take is not None and not running)

    def _say_stopped(self) -> None:
        fault = self._recorder.fault if self._recorder else ""
        if self._take:
            words = f"{fault} {self._take.seconds:.1f} s are recorded: analyse or save them."
        else:
            words = fault or "This is a simulated example. Press Start to record."
        simulated = self.values["source"] == "simulated"
        self._scope.say(words.strip(), urgent=bool(fault), simulated=simulated)

    # Recording

    def _start_or_stop(self) -> None:
        # By its label, since a recording may have ended by itself a moment before the press.
        if self._recorder and self.controls["start"].widget.description == "Stop":
            self._recorder.stop()
        else:
            self._start_recording()

    def _start_recording(self) -> None:
        source = self._open(self.values)
        follow = functools.partial(
            self._scope.follow, simulated=isinstance(source, SimulatedMuscle)
        )
        self._earlier, self._seen_at = self._take, time.monotonic()
        self._source_in_use = self.values["source"]
        self._recorder = Recorder(source, follow)
        if isinstance(source, SoundInput):
            wanted = {"device": self.values["input"], "channels": self.values["channels"]}
            self._scope.send({"kind": "capture", **wanted})
        threading.Thread(target=self._watch, args=[self._recorder], daemon=True).start()

    def _open(self, values: Values) -> Source:
        if values["source"] == "simulated":
            return self._steer(SimulatedMuscle())
        if values["source"] == "sound":
            return SoundInput(values["channels"])
        if (ports := offered_ports()) is None:
            raise InputError(_NO_PORTS)
        self._menu("port").set_options(ports or controls.NO_PORT)
        if not ports:
            raise InputError("No serial port was found: plug the board in, and press Start again.")
        return SerialLine(self.values["port"], values["baud"], values["fs"])

    def _steer(self, muscle: SimulatedMuscle) -> SimulatedMuscle:
        values = self.values
        muscle.effort = 1.0 if self._holding else values["effort"] / 100
        muscle.contact = values["contact"]
        muscle.place(values["placement"])
        return muscle

    def _guide(self) -> None:
        if self.controls["start"].widget.description == "Start":
            self._start_recording()
        assert self._recorder
        if self._recorder.protocol:
            self._recorder.protocol.skip(self._recorder.seconds)
        else:
            settings = {name: self.values[name] for name in ("efforts", "pause_s", "task_s")}
            self._recorder.protocol = Protocol(self._recorder.seconds, **settings)
            self._move(effort=0)

    def _watch(self, recorder: Recorder) -> None:
        """Bring the readings up to date, on a thread of their own, until the recording ends."""
        monitor, running = None, True
        while running:
            time.sleep(_READINGS_EVERY_S)
            if time.monotonic() - self._seen_at > _ABANDONED_AFTER_S:
                recorder.stop("The page stopped answering.")
            running = recorder.running
            if recorder.take:
                monitor = monitor or Monitor(recorder.take)
                self._judge_more(monitor)
            self.guard(self._follow, redraw=True)(recorder, monitor)

    def _follow(self, recorder: Recorder, monitor: Monitor | None) -> None:
        if recorder is self._recorder and monitor:
            self._monitor, self._earlier = monitor, None

    def _judge_more(self, monitor: Monitor) -> None:
        if seconds := monitor.update():
            self._scope.send({"kind": "verdicts", "id": monitor.take.id, "seconds": seconds})

    # What is shown while nothing is being recorded

    def _example(self) -> Take:
        """Return a rest, and then a contraction at the chosen settings."""
        muscle = self._steer(SimulatedMuscle(seed=0))
        effort, muscle.effort = muscle.effort, 0
        rest = muscle.make(2)
        muscle.effort = effort
        take = Take.like(rest)
        take.add(np.hstack([rest.data, muscle.make(WINDOW_S - 2).data]).T)
        return take

    def _show(self, take: Take) -> None:
        self._monitor = Monitor(take, max(0, take.length - round(WINDOW_S * take.fs)))
        self._scope.show(take, keep=False)
        self._judge_more(self._monitor)

    # Messages from the browser

    def _from_browser(self, _widget: Any, message: dict[str, Any], buffers: list[Any]) -> None:
        """Samples and markers go straight to the recorder. The rest waits for the panel."""
        kind, self._seen_at = message["kind"], time.monotonic()
        recorder = self._recorder if self._running else None
        source = recorder and recorder.source
        if kind == "sound" and isinstance(source, SoundInput):
            source.receive(message["first"], message["fs"], buffers[0])
        elif kind == "ended" and isinstance(source, SoundInput):
            source.end(str(message["why"]))
        elif kind == "mark" and recorder:
            recorder.mark(" ".join(str(message["name"]).split())[:40] or "marker")
        elif kind == "hold":
            self._holding = bool(message["on"])
            if isinstance(source, SimulatedMuscle):
                self._steer(source)
        elif kind == "opened" and source:
            source.warning = _PROCESSED * bool(message["processed"])
            inputs = controls.DEFAULT_INPUT | {str(a): str(b) for a, b in message["inputs"] if b}
            self.guard(self._menu("input").set_options)(inputs)
        elif kind == "kept":
            self.guard(self._reopen, redraw=message["last"])(message, buffers[0])
        elif kind == "hello":
            self.guard(self._greet, redraw=True)()

    def _greet(self) -> None:
        self._scope.start_over()
        if not self._running:
            self._show(self._monitor.take)

    def _reopen(self, message: dict[str, Any], block: Any) -> None:
        """Take in a piece of a recording that the browser kept."""
        if self._running:
            raise InputError("Stop this recording before you open another.")
        if message["header"]:
            self._arriving = Take.from_header(message["header"])
        if take := self._arriving:
            take.add(np.frombuffer(block, "<f4").reshape(-1, len(take.channels)))
            if message["last"]:
                self._recorder, self._earlier, self._arriving = None, take, None
                self._show(take)

    # Handing on

    def _recorded(self) -> Recording:
        if (recording := self.recording) is None:
            raise InputError("Nothing has been recorded yet: press Start.")
        return recording

    def _file(self) -> tuple[str, bytes]:
        from emglab.io import write

        recording = self._recorded()
        kind = "simulated" if recording.source.startswith("Simulated") else "recording"
        return written(time.strftime(f"{kind}-%Y%m%d-%H%M%S.edf"), lambda p: write(recording, p))

    def _analyse(self) -> None:
        """Put the analysis in this panel's place, since another page would have another kernel."""
        from emglab.ui.analysis import AnalysisPanel

        recording = self._recorded()
        if recording.data.nbytes > 1e6 * upload_limit_mb():  # which is what the server can bear
            raise InputError(
                f"This server analyses at most {upload_limit_mb():g} MB of samples. Save the "
                "recording, and analyse it on your own computer."
            )
        if self._analysis:
            self._analysis.open(recording)
        else:
            self._analysis = AnalysisPanel(recording)
        body = next(part for part in self._view.children if "emg-body" in part._dom_classes)
        before = self._view.children

        def go_back(_button: Any) -> None:
            self._view.children = before
            body.remove_class("emg-hidden")

        back = widgets.Button(description="Back to the recording", layout=shared_layout())
        back.on_click(go_back)
        self._view.children = [*before, box([back, self._analysis._view], "emg-handed-over")]
        body.add_class("emg-hidden")

    def _menu(self, name: str) -> Menu:
        menu = self.controls[name]
        assert isinstance(menu, Menu)
        return menu
