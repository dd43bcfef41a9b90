"""The figures of the `instrumentation` dashboard."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import ColumnDataSource, Range1d

from emglab._core.validate import FloatArray
from emglab.signal.instrument import Instrument
from emglab.studies._internal import ANALOGUE_FS, Effects, Summary
from emglab.ui._kit.html import stats, table
from emglab.ui._kit.plots import COLOURS, Trace, figure, set_range_if_new, tidy_legend

_BAND_HZ = (4, ANALOGUE_FS / 2)
_TICKS_HZ = [5, 10, 20, 50, 100, 200, 500, 1000]
_SPECTRUM_SPAN_DB = 75
_RESPONSE_DB = (-60, 6)
# Each feature's heading, and the factor from the package's unit to the heading's.
_HEADINGS = {
    "mav": ("MAV (µV)", 1e6),
    "rms": ("RMS (µV)", 1e6),
    "mf": ("MF (Hz)", 1),
    "mdf": ("MDF (Hz)", 1),
    "zc": ("ZC", 1),
    "ssc": ("SSC", 1),
    "wl": ("WL (mV)", 1e3),
    "en": ("EN (bits)", 1),
    "kurtosis": ("Kurtosis", 1),
}


class Traces:
    """The signal before and after, on the same axes."""

    def __init__(self, height: int) -> None:
        self._volts = Range1d(-1, 1)
        shared = {"height": height, "x_range": Range1d(0, 1), "y_range": self._volts}
        self.before = figure("Before: at the electrodes", "Time (s)", "µV", **shared)
        self.after = figure("After: stored, divided by the gain", "Time (s)", "µV", **shared)
        self._before = Trace(self.before, "before", points=800, color=COLOURS.suspect)
        self._after = Trace(self.after, "after", points=800)
        self._rails = ColumnDataSource({"y": []}, name="rails")
        self.after.hspan("y", source=self._rails, line_color=COLOURS.ink, line_dash="dashed")

    def show_before(self, clean: Summary, before: Summary, seconds: float) -> None:
        # The axis moves in rare jumps, so that a change in the signal is seen as one.
        least = 1.25e6 * np.nanmax(np.abs(clean.rec.data))
        peak = 1e6 * np.nanmax(np.abs(before.rec.data))
        top = least * 1.5 ** np.ceil(np.log(max(1, peak / least)) / np.log(1.5))
        set_range_if_new(self._volts, -top, top)
        self._before.set(_first_uv(before, seconds), before.rec.fs)

    def show_after(self, after: Summary, instrument: Instrument, seconds: float) -> None:
        self._after.set(_first_uv(after, seconds), after.rec.fs)
        rail_uv = 1e6 * instrument.range_v / 2 / instrument.gain
        self._rails.data = {"y": [-rail_uv, rail_uv]}


class Spectra:
    """The three spectra, and beneath them the filters' response."""

    def __init__(self, height: int) -> None:
        shared = {"height": height, "x_axis_type": "log", "x_range": Range1d(*_BAND_HZ)}
        self.spectrum = figure(
            "Spectrum", "Frequency (Hz)", "dB re 1 µV²/Hz", y_range=(0, 1), **shared
        )
        self.response = figure(
            "The filters' response", "Frequency (Hz)", "dB", y_range=_RESPONSE_DB, **shared
        )
        for plot in (self.spectrum, self.response):
            plot.xaxis.ticker = _TICKS_HZ
            plot.xaxis.major_label_overrides = {at: str(at) for at in _TICKS_HZ} | {1000: "1k"}
        names = ("clean", "before", "after", "response")
        self._curves = {n: ColumnDataSource({"x": [], "y": []}, name=f"{n}_db") for n in names}
        self.spectrum.varea(
            "x", -200, "y", source=self._curves["clean"], color="#DDE2E7", legend_label="clean"
        )
        before = {"color": COLOURS.suspect, "legend_label": "before"}
        after = {"color": COLOURS.signal, "line_width": 2.2, "legend_label": "after"}
        self.spectrum.line("x", "y", source=self._curves["after"], **after)
        self.spectrum.line("x", "y", source=self._curves["before"], **before)
        self.spectrum.legend.orientation = "horizontal"
        tidy_legend(self.spectrum, "bottom_center")
        self.response.line(
            "x", "y", source=self._curves["response"], color=COLOURS.ink, line_width=2
        )
        self._lost = ColumnDataSource({"left": []}, name="nyquist")
        self.response.quad(
            "left",
            _BAND_HZ[1],
            *_RESPONSE_DB[::-1],
            source=self._lost,
            color=COLOURS.accent,
            alpha=0.25,
            legend_label="above Nyquist",
        )
        tidy_legend(self.response, "bottom_left")

    def show(self, name: str, summary: Summary) -> None:
        # On a logarithmic axis the upper bins crowd together, so neighbours are averaged.
        starts = np.unique(np.geomspace(1, 1001, 300).astype(int))
        starts = starts[starts < len(summary.psd)]
        counts = np.diff(starts, append=len(summary.psd))
        hertz, psd = (np.add.reduceat(v, starts) / counts for v in (summary.freqs_hz, summary.psd))
        level_db = _decibels(psd * 1e12)
        self._curves[name].data = {"x": hertz.astype(np.float32), "y": level_db}
        if name == "clean":
            top = round(float(level_db.max())) + 22
            set_range_if_new(self.spectrum.y_range, top - _SPECTRUM_SPAN_DB, top)

    def show_response(self, instrument: Instrument) -> None:
        notch_hz = (instrument.notch_hz or 50) + np.array([-4, -2, -1, 0, 1, 2, 4])
        hertz = np.union1d(np.geomspace(*_BAND_HZ, 120), notch_hz)
        level_db = _decibels(instrument.response(hertz, ANALOGUE_FS) ** 2)
        self._curves["response"].data = {"x": hertz.astype(np.float32), "y": level_db}
        self._lost.data = {"left": [(instrument.adc_fs or ANALOGUE_FS) / 2]}


