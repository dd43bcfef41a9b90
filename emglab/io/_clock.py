"""The sampling rate, gaps and unevenness that a column of time stamps shows."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from emglab._core.units import SECONDS_PER
from emglab._core.validate import FloatArray
from emglab.io._events import LOST, MOST_EVENTS, Mark

# Where the stamps have no unit, the one that gives a usual rate is meant. The ranges leave
# room between them: a step of 0.1 could be 10 Hz or 10 kHz, and the person must say.
_USUAL_HZ = {"s": (15, 2e5), "ms": (60, 6000), "µs": (60, 6000), "ns": (60, 6000)}
_FASTEST_AMPLIFIER_HZ = 20_000  # above this, time may well be in minutes, or a computer's own
_LONG = 100_000  # rows, from which memory matters
_WRAPS_S = (3600, 12 * 3600, 24 * 3600)
_PARTS_OF_A_CLOCK = (1, 60, 1000, 60_000, 10**6)  # a second or a minute, in s, ms or µs
_TIMER_RANGES = (2**16, 2**32)


@dataclass
class Clock:
    """`slots` places each row on an even grid, if rows are missing. `problem` says why no `fs`."""

    length: int
    fs: float | None = None
    problem: str = ""
    slots: NDArray[np.int64] | None = None
    notes: list[str] = field(default_factory=list)
    joins: list[int] = field(default_factory=list)  # rows at which another stretch begins


def read_clock(
    stamps: FloatArray, unit: str, stated_fs: float | None = None, *, beside_seconds: bool = False
) -> Clock:
    """Work out the rate from stamps in `unit`, which may be unknown.

    With `beside_seconds`, another column counts the seconds, so this may hold only their parts.
    """
    if len(stamps) > _LONG and (even := _even_clock(stamps, unit, stated_fs)):
        return even
    known = np.isfinite(stamps) & (np.abs(stamps) < 1e30)
    # EMGworks fills out a shorter channel with zeros, its time included.
    clock = Clock(end_of(known & (stamps != 0)))
    if clock.length and stamps[clock.length - 1] < 0:  # time may also count up to zero
        clock.length = end_of(known)
    stamps, known = stamps[: clock.length], known[: clock.length]
    if known.sum() < 2:
        clock.problem = "has too few time stamps to give its sampling rate"
        return clock
    unit = unit or _epoch_unit(stamps[-1])
    steps = _steps(stamps, known, unit)
    _unwrap(steps, stamps, beside_seconds)
    back = steps < 0
    if back.sum() > max(1, 0.01 * len(steps)) or not (steps > 0).any():
        clock.problem = "has a time column that does not increase, so it gives no sampling rate"
        if back.mean() > 0.9:
            clock.notes.append("Time runs backwards, and the rows are kept in the file's order.")
        return clock
    jumps = _unless_caught_up(_jumps(steps), steps)
    # One wrong stamp makes a step back, or none, beside a step forward, and neither is real.
    stalled = steps == 0
    wrong = back | stalled if stalled.mean() < 0.01 else back
    broken = back | (jumps & _beside(wrong)) | (wrong & _beside(jumps))
    regular = steps[~(jumps | broken)] if (jumps | broken).any() else steps
    regular = _after_the_backlog(regular, clock)
    if not regular.any():
        clock.problem = "has time stamps too coarse to give its sampling rate"
        return clock
    step = regular.mean()
    unit = unit if unit in SECONDS_PER else _likely_unit(regular, stated_fs, clock)
    if clock.problem:
        return clock
    seconds, tick = SECONDS_PER[unit], regular[regular > 0].min()
    if tick > 5 * step or ((regular == 0).any() and tick > 0.01 * regular.sum()):
        ticks = np.flatnonzero(regular)  # the rows before the first and after the last mislead
        step = regular[ticks[0] : ticks[-1]].mean() if len(ticks) > 1 else step
        clock.problem = (
            "has time stamps too coarse to give its sampling rate, since rows share a stamp "
            f"(they suggest about {float(f'{1 / (step * seconds):.2g}'):g} Hz)"
        )
        return clock
    if _come_in_bursts(regular * seconds, steps[jumps] * seconds):
        about_hz = float(f"{1 / (steps[~broken].mean() * seconds):.2g}")
        clock.problem = (
            "has time stamps that come in bursts, as when a computer stamps what it receives, so "
            f"they give no sampling rate (they suggest about {about_hz:g} Hz)"
        )
        return clock
    clock.fs = _rate(regular, seconds, clock)
    if block_hz := _rate_of_blocks(back, step * seconds):
        clock.problem = (
            f"has a time column that starts again every {back.argmax() + 1} rows, so the rate is "
            f"{clock.fs:g} Hz or, if a program spread each block's stamps over it, {block_hz:g} Hz"
        )
        clock.fs = None
    elif back.any():
        clock.joins += (np.flatnonzero(back & ~_beside(jumps)) + 1).tolist()
        clock.notes.append(
            f"Time goes back in {back.sum():,} place(s), first after row {back.argmax() + 1:,}: "
            "the rows are kept in the file's order."
        )
    _place_rows(np.where(jumps & ~broken, np.round(steps / step), 1), clock)
    return clock


def end_of(flags: NDArray[np.bool_]) -> int:
    """Return the position after the last true flag. `np.trim_zeros` would list them all."""
    if not len(flags) or flags[-1]:
        return len(flags)
    return len(flags) - int(flags[::-1].argmax()) if flags.any() else 0


def lost_samples(counter: NDArray[np.number]) -> tuple[list[str], list[Mark]]:
    """Return a note and marks for the places where a sample counter, which may wrap, skips."""
    steps = np.diff(counter.astype(float))
    forward = steps[steps > 0]
    if len(forward) < 0.8 * len(steps) or not len(forward):
        return [], []
    skips = steps > np.median(forward)
    if not skips.any() or skips.mean() > 0.2:
        return [], []
    note = (
        f"The sample counter skips in {skips.sum():,} place(s), first after row "
        f"{skips.argmax() + 1:,}: samples were lost there, and the rest are joined."
    )
    return [note], [Mark(LOST, int(row) + 1) for row in np.flatnonzero(skips)[:MOST_EVENTS]]


def _even_clock(stamps: FloatArray, unit: str, stated_fs: float | None) -> Clock | None:
    """Settle a long column that lies on a straight line, without a copy of it."""
    span = float(stamps[-1]) - float(stamps[0])
    if not 0 < span < 1e30:
        return None
    step, stray = span / (len(stamps) - 1), 0.0
    line = stamps[0] + step * np.arange(_LONG)
    for start in range(0, len(stamps), _LONG):
        part = stamps[start : start + _LONG]
        off = np.abs(part - line[: len(part)] - step * start).max()
        if not off <= 0.25 * step:
            return None
        stray = max(stray, off)
    clock = Clock(len(stamps))
    unit = unit or _epoch_unit(stamps[-1])
    unit = unit if unit in SECONDS_PER else _likely_unit(np.diff(stamps[:_LONG]), stated_fs, clock)
    if not clock.problem:
        clock.fs = _roundest(1 / (step * SECONDS_PER[unit]), 2 * stray / span)
    return clock


def _beside(flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return np.roll(flags, 1) | np.roll(flags, -1)


def _epoch_unit(stamp: float) -> str:
    """Unix time shows its unit by its size, since it falls in the years from 2008 to 2049."""
    units = (u for u in _USUAL_HZ if 1.2e9 < stamp * SECONDS_PER[u] < 2.5e9 and u != "s")
    return next(units, "")


def _steps(stamps: FloatArray, known: NDArray[np.bool_], unit: str) -> FloatArray:
    if not known.all():
        rows = np.flatnonzero(known)
        stamps = np.interp(np.arange(rows[0], len(stamps)), rows, stamps[rows])
        steps = np.diff(stamps)
        return np.concatenate([np.full(rows[0], np.median(steps)), steps])
    steps = np.diff(stamps)
    if unit == "s" and (steps < 0).any():  # a clock passes the hour, noon or midnight
        for period in _WRAPS_S:
            steps[(steps >= -period) & (steps < 1 - period)] += period
    return steps


def _unwrap(steps: FloatArray, stamps: FloatArray, beside_seconds: bool) -> None:
    """Mend the steps at which a timer runs over, or milliseconds reach the next second."""
    back = np.flatnonzero(steps < 0)
    if not 0 < len(back) < len(steps) / 4 or np.nanmin(stamps) < 0:
        return
    usual = steps[steps >= 0].mean()
    # Sweeps of one second look the same, but the first of them starts at zero like the rest.
    is_clock = beside_seconds or stamps[0] > 2 * usual
    for period in sorted(_TIMER_RANGES + _PARTS_OF_A_CLOCK * int(is_clock)):
        if np.nanmax(stamps) < period:
            steps[back[steps[back] + period < 5 * usual]] += period
            return


def _after_the_backlog(steps: FloatArray, clock: Clock) -> FloatArray:
    """Leave out the first rows if a computer found them waiting, and stamped them all at once."""
    if len(steps) < 40:
        return steps
    quick = steps < steps[len(steps) // 2 :].mean() / 2
    count = int(quick.argmin())
    if count < 10 or quick[count:].mean() > 0.6:  # packets all through are no backlog
        return steps
    clock.notes.append(f"The first {count:,} time stamps come in a burst, and do not set the rate.")
    return steps[count:]


def _rate_of_blocks(back: NDArray[np.bool_], step_s: float) -> float | None:
    """`linspace(0, 0.1, 100)` for each block of 100 samples makes 1000 Hz look like 990 Hz."""
    lengths = np.diff(np.flatnonzero(back), prepend=-1)
    if len(lengths) < 2 or np.ptp(lengths) or lengths[0] > 200:  # beyond, it is under 0.5 %
        return None
    rates = (1 / step_s, lengths[0] / (lengths[0] - 1) / step_s)
    own, other = (len(f"{fs:.3e}"[:5].rstrip("0")) for fs in rates)  # fewer digits are rounder
    return float(f"{rates[1]:.4g}") if other < min(own, 4) else None


def _jumps(steps: FloatArray) -> NDArray[np.bool_]:
    """Find the steps that stand for missing rows, and not for jitter or rounding."""
    usual, long = np.percentile(steps[steps > 0], [50, 95], method="lower")
    jumps = steps > 1.5 * usual
    if not jumps.any():
        return jumps
    steady = np.mean(np.abs(steps[~jumps] - usual) < 0.1 * usual) > 0.98
    # Stamps in whole milliseconds at 998 Hz step by two at even intervals, with nothing lost.
    spacing = np.diff(np.flatnonzero(jumps))
    rounded = len(spacing) > 1 and np.ptp(spacing) <= 2 and steps.max() < 2.1 * usual
    if steady and not rounded and jumps.sum() <= max(5, 0.002 * len(steps)):
        return jumps
    return steps > 4 * long


def _unless_caught_up(jumps: NDArray[np.bool_], steps: FloatArray) -> NDArray[np.bool_]:
    """Nothing was lost if a computer stalled, and then stamped the rows that were waiting."""
    if not jumps.any():
        return jumps
    usual, at = np.median(steps[steps > 0]), np.flatnonzero(jumps)
    paced = np.append(np.flatnonzero(steps > usual / 2), len(steps))
    waiting = paced[np.searchsorted(paced, at) + 1] - at - 1
    if len(paced) > 0.55 * len(steps):  # or else rows share their stamps all through
        jumps[at[(waiting > 1) & (waiting >= 0.6 * (steps[at] / usual - 1))]] = False
    return jumps


def _come_in_bursts(steps_s: FloatArray, jumps_s: FloatArray) -> bool:
    """A computer stamps a packet's rows as fast as it can, and waits. A device steps evenly."""
    if len(jumps_s) < 5 or np.median(jumps_s) * len(jumps_s) < steps_s.sum() / 4:
        return False
    return bool(steps_s.std() > 0.3 * steps_s.mean() or steps_s.mean() < 1 / _FASTEST_AMPLIFIER_HZ)


