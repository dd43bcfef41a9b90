"""The signals that were measured beside the EMG, each decoded only when it is first used."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from emglab.errors import InputError

if TYPE_CHECKING:
    from emglab.recording._recording import Recording


class _NoSuchSignalError(InputError, KeyError):
    __str__ = InputError.__str__  # a KeyError would put the sentence in quotes


class Aux(Mapping[str, "Recording"]):
    """Recordings by name. A reader may give a function instead, which makes a new one each time."""

    def __init__(self, signals: Mapping[str, Recording | Callable[[], Recording]]) -> None:
        self._signals: dict[str, Any] = dict(
            signals._signals if isinstance(signals, Aux) else signals
        )

    def __getitem__(self, name: str) -> Recording:
        if name not in self._signals:
            there = f"it has {', '.join(map(repr, self))}" if self else "it has none"
            raise _NoSuchSignalError(f"The recording has no aux signal {name!r}; {there}.", "aux")
        if callable(self._signals[name]):
            self._signals[name] = self._signals[name]()
        return self._signals[name]

    def __contains__(self, name: object) -> bool:
        return name in self._signals

    def __iter__(self) -> Iterator[str]:
        return iter(self._signals)

    def __len__(self) -> int:
        return len(self._signals)

    def __repr__(self) -> str:
        return f"<aux: {', '.join(map(repr, self)) or 'none'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Aux, (dict(self),)

    def _changed(self, change: Callable[[Recording], Recording]) -> Aux:
        """Return the signals after `change`, which copies. What is not decoded yet stays so."""

        def later(decode: Callable[[], Recording]) -> Callable[[], Recording]:
            return lambda: change(decode())

        return Aux({k: later(x) if callable(x) else change(x) for k, x in self._signals.items()})

    def _copied(self) -> Aux:
        return Aux({k: x if callable(x) else x._copy() for k, x in self._signals.items()})

    def _joined(self, other: Aux) -> Aux:
        return Aux(self._signals | other._signals)
