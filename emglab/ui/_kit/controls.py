"""The controls of a panel: each a widget with a line of help, and a place for an error."""

import functools
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import Any

import ipywidgets as widgets

from emglab._core.validate import check_choice, check_number
from emglab.errors import InputError

# Labels with their values, or values that are their own labels.
Options = Mapping[str, Any] | Iterable[Any]

_MOST_STEPS = 1000  # more than a slider has pixels
_FEW_NUMBERS = 5  # of a box for a seed, on a saved page


@functools.cache
def shared_layout() -> widgets.Layout:
    """One layout for all: each would be a widget of its own, and slow the page's start."""
    return widgets.Layout()


class Control:
    """Wraps any widget with a `value`. The panel redraws whenever that changes.

    A control that is not `linked` is left out of `values`, links and resets.
    """

    linked = True
    sliding = False  # whether a saved page shows it as a slider, and not as a menu

    def __init__(self, name: str, label: str, widget: Any, help: str) -> None:
        self.name, self.label, self.widget, self.help = name, label, widget, help
        self.note = widgets.HTML(escape(help), layout=shared_layout(), _dom_classes=["emg-note"])
        self.view = widgets.Box(
            [widget, self.note],
            layout=shared_layout(),
            _dom_classes=["emg-control", f"emg-control-{name}"],
        )

    def connect(self, panel: Any) -> None:
        """Tell the panel about the user's moves."""
        self.widget.observe(lambda _change: panel._moved(self), "value")

    @property
    def value(self) -> Any:
        return self.widget.value

    def set(self, value: Any) -> None:
        """Move the control, or say what it allows."""
        self.widget.value = value

    def ends(self) -> list[Any]:
        """The extreme values, all of which the tests try."""
        return []

    def steps(self) -> list[Any]:
        """The values that a saved page can offer, in order and with the present one; or none."""
        return []

    def words(self, value: Any) -> str:
        """A value in words, for exported pages."""
        return f"{value:.10g}" if isinstance(value, float) else str(value)

    def text(self) -> str:
        """The present value in words."""
        return self.words(self.value)

    def say(self, error: str | None) -> None:
        """Show an error in place of the help, or the help again."""
        alert = f'<span class="emg-error" role="alert">{escape(error or "")}</span>'
        self.note.value = alert if error else escape(self.help)

    @property
    def visible(self) -> bool:
        return "emg-hidden" not in self.view._dom_classes

    def show(self, visible: bool) -> None:
        """Hide the control while it has no effect."""
        (self.view.remove_class if visible else self.view.add_class)("emg-hidden")


