"""What other parts of emglab use from this one. None of it is public."""

from emglab.analysis._analyse import measure
from emglab.analysis._charts import (
    MOST_CHANNELS,
    Chart,
    keys,
    pair_charts,
    result_charts,
    signal_chart,
)
from emglab.analysis._page import failure, section, whole_page
from emglab.analysis._tables import CONTRACTIONS_KEY, contractions_shown, tables
from emglab.analysis._trial import Parts, Trial, prepare
from emglab.analysis._words import figure

__all__ = [
    "CONTRACTIONS_KEY",
    "MOST_CHANNELS",
    "Chart",
    "Parts",
    "Trial",
    "contractions_shown",
    "failure",
    "figure",
    "keys",
    "measure",
    "pair_charts",
    "prepare",
    "result_charts",
    "section",
    "signal_chart",
    "tables",
    "whole_page",
]
