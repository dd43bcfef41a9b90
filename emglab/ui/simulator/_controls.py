"""The simulator's controls, a tab at a time. Presets and files then move them into place."""

from emglab.ui._kit.controls import Control, Menu, Number, Slider

PRESETS = {
    "Biceps: a realistic muscle": "biceps",
    "Shi reference": "shi",
    "Phillips baseline": "phillips",
    "Raghu instrumentation": "raghu",
    "Raghu matching": "matching",
}
EFFORTS = {
    "Off: all units fire": "off",
    "Hold": "hold",
    "Ramp": "ramp",
    "Bursts": "bursts",
    "Recorded force": "force",
    "Hold a force to exhaustion": "exhaust",
}
_VIEWS = {"Fibre to EMG": "parts", "Over time": "effort", "Array": "array"}
_MONTAGES = {"Monopolar": "monopolar", "Single differential": "single"}
_MONTAGES |= {"Double differential": "double"}
_SHAPES = {"Point": "point", "Disc": "disc", "Bar": "bar"}
_RATES = {f"{fs} Hz": fs for fs in (250, 500, 1000, 2048, 5000, 10000)}


def muscle_controls() -> list[Control]:
    return [
        Menu("view", "View", "parts", _VIEWS, look="buttons", help="Three ways to see one muscle."),
        Menu("preset", "Preset", "shi", PRESETS, help="A realistic muscle, or a published one."),
        Slider("fat_mm", "Fat (mm)", 0.0, 0, 20, 0.5, help="Between the skin and the muscle."),
        Slider("units", "Motor units", 100, 1, 200, help="More units join the same muscle."),
        Slider("fibres", "Fibres in a unit", 350, 1, 1000, help="On average. They fire together."),
        Slider(
            "depth_mm",
            "Depth (mm)",
            21.0,
            5,
            40,
            0.5,
            help="Of the muscle's middle, below any fat.",
        ),
        Slider(
            "velocity_m_s", "Velocity (m/s)", 5.0, 2, 8, 0.1, help="How fast the fibres conduct."
        ),
        Slider(
            "rate_hz", "Firing rate (Hz)", 20.0, 2, 50, 0.5, help="The units' mean, at full effort."
        ),
        Slider("unit", "Unit shown", 0, 0, 99, help="Or tap a unit in the limb."),
        Number("seed", "Seed", 0, 0, 2**31 - 1, help="Each seed is another random muscle."),
    ]


def electrode_controls() -> list[Control]:
    return [
        Menu(
            "montage",
            "Montage",
            "single",
            _MONTAGES,
            help="One, two or three electrodes a channel.",
        ),
        Slider(
            "position_mm",
            "Position (mm)",
            35,
            -100,
            200,
            help="Along the fibres; 0 is the innervation zone.",
        ),
        Slider("spacing_mm", "Spacing (mm)", 10, 2, 30, help="From one electrode to the next."),
        Slider(
            "perspective_deg",
            "Round the limb (°)",
            0,
            -180,
            180,
            5,
            help="0 is right over the muscle.",
        ),
        Menu(
            "electrode_shape",
            "Shape",
            "point",
            _SHAPES,
            help="A disc or bar averages what it covers.",
        ),
        Slider(
            "electrode_size_mm",
            "Size (mm)",
            10,
            1,
            20,
            help="The disc's diameter, or the bar's length.",
        ),
        Slider("channels", "Array: channels", 13, 1, 16, help="In a strip along the fibres."),
        Slider("columns", "Array: strips", 1, 1, 7, help="Side by side, they make a grid."),
        Menu(
            "fs", "Sampling rate", 5000, _RATES, help="Low rates are filtered, so nothing aliases."
        ),
    ]


def effort_controls() -> list[Control]:
    return [
        Menu("effort", "Effort", "off", EFFORTS, help="Recruits units and sets their rates."),
        Slider(
            "level", "Level (%)", 60, 0, 100, 5, help="The highest effort, or the force to hold."
        ),
        Slider("swap", "Swapping (%)", 0, 0, 50, 5, help="Thresholds wander, so units take turns."),
        Slider(
            "size_ratio",
            "Range of sizes",
            1,
            1,
            100,
            help="Above 1: many small units, a few large.",
        ),
        Slider(
            "fatigue",
            "Slowing alone (%)",
            0,
            0,
            50,
            2,
            help="The share of velocity lost in the end.",
        ),
        Slider(
            "fatigue_s",
            "Time to slow (s)",
            30,
            2,
            120,
            help="Firing this long causes 63 % of the loss.",
        ),
        Slider(
            "neighbour", "Second muscle (%)", 0, 0, 100, 5, help="Its effort. It adds cross-talk."
        ),
        Slider("seconds", "Length (s)", 2, 1, 60, help="How much is simulated."),
    ]


def nearest(control: Control, value: object) -> object:
    """Return the value closest to this one that the control can take."""
    if not isinstance(value, int | float):
        return value
    if not isinstance(control, Slider):
        return min(control.ends(), key=lambda option: abs(option - value))
    (low, high), step = control.ends(), control.widget.step
    return min(max(round(round(value / step) * step, 6), low), high)
