"""The dashboards' panels, without a server. Run as a script, it draws each once."""

import json
from typing import Any

from emglab._core.content import DASHBOARDS

NAMES = sorted(path.stem for path in DASHBOARDS.glob("*.ipynb"))


def open_panel(name: str) -> Any:
    """Run a dashboard's notebook here, and return the panel that it ends with."""
    notebook = json.loads((DASHBOARDS / f"{name}.ipynb").read_text("utf-8"))
    *before, last = "".join(notebook["cells"][0]["source"]).splitlines()
    namespace: dict[str, Any] = {}
    exec("\n".join(before), namespace)
    return eval(last, namespace)


if __name__ == "__main__":
    for name in NAMES:
        print(open_panel(name).title)
