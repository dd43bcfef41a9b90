"""A program written against a release keeps working, and what it saved still opens."""

import functools
import hashlib
import json
from pathlib import Path

import pytest

from emglab import datasets
from tools import surface
from tools.panels import open_panel

HERE = Path(__file__).parent
RELEASES = {path.stem: json.loads(path.read_text("utf-8")) for path in HERE.glob("*.json")}
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
library = functools.cache(surface.library)


def promised(part):
    return [(name, old) for release in RELEASES.values() for name, old in release[part].items()]


def breaks(old, new):
    """Yield the ways in which a call that suited the old parameters would fail or differ."""
    by_name = {name: (at, kind, default) for at, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        at, new_kind, new_default = by_name.get(name, (None, None, None))
        if at is None:
            yield f"{name} is gone"
        elif kind in BY_POSITION and (at != place or new_kind not in (kind, BY_POSITION[1])):
            yield f"{name} has moved"
        elif default not in ("required", new_default):
            yield f"{name} defaults to {new_default}, not {default}"
    for name, kind, default in new:
        if default == "required" and "VAR_" not in kind and name not in [p[0] for p in old]:
            yield f"{name} is new and required"


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda a, b=1, *, c=2, d=3: 0, False),
        (lambda a, b=1, c=2: 0, False),
        (lambda b, a=1, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, b=2, *, c=2: 0, True),
        (lambda a, b=1: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
    ],
)
def test_a_break_would_be_seen(new, broken):
    old = surface.parameters(lambda a, b=1, *, c=2: 0)
    assert bool(list(breaks(old, surface.parameters(new)))) == broken


def test_every_name_and_signature_is_kept():
    faults = []
    for name, old in promised("library"):
        if name not in library():
            faults.append(f"{name} is gone")
        elif old and "keys" in old:
            faults += [f"{name} lost {k}" for k in old["keys"] if k not in library()[name]["keys"]]
        elif old:
            new = library()[name]["parameters"]
            faults += [f"{name}: {fault}" for fault in breaks(old["parameters"], new)]
    assert not faults


def test_every_command_and_flag_is_kept():
    commands = surface.commands()
    for command, flags in promised("commands"):
        for flag, old in flags.items():
            new = commands[command][flag]
            assert new["takes"] == old["takes"] or new["takes"] in "?*+", (command, flag)
            assert not new["choices"] or set(old["choices"]) <= set(new["choices"]), (command, flag)


def test_every_lesson_keeps_its_name_and_parameters():
    lessons = surface.lessons()
    for name, parameters in promised("lessons"):
        assert set(parameters) <= set(lessons[name]), name


@pytest.mark.parametrize(("dashboard", "settings"), promised("links"), ids=lambda x: str(x)[:16])
def test_every_dashboard_takes_the_settings_of_its_old_links(dashboard, settings):
    panel = open_panel(dashboard)
    assert set(settings) <= set(panel.values)
    for name, old_ends in settings.items():
        ends = json.loads(json.dumps(panel.controls[name].ends(), default=str))
        if name == "cohort":  # this menu has always offered only the data that are present
            old_ends = [end for end in old_ends if end == "simulated" or datasets.available(end)]
        if old_ends and all(type(end) in (int, float) for end in old_ends + ends):
            follows_the_data = name in ("second", "segment")
            assert follows_the_data or (
                min(ends) <= min(old_ends) and max(old_ends) <= max(ends)
            ), name
        else:
            assert all(end in ends for end in old_ends), name


def test_the_samples_of_each_saved_format_are_as_their_release_wrote_them():
    """Each format's own tests open these. A sample is never made anew to suit a change."""
    for line in (HERE / "samples.sha256").read_text("utf-8").splitlines():
        digest, name = line.split()
        assert hashlib.sha256((HERE.parent / name).read_bytes()).hexdigest() == digest, name
