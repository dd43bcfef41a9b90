"""The `check` dashboard: which seconds of which channel are bad, why, and what would help."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePath
from typing import Any

import numpy as np
from bokeh.events import Tap

from emglab.errors import InputError
from emglab.quality._internal import CLEAN, SUSPECT, seconds_per_column
from emglab.recording import Recording
from emglab.ui._kit.controls import Button, Control, Menu, Slider, Toggle
from emglab.ui._kit.download import Download, written
from emglab.ui._kit.html import caption
from emglab.ui._kit.panel import Names, Panel, Values
from emglab.ui._kit.stage import Html
from emglab.ui._kit.upload import RecordingUpload
from emglab.ui.check import _text as words
from emglab.ui.check._challenges import CHALLENGES
from emglab.ui.check._plots import MapPlots, SecondPlots
from emglab.ui.check._results import Checked, Replay
from emglab.ui.check._samples import SAMPLES, sample

_CLOSE_CHANNELS, _CLOSE_SECONDS = 16, 60
_MAINS = {"Find it": None, "50 Hz": 50, "60 Hz": 60}
_SPEEDS = {"Real time": 1, "3 ×": 3, "10 ×": 10}
_START, _STOP = "Start the replay", "Stop the replay"


class CheckPanel(Panel):
    """A map of `emglab.check`'s verdicts, with the trace, spectrum and reasons of any second.

    Args:
        rec: A recording of your own to show, in place of the first sample.
        settings: As for any panel: `only`, and starting values by the controls' names.

    >>> import emglab
    >>> panel = CheckPanel(emglab.simulate("shi", seconds=3, seed=0), only=["second"])
    >>> panel.set(second=2)
    """

    title = "Check"
    question = "Which seconds of my recording are bad, and why?"
    purpose = "Drop in a recording, see each second's verdict and reasons, and try a clean-up."

    _lesson = "13_your_recording"
    _main = ("second", "upload")
    _challenges = CHALLENGES

    def __init__(self, rec: Recording | None = None, **settings: Any) -> None:
        self._own = {} if rec is None else {"own": Checked.of(rec, None)}  # one for each rate
        super().__init__(**settings)
        self._given |= rec is not None

    def _build(self) -> dict[str, Sequence[Control]]:
        self._headline, self._key, self._reason, self._caption = Html(), Html(), Html(), Html()
        self._plots, self._second = MapPlots(), SecondPlots()
        self._plots.map.on_event(Tap, self.guard(self._tapped_map, redraw=True))
        self._plots.channel.on_event(Tap, self.guard(self._tapped_channel, redraw=True))
        self._arrange(
            [
                [self._headline],
                [self._key],
                [self._plots.map],
                [self._plots.channel],
                [self._reason],
                [(self._second.trace, 4), (self._second.spectrum, 3)],
                [self._caption],
            ],
            simple=[
                [self._headline],
                [self._key],
                [self._plots.map],
                [self._reason],
                [(self._second.trace, 4), (self._second.spectrum, 3)],
                [self._caption],
            ],
        )
        self._replay: Replay | None = None
        self._loaded: tuple[Recording | None, int | None] = (None, None)
        self._map_shown: object = None
        self._channel_shown: object = None
        return {
            "Inspect": self._inspect_controls(),
            "Replay": self._replay_controls(),
            "Download": self._download_controls(),
        }

    def _inspect_controls(self) -> list[Control]:
        first, own = ("own", {"Your file": "own"}) if self._own else ("faults", {})
        self._recording = Menu(
            "recording", "Recording", first, SAMPLES | own, help="No file at hand? Try a sample."
        )
        self._channel = Menu("channel", "Channel", 0, [0], help="Or click the map.")
        size = f"{_CLOSE_CHANNELS} channels and {_CLOSE_SECONDS} s"
        self._upload = RecordingUpload("upload", "Check your own file", self._uploaded)
        return [
            self._upload,
            self._recording,
            Menu("mains", "Mains", None, _MAINS, help="It is found from the hum, if there is any."),
            self._channel,
            Slider("second", "Second", 0, 0, 1, help="The arrow keys step through time."),
            Button("next", "Next fault", self._next_fault, help="Goes on through every channel."),
            Toggle("close_up", "Close-up", False, help=f"At most {size}, round the chosen second."),
            Toggle(
                "clean_up",
                "Try the suggested clean-up",
                False,
                help="Filters each channel for its faults and checks again. Some EMG goes too.",
            ),
        ]

    def _replay_controls(self) -> list[Control]:
        self._play = Button(
            "replay",
            _START,
            self._start_or_stop,
            help="Each second gets its verdict as it ends, as it would while you record. "
            "Choosing a second ends the replay.",
        )
        return [
            self._play,
            Menu(
                "speed", "Speed", 1, _SPEEDS, look="buttons", help="You can change it as it plays."
            ),
        ]

    def _download_controls(self) -> list[Control]:
        return [
            Download(
                "report",
                "Download the report (HTML)",
                lambda: self._file("html"),
                help="One page that opens offline. It holds no samples.",
            ),
            Download(
                "table",
                "Download the table (CSV)",
                lambda: self._file("csv"),
                help="A row for each second of each channel. "
                "With the clean-up on, both files describe the cleaned signal.",
            ),
            Download(
                "signal",
                "Download the cleaned signal (CSV)",
                self._cleaned_file,
                help="Your file after the suggested filters.",
            ),
        ]

    def _adjust(self, values: Values, changed: Names) -> None:
        if changed & {"recording", "mains", "clean_up"} or self._left_the_replay(values):
            self._stop()
        own = self._own.get(values["recording"])
        rec = own.rec if own else sample(values["recording"])
        if (rec, values["mains"]) != self._loaded:
            ready = own if values["mains"] is None else None
            self._checked = ready or Checked.of(rec, values["mains"])
            if rec is not self._loaded[0]:
                self._offer_cells()
            self._loaded = (rec, values["mains"])
        self.controls["signal"].show(own is not None)
        if self._replay:
            self._replay.speed = values["speed"]

    def _offer_cells(self) -> None:
        """Fit the controls to a new recording, and go to its first fault."""
        verdicts = self._checked.map
        channels, seconds = verdicts.ranks.shape
        self._channel.set_options({name: row for row, name in enumerate(verdicts.channels)})
        self._channel.show(channels > 1)
        self.controls["second"].widget.max = seconds - 1
        self.controls["second"].show(seconds > 1)
        self.controls["close_up"].show(channels > _CLOSE_CHANNELS or seconds > _CLOSE_SECONDS)
        self._go_to(next(iter(verdicts.faults()[0]), 0))

    def _draw(self, values: Values, changed: Names) -> None:
        self._draw_map(values["channel"], values["second"], values)
        self._draw_second(values["channel"], values["second"], values)

    def _draw_map(self, channel: int, second: int, values: Values) -> None:
        replay = self._replay
        shown, verdicts = self._result, (replay or self._result).map
        before = self._checked if values["clean_up"] else None
        until_s = replay.seconds_done if replay else verdicts.seconds
        rows, seconds = range(len(verdicts.channels)), range(verdicts.seconds)
        if values["close_up"]:
            rows, seconds = (
                _page(rows, channel, _CLOSE_CHANNELS),
                _page(seconds, second, _CLOSE_SECONDS),
            )

        # Stepping from second to second must not send a map or a channel of an hour again.
        if self._map_shown != (state := (verdicts, rows, seconds, until_s)):
            earlier = before.map if before else None
            self._plots.show_map(verdicts, rows, seconds, earlier)
            headline = words.headline(verdicts, earlier, self._status())
            self._headline.html = headline + self._other_rates()
            small = self._plots.too_small_for_letters
            self._key.html = words.key(verdicts, framed=before is not None, too_small=small)
            self._caption.html = words.small_print(self._checked, live=replay is not None)
            self.controls["next"].show(bool((shown.map.ranks >= SUSPECT).any()))
            self._map_shown = state
        if self._channel_shown != (trace := (shown, channel, seconds, until_s)):
            self._plots.show_channel(shown.rec, channel, until_s)
            self._channel_shown = trace
        self._plots.show_cursor(channel, second)

    def _draw_second(self, channel: int, second: int, values: Values) -> None:
        shown, judged = self._result, self._replay or self._result
        before, verdicts = self._checked if values["clean_up"] else None, judged.map
        steps = shown.steps.get(verdicts.channels[channel], ())
        row = judged.row(channel, second)
        whole = "" if self._replay else words.about_channel(shown.sentences[channel])
        why = words.explanation(row, before and before.row(channel, second), steps)
        self._reason.html = why + whole
        clean = np.flatnonzero(verdicts.ranks[channel] == CLEAN)
        unfiltered = before.rec if before and steps else None
        # EMG ends near 500 Hz, but hiss and tones can lie above it.
        top_hz = 2000 if {"broadband", "other"} & set(row["causes"]) else 500
        self._second.show(shown.rec, channel, second, unfiltered, clean, top_hz)
        if "clipping" in row["causes"] and unfiltered is None:
            self._second.mark_clipping(shown.rec, channel, second)

    @property
    def _result(self) -> Checked:
        return self._checked.cleaned if self.controls["clean_up"].value else self._checked

    def _status(self) -> tuple[str, str]:
        if self._replay:
            return "Replaying", f"{self._replay.seconds_done} of {self._replay.map.seconds} s"
        mains = self._checked.report.mains
        how = "Mains, as given" if self.controls["mains"].value else "Mains, from the hum"
        return how, f"{mains} Hz" if mains else "None found"

    def _other_rates(self) -> str:
        """Say how the rest of the visitor's file fared, since a map shows one rate."""
        shown = self._recording.value
        return "".join(
            caption(
                f"This file also has EMG at {other.rec.fs:g} Hz, "
                f"{other.outcome}: "
                "choose it under Recording."
            )
            for key, other in self._own.items()
            if shown in self._own and key != shown
        )

    def _write_link(self) -> None:
        super()._write_link()
        if self._recording.value in self._own:  # a link cannot bring the file back
            self._header.link = {}

    def _uploaded(self, rec: Recording) -> None:
        own, labels = {"own": Checked.of(rec, None)}, {"Your file": "own"}
        for other in self._upload.other_emg():
            with suppress(InputError):  # too slow or short to check: the file's notes name it
                own[key := f"own {other.fs:g}"] = Checked.of(other, None)
                labels[f"Your file, EMG at {other.fs:g} Hz"] = key
        self._own = own
        self._stop()
        self._recording.set_options(SAMPLES | labels)
        self._move(recording="own", mains=None, clean_up=False, close_up=False)
        if self._simple:  # whoever brings a file wants its channels and downloads
            self._switch(False)

    def _go_to(self, cell: int) -> None:
        channel, second = divmod(int(cell), self._checked.map.seconds)
        self._move(channel=channel, second=second)

    def _next_fault(self) -> None:
        verdicts = self._result.map
        here = self._channel.value * verdicts.seconds + self.controls["second"].value
        if len(starts := verdicts.faults()[0]):
            self._go_to(starts[np.searchsorted(starts, here, side="right") % len(starts)])

    def _tapped_map(self, event: Tap) -> None:
        rows, seconds = self._plots.rows, self._plots.seconds
        channel = _within(rows, event.y + 0.5)
        # A column may stand for several seconds: go to the one whose verdict it shows.
        step = seconds_per_column(rows, seconds)
        first = seconds.start + (_within(seconds, event.x) - seconds.start) // step * step
        ranks = self._result.map.ranks[channel, first : min(first + step, seconds.stop)]
        self._move(channel=channel, second=first + int(ranks.argmax()))

    def _tapped_channel(self, event: Tap) -> None:
        self._move(second=_within(self._plots.seconds, event.x))

    def _start_or_stop(self) -> None:
        if self._replay:
            self._stop()
            return
        if self._checked.rec.seconds < 1:
            raise InputError("A replay needs at least one whole second.")
        replay = Replay(self._checked, self.values["mains"], self.values["speed"])
        self._move(clean_up=False)  # the filters need the whole recording
        self._drawn["clean_up"] = False  # or that move would stop the replay
        if replay.map.seconds > _CLOSE_SECONDS:
            self._move(close_up=True)
        self._replay, self._play.widget.description = replay, _STOP
        self._tick(replay)
        replay.play(self.guard(self._tick, self._play, redraw=True))

    def _tick(self, replay: Replay) -> None:
        if replay is not self._replay:  # it was stopped while this second waited its turn
            return
        if replay.seconds_done == replay.map.seconds or self._stage.stale:
            self._stop()
        else:
            replay.step()
            self._move(second=replay.seconds_done - 1)

    def _left_the_replay(self, values: Values) -> bool:
        return self._replay is not None and values["second"] != self._replay.seconds_done - 1

    def _stop(self) -> None:
        if self._replay:
            self._replay.stopped.set()
        self._replay, self._play.widget.description = None, _START

    def _file(self, kind: str) -> tuple[str, bytes]:
        report = self._result.to_save()
        text = report.to_html() if kind == "html" else report.to_csv()
        cleaned = "-cleaned" * self.values["clean_up"]
        return f"{self._stem()}{cleaned}-check.{kind}", text.encode()

    def _cleaned_file(self) -> tuple[str, bytes]:
        from emglab.io import write

        if self._recording.value not in self._own:  # not every sample's licence allows a copy
            raise InputError("Only your own file can be downloaded as a cleaned signal.")
        rec = self._checked.cleaned.rec
        cleaned = Recording(rec.data, rec.fs, rec.channels, rec.unit)  # a CSV holds only these
        return written(f"{self._stem()}-cleaned.csv", lambda path: write(cleaned, path))

    def _stem(self) -> str:
        name = self._recording.value
        stem = PurePath(self._checked.rec.source).stem if name in self._own else name
        return re.sub(r"[^\w-]+", "_", stem)[:60].strip("_") or "recording"


def _within(whole: range, at: float) -> int:
    return int(np.clip(np.floor(at), whole.start, whole.stop - 1))


def _page(whole: range, chosen: int, size: int) -> range:
    """Return the page that holds `chosen`. Pages are fixed, so a click never moves the map."""
    first = chosen // size * size
    return whole[first : first + size]
