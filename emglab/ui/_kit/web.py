"""The JavaScript and CSS that pages need, all read from disk so that nothing is fetched."""

import functools
import os
from pathlib import Path


@functools.cache
def web_file(*names: str) -> str:
    """Return files from the `web` folder, joined."""
    return "\n".join((Path(__file__).parent / "static" / name).read_text("utf-8") for name in names)


def bokeh_library() -> str:
    """Return the BokehJS that belongs to the installed Bokeh."""
    from bokeh.util.paths import static_path

    return (static_path() / "js" / "bokeh.min.js").read_text("utf-8")


def is_static() -> bool:
    """Tell whether the notebook is being run for export, where no kernel will answer a widget."""
    return os.environ.get("EMGLAB_STATIC") == "1"


def static_script() -> str:
    """Return the JavaScript that an exported page needs, once, for its plots to draw offline."""
    return f"{bokeh_library()}\n;(() => {{{web_file('embed.js')}\nwindow.emglabEmbed = embed}})()"
