"""The `simulator` dashboard: a muscle, from one fibre to the EMG."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

from bokeh.events import Tap

from emglab.simulation import Effort, Settings, Simulation, preset
from emglab.ui._kit.controls import Control, Menu
from emglab.ui._kit.download import Download, written
from emglab.ui._kit.html import caption
from emglab.ui._kit.panel import Names, Panel, Values
from emglab.ui._kit.stage import Html
from emglab.ui._kit.upload import Upload, upload_limit_mb
from emglab.ui.simulator import _controls as controls
from emglab.ui.simulator._challenges import CHALLENGES
from emglab.ui.simulator._settings import affordable, apply_controls, control_values
from emglab.ui.simulator._views import ArrayView, EffortView, PartsView

_VIEWS = {"parts": PartsView, "effort": EffortView, "array": ArrayView}
_SECONDS_OVER_TIME = 20
_LONGEST_HOLD_S = 600
_AFTER_FAILURE = 1.15  # a hold is shown for this many times its endurance, to see the force fall
_FORMATS = {"CSV": "csv", "MATLAB": "mat", "WAV": "wav", "EDF": "edf"}


class SimulatorPanel(Panel):
    """Sliders on a simulated muscle. `simulation` is the one on show.

    Args:
        only: Names of the controls to show; all by default.
        values: Starting values by the controls' names, such as `preset="biceps"`, `fat_mm=10`,
            or `effort="exhaust"` with a `level` in %.

    >>> panel = SimulatorPanel(only=["depth_mm"], preset="raghu", depth_mm=20)
    >>> panel.simulation.settings == preset("raghu", depth_mm=20)
    True
    """

    title = "Simulator"
    question = "How do a muscle's fibres add up to the EMG on the skin?"
    purpose = "Change the muscle, its drive or its electrodes, and follow one fibre to the EMG."

    _lesson = "03_fibre_to_emg"
    _main = ("fat_mm",)
    _opening = MappingProxyType({"preset": "biceps", "unit": 90})
    _challenges = CHALLENGES

    simulation: Simulation

    def _build(self) -> Mapping[str, Sequence[Control]]:
        self._views: dict[str, Any] = {}  # each is made when it is first shown
        self._caption = Html()
        self._shown: dict[str, float] = {}  # the figures on the page, which challenges judge
        self._file: Simulation | None = None
        self._file_has_muscle = False
        # A preset or a file, and where it puts the controls. Moving a control varies it.
        self._base, self._rest = Simulation(), dict[str, Any]()
        files = [
            Upload(
                "open",
                "Open a simulation or settings",
                self._open,
                help="A saved .npz, or a .json such as the matching page gives.",
                accept=".npz,.json",
            ),
            Download(
                "save",
                "Save the simulation",
                lambda: ("simulation.npz", self.simulation.to_bytes()),
                help="Its settings, muscle, MUAPs and firing times.",
            ),
            Download(
                "save_settings",
                "Save the settings",
                lambda: ("settings.json", self.simulation.settings.to_json().encode()),
                help="A small file for Settings.load in a notebook.",
            ),
            Menu("format", "Signal format", "csv", _FORMATS, help="For the button below."),
            Download("export", "Export the signal", self._export, help="The channels on show."),
        ]
        return {
            "Muscle": controls.muscle_controls(),
            "Electrodes": controls.electrode_controls(),
            "Effort": controls.effort_controls(),
            "Files": files,
        }

    def _adjust(self, values: Values, changed: Names) -> None:
        changes_over_time = values["effort"] != "off" or values["fatigue"] > 0
        if "preset" in changed:
            self._start_from(values["preset"])
        elif changed & {"channels", "columns"}:
            self._move(view="array")
        elif changed & {"effort", "fatigue"} and changes_over_time and values["view"] == "parts":
            self._move(view="effort", seconds=max(values["seconds"], _SECONDS_OVER_TIME))
        values = self.values
        if "effort" in changed and values["effort"] == "force":
            self._move(seconds=math.floor(self._recorded_force[0].times_s[-1]))
        self.controls["unit"].widget.max = max(1, values["units"] - 1)
        self.controls["unit"].show(values["view"] == "parts")
        self.controls["electrode_size_mm"].show(values["electrode_shape"] != "point")
        self.controls["level"].show(values["effort"] in ("hold", "ramp", "bursts", "exhaust"))
        self.controls["swap"].show(values["effort"] != "off")
        exhausting = values["effort"] == "exhaust"
        self.controls["seconds"].show(not exhausting)
        self.controls["fatigue"].show(not exhausting)
        self.controls["fatigue_s"].show(values["fatigue"] > 0 and not exhausting)

    def _start_from(self, name: str) -> None:
        self._base = self._file if self._file and name == "file" else Simulation(preset(name))
        settings = self._base.settings
        driven = name == "file" and bool(settings.effort or settings.force or settings.fatigue)
        own_effort = (
            {"As in the file": "file"} if driven and (settings.effort or settings.force) else {}
        )
        self._menu("effort").set_options(controls.EFFORTS | own_effort)
        wanted = control_values(settings)
        if name == "file" and self._file_has_muscle:
            wanted |= {"seed": self._base.seed, "seconds": self._base.seconds}
        self._rest = {n: controls.nearest(self.controls[n], value) for n, value in wanted.items()}
        self._move(**{"seconds": _SECONDS_OVER_TIME if driven else 2} | self._rest)
        if name == "file":
            self._move(view="array" if "channels" in wanted else "effort" if driven else "parts")

    def _draw(self, values: Values, changed: Names) -> None:
        def untouched(name: str) -> bool:
            return values[name] == self._rest.get(name)

        base = self._base
        settings, notes = apply_controls(
            base.settings, self._rest, values, lambda: self._recorded_force[0]
        )
        seconds = base.seconds if untouched("seconds") else values["seconds"]
        exhausting = values["effort"] == "exhaust"
        settings, seconds, cuts = affordable(settings, _LONGEST_HOLD_S if exhausting else seconds)
        if not untouched("seed") and values["seed"] != base.seed:
            base = Simulation(settings, seconds=seconds, seed=values["seed"])
        # The last drawing has parts to share, such as its firing. Only a file's muscle is its own.
        last = getattr(self, "simulation", base)
        if "preset" not in changed and values["preset"] != "file" and last.seed == base.seed:
            base = last
        if exhausting and (endurance_s := base.replace(settings, seconds=seconds).endurance_s):
            shown_s = max(_SECONDS_OVER_TIME, math.ceil(_AFTER_FAILURE * endurance_s))
            seconds = min(seconds, shown_s)
        self.simulation = base.replace(settings, seconds=seconds)

        view = self._view_named(values["view"])
        unit = min(values["unit"], len(self.simulation.muscle.unit_ids) - 1)
        self._shown = view.show(self.simulation, unit)
        notes += cuts
        if settings.fat_mm is None:
            notes.append("The tissue is the published, uniform one. Any fat makes it layers.")
        if values["effort"] == "force":
            notes.append(f"The effort follows a force trace. {self._recorded_force[1]}.")
        if values["preset"] == "file":
            notes.append("The file's exact values hold until you move their controls.")
        self._caption.html = caption(f"{self.simulation.recording.source}, without noise.", *notes)
        self._arrange([*view.rows, [self._caption]], simple=[*view.simple, [self._caption]])

    def _view_named(self, name: str) -> Any:
        if name not in self._views:
            self._views[name] = view = _VIEWS[name]()
            if isinstance(view, PartsView):
                view.limb.plot.on_event(Tap, self.guard(self._tap, redraw=True))
        return self._views[name]

    def _menu(self, name: str) -> Menu:
        menu = self.controls[name]
        assert isinstance(menu, Menu)
        return menu

    def _tap(self, event: Any) -> None:
        unit = self._views["parts"].limb.unit_near(event.x, event.y)
        self._move(unit=controls.nearest(self.controls["unit"], unit))

    @functools.cached_property
    def _recorded_force(self) -> tuple[Effort, str]:
        from emglab.datasets import example_grid

        grid = example_grid()
        return Effort.from_trace(grid.force_percent / 100, grid.emg.fs), grid.emg.source

    def _open(self, _name: str, content: bytes) -> None:
        """Start from a save file, which is a zip archive, or from a settings file."""
        has_muscle = content.startswith(b"PK")
        if has_muscle:
            opened = Simulation.from_bytes(content, max_mb=upload_limit_mb())
        else:
            opened = Simulation(Settings.from_json(content), seconds=1)
        affordable(opened.settings, opened.seconds)  # refuses what the page could not draw
        self._file, self._file_has_muscle = opened, has_muscle
        self._menu("preset").set_options(controls.PRESETS | {"Your file": "file"})
        self._move(preset="file")
        self._drawn = {}  # so that a second file also counts as a change

    def _export(self) -> tuple[str, bytes]:
        from emglab.io import write

        name = f"simulated_emg.{self.values['format']}"
        return written(name, lambda path: write(self.simulation.recording, path))
