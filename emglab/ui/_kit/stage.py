"""The bridge that keeps Bokeh figures in the browser in step with their Python objects."""

import json
import secrets
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Buffer, Serializer
from bokeh.document import Document
from bokeh.document.events import ColumnDataChangedEvent, ModelChangedEvent

from emglab.ui._kit.web import bokeh_library, is_static, web_file
from emglab.ui._kit.widget import WebWidget

# Bokeh accepts `plot.line(range(10), ...)`, and would fail only on sending it to the browser.
Serializer.register(range, lambda numbers, _serializer: list(numbers))


class Html:
    """A cell of HTML among the figures. Whoever sets `html` escapes users' text."""

    def __init__(self, html: str = "") -> None:
        self.id = f"html-{secrets.token_hex(4)}"
        self.html = html


# Rows of figures and Html cells. A cell given as (cell, 2) takes twice its share of the width.
Rows = Sequence[Sequence[Any]]


class Stage(WebWidget):
    """Shows rows of figures. Change them as any Bokeh objects, then `flush` sends one message."""

    _esm = web_file("listen.js", "embed.js", "stage.js")
    _css = web_file("style.css")

    def __init__(self, rows: Rows = (), guard: Callable[..., Any] | None = None) -> None:
        super().__init__()
        self.lock = threading.RLock()  # JupyterLab calls widgets from a thread of their own
        self.stale = False
        self.revision = 0
        self.rows: list[list[tuple[Any, float]]] = []
        self._document = Document()
        self._document.on_change(lambda event: self._remember(event))
        self._events: dict[Any, Any] = {}
        self._sent_html: dict[str, str] = {}
        self._watched = self._rearranged = False
        self._apply = guard(self._apply_patch) if guard else self._apply_patch
        self.on_msg(self._receive)
        self.arrange(rows)

    def arrange(self, rows: Rows) -> None:
        """Show these rows from the next flush on. Costs nothing if they are shown already."""
        cells = [[cell if isinstance(cell, tuple) else (cell, 1) for cell in row] for row in rows]
        if cells == self.rows:
            return
        self.rows, self._rearranged = cells, True
        with self._document.models.freeze():
            self._document.clear()
            for row in cells:
                for cell, _ in row:
                    if not isinstance(cell, Html):
                        self._document.add_root(cell)

    def flush(self) -> None:
        """Send what has changed to every view."""
        with self.lock:
            self.revision += 1
            events, self._events = list(self._events.values()), {}
            rearranged, self._rearranged = self._rearranged, False
            if self._watched and rearranged:
                self._send_stage()
            elif self._watched:
                self._send_patch(events)

    @contextmanager
    def held(self) -> Iterator[None]:
        """Send nothing within the block, and the whole stage after it."""
        with self.lock:
            watched, self._watched = self._watched, False
            try:
                yield
            finally:
                self._watched, self._rearranged = watched, True
                self.flush()

    def static_html(self) -> str:
        """Return the figures as they stand, for a page that has loaded `static_script`."""
        stage = serialize_json(self._describe(self._document.to_json(deferred=False)))
        name = f"stage-{secrets.token_hex(6)}"
        literal = stage.replace("<", "\\u003c")  # so that no text can close the script
        return (
            f'<div class="emg-stage" id="{name}"></div><script>'
            f"emglabEmbed(document.getElementById({json.dumps(name)}), {literal})</script>"
        )

    def _repr_mimebundle_(self, **options: Any) -> Any:
        if is_static():
            return {"text/html": self.static_html()}
        return super()._repr_mimebundle_(**options)

    def __repr__(self) -> str:
        return "<plot: run this cell to draw it>"

    def _remember(self, event: Any) -> None:
        if event.setter is self or not hasattr(event, "model"):
            return
        # Only the last value of an attribute needs sending.
        whole = isinstance(event, ModelChangedEvent) or (
            isinstance(event, ColumnDataChangedEvent) and event.cols is None
        )
        key = (event.model.id, event.attr) if whole else id(event)
        self._events.pop(key, None)
        self._events[key] = event

    def _html(self) -> dict[str, str]:
        cells = (cell for row in self.rows for cell, _ in row)
        return {cell.id: cell.html for cell in cells if isinstance(cell, Html)}

    def _describe(self, document: Any) -> dict[str, Any]:
        def describe(cell: Any, share: float) -> dict[str, Any]:
            if isinstance(cell, Html):
                return {"id": cell.id, "share": share, "html": cell.html}
            return {"id": cell.id, "share": share}

        return {"document": document, "rows": [[describe(*c) for c in row] for row in self.rows]}

    def _send_stage(self, to: str | None = None) -> None:
        document = self._document.to_json()
        self._sent_html = self._html()
        self._post("stage", self._describe(document.content), document.buffers, to)

    def _send_patch(self, events: list[Any]) -> None:
        serializer = Serializer(references=self._document.models.synced_references)
        patch = {"events": serializer.encode([e for e in events if e.model.document is not None])}
        self._document.models.flush_synced(lambda model: not serializer.has_ref(model))
        html = {name: text for name, text in self._html().items() if text != self._sent_html[name]}
        self._sent_html |= html
        self._post("patch", {"patch": patch, "html": html}, serializer.buffers)

    def _post(self, kind: str, content: Any, buffers: list[Buffer], to: str | None = None) -> None:
        message = {
            "kind": kind,
            "to": to,
            "revision": self.revision,
            "stale": self.stale,
            "json": serialize_json(content),
            "buffer_ids": [buffer.id for buffer in buffers],
        }
        self.send(message, [buffer.to_bytes() for buffer in buffers])

    def _receive(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        with self.lock:
            if message.get("kind") == "hello":
                if message["library"]:
                    self.send(
                        {"kind": "library", "to": message["view"]}, [bokeh_library().encode()]
                    )
                self.flush()
                self._watched = True
                self._send_stage(to=message["view"])
            elif message.get("kind") == "patch":
                self._apply(message["patch"])

    def _apply_patch(self, patch: dict[str, Any]) -> None:
        # A browser may report taps, zooms and selections, and change nothing else.
        events = [
            event
            for event in patch["events"]
            if event["kind"] == "MessageSent" or event.get("attr") == "indices"
        ]
        self._document.apply_json_patch({"events": events}, setter=self)
        if self._events:
            self.flush()
