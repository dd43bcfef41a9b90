"""The base of every panel: controls on the left, figures on the right, and one way to update."""

from __future__ import annotations

import functools
import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from emglab._core.files import PathLike
from emglab._core.validate import check_choice
from emglab.errors import InputError
from emglab.ui._kit.challenges import Challenge, ChallengeCard
from emglab.ui._kit.controls import Control, shared_layout
from emglab.ui._kit.header import Header, from_link, to_link
from emglab.ui._kit.sidebar import Sidebar, box
from emglab.ui._kit.stage import Rows, Stage
from emglab.ui._kit.web import is_static

Values = dict[str, Any]
Names = set[str]


class Panel:
    """Some controls and the figures that follow them. A subclass writes `_build` and `_draw`.

    Args:
        only: Names of the controls to show; all by default.
        values: Starting values, by the controls' names.
    """

    title = ""
    question = ""  # what a dashboard answers, for the landing page
    purpose = ""

    # What `page` adds. docs/writing-panels.md shows their use.
    _lesson = ""  # the name of the lesson that teaches this, such as "06_features"
    _main: Sequence[str] = ()  # the controls of the simple view
    _opening: Mapping[str, Any] = {}  # where the page starts, if not at the controls' defaults
    _challenges: Sequence[Challenge] = ()
    _needs_python = False  # if true, the static site leaves the dashboard out

    def __init__(self, *, only: Iterable[str] | None = None, **values: Any) -> None:
        self._stage = Stage(guard=self.guard)
        self._updating = self._redraw_due = False
        self._drawn: Values = {}
        self._start: Values = {}
        self._pinned: Names = set()
        self._only = only is not None  # as in a lesson, which has less room than a page
        self._given = bool(values)
        self._simple = self._switched = False
        self._rows: dict[bool, Rows] = {False: (), True: ()}  # by `_simple`
        self._chosen = 0
        self._card: ChallengeCard | None = None
        self.error: str | None = None
        groups = self._build()
        self.controls = {control.name: control for group in groups.values() for control in group}
        if only is not None:
            names = [check_choice("only", name, self.controls) for name in only]
            groups = {"": [self.controls[name] for name in names]}
        for control in self.controls.values():
            control.connect(self)
        self._lay_out(groups)
        self.set(**values)
        self._start = self._defaults = self.values

    def _build(self) -> Mapping[str, Sequence[Control]]:
        """Make the figures, `_arrange` them, and return the controls by the name of their tab."""
        raise NotImplementedError

    def _adjust(self, values: Values, changed: Names) -> None:
        """Let some controls move others before drawing, as a preset moves sliders with `_move`."""

    def _draw(self, values: Values, changed: Names) -> None:
        """Update the figures. `changed` names the values that differ from the last drawing.

        It also holds "simple" if the page has just changed between its two views.
        """
        raise NotImplementedError

    def _before_saving(self) -> None:
        """Do whatever a visitor would start with a button, which a saved page does not have."""

    def _arrange(self, rows: Rows, simple: Rows | None = None) -> None:
        """Show these rows of figures, or in a page's simple view the `simple` ones."""
        self._rows = {False: rows, True: rows if simple is None else simple}
        self._stage.arrange(self._rows[self._simple])

    def _move(self, **values: Any) -> None:
        """Move controls from inside the panel, except any that the caller is setting just now."""
        for name, value in values.items():
            if name not in self._pinned:
                self.controls[name].set(value)

    @property
    def values(self) -> Values:
        """The value of every control, by its name."""
        return {name: control.value for name, control in self.controls.items() if control.linked}

    def set(self, **values: Any) -> None:
        """Move controls from code and redraw once. Unlike a user's move, this raises errors.

        Args:
            **values: New values, by the controls' names, which `panel.values` lists.

        >>> from emglab.ui import explore
        >>> panel = explore(lambda slope: ([0, 1], [0, slope]), slope=("Slope", 0, 5, 1))
        >>> panel.set(slope=3)
        >>> panel.values
        {'slope': 3}
        """

        def move() -> None:
            for name in values:
                check_choice("setting", name, self.values)
            self._pinned = set(values)
            # In the panel's order, since one control may decide what a later one offers.
            for name in filter(values.__contains__, self.controls):
                try:
                    self.controls[name].set(values[name])
                except InputError:
                    self._adjust(self.values, self._changed())
                    self.controls[name].set(values[name])

        self._update(move, None, redraw=True, raising=True)

    def reset(self) -> None:
        """Put every control back where it started.

        >>> from emglab.ui import explore
        >>> panel = explore(lambda slope: ([0, 1], [0, slope]), slope=("Slope", 0, 5, 1))
        >>> panel.set(slope=3)
        >>> panel.reset()
        >>> panel.values
        {'slope': 0}
        """
        self.set(**self._start)

    def page(self) -> Self:
        """Make the panel a whole page: a simple view, challenges, and a link to its settings.

        Returns:
            The panel itself, for the last line of a dashboard's notebook.

        >>> from emglab.ui.instrumentation import InstrumentationPanel
        >>> InstrumentationPanel().page().title
        'Instrumentation'
        """
        if self._header.page:
            return self
        self._header.page = True
        self._view.add_class("emg-page")
        if self._main and not self._only:
            self._side.add_switch(self.guard(lambda: self._switch(not self._simple), redraw=True))
            self._switch(True)
        if self._challenges and not self._only:
            self._card = ChallengeCard(layout=shared_layout())
            self._card.on_msg(self.guard(lambda _w, m, _b: self._pose(m["index"]), redraw=True))
            self._side.view.children = [self._card, *self._side.view.children]
        if self._opening and not self._given:
            self.set(**self._opening)
        self._scenery = self.values  # what every challenge starts from
        self.set(**(self._challenges[0].start if self._card and not self._given else {}))
        self._start = self.values
        self._write_link()
        return self

    def save(
        self,
        path: PathLike,
        controls: Iterable[str] | None = None,
        *,
        max_mb: float = 15,
        seconds: float = 60,
    ) -> Path:
        """Write one web page whose controls move with no Python, no server and no internet.

        The page opens at the present settings, and holds a plot for each position of its controls.
        If those are too many, the steps get coarser, and then the controls move one at a time.

        Args:
            path: The file to write, ending in `.html`.
            controls: Names of the controls that are to move. The default is those of `only`, or
                else the panel's main ones.
            max_mb: The most that the file may take, in megabytes.
            seconds: Roughly the most processor time to spend on working out the plots.

        Returns:
            The path of the file.

        >>> import tempfile
        >>> from emglab.ui import explore
        >>> panel = explore(lambda slope: ([0, 1], [0, slope]), slope=("Slope", 0, 5, 1))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     panel.save(f"{folder}/line.html").name
        'line.html'
        """
        from emglab.ui._kit.saved.page import save_page

        return save_page(self, path, controls, max_mb, seconds)

    def guard(
        self, action: Callable[..., object], control: Control | None = None, *, redraw: bool = False
    ) -> Callable[..., None]:
        """Wrap a callback, from any thread: its changes are sent, and an error is a sentence.

        Args:
            action: The function to call.
            control: The control beside which an error appears; by default it appears at the top.
            redraw: Whether to draw the figures again afterwards.

        Returns:
            A function that takes the arguments of `action`, and shows an error on the panel.

        >>> from emglab.ui import explore
        >>> panel = explore(lambda slope: ([0, 1], [0, slope]), slope=("Slope", 0, 5, 1))
        >>> panel.guard(lambda slope: panel.set(slope=slope))(9)
        >>> "at most 5" in panel.error
        True
        """
        return lambda *arguments: self._update(
            functools.partial(action, *arguments), control, redraw=redraw
        )

    def _moved(self, control: Control) -> None:
        with self._stage.lock:
            if not self._updating:
                self._update(lambda: None, control, redraw=True)

    def _changed(self) -> Names:
        missing = object()
        return {n for n, value in self.values.items() if value != self._drawn.get(n, missing)}

    def _update(
        self,
        action: Callable[[], object],
        control: Control | None,
        *,
        redraw: bool,
        raising: bool = False,
    ) -> None:
        with self._stage.lock:
            if self._updating:  # the outer update will draw and send
                self._redraw_due |= redraw
                action()
                return
            self._updating, self._redraw_due = True, redraw
            try:
                action()
                if self._redraw_due:
                    self._redraw()
                if self._redraw_due or (control is self._side.blamed and not self._stage.stale):
                    self._say(None, None)
            except InputError as error:
                self._say(str(error), control or self.controls.get(error.setting or ""))
                if raising:
                    raise
            except Exception as error:
                self._say(f"Something went wrong ({type(error).__name__}). Try Reset.", control)
                if raising or os.environ.get("EMGLAB_STRICT") == "1":
                    raise
                logging.getLogger(__name__).exception("%s failed", type(self).__name__)
            finally:
                self._updating, self._pinned = False, set()
                self._judge()
                self._stage.flush()
                self._write_link()

    def _redraw(self) -> None:
        failed_before = self._stage.stale
        self._stage.stale = True  # stays so, and greys the plots, if the drawing fails
        self._adjust(self.values, self._changed())
        changed, self._drawn = self._changed(), self.values
        if failed_before:
            changed = set(self.values)
        self._draw(self.values, changed | {"simple"} if self._switched else changed)
        self._drawn, self._stage.stale, self._switched = self.values, False, False

    def _say(self, error: str | None, control: Control | None) -> None:
        self.error = error
        self._side.say(error, control)

    def _offered(self) -> Sequence[str]:
        """Name the controls of the simple view, which depend on the chosen challenge."""
        return (self._card and self._challenges[self._chosen].controls) or self._main

    def _switch(self, simple: bool) -> None:
        if self._main and not self._only:
            self._switched |= simple != self._simple
            self._simple = simple
            self._side.offer([self.controls[n] for n in self._offered()] if simple else None)
            self._stage.arrange(self._rows[simple])

    def _pose(self, index: int) -> None:
        """Set the scene of a challenge, and offer its controls."""
        self._chosen = check_choice("challenge", index, range(len(self._challenges)))
        self._switch(True)
        self.set(**self._scenery)
        self._redraw()  # so that a preset in `start` counts as a change, and moves its sliders
        self.set(**self._challenges[index].start)

    def _judge(self) -> None:
        if self._card:
            challenge, values = self._challenges[self._chosen], self.values
            scene = challenge.start.keys() - set(self._offered())
            fair = all(values[name] == challenge.start[name] for name in scene)
            met = fair and not self._stage.stale and bool(challenge.met(self))
            self._card.show(self._challenges, self._chosen, met=met, fair=fair)

    def _write_link(self) -> None:
        """A link holds what differs from the defaults, so it outlasts a change of `_opening`."""
        if not self._header.page:
            return
        moved = {
            name: value
            for name, value in self.values.items()
            if value != self._defaults[name] or value != self._start[name]
        }
        view = {"simple": True} if self._simple else {}
        challenge = {"challenge": self._chosen + 1} if self._chosen else {}
        link = {} if self.values == self._start and not challenge else moved | view | challenge
        self._header.link = {name: to_link(value) for name, value in link.items()}

    def _from_header(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        settings = {name: from_link(text) for name, text in message.get("settings", {}).items()}
        if settings:
            number = settings.pop("challenge", 1)
            numbers = range(1, max(1, len(self._challenges)) + 1)
            self._chosen = int(check_choice("challenge", number, numbers)) - 1
            self._switch(bool(settings.pop("simple", False)))
            self._restore(settings, partly=bool(message.get("partly")))
        elif self._card and self._simple:
            self._pose(self._chosen)
        else:
            self._chosen = 0
            self.reset()

    def _restore(self, settings: Values, *, partly: bool) -> None:
        """Apply a link's settings; if `partly`, without those that need a file that is not here."""
        try:
            self.set(**(self._defaults | settings))
        except InputError as error:
            if not partly or error.setting not in settings:
                raise
            others = {name: value for name, value in settings.items() if name != error.setting}
            self._restore(others, partly=True)

    def _lay_out(self, groups: Mapping[str, Sequence[Control]]) -> None:
        self._header = Header(
            title=self.title, purpose=self.purpose, lesson=self._lesson, layout=shared_layout()
        )
        self._header.on_msg(self.guard(self._from_header, redraw=True))
        self._side = Sidebar(groups)
        body = box([self._side.view, self._stage], "emg-body")
        self._view = box([self._header, body], "emg-panel")

    def _repr_mimebundle_(self, **options: Any) -> Any:
        if not is_static():
            return {**self._view._repr_mimebundle_(**options), "text/plain": repr(self)}
        from emglab.ui._kit.saved.page import exported_html

        return {"text/html": exported_html(self)}

    def __repr__(self) -> str:
        return f"<{self.title}: run this cell to use the controls>"
