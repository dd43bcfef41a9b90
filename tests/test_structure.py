"""The rules of docs/architecture.md."""

import ast
import graphlib
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import emglab
from emglab._publish.reference import public_modules

PACKAGE = Path(emglab.__file__).parent
LAYERS = [
    {"__main__"},
    {"cli"},
    {"_server"},
    {"_publish"},
    {"course"},
    {"ui"},
    {"studies"},
    {"live"},
    {"analysis"},
    {"quality"},
    {"datasets"},
    {"simulation", "io"},
    {"recording"},
    {"signal"},
    {"_core"},
    {"errors"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (start + alias.name for alias in node.names):
                if name.startswith("emglab."):
                    part = name.split(".")[1]
                    yield emglab._HOME_OF.get(part, part).split(".")[0]


def test_imports_run_one_way():
    upward = []
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = path.relative_to(PACKAGE).with_suffix("").parts[0]
        upward += [
            f"{path.relative_to(PACKAGE)} imports {part}"
            for part in imported_parts(path)
            if part != own and part in DEPTH and DEPTH[part] <= DEPTH.get(own, len(LAYERS))
        ]
    assert not upward


def imports_of(path, nodes=ast.walk):
    for node in nodes(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("emglab"):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_package_reaches_into_the_private_modules_of_another():
    reaching = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for path in PACKAGE.rglob("*.py")
        for name in imports_of(path)
        if name.split(".")[1] != path.relative_to(PACKAGE).parts[0]
        and any(part.startswith("_") and part != "_internal" for part in name.split(".")[2:])
    ]
    assert not reaching


@pytest.mark.parametrize("package", [emglab.signal, emglab.quality], ids=lambda p: p.__name__)
def test_tab_finds_every_public_name_of_the_package(package):
    modules = [m for m in public_modules() if m.__name__.startswith(f"{package.__name__}.")]
    for module, name in [(m, name) for m in modules for name in m.__all__]:
        assert name in dir(package) and getattr(package, name) is getattr(module, name)


@pytest.mark.parametrize("module", list(public_modules()), ids=lambda module: module.__name__)
def test_public_names_are_listed_and_documented(module):
    def is_code(thing):
        return inspect.isfunction(thing) or inspect.isclass(thing)

    own = {n for n, x in vars(module).items() if is_code(x) and x.__module__ == module.__name__}
    assert {name for name in own if not name.startswith("_")} <= set(module.__all__)
    listed = [getattr(module, name) for name in module.__all__]
    assert not [thing for thing in listed if is_code(thing) and not thing.__doc__]


def test_every_top_level_name_exists():
    assert all(getattr(emglab, name) for name in emglab.__all__)


def test_importing_the_package_loads_no_library():
    code = "import sys, emglab; print({'numpy', 'bokeh', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_modules_of_quality_import_in_no_circle():
    paths = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
        for path in (PACKAGE / "quality").rglob("*.py")
    }
    # Imports inside functions, and those for type hints alone, count too.
    needs = {
        module: {m for name in imports_of(path) for m in (name, name.rpartition(".")[0])}
        & set(paths)
        for module, path in paths.items()
    }
    order = list(graphlib.TopologicalSorter(needs).static_order())  # raises on a circle
    assert order.index("emglab.quality._seconds.judge") < order.index("emglab.quality.checker")
