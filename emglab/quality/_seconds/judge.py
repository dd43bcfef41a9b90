"""What happens in each second: from its measures and its channel's context to its causes."""

from typing import NamedTuple

import numpy as np

from emglab._core.validate import FloatArray
from emglab.quality._seconds.context import Context, Mask, count_nearby, decibels, usual_nearby
from emglab.quality._seconds.hum import CLEAR_LINE, MAINS_HZ
from emglab.quality._seconds.measure import FULL_FS, SHORT_S, Seconds

CAUSES = ("mains", "motion", "clipping", "ecg", "quantisation", "broadband", "dropout", "other")

# Hum lasts. So a fainter line is believed between seconds that clearly have it, and a line must be
# clearer between seconds that do not, or if there is too little hum to settle its frequency.
CLEAR_HUM = 0.02
LINE_AMID_HUM, LINE_ALONE, LINE_OF_ANY_MAINS = 0.5 * CLEAR_LINE, 1.6 * CLEAR_LINE, 1.5 * CLEAR_LINE

RINGING_OVER_LIMIT = 4  # ringing shares its band with EMG, so it takes four times the motion limit
RECURRING = 2  # jolts come with each stride, so amid them ringing counts this many times
HEART_SLOW = 3  # P and T waves may have this times the power of the QRS complex
HOLD_SLOW = 4  # a held value is a slow pulse too, with up to this times its share of the samples
EDGE_DB = 10  # a second beside rest is weighed as if it were at most this far below a contraction

# Piles at an extreme that are so unlikely are clipping; less so, if the channel goes far beyond.
RAIL_CHANCE, INNER_RAIL_CHANCE, BEYOND_RAIL = 0.003, 1e-6, 1.1
SATURATED_KURTOSIS = 2.1  # noise has 3, a sinusoid 1.5, and EMG more than either
# A sinusoid lingers at its peaks too, which lie √2 SD from its mean unless they have been cut off.
PURE_HUM, WHOLE_PEAK_SD = 0.98, 1.38
FLAT_TIES, STRAY_KURTOSIS = 0.97, 20  # a few stray samples do not make a flat second live
LOUD_TONES = 0.2  # of the power, which raises the RMS by over 10 %
EVEN_SPIKES = 0.2  # the largest stimuli of two seconds differ by less than this
DYING = 0.5  # of the second before or after a flat one is still

# In a second without activity, a fault counts only if it plainly outweighs all else.
# Between contractions hum must also be all there is, and within 5 % of their amplitude.
DOMINANT, ONLY_HUM, HUM_BELOW_CONTRACTION_DB = 0.6, 0.9, 26
PLAIN_JOLT = 0.3  # the measures of a movement see only about half of its power
PLAIN_BEATS = 0.2  # beats are brief, so with this share they tower over the rest


class Limits(NamedTuple):
    """The share of a second's power from which each of these causes is named."""

    mains: float
    motion: float
    ecg: float
    quantisation: float
    broadband: float


class Findings(NamedTuple):
    """What is wrong with each second, in arrays of (channels, seconds)."""

    causes: dict[str, Mask]
    shares: dict[str, FloatArray]  # each cause's estimated share of the power, named or not
    railed: Mask  # the clipping is at a rail, where its samples can be counted
    held: FloatArray  # the fraction of the samples that a dropout holds
    spikes: Mask  # the cause "other" is a train of spikes
    quiet: Mask
    gap: Mask
    flat: Mask
    envelope: Mask

    def last(self) -> "Findings":
        """Return those of the last second only."""
        causes, shares, *others = self
        named = ({name: v[:, -1:] for name, v in each.items()} for each in (causes, shares))
        return Findings._make([*named, *(values[:, -1:] for values in others)])


