"""From the measures of each second to its verdict, causes and levels."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from emglab._core.validate import FloatArray
from emglab.quality._seconds.hum import CLEAR_LINE
from emglab.quality._seconds.measure import MAINS_HZ, Measures

if TYPE_CHECKING:
    from emglab.quality.checker import Checker

Mask = NDArray[np.bool_]

CAUSES = ("mains", "motion", "clipping", "ecg", "quantisation", "broadband", "dropout", "other")
NEIGHBOURS = 4  # seconds each side
_CLEAR_HUM = 0.02
_TINY = 1e-300


@dataclass(frozen=True)
class Context:
    """What a second cannot tell alone: the mains, and each channel's levels and kind.

    Contexts add up, so a stream needs no more of its past than this.
    """

    hum_votes: FloatArray  # a row for 50 Hz and one for 60 Hz
    loudest_db: FloatArray
    softest_db: FloatArray
    usable: FloatArray  # counts of seconds, like the rest
    envelope_like: FloatArray
    slow_over_noise: FloatArray
    emg_like: FloatArray

    @classmethod
    def of(cls, m: Measures) -> "Context":
        usable = ~_flat(m)
        # A jolt or a spike must not pass for the contraction that rest is measured against.
        muscle = usable & (m["slow"] < 0.3) & (m["odd"] <= 1) & (m["held"] == 0)
        votes = [_hum_evidence(m[f"line_{hz}"], usable) for hz in MAINS_HZ]
        envelope, white = _envelope_like(m), _white_above_20(m)
        kinds = (usable, envelope, white & (m["below_20"] > 0.6), ~(envelope | white))
        return cls(
            np.array(votes),
            np.where(muscle, _emg_db(m), -np.inf).max(axis=1, keepdims=True),
            np.where(usable & (m["held"] == 0), _emg_db(m), np.inf).min(axis=1, keepdims=True),
            *((usable & kind).sum(axis=1, keepdims=True).astype(float) for kind in kinds),
        )

    def __add__(self, other: "Context") -> "Context":
        return Context(
            self.hum_votes + other.hum_votes,
            np.maximum(self.loudest_db, other.loudest_db),
            np.minimum(self.softest_db, other.softest_db),
            self.usable + other.usable,
            self.envelope_like + other.envelope_like,
            self.slow_over_noise + other.slow_over_noise,
            self.emg_like + other.emg_like,
        )

    def mains(self, log_odds: float = 0.0) -> int | None:
        """Return the likelier mains frequency, or None if no hum is as likely as that."""
        votes = self.hum_votes.max(axis=1)
        return MAINS_HZ[votes.argmax()] if votes.max() > log_odds else None

    @property
    def is_envelope(self) -> Mask:
        plain = (self.envelope_like > 0.7 * self.usable) & (self.usable > 1)
        # A converter's noise hides an envelope's steep fall. Rest with drift looks the same, so
        # this needs a channel with next to no EMG anywhere.
        slow = self.envelope_like + self.slow_over_noise
        return plain | ((slow > 0.4 * self.usable) & (slow > 2) & (self.emg_like < 0.05 * slow))


@dataclass(frozen=True)
class Findings:
    """Arrays of (channels, seconds). `shares` holds each cause's estimated share of the power."""

    causes: dict[str, Mask]
    shares: dict[str, FloatArray]
    quiet: Mask
    gap: Mask
    flat: Mask
    envelope: Mask

    def last(self) -> "Findings":
        """Return those of the last second only."""
        masks = (self.quiet, self.gap, self.flat, self.envelope)
        return Findings(
            {name: values[:, -1:] for name, values in self.causes.items()},
            {name: values[:, -1:] for name, values in self.shares.items()},
            *(mask[:, -1:] for mask in masks),
        )


