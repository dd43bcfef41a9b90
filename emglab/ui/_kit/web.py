"""The JavaScript and CSS that pages need, all read from disk so that nothing is fetched."""

import functools
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

# The variable that gives an exported notebook the processor time for each panel's states.
SLIDER_SECONDS = "EMGLAB_SLIDER_SECONDS"
_saving = ContextVar("saving", default=False)


@functools.cache
def web_file(*names: str) -> str:
    """Return files from the `static` folder, joined."""
    return "\n".join((Path(__file__).parent / "static" / name).read_text("utf-8") for name in names)


def bokeh_library() -> str:
    """Return the BokehJS that belongs to the installed Bokeh."""
    from bokeh.util.paths import static_path

    return (static_path() / "js" / "bokeh.min.js").read_text("utf-8")


def is_static() -> bool:
    """Tell whether figures are being drawn for export, where no kernel will answer a widget."""
    return _saving.get() or os.environ.get("EMGLAB_STATIC") == "1"


@contextmanager
def exporting() -> Iterator[None]:
    """Make `is_static` true within the block."""
    token = _saving.set(True)
    try:
        yield
    finally:
        _saving.reset(token)


def static_script() -> str:
    """Return the JavaScript that an exported page needs, once, for its plots to draw offline."""
    ours = web_file("add.js", "embed.js", "card.js", "saved.js")
    names = "{emglabEmbed: embed, emglabSaved: savedPanel, emglabPack: addPack}"
    return f"{bokeh_library()}\n;(() => {{{ours}\nObject.assign(window, {names})}})()"
