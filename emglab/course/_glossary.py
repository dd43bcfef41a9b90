"""The glossary: a heading for each term, or for several terms with commas between them."""

import functools
import re
from typing import NamedTuple

from emglab._core.content import DOCS

GLOSSARY = DOCS / "glossary.md"
LINK = re.compile(r"\]\(\.\./docs/glossary\.md(?:#([^)\s]+))?\)")


class Entry(NamedTuple):
    heading: str
    meaning: str


@functools.cache
def entries() -> dict[str, Entry]:
    """Return the entries by the anchor that GitHub and the site give their headings."""
    found = re.findall(r"^### (.+)\n+((?:.+\n)+)", GLOSSARY.read_text("utf-8"), re.M)
    return {
        re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-"): Entry(heading, meaning)
        for heading, meaning in found
    }


def with_meanings(markdown: str, *, beside: bool) -> str:
    """Let each glossary link show its meaning under the pointer.

    With `beside`, point it at a copy in the lesson's own folder, by JupyterLab's anchors.
    """

    def link(found: re.Match[str]) -> str:
        home = GLOSSARY.name if beside else f"../docs/{GLOSSARY.name}"
        if not (entry := entries().get(found[1])):
            return f"]({home})"
        anchor = entry.heading.replace(" ", "-") if beside else found[1]
        plain = re.sub(r'[*`"|$]', "", " ".join(entry.meaning.split()))
        return f']({home}#{anchor} "{plain}")'

    return LINK.sub(link, markdown)
