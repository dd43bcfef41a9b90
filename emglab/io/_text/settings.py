"""The rate and the unit that the lines above a plain table may state."""

import re

from emglab._core.units import SECONDS_PER, standard_unit
from emglab.io._names import is_unit
from emglab.io._text.cells import number

RATE_NAME = (
    r"sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|"
    r"(?:sampled|recorded|acquired|digiti[sz]ed) at|sampled to|abtast(?:rate|frequenz)|"
    r"\bfs|\bsrate|"
    r".chantillonnage|de muestreo|de amostragem|di campionamento|采样频?率"
)
_NUMBER = r"\d+(?:[.,]\d+| \d{3}\b)*(?:e[-+]?\d+)?"
_RATE = re.compile(
    rf"(?:{RATE_NAME}|^\W*(?P<bare>frequency|rate))[ _(\[]*(?P<before>k?hz)?[\s)\]:=,;|\"]*"
    r"(?:(?:was|is|of|at|set|to) ){0,3}"
    rf"(?P<value>(?>{_NUMBER}))(?![:/-]\d| ?[%°]| ?[ap]m\b)"
    r"[\s,;]*(?P<after>k(?:hz|s/s|sps|\b))?",
    re.IGNORECASE,
)
_RATE_ALONE = re.compile(
    rf"(?i)\W*(?P<bare>)(?P<before>)(?P<value>{_NUMBER})\W*(?P<after>k?hz)\W*$"
)
_PER_SECOND = re.compile(
    rf"(?i)(?P<before>)(?<![\d.,])(?P<value>{_NUMBER}) ?(?P<after>k?)"
    r"(?:samples ?(?:per |/ ?)s(?:ec(?:ond)?)?|sps|sa?/s)\b"
)
_INTERVAL = re.compile(
    rf"(?i)(?:sampl(?:e|ing)[ _]?(?:interval|period)|^\W*dt)[\s:=,;|\"]*({_NUMBER})[\s,;|]*(\w+)"
)
_UNIT = re.compile(
    r"(?im)^\W*(?:(?:[eym]\w*|signal|data|vertical) )?"
    r"units?\b[\s:=,;|\"]+([^\s,;|\"]+)[\s,;|\"]*$|"
    r"\b(?:values|data|emg|amplitudes?|signals?) (?:are |is )?(?:\w+ed |given )?"
    r"in (\w*v(?:olts?)?)\b"
)
_FACTOR = re.compile(
    r"(?i)\b(gain|ganancia|verst.{1,2}rkung|amplification|multiplier|"
    rf"(?:scal(?:e|ing)|conversion)(?:[ _]factor)?)[\s:=,;|\"x]+({_NUMBER})"
)
# Below this, a bare "Frequency" is more likely that of a filter, a camera or the mains.
SLOWEST_BARE_HZ = 200


def states_rate(line: str) -> bool:
    return bool(_RATE.search(line[:500]) or _INTERVAL.search(line[:500]))


def stated_rate(lines: list[str]) -> float | None:
    """Return the rate in a line such as "# Sampling rate (Hz): 1000", unless lines disagree."""
    if any(len(_RATE.findall(line[:500])) > 1 and "sampled to" in line for line in lines[:2000]):
        return None  # recorded at one rate and resampled to another: which was saved?
    rates = {line: fs for line in lines[:2000] if (fs := rate_in(line[:500]))}
    for words in ("emg|analog", RATE_NAME, ""):
        if found := {fs for line, fs in rates.items() if re.search(words, line.lower())}:
            return found.pop() if len(found) == 1 else None
    return None


def rate_doubt(lines: list[str]) -> str:
    """Say why rates in these lines do not settle the sampling rate, or nothing if none is there."""
    text = "\n".join(line[:500] for line in lines[:2000])
    rates = [f"{fs:g} Hz" for line in text.split("\n") if (fs := rate_in(line))]
    mentioned = list(dict.fromkeys(rates or re.findall(rf"(?i)\b{_NUMBER} ?k?hz\b", text)))
    if not mentioned:
        hints = re.search(r"(?i)\b(rate|freq|interval|period|increment|delta)", text)
        return "has a header in which no sampling rate could be made out" if hints else ""
    return f"mentions {' and '.join(mentioned[:4])}, but not clearly as its one sampling rate"


def units_mentioned(lines: list[str]) -> list[str]:
    """Return the units of voltage that stand anywhere in these lines."""
    text = "\n".join(line[:500] for line in lines[:2000])
    found = re.findall(r"(?<![^\W_])([muµμ]V|(?i:(?:milli|micro)?volts?))(?![^\W_])", text)
    found += re.findall(r"(?<=[\d (\[])V(?=[)\]])", text)
    return list(dict.fromkeys(map(standard_unit, found)))


def factors_mentioned(lines: list[str]) -> list[str]:
    """Return settings such as "Gain: 1000", which the values may or may not have been through."""
    found = (match for line in lines[:2000] if (match := _FACTOR.search(line[:500])))
    return [f"{m[1]} {m[2]}" for m in found if number(m[2].replace(",", ".")) not in (0, 1)]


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


def rate_in(line: str) -> float | None:
    if match := _RATE.search(line) or _RATE_ALONE.match(line):
        fs = _hertz(match)
        # "Recorded at 1200" may be a time of day.
        if re.match("(?i)recorded|acquired", match[0]) and not re.search("(?i)hz|sampl", line):
            return None
        return fs if match["bare"] is None or fs >= SLOWEST_BARE_HZ else None
    if match := _PER_SECOND.search(line):
        return _hertz(match)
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
