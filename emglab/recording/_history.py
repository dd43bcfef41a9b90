"""The steps that a recording has been through, for a methods section."""

from __future__ import annotations

from typing import Any, NamedTuple

# After one of these the samples are a size, whose mean is the very thing that is measured.
_GIVE_A_SIZE = ("rectify", "envelope")


class Step(NamedTuple):
    """One method that was called, its settings, and what it did in a sentence."""

    name: str
    settings: dict[str, Any]
    text: str

    def __str__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self.settings.items())
        return f"{self.name}({settings}): {self.text}"


class History(tuple[Step, ...]):
    """The steps in order. It prints as a numbered list."""

    def paragraph(self) -> str:
        """Return the steps as running text."""
        return " ".join(step.text for step in self)

    @property
    def rectified(self) -> bool:
        """Whether the samples have become the size of the EMG rather than the EMG itself."""
        for step in reversed(self):
            if step.name == "band_pass" and step.settings["low_hz"] is not None:
                return False  # a high-pass makes them swing about zero again
            if step.name in _GIVE_A_SIZE:
                return True
        return False

    def __repr__(self) -> str:
        lines = [f"{number}. {step}" for number, step in enumerate(self, 1)]
        return "\n".join(lines) or "No steps: the samples are as they were read or made."