def _likely_unit(steps: FloatArray, stated_fs: float | None, clock: Clock) -> str:
    step = steps.mean()
    for unit, (low, high) in _USUAL_HZ.items():
        fs = 1 / (step * SECONDS_PER[unit])
        if stated_fs and abs(fs / stated_fs - 1) < 0.05:
            return unit
        if low <= fs <= high and not (steps == 1).all():
            if unit != "s" or fs > _FASTEST_AMPLIFIER_HZ:
                clock.notes.append(
                    f"The time column has no unit and was read as {unit}, which gives {fs:.6g} Hz: "
                    "give fs if that is wrong."
                )
            return unit
    meanings = f"{1 / step:.6g} Hz if in seconds, or {1000 / step:.6g} Hz if in milliseconds"
    if (steps == 1).all():
        meanings = "1000 Hz if in milliseconds, or any rate if it counts samples"
    clock.problem = f"has a time column without a unit, which means {meanings}"
    return ""


def _rate(steps: FloatArray, seconds: float, clock: Clock) -> float:
    """Return the roundest rate that the stamps allow, or their mean rate if they are uneven."""
    step, count = steps.mean(), len(steps)
    drift = np.concatenate([[0], np.cumsum(steps - step)])
    stray, low, high = np.ptp(drift), steps.min(), steps.max()
    # Rounded stamps step by one of two amounts, and never stray further than their difference.
    two_steps = np.minimum(steps - low, high - steps).max() <= 0.01 * (high - low)
    if stray > 0.2 * step and not (two_steps and stray <= 2.01 * (high - low)):
        fs = float(f"{1 / (step * seconds):.6g}")
        clock.notes.append(
            f"The time stamps are uneven, with steps from {low * seconds * 1e3:.3g} to "
            f"{high * seconds * 1e3:.3g} ms. The samples are kept as they are, at their mean rate "
            f"of {fs:g} Hz, so spectra are approximate."
        )
        return fs
    rows = np.arange(count + 1) - count / 2
    fs = 1 / ((step + rows @ drift / (rows @ rows)) * seconds)  # a straight line through them all
    return _roundest(fs, stray / (count * step) * min(1, 8 / np.sqrt(count)))


def _roundest(fs: float, relative_doubt: float) -> float:
    doubt = fs * max(1e-10, relative_doubt)
    return next((near for d in range(12) if abs((near := round(float(fs), d)) - fs) <= doubt), fs)


def _place_rows(strides: FloatArray, clock: Clock) -> None:
    if not (jumps := strides > 1).any() or clock.fs is None:
        return
    missing = strides.sum() - len(strides)
    note = f"Time jumps in {jumps.sum():,} place(s), by {missing / clock.fs:.4g} s in all"
    if missing > max(len(strides), 10_000):
        clock.notes.append(f"{note}, which is longer than the data: the parts are joined.")
        clock.joins += (np.flatnonzero(jumps) + 1).tolist()
    else:
        clock.notes.append(f"{note}: the missing rows became gaps.")
        clock.slots = np.concatenate([[0], np.cumsum(strides)]).astype(np.int64)
