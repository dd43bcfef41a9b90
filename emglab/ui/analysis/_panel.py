"""The `analysis` dashboard: from a rest, a maximum and a task to a report."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Self

from bokeh.events import Tap

from emglab._core.files import table_as_csv
from emglab.analysis._internal import (
    Parts,
    keys,
    measure,
    pair_charts,
    prepare,
    result_charts,
    signal_chart,
    tables,
)
from emglab.errors import InputError
from emglab.recording import Recording
from emglab.ui._kit.controls import Button, Control, Menu
from emglab.ui._kit.download import Download, written
from emglab.ui._kit.html import caption
from emglab.ui._kit.panel import Names, Panel, Values
from emglab.ui._kit.stage import Html
from emglab.ui._kit.upload import RecordingUpload
from emglab.ui.analysis import _controls as controls
from emglab.ui.analysis import _text as text
from emglab.ui.analysis._challenges import CHALLENGES
from emglab.ui.analysis._edges import Edges
from emglab.ui.analysis._examples import EXAMPLES, example
from emglab.ui.analysis._picture import ChartPlot

_FILTERS = {"high_pass_hz", "low_pass_hz", "mains", "smoothing_s", "keep_bad"}
_THRESHOLDS = ("sigmas", "shortest_s")
# What was set for one recording would be wrong for the next.
_FOR_ONE_RECORDING = {"loads": "", "from_percent": 0, "until_percent": 100, "sigmas": 5}


class AnalysisPanel(Panel):
    """`emglab.analyse` with sliders, uploads, and contractions that can be corrected by hand.

    Args:
        recording: A recording to open instead of the example. Its events "rest", "maximum" and
            "task" mark those parts.
        only: Names of the controls to show; all by default.
        **values: Starting values, by the controls' names.

    >>> AnalysisPanel(only=["sigmas"], example="hold").values["sigmas"]
    5
    """

    title = "Analysis"
    question = "How hard did the muscle work, and did it tire?"
    purpose = "Drop in a rest, a maximum and a task, and leave with a report."

    _lesson = "15_amplitude_force"
    _main = ("sigmas",)
    _challenges = CHALLENGES

    def __init__(
        self,
        recording: Recording | None = None,
        *,
        only: Iterable[str] | None = None,
        **values: Any,
    ) -> None:
        self._own: dict[str, Recording] = {} if recording is None else {"task": recording}
        super().__init__(only=only, **({"example": "own"} if self._own else {}) | values)

    def open(self, recording: Recording) -> None:
        """Analyse this recording, in place of any that were opened before.

        Args:
            recording: The task. Its events "rest", "maximum" and "task" mark those parts.

        >>> import emglab
        >>> panel = AnalysisPanel()
        >>> panel.open(emglab.simulate("shi", seconds=3, seed=0))
        >>> panel.values["example"]
        'own'
        """
        self._update(partial(self._use, {"task": recording}), None, redraw=True, raising=True)

    def reset(self) -> None:
        """Put every control back where it started, and undo the corrections made by hand.

        >>> panel = AnalysisPanel()
        >>> panel.set(sigmas=15)
        >>> panel.reset()
        >>> panel.values["sigmas"]
        5
        """
        self._edges.undo()
        super().reset()

    def page(self) -> Self:
        """Make the panel a whole page. With a recording of your own, it opens with every control.

        Returns:
            The panel itself, for the last line of a dashboard's notebook.

        >>> AnalysisPanel().page().title
        'Analysis'
        """
        super().page()
        self._switch(not self._own)
        return self

    def _pose(self, index: int) -> None:
        self._edges.undo()
        super()._pose(index)

    def _build(self) -> dict[str, Sequence[Control]]:
        self._edges, self._is_new = Edges(), True
        self._parts: Any = None  # checked; None until it has been done for these recordings
        self._trial: Any = None  # filtered, likewise
        self._analysis: Any = None
        self._headline, self._findings, self._table, self._caption = (Html() for _ in range(4))
        self._signal = ChartPlot("signal", 250)
        self._signal.plot.on_event(Tap, self.guard(self._tap, redraw=True))
        self._results: list[ChartPlot] = []  # made when needed: each slows the page's start
        self._example = Menu(
            "example", "Show", "loads", self._choices(), help="An example, or your own."
        )
        self._channel = Menu("channel", "Channel", 0, [0], help="The one that is drawn.")
        uploads = {
            "task": "Or one file that marks all three parts.",
            "maximum": "Optional: it counts as 100 %.",
            "rest": "Optional: it sets the threshold.",
        }
        return {
            "Files": [
                self._example,
                self._channel,
                *(
                    RecordingUpload(part, f"Your {part}", partial(self._add, part), help=about)
                    for part, about in uploads.items()
                ),
                Button(
                    "forget",
                    "Forget the maximum and rest",
                    self._forget,
                    help="Before another person's task.",
                ),
                Download(
                    "report",
                    "Save the report",
                    self._report,
                    help="One page, with every table and the methods.",
                ),
                Download(
                    "table",
                    "Save the contractions",
                    partial(self._csv, "contractions"),
                    help="As CSV.",
                ),
                Download("trends", "Save the trends", partial(self._csv, "trends"), help="As CSV."),
            ],
            "Filters": controls.filters(),
            "Onsets": [*controls.thresholds(), *self._edges.controls],
            "Compare": controls.comparisons(),
        }

    def _choices(self) -> dict[str, str]:
        return EXAMPLES | ({"Your own": "own"} if "task" in self._own else {})

    def _add(self, part: str, recording: Recording) -> None:
        self._use(self._own | {part: recording}, part == "task")

    def _forget(self) -> None:
        self._use({part: rec for part, rec in self._own.items() if part == "task"}, False)

    def _use(self, own: dict[str, Recording], is_new_task: bool = True) -> None:
        """Take these recordings. A task that cannot be analysed is refused, and changes nothing."""
        if "task" in own:
            Parts.check(own["task"])
        self._own = own
        self._example.set_options(self._choices())
        if "task" in own:
            self._example.set("own")
            self._is_new, self._parts = self._is_new or is_new_task, None
            if self._simple and "report" not in self._offered():
                self._switch(False)

    def _tap(self, event: Any) -> None:
        # Only beside the controls that can undo it, so that a stray tap changes nothing.
        if self._side.shows(self._edges.number):
            self._edges.tap(event.x)

    def _adjust(self, values: Values, changed: Names) -> None:
        own = self._own if values["example"] == "own" else {"task": example(values["example"])}
        rec = own["task"]
        if self._is_new or "example" in changed:
            self._is_new, self._parts = False, None
            self._edges.undo()
            self._move(**_FOR_ONE_RECORDING)
            self._channel.set_options({name: at for at, name in enumerate(rec.channels)})
            self._channel.show(len(rec.channels) > 1)
            moments = (event.name for event in rec.events if not event.duration_s)
            partners = rec.channels if len(rec.channels) > 2 else ()
            for name, found in {"force": rec.aux, "partner": partners, "cycles": moments}.items():
                menu: Any = self.controls[name]
                menu.set_options(controls.AUTOMATIC | {word: word for word in found})
                menu.show(len(menu.ends()) > 1)
        elif changed.intersection(_THRESHOLDS):
            self._edges.undo()
        else:
            self._edges.follow_sliders()
        if self._parts is None or "mains" in changed:
            self._parts = Parts.of(rec, own.get("maximum"), own.get("rest"), values["mains"])
            self._trial = None
        for name in _THRESHOLDS:
            self.controls[name].show(self._edges.marked is None)
        self.controls["forget"].show(bool(self._own.keys() - {"task"}))

    def _draw(self, values: Values, changed: Names) -> None:
        if self._trial is None or changed & _FILTERS:
            band_hz = values["high_pass_hz"], values["low_pass_hz"]
            settings = (values[name] for name in ("smoothing_s", "mains", "keep_bad"))
            self._trial = self._analysis = None  # the old and the new need not both fit in memory
            self._trial = prepare(self._parts, band_hz, *settings)
        first, last = sorted([values["from_percent"], values["until_percent"]])
        in_task = self._trial.in_task.copy()
        in_task[: len(in_task) * first // 100] = in_task[len(in_task) * last // 100 :] = False
        channel, partner = self._trial.emg.channels[values["channel"]], values["partner"]
        loads = controls.typed_loads(values["loads"])
        self._analysis = measure(
            replace(self._trial, in_task=in_task),
            force=None if loads else values["force"],
            loads=loads,
            pair=None if partner in (None, channel) else (channel, partner),
            cycles=values["cycles"],
            contractions=self._edges.marked,
            **{name: values[name] for name in _THRESHOLDS},
        )
        self._edges.show(self._analysis, channel)
        self._show(channel)

    def _show(self, channel: str) -> None:
        analysis = self._analysis
        signal = signal_chart(analysis, channel)
        results = [*result_charts(analysis, channel), *pair_charts(analysis)]
        while len(self._results) < len(results):
            self._results.append(ChartPlot(f"result{len(self._results)}", 220))
        plots = [plot.show(chart) for plot, chart in zip(self._results, results, strict=False)]
        waiting = "task" not in self._own and self._own
        self._headline.html = text.headline(analysis, channel)
        self._findings.html = text.findings(analysis)
        self._table.html = text.contractions(analysis, channel)
        self._caption.html = caption(
            "Add your task too: until then, this is an example." * bool(waiting),
            keys([signal, *results]),
            analysis.emg.source and f"{analysis.emg.source.rstrip('.')}.",
        )
        self._signal.plot.height = 380 if self._simple else 250
        rows = [[self._headline], [self._signal.show(signal)], plots, [self._caption]]
        simple = [row for row in rows if row]
        self._arrange([*simple, [self._findings], [self._table]], simple=simple)

    def _report(self) -> tuple[str, bytes]:
        self._refuse_if_stale()
        return written("analysis.html", self._analysis.save)

    def _csv(self, name: str) -> tuple[str, bytes]:
        self._refuse_if_stale()
        return f"{name}.csv", table_as_csv(tables(self._analysis)[name]).encode()

    def _refuse_if_stale(self) -> None:
        if self._stage.stale:
            raise InputError("These settings gave no result: correct them, or press Reset.")
