"""The rate and the unit that the lines above a plain table may state."""

import re

from emglab._core.units import SECONDS_PER, standard_unit
from emglab.io._names import is_unit
from emglab.io._text.cells import number

RATE_NAME = (
    r"sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|sampled at|abtast(?:rate|frequenz)|\bfs|\bsrate|"
    r".chantillonnage|de muestreo|de amostragem|di campionamento|采样频?率"
)
_NUMBER = r"\d+(?:[.,]\d+| \d{3}\b)*(?:e[-+]?\d+)?"
_RATE = re.compile(
    rf"(?:{RATE_NAME}|^\W*(?P<bare>frequency|rate))[ _(\[]*(?P<before>k?hz)?[\s)\]:=,;\"]*"
    rf"(?P<value>{_NUMBER})[\s,;]*(?P<after>k(?:hz|s/s|sps|\b))?",
    re.IGNORECASE,
)
_RATE_ALONE = re.compile(
    rf"(?i)\W*(?P<bare>)(?P<before>)(?P<value>{_NUMBER})\W*(?P<after>k?hz)\W*$"
)
_INTERVAL = re.compile(
    rf"(?i)(?:sampl(?:e|ing)[ _]?(?:interval|period)|^\W*dt)[\s:=,;\"]*({_NUMBER})[\s,;]*(\w+)"
)
_UNIT = re.compile(
    r"(?im)^\W*(?:(?:[eym]\w*|signal|data) )?units?\b[\s:=,;\"]+([^\s,;\"]+)[\s,;\"]*$|"
    r"\b(?:values|data|emg|amplitudes?|signals?) (?:are |is )?in (\w*v(?:olts?)?)\b"
)
# Below this, a bare "Frequency" is more likely that of a filter, a camera or the mains.
_SLOWEST_BARE_HZ = 200


def states_rate(line: str) -> bool:
    return bool(_RATE.search(line[:500]) or _INTERVAL.search(line[:500]))


def stated_rate(lines: list[str]) -> float | None:
    """Return the rate in a line such as "# Sampling rate (Hz): 1000", unless lines disagree."""
    rates = {line: fs for line in lines[:2000] if (fs := _rate_in(line[:500]))}
    for words in ("emg|analog", RATE_NAME, ""):
        if found := {fs for line, fs in rates.items() if re.search(words, line.lower())}:
            return found.pop() if len(found) == 1 else None
    return None


def rates_row(head: list[list[str]], width: int) -> dict[int, float]:
    """Return each column's rate from a row such as "2000 Hz, 148 Hz"."""
    for row in reversed(head[-4:]):
        found = {at: _RATE_ALONE.match(cell) for at, cell in enumerate(row) if cell}
        if len(row) == width > 1 and all(found.values()):
            return {at: fs for at, match in found.items() if match and (fs := _hertz(match))}
    return {}


def stated_unit(lines: list[str]) -> str:
    """Return the unit in a line such as "Units: mV" or "All values in µV"."""
    text = "\n".join(line[:500] for line in lines)
    units = {standard_unit(one or other) for one, other in _UNIT.findall(text)} - {*SECONDS_PER}
    if len(units) == 1 and is_unit(unit := units.pop()):
        return unit
    return "counts" if re.search(r"(?im)^\W*resolution:= *\d+\W*$", text) else ""


def _rate_in(line: str) -> float | None:
    if match := _RATE.search(line) or _RATE_ALONE.match(line):
        fs = _hertz(match)
        return fs if match["bare"] is None or fs >= _SLOWEST_BARE_HZ else None
    if (match := _INTERVAL.search(line)) and (unit := standard_unit(match[2])) in SECONDS_PER:
        interval = number(match[1].replace(",", "."))
        return round(1 / (interval * SECONDS_PER[unit]), 6) if interval else None
    return None


def _hertz(match: re.Match[str]) -> float:
    """Both "2,000 Hz" and "2.000 Hz" are two thousand, and so is "2,000 kHz"."""
    readings = [number(match["value"], mark) or 0.0 for mark in ".,"]
    if "k" in f"{match['before']}{match['after']}".lower():
        return 1000 * (min(readings) or max(readings))
    return min(readings) if min(readings) >= 50 else max(readings)
