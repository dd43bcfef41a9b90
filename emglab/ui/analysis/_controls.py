"""The controls of the `analysis` dashboard that are plain settings."""

from __future__ import annotations

import re
from typing import Any

import ipywidgets as widgets

from emglab.errors import InputError
from emglab.ui._kit.controls import Control, Menu, Slider, Toggle, shared_layout

AUTOMATIC = {"Found by itself": None}


class Loads(Control):
    """A box for some numbers, separated by spaces."""

    def __init__(self) -> None:
        box = widgets.Text(description="Loads", continuous_update=False, layout=shared_layout())
        about = "One for each contraction in turn, such as 2 4 6. Then press Enter."
        super().__init__("loads", "Loads", box, about)

    def set(self, value: Any) -> None:
        self.widget.value = str(value)

    def ends(self) -> list[Any]:
        return ["1 2 3 4", ""]


def typed_loads(text: str) -> list[float] | None:
    """Read "2 4 6", "2, 4, 6" or "2,4,6". In "2,5 5 7,5" the commas are decimal ones."""
    words = re.split(r"[,;]?\s+|;", text.strip(" ,;"))
    words = words[0].split(",") if len(words) == 1 else [w.replace(",", ".") for w in words]
    try:
        return [float(word) for word in words] if text.strip() else None
    except ValueError:
        raise InputError("Type the loads as numbers alone, such as 2 4 6.", "loads") from None


def filters() -> list[Control]:
    hum = {"If it is found": None, "50 Hz": 50, "60 Hz": 60}
    return [
        Slider(
            "high_pass_hz",
            "High-pass (Hz)",
            20,
            5,
            100,
            5,
            help="Removes drift and movement.",
            live=False,
        ),
        Slider(
            "low_pass_hz",
            "Low-pass (Hz)",
            450,
            150,
            1000,
            50,
            help="Removes fast noise.",
            live=False,
        ),
        Menu("mains", "Subtract hum", None, hum, help="At the frequency of the mains supply."),
        Slider(
            "smoothing_s",
            "Envelope window (s)",
            0.1,
            0.02,
            0.5,
            0.02,
            help="Longer is smoother.",
            live=False,
        ),
        Toggle(
            "keep_bad", "Keep bad seconds", False, help="Measure even what the check finds bad."
        ),
        Slider(
            "from_percent",
            "Start at (% of the recording)",
            0,
            0,
            95,
            help="Passes over its beginning.",
        ),
        Slider(
            "until_percent",
            "Stop at (% of the recording)",
            100,
            5,
            100,
            help="Passes over its end.",
        ),
    ]


def thresholds() -> list[Control]:
    return [
        Slider(
            "sigmas",
            "Threshold (SDs above rest)",
            5,
            1,
            30,
            help="The muscle is on while it is above this.",
        ),
        Slider(
            "shortest_s",
            "Shortest (s)",
            0.2,
            0.05,
            2.0,
            0.05,
            help="Shorter bursts and pauses are ignored.",
        ),
    ]


def comparisons() -> list[Control]:
    return [
        Loads(),
        Menu(
            "force", "Force", None, AUTOMATIC, help="A signal of the file to set the EMG against."
        ),
        Menu("partner", "Co-activation with", None, AUTOMATIC, help="Another muscle's channel."),
        Menu("cycles", "Cycles start at", None, AUTOMATIC, help="An event of the file."),
    ]
