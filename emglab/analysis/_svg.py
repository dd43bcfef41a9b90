"""A chart as SVG, so that the report needs no script and prints well."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np

from emglab._core.validate import FloatArray
from emglab.analysis._charts import Chart, Curve

_HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 210, 66, 14, 24, 40

STYLE = """
.charts { display: flex; flex-wrap: wrap; gap: 0 2% }
.charts svg { width: 100%; min-width: 0; flex: none } .charts svg.half { width: max(49%, 300px) }
.grid { stroke: #EDF0F3 } .band { fill: #8B95A1; opacity: .4 } circle { fill: #1F2933 }
.on { fill: #009E73; opacity: .16 } .bad { fill: #D55E00; opacity: .3 }
.line, .dashed { fill: none; stroke: #0072B2; stroke-width: 1.6 }
.dashed { stroke: #E69F00; stroke-dasharray: 6 3 }
"""


def as_svg(chart: Chart, *, half: bool = False) -> str:
    """Return the picture, across the whole page or half of it."""
    width, floor = 490 if half else 1000, _HEIGHT - _BOTTOM
    x_limits, y_limits = chart.limits()

    def across(x: FloatArray | float) -> Any:
        return np.interp(x, x_limits, (_LEFT, width - _RIGHT))

    def down(y: FloatArray | float) -> Any:
        return np.interp(y, y_limits, (floor, _TOP))

    def path(curve: Curve, kind: str) -> str:
        steps, pen = [], "M"
        for x, y in zip(across(curve[0]), down(curve[1]), strict=True):
            steps += [f"{pen}{x:.1f} {y:.1f}"] if np.isfinite(y) else []
            pen = "L" if np.isfinite(y) else "M"  # a gap lifts the pen
        return f'<path class="{kind}" d="{"".join(steps)}"/>'

    def stretch(start: float, stop: float, label: str, kind: str) -> str:
        left, size = across(start), across(stop) - across(start)
        box = f'x="{left:.1f}" y="{_TOP}" width="{size:.1f}" height="{floor - _TOP}"'
        return f'<rect class="{kind}" {box}/>' + _text(left + size / 2, _TOP + 12, label) * int(
            size > 5
        )

    parts = []
    for x in _ticks(*x_limits, 5 if half else 10):
        parts += [f'<path class="grid" d="M{across(x):.1f} {_TOP}V{floor}"/>']
        parts += [_text(across(x), floor + 15, f"{x:g}")]
    for y in _ticks(*y_limits, 5):
        parts += [f'<path class="grid" d="M{_LEFT} {down(y):.1f}H{width - _RIGHT}"/>']
        parts += [_text(_LEFT - 6, down(y) + 4, f"{y:g}", 'text-anchor="end"')]
    at, low, high = chart.band
    dots = zip(across(chart.dots[0]), down(chart.dots[1]), strict=True)
    parts += [
        *(stretch(*contraction, "on") for contraction in chart.contractions),
        *(stretch(start, stop, "", "bad") for start, stop in chart.left_out),
        path((np.r_[at, at[::-1]], np.r_[low, high[::-1]]), "band"),
        *(_text(across(x), floor - 4, words) for x, words in chart.captions),
        path(chart.dashed, "dashed"),
        path(chart.line, "line"),
        *(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5"/>' for x, y in dots),
        _text(_LEFT, 15, chart.title, 'text-anchor="start" font-weight="700"'),
        _text((_LEFT + width) / 2, _HEIGHT - 8, chart.x_label),
        _text(-(_TOP + floor) / 2, 12, chart.y_label, 'transform="rotate(-90)"'),
    ]
    return (
        f'<svg class="{"half" * half}" viewBox="0 0 {width} {_HEIGHT}" text-anchor="middle" '
        f'role="img" aria-label="{escape(chart.title)}">{"".join(parts)}</svg>'
    )


def _text(x: FloatArray | float, y: FloatArray | float, text: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{escape(text)}</text>'


def _ticks(low: float, high: float, most: int) -> FloatArray:
    """Return round numbers between the limits."""
    steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10((high - low) / most))
    step = steps[steps * most >= 0.999 * (high - low)][0]
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1) + 0.0  # not −0
