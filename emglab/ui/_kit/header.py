"""The top of a panel, and the settings as they are written in a link."""

import json
import os
from typing import Any

import traitlets

from emglab.ui._kit.web import web_file
from emglab.ui._kit.widget import WebWidget


class Header(WebWidget):
    """Shows the title and the Reset button; on a `page`, also keeps the address up to date."""

    _esm = web_file("listen.js", "add.js", "access.js", "lost.js", "header.js")
    title = traitlets.Unicode().tag(sync=True)
    purpose = traitlets.Unicode().tag(sync=True)
    lesson = traitlets.Unicode().tag(sync=True)
    page = traitlets.Bool(False).tag(sync=True)
    link = traitlets.Dict().tag(sync=True)
    binder = traitlets.Unicode().tag(sync=True)

    @traitlets.default("binder")
    def _address_that_launched_us(self) -> str:
        """Binder ends an idle server altogether, and this address starts another."""
        return os.environ.get("BINDER_LAUNCH_HOST", "") + os.environ.get("BINDER_REQUEST", "")


def to_link(value: Any) -> str:
    """Write a setting as JSON, but plain words without their quotes."""
    return value if isinstance(value, str) and from_link(value) == value else json.dumps(value)


def from_link(text: str) -> Any:
    """Read a setting that `to_link` wrote."""
    try:
        return json.loads(text)
    except ValueError:
        return text