class Slider(Control):
    """A slider; of whole numbers if `value` and `step` are ints. Keep values on its steps.

    It redraws while it is dragged, or on release only if it is not `live`.
    """

    sliding = True

    def __init__(
        self,
        name: str,
        label: str,
        value: float,
        low: float,
        high: float,
        step: float = 1,
        *,
        help: str,
        live: bool = True,
    ) -> None:
        self.whole = isinstance(value, int) and isinstance(step, int)
        decimals = len(f"{step:f}".rstrip("0").partition(".")[2])
        widget = (widgets.IntSlider if self.whole else widgets.FloatSlider)(
            value=value,
            min=low,
            max=high,
            step=step,
            description=label,
            readout_format=f".{decimals}f",
            continuous_update=live,
            layout=shared_layout(),
        )
        super().__init__(name, label, widget, help)

    def set(self, value: Any) -> None:
        low, high = self.ends()
        number = check_number(self.name, value, at_least=low, at_most=high, whole=self.whole)
        self.widget.value = int(number) if self.whole else number

    def ends(self) -> list[Any]:
        return [self.widget.min, self.widget.max]

    def steps(self) -> list[Any]:
        (low, high), step = self.ends(), self.widget.step
        count = int((high - low) / step + 1e-9)
        indices = range(0, count + 1, count // _MOST_STEPS + 1)
        values = (min(high, round(low + index * step, 12)) for index in indices)
        # The present value stands for the step that it differs from by rounding alone.
        return sorted([self.value, *(v for v in values if abs(v - self.value) > 1e-6 * step)])


class Number(Slider):
    """A box for a whole number, such as a seed."""

    def __init__(self, name: str, label: str, value: int, low: int, high: int, *, help: str):
        self.whole = True
        widget = widgets.BoundedIntText(
            value=value, min=low, max=high, description=label, layout=shared_layout()
        )
        Control.__init__(self, name, label, widget, help)

    def steps(self) -> list[Any]:
        return list(range(self.value, min(self.value + _FEW_NUMBERS, self.widget.max + 1)))


class Menu(Control):
    """One of some options, whose values are text, numbers or None (so that a link can hold them).

    `look` is "menu", "buttons" (for two or three short ones) or "slider" (for uneven steps).
    """

    def __init__(
        self, name: str, label: str, value: Any, options: Options, *, help: str, look: str = "menu"
    ) -> None:
        kind = {
            "menu": widgets.Dropdown,
            "buttons": widgets.ToggleButtons,
            "slider": widgets.SelectionSlider,
        }[look]
        widget = kind(options=_pairs(options), description=label, layout=shared_layout())
        super().__init__(name, label, widget, help)
        self.sliding = look == "slider"
        if self.sliding:
            widget.add_class("emg-stepped")  # for the End key, in static/access.js
        self.set(value)

    def set(self, value: Any) -> None:
        allowed = self.ends()
        self.widget.index = allowed.index(check_choice(self.name, value, allowed))

    def set_options(self, options: Options) -> None:
        """Offer other options, and keep the choice if it is still among them."""
        chosen, pairs = self.value, _pairs(options)
        if pairs != tuple(self.widget.options):
            self.widget.options = pairs
            self.set(chosen if chosen in self.ends() else pairs[0][1])

    def ends(self) -> list[Any]:
        return [value for _, value in self.widget.options]

    def steps(self) -> list[Any]:
        return self.ends()

    def words(self, value: Any) -> str:
        labels = (label for label, option in self.widget.options if option == value)
        return next(labels, str(value))


class Toggle(Control):
    """A tick box."""

    def __init__(self, name: str, label: str, value: bool, *, help: str) -> None:
        widget = widgets.Checkbox(value, description=label, indent=False, layout=shared_layout())
        super().__init__(name, label, widget, help)

    def set(self, value: Any) -> None:
        self.widget.value = bool(check_choice(self.name, value, (True, False)))

    def ends(self) -> list[Any]:
        return [False, True]

    def steps(self) -> list[Any]:
        return self.ends()

    def words(self, value: Any) -> str:
        return "on" if value else "off"


class Ticks(Control):
    """Any number of some options, as tick boxes. The value is a tuple."""

    def __init__(self, name: str, label: str, value: Iterable[Any], options: Options, *, help: str):
        self.boxes = {
            option: widgets.Checkbox(description=text, indent=False, layout=shared_layout())
            for text, option in _pairs(options)
        }
        children = [widgets.Label(label, layout=shared_layout()), *self.boxes.values()]
        box = widgets.Box(children, layout=shared_layout(), _dom_classes=["emg-ticks"])
        super().__init__(name, label, box, help)
        self.set(tuple(value))

    def connect(self, panel: Any) -> None:
        for box in self.boxes.values():
            box.observe(lambda _change: panel._moved(self), "value")

    @property
    def value(self) -> tuple[Any, ...]:
        return tuple(option for option, box in self.boxes.items() if box.value)

    def set(self, value: Any) -> None:
        if not isinstance(value, list | tuple):
            raise InputError(f"{self.name} must be a list; got {value!r}.", self.name)
        chosen = [check_choice(self.name, option, self.boxes) for option in value]
        for option, box in self.boxes.items():
            box.value = option in chosen

    def ends(self) -> list[Any]:
        return [tuple(self.boxes)[:2], tuple(self.boxes)]

    def words(self, value: Any) -> str:
        return ", ".join(self.boxes[option].description for option in value)


class Button(Control):
    """Calls `action`, and then the panel redraws."""

    linked = False

    def __init__(self, name: str, label: str, action: Callable[[], object], *, help: str) -> None:
        super().__init__(
            name, label, widgets.Button(description=label, layout=shared_layout()), help
        )
        self.action = action

    def connect(self, panel: Any) -> None:
        self.press = panel.guard(self.action, self, redraw=True)
        self.widget.on_click(lambda _button: self.press())


def _pairs(options: Options) -> tuple[tuple[str, Any], ...]:
    if isinstance(options, Mapping):
        return tuple(options.items())
    return tuple((str(option), option) for option in options)
