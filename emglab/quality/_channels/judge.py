"""What each channel holds, where it rests, and whether hum or a heart runs through it."""

from typing import NamedTuple

import numpy as np

from emglab._core.validate import FloatArray
from emglab.quality._channels import measure
from emglab.quality._channels.heart import find_heart
from emglab.quality._seconds.context import Context, Mask, decibels
from emglab.quality._seconds.hum import CLEAR_LINE, MAINS_HZ
from emglab.quality._seconds.judge import is_flat
from emglab.quality._seconds.measure import FULL_FS, SHORT_S, Seconds
from emglab.quality._seconds.spectrum import FLOOR_FS

# Noise has a level spectrum, which filters trim at its ends and flicker tilts by up to 8 dB. EMG
# has a hump. It stands far above the top of the band, or less far if the spectrum rises to it.
TALL_HUMP_DB, HUMP_DB = 9, 6
ARCH_DB = 7  # wide EMG fills the band, but rises and falls by more than band-passed noise does
LEVEL_DB = 2  # two bands of one second of white noise seldom differ by more
STEADY_DB = 6  # noise keeps its level, so a second this far above the softest is activity
BURST_DB = 8  # so is such a swing within a second, where noise has 2 dB, or 5 if it crackles
SPIKY = 0.35  # Gaussian noise has a spikiness of 0.23, and single motor units 0.35 or more

# Makers set a converter's step near their amplifier's noise, so a signal of under three steps is
# hardly more than that noise. But if rounding is much of the noise, the converter is too coarse.
FEW_STEPS, NOISE_OVER_ROUNDING = 3, 4
FLICKERS_STEPS = 0.5  # a signal with a smaller SD only flickers in its last bit
# Skin and electrodes make up to about 5 µV of noise, and a weak contraction tens of µV.
NOISE_V = 5e-6
THERMAL_V = 20e-9  # per √Hz, from skin of 25 kΩ; below it a signal is simulated or rescaled

# Rest lies near the softest second and far below the loudest; the further below, the less near.
REST_DB = ((14, 8), (20, 16))
MOSTLY_SLOW = 0.3  # a second with such a share below 10 Hz, or ringing, is no sound contraction

# An envelope's spectrum falls from 0 Hz on, where that of EMG rises to its hump.
FALLS_DB = 4
NEGATIVE_SD = 0.5  # noise may take an envelope this far below zero
OFFSET_SD = 15  # a mean further above zero is the middle of a converter's range
# With its offset removed, an envelope must be plainer: nearly all slow, and falling steeply.
NEARLY_ALL, MOST, STEEP_DB = 0.9, 0.6, 8
# Rectified noise cannot go further below its mean than 1.3 SD. Raw EMG goes 3.
RECTIFIED_LOW_SD, RECTIFIED_HIGH_SD, ON_ONE_RAIL = -1.45, 2.5, 0.06
# Lightly smoothed, it rests on zero and still reaches much further up than down.
FLOOR_SD, LOPSIDED_LOW_SD, LOPSIDED = 1.5, -2.3, 1.4
THROUGHOUT, SELDOM = 0.7, 0.03  # of a channel's seconds

# Motor units fire at 6 to 10 Hz, and a muscle shakes as it works. That gives a steady peak at 5 to
# 10 Hz with little below it, whereas the power of a movement reaches down to 0 Hz.
RHYTHM_VARIES, MOST_RHYTHM = 2, 0.05  # up to twice its usual share, and 5 % of the power

LASTING = 1 / 3  # of the seconds show a hum that runs through a channel; bursts may hide the rest
SURE_LOG_ODDS = 7.0  # about 1000 to 1


class Channel(NamedTuple):
    """What one channel holds, and what runs through it."""

    content: str | None = None  # "emg", "no_activity", "envelope" or "flat"; None if not judged
    hum: bool = False
    heart_bpm: float = np.nan


class Channels(NamedTuple):
    """The findings on all channels, and the context that they give to each second."""

    each: tuple[Channel, ...]
    context: Context
    sure_mains: int | None  # the frequency, if the hum puts it beyond doubt


