"""From a feature's scatter to the change that can be told from it."""

from __future__ import annotations

import math
from statistics import NormalDist

from numpy.typing import ArrayLike

from emglab._core.validate import as_floats, check_number
from emglab.errors import InputError
from emglab.studies._scatter import count_mean_sd, percent_of


def coefficient_of_variation(values: ArrayLike) -> float:
    """Return the sample SD in % of the mean's size, leaving out NaN.

    It is NaN for fewer than two values or a mean of zero.

    Args:
        values: One list of numbers, in any unit.

    Returns:
        The coefficient of variation (CoV), in %.

    >>> coefficient_of_variation([9, 10, 11])
    10.0
    """
    numbers = as_floats(values, "values").squeeze()
    if numbers.ndim > 1:
        raise InputError(f"values must be one list of numbers; got {numbers.shape}.", "values")
    _, mean, sd = count_mean_sd(numbers)
    return percent_of(sd, mean)


def excess_cov(total_percent: float, baseline_percent: float) -> float:
    """Return √(total² − baseline²): the CoV that chance leaves unexplained, or 0 if none is.

    Args:
        total_percent: The CoV that was measured, in %.
        baseline_percent: The CoV that chance alone would give, in %.

    Returns:
        The excess CoV, in %.

    >>> round(excess_cov(12.0, 4.4), 2)
    11.16
    """
    total = _check_cov("total_percent", total_percent)
    baseline = _check_cov("baseline_percent", baseline_percent)
    return 0.0 if total < baseline else math.sqrt(total**2 - baseline**2)


def smallest_detectable_change(
    cov_percent: float, *, confidence: float = 0.95, power: float = 0.5
) -> float:
    """Return the smallest change in % between two segments that is more than their scatter.

    Args:
        cov_percent: The feature's CoV across segments of the length in question.
        confidence: How often two segments differ by less when nothing has changed.
        power: How often a true change of this size is noticed. The default gives the usual "minimal
            detectable change", 1.96·√2·CoV; ask for 0.8 when planning a study.

    Returns:
        The change, in % of the feature's mean.

    >>> round(smallest_detectable_change(4.75), 1)
    13.2
    """
    return _change_per_cov(confidence, power) * _check_cov("cov_percent", cov_percent)


def length_needed(
    change_percent: float,
    cov_percent: float,
    *,
    segment_s: float = 1.0,
    floor_percent: float = 0.0,
    confidence: float = 0.95,
    power: float = 0.5,
) -> float:
    """Return the segment length in seconds at which a change becomes detectable.

    Chance scatter falls as 1/√length. Slow drift and differences between trials do not, so
    without `floor_percent` the answer is the least that could do. It is infinite where the
    floor alone hides the change.

    Args:
        change_percent: The change to detect, in % of the feature's mean.
        cov_percent: The feature's CoV across segments of `segment_s`.
        segment_s: The length in seconds of the segments that gave that CoV.
        floor_percent: The part of that CoV that no length removes, such as `excess_cov`.
        confidence, power: As for `smallest_detectable_change`.

    Returns:
        The length in seconds.

    >>> round(length_needed(5, cov_percent=4.75), 1)
    6.9
    >>> length_needed(5, cov_percent=12, floor_percent=11)
    inf
    """
    change = check_number("change_percent", change_percent, above=0)
    segment_s = check_number("segment_s", segment_s, above=0)
    total, floor = (
        _check_cov("cov_percent", cov_percent),
        _check_cov("floor_percent", floor_percent),
    )
    if floor > total:
        raise InputError(
            f"floor_percent must be at most cov_percent, {total:g}; got {floor:g}.", "floor_percent"
        )
    room = (change / _change_per_cov(confidence, power)) ** 2 - floor**2
    return math.inf if room <= 0 else segment_s * (total**2 - floor**2) / room


def _change_per_cov(confidence: float, power: float) -> float:
    confidence = check_number("confidence", confidence, at_least=0.5, below=1)
    power = check_number("power", power, at_least=0.5, below=1)
    score = NormalDist().inv_cdf
    # Both segments scatter, so their difference has √2 times the SD of one.
    return math.sqrt(2) * (score((1 + confidence) / 2) + score(power))


def _check_cov(name: str, percent: float) -> float:
    """Let NaN through: it is the CoV of a flat channel, and must not stop a loop over channels."""
    unknown = isinstance(percent, float) and math.isnan(percent)
    return math.nan if unknown else check_number(name, percent, at_least=0)
