"""An interactive laboratory for surface electromyography (sEMG)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from emglab import datasets
    from emglab.analysis import analyse, analyze
    from emglab.errors import InputError
    from emglab.io import read, write
    from emglab.quality.panda import Panda
    from emglab.quality.report import check
    from emglab.recording import Event, Recording, Segments
    from emglab.signal.features import extract_features
    from emglab.simulation import simulate
    from emglab.studies.matching import match
    from emglab.ui import plot

__version__ = "0.1.0"

__all__ = [
    "Event",
    "InputError",
    "Panda",
    "Recording",
    "Segments",
    "analyse",
    "analyze",
    "check",
    "datasets",
    "extract_features",
    "match",
    "plot",
    "read",
    "simulate",
    "write",
]

_HOME_OF = {
    "Event": "recording",
    "InputError": "errors",
    "Panda": "quality.panda",
    "Recording": "recording",
    "Segments": "recording",
    "analyse": "analysis",
    "analyze": "analysis",
    "check": "quality.report",
    "extract_features": "signal.features",
    "match": "studies.matching",
    "plot": "ui",
    "read": "io",
    "simulate": "simulation",
    "write": "io",
}
_SUBPACKAGES = (
    "analysis",
    "course",
    "datasets",
    "io",
    "quality",
    "signal",
    "simulation",
    "studies",
    "ui",
)


def __getattr__(name: str) -> Any:
    # Import on first use: a dashboard pays for every import at each page load.
    if name in _HOME_OF:
        return getattr(import_module(f"emglab.{_HOME_OF[name]}"), name)
    if name in _SUBPACKAGES:
        return import_module(f"emglab.{name}")
    raise AttributeError(f"module 'emglab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *_SUBPACKAGES})
