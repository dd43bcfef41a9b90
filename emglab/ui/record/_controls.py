"""The settings of the `record` dashboard."""

from __future__ import annotations

from emglab.ui._kit.controls import Control, Menu, Number, Slider

SOURCES = {"Simulated muscle": "simulated", "Sound input": "sound", "Serial line": "serial"}
DEFAULT_INPUT = {"The browser's choice": ""}
NO_PORT = {"none": ""}
# The settings that each source has.
OF_SOURCE = {
    "simulated": ("effort", "placement", "contact"),
    "sound": ("input", "channels"),
    "serial": ("port", "baud", "fs"),
}
_BAUDS = (9600, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 500_000, 921_600, 1_000_000)
_PLACEMENTS = {
    "Between zone and tendon": "belly",
    "On the innervation zone": "innervation zone",
    "At the muscle's edge": "edge",
}
_CONTACTS = {"Firm": "firm", "One is loose": "loose", "Reference is off": "no reference"}


def source() -> list[Control]:
    return [
        Menu("source", "Source", "simulated", SOURCES, help="Where the signal comes from."),
        Slider("effort", "Effort (%)", 20, 0, 100, help="How hard the simulated biceps works."),
        Menu("placement", "Place", "belly", _PLACEMENTS, help="Where the pair of electrodes is."),
        Menu("contact", "Contact", "firm", _CONTACTS, help="How well the electrodes stick."),
        Menu("input", "Input", "", DEFAULT_INPUT, help="The others appear after the first Start."),
        Menu("channels", "Channels", 1, (1, 2), help="The left alone, or left and right."),
        Menu("port", "Port", "", NO_PORT, help="Choose the source again to look for new ones."),
        Menu("baud", "Baud", 115_200, _BAUDS, help="As in the board's Serial.begin."),
        Number("fs", "Rate (Hz)", 0, 0, 20_000, help="Samples a second. With 0 it is measured."),
    ]


def protocol() -> list[Control]:
    return [
        Slider("efforts", "Maximal efforts", 2, 1, 3, help="The strongest counts as 100 %."),
        Slider("pause_s", "Pause after each (s)", 60, 5, 180, 5, help="Time to recover."),
        Slider("task_s", "Task (s)", 30, 5, 300, 5, help="A hold, or a repeated movement."),
    ]
