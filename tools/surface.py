"""Everything that a release promises to keep: names, signatures, flags, lessons and links.

At a release, run `python -m tools.surface > tests/released/COMMIT.json`.
"""

import argparse
import ast
import inspect
import json
import pkgutil
import re
from collections.abc import Iterator, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import emglab
from emglab import cli

ROOT = Path(emglab.__file__).parents[1]


def library() -> dict[str, Any]:
    """Return each public name with its parameters, its keys if it is a table, or None."""
    found: dict[str, Any] = {f"emglab.{name}": None for name in emglab.__all__}
    for info in pkgutil.walk_packages(emglab.__path__, "emglab."):
        if "._" not in info.name:
            module = import_module(info.name)
            for name in getattr(module, "__all__", ()):
                found |= _entries(f"{info.name}.{name}", getattr(module, name))
    return found


def parameters(thing: Any) -> list[list[str]]:
    """Return the name, the kind and the default of each parameter."""
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else _plain(p.default)]
        for p in inspect.signature(thing).parameters.values()
        if p.name != "self"
    ]


def commands() -> dict[str, dict[str, Any]]:
    """Return each command's arguments, with how many values they take and which."""
    found = {}
    for name in cli._COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        import_module(f"emglab.cli._{name}").add_arguments(parser)
        found[name] = {
            flag: {"takes": str(action.nargs), "choices": sorted(map(str, action.choices or ()))}
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
    return found


def lessons() -> dict[str, list[str]]:
    """Return the names that each lesson's `parameters` cell sets."""
    found = {}
    for path in sorted((ROOT / "notebooks").glob("[0-9]*.ipynb")):
        cells = json.loads(path.read_text("utf-8"))["cells"]
        (cell,) = (c for c in cells if "parameters" in c["metadata"].get("tags", ()))
        nodes = ast.walk(ast.parse("".join(cell["source"])))
        found[path.stem] = [n.id for n in nodes if isinstance(getattr(n, "ctx", 0), ast.Store)]
    return found


def links(dashboard: str) -> dict[str, list[Any]]:
    """Return the settings that a link to a dashboard can hold, with each one's two ends."""
    from tools.panels import open_panel

    panel = open_panel(dashboard)
    return {
        name: json.loads(json.dumps(panel.controls[name].ends(), default=str))
        for name in panel.values
    }


def _entries(name: str, thing: Any) -> Iterator[tuple[str, Any]]:
    if inspect.isfunction(thing) or (inspect.isclass(thing) and not issubclass(thing, Exception)):
        yield name, {"parameters": parameters(thing)}
    else:
        is_table = isinstance(thing, Mapping | tuple) and all(isinstance(x, str) for x in thing)
        yield name, {"keys": list(thing)} if is_table else None
    owners = [c for c in getattr(thing, "__mro__", ()) if c.__module__.startswith("emglab")]
    for member in sorted({m for c in owners for m in vars(c) if not m.startswith("_")}):
        value = getattr(thing, member)
        own = inspect.isroutine(value) and value.__module__.startswith("emglab")
        yield f"{name}.{member}", {"parameters": parameters(value)} if own else None


def _plain(value: Any) -> str:
    return re.sub(r" at 0x\w+", "", repr(value))


if __name__ == "__main__":
    dashboards = sorted(path.stem for path in (ROOT / "dashboards").glob("*.ipynb"))
    parts = {"library": library(), "commands": commands(), "lessons": lessons()}
    parts["links"] = {name: links(name) for name in dashboards}
    # A line for each name keeps the file short, and its differences readable.
    sections = [
        f'"{part}": {{\n' + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in entries.items()) + "}"
        for part, entries in parts.items()
    ]
    print("{" + ",\n".join(sections) + "}")
