"""What happened when: markers, activations, gestures and bad seconds alike."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from emglab._core.validate import check_number
from emglab.errors import InputError
from emglab.recording._notes import listed


@dataclass(frozen=True)
class Event:
    """A moment or a stretch of a recording, with a name.

    `pandas.DataFrame(rec.events)` makes a table of them.

    Args:
        name: What happened, such as "heel strike".
        start_s: When it began, in seconds from the recording's first sample.
        stop_s: When it ended, in seconds. A moment has None.
        channel: The name of the channel that it concerns, or None for all of them.

    >>> Event("grip", 2, 3.5).duration_s
    1.5
    """

    name: str
    start_s: float
    stop_s: float | None = None
    channel: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(f"name must be text; got {self.name!r}.", "name")
        if not isinstance(self.channel, str | None):
            raise InputError(f"channel must be a name or None; got {self.channel!r}.", "channel")
        start_s, stop_s = check_number("start_s", self.start_s), self.stop_s
        if stop_s is not None:
            stop_s = check_number("stop_s", stop_s, at_least=start_s)
        vars(self).update(name=str(self.name), start_s=start_s, stop_s=stop_s)

    @property
    def duration_s(self) -> float:
        """How long it lasts, in seconds; 0 for a moment."""
        return 0.0 if self.stop_s is None else self.stop_s - self.start_s


def as_events(events: Event | Iterable[Event]) -> tuple[Event, ...]:
    """Return events in the order of their starts, or say what an event is."""
    given = (
        list(events) if isinstance(events, Iterable) and not isinstance(events, str) else [events]
    )
    for event in given:
        if not isinstance(event, Event):
            got = "a report, whose events are report.bad" if hasattr(event, "bad") else repr(event)
            raise InputError(
                f"events must be emglab.Event objects, such as Event('grip', 2, 3.5); got {got}.",
                "events",
            )
    return tuple(sorted(given, key=lambda event: event.start_s))  # type: ignore[arg-type, attr-defined]


def named(events: Iterable[Event], name: str) -> list[Event]:
    """Return the events of this name, in whatever case, or list the names that there are."""
    events = list(events)
    found = [event for event in events if event.name == name] or [
        event for event in events if event.name.casefold() == str(name).casefold()
    ]
    if not found:
        names = listed(dict.fromkeys(event.name for event in events), 12)
        there = f"its events are {names}" if events else "it has none: add them with with_events"
        raise InputError(f"The recording has no event named {name!r}; {there}.", "event")
    return found


def cropped(events: Iterable[Event], start_s: float, stop_s: float, last: bool) -> list[Event]:
    """Return what lies between these times, on a clock that starts at `start_s`.

    An event at the very end of a recording, such as a heel strike, stays with the `last` stretch.
    """
    kept = []
    for event in events:
        end_s = event.start_s + event.duration_s
        in_time = event.start_s < stop_s or (last and event.start_s == stop_s)
        if in_time and (event.start_s >= start_s or end_s > start_s):
            until_s = None if event.stop_s is None else min(event.stop_s, stop_s) - start_s
            kept.append(replace(event, start_s=max(event.start_s - start_s, 0), stop_s=until_s))
    return kept