def judge(m: Measures, context: Context, mains: int | None, checker: "Checker") -> Findings:
    """Name what is wrong with each second."""
    gap = m["missing"] > 0
    flat = ~gap & _flat(m)
    envelope = context.is_envelope & ~gap & ~flat
    usable = ~(gap | flat | envelope)
    rest = _at_rest(m, context) & usable

    # The edge of a burst is mostly rest, so weigh what it holds against the burst, not itself.
    below_burst_db = np.minimum(_total_db(m) - (context.loudest_db - 10), 0)
    weight = np.where(_count_nearby(rest, 1) > 0, 10 ** (below_burst_db / 10), 1)
    score = {name: value * weight for name, value in scores(m, mains).items()}
    causes = {name: score[name] > getattr(checker, f"{name}_limit") for name in score}
    _tell_heart_from_motion(m, causes)
    # A held value is a slow pulse too, but not a second fault.
    for name in ("motion", "ecg"):
        causes[name] &= m["slow"] >= 4 * m["held"]

    # Hum and movement flatten the histogram too, so only without them does that mean saturation.
    explained = np.any(list(causes.values()), axis=0)
    causes["clipping"] = railed(m) | ((m["raw_kurtosis"] < 2.1) & ~explained)
    causes["dropout"] = m["held"] > 0
    causes["other"] = (m["odd"] > 1) & ~np.any(list(causes.values()), axis=0)

    only_noise = (m["relief"] < 1.7) & (np.abs(m["raw_kurtosis"] - 3) < 0.7)
    for name in ("mains", "motion", "clipping", "ecg"):
        only_noise &= ~causes[name]
    quiet = (rest | only_noise) & usable & ~causes["dropout"]
    causes = {name: causes[name] & usable & ~quiet for name in CAUSES}
    causes["dropout"] |= gap | flat
    return Findings(causes, _shares(m, mains), quiet, gap, flat, envelope)


def scores(m: Measures, mains: int | None) -> dict[str, FloatArray]:
    """Return the share of the power that each check with a limit sees, or 0 if it sees none."""
    hum, line = _hum(m, mains)
    # Hum lasts. So a fainter line is believed between seconds that clearly have it, and a line
    # must be clearer between seconds that do not.
    clear = (line > CLEAR_LINE) & (hum > _CLEAR_HUM)
    alone = (_count_nearby(clear, NEIGHBOURS) == 0) & _usual_nearby(m["sd"] > 0)
    needed = CLEAR_LINE * np.select([_usual_nearby(clear), alone], [0.5, 1.6], 1)
    return {
        "mains": hum * (line > needed),
        "motion": m["movement"],
        "ecg": m["beat_share"] * _holds_beat(m),
        "quantisation": m["step"] ** 2 / 12,
        "broadband": np.maximum(m["floor"], m["hiss"]),
    }


def railed(m: Measures) -> Mask:
    """Tell whether samples pile up at an extreme."""
    return m["rail_chance"] < 0.003


def _flat(m: Measures) -> Mask:
    """A flat stretch seldom ends with a second, so a few stray samples do not count."""
    return (m["sd"] == 0) | ((m["tied"] > 0.97) & (m["raw_kurtosis"] > 20))


def _holds_beat(m: Measures) -> Mask:
    # A QRS complex is smooth and stands alone, and no burst of EMG comes with it.
    beat = (m["beat_shape"] > 0.85) & (m["beat_alone"] > 4) & (m["beat_burst"] < 2.4)
    beat &= m["beat_share"] > 0.55 * m["slow"]
    # If a high-pass filter has removed its slow part, it is like a slow MUAP, and must be larger.
    large = (m["beat_share"] > 0.17) & (m["beat_alone"] > 7) & (m["beat_shape"] > 1)
    return beat & ((m["slow"] > 0.3 * m["beat_share"]) | large)


def _tell_heart_from_motion(m: Measures, causes: dict[str, Mask]) -> None:
    """A heartbeat has slow power of its own. Name motion too only if the shape leaves a doubt."""
    # A slow heart leaves some seconds with only a T wave or half a beat.
    between_beats = _usual_nearby(causes["ecg"]) & causes["motion"] & (m["beat_shape"] > 0.85)
    doubt = (m["beat_shape"] < 0.98) & ~_usual_nearby(causes["ecg"])
    causes["ecg"] |= between_beats
    causes["motion"] &= ~causes["ecg"] | doubt


