"""What the name and unit of a column say about it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from emglab._core.units import FULL_WIDTH, SECONDS_PER, SPELLINGS, VOLTS_PER, standard_unit
from emglab.io._signal import COUNTER, EMG, LABEL, TIME, UNKNOWN

_KIND_OF_UNIT = {
    "force": r"k?n|n[. *]?m?m|kgf?|lbf?s?|newtons?",
    "motion": r"m?g|[mc]?m(/\(?s.{0,3})?|(deg(rees?)?|[°º]|rad)(/s(ec)?.{0,2})?|dps|[uµμ]t",
    "other": r"°[cf]|deg ?[cf]|bpm|hz|k?pa|mmhg|k?ohms?|l/min|m?w|rpm",
}
_KIND_OF_NAME = {  # the first match wins, so "EMG 1: ACC X" is motion
    TIME: r"time\w*|zeit|temps|tiempo|tempo|tijd|czas|clock|date\w*|millis|micros|elapsed|"
    r"(all|sample|tick|rel|abs)time\w*|"
    r"^(t|ts|s|ms|x|x value|secs?|(milli|micro)?seconds?)$|时间|時間|время",
    "motion": r"acc[xyz]?|accel\w*|gyr\w*|mag[xyz]?|magnet\w*|imu|quat(ernion)?|orient\w*|angle|"
    r"gonio\w*|pitch|roll|yaw|[xyz] axis|position|velocity|speed|xyz|^[agm] ?[xyz]( \d+)?$|"
    r"[ag][xyz]$",
    "marker": r"mark(er)?s?|events?|trig(ger)?s?|sync\w*|status|switch\w*|digital|button|"
    r"annotations?|(re)?stim(ulus|ulator|ulation)?( \w{1,3})?$",
    "other": r"batt\w*|temperature|temp( \d+| c)?$|impedance|rssi|not used|percent|gait cycle|"
    r"thresh(old)?|quality|^dt( [mu]?s)?$|^(year|month|day|hours?|minutes?)$",
    EMG: r"\w*emg\w*|myoware|electromyo\w*|эмг|\w*[肌筋][电電]\w*",
    COUNTER: r"^(n|no|nr|i|id|#)$|index|idx|counter|n? ?seq(uence)?|(sub ?)?frames?|packet|^row|"
    r"^(samples?|count)( (no|nr|num|number|id|count))?$|^unnamed 0$",
    LABEL: r"labels?|class|gesture|subject|participant|(re)?repetition|rep|trial|session|"
    r"activity|condition|comments?|target|phase|state|flag",
    "force": r"force\w*|torque|moment|load\w*|fsr|grf|cop|kraft|fuerza|dyn(o|amo\w*)|pressure|"
    r"^[fm] ?\d* ?[xyz]( \d+)?$",
    "other biosignal": r"e[ckeo]g|eda|gsr|ppg|bvp|resp\w*|spo 2|sm?o 2|vo 2|heart|hr|pulse",
}
_SCALP = re.compile(r"(?i)(fp|af|f[ct]?|cp?|tp?|po?|o|i)(\d|10|z)(-\w{1,3})?")
_CONDITION = re.compile(r"\b(position|velocity|speed)\b")  # of a trial, in "EMG speed 2"
_PROCESSED = re.compile(
    r"\b(filt(ered)?|filtrad[oa]|notch(ed)?|band ?pass(ed)?|(pre)?processed|clean(ed)?|"
    r"norm(ali[sz]ed)?|cent(e?red)|detrended|scaled|volt(s|age)?)\b"
)
_SUMMARY = re.compile(r"\b(average[ds]?|avg|mean|sum|total|promedio|mittelwert|moyenne)\b")
_TRIAL = re.compile(
    r"\b((?:trial|rep|repetition|run|session|subject|sweep|test)s? \d+|\d+ kg|"
    r"rest|relax\w*|baseline|mvi?c|contract\w*|fatigued?)\b"
)
_PLACE = re.compile(
    r"\b(?:ch|chan|channel|grid|array|sensor|electrode|probe|left|right|[lr]|upper|lower|short|"
    r"(?:lat|med|ant|post|long)\w*)\b(?: \d+)?"
)
# "(x10 mV)", "(10^-3 V)" or "(0.1 µV)"
_MULTIPLIER = re.compile(r"(?i)(?<![a-uw-z])[x×*] ?10+\b|\b10 ?\^|\b1e-\d|[(\[][\d.]+ ?.?v[)\]]")
_MUSCLE = re.compile(
    r"bicep|bizep|tricep|trizep|delt|trap|pect|latiss|brachi|flexor|extensor|pronat|supinat|"
    r"[ab]d?ductor|rectus|vastus|glut|gastro|soleus|tibial|perone|fibular|semit|semim|hamstr|"
    r"quadric|erector|oblique|masseter|temporalis|frontalis|zygom|corrug|inteross|forearm|muscle|"
    r"\b[lr]? ?(vl|vmo?|rf|bf|ta|sol|gm|gl|mg|lg|fcr|fcu|ecr|ecu|fds|edc|fdi|apb|scm|tfl)\b"
)


def is_unit(text: str) -> bool:
    """Tell whether the text is a unit of any quantity that we know."""
    unit = standard_unit(text)
    return bool(unit) and (unit in SPELLINGS or unit.startswith("%") or bool(_kind_of_unit(unit)))


def split_unit(heading: str) -> tuple[str, str]:
    """Split "Biceps (mV)", "Biceps [mV]", "Biceps, mV" or "biceps_mV" into name and unit."""
    heading = heading.strip()
    if len(heading) > 300 or _MULTIPLIER.search(heading):
        return heading, ""
    text = heading.translate(FULL_WIDTH)
    if (match := re.fullmatch(r"(.*)[(\[]([^()\[\]]+)[)\]]", text)) and is_unit(match[2]):
        return match[1].strip(" _") or heading, standard_unit(match[2])
    for match in re.finditer(r" ?[(\[]([^()\[\]]+)[)\]]", text):
        if (unit := standard_unit(match[1])) in VOLTS_PER:
            return text.replace(match[0], "", 1).strip(" _"), unit
    if len(text) > 1 and (unit := standard_unit(text)) in (*VOLTS_PER, "s", "ms", "µs"):
        return heading, unit
    ending = r"(?: in |[ _,/]+|(?<=[a-z]{2})(?=[MU][sv]$))((?:[mMuUµμ][ _])?[^ _,/]+)"
    if match := re.fullmatch(rf"(.+?){ending}", text):
        name, unit = match[1], standard_unit(match[2].replace("_", " "))
        # A bare "v" or "s" may be part of a name, so only a time column has a unit of time.
        in_volts = unit in VOLTS_PER and (match[2] != "v" or re.search("(?i)(emg|voltage)$", name))
        if in_volts or (unit in SECONDS_PER and kind_of(name) == TIME):
            return name + ")" * (name.count("(") > name.count(")")), unit
        if heading[len(name)] == "," and len(unit) > 2 and _kind_of_unit(unit):  # "Knee,deg"
            return name, unit
    return heading, ""


def kind_of(name: str, unit: str = "") -> str:
    """Return "EMG", "unknown", or what else a signal of this name and unit is."""
    words = _words(name)
    says_emg = bool(re.search("(?i)emg|myoware", name))
    words = _CONDITION.sub("", words) if says_emg else words
    ending = None if unit else re.search(r"\b(?:(labels?|class)|index|idx|counter)$", words)
    if ending and (ending[1] or not is_muscle(name)):  # "Flexor index" is a finger's muscle
        return LABEL if ending[1] else COUNTER
    for kind, pattern in _KIND_OF_NAME.items():
        if not re.search(rf"(?<!\w)(?:{pattern})(?!\w)", words):
            continue
        if kind == TIME and (unit in VOLTS_PER or (words == "x" and unit not in SECONDS_PER)):
            continue
        if kind in (COUNTER, LABEL) and (unit in VOLTS_PER or is_muscle(name)):
            continue
        if kind != EMG:
            return kind
        says_emg = True
        break
    if unit in SECONDS_PER:
        return TIME
    return _kind_of_unit(unit) or (EMG if says_emg else UNKNOWN)


def is_muscle(name: str) -> bool:
    """Tell whether the name is that of a muscle, in full or as a usual abbreviation."""
    return bool(_MUSCLE.search(_words(name)))


def is_envelope(name: str) -> bool:
    """Tell whether the name says that the signal was rectified or smoothed."""
    rectified = r"rect(ified| emg|$)"  # "Rect. fem." is a muscle
    return bool(
        re.search(
            rf"\b(rms|abs|env|envelope|{rectified}|integ\w+|smooth(ed)?|iemg|mav)\b", _words(name)
        )
    )


def on_the_scalp(names: Iterable[str]) -> set[str]:
    """Return the names of the 10-20 system, if one is among them that can be nothing else."""
    found = {name for name in names if _SCALP.fullmatch(name)}
    return found if any(re.match(r"(?i)fp[12]|\w{1,2}z", name) for name in found) else set()


def is_processed(name: str) -> bool:
    """Tell whether the name says that the signal was filtered or scaled."""
    return bool(_PROCESSED.search(_words(name)))


def is_summary(name: str) -> bool:
    """Tell whether the name is that of a mean or a sum of other signals."""
    return bool(_SUMMARY.search(_words(name)))


def name_trials(names: Iterable[str]) -> bool:
    """Tell whether names differ in a trial or a condition, as "emg_rest" and "emg_mvc" do."""
    return len({tuple(_TRIAL.findall(_words(name))) for name in names} - {()}) > 1


def name_places(names: Iterable[str]) -> bool:
    """Tell whether each name gives a muscle or an electrode that none of the others gives."""
    places = [
        tuple(match[0].strip() for kind in (_MUSCLE, _PLACE) for match in kind.finditer(words))
        for words in map(_words, names)
    ]
    return all(places) and len(set(places)) == len(places)


def stem_of(name: str) -> tuple[str, ...]:
    """Return what "EMG raw 1" and "filtered_1" have in common."""
    plain = ("raw", "emg", "semg", "signal", "value", "data", "adc")
    return tuple(word for word in _PROCESSED.sub("", _words(name)).split() if word not in plain)


def distinct(names: Iterable[str]) -> list[str]:
    """Number the repeats of a name: "EMG", "EMG #2", and so on."""
    names = list(names)
    taken, seen = set(names), Counter[str]()
    for index, name in enumerate(names):
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} #{seen[name]}" in taken:
                seen[name] += 1
            names[index] = f"{name} #{seen[name]}"
            taken.add(names[index])
    return names


def printable(text: str) -> str:
    """Return a name from a file on one line, without control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in text[:300]).strip()


def decoded(text: bytes) -> str:
    """Return a field of a binary header, which is UTF-8 or else Western European."""
    try:
        return text.decode().strip(" \0")
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace").strip(" \0")


def _kind_of_unit(unit: str) -> str:
    if unit == "MG":  # the medial gastrocnemius, not a thousandth of gravity
        return ""
    kinds = (kind for kind, forms in _KIND_OF_UNIT.items() if re.fullmatch(forms, unit.lower()))
    return next(kinds, "")


def _words(name: str) -> str:
    """Turn "leftBiceps_EMG1" into "left biceps emg 1"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name[:300]))
    return " ".join(re.findall(r"[^\W\d_]+|\d+|#", spaced.lower()))