def judge_channels(seconds: Seconds, fs: float, in_volts: bool, mains: int | None) -> Channels:
    """Look at each channel as a whole. `mains` is found from the hum if it is None."""
    usable = ~is_flat(seconds)
    heart = find_heart(seconds)
    has_beats = heart.beating | (seconds.lone_beat > 0)

    # A jolt or a spike must not pass for the contraction that rest is measured against.
    whole = usable & (seconds.held == 0)
    sound = whole & (seconds.slow + seconds.ringing < MOSTLY_SLOW) & (seconds.oddness <= 1)
    emg_db = measure.emg_db(seconds)
    above_softest_db = emg_db - measure.least(emg_db, whole)
    contraction_db = measure.greatest(emg_db, sound)
    below_db = contraction_db - measure.level_db(seconds)
    between = np.any(
        [(below_db > far) & (above_softest_db < near) for far, near in REST_DB], axis=0
    )

    stirs = above_softest_db > STEADY_DB
    envelope = _is_envelope(seconds, usable, stirs, has_beats)
    bursts = stirs | ((seconds.swing_db > BURST_DB) & (fs >= FULL_FS))
    faint = _is_faint(seconds, fs, in_volts, stirs)
    # A channel that hovers at the limit is at rest in the seconds just above it too.
    faint |= (measure.mean(faint, usable) > 0.5) & ~bursts
    noise = _is_noise(seconds, fs)
    idle = faint | (noise & ~bursts)
    candidates = usable & ~idle & ~between
    active = _has_activity(seconds, fs, candidates, noise, bursts & sound)
    tiny = (seconds.step > 1 / FEW_STEPS) | (in_volts & (seconds.sd < NOISE_V))

    odds = measure.hum_log_odds(seconds, usable)
    likelier = max(MAINS_HZ, key=odds.__getitem__)
    mains = mains or (likelier if odds[likelier] > 0 else None)
    clear = seconds.line[..., MAINS_HZ.index(mains or likelier)] > CLEAR_LINE
    hums = (measure.mean(clear, usable) > LASTING) & (odds[mains or likelier] > SURE_LOG_ODDS)

    holds = [~usable.any(axis=1), envelope[:, 0], active[:, 0]]
    content = np.select(holds, ["flat", "envelope", "emg"], "no_activity")
    bpm = np.where(envelope[:, 0], np.nan, heart.per_minute.round())
    return Channels(
        tuple(map(Channel, content.tolist(), hums[:, 0].tolist(), bpm.tolist())),
        Context(
            fs,
            mains,
            envelope,
            contraction_db,
            between & active,
            idle | ~active,
            tiny,
            _own_movement(seconds, candidates),
            heart.beating,
            heart.share,
        ),
        likelier if odds[likelier] > SURE_LOG_ODDS else None,
    )


def _own_movement(seconds: Seconds, active: Mask) -> FloatArray:
    """Return how much of each second's slow power to put down to the muscle itself."""
    if seconds.sd.shape[1] <= SHORT_S:
        return np.zeros(active.shape)
    below_5, from_5_to_10 = seconds.bands[..., 0], seconds.bands[..., 1]
    usual = measure.median(from_5_to_10 - below_5, active)
    return seconds.bulge + np.clip(RHYTHM_VARIES * usual, 0, MOST_RHYTHM)


def _is_faint(seconds: Seconds, fs: float, in_volts: bool, stirs: Mask) -> Mask:
    """Tell the seconds that are too small for a contraction, in converter steps or in volts."""
    faint = (seconds.step > 1 / FEW_STEPS) & ~_is_coarse(seconds, fs)
    faint |= (seconds.step > 1 / FLICKERS_STEPS) & ~stirs
    if in_volts:
        small = seconds.sd * np.sqrt(seconds.above_20) < NOISE_V
        noisy = seconds.sd * np.sqrt(seconds.top_density) > THERMAL_V
        faint |= small & noisy & ~stirs
    return faint


def _is_coarse(seconds: Seconds, fs: float) -> Mask:
    """Tell the seconds of EMG whose noise is mostly rounding, which shows where all else is low."""
    # The few slowest bins vary most, so they count for less.
    low_end = np.minimum(seconds.gap_density, 2 * seconds.slow_density)
    far_end = np.where(seconds.noise_floor > 0, seconds.noise_floor / (fs / 2), np.inf)
    humped = decibels(seconds.hump_density / seconds.top_density) > 2 * LEVEL_DB
    lowest = np.where(humped | (fs < FLOOR_FS), np.minimum(low_end, far_end), np.inf)
    floor = np.minimum(lowest, seconds.top_density) * fs / 2
    return (floor < NOISE_OVER_ROUNDING * seconds.step**2 / 12) & (fs >= FULL_FS)


