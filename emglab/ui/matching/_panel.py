"""Watch a search match the simulator to a recording, and see why its answer is not unique."""

import functools
import math
import threading
import time
from collections.abc import Sequence

import numpy as np
from bokeh.events import Tap

from emglab import datasets
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.simulation import preset, simulate
from emglab.studies.matching import Match, forearm_extension, match, validate
from emglab.ui._kit.controls import Button, Control, Menu, Slider
from emglab.ui._kit.download import Download
from emglab.ui._kit.html import caption, stats
from emglab.ui._kit.panel import Names, Panel, Values
from emglab.ui._kit.stage import Html
from emglab.ui._kit.upload import RecordingUpload
from emglab.ui.matching._challenges import CHALLENGES
from emglab.ui.matching._controls import (
    PRESETS,
    error_controls,
    method_of,
    preset_values,
    search_controls,
)
from emglab.ui.matching._plots import ConvergencePlot, GenePlots, SignalPlot, SpectrumPlot

_SAMPLES = {
    "A known simulation": "simulated",
    "Thigh, under a grid": "grid",
    "Forearm, unknown gain": "forearm",
    "Arm, with a notch": "arm",
}
# What suits each recording when it is chosen.
_SUITS = {"grid": {"mains": 50}, "forearm": {"mains": 60}, "arm": {"mains": 60, "notch_hz": 32}}
_REFERENCE = preset("matching", fs=1000)
_SECONDS = 5
_SHORTEST_GENERATION_S = 0.4  # or neither the eye nor a slow browser could follow
_WAYS = (
    "Dots: the population. Diamonds: solutions. Ring: the one shown; click to choose another. "
    "Dashed: the same power."
)


class MatchingPanel(Panel):
    """A search in the background: its spectrum, its population and its pool of solutions.

    Args:
        only: Names of the controls to show; all by default.
        **values: Starting values, by the controls' names, which `panel.values` lists.

    >>> MatchingPanel(only=["search", "stop", "solution"], population=20).values["recording"]
    'simulated'
    """

    title = "Matching"
    question = "Which simulated muscle would give this recording?"
    purpose = "Let a genetic search tune the simulator until its spectrum is the recording's."

    _lesson = "10_matching"
    _main = ("search", "stop", "solution")
    _challenges = CHALLENGES

    def _build(self) -> dict[str, Sequence[Control]]:
        self._figures, self._caption = Html(), Html()
        self._spectrum, self._convergence, self._genes = (
            SpectrumPlot(),
            ConvergencePlot(),
            GenePlots(),
        )
        self._signal = SignalPlot()
        self._stop, self._thread = threading.Event(), threading.Thread()
        self._own: Recording | None = None
        self._state, self._renewed = "ready", False
        for plot in self._genes.plots:
            plot.on_event(Tap, self.guard(functools.partial(self._tapped, plot), redraw=True))
        top = [(self._spectrum.plot, 2), self._convergence.plot]
        self._arrange(
            [[self._figures], [self._signal.plot], top, self._genes.plots, [self._caption]],
            simple=[
                [self._figures],
                [self._spectrum.plot],
                [self._genes.plots[0]],
                [self._caption],
            ],
        )
        self._recording = Menu(
            "recording",
            "Recording",
            "simulated",
            _SAMPLES,
            help="A sample, or drop your own file below.",
        )
        self._channel = Menu("channel", "Channel", 0, [0], help="One is matched at a time.")
        main = [
            self._recording,
            self._channel,
            Slider(
                "start_s",
                "From (s)",
                0,
                0,
                1,
                live=False,
                help=f"Choose {_SECONDS} steady seconds.",
            ),
            Menu("method", "Method", "default", PRESETS, help="It also sets the other two tabs."),
            # Two buttons, so that a Stop that comes just too late cannot start another search.
            Button("search", "Start the search", self._begin, help="You can stop it at any time."),
            Button("stop", "Stop", self._end, help="The solutions so far are kept."),
            Slider("solution", "Solution", 0, 0, 1, help="From the best, which is 0."),
            Download(
                "download",
                "Download the muscle's settings",
                self._settings_file,
                help="Open it in the simulator's Files tab, and use the seed in its name.",
            ),
            RecordingUpload("upload", "Choose your own recording", self._uploaded),
        ]
        return {"Match": main, "Optimiser": search_controls(), "Error": error_controls()}

    def _adjust(self, values: Values, changed: Names) -> None:
        if "method" in changed:
            self._move(**preset_values(values["method"]))
        if "recording" in changed or self._renewed:
            own = self._own if values["recording"] == "own" else None
            self._source = _sample(values["recording"]) if own is None else own
            self._channel.set_options({name: row for row, name in enumerate(self._source.channels)})
            self._channel.show(len(self._source.channels) > 1)
            self._move(**{"mains": None, "notch_hz": 0} | _SUITS.get(values["recording"], {}))
        self._offer("start_s", math.floor(self._source.seconds - _SECONDS))
        for name in ("crossover", "mutation"):
            self.controls[name].show(self.values["optimiser"] == "genetic")

    def _draw(self, values: Values, changed: Names) -> None:
        if changed - {"solution", "simple"} or self._renewed:
            self._renewed = False
            self._prepare(values)
        self._show()

    def _prepare(self, values: Values) -> None:
        """End any search, and show the first generation of the one that is now set up."""
        self._halt("ready")
        channel, start_s = self._source.pick(values["channel"]), values["start_s"]
        stretch = channel.crop(start_s, start_s + _SECONDS)
        self._signal.show(channel, start_s, stretch.seconds)
        method = method_of(values, stretch.fs)
        self._search = functools.partial(match, stretch, method, seed=values["seed"])
        self._result = self._search(spectrum="expected", generations=1, confirmations=0)

    def _before_saving(self) -> None:
        """Run the search to its end, since a saved page has no button to press."""
        if self._state in ("ready", "searching"):
            self._halt("finished")
            self._result = self._search()
            self.set()

    def _end(self) -> None:
        if self._state == "searching":
            self._halt("stopped")

    def _begin(self) -> None:
        if self._state != "searching" and not self._stage.stale:
            self._halt("searching")
            self._stop = threading.Event()
            self._thread = threading.Thread(target=self._run, args=(self._stop,), daemon=True)
            self._thread.start()

    def _halt(self, state: str) -> None:
        # The thread is not waited for: it ends with its generation, and shows nothing more.
        self._stop.set()
        self._state = state
        self.controls["search"].show(state != "searching")
        self.controls["stop"].show(state == "searching")

    def _run(self, stop: threading.Event) -> None:
        """Search on a thread of its own, so that the controls still answer."""
        due_s = 0.0

        def report(outcome: Match | Exception, state: str) -> None:
            if stop.is_set():
                return
            if state != "searching":
                self._halt(state)
            if isinstance(outcome, Exception):
                raise outcome
            self._result = outcome
            self._show()

        def on_generation(result: Match) -> bool:
            nonlocal due_s
            stop.wait(due_s - time.monotonic())
            due_s = time.monotonic() + _SHORTEST_GENERATION_S
            self.guard(report)(result, "searching")
            return stop.is_set()

        try:
            self.guard(report)(self._search(on_generation=on_generation), "finished")
        except Exception as error:
            self.guard(report)(error, "stopped")

    def _show(self) -> None:
        result = self._result
        self._offer("solution", result.found - 1)
        solution = self._drawn["solution"] = self.controls["solution"].value
        known = self._recording.value == "simulated"
        truth = vars(_REFERENCE) if known else {}
        self._spectrum.show(result, solution)
        self._convergence.show(result)
        self._genes.show(result, solution, truth)
        self._figures.html = _headline(result, solution, self._state)
        self._caption.html = _describe(result, solution, self._state, known=known)

    def _offer(self, name: str, highest: int) -> None:
        """Let a slider go from 0 to `highest`, and hide it if that leaves no choice."""
        self.controls[name].widget.max = max(0, highest)
        self.controls[name].show(highest > 0)

    def _tapped(self, plot: object, event: Tap) -> None:
        if self._result.found:
            self._move(solution=self._genes.nearest_solution(plot, event.x, event.y))

    def _uploaded(self, recording: Recording) -> None:
        if recording.seconds < 2 or recording.fs < 200:
            raise InputError(
                f"Matching needs at least 2 s at 200 Hz or more; this is {recording.seconds:.3g} s "
                f"at {recording.fs:g} Hz."
            )
        self._own, self._renewed = recording, True
        self._recording.set_options(_SAMPLES | {"Your file": "own"})
        self._recording.set("own")

    def _settings_file(self) -> tuple[str, bytes]:
        result, solution = self._result, self.controls["solution"].value
        name = f"solution-{solution}" if result.found else "best-candidate"
        seed = int((result.solutions.iloc[solution] if result.found else result.best).seed)
        return f"{name}-seed-{seed}.json", result.settings(solution).to_json().encode()


