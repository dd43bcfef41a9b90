"""Sum up each channel's seconds. Nothing here passes a verdict."""

from typing import NamedTuple

import numpy as np

from emglab._core.validate import FloatArray
from emglab.quality._seconds.context import Mask, decibels
from emglab.quality._seconds.hum import MAINS_HZ
from emglab.quality._seconds.measure import Seconds


class Outline(NamedTuple):
    """The densities of a channel's typical second in dB, each as (channels, 1).

    `Seconds` gives the bands.
    """

    slow: FloatArray
    gap: FloatArray
    skirt: FloatArray
    middle: FloatArray
    hump: FloatArray
    top: FloatArray


def outline(seconds: Seconds, among: Mask) -> Outline:
    """Return the outline of each channel's spectrum, over the seconds that are marked."""
    bands = (getattr(seconds, f"{band}_density") for band in Outline._fields)
    return Outline(*(mean(decibels(density), among) for density in bands))


def level_db(seconds: Seconds) -> FloatArray:
    """Return each second's whole power."""
    return 2 * decibels(seconds.sd)


def emg_db(seconds: Seconds) -> FloatArray:
    """Return each second's power above 20 Hz, without hum."""
    return level_db(seconds) + decibels(seconds.above_20)


def least_and_mean(seconds: Seconds, among: Mask) -> tuple[FloatArray, FloatArray]:
    """Return each channel's least sample and its mean, in SDs of the whole channel."""
    scale = greatest(np.abs(seconds.mean) + seconds.sd, among).clip(1e-300)
    means, sds = seconds.mean * among / scale, seconds.sd * among / scale
    centre = mean(means, among)
    sd = np.sqrt(mean(sds**2 + (means - centre) ** 2, among)) + 1e-30
    return least(means + seconds.low * sds, among) / sd, centre / sd


def hum_log_odds(seconds: Seconds, among: Mask) -> dict[int, float]:
    """Return, for each mains frequency, the log odds that there is hum against there being none."""
    # Without hum a line's prominence is about the largest of two or three exponential variables.
    log_ratio = 24 * np.log1p(seconds.line[among] / 32) - np.log(9)
    # Hum may be in many of the seconds, or in very few.
    odds = [np.logaddexp(np.log1p(-p), np.log(p) + log_ratio).sum(axis=0) for p in (0.3, 0.003)]
    return dict(zip(MAINS_HZ, np.max(odds, axis=0).tolist(), strict=True))


def mean(values: FloatArray | Mask, among: Mask) -> FloatArray:
    """Return each channel's mean over the marked seconds, or 0, as (channels, 1)."""
    total = np.sum(values, axis=1, keepdims=True, where=among)
    return total / among.sum(axis=1, keepdims=True).clip(1)


def some(marked: Mask) -> Mask:
    """Tell whether each channel has a marked second, as (channels, 1)."""
    return marked.sum(axis=1, keepdims=True) > 0


def median(values: FloatArray, among: Mask) -> FloatArray:
    """Return each channel's median over the marked seconds, or 0, as (channels, 1)."""
    ranked, count = np.sort(np.where(among, values, np.inf)), among.sum(axis=1, keepdims=True)
    return np.where(count > 0, np.take_along_axis(ranked, count // 2, axis=1), 0)


def greatest(values: FloatArray, among: Mask) -> FloatArray:
    """Return each channel's greatest over the marked seconds, or minus infinity."""
    return values.max(axis=1, keepdims=True, where=among, initial=-np.inf)


def least(values: FloatArray, among: Mask) -> FloatArray:
    """Return each channel's least over the marked seconds, or infinity."""
    return values.min(axis=1, keepdims=True, where=among, initial=np.inf)
