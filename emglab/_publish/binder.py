"""Links that open a public copy of this repository on mybinder.org."""

import re
from urllib.parse import quote

from emglab._core.content import DASHBOARDS, lessons
from emglab.errors import InputError

_BINDER = "https://mybinder.org"
_WORKING_FOLDER = "emglab-lessons"  # made by binder/postBuild


def badges(repository: str, ref: str = "HEAD") -> str:
    """Return Markdown with a badge for the lessons and one for each dashboard."""
    launch = f"{_BINDER}/v2/{_provider(repository)}/{quote(ref, safe='')}"
    paths = {"lessons": f"lab/tree/{_WORKING_FOLDER}/{lessons()[0].name}"}
    for dashboard in sorted(DASHBOARDS.glob("*.ipynb")):
        paths[dashboard.stem] = f"voila/render/dashboards/{dashboard.name}"
    return "\n".join(
        f"- [![Binder]({_BINDER}/badge_logo.svg)]({launch}?urlpath={quote(path, safe='')}) {name}"
        for name, path in paths.items()
    )


def _provider(repository: str) -> str:
    address = re.sub(r"^git@([^:]+):", r"https://\1/", repository.strip()).rstrip("/")
    if found := re.fullmatch(r"(?:(?:https://)?github\.com/)?([\w-]+/[\w.-]+?)(?:\.git)?", address):
        return f"gh/{found[1]}"
    if found := re.fullmatch(r"(?:https://)?gitlab\.com/([\w./-]+?)(?:\.git)?", address):
        return f"gl/{quote(found[1], safe='')}"
    if re.fullmatch(r"https://(?!github\.com/)[^/@\s]+/\S+", address):
        return f"git/{quote(address, safe='')}"
    raise InputError(
        "repository must be the public https address of a repository, without a password, "
        "or OWNER/NAME on GitHub.",
        "repository",
    )
