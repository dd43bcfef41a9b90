"""Predictions as HTML that needs no script: choices to click, and an explanation to unfold.

JupyterLab disables form controls in Markdown and strips style sheets, which leaves `<details>`.
"""

import re
from collections.abc import Iterable
from html import escape
from string import ascii_uppercase
from typing import Any

PREDICT, EXPLANATION = "**Predict.**", "**Explanation.**"
CHOICE = re.compile(r"^- \[([ x])\] (.+(?:\n  .+)*)\n?", re.M)
_BOX = "border: 1px solid #8b95a1; border-radius: 6px; padding: 6px 12px; margin: 6px 0"


def fold_predictions(cells: Iterable[Any]) -> None:
    """Turn each prediction's choices into boxes to click, and fold the explanation after it."""
    answer = ""
    for number, cell in enumerate(cell for cell in cells if cell.cell_type == "markdown"):
        if cell.source.startswith(EXPLANATION):
            text = f"{answer}\n\n{cell.source.removeprefix(EXPLANATION).strip()}".strip()
            cell.source = (
                f'<details style="{_BOX}; border-left: 4px solid #0072b2">'
                "<summary><b>Chosen, and tried it? Unfold the explanation.</b></summary>"
                f"\n\n{text}\n\n</details>"
            )
            answer = ""
        elif PREDICT in cell.source and (choices := list(CHOICE.finditer(cell.source))):
            boxes = []
            for letter, choice in zip(ascii_uppercase, choices, strict=False):
                words = " ".join(choice[2].split())
                boxes.append(_box(letter, words, f"prediction-{number}"))
                if choice[1] == "x":
                    answer = f"**The answer is {letter}.** {words}"
            before, after = cell.source[: choices[0].start()], cell.source[choices[-1].end() :]
            cell.source = f"{before.rstrip()}\n\n" + "\n".join([*boxes, after]).rstrip()


def _box(letter: str, words: str, group: str) -> str:
    shown = re.sub(r"`(.+?)`", r"<code>\1</code>", escape(words, quote=False))
    return (
        f'<details name="{group}" style="{_BOX}"><summary><b>{letter}.</b> {shown}</summary>'
        f'<b style="color: #0072b2">You predict {letter}.</b> Now find out, below.</details>'
    )