def _is_noise(seconds: Seconds, fs: float) -> Mask:
    """Tell the seconds whose spectrum is level from 20 Hz on, or highest above the EMG's band."""
    hump, skirt, top = (
        decibels(d) for d in (seconds.hump_density, seconds.skirt_density, seconds.top_density)
    )
    level = (hump - top < LEVEL_DB) & (hump - skirt < 2 * LEVEL_DB)
    return (level | (top - hump > HUMP_DB)) & (fs >= FLOOR_FS)


def _has_activity(seconds: Seconds, fs: float, candidates: Mask, noise: Mask, stirs: Mask) -> Mask:
    """Tell the channels in which some of the `candidates` are the work of a muscle."""
    if seconds.sd.shape[1] <= SHORT_S:  # too little to tell more than its seconds do
        return measure.some(candidates)
    # The seconds that chance made less level than the rest must not be the only ones asked.
    asked = candidates | noise
    typical = measure.outline(seconds, asked)
    if fs < FLOOR_FS:  # EMG fills this band, so only a spectrum that is level throughout is noise
        uneven = np.ptp([typical.gap, typical.skirt, typical.middle], axis=0) > LEVEL_DB
        return measure.some(candidates & (uneven | stirs))
    fall, rise = typical.hump - typical.top, typical.hump - typical.skirt
    spiky = measure.median(seconds.spikiness, asked) > SPIKY
    humped = (fall > TALL_HUMP_DB) | ((fall > HUMP_DB) & (typical.hump > typical.gap))
    humped |= (fall > 2 * LEVEL_DB) & spiky
    humped |= (rise + fall > ARCH_DB) & (typical.hump - typical.gap > HUMP_DB)
    stands_out = decibels(seconds.hump_density / seconds.top_density) - fall > HUMP_DB
    return measure.some(candidates & (humped | stirs | stands_out))


def _is_envelope(seconds: Seconds, usable: Mask, stirs: Mask, has_beats: Mask) -> Mask:
    """Tell the channels that hold the size of the EMG rather than the EMG itself."""
    fall_db = decibels(seconds.skirt_density / seconds.middle_density)
    only_slow = (seconds.below_20 > NEARLY_ALL) & ((fall_db > STEEP_DB) | (seconds.above_20 < 1e-4))
    # EMG that lies on one rail is one-sided too, and so are tall R waves.
    rectified = (seconds.low > RECTIFIED_LOW_SD) & (seconds.high > RECTIFIED_HIGH_SD)
    rectified &= (seconds.above_20 > 1 - MOST) & (seconds.tied < ON_ONE_RAIL)
    plain = measure.mean(only_slow | rectified, usable) > THROUGHOUT

    typical = measure.outline(seconds, usable)
    least_sd, mean_sd = measure.least_and_mean(seconds, usable)
    slow = measure.mean(seconds.below_20, usable) > MOST
    positive = (least_sd > -NEGATIVE_SD) & ((mean_sd < OFFSET_SD) | slow)
    # Above 20 Hz it goes on falling, or has sunk into the level noise of a converter.
    falls = (typical.gap - typical.slow < FALLS_DB) & (typical.skirt - typical.middle > STEEP_DB)
    sunk = (typical.slow - typical.hump > FALLS_DB) & (typical.hump - typical.top < HUMP_DB)
    sunk &= typical.hump - typical.gap < LEVEL_DB
    # Rest on a drifting baseline looks the same, but has bursts of EMG in between.
    sunk &= measure.mean(stirs & (seconds.above_20 > MOST), usable) < SELDOM
    low, high = measure.mean(seconds.low, usable), measure.mean(seconds.high, usable)
    lopsided = (least_sd < FLOOR_SD) & (low > LOPSIDED_LOW_SD) & (high > -LOPSIDED * low)
    lopsided &= measure.mean(seconds.tied, usable) < ON_ONE_RAIL
    enough = usable.sum(axis=1, keepdims=True) > 1
    no_heart = measure.mean(has_beats, usable) < 1 - THROUGHOUT
    return (plain | (positive & (falls | sunk | lopsided))) & enough & no_heart
