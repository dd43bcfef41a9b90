"""A panel as HTML that needs no Python: with controls that move, or frozen."""

from __future__ import annotations

import json
import os
import secrets
import warnings
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from emglab._core.files import PathLike, atomic_path
from emglab._core.validate import check_choice, check_number
from emglab.errors import InputError
from emglab.ui._kit.html import caption
from emglab.ui._kit.saved.sweep import Swept, sweep
from emglab.ui._kit.web import SLIDER_SECONDS, static_script, web_file

if TYPE_CHECKING:
    from emglab.ui._kit.panel import Panel

# The site has some fifty panels, and is to stay under 200 MB and to build in 15 minutes.
_SITE_PANEL_BYTES = 2e6
# Controls that must move together need far more states. Up to this many, each gets more room.
_MOST_TOGETHER, _MORE_BYTES, _MORE_SECONDS = 4, 2, 3
_FRAME_BYTES = 20_000  # for the labels and the markup round the states


def save_page(
    panel: Panel, path: PathLike, controls: Iterable[str] | None, max_mb: float, seconds: float
) -> Path:
    """Write one file that holds the panel, its states and BokehJS. See `Panel.save`."""
    check_number("max_mb", max_mb, above=0)
    check_number("seconds", seconds, above=0)
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"A panel is saved as a web page, so {Path(path).name} must end in .html.", "path"
        )
    head = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{escape(panel.title or "emglab")}</title>'
        f"<style>body {{ margin: 0 }}\n{web_file('style.css')}</style>"
        f"<script>{static_script()}</script></head>\n"
    ).encode()
    with atomic_path(path) as scratch:
        room = 1e6 * max_mb - len(head) - _FRAME_BYTES
        swept = sweep(panel, _chosen(panel, controls), room, seconds)
        if swept.size > room:
            needed_mb = max_mb + (swept.size - room) / 1e6
            raise InputError(
                f"Even at its coarsest this page takes {needed_mb:.1f} MB, so raise max_mb from "
                f"{max_mb:g} or choose fewer controls.",
                "max_mb",
            )
        scratch.write_bytes(head + f"<body>{_moving(panel, swept)}</body></html>\n".encode())
    if swept.failure:
        warnings.warn(
            f"Some settings show an error in place of a plot: {swept.failure}", stacklevel=3
        )
    return Path(path).expanduser()


def exported_html(panel: Panel) -> str:
    """Return the panel for a page with `static_script`. It moves on the site, not in a report."""
    seconds = float(os.environ.get(SLIDER_SECONDS, 0))
    if seconds and panel._header.page:
        return "" if panel._needs_python else "".join(_challenges(panel, seconds))
    if seconds and not (panel.error or panel._needs_python):
        return _moving(panel, _for_the_site(panel, seconds))
    panel._before_saving()
    shown = [c for group in panel._side.groups.values() for c in group if c.linked and c.visible]
    settings = "; ".join(f"{control.label}: {control.text()}" for control in shown)
    small_print = caption(f"These are controls in the running lesson. {settings}.")
    return f'<div class="emg-panel">{_title(panel)}{panel._stage.static_html()}{small_print}</div>'


def _for_the_site(panel: Panel, seconds: float) -> Swept:
    names = _chosen(panel, None)
    more = max(min(len(names), _MOST_TOGETHER) - 1, 0)
    return sweep(panel, names, _SITE_PANEL_BYTES * _MORE_BYTES**more, seconds * _MORE_SECONDS**more)


def _challenges(panel: Panel, seconds: float) -> Iterator[str]:
    """Yield a dashboard's opening view, and then each challenge that can be met with no Python."""
    for index in range(max(1, len(panel._challenges))):
        if index:
            panel.guard(panel._pose, redraw=True)(index)
            panel._before_saving()
            if not _chosen(panel, None) or _goal_is_lit(panel):
                continue
        swept = _for_the_site(panel, seconds)
        if swept.has_goal or not index:
            yield _moving(panel, swept)


def _goal_is_lit(panel: Panel) -> bool:
    return bool(panel._card and panel._card.state["met"])


def _chosen(panel: Panel, controls: Iterable[str] | None) -> list[str]:
    """Name the controls that are to move: those asked for, or else the panel's main ones."""
    movable = [name for name, control in panel.controls.items() if control.steps()]
    if controls is not None:
        asked = [controls] if isinstance(controls, str) else controls
        return list(dict.fromkeys(check_choice("controls", name, movable) for name in asked))
    shown = [control.name for group in panel._side.groups.values() for control in group]
    main = shown if panel._only else panel._offered() or shown
    return [name for name in main if name in movable]


def _title(panel: Panel) -> str:
    return f'<div class="emg-header"><b class="emg-title">{escape(panel.title)}</b></div>'


def _moving(panel: Panel, swept: Swept) -> str:
    """Return the markup that static/saved.js brings to life."""
    name, controls = f"panel-{secrets.token_hex(6)}", []
    for axis in swept.axes:
        control = panel.controls[axis.name]
        controls.append(
            {
                "name": axis.name,
                "label": control.label,
                "help": control.help,
                "texts": [control.words(value) for value in axis.values],
                "start": axis.values.index(axis.needed[0]),
                "sliding": axis.sliding,
                "combined": axis.combined,
            }
        )
    about = {"controls": controls, "states": swept.states, "goal": swept.has_goal}
    literal = json.dumps(about, separators=(",", ":")).replace("<", "\\u003c")
    packs = "".join(
        f'<script data-pack="{name}-{number}">emglabPack("{name}-{number}", "{pack}")</script>'
        for number, pack in enumerate(swept.packs)
    )
    return (
        f'<div class="emg-panel emg-saved" id="{name}">{_title(panel)}</div>{packs}'
        f'<script>emglabSaved(document.getElementById("{name}"), {literal})</script>'
    )
