"""What other parts of emglab use from this one. None of it is public."""

from emglab.io._contents import emg_at_other_rates
from emglab.io._events import events_in_words
from emglab.io._names import is_unit
from emglab.io._signal import TIME, Signal, stored
from emglab.io._text.cells import NUMBER, TEXT, cell_type, is_comment, number, split
from emglab.io._text.decoding import encoding_of, looks_like_text
from emglab.io._text.dialect import Dialect, find_delimiter, find_dialect
from emglab.io._text.settings import stated_rate

__all__ = [
    "NUMBER",
    "TEXT",
    "TIME",
    "Dialect",
    "Signal",
    "cell_type",
    "emg_at_other_rates",
    "encoding_of",
    "events_in_words",
    "find_delimiter",
    "find_dialect",
    "is_comment",
    "is_unit",
    "looks_like_text",
    "number",
    "split",
    "stated_rate",
    "stored",
]
