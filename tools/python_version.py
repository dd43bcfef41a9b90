"""Stop `make` with a plain sentence if this Python is too old or too new for the libraries."""

import os
import sys

OLDEST, NEWEST = (3, 11), (3, 14)  # libraries with compiled code lag behind a new Python


def complaint(version):
    if OLDEST <= version <= NEWEST or (version > NEWEST and os.environ.get("ANY_PYTHON")):
        return None
    this, oldest, newest = (".".join(map(str, each)) for each in (version, OLDEST, NEWEST))
    return (
        f"Python {this} is too {'old' if version < OLDEST else 'new'} for emglab, which runs on "
        f"{oldest} to {newest}. Name another, as in `make lab PYTHON=python{newest}`, or let conda "
        "fetch one with `conda env create -f environment.yml`."
        + (" To try this one anyway, add ANY_PYTHON=1." if version > NEWEST else "")
    )


if __name__ == "__main__":
    sys.exit(complaint(sys.version_info[:2]))
