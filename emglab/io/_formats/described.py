"""Names, units and rates that a header gives channel by channel, apart from the row of names.

They may stand in a line for each channel, in a row behind a label, or in a section.
"""

import re
from dataclasses import dataclass, field

from emglab._core.units import standard_unit
from emglab.io._names import is_unit, split_unit
from emglab.io._text.cells import NUMBER, SPACES, cell_type, number, split
from emglab.io._text.settings import rate_in

_OF = r"(?:(?:ch(?:an(?:nel)?)?|signal|col(?:umn)?|source|muscle|data|y)s? ?)"
_KEYS = {
    "names": rf"{_OF}(?:names?|labels?|titles?)|labels|columns|channels|muscles",
    "units": rf"{_OF}?units?(?: ?(?:labels?|names?))?",
    "rates": rf"{_OF}(?:freq\w*|rates?)|sampl\w* ?(?:rates?|freq\w*)(?: hz)?",
    "intervals": "delta x",  # LabVIEW, in seconds
    "markers": "markers|events",
}
_CHANNEL_LINE = re.compile(
    r"(?i)\W*(?:(?P<word>ch(?:an(?:nel)?)?|kanal|canal|col(?:umn)?|signal)[ _#]*(?P<number>\d{1,3})"
    r"\s*[-:=]\s*(?P<rest>\W*[^\W\d].*)|(?P<digital>digitals)\b.*values)"
)
_NO_NAME = re.compile(r"(?i)(gain|range|scale|offset|filter|rate|on|off|enabled|disabled)\b")
_SECTION = re.compile(r"\[([^\[\]]{1,40})\]")


@dataclass
class Described:
    """Each list has a value for every channel. `lines` are those that gave the names."""

    names: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    rates: list[float] = field(default_factory=list)
    intervals_s: list[float] = field(default_factory=list)
    markers_s: list[float] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)  # the lines that gave the rest
    columns: list[int] = field(default_factory=list)  # where lines say "column 2: ..."


def describe(lines: list[str], delimiter: str) -> Described:
    """Return what the lines above a table say of each channel."""
    found, sources = dict[str, list[str]](), dict[str, str]()
    section = ""
    for line in lines[:2000]:
        bare = line.strip(f' \t"{delimiter}')
        if title := _SECTION.fullmatch(bare):
            section = _key(title[1])
        elif section:
            found.setdefault(section, []).append(bare)
        elif (labelled := _labelled(line, delimiter)) and labelled[0] != "markers":
            found[labelled[0]], sources[labelled[0]] = labelled[1], line
    described = _channel_lines(lines[:2000])
    names, units = found.get("names", []), found.get("units", [])
    if names and not described.names and NUMBER not in map(cell_type, names):
        described.names, described.lines = names, [sources.get("names", "")]
    described.settings = [line for key, line in sources.items() if key != "names"]
    if units and not any(described.units) and any(map(is_unit, units)):
        described.units = [standard_unit(unit) for unit in units]
    rates = [rate_in(f"fs: {rate}") for rate in found.get("rates", [])]
    described.intervals_s = _numbers(found.get("intervals", []))
    if rates and all(rates):
        described.rates = [float(f"{rate:.9g}") for rate in rates]
    described.markers_s = _numbers(found.get("markers", []))
    return described


def below_sections(lines: list[str], delimiter: str) -> list[str]:
    """Return the lines after "[DATA]", since what stands in an earlier section heads nothing."""
    titles = [at for at, line in enumerate(lines) if _SECTION.fullmatch(line.strip(delimiter))]
    return (
        lines[titles[-1] + 1 :]
        if len(titles) > 1 and "data" in lines[titles[-1]].lower()
        else lines
    )


def _key(label: str) -> str:
    words = " ".join(re.findall(r"[^\W_]+", label[:60].lower()))
    return next((key for key, forms in _KEYS.items() if re.fullmatch(forms, words)), "")


def _labelled(line: str, delimiter: str) -> tuple[str, list[str]] | None:
    """Part "CHANNEL_NAMES<tab>a<tab>b" or "# Units: mV, mV" into its key and its values."""
    match = re.match(r'\W*([\w ()]{1,40}?)"? *(?::?=|:|[\t,;|])(.+)', line[:20_000])
    if not match or not (key := _key(match[1])):
        return None
    after_comma = line[match.start(2) - 1] == ","
    if key == "rates" and not after_comma and re.fullmatch(r" *\d+,\d+ *\w* *", match[2]):
        return key, [match[2]]  # "1259,259 Hz" is one rate
    mark = next(
        (mark for mark in (delimiter, "\t", ";", ",") if mark != SPACES and mark in match[2]), None
    )
    cells = split(match[2].strip(" []"), mark or ("\t" if key == "names" else SPACES))
    return key, [cell for cell in cells if cell]


def _channel_lines(lines: list[str]) -> Described:
    """Read lines such as "Channel 1: 'RF', 6563 values, engineering units: mV"."""
    described = Described()
    found = [(match, line) for line in lines if (match := _CHANNEL_LINE.match(line[:500]))]
    found = [(match, line) for match, line in found if not _NO_NAME.match(match["rest"] or "")]
    # The columns are in the order of the channels' numbers, whatever that of the lines.
    for match, line in sorted(found, key=lambda pair: int(pair[0]["number"] or 1000)):
        rest = (match["rest"] or "Digital").strip()
        quoted = re.match(r"""['"]+([^'"]+)['"]""", rest)
        name, unit = split_unit(quoted[1] if quoted else re.split(r"[,;\t]", rest)[0])
        stated = re.search(r"(?i)\bunits? *[:=] *([^\s,;\"]+)", rest)
        others = (cell for cell in re.split(r"[,;\t]", rest)[1:] if is_unit(cell))
        described.names.append(name)
        described.units.append(standard_unit(stated[1] if stated else unit or next(others, "")))
        described.lines.append(line)
        if (match["word"] or "").lower().startswith("col"):
            described.columns.append(int(match["number"]))
    # "Ch1: Biceps, Ch2: Triceps" is a row of names.
    is_row = any(len(re.findall(r"(?i)\bch\w* ?\d+ ?[:=-]", x)) > 1 for x in described.lines)
    return Described() if is_row else described


def _numbers(cells: list[str]) -> list[float]:
    values = (number(cell.replace(",", ".")) for cell in cells)
    return [value for value in values if value is not None and abs(value) < 1e30]
