"""The guided protocol: a rest, maximal efforts and a task, timed by the recording's own clock."""

from __future__ import annotations

from dataclasses import dataclass, replace

from emglab.recording import Event

_READY_S = 3.0
_REST_S = 5.0
_MAXIMUM_S = 4.0  # a second to build up the force, and three to hold it


@dataclass(frozen=True)
class Step:
    """What the person is told, for how long, and the event that marks it, if any."""

    cue: str
    seconds: float
    event: str | None = None


class Protocol:
    """The steps from `start_s` on. `analyse` knows their events: rest, maximum and task."""

    def __init__(self, start_s: float, *, efforts: int, pause_s: float, task_s: float) -> None:
        self.start_s = start_s
        self._steps = [
            Step("Get ready to relax completely.", _READY_S),
            Step("Rest. Let the muscle go slack.", _REST_S, "rest"),
        ]
        for effort in range(1, efforts + 1):
            self._steps += [
                Step(f"Get ready for maximal effort {effort} of {efforts}.", _READY_S),
                Step("Maximum! As hard as you can, and keep breathing.", _MAXIMUM_S, "maximum"),
                Step("Relax and recover. “Next step” ends this pause early.", pause_s),
            ]
        self._steps += [
            Step("Get ready for the task.", _READY_S),
            Step("Task. Hold your load steady, or repeat your movement.", task_s, "task"),
        ]

    def at(self, now_s: float) -> tuple[Step, float] | None:
        """Return the step at this time and the seconds left of it, or None once all are over."""
        for step, _, stop_s in self._timetable():
            if now_s < stop_s:
                return step, stop_s - now_s
        return None

    def skip(self, now_s: float) -> None:
        """End the present step now."""
        for index, (step, start_s, stop_s) in enumerate(self._timetable()):
            if start_s <= now_s < stop_s:
                self._steps[index] = replace(step, seconds=now_s - start_s)

    def events(self, now_s: float) -> list[Event]:
        """Return the events that have begun, each with its planned end."""
        return [
            Event(step.event, start_s, stop_s)
            for step, start_s, stop_s in self._timetable()
            if step.event and start_s < min(now_s, stop_s)
        ]

    def _timetable(self) -> list[tuple[Step, float, float]]:
        times, start_s = [], self.start_s
        for step in self._steps:
            times.append((step, start_s, start_s + step.seconds))
            start_s += step.seconds
        return times
