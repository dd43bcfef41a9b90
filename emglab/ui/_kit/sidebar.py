"""The column of a panel that holds its controls: a few of them, or all of them in tabs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import ipywidgets as widgets

from emglab.ui._kit.controls import Control, shared_layout


def box(children: Sequence[Any], *classes: str) -> Any:
    """Return a plain container, which static/style.css lays out by its classes."""
    return widgets.Box(children, layout=shared_layout(), _dom_classes=classes)


class Sidebar:
    """Shows groups of controls, a tab each, and the panel's error beside the control to blame."""

    def __init__(self, groups: Mapping[str, Sequence[Control]]) -> None:
        self.groups = groups
        self.blamed: Control | None = None
        self._alert = widgets.HTML(layout=shared_layout(), _dom_classes=["emg-alert"])
        self._shown = box([], "emg-group")
        self._tab = next(iter(groups))
        self._more: Any = None
        parts = [self._alert, self._shown]
        if len(groups) > 1:
            tabs = widgets.ToggleButtons(options=list(groups), _dom_classes=["emg-tabs"])
            tabs.observe(lambda change: self._open_tab(change.new), "value")
            parts.insert(0, tabs)
        self.view = box(parts, "emg-controls")
        self._open_tab(self._tab)

    def add_switch(self, switch: Callable[[], object]) -> None:
        """Add the button that leads from the simple view to the whole one, and back."""
        self._more = widgets.Button(layout=shared_layout(), _dom_classes=["emg-more"])
        self._more.on_click(lambda _button: switch())
        self.view.children = [*self.view.children, self._more]

    def offer(self, few: Sequence[Control] | None) -> None:
        """Show only these controls, or with None the tabs."""
        if few is None:
            self.view.remove_class("emg-simple")
            self._more.description = "Back to the simple view"
            self._open_tab(self._tab)
        else:
            self.view.add_class("emg-simple")
            self._more.description = "Show all controls and plots"
            self._shown.children = [control.view for control in few]

    def shows(self, control: Control) -> bool:
        """Tell whether a control is in sight."""
        return control.view in self._shown.children

    def say(self, error: str | None, control: Control | None) -> None:
        """Show an error beside its control if that is in sight, and else at the top."""
        if self.blamed:
            self.blamed.say(None)
        in_sight = control is not None and self.shows(control)
        self.blamed = control if error and in_sight else None
        if self.blamed:
            self.blamed.say(error)
        alert = f'<p class="emg-error" role="alert">{escape(error or "")}</p>'
        self._alert.value = alert if error and not self.blamed else ""

    def _open_tab(self, name: str) -> None:
        self._tab = name
        self._shown.children = [control.view for control in self.groups[name]]
