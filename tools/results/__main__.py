"""Write the tables in docs/results/ anew: those of the topics that are named, or all of them."""

import re
import sys
from importlib import import_module
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "docs" / "results"
TOPICS = [
    "toy",
    "simulation",
    "biceps",
    "instrument",
    "detection",
    "unmatched",
    "check",
    "matching",
    "variability",
    "sites",
]


def page(topic: str, title: str, text: str) -> str:
    """Return a topic's file. In `text`, links start from docs/ and headings begin with ###."""
    text = re.sub(r"(?m)^###", "##", text.strip())
    text = re.sub(r"\]\((?=\w+\.md)", "](../", text)
    return (
        f"# {title}\n\n`python -m tools.results {topic}` writes this file. "
        f"[Results](../results.md) says what it shows.\n\n{text}\n"
    )


if __name__ == "__main__":
    for topic in sys.argv[1:] or TOPICS:
        module = import_module(f"tools.results.{topic}")
        written = page(topic, module.TITLE, module.section())
        (FOLDER / f"{topic}.md").write_text(written, encoding="utf-8")