@functools.cache
def _sample(name: str) -> Recording:
    if name == "simulated":
        return simulate(_REFERENCE, seconds=_SECONDS, seed=1)
    if name == "grid":
        grid = datasets.example_grid()
        return grid.linear_array().crop(*grid.steady_s)
    if name == "forearm":
        return forearm_extension(1)
    return datasets.example("arm").crop(1.5)  # it opens with a burst


def _headline(result: Match, solution: int, state: str) -> str:
    row = result.solutions.iloc[solution] if result.found else result.best
    inside = "–"
    if state in ("finished", "stopped"):
        inside = f"{validate(result, solution=solution).inside_percent.mean():.0f} %"
    return stats(
        {
            "Search": state.capitalize(),
            "Generation": str(result.generations),
            "Judged": str(result.evaluations),
            "Solutions": "–" if state == "ready" else str(result.found),
            "Error": f"{row.error:.4f}",
            "Threshold": f"{result.threshold:.4f}",
            "Features in 3 SD": inside,
        }
    )


def _describe(result: Match, solution: int, state: str, *, known: bool) -> str:
    row = result.solutions.iloc[solution] if result.found else result.best
    shown = f"Solution {solution}" if result.found else "The best candidate"
    genes = (
        f"{shown}: {row.units:.0f} units of {row.fibres:.0f} fibres, {row.depth_mm:.1f} mm deep, "
        f"{row.velocity_m_s:.1f} m/s, seed {row.seed:.0f}"
    )
    free_gain = not np.isclose(row.gain, 1)
    outcome = "" if result.found or state == "searching" else result.summary
    return caption(
        "This is the first generation, drawn at random. Start the search."
        if state == "ready"
        else outcome,
        f"{genes}, gain {row.gain:.3g}." if free_gain else f"{genes}.",
        "With a free gain, any number of units and fibres will do." * free_gain,
        "Many muscles fit, so never read one as the person's own.",
    ) + caption(_WAYS, "Star: the true muscle." * known, result.recording.source)