def _hum_evidence(line: FloatArray, usable: Mask) -> list[float]:
    """Return the log odds, against no hum, of hum in many of the seconds and of hum in a few."""
    # Without hum the prominence is about the largest of two or three exponential variables.
    log_ratio = 24 * np.log1p(line[usable] / 32) - np.log(9)
    return [np.logaddexp(np.log1p(-p), np.log(p) + log_ratio).sum() for p in (0.3, 0.003)]


def _hum(m: Measures, mains: int | None) -> tuple[FloatArray, FloatArray]:
    if mains is not None:
        return m[f"hum_{mains}"], m[f"line_{mains}"]
    # Too rare to settle the frequency, but a line far beyond chance is hum all the same.
    is_50 = m["line_50"] > m["line_60"]
    line = np.where(is_50, m["line_50"], m["line_60"])
    return np.where(is_50, m["hum_50"], m["hum_60"]), line * (line > 1.5 * CLEAR_LINE)


def _shares(m: Measures, mains: int | None) -> dict[str, FloatArray]:
    # The slow band holds a little over half of a movement, and a template 0.8 of a QRS complex.
    clipped = np.maximum(m["at_rails"], 1e-4)
    return {
        "mains": _hum(m, mains)[0],
        "motion": np.minimum(m["slow"] / 0.56, m["below_20"] / 0.85),
        # What clipping takes from a Gaussian signal, to 1 dB from 0.1 to 30 % of its samples.
        "clipping": np.where(railed(m), 0.5 * clipped**1.2, np.nan),
        "ecg": m["beat_share"] / 0.8 + 0.9 * m["slow"],
        "quantisation": m["step"] ** 2 / 12,
        "broadband": np.maximum(m["floor"], m["hiss"]),
        "dropout": 2 * m["held"] / (1 + 2 * m["held"]),
        "other": np.full(m["sd"].shape, np.nan),
    }


def _at_rest(m: Measures, context: Context) -> Mask:
    """Rest lies near the channel's softest second, and far below its loudest."""
    below_db = context.loudest_db - _total_db(m)
    above_db = _emg_db(m) - context.softest_db
    return ((below_db > 14) & (above_db < 8)) | ((below_db > 20) & (above_db < 16))


def _envelope_like(m: Measures) -> Mask:
    """An envelope lacks the hump that EMG has between 30 and 200 Hz, even under a movement."""
    smooth = (m["below_20"] > 0.9) & ((m["fall_to_100"] > 6) | (m["above_20"] < 1e-4))
    # A short moving average leaves a spectrum that falls as 1/f², by 12 and then by 4.
    short = (m["below_20"] > 0.6) & (m["fall_to_100"] > 6) & (m["fall_to_200"] < 8)
    # Rectified noise cannot go further below its mean than 1.3 SD. Raw EMG goes 3.
    one_sided = (m["low"] > -1.45) & (m["high"] > 2.5) & (m["above_20"] > 0.4)
    # EMG that lies on one rail is one-sided too, and so are tall R waves.
    return (smooth | short | (one_sided & (m["tied"] < 0.06))) & ~_holds_beat(m)


def _white_above_20(m: Measures) -> Mask:
    return (m["hump"] > 0.5) & (m["hump"] < 2)


def _total_db(m: Measures) -> FloatArray:
    return 20 * np.log10(m["sd"] + _TINY)


def _emg_db(m: Measures) -> FloatArray:
    return _total_db(m) + 10 * np.log10(m["above_20"] + _TINY)


def _count_nearby(mask: Mask, reach: int) -> NDArray:
    running = np.pad(mask, ((0, 0), (reach + 1, reach))).cumsum(axis=1)
    return running[:, 2 * reach + 1 :] - running[:, : -2 * reach - 1] - mask


def _usual_nearby(mask: Mask) -> Mask:
    """Tell whether more than half of the neighbouring seconds, and at least two, are marked."""
    marked = _count_nearby(mask, NEIGHBOURS)
    return (marked >= 2) & (2 * marked > _count_nearby(np.ones_like(mask), NEIGHBOURS))
