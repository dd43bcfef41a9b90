"""The simulator's three views.

Each has its `rows` of figures, fewer `simple` ones, and a `show` that updates them and returns the
numbers that challenges judge.
"""

import numpy as np
from bokeh.models import Range1d

from emglab._core.validate import FloatArray
from emglab.signal.features import feature_values
from emglab.signal.spectra import welch
from emglab.signal.velocity import conduction_velocity
from emglab.simulation import Simulation
from emglab.ui._kit.html import stats
from emglab.ui._kit.plots import COLOURS, Trace, figure, set_range, tidy_legend
from emglab.ui._kit.stage import Html
from emglab.ui.simulator._plots import CrossSection, Picture, Raster, fit, line, put

_UV = 1e6
_SHORTEST_HOLD_S = 5


class _Emg:
    """The first channel with the firing above it, on one clock."""

    def __init__(self, raster_height: int, height: int, x: str) -> None:
        self.plot = figure("EMG", x, "µV", height=height, y_range=(-1, 1), min_border_left=64)
        self._trace = Trace(self.plot, "emg", points=1000)
        self.raster = Raster(raster_height, self.plot.x_range)

    def show(self, sim: Simulation) -> None:
        samples_uv = sim.recording.data[0] * _UV
        self._trace.set(samples_uv, sim.settings.fs)
        fit(self.plot.y_range, samples_uv)
        self.raster.show_firing(sim)


class PartsView:
    """From one fibre to the spectrum."""

    def __init__(self) -> None:
        self.limb, self._emg, self._stats = CrossSection(290), _Emg(160, 220, "Time (s)"), Html()
        self._sfap, self._muap = (
            figure("", "Time (ms)", "µV", height=290, x_range=(0, 60), y_range=(-1, 1))
            for _ in range(2)
        )
        self._spectrum = figure(
            "Spectrum (dashed: MF)",
            "Frequency (Hz)",
            "µV²/Hz",
            height=220,
            x_range=(0, 300),
            y_range=(0, 1),
        )
        self._lines = {
            "sfap": line(self._sfap, "sfap", color=COLOURS.suspect),
            "muap": line(self._muap, "muap", color=COLOURS.suspect),
            "spectrum": line(self._spectrum, "spectrum"),
            "mf": line(self._spectrum, "mf", color=COLOURS.ink, line_dash="dashed", line_width=1),
        }
        self.rows = [
            [self.limb.plot, self._sfap, self._muap],
            [(self._emg.raster.plot, 2), self._stats],
            [(self._emg.plot, 2), self._spectrum],
        ]
        self.simple = [[self._stats], [self._emg.plot], [self.limb.plot, self._spectrum]]

    def show(self, sim: Simulation, unit: int) -> dict[str, float]:
        self.limb.show(sim, unit)
        self._emg.show(sim)
        self._sfap.title.text = f"SFAP in unit {unit}"
        self._muap.title.text = f"MUAP: {sim.muscle.fibre_counts[unit]} fibres"
        for name, plot, volts in (
            ("sfap", self._sfap, sim.sfap(unit)[0]),
            ("muap", self._muap, sim.muaps[unit, 0]),
        ):
            times_ms = np.arange(len(volts)) * 1000 / sim.muap_fs
            put(self._lines[name], x=times_ms, y=volts * _UV)
            fit(plot.y_range, volts * _UV)
            set_range(plot.x_range, 0, 60 * np.ceil(times_ms[-1] / 60))

        rec = sim.recording
        hertz, psd = welch(rec.data[0] * _UV, rec.fs, window_s=min(0.2, rec.seconds))
        put(self._lines["spectrum"], x=hertz[hertz <= 500], y=psd[hertz <= 500])
        fit(self._spectrum.y_range, psd, signed=False)
        features = feature_values(rec.segments(min(1, rec.seconds), 0), rec.fs, ["mf", "mav"])
        active = features["mav"] > 0
        mf_hz = (
            np.average(features["mf"][active], weights=features["mav"][active])
            if active.any()
            else np.nan
        )
        put(self._lines["mf"], x=[mf_hz] * 2, y=[0, self._spectrum.y_range.end])
        shown = {"mf_hz": float(mf_hz), "mav_uv": features["mav"].mean() * _UV}
        last = {"Fibres in all": f"{sim.muscle.fibre_counts.sum():,}"}
        if sim.settings.neighbour:
            own = sim.replace(neighbour=None).recording.data[0]
            percent = 100 * (rec.data[0] - own).std() / own.std() if own.any() else np.nan
            shown["cross_talk_percent"] = percent
            last = {"Cross-talk, of this muscle's RMS": _figure(percent, "%")}
        self._stats.html = stats(
            {
                "Mean absolute value (MAV)": _figure(shown["mav_uv"], "µV"),
                "Mean frequency (MF)": _figure(shown["mf_hz"], "Hz"),
            }
            | last
        )
        return shown