def judge(seconds: Seconds, context: Context, limits: Limits) -> Findings:
    """Name what is wrong with each second."""
    gap = seconds.missing > 0
    flat = ~gap & is_flat(seconds)
    envelope = context.envelope & ~gap & ~flat
    usable = ~(gap | flat | envelope)

    # The edge of a burst is mostly rest, so weigh what it holds against the burst, not itself.
    level_db = 2 * decibels(seconds.sd)
    below_burst_db = np.minimum(level_db - (context.contraction_db - EDGE_DB), 0)
    at_edge = (count_nearby(context.between & usable, 1) > 0) & ~context.between
    weight = np.where(at_edge, 10 ** (below_burst_db / 10), 1)
    score = scores(seconds, context)
    causes = {name: score[name] * weight > getattr(limits, name) for name in score}
    rings = RECURRING * seconds.ringing / RINGING_OVER_LIMIT * weight > limits.motion
    causes["motion"] |= rings & usual_nearby(causes["motion"])
    _tell_heart_from_motion(seconds, context, causes)
    for name in ("motion", "ecg"):
        causes[name] &= seconds.slow + seconds.ringing >= HOLD_SLOW * seconds.held

    # Hum and movement flatten the histogram too, so only without them does that mean saturation.
    whole_peaks = np.minimum(seconds.high, -seconds.low) > WHOLE_PEAK_SD
    railed = _is_railed(seconds, usable) & ~(whole_peaks & (score["mains"] > PURE_HUM))
    saturated = (seconds.kurtosis < SATURATED_KURTOSIS) & ~_any(causes) & (context.fs >= FULL_FS)
    causes["clipping"] = railed | saturated
    dying = (seconds.still > DYING) & (count_nearby(flat, 1) > 0)
    # A signal of a few steps repeats a value by chance.
    by_chance = context.tiny & (context.between | context.idle) & (seconds.held < DYING)
    causes["dropout"] = ((seconds.held > 0) & ~by_chance) | dying
    spikes = _is_stimulated(seconds) & ~causes["dropout"]
    # Tones that are no harmonics of the mains must not hide behind a little hum.
    tonal = seconds.tones * seconds.above_20 > np.maximum(score["mains"], LOUD_TONES)
    causes["other"] = spikes | ((seconds.oddness > 1) & (tonal | ~_any(causes)))

    held = np.where(dying, seconds.still, seconds.held)
    shares = _shares(seconds, context, railed, spikes, held)
    resting = context.between | context.idle
    matters = _matters_at_rest(seconds, context, shares, level_db)
    for name in CAUSES:
        causes[name] &= usable & (~resting | matters.get(name, False))
    causes["ecg"] |= usable & resting & context.beating & matters["ecg"]
    quiet = resting & usable & ~_any(causes)
    causes = {name: causes[name] for name in CAUSES}
    causes["dropout"] |= gap | flat
    spikes &= causes["other"]
    return Findings(causes, shares, railed, held, spikes, quiet, gap, flat, envelope)


def scores(seconds: Seconds, context: Context) -> dict[str, FloatArray]:
    """Return the share of the power that each check with a limit sees, or 0 if it sees none."""
    hum, line = _hum(seconds, context.mains)
    clear = (line > CLEAR_LINE) & (hum > CLEAR_HUM)
    alone = (count_nearby(clear) == 0) & usual_nearby(seconds.sd > 0)
    needed = np.select([usual_nearby(clear), alone], [LINE_AMID_HUM, LINE_ALONE], CLEAR_LINE)
    return {
        "mains": hum * (line > needed),
        "motion": np.maximum(
            seconds.movement - context.own_movement, seconds.ringing / RINGING_OVER_LIMIT
        ),
        "ecg": np.maximum(context.beat_share, seconds.lone_beat),
        "quantisation": seconds.step**2 / 12,
        "broadband": seconds.noise_floor,
    }


def is_flat(seconds: Seconds) -> Mask:
    """Tell the seconds with no signal, which includes those with a gap."""
    return (seconds.sd == 0) | ((seconds.tied > FLAT_TIES) & (seconds.kurtosis > STRAY_KURTOSIS))


def _any(causes: dict[str, Mask]) -> Mask:
    return np.logical_or.reduce(list(causes.values()))


def _is_railed(seconds: Seconds, usable: Mask) -> Mask:
    """Tell whether samples pile up at an extreme. A rail is the same throughout a channel."""
    top, bottom = (seconds.mean + sds * seconds.sd for sds in (seconds.high, seconds.low))
    highest = top.max(axis=1, keepdims=True, where=usable, initial=-np.inf)
    lowest = bottom.min(axis=1, keepdims=True, where=usable, initial=np.inf)
    inner = highest - seconds.mean > BEYOND_RAIL * (top - seconds.mean)
    inner &= seconds.mean - lowest > BEYOND_RAIL * (seconds.mean - bottom)
    piles = seconds.rail_chance < RAIL_CHANCE
    return piles & (~inner | (seconds.rail_chance < INNER_RAIL_CHANCE) | usual_nearby(piles))


