"""What the PANDA panel's controls choose, in the form that its two views need."""

from typing import Any, NamedTuple

from emglab.quality.feature_errors import ErrorBoundary
from emglab.quality.panda import Panda
from emglab.quality.svm import Svm
from emglab.signal.contaminants import CONTAMINANTS
from emglab.signal.features import FEATURE_SETS
from emglab.studies.detection._internal import Condition
from emglab.ui._kit.panel import Values


class Setup(NamedTuple):
    """All that decides how a detector is fitted. The defaults are the published ones."""

    detector: str = "panda"
    features: tuple[str, ...] = FEATURE_SETS["panda"]
    baseline: str = "recorded"
    baseline_size: int | str = "all"
    bins: int = 5
    sigmas: float = 3.0
    binning: str = "width"
    assignment: str = "edges"
    nu: float = 0.03

    @classmethod
    def of(cls, values: Values) -> "Setup":
        return cls(*(values[name] for name in cls._fields))

    @property
    def size(self) -> int | None:
        return None if self.baseline_size == "all" else int(self.baseline_size)

    def unfitted(self) -> Any:
        if self.detector == "svm":
            return Svm(self.nu)
        panda = Panda(self.bins, self.sigmas, binning=self.binning, assignment=self.assignment)
        return panda if self.detector == "panda" else ErrorBoundary(panda, self.sigmas)


def condition_of(values: Values) -> Condition:
    """Return the chosen contaminant at its level."""
    name = values["contaminant"]
    return Condition(name, values["sat_percent" if name == "sat" else "snr_db"])


def in_words(condition: Condition) -> str:
    """Return a contaminant and its level, such as "power line at 7 dB"."""
    about = CONTAMINANTS[condition.contaminant]
    return f"{about.label.lower()} at {condition.level:g} {about.unit}"


def rate_text(percent: float, low: float, high: float) -> str:
    """Return a rate with its confidence interval."""
    return f"{percent:.1f} % ({low:.0f}–{high:.0f})"
