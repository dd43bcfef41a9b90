"""Taking down what a stage shows, in a form that can be shown again in any order."""

from __future__ import annotations

from typing import Any

from bokeh.core.serialization import Serializer
from bokeh.document.events import RootAddedEvent, RootRemovedEvent

from emglab.ui._kit.saved.packs import Packs
from emglab.ui._kit.stage import Stage


class Recorder:
    """A picture is a scene, which is a whole Bokeh document, and all that has changed in it since.

    A new scene starts whenever a figure, or a part of one, comes or goes. Use it in a `with` block.
    """

    def __init__(self, stage: Stage) -> None:
        self.packs = Packs()
        self._stage, self._document = stage, stage._document
        self._scene, self._rows = "", stage.rows
        self._models: set[Any] = set()
        self._moved: set[tuple[Any, str]] = set()
        self._changes: dict[str, str] = {}

    def __enter__(self) -> Recorder:
        self._listener = lambda event: self._note(event)
        self._document.on_change(self._listener)
        return self

    def __exit__(self, *_error: object) -> None:
        self._document.remove_on_change(self._listener)

    def picture(self) -> dict[str, Any]:
        """Return the addresses of all that the stage shows."""
        models = set(self._document.models)
        if not self._scene or models != self._models or self._stage.rows != self._rows:
            self._scene = self.packs.add(self._stage._describe(self._document.to_json().content))
            self._models, self._rows = models, self._stage.rows
            self._moved, self._changes = set(), {}
        for model, name in self._moved:
            if model in models:
                value = Serializer(references=models).encode(model.lookup(name).get_value(model))
                self._changes[f"{model.id} {name}"] = self.packs.add(value)
        self._moved = set()
        html = {cell: self.packs.add(text) for cell, text in self._stage._html().items()}
        return {"scene": self._scene, "changes": dict(self._changes), "html": html}

    def _note(self, event: Any) -> None:
        if isinstance(event, RootAddedEvent | RootRemovedEvent):
            self._scene = ""  # a figure can change unseen while it is off the stage
        elif hasattr(event, "attr"):
            self._moved.add((event.model, event.attr))
