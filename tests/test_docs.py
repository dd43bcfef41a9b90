"""The manual's snippets run, its commands are understood, and its links lead somewhere."""

import argparse
import re
import shlex
from importlib import import_module

import pytest

from emglab._core.content import DOCS, README, lessons

PAGES = [README, *sorted(DOCS.rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```(?:{language})\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "snippet"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)


def test_commands_are_understood():
    lines = [line for p in PAGES for b in blocks(p, "sh|bash|console|") for line in b.splitlines()]
    commands = [
        found[1] for line in lines if (found := re.search(r"(?:^|\| )emglab ([^|>;&]+)", line))
    ]
    assert len(commands) > 10
    for command in commands:
        name, *arguments = shlex.split(command, comments=True)
        parser = argparse.ArgumentParser(prog=f"emglab {name}")
        import_module(f"emglab.cli._{name}").add_arguments(parser)
        parser.parse_args(arguments)


def test_links_lead_somewhere():
    broken = [
        f"{page.name}: {target}"
        for page in [*PAGES, *lessons()]
        for target in re.findall(
            r"\]\(([\w./-]+\.(?:md|ipynb|svg|png|py|cff))[)#]", page.read_text("utf-8")
        )
        if not (page.parent / target).exists()
    ]
    assert not broken