def headline(effects: Effects, instrument: Instrument) -> str:
    def decibels(value: float) -> str:
        return "no noise" if value > 200 else f"{value:z.1f} dB".replace("-", "−")

    step_uv = float(f"{instrument.step_v * 1e6:.2g}")
    return stats(
        {
            "SNR before": decibels(effects.snr_before_db),
            "SNR after": decibels(effects.snr_after_db),
            "EMG power kept": f"{effects.kept_percent:.1f} %",
            "Aliased": f"{effects.aliased_percent:.1f} %",
            "Clipped": f"{effects.clipped_percent:.1f} %",
            "One step": f"{np.format_float_positional(step_uv, trim='-')} µV",
        }
    )


def feature_table(
    names: Sequence[str], clean: Summary, before: Summary, ideal: Summary, after: Summary
) -> str:
    """Tabulate how far each feature is from the clean signal's, at the same sampling rate."""

    def moves(summary: Summary, reference: Summary) -> list[str]:
        pairs = ((summary.features[name], reference.features[name]) for name in names)
        texts = (f"{100 * (a / b - 1):+z.0f} %" if b and np.isfinite(a) else "–" for a, b in pairs)
        return [text.replace("-", "−").replace("+0 ", "0 ") for text in texts]

    values = [float(f"{ideal.features[name] * _HEADINGS[name][1]:.3g}") for name in names]
    rows = [
        [f"Clean, at {ideal.rec.fs:g} Hz", *(f"{value:g}" for value in values)],
        ["Moved, before", *moves(before, clean)],
        ["Moved, after", *moves(after, ideal)],
    ]
    return table(["Per second", *(_HEADINGS[name][0] for name in names)], rows)


def _first_uv(summary: Summary, seconds: float) -> FloatArray:
    return 1e6 * summary.rec.data[0, : round(seconds * summary.rec.fs)]


def _decibels(power: FloatArray) -> np.ndarray:
    return (10 * np.log10(np.maximum(power, 1e-15))).astype(np.float32)
