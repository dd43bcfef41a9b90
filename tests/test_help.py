"""Shift-Tab on anything public shows each argument, the result and an example."""

import inspect
import re

import pytest

from emglab._publish.reference import public_modules

# What a type alias turns into when a module lacks `from __future__ import annotations`.
SWOLLEN = re.compile(r"_SupportsArray|_NestedSequence|numpy\.dtype|os\.PathLike")


def own_code(module):
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.isfunction(thing) or inspect.isclass(thing):
            yield name, thing
        for member in dir(thing) if inspect.isclass(thing) else ():
            method = getattr(thing, member, None)
            home = getattr(method, "__module__", None) or ""
            if inspect.isroutine(method) and home.startswith("emglab") and member[0] != "_":
                yield f"{name}.{member}", method


def lacks(thing):
    text, signature = inspect.getdoc(thing) or "", inspect.signature(thing)
    explained = " ".join(re.findall(r"^    (\*{0,2}\w+(?:, \w+)*):", text, re.M))
    for name in signature.parameters:
        if name != "self" and name[0] != "_" and not re.search(rf"\b{name}\b", explained):
            yield f"argument {name}"
    gives = inspect.isroutine(thing) and signature.return_annotation not in (None, "None")
    if gives and not re.search(r"^(Returns|Yields):", text, re.M):
        yield "Returns:"
    if ">>>" not in text:
        yield "an example"
    if SWOLLEN.search(str(signature)):
        yield "a short signature"


@pytest.mark.parametrize("module", list(public_modules()), ids=lambda module: module.__name__)
def test_help_is_whole(module):
    faults = [
        f"{name} lacks {', '.join(missing)}"
        for name, thing in own_code(module)
        if not (inspect.isclass(thing) and issubclass(thing, Exception))
        and (missing := list(lacks(thing)))
    ]
    assert not faults, "\n".join(faults)
