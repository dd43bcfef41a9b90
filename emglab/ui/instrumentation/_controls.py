"""The controls of the `instrumentation` dashboard, and the instrument that they describe."""

from collections.abc import Iterable

from emglab.signal.contaminants import CONTAMINANTS
from emglab.signal.instrument import Instrument
from emglab.ui._kit.controls import Control, Menu, Slider, Toggle
from emglab.ui._kit.panel import Values

SIGNALS = {
    "Simulated biceps": "biceps",
    "Simulated muscle": "simulated",
    "Biceps, a burst": "bursts",
    "Thigh, a steady hold": "grid",
    "Your file": "file",
}
# The slider that sets a contaminant's level, by the level's unit.
LEVELS = {"dB": "level_db", "%": "level_percent", "bits": "level_bits"}
_OFF = 0  # a slider cannot hold None
_LOW_PASS_HZ = (100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 700, 1000, 1500, _OFF)
_GAINS = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000, 200_000)


def noise_controls() -> list[Control]:
    kinds = {"None": None} | {kind.label: name for name, kind in CONTAMINANTS.items()}
    return [
        Slider("noise_uv", "Noise (µV)", 5, 0, 50, help="Pink noise of skin and amplifier, RMS."),
        Slider("hum_uv", "Hum (µV)", 10, 0, 100, 2, help="Five mains harmonics, RMS."),
        Menu(
            "mains",
            "Mains",
            50,
            {"50 Hz": 50, "60 Hz": 60},
            look="buttons",
            help="For the hum and the notch.",
        ),
        Menu(
            "contaminant", "Contaminant", None, kinds, help="One more fault, before the amplifier."
        ),
        Slider("level_db", "Its SNR (dB)", 5, -10, 30, help="Lower is worse; 0 dB equals the EMG."),
        Slider(
            "level_percent", "Samples hit (%)", 5.0, 0, 40, 0.5, help="The share that it spoils."
        ),
        Slider("level_bits", "Its bits", 4, 2, 10, help="Across the signal's own range."),
    ]


def amplifier_controls() -> list[Control]:
    return [
        _steps("gain", "Gain", 1000, _GAINS, "Too much clips; too little wastes the bits."),
        Slider("high_pass_hz", "High-pass (Hz)", 20, 0, 90, 2, help="Cuts slow motion. 0 is off."),
        _order("high_pass_order", "High-pass order", 2),
        _steps("low_pass_hz", "Low-pass (Hz)", 500, _LOW_PASS_HZ, "Cuts noise above the EMG."),
        _order("low_pass_order", "Low-pass order", 2),
        Toggle("notch", "Mains notch", False, help="Cuts 4 Hz out, the EMG there included."),
    ]


def converter_controls() -> list[Control]:
    rates = (250, 400, 500, 800, 1000, 2000, 4000)
    return [
        _steps("anti_alias_hz", "Anti-alias (Hz)", 500, _LOW_PASS_HZ, "Keep below half the rate."),
        _order("anti_alias_order", "Anti-alias order", 4),
        _steps("adc_fs", "Sampling rate (Hz)", 2000, rates, "What is above half of it folds down."),
        Slider("bits", "Bits", 16, 4, 24, help="Each one halves the step. The rails are ±5 V."),
    ]


def instrument_of(values: Values) -> Instrument:
    """Return the instrument that the controls describe. The page adds the noise itself."""
    same_name = {name: values[name] for name in values.keys() & Instrument.__annotations__}
    off: Values = {name: None for name, value in same_name.items() if value == _OFF}
    return Instrument(
        **same_name | off,
        notch_hz=values["mains"] if values["notch"] else None,
        noise=None,
    )


def _steps(name: str, label: str, value: int, steps: Iterable[int], help: str) -> Menu:
    options = {"off" if step == _OFF else str(step): step for step in steps}
    return Menu(name, label, value, options, look="slider", help=help)


def _order(name: str, label: str, value: int) -> Slider:
    return Slider(name, label, value, 1, 8, help="Each adds 6 dB an octave to the slope.")