def _is_stimulated(seconds: Seconds) -> Mask:
    """A motor unit just under the electrode is as sharp as a stimulus, but not as even in size."""
    height = seconds.spike_height * seconds.sd
    even = np.abs(np.diff(height, prepend=0)) < EVEN_SPIKES * height
    return (height > 0) & usual_nearby(even)


def _tell_heart_from_motion(seconds: Seconds, context: Context, causes: dict[str, Mask]) -> None:
    """A heartbeat has slow power of its own. Name motion too only if there is more, or a doubt."""
    # A slow heart leaves some seconds with only a T wave or half a beat.
    beside = count_nearby(causes["ecg"], 1)
    between_beats = (beside == 2) & (context.beat_share == 0)
    causes["ecg"] |= context.beating & (between_beats | (causes["motion"] & (beside > 0)))
    more = ~between_beats & (seconds.slow > HEART_SLOW * context.beat_share)
    doubt = ~context.beating & (seconds.sure_beat == 0)
    causes["motion"] &= ~causes["ecg"] | more | doubt


def _matters_at_rest(
    seconds: Seconds, context: Context, shares: dict[str, FloatArray], level_db: FloatArray
) -> dict[str, Mask]:
    """Tell, for the causes that can, whether they spoil even a second without activity."""
    exposed = ~context.between & ~context.tiny
    always = np.ones_like(exposed)
    if seconds.sd.shape[1] <= SHORT_S:  # so short a channel may hold EMG after all
        sure = {"ecg": exposed | (context.beat_share > PLAIN_BEATS), "dropout": always}
        return dict.fromkeys(("mains", "motion", "clipping"), exposed) | sure
    standing = (shares["mains"] > ONLY_HUM) & ~context.tiny
    standing &= context.contraction_db - level_db < HUM_BELOW_CONTRACTION_DB
    beats = np.maximum(context.beat_share, seconds.lone_beat) > PLAIN_BEATS
    return {
        "mains": (exposed & (shares["mains"] > DOMINANT)) | standing,
        "motion": exposed & (seconds.movement + seconds.ringing > PLAIN_JOLT),
        "clipping": exposed & (seconds.rail_chance < INNER_RAIL_CHANCE),
        "ecg": beats | ((context.beat_share == 0) & (count_nearby(beats, 1) > 0)),
        "dropout": always,
        "other": exposed & ((seconds.spikes > DOMINANT) | _is_stimulated(seconds)),
    }


def _hum(seconds: Seconds, mains: int | None) -> tuple[FloatArray, FloatArray]:
    """Return the share of the hum, and how far its clearest line stands out."""
    if mains is not None:
        return seconds.hum[..., MAINS_HZ.index(mains)], seconds.line[..., MAINS_HZ.index(mains)]
    line, is_first = seconds.line.max(axis=2), seconds.line[..., 0] > seconds.line[..., 1]
    hum = np.where(is_first, seconds.hum[..., 0], seconds.hum[..., 1])
    return hum, line * (line > LINE_OF_ANY_MAINS)


def _shares(
    seconds: Seconds, context: Context, railed: Mask, spikes: Mask, held: FloatArray
) -> dict[str, FloatArray]:
    """Estimate each cause's whole share of the power from the part of it that was measured."""
    # A movement has 0.56 of its power in the slow band and 0.85 below 20 Hz.
    pulses = np.minimum(seconds.slow / 0.56, seconds.below_20 / 0.85)
    # A template holds 0.8 of a QRS complex, and the P and T waves are most of the slow power.
    lone = seconds.lone_beat / 0.8 + 0.9 * seconds.slow
    train = context.beat_share + np.minimum(seconds.slow / 2, HEART_SLOW * context.beat_share)
    train = np.where(context.beat_share > 0, train, pulses)
    tones = np.where(seconds.tones > CLEAR_HUM, seconds.tones * seconds.above_20, np.nan)
    return {
        "mains": _hum(seconds, context.mains)[0],
        "motion": np.maximum(pulses, seconds.ringing),
        # What clipping takes from a Gaussian signal, to 1 dB from 0.1 to 30 % of its samples.
        "clipping": np.where(railed, 0.5 * np.maximum(seconds.at_rails, 1e-4) ** 1.2, np.nan),
        "ecg": np.where(context.beating, train, lone),
        "quantisation": seconds.step**2 / 12,
        "broadband": seconds.noise_floor,
        "dropout": 2 * held / (1 + 2 * held),
        "other": np.where(spikes, seconds.spikes, tones),
    }
