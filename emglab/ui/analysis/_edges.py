"""Correcting contractions by hand: with sliders and buttons, or by tapping the plot."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from emglab.analysis import Analysis
from emglab.errors import InputError
from emglab.recording import Event
from emglab.ui._kit.controls import Button, Control, Menu, Slider

_LEAST_S = 0.1


class Edges:
    """The controls, and `marked`: every contraction once one has been corrected, or else None."""

    def __init__(self) -> None:
        self.marked: list[Event] | None = None
        self._own: list[Event] = []  # the contractions of the channel on show
        self._others: list[Event] = []
        self._channel, self._seconds, self._shown = "", 0.0, (0.0, 0.0)
        self._wanted: int | None = None
        self.number = Menu(
            "number", "Correct number", 1, [1], help="Or tap the plot beside an edge."
        )
        self._start = Slider(
            "start_s", "Its start (s)", 0.0, 0, 1, 0.01, help="When it began.", live=False
        )
        self._stop = Slider(
            "stop_s", "Its end (s)", 0.0, 0, 1, 0.01, help="When it ended.", live=False
        )
        self._undo = Button(
            "undo", "Undo all corrections", self.undo, help="Uses the threshold again."
        )
        self._remove_it = Button(
            "remove", "Remove it", self._remove, help="If it is no contraction."
        )
        self.controls: list[Control] = [
            self.number,
            self._start,
            self._stop,
            self._remove_it,
            Button("add", "Add one after it", self._add, help="Then move its edges."),
            self._undo,
        ]
        for control in self.controls:
            control.linked = False  # they describe one recording, and are no setting

    def show(self, analysis: Analysis, channel: str) -> None:
        """Offer the contractions of this channel."""
        rows = analysis.contractions.itertuples()
        events = [Event("contraction", row.start_s, row.stop_s, row.channel) for row in rows]
        self._own = [event for event in events if event.channel == channel]
        self._others = [event for event in events if event.channel != channel]
        self._channel, self._seconds = channel, analysis.emg.seconds
        self.number.set_options(range(1, max(len(self._own), 1) + 1))
        if self._wanted in self.number.ends():
            self.number.set(self._wanted)
        self._wanted = None
        self._undo.show(self.marked is not None)
        for control in (self.number, self._start, self._stop, self._remove_it):
            control.show(bool(self._own))
        if self._own:
            at = self.number.value - 1
            for slider, value in zip((self._start, self._stop), _span(self._own[at]), strict=True):
                with slider.widget.hold_trait_notifications():
                    slider.widget.min, slider.widget.max = self._room(at)
                    slider.widget.value = value
        self._shown = self._start.value, self._stop.value

    def follow_sliders(self) -> bool:
        """Apply a move of either slider, and tell whether there was one."""
        moved = [
            now != was
            for now, was in zip((self._start.value, self._stop.value), self._shown, strict=True)
        ]
        if any(moved) and self._own:
            self._move(
                self.number.value - 1, moved[1], (self._stop if moved[1] else self._start).value
            )
        return any(moved)

    def tap(self, at_s: float) -> None:
        """Bring the nearest edge to this time."""
        if self._own:
            distances_s = np.abs(np.array([_span(event) for event in self._own]) - at_s)
            at, is_end = divmod(int(distances_s.argmin()), 2)
            self._move(at, bool(is_end), at_s)

    def undo(self) -> None:
        self.marked = None

    def _room(self, at: int) -> tuple[float, float]:
        """Return the stretch between a contraction's neighbours."""
        low_s = _span(self._own[at - 1])[1] if at else 0.0
        return low_s, self._own[at + 1].start_s if at + 1 < len(self._own) else self._seconds

    def _move(self, at: int, is_end: bool, to_s: float) -> None:
        (start_s, stop_s), (low_s, high_s) = _span(self._own[at]), self._room(at)
        if is_end:
            stop_s = min(max(to_s, start_s + _LEAST_S), high_s)
        else:
            start_s = max(min(to_s, stop_s - _LEAST_S), low_s)
        self._own[at] = replace(self._own[at], start_s=start_s, stop_s=stop_s)
        self._keep(at + 1)

    def _remove(self) -> None:
        del self._own[self.number.value - 1 : self.number.value]
        self._keep(self.number.value - 1)

    def _add(self) -> None:
        at = self.number.value - 1 if self._own else -1
        low_s, high_s = (
            (_span(self._own[at])[1], self._room(at)[1]) if self._own else (0, self._seconds)
        )
        if high_s - low_s < 2 * _LEAST_S:
            raise InputError("There is no room after this contraction: move its end first.")
        start_s, stop_s = np.interp([0.25, 0.75], [0, 1], [low_s, high_s])
        self._own.insert(at + 1, Event("contraction", start_s, stop_s, self._channel))
        self._keep(at + 2)

    def _keep(self, number: int) -> None:
        self.marked, self._wanted = [*self._own, *self._others], number


def _span(event: Event) -> tuple[float, float]:
    return event.start_s, event.stop_s or event.start_s
