"""Moving a panel through its settings, and keeping what it shows at each."""

from __future__ import annotations

import itertools
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from emglab.errors import InputError
from emglab.ui._kit.saved.plan import Axis, count, plan
from emglab.ui._kit.saved.recorder import Recorder
from emglab.ui._kit.web import exporting

if TYPE_CHECKING:
    from emglab.ui._kit.panel import Panel, Values

_MOST_STATES = 2500  # their list is read as the page opens
_BYTES_A_STATE = 40  # in that list
_CLOCK_TICK_S = 0.016  # of processor time, on Windows
_NOT_OFFERED = "These settings do not go together."


@dataclass
class Swept:
    """The states of a panel. Each is filed under its positions on the axes, such as "3,0"."""

    axes: list[Axis]
    states: dict[str, str]
    packs: list[str]
    has_goal: bool  # one that is dark at the start, and that some state meets
    failure: str = ""  # the first error that was no deliberate refusal, and its settings

    @property
    def size(self) -> int:
        return sum(map(len, self.packs)) + _BYTES_A_STATE * len(self.states)


def sweep(panel: Panel, names: Sequence[str], most_bytes: float, seconds: float) -> Swept:
    """Work out as many states as fit in about this size and processor time, or else the fewest."""
    with _borrowed(panel) as visitor:
        axes = [_axis(panel, name) for name in names]
        first_bytes, state_bytes, state_s = visitor.costs(axes)
        most = min(_MOST_STATES, (most_bytes - first_bytes) / state_bytes, seconds / state_s)
        began = time.process_time()
        swept = visitor.record(plan(axes, most))
        # Those costs were a guess. Go again if there is room for far more, or if it is too large.
        spent_s = max(time.process_time() - began, _CLOCK_TICK_S)
        spare = min(most_bytes / swept.size, seconds / spent_s - 1)
        finer = plan(axes, min(_MOST_STATES, 0.9 * spare * count(swept.axes)))
        if count(finer) > 1.5 * count(swept.axes):
            swept = visitor.record(finer)
        while swept.size > most_bytes:
            coarser = plan(axes, 0.9 * count(swept.axes) * most_bytes / swept.size)
            if count(coarser) >= count(swept.axes):
                break
            swept = visitor.record(coarser)
        swept.failure = visitor.failure
        return swept


def _axis(panel: Panel, name: str) -> Axis:
    control = panel.controls[name]
    values, answer = control.steps(), panel._challenges[panel._chosen].answer if panel._card else {}
    needed = [
        control.value,
        *(value for value in values if name in answer and value == answer[name]),
    ]
    return Axis(name, values, needed, sliding=control.sliding, hidden=not control.visible)


@contextmanager
def _borrowed(panel: Panel) -> Iterator[_Visitor]:
    """Let nobody see or move the panel meanwhile, and leave it with the settings that it had."""
    ticks = panel._card.state if panel._card else {}
    with panel._stage.held(), warnings.catch_warnings(action="ignore"):
        try:
            with exporting():
                panel.set()
                panel._before_saving()
                visitor = _Visitor(panel)
                try:
                    yield visitor
                finally:
                    visitor.go_to(visitor.start)
        finally:
            if panel._card:
                panel._card.state = ticks
            panel.set()


class _Visitor:
    def __init__(self, panel: Panel) -> None:
        self.panel, self.start, self.failure = panel, panel.values, ""

    def go_to(self, settings: Values) -> str | None:
        """Show what these moves would show, made from the start. Return the error, if any."""
        panel = self.panel
        others = {name: value for name, value in panel.values.items() if name not in settings}
        # A failure stays in `panel.error`, as the sentence that a live visitor would read.
        if any(value != self.start[name] for name, value in others.items()):
            with suppress(Exception):
                panel.set(**self.start)
        for _ in range(2):  # a control's range may be right only once the others have been drawn
            try:
                panel.set(**settings)
            except InputError:
                pass
            except Exception as error:
                self.failure = self.failure or f"{settings} raised {error!r}"
            with suppress(Exception):
                panel._before_saving()
            if all(panel.controls[name].value == value for name, value in settings.items()):
                return panel.error
        return panel.error or _NOT_OFFERED

    def costs(self, axes: Sequence[Axis]) -> tuple[float, float, float]:
        """Try some moves. Return the first state's bytes, and a further one's bytes and seconds."""
        seconds = []
        with Recorder(self.panel._stage) as recorder:
            recorder.picture()
            first_bytes, moves = recorder.packs.close(), 0
            for axis in (axis for axis in axes if not axis.hidden):
                others = [value for value in axis.values if value != axis.needed[0]]
                took_s = []
                for value in others[len(others) // 3 :: len(others) // 3 + 1][:2]:
                    began = time.process_time()
                    self.go_to({axis.name: value})
                    recorder.packs.add(recorder.picture())
                    took_s.append(time.process_time() - began)
                moves += len(took_s)
                seconds.append(min(took_s, default=0))  # the slower may have filled a cache
            state_bytes = (recorder.packs.close() - first_bytes) / max(1, moves) + _BYTES_A_STATE
        return first_bytes, state_bytes, sum(seconds) / max(1, len(seconds)) or 1e-3

    def record(self, axes: list[Axis]) -> Swept:
        """Visit every state of the axes."""
        panel, swept = self.panel, Swept(axes, {}, [], False)
        lit: list[bool] = []
        rest = {axis.name: self.start[axis.name] for axis in axes}

        def keep(moves: Values) -> None:
            place = ",".join(str(axis.values.index((rest | moves)[axis.name])) for axis in axes)
            if place in swept.states:
                return
            if error := self.go_to(moves):
                state: dict[str, Any] = {"error": error}
            else:
                controls = [panel.controls[axis.name] for axis in axes]
                state = recorder.picture()
                state["controls"] = [[c.text(), c.visible] for c in controls]
                if panel._card:
                    state["goal"] = {k: panel._card.state[k] for k in ("goal", "met", "verdict")}
                    lit.append(state["goal"]["met"])
            swept.states[place] = recorder.packs.add(state)

        # Sliders change fastest, so that neighbours share a pack.
        combined = sorted((axis for axis in axes if axis.combined), key=lambda axis: axis.sliding)
        alone = [axis for axis in axes if not axis.combined]
        with Recorder(panel._stage) as recorder:
            keep({axis.name: rest[axis.name] for axis in combined})
            recorder.packs.close()  # the page opens with this pack alone
            for values in itertools.product(*(axis.values for axis in combined)):
                moves = {axis.name: value for axis, value in zip(combined, values, strict=True)}
                keep(moves)
                if alone:
                    self.go_to(moves)
                for axis in [axis for axis in alone if panel.controls[axis.name].visible]:
                    for value in axis.values:
                        keep(moves | {axis.name: value})
            recorder.packs.close()
        swept.packs, swept.has_goal = recorder.packs.closed, any(lit) and not lit[0]
        return swept