class EffortView:
    """Effort, force, firing, EMG and its mean frequency over time."""

    def __init__(self) -> None:
        self._emg, self._stats = _Emg(150, 145, ""), Html()
        shared = {"x_range": self._emg.plot.x_range, "min_border_left": 64}
        drive = figure(
            "Effort and force", "", "% of maximum", height=150, y_range=(0, 135), **shared
        )
        drive.yaxis.ticker = [0, 50, 100]
        self._mf = figure("Mean frequency", "Time (s)", "Hz", height=170, y_range=(0, 1), **shared)
        self._force = Trace(drive, "force", points=800, legend_label="force")
        dashed = {"color": COLOURS.ink, "line_dash": "dashed", "line_width": 1.5}
        self._effort = line(drive, "effort", legend_label="effort", **dashed)
        self._measured = line(self._mf, "mf_trend", legend_label="MF")
        self._mf.scatter("x", "y", source=self._measured, size=4, color=COLOURS.signal)
        self._expected = line(self._mf, "velocity_trend", legend_label="velocity, scaled", **dashed)
        for plot, corner in ((drive, "top_left"), (self._mf, "bottom_left")):
            plot.legend.orientation = "horizontal"
            tidy_legend(plot, corner)
        self.rows = [[self._stats], [drive], [self._emg.raster.plot], [self._emg.plot], [self._mf]]
        self.simple = [[self._stats], [drive], [self._emg.plot], [self._mf]]

    def show(self, sim: Simulation, unit: int) -> dict[str, float]:
        rec, drive, force = sim.recording, sim.drive(), sim.force()
        self._emg.show(sim)
        self._force.set(100 * force.data[0], force.fs)
        times_s = np.linspace(0, sim.seconds, 600)
        put(self._effort, x=times_s, y=100 * np.interp(times_s, drive.times_s, drive.data[0]))

        # A long hold gets longer segments, so that its dots stay few.
        segments = rec.segments(min(max(0.5, rec.seconds // 60 / 2), rec.seconds), 0)
        features = feature_values(segments, rec.fs, ["mf", "mav"])
        active = features["mav"] > features["mav"].max() / 20
        middles_s = (np.arange(len(segments)) + 0.5) * segments.shape[1] / rec.fs
        mf_hz, velocity = np.where(active, features["mf"], np.nan), sim.velocity_m_s(middles_s)
        hz_per_m_s = np.mean(mf_hz[active] / velocity[active]) if active.any() else np.nan
        put(self._measured, x=middles_s, y=mf_hz)
        put(self._expected, x=middles_s, y=hz_per_m_s * velocity)
        fit(self._mf.y_range, mf_hz, signed=False)

        if sim.settings.force:
            self._show_endurance(sim, segments.std(axis=1), mf_hz)
            return {"endurance_s": np.inf if sim.endurance_s is None else sim.endurance_s}
        fired = sum(((t >= 0) & (t < sim.seconds)).any() for t in sim.firing_times_s)
        first, last = sim.velocity_m_s([0, sim.seconds])
        self._stats.html = stats(
            {
                "Units that fired": f"{fired} of {len(sim.firing_times_s)}",
                "Peak force": f"{100 * force.data.max():.0f} %",
                "Velocity, first to last": f"{first:.1f} → {last:.1f} m/s",
                "MAV": _figure(features["mav"].mean() * _UV, "µV"),
            }
        )
        return {}

    def _show_endurance(self, sim: Simulation, rms_v: FloatArray, mf_hz: FloatArray) -> None:
        """Compare the first tenth of a held force with the last tenth before it fails."""
        held_s = sim.endurance_s
        # A force near the maximum fails at once, and then the whole of its fading is compared.
        end_s = held_s if held_s and held_s >= _SHORTEST_HOLD_S else sim.seconds
        count = max(1, round(len(rms_v) * end_s / sim.seconds))
        tenth = max(1, round(count / 10))

        def first_to_last(values: FloatArray, unit: str) -> str:
            first, last = values[:tenth].mean(), values[count - tenth : count].mean()
            return f"{first:.0f} → {last:.0f} {unit}" if np.isfinite(first + last) else "none"

        self._stats.html = stats(
            {
                "Endurance": f"over {sim.seconds:g} s" if held_s is None else f"{held_s:.0f} s",
                "RMS, first tenth to last": first_to_last(rms_v * _UV, "µV"),
                "MF, first tenth to last": first_to_last(mf_hz, "Hz"),
            }
        )


class ArrayView:
    """A strip's channels one above another, and the amplitude over the whole grid."""

    _WINDOW_S = 0.1

    def __init__(self) -> None:
        self._limb, self._stats = CrossSection(230), Html()
        along = "From the innervation zone (mm)"
        self._strip = figure("", "Time (ms)", along, height=380, x_range=(0, 100), y_range=(0, 1))
        self._traces = line(self._strip, "array", line_width=1.2)
        plot = figure(
            "", along, "Round the limb (mm)", height=230, x_range=Range1d(), y_range=Range1d()
        )
        self._map = Picture(plot, "amplitude_map")
        self.rows = [[self._stats], [self._strip], [(plot, 2), self._limb.plot]]
        self.simple = self.rows[:2]

    def show(self, sim: Simulation, unit: int) -> dict[str, float]:
        settings, rec = sim.settings, sim.recording
        self._limb.show(sim, None)
        columns = rec.data.reshape(len(settings.perspectives_deg), -1, rec.data.shape[1])
        strip = columns[len(columns) // 2]
        along_mm = sim.channel_positions_mm[: len(strip)]
        gap_mm = np.diff(along_mm).mean() if len(strip) > 1 else 10.0
        span_mm = (along_mm[0] - gap_mm / 2, along_mm[-1] + gap_mm / 2)

        # The window opens where the effort first peaks, so that it never falls on a rest.
        times_s = np.arange(0, max(0.01, sim.seconds - 0.4), 0.01)
        profile = settings.effort or settings.force
        start_s = times_s[profile.at(times_s).argmax()] if profile else 0
        start = round((start_s + min(0.2, sim.seconds / 4)) * rec.fs)
        window = strip[:, start : start + round(self._WINDOW_S * rec.fs)]
        peak = np.abs(window).max(initial=0)
        heights = along_mm[:, None] + window * (0.9 * gap_mm / (peak or 1))
        times_ms = np.broadcast_to(np.arange(window.shape[1]) * 1000 / rec.fs, window.shape)
        step = max(1, window.shape[1] // 250)
        x, y = (np.c_[a[:, ::step], np.full(len(a), np.nan)].ravel() for a in (times_ms, heights))
        put(self._traces, x=x, y=y)  # one line, with a gap after each channel
        peak_text = _figure(peak * _UV, "µV")
        self._strip.title.text = f"The middle strip from {start / rec.fs:.1f} s (peak {peak_text})"

        rms = columns.std(axis=2)
        round_mm = np.radians(settings.perspectives_deg) * settings.limb_radius_mm
        half_mm = (np.diff(round_mm).mean() if len(round_mm) > 1 else gap_mm) / 2
        width_mm = (round_mm[0] - half_mm, round_mm[-1] + half_mm)
        self._map.show(rms / (rms.max() or 1), span_mm, width_mm)
        set_range(self._map.plot.x_range, *span_mm)
        set_range(self._strip.y_range, span_mm[0] - gap_mm / 2, span_mm[1] + gap_mm / 2)
        self._map.plot.title.text = f"RMS, from 0 (white) to {_figure(rms.max() * _UV, 'µV')}"

        second = strip[:, start : start + round(rec.fs)]
        speeds = np.empty(0)
        if len(second) > 1 and second.shape[1] > 2:
            speeds = np.abs(conduction_velocity(second[:-1], second[1:], rec.fs, spacing_mm=gap_mm))
        speeds = speeds[np.isfinite(speeds)]
        self._stats.html = stats(
            {
                "Channels": f"{len(strip)} × {len(columns)}",
                "Velocity of the fibres": _figure(float(sim.velocity_m_s(start_s + 0.7)), "m/s"),
                "Measured between neighbours (median)": _figure(
                    np.median(speeds) if len(speeds) else np.nan, "m/s"
                ),
            }
        )
        return {}


def _figure(value: float, unit: str) -> str:
    if not np.isfinite(value):
        return "none"
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:#.3g} {unit}"
