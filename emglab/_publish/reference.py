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
from emglab._publish.pages import code_html

# These offer the names of their modules again, as a short cut.
_ONLY_GATHER = ("emglab.signal", "emglab.quality")


def public_modules() -> Iterator[ModuleType]:
    """Yield the modules that have an `__all__` and no underscore at the start of any name."""
    for found in pkgutil.walk_packages(emglab.__path__, "emglab."):
        if "._" in found.name or (found.name.endswith(".grading") and not find_spec("nbgrader")):
            continue
        if found.name in _ONLY_GATHER:
            continue
        if hasattr(module := import_module(found.name), "__all__"):
            yield module


def reference_html() -> str:
    """Return every public name with its signature and docstring."""
    modules = list(public_modules())
    links = " · ".join(f'<a href="#{m.__name__}">{m.__name__}</a>' for m in modules)
    shortcuts = ", ".join(f"<code>{name}</code>" for name in emglab.__all__)
    parts = [f"<h1>API reference</h1><p>Directly in <code>emglab</code>: {shortcuts}.</p>{links}"]
    for module in modules:
        parts.append(f'<h2 id="{module.__name__}">{module.__name__}</h2>{_docstring(module)}')
        for name in module.__all__:
            parts.append(_entry(name, thing := getattr(module, name)))
            for member_name, member in vars(thing).items() if inspect.isclass(thing) else ():
                if not member_name.startswith("_") and _documented(member):
                    parts.append(_entry(f"{name}.{member_name}", getattr(thing, member_name)))
    return "\n".join(parts)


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
