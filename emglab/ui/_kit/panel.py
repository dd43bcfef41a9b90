"""The base of every panel: controls on the left, figures on the right, and one way to update."""

import functools
import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import Any, Self

import ipywidgets as widgets

from emglab._core.validate import check_choice
from emglab.errors import InputError
from emglab.ui._kit.controls import Control, shared_layout
from emglab.ui._kit.header import Header, from_link, to_link
from emglab.ui._kit.html import caption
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

    def __init__(self, *, only: Iterable[str] | None = None, **values: Any) -> None:
        self._stage = Stage(guard=self.guard)
        self._updating = self._redraw_due = False
        self._drawn: Values = {}
        self._start: Values = {}
        self._pinned: Names = set()
        self._blamed: Control | None = None
        self.error: str | None = None
        groups = self._build()
        self.controls = {control.name: control for group in groups.values() for control in group}
        if only is not None:
            names = [check_choice("only", name, self.controls) for name in only]
            groups = {"": [self.controls[name] for name in names]}
        self._groups = groups
        for control in self.controls.values():
            control.connect(self)
        self._lay_out()
        self.set(**values)
        self._start = self.values

    def _build(self) -> Mapping[str, Sequence[Control]]:
        """Make the figures, `_arrange` them, and return the controls by the name of their tab."""
        raise NotImplementedError

    def _adjust(self, values: Values, changed: Names) -> None:
        """Let some controls move others before drawing, as a preset moves sliders with `_move`."""

    def _draw(self, values: Values, changed: Names) -> None:
        """Update the figures. `changed` names the values that differ from the last drawing."""
        raise NotImplementedError

    def _arrange(self, rows: Rows) -> None:
        self._stage.arrange(rows)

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
        """Move controls from code and redraw once. Unlike a user's move, this raises errors."""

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
        """Put every control back where it started."""
        self.set(**self._start)

    def page(self) -> Self:
        """Make the panel a whole page, with a link that restores its settings."""
        self._header.page = True
        self._view.add_class("emg-page")
        return self

    def guard(
        self, action: Callable[..., object], control: Control | None = None, *, redraw: bool = False
    ) -> Callable[..., None]:
        """Wrap a callback, from any thread: its changes are sent, and an error is a sentence."""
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
                if self._redraw_due or (control is self._blamed and not self._stage.stale):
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
                self._stage.flush()
                self._write_link()

    def _redraw(self) -> None:
        failed_before = self._stage.stale
        self._stage.stale = True  # stays so, and greys the plots, if the drawing fails
        self._adjust(self.values, self._changed())
        changed, self._drawn = self._changed(), self.values
        self._draw(self.values, set(self.values) if failed_before else changed)
        self._drawn, self._stage.stale = self.values, False

    def _say(self, error: str | None, control: Control | None) -> None:
        if self._blamed:
            self._blamed.say(None)
        self.error = error
        in_sight = control is not None and control.view in self._shown.children
        self._blamed = control if error and in_sight else None
        if self._blamed:
            self._blamed.say(error)
        alert = f'<p class="emg-error" role="alert">{escape(error or "")}</p>'
        self._alert.value = alert if error and not self._blamed else ""

    def _write_link(self) -> None:
        if self._header.page:
            moved = {n: value for n, value in self.values.items() if value != self._start[n]}
            self._header.link = {name: to_link(value) for name, value in moved.items()}

    def _from_header(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        if message["kind"] == "reset":
            self.reset()
        else:
            settings = {name: from_link(text) for name, text in message["settings"].items()}
            self.set(**(self._start | settings))

    def _lay_out(self) -> None:
        def box(children: list[Any], *classes: str) -> Any:
            return widgets.Box(children, layout=shared_layout(), _dom_classes=classes)

        def open_tab(name: str) -> None:
            self._shown.children = [control.view for control in self._groups[name]]

        self._header = Header(title=self.title, purpose=self.purpose, layout=shared_layout())
        self._header.on_msg(self.guard(self._from_header, redraw=True))
        self._alert = widgets.HTML(layout=shared_layout(), _dom_classes=["emg-alert"])
        self._shown = box([], "emg-group")
        open_tab(next(iter(self._groups)))
        side = [self._alert, self._shown]
        if len(self._groups) > 1:
            tabs = widgets.ToggleButtons(options=list(self._groups), _dom_classes=["emg-tabs"])
            tabs.observe(lambda change: open_tab(change.new), "value")
            side.insert(0, tabs)
        body = box([box(side, "emg-controls"), self._stage], "emg-body")
        self._view = box([self._header, body], "emg-panel")

    def _repr_mimebundle_(self, **options: Any) -> Any:
        if not is_static():
            return {**self._view._repr_mimebundle_(**options), "text/plain": repr(self)}
        shown = [c for group in self._groups.values() for c in group if c.linked]
        settings = "; ".join(
            f"{c.label}: {c.text()}" for c in shown if "emg-hidden" not in c.view._dom_classes
        )
        title = f'<div class="emg-header"><b class="emg-title">{escape(self.title)}</b></div>'
        small_print = caption(f"These are controls in the running lesson. {settings}.")
        figures = self._stage.static_html()
        return {"text/html": f'<div class="emg-panel">{title}{figures}{small_print}</div>'}

    def __repr__(self) -> str:
        return f"<{self.title}: run this cell to use the controls>"
