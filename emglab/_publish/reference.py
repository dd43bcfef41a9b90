"""The API reference, read from the package itself."""

import inspect
import pkgutil
import re
from collections.abc import Iterator
from html import escape
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

import emglab
from emglab._core.content import DOCS
from emglab._publish.pages import code_html

# These offer the names of their modules again, as a short cut.
_ONLY_GATHER = ("emglab.signal", "emglab.quality")
_TASKS = {
    "Work with a recording": ("recording", "errors"),
    "Read, write and find data": ("io", "datasets"),
    "Check a recording": ("quality.report", "quality.cleanup", "quality.checker", "quality.stream"),
    "Analyse a practical": ("analysis", "live"),
    "Draw": ("ui",),
    "Simulate a muscle": ("simulation",),
    "Add noise and faults": ("signal.contaminants", "signal.instrument", "signal.noise"),
    "Filter and measure arrays": ("signal",),
    "Build a detector": ("quality",),
    "Repeat the published studies": ("studies",),
    "Teach": ("course", "cli"),
}
_INTRODUCTION = """# API reference

This page lists every public function and class by the task that it serves. Most work needs only the
first table, and the [how-to](howto.md) shows it in use. For a name's arguments, their units and an
example, press Shift-Tab on it in a notebook, or call `help(name)`.

<!-- Written from the docstrings by: python -m emglab._publish.reference -->
"""


def public_modules() -> Iterator[ModuleType]:
    """Yield the modules that have an `__all__` and no underscore at the start of any name."""
    for found in pkgutil.walk_packages(emglab.__path__, "emglab."):
        if "._" in found.name or (found.name.endswith(".grading") and not find_spec("nbgrader")):
            continue
        if found.name in _ONLY_GATHER:
            continue
        if hasattr(module := import_module(found.name), "__all__"):
            yield module


def by_task() -> dict[str, list[ModuleType]]:
    """Return the public modules under the tasks that they serve, in a learner's order."""
    tasks: dict[str, list[ModuleType]] = {task: [] for task in _TASKS}
    for module in public_modules():
        name = module.__name__.removeprefix("emglab.")
        # The longest match wins, so that one module can stand apart from its package.
        matches = [
            (len(at), task) for task, homes in _TASKS.items() for at in homes if name.startswith(at)
        ]
        tasks[max(matches)[1]].append(module)
    return tasks


def reference_html() -> str:
    """Return every public name with its signature and docstring."""
    tasks = by_task()
    links = "".join(f'<li><a href="#task-{at}">{task}</a></li>' for at, task in enumerate(tasks))
    parts = [f"<h1>API reference in full</h1><ul>{links}</ul>"]
    for at, (task, modules) in enumerate(tasks.items()):
        parts.append(f'<h2 id="task-{at}">{task}</h2>')
        for module in modules:
            parts.append(f'<h3 id="{module.__name__}">{module.__name__}</h3>{_docstring(module)}')
            for name in module.__all__:
                parts.append(_entry(name, thing := getattr(module, name)))
                parts += [_entry(f"{name}.{m}", getattr(thing, m)) for m in _members(thing)]
    return "\n".join(parts)


def reference_markdown() -> str:
    """Return docs/reference.md: every public function and class, with its first sentence."""
    lines = [_INTRODUCTION]
    for task, modules in by_task().items():
        lines += [f"## {task}", "", "| Name | What it does |", "|---|---|"]
        for module, name in [(m, name) for m in modules for name in m.__all__]:
            thing = getattr(module, name)
            if not (inspect.isfunction(thing) or inspect.isclass(thing)) or thing.__name__ != name:
                continue  # a table of constants, or another spelling
            lines.append(f"| `{_shortest_path(module, name)}` | {_summary(thing)} |")
            for member in _members(thing) if task == next(iter(_TASKS)) else ():
                method = getattr(thing, member)
                if inspect.isroutine(method) and method.__name__ == member:
                    lines.append(f"| `{name}.{member}` | {_summary(method)} |")
        lines.append("")
    return "\n".join(lines)


def _shortest_path(module: ModuleType, name: str) -> str:
    if name in emglab.__all__:
        return f"emglab.{name}"
    package = module.__name__.rpartition(".")[0]
    return f"{package if package in _ONLY_GATHER else module.__name__}.{name}"


def _summary(thing: Any) -> str:
    return " ".join((inspect.getdoc(thing) or "").split("\n\n")[0].split()).replace("|", "\\|")


def _members(thing: Any) -> list[str]:
    members = vars(thing).items() if inspect.isclass(thing) else ()
    return [name for name, member in members if not name.startswith("_") and _documented(member)]


def _documented(member: Any) -> bool:
    own = getattr(member, "__module__", None) or ""
    return bool(member.__doc__) and (isinstance(member, property) or own.startswith("emglab"))


def _entry(name: str, thing: Any) -> str:
    if not (callable(thing) or hasattr(thing, "__get__")):
        shown = list(thing) if hasattr(thing, "keys") else thing
        return code_html(f"{name}  # {shown!r:.300}")
    try:
        signature = inspect.signature(thing)
    except (TypeError, ValueError):
        return code_html(name) + _docstring(thing)
    bare = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    call = re.sub(r" at 0x\w+", "", f"{name}{inspect.Signature(bare)}")
    return code_html(call if len(call) < 95 else call.replace(", ", ",\n    ")) + _docstring(thing)


def _docstring(thing: Any) -> str:
    return f'<pre class="docstring">{escape(inspect.getdoc(thing) or "")}</pre>'


if __name__ == "__main__":
    (DOCS / "reference.md").write_text(reference_markdown(), "utf-8", newline="\n")
