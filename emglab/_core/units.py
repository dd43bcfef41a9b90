"""The one table of units: their sizes, and the ways in which people and devices spell them."""

import re

VOLTS_PER = {"V": 1.0, "mV": 1e-3, "µV": 1e-6, "nV": 1e-9}
SECONDS_PER = {"min": 60.0, "s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}

# A micro sign that has been through the wrong code page arrives as "Âµ", "æ" or "?".
_MICRO = "(u|µ|μ|âµ|î¼|¬µ|æ|ê|\ufffd|\\?|micro ?)"
SPELLINGS = {
    "V": "v|volts?|в",
    "mV": "m(illi)? ?v(olts?)?|мв",
    "µV": f"{_MICRO} ?v(olts?)?|мкв",
    "nV": "n(ano)? ?v(olts?)?",
    "counts": "(adc ?)?counts?|adc|adu|lsb|bits",
    "a.u.": r"a\.? ?u\.?|arb(\.|itrary)? ?(units?)?",
    "min": "mins?|minutes?",
    "s": "s|secs?|seconds?|sek(unden)?|seg(undos)?|с|сек|秒",
    "ms": "ms|m(illi)? ?sec(ond)?s?|millis|мс",
    "µs": f"{_MICRO}(s|sec(ond)?s?)|мкс",
    "ns": "ns|nanosec(ond)?s?",
    "": r"-*|n/?a|none|\?+|no[ _]units?",
}
# East Asian keyboards type brackets and letters in full width.
FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


def standard_unit(text: str) -> str:
    """Return the usual spelling of a unit, or the text itself if it is not one that we know."""
    text = text.strip(" \t\0()[]")
    text += ")" * (text.count("(") > text.count(")"))  # as in m/(s^2)
    plain = " ".join(text.translate(FULL_WIDTH).lower().split())
    matches = (unit for unit, forms in SPELLINGS.items() if re.fullmatch(forms, plain))
    return next(matches, text)


def on_screen(unit: str) -> tuple[float, str]:
    """Return the factor and the label for showing a recording's unit: volts become µV."""
    return (1e6, "µV") if unit == "V" else (1.0, unit)
