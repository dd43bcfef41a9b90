"""What other parts of emglab use from this one. None of it is public."""

from emglab.quality._render.export import Reports, as_csv, as_json
from emglab.quality._render.map import (
    CLEAN,
    COLOUR_OF,
    HEIGHT_OF,
    LETTER_PIXELS,
    RANKED,
    SUSPECT,
    WAITING,
    VerdictMap,
    count_cards,
    encoded,
    letter_key,
    letters,
    look,
    seconds_per_column,
    short_name,
)
from emglab.quality._render.page import _STYLE as PAGE_STYLE
from emglab.quality._render.page import _table as html_table
from emglab.quality._render.page import as_html
from emglab.quality._render.table import DISCLAIMER, harm, reasons
from emglab.quality._render.words import other_notes, sentences

__all__ = [
    "CLEAN",
    "COLOUR_OF",
    "DISCLAIMER",
    "HEIGHT_OF",
    "LETTER_PIXELS",
    "PAGE_STYLE",
    "RANKED",
    "SUSPECT",
    "WAITING",
    "Reports",
    "VerdictMap",
    "as_csv",
    "as_html",
    "as_json",
    "count_cards",
    "encoded",
    "harm",
    "html_table",
    "letter_key",
    "letters",
    "look",
    "other_notes",
    "reasons",
    "seconds_per_column",
    "sentences",
    "short_name",
]
