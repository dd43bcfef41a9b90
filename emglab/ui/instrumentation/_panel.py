"""The `instrumentation` dashboard: from the electrodes to the stored sample."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from emglab.recording import Recording
from emglab.signal.contaminants import CONTAMINANTS, contaminate
from emglab.signal.filters import resample
from emglab.studies._internal import (
    ANALOGUE_FS,
    FEATURES,
    SECONDS,
    Summary,
    effects,
    excerpt,
    unit_noises,
)
from emglab.ui._kit.controls import Control, Menu, Number, Slider
from emglab.ui._kit.download import Download, written
from emglab.ui._kit.html import caption
from emglab.ui._kit.panel import Names, Panel, Values
from emglab.ui._kit.sound import as_wav
from emglab.ui._kit.stage import Html
from emglab.ui._kit.upload import RecordingUpload
from emglab.ui.instrumentation import _controls as controls
from emglab.ui.instrumentation._challenges import CHALLENGES
from emglab.ui.instrumentation._plots import Spectra, Traces, feature_table, headline

_CHOOSES_SIGNAL = {"signal", "channel", "start_s", "seed"}
_ADDS_NOISE = {"noise_uv", "hum_uv", "mains", "contaminant", *controls.LEVELS.values()}
_PRESETS = {"biceps": "biceps", "simulated": "shi"}  # by the value of `signal`
_FORMATS = {"CSV": "csv", "MATLAB": "mat", "WAV": "wav", "EDF": "edf"}
_FEW_FEATURES = ("mav", "mf", "zc", "ssc", "wl")
_WORST_SQUASH_DB = 1
_FIRST_STRONG_BURST_S = 1.5
_HOW_MEASURED = (
    "The SNR after is against the clean signal through the same filters, and each feature against "
    "the clean signal at the same rate."
)


class InstrumentationPanel(Panel):
    """Sliders on noise, an amplifier and a converter. `stored` is the recording that results.

    Args:
        only: Names of the controls to show; all by default.
        **values: Starting values, by the controls' names, which `panel.values` lists.

    >>> InstrumentationPanel(only=["gain", "bits"], adc_fs=1000).stored.fs
    1000.0
    """

    title = "Instrumentation"
    question = "What do noise, filters and the converter do to the EMG?"
    purpose = "Add noise, then set the amplifier and the converter, and see what is stored."

    _lesson = "05_amplifiers_filters"
    _main = ("gain",)
    _opening: Mapping[str, Any] = {"signal": "biceps"}
    _challenges = CHALLENGES

    stored: Recording

    def _build(self) -> Mapping[str, Sequence[Control]]:
        height, trace_width = (200, 3) if self._only else (255, 4)
        self._traces, self._spectra = Traces(height), Spectra(height)
        self._headline, self._features, self._caption = Html(), Html(), Html()
        self._arrange(
            [
                [self._headline],
                [(self._traces.before, trace_width), (self._spectra.spectrum, 3)],
                [(self._traces.after, trace_width), (self._spectra.response, 3)],
                [self._features],
                [self._caption],
            ],
            simple=[[self._headline], [self._traces.after], [self._traces.before], [self._caption]],
        )
        self._upload = RecordingUpload("upload", "Choose a recording", self._use_file)
        self._channel = Menu("channel", "Channel", 0, [0], help="One at a time.")
        spans = {"0.1 s": 0.1, "1 s": 1, f"{SECONDS:g} s": SECONDS}
        signal = [
            Menu("signal", "Signal", "simulated", controls.SIGNALS, help="The EMG to start from."),
            self._upload,
            self._channel,
            Slider("start_s", "Start (s)", 0.0, 0, 1, 0.5, help=f"Of the {SECONDS:g} s in use."),
            Number("seed", "Seed", 0, 0, 2**31 - 1, help="Draws other noise, and another muscle."),
            Menu("shown_s", "Time shown", 1, spans, look="buttons", help="Or drag to zoom."),
        ]
        output = [
            self._listen("before", "The signal at the electrodes."),
            self._listen("after", "The stored signal."),
            Menu("format", "Format", "csv", _FORMATS, help="For the button below."),
            Download("download", "Download", self._export, help="The stored signal, in volts."),
        ]
        return {
            "Noise": controls.noise_controls(),
            "Amplifier": controls.amplifier_controls(),
            "Converter": controls.converter_controls(),
            "Signal": signal,
            "Listen and save": output,
        }

    def _adjust(self, values: Values, changed: Names) -> None:
        if "signal" in changed:
            rec = self._recording(values)
            self._channel.set_options({name: row for row, name in enumerate(rec.channels)})
            last_start_s = max(0, int(2 * (rec.seconds - SECONDS)) / 2)
            self.controls["start_s"].widget.max = max(last_start_s, 0.5)  # a slider needs a span
            self._move(start_s=_FIRST_STRONG_BURST_S if values["signal"] == "bursts" else 0)
            self._last_start_s = last_start_s
            self._channel.show(len(rec.channels) > 1)
            self.controls["start_s"].show(last_start_s > 0)
            self._upload.show(values["signal"] == "file")
        kind = CONTAMINANTS.get(values["contaminant"])
        for unit, name in controls.LEVELS.items():
            self.controls[name].show(kind is not None and kind.unit == unit)

    def _draw(self, values: Values, changed: Names) -> None:
        if changed & _CHOOSES_SIGNAL:
            start_s = min(values["start_s"], self._last_start_s)
            self._clean = Summary.of(excerpt(self._recording(values), values["channel"], start_s))
            self._spectra.show("clean", self._clean)
        clean = self._clean.rec
        if changed & {*_CHOOSES_SIGNAL, "mains"}:
            self._unit_noises = unit_noises(clean.seconds, values["mains"], values["seed"])
        if changed & {*_CHOOSES_SIGNAL, "adc_fs"}:
            rate = values["adc_fs"]
            self._ideal = Summary.of(clean.with_data(resample(clean.data, clean.fs, rate), rate))
        if changed & {*_CHOOSES_SIGNAL, *_ADDS_NOISE, "shown_s"}:
            self._add_noise(values)
            self._traces.show_before(self._clean, self._before, values["shown_s"])
            self._spectra.show("before", self._before)

        instrument = controls.instrument_of(values)
        self.stored = instrument.record(self._before.rec)
        after = Summary.of(self.stored)
        self._traces.show_after(after, instrument, values["shown_s"])
        self._spectra.show("after", after)
        if changed - {"noise_uv", "hum_uv", "gain", "bits", *controls.LEVELS.values()}:
            self._spectra.show_response(instrument)
        self._effects = effects(self._clean, self._before, after, instrument)
        self._headline.html = headline(self._effects, instrument)
        names = _FEW_FEATURES if self._only else FEATURES
        self._features.html = feature_table(names, self._clean, self._before, self._ideal, after)

    def _recording(self, values: Values) -> Recording:
        if values["signal"] == "file" and self._upload.recording is not None:
            return self._upload.recording
        if values["signal"] in ("file", *_PRESETS):
            from emglab.simulation import preset, simulate

            name = _PRESETS.get(values["signal"], "shi")
            return simulate(preset(name, fs=ANALOGUE_FS), seconds=SECONDS, seed=values["seed"])
        return _sample(values["signal"])

    def _add_noise(self, values: Values) -> None:
        """Make the signal at the electrodes, and the caption that says what went into it."""
        clean, name = self._clean.rec, values["contaminant"]
        x, notes = clean.data[0], [f"{clean.source}."]
        if values["signal"] == "file" and self._upload.recording is None:
            notes.insert(0, "No file has been chosen yet.")
        elif values["signal"] not in _PRESETS:
            notes.append("It counts as clean here, with whatever noise it had.")
        if lost := np.isnan(x).sum():
            notes.append(f"Gaps ({lost / clean.fs:.2g} s) are left out of every figure.")
        if name is not None:
            kind = CONTAMINANTS[name]
            level = values[controls.LEVELS[kind.unit]]
            source = _contaminant_source(name) if kind.needs_source else None
            if source is not None:
                notes.append(f"Contaminant – {source.source}.")
            if name == "soft_saturation" and level < _WORST_SQUASH_DB:
                level = _WORST_SQUASH_DB
                notes.append(f"Soft saturation can be no worse than {level} dB.")
            x = contaminate(
                x, clean.fs, name, level, mains=values["mains"], source=source, seed=values["seed"]
            )
        noise = [values["noise_uv"] * 1e-6, values["hum_uv"] * 1e-6] @ self._unit_noises
        self._before = Summary.of(clean.with_data(x + noise))
        self._caption.html = caption(*notes, _HOW_MEASURED)

    def _use_file(self, _recording: Recording) -> None:
        self._move(signal="file")
        self._drawn = {}  # so that a second file also counts as a change

    def _listen(self, stage: str, help: str) -> Download:
        def sound() -> tuple[str, bytes]:
            rec = self._before.rec if stage == "before" else self.stored
            return f"{stage}.wav", as_wav(rec.data[0], rec.fs)

        return Download(f"listen_{stage}", f"Listen {stage}", sound, help=help, play=True)

    def _export(self) -> tuple[str, bytes]:
        from emglab.io import write

        rec = self.stored
        source = f"{rec.source}, through a simulated instrument"
        labelled = Recording(rec.data, rec.fs, rec.channels, rec.unit, source=source)
        return written(f"stored_emg.{self.values['format']}", lambda path: write(labelled, path))


@functools.cache
def _sample(name: str) -> Recording:
    """Return a sample. Only openly licensed ones are on offer, since they can be downloaded."""
    from emglab import datasets

    if name != "grid":
        return datasets.example(name)
    grid = datasets.example_grid()
    return grid.linear_array().crop(*grid.steady_s).pick(7)  # well clear of the innervation zone


@functools.cache
def _contaminant_source(name: str) -> Recording:
    rec = _sample(name).pick(0)
    return rec.with_data(resample(rec.data, rec.fs, ANALOGUE_FS), ANALOGUE_FS)
