"""From repeated events to whole cycles, allowing for an event that was missed or doubled."""

import numpy as np

from emglab._core.validate import FloatArray

# Strides and pedal strokes vary by a few per cent. A missed event doubles a cycle and a stray one
# cuts it, so these limits lie about half-way between a true cycle and a false one.
_SHORTEST_SHARE, _LONGEST_SHARE = 0.6, 1.5
# A switch that bounces fires again within a small part of the cycle.
_BOUNCE_SHARE = 0.15
# Two short pieces that add up to a usual cycle, within this share, were cut by a stray event.
_SUM_TOLERANCE = 0.15


def whole_cycles(times_s: FloatArray, name: str) -> tuple[FloatArray, list[str]]:
    """Return the (start, stop) of each cycle in seconds, and sentences on what was left out."""
    usual_s = _usual_length_s(np.diff(times_s))
    kept = [times_s[0]]
    extra: list[float] = []
    for time_s, next_s in zip(times_s[1:], [*times_s[2:], np.inf], strict=True):
        length, joined = (time_s - kept[-1]) / usual_s, (next_s - kept[-1]) / usual_s
        stray = length < 1 - _SUM_TOLERANCE and abs(joined - 1) < _SUM_TOLERANCE
        (extra if length < _BOUNCE_SHARE or stray else kept).append(time_s)
    spans = np.column_stack([kept[:-1], kept[1:]])
    shares = np.diff(kept) / usual_s
    long, short = shares > _LONGEST_SHARE, shares < _SHORTEST_SHARE
    usual = f"the usual {usual_s:.3g} s"
    findings = (
        (extra, f"A doubled or stray {name!r} was ignored at {{}}."),
        (
            spans[long, 0],
            f"A {name!r} seems to have been missed: the cycle from {{}} is far longer than "
            f"{usual}, and was left out.",
        ),
        (spans[short, 0], f"The cycle from {{}} is far shorter than {usual}, and was left out."),
    )
    notes = [_times(at).join(text.rsplit("{}", 1)) for at, text in findings if len(at)]
    return spans[~long & ~short], notes


def _usual_length_s(lengths_s: FloatArray) -> float:
    """Return the median length, bounces aside, of which there may be as many as true cycles."""
    long_s = np.quantile(lengths_s[lengths_s > 0], 0.75, method="nearest")
    return float(np.quantile(lengths_s[lengths_s > _BOUNCE_SHARE * long_s], 0.5, method="lower"))


def _times(times_s: FloatArray | list[float]) -> str:
    more = f" and {len(times_s) - 5} more" if len(times_s) > 5 else ""
    return ", ".join(f"{time_s:.2f} s" for time_s in times_s[:5]) + more
