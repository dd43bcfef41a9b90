"""The base of the widgets that bring their own JavaScript."""

import uuid
from typing import Any

import anywidget
import traitlets


class WebWidget(anywidget.AnyWidget):
    """An anywidget that knows its own id in the browser, for `keepListening` (static/listen.js)."""

    own_id = traitlets.Unicode().tag(sync=True)

    def __init__(self, **traits: Any) -> None:
        own_id = uuid.uuid4().hex
        super().__init__(model_id=own_id, own_id=own_id, **traits)
