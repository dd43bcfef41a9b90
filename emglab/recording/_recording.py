"""The one data type: channels of samples with their events, and the steps that can be chained."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from emglab import signal
from emglab._core.units import VOLTS_PER, standard_unit
from emglab._core.validate import FloatArray, Seed, check_number
from emglab.errors import InputError
from emglab.recording._aux import Aux
from emglab.recording._events import Event, as_events, cropped, named
from emglab.recording._history import History, Step
from emglab.recording._notes import carried, gap_notes, is_gap_note, listed
from emglab.recording._reference import reference_levels
from emglab.recording._segments import Segments, cut_cycles, cut_windows
from emglab.recording._shape import channel_names, channels_first, check_length
from emglab.recording._sizes import warn_of_sizes
from emglab.signal._internal import moving_rms, smoothed_amplitude, window_samples

if TYPE_CHECKING:
    import pandas as pd

_ENVELOPE_CUTOFF_HZ = 6  # the usual choice in gait analysis
_BOTH_WAYS = "forwards and backwards"


class Recording:
    """Channels of EMG sampled at `fs` hertz, with the rest of the trial.

    Each method returns something new and leaves the recording as it is, so steps can be chained.

    Args:
        data: (channels, samples), or 1-D for one channel. A column vector or a long
            samples × channels table is turned. NaN marks a gap.
        fs: Sampling rate in Hz.
        channels: One name per channel; "ch0", "ch1", ... by default.
        unit: The unit of `data`. "mV", "µV" and "nV", however spelt, are converted to "V".
            Anything else, such as "counts" or the default "a.u." (arbitrary units), is kept.
        source: Where the samples came from, with any credit. Simulated data says so here.
        notes: Sentences that a reader of the data should see, such as what was left out.
        aux: What else was measured, such as force or an angle, as recordings by name. Each has
            its own rate and unit, and starts at the same moment. Filters leave them alone.
        events: `Event` objects: markers, activations, gestures and the like.

    Attributes:
        history: The steps that led here, with their settings. Print it for a methods section.

    >>> rec = Recording([1, -2, 3, -4], fs=2, unit="mV")
    >>> rec.data, rec.unit, rec.seconds
    (array([[ 0.001, -0.002,  0.003, -0.004]]), 'V', 2.0)
    """

    # A recording that was pickled without these still opens.
    aux: Aux = Aux({})
    events: tuple[Event, ...] = ()
    history: History = History()

    def __init__(
        self,
        data: ArrayLike,
        fs: float,
        channels: Sequence[str] | None = None,
        unit: str = "a.u.",
        *,
        source: str = "",
        notes: Iterable[str] = (),
        aux: Mapping[str, Recording] | None = None,
        events: Iterable[Event] = (),
    ) -> None:
        names = [channels] if isinstance(channels, str) else channels
        self.fs = check_number("fs", fs, above=0)
        self.data: FloatArray = channels_first(data, None if names is None else len(names))
        volts = VOLTS_PER.get(standard_unit(str(unit)))
        if volts not in (None, 1.0):
            self.data = self.data * volts
        self.unit = "V" if volts else str(unit)
        self.channels = channel_names(names, len(self.data))
        self.source = source
        self.notes = (notes,) if isinstance(notes, str) else tuple(notes)
        self.aux = _as_aux({} if aux is None else aux)
        self.events = as_events(events)

    @property
    def seconds(self) -> float:
        """The length in seconds."""
        return self.data.shape[1] / self.fs

    @property
    def times_s(self) -> FloatArray:
        """The time of each sample in seconds, from 0."""
        return np.arange(self.data.shape[1]) / self.fs

    # Choosing and adding

    def pick(self, *channels: str | int | list[str] | list[int]) -> Recording:
        """Keep some of the channels.

        Args:
            *channels: Their names, or their positions from 0, one by one or in a list.

        Returns:
            A recording of those channels, without the events and notes of the others.

        >>> Recording([[1, 2], [3, 4]], 1000, ["biceps", "triceps"]).pick("triceps").data
        array([[3., 4.]])
        """
        lists = (given if isinstance(given, list | tuple) else [given] for given in channels)
        rows = [self._row_of(channel) for given in lists for channel in given]
        names = [self.channels[row] for row in rows]
        gone = set(self.channels) - set(names)
        picked = self._like(self.data[rows], channels=names, notes=carried(self.notes, names))
        picked.events = tuple(event for event in self.events if event.channel not in gone)
        return picked._with_gaps_noted()

    def crop(self, start_s: float = 0.0, stop_s: float | None = None) -> Recording:
        """Keep a stretch of time. Its clock starts at 0, for the events and aux signals too.

        Args:
            start_s: Where it starts, in seconds.
            stop_s: Where it stops, in seconds. By default, and at the latest, that is the end.

        Returns:
            The shorter recording. Each aux signal is cut at its own nearest sample.

        >>> Recording(range(10), fs=1, events=[Event("go", 6)]).crop(5).events[0].start_s
        1.0
        """
        check_number("start_s", start_s, at_least=0, below=self.seconds)
        until_s = np.inf if stop_s is None else check_number("stop_s", stop_s, above=start_s)
        first, last = round(start_s * self.fs), round(min(until_s, self.seconds) * self.fs)
        if first == last:
            raise InputError(f"There is no sample from {start_s:g} s to {last / self.fs:g} s.")
        text = f"The stretch from {first / self.fs:g} s to {last / self.fs:g} s was kept."
        part = self._stretch(first / self.fs, last / self.fs)
        return part._after("crop", text, start_s=start_s, stop_s=stop_s)

    def with_data(self, data: ArrayLike, fs: float | None = None) -> Recording:
        """Put other samples in the same channels, say after a filter of your own.

        Args:
            data: The new samples, (channels, samples), in the recording's unit.
            fs: Their rate in Hz, if it has changed.

        Returns:
            A new recording. It keeps the events and aux signals if it lasts as long as this one.

        >>> rec = Recording([1, -2], 1000)
        >>> rec.with_data(2 * rec.data).data
        array([[ 2., -4.]])
        """
        new = self._like(data, fs=fs)
        if np.may_share_memory(new.data, self.data):
            new.data = new.data.copy()
        # A change of rate can move the end by a sample or so.
        if abs(new.seconds - self.seconds) > 2 / min(new.fs, self.fs):
            new.notes = tuple(carried(new.notes, new.channels, stop_s=0))
            if self.events or self.aux:
                new.events, new.aux = (), Aux({})
                new.notes += ("The events and aux signals were left out, as the length changed.",)
        return new._with_gaps_noted()._after("with_data", "The samples were replaced.")

    def with_events(self, events: Iterable[Event]) -> Recording:
        """Set the events. To add to those that are there, give `[*rec.events, event]`.

        Args:
            events: `Event` objects, with times in seconds.

        Returns:
            A copy of the recording with these events alone.

        >>> Recording(range(10), fs=1).with_events([Event("grip", 2, 5)]).events[0].name
        'grip'
        """
        new = self._copy()
        new.events = as_events(events)
        self._warn_of_late(set(new.events) - set(self.events))
        return new

    def with_aux(
        self, signals: Mapping[str, Recording] | None = None, /, **by_name: Recording
    ) -> Recording:
        """Add signals that were measured beside the EMG. One with a known name replaces the old.

        Args:
            signals: Recordings by name, each with its own rate and unit, and the same start.
            **by_name: More of them, as keywords.

        Returns:
            A copy of the recording, with those in its `aux`.

        >>> force = Recording([0, 80], fs=1, unit="N")
        >>> Recording(range(2000), fs=1000).with_aux(force=force).aux["force"].unit
        'N'
        """
        new = self._copy()
        for added in (_as_aux({} if signals is None else signals), _as_aux(by_name)):
            new.aux = new.aux._joined(added._copied())
        return new

    # Steps that give another recording

    def band_pass(
        self,
        low_hz: float | None = 20,
        high_hz: float | None = 450,
        *,
        order: int = 4,
        zero_phase: bool = True,
    ) -> Recording:
        """Keep the frequencies of EMG, and remove slow drift and fast noise.

        Args:
            low_hz: The lower cut-off in Hz, or None to keep everything slow.
            high_hz: The upper cut-off in Hz, below half the sampling rate, or None.
            order: How steeply the Butterworth filter falls away at each cut-off.
            zero_phase: Whether to filter forwards and backwards, so that nothing is delayed.

        Returns:
            The filtered recording. A gap stays a gap, and does not spread.

        >>> drift = Recording(np.linspace(0, 5, 2000), fs=1000)
        >>> print(f"{drift.band_pass(20, 450).data.std():.2f}")
        0.00
        """
        used: dict[str, Any] = {"low_hz": low_hz, "high_hz": high_hz, "order": order}
        data = signal.band_pass(self.data, self.fs, **used, zero_phase=zero_phase, axis=1)
        edges = {"high-pass": low_hz, "low-pass": high_hz}
        kinds = " and a ".join(f"{hz:g} Hz {kind}" for kind, hz in edges.items() if hz is not None)
        how = f"Butterworth, order {order}, {_BOTH_WAYS if zero_phase else 'forwards'}"
        text = f"A {kinds} filter ({how}) was applied." if kinds else "Nothing was filtered out."
        return self._like(data)._after("band_pass", text, **used, zero_phase=zero_phase)

    def notch(self, mains: float = 60, *, harmonics: int = 1, width_hz: float = 4) -> Recording:
        """Cut out the hum of the mains supply, and with it the EMG at that frequency.

        Args:
            mains: The supply's frequency in Hz: 50 in most of the world, 60 in North America.
            harmonics: How many multiples of that frequency to cut out, itself included.
            width_hz: The width of each cut in Hz.

        Returns:
            The filtered recording. A gap stays a gap, and does not spread.

        >>> hum = Recording(np.sin(2 * np.pi * 50 * np.arange(4000) / 1000), fs=1000)
        >>> print(f"{hum.notch(50).crop(1, 3).data.std():.3f}")
        0.000
        """
        used: dict[str, Any] = {"mains": mains, "harmonics": harmonics, "width_hz": width_hz}
        data = signal.notch(self.data, self.fs, **used, axis=1)
        more = f" and at its multiples up to {harmonics * mains:g} Hz" if harmonics > 1 else ""
        text = f"A notch {width_hz:g} Hz wide was applied at {mains:g} Hz{more}, {_BOTH_WAYS}."
        return self._like(data)._after("notch", text, **used)

    def resample(self, fs: float) -> Recording:
        """Change the sampling rate. What a lower rate cannot hold is filtered out first.

        Args:
            fs: The new rate in Hz.

        Returns:
            The recording at that rate. The aux signals keep their own rates.

        >>> Recording(np.zeros(2000), fs=2000).resample(1000).data.shape
        (1, 1000)
        """
        data = signal.resample(self.data, self.fs, check_number("fs", fs, above=0), axis=1)
        text = f"The signal was resampled from {self.fs:g} Hz to {fs:g} Hz."
        return self._like(data, fs=fs)._with_gaps_noted()._after("resample", text, fs=fs)

    def rectify(self) -> Recording:
        """Remove each channel's mean, and turn the negative half of the signal upwards.

        Returns:
            The rectified recording, in the same unit.

        >>> Recording([11, 9, 13, 7], fs=1000).rectify().data
        array([[1., 1., 3., 3.]])
        """
        if not self.history.rectified:
            warn_of_sizes(self.channels, self.data)
        data = np.abs(self.data) if self.history.rectified else signal.rectify(self.data, axis=1)
        return self._like(data)._after("rectify", "The signal was full-wave rectified.")

    def envelope(self, cutoff_hz: float | None = None, *, rms_s: float | None = None) -> Recording:
        """Follow the size of the EMG from moment to moment, with no delay.

        Args:
            cutoff_hz: Rectify, and smooth with a low-pass filter at this frequency in Hz. A lower
                one is smoother. With neither setting, 6 Hz is used.
            rms_s: Take the RMS (root mean square) in a window of this many seconds instead.

        Returns:
            The envelope, at the same rate and in the same unit.

        >>> Recording([2, -2] * 500, fs=1000).envelope(rms_s=0.1).data[0, 500]
        np.float64(2.0)
        """
        if not (rectified := self.history.rectified):
            warn_of_sizes(self.channels, self.data)
        if rms_s is not None:
            if cutoff_hz is not None:
                raise InputError("Give cutoff_hz or rms_s, not both.", "rms_s")
            width = window_samples(check_length("rms_s", rms_s, self), self.fs)
            text = f"The RMS was taken in a centred moving window of {rms_s:g} s."
            data = moving_rms(self.data, width, rectified)
            return self._like(data)._after("envelope", text, rms_s=rms_s)
        cutoff_hz = _ENVELOPE_CUTOFF_HZ if cutoff_hz is None else cutoff_hz
        data = smoothed_amplitude(self.data, self.fs, cutoff_hz, 2, rectified)
        text = (
            f"The rectified signal was smoothed with a {cutoff_hz:g} Hz low-pass filter "
            f"(Butterworth, order 2, {_BOTH_WAYS})."
        )
        return self._like(data)._after("envelope", text, cutoff_hz=cutoff_hz)

    def normalise(self, reference: Recording, window_s: float = 0.5) -> Recording:
        """Express each channel in % of a reference contraction, such as a maximal one (MVC).

        Args:
            reference: The reference's envelope, made by the same steps. Channels are matched by
                name. To scale a trial by its own peak, give the trial itself.
            window_s: The reference's greatest mean over this many seconds counts as 100 %.

        Returns:
            The recording with the unit "%".

        >>> mvc = Recording([4, -4] * 500, fs=1000).envelope()
        >>> task = Recording([1, -1] * 500, fs=1000).envelope()
        >>> print(f"{task.normalise(mvc).data.mean():.0f}")
        25
        """
        levels = reference_levels(self, check_recording(reference, "reference"), window_s)
        new = self._like(self.data * (100 / levels[:, None]))
        new.unit = "%"
        which = f" ({reference.source})" if reference.source else ""
        text = (
            f"Each channel was expressed in % of its greatest mean over {window_s:g} s in the "
            f"reference{which}."
        )
        return new._after("normalise", text, window_s=window_s)

    normalize = normalise

    def contaminate(
        self, contaminant: str, level: float, *, seed: Seed = None, **settings: Any
    ) -> Recording:
        """Spoil the recording on purpose, to see what a fault does.

        Args:
            contaminant: A name from `emglab.signal.CONTAMINANTS`, such as "pl" for power-line hum.
            level: How strong it is. For most, that is the signal-to-noise ratio in dB, so a
                lower level is worse. For clipping and dropouts it is the % of the samples.
            seed: A whole number, which makes the result repeatable.
            **settings: `mains` in Hz, `source`, and the others of `emglab.signal.contaminate`.

        Returns:
            The spoilt recording.

        >>> rec = Recording([1, -1] * 500, fs=1000)
        >>> print(f"{rec.contaminate('pl', 0, mains=50, seed=0).data.var():.1f}")  # twice the power
        2.0
        """
        data = signal.contaminate(
            self.data, self.fs, contaminant, level, seed=seed, axis=1, **settings
        )
        about = signal.CONTAMINANTS[contaminant]
        hum = f" of {settings.get('mains', 60):g} Hz" if contaminant == "pl" else ""
        text = f"A contaminant was added on purpose: {about.label}{hum}, at {level:g} {about.unit}."
        # The history keeps no recording and no generator, only what can be written down.
        used = {"contaminant": contaminant, "level": level, "seed": seed, **settings}
        plain = {name: value for name, value in used.items() if np.isscalar(value)}
        return self._like(data)._with_gaps_noted()._after("contaminate", text, **plain)

    def blank(self, events: Event | Iterable[Event] | str) -> Recording:
        """Turn stretches into gaps (NaN), which later steps leave out. The clock stays true.

        Args:
            events: The stretches, such as `report.bad`, or the name of some of the recording's
                own events. An event with a channel blanks that channel alone.

        Returns:
            The recording with those gaps.

        >>> Recording([1, 2, 3, 4], fs=1).blank([Event("cough", 1, 3)]).data
        array([[ 1., nan, nan,  4.]])
        """
        data = self.data.copy()
        stretches = named(self.events, events) if isinstance(events, str) else as_events(events)
        self._warn_of_late(stretches)
        for event in stretches:
            if event.stop_s is None:
                raise InputError(
                    f"{event.name!r} at {event.start_s:g} s is a moment: give it a stop_s.",
                    "events",
                )
            rows = slice(None) if event.channel is None else self._row_of(event.channel)
            first, last = (max(0, round(at_s * self.fs)) for at_s in (event.start_s, event.stop_s))
            data[rows, first:last] = np.nan
        shares = np.isnan(data).mean(axis=1) - np.isnan(self.data).mean(axis=1)
        text = f"Marked stretches, {100 * shares.mean():.3g} % of the samples, were left out."
        if not shares.any():
            text = "No samples were left out."
        elif mostly := [name for name, x in zip(self.channels, shares, strict=True) if x > 0.5]:
            text += f" They made up most of {listed(mostly)}."
        return self._like(data)._with_gaps_noted(always=True)._after("blank", text)

    # Steps that give something else

    def spectrum(self, window_s: float = 0.5) -> pd.DataFrame:
        """Show how the power is spread over the frequencies, by Welch's method.

        Args:
            window_s: The length in seconds of the windows that are averaged. Longer ones show
                finer detail, and are noisier. Windows that touch a gap are left out.

        Returns:
            A table with a row for each `frequency_hz` and a column for each channel, in unit²/Hz.

        >>> hum = Recording(np.sin(2 * np.pi * 50 * np.arange(4000) / 1000), fs=1000)
        >>> float(hum.spectrum()["ch0"].idxmax())
        50.0
        """
        import pandas as pd

        freqs_hz, psd = signal.welch(self.data, self.fs, window_s=window_s, axis=1)
        table = pd.DataFrame(psd.T, pd.Index(freqs_hz, name="frequency_hz"), list(self.channels))
        table.attrs = {"unit": self.unit, "source": self.source}  # for `emglab.plot`
        return table

    def activations(self, **settings: Any) -> tuple[Event, ...]:
        """Find when each muscle is on, by comparing its level with its level at rest.

        Args:
            **settings: Those of `emglab.signal.find_activations`, such as `sigmas=5`, the height
                of the threshold, and `rest_s=(0, 2)`, a stretch of known rest in seconds.

        Returns:
            Events named "active", each with its channel. `with_events` puts them on a recording.

        >>> x = np.random.default_rng(0).normal(size=3000)
        >>> x[1000:2000] *= 10
        >>> [(round(e.start_s, 1), round(e.stop_s, 1)) for e in Recording(x, 1000).activations()]
        [(1.0, 2.0)]
        """
        if self.history.rectified:
            settings = {"method": "envelope"} | settings
        elif settings.get("method") != "envelope":
            warn_of_sizes(self.channels, self.data)
        table = signal.find_activations(self.data, self.fs, axis=1, **settings)
        found = table.itertuples(index=False)
        return as_events(Event("active", on, off, self.channels[row]) for row, on, off in found)

    def windows(self, seconds: float, step_s: float | None = None) -> Segments:
        """Cut the recording into windows of one length. A shorter remainder is left out.

        Args:
            seconds: The length of each window, in seconds.
            step_s: The seconds from one window's start to the next. By default they just touch.

        Returns:
            `Segments`, each labelled with the name of the event that covers all of it.

        >>> Recording(np.zeros((2, 1000)), fs=1000).windows(0.25).data.shape
        (4, 2, 250)
        """
        return cut_windows(self, seconds, step_s)

    def cycles(self, event: str, points: int = 101) -> Segments:
        """Cut a repeated movement into cycles, and stretch each to run from 0 to 100 %.

        A doubled event is ignored, and a cycle with a missed event is left out. A warning and
        the result's `notes` say so. Take the envelope first if you mean to average the cycles.

        Args:
            event: The name of the event that starts each cycle, such as "heel strike".
            points: How many points each cycle gets, both ends included.

        Returns:
            `Segments`, whose `mean()` and `sd()` describe the typical cycle.

        >>> steps = [Event("heel strike", at_s) for at_s in (0.5, 1.5, 2.6)]
        >>> Recording(np.zeros(3000), fs=1000, events=steps).cycles("heel strike").data.shape
        (2, 1, 101)
        """
        return cut_cycles(self, event, points)

    def segments(self, seconds: float = 1.0, channel: str | int | None = None) -> FloatArray:
        """Cut one channel into a plain array of whole segments. `windows` keeps every channel.

        Args:
            seconds: The length of each segment, in seconds. A shorter remainder is left out.
            channel: Its name or position, needed if there are several.

        Returns:
            A new array of (segments, samples).

        >>> Recording(range(5), fs=2).segments(1)
        array([[0., 1.],
               [2., 3.]])
        """
        if channel is None and len(self.channels) > 1:
            raise InputError(f"channel must be given: there are {len(self.channels)}.", "channel")
        check_number("seconds", check_length("seconds", seconds, self), at_least=1 / self.fs)
        samples = self.data[self._row_of(0 if channel is None else channel)]
        length = min(round(seconds * self.fs), len(samples))
        return samples[: len(samples) // length * length].reshape(-1, length).copy()

    def __repr__(self) -> str:
        count = len(self.channels)
        parts = [
            f"{count} channel{'s' * (count > 1)}, {self.seconds:g} s at {self.fs:g} Hz, "
            f"{'as a share' if self.unit.startswith('of ') else 'in'} {self.unit}",
            self.events and f"{len(self.events)} event{'s' * (len(self.events) > 1)}",
            self.aux and f"aux {listed(self.aux)}",
            self.source,
        ]
        return f"<Recording: {'; '.join(str(part) for part in parts if part)}>"

    def _like(self, data: ArrayLike, fs: float | None = None, **changes: Any) -> Recording:
        """Return a recording with these samples, and all else as here unless it is changed."""
        same: dict[str, Any] = {
            "channels": self.channels,
            "source": self.source,
            "notes": self.notes,
        }
        if "aux" not in changes:
            changes["aux"] = self.aux._copied()
        new = Recording(data, self.fs if fs is None else fs, unit=self.unit, **same | changes)
        new.events, new.history = self.events, self.history
        return new

    def _copy(self) -> Recording:
        return self._like(self.data.copy())

    def _stretch(self, start_s: float, stop_s: float) -> Recording:
        data = self.data[:, round(start_s * self.fs) : round(stop_s * self.fs)].copy()
        if not data.size:  # an aux signal that ended earlier, or is slower than the stretch
            data = np.full((len(data), 1), np.nan)
        aux = self.aux._changed(lambda other: other._stretch(start_s, stop_s))
        part = self._like(data, aux=aux, notes=carried(self.notes, self.channels, start_s, stop_s))
        part.events = tuple(cropped(self.events, start_s, stop_s, last=stop_s >= self.seconds))
        return part._with_gaps_noted()

    def _after(self, name: str, text: str, **settings: Any) -> Recording:
        """Note a step on this recording, which a method has just made."""
        plain = {k: v.item() if isinstance(v, np.generic) else v for k, v in settings.items()}
        self.history = History((*self.history, Step(name, plain, text)))
        return self

    def _with_gaps_noted(self, always: bool = False) -> Recording:
        """Bring the note on gaps up to date, in a recording that a method has just made."""
        if always or any(map(is_gap_note, self.notes)):
            others = (note for note in self.notes if not is_gap_note(note))
            self.notes = (*others, *gap_notes(self.data, self.channels, self.fs))
        return self

    def _warn_of_late(self, events: Iterable[Event]) -> None:
        if late := [event.start_s for event in events if event.start_s > self.seconds]:
            warnings.warn(
                f"An event at {min(late):g} s lies after the recording's end at "
                f"{self.seconds:g} s. Times are in seconds from the first sample.",
                stacklevel=3,
            )

    def _row_of(self, channel: str | int) -> int:
        if isinstance(channel, str) and channel in self.channels:
            return self.channels.index(channel)
        if isinstance(channel, int | np.integer) and 0 <= channel < len(self.channels):
            return int(channel)
        hint = f" That one is aux[{channel!r}]." if str(channel) in self.aux else ""
        raise InputError(
            f"channel must be a position from 0 to {len(self.channels) - 1} or one of "
            f"{', '.join(map(repr, self.channels))}; got {channel!r}.{hint}",
            "channel",
        )


def check_recording(recording: object, name: str = "recording") -> Recording:
    """Return a recording, or say how to make one."""
    if not isinstance(recording, Recording):
        raise InputError(
            f"{name} must be a Recording, such as Recording(data, fs); "
            f"got {type(recording).__name__}.",
            name,
        )
    return recording


def _as_aux(signals: Mapping[str, Recording]) -> Aux:
    if not isinstance(signals, Mapping):
        raise InputError("aux must be recordings by name, such as {'force': force}.", "aux")
    if not isinstance(signals, Aux):
        signals = {str(k): check_recording(x, f"aux[{k!r}]") for k, x in signals.items()}
    return Aux(signals)
