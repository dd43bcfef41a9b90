"""To and from pandas and MNE."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from emglab.errors import InputError
from emglab.io._columns import column, from_columns
from emglab.io._contents import Channels, Contents
from emglab.io._names import kind_of
from emglab.io._signal import EMG, LABEL, TIME, UNKNOWN, Signal
from emglab.recording import Event, Recording
from emglab.recording._internal import check_recording

if TYPE_CHECKING:
    import pandas as pd


def to_pandas(recording: Recording) -> pd.DataFrame:
    """Return a table with a column for each channel, indexed by `time_s`.

    Args:
        recording: The recording. Its events and aux signals are not part of the table.

    Returns:
        The table. The rate, unit and source are in its `attrs`, where `from_pandas` finds them.

    >>> to_pandas(Recording([1, -2], fs=1000, channels=["biceps"], unit="mV"))  # doctest: +ELLIPSIS
            biceps
    time_s...
    0.000    0.001
    0.001   -0.002
    """
    import pandas as pd

    check_recording(recording)
    index = pd.Index(recording.times_s, name="time_s")
    table = pd.DataFrame(recording.data.T, index, list(recording.channels), copy=True)
    table.attrs = {"fs": recording.fs, "source": recording.source}
    table.attrs["units"] = dict.fromkeys(recording.channels, recording.unit)
    return table


def from_pandas(
    table: pd.DataFrame | pd.Series,
    fs: float | None = None,
    *,
    unit: str | None = None,
    channels: Channels = None,
) -> Recording:
    """Make a recording of the EMG in a table, chosen as `read` would choose it.

    Args:
        table: A column for each signal. Time may be a column or the index.
        fs: The sampling rate in Hz, needed only where the table has no time.
        unit: The unit of the values: "V", "mV", "µV", "nV", "counts" or "a.u.".
        channels: Names, positions or "all". By default, the EMG.

    Returns:
        The recording, with the other columns in its `aux` and `events`.

    >>> import pandas as pd
    >>> from_pandas(pd.DataFrame({"EMG (mV)": [1, -2, 3], "force": [5, 6, 6]}), fs=1000)
    <Recording: 1 channel, 0.003 s at 1000 Hz, in V; aux 'force'>
    """
    import pandas as pd

    if not isinstance(table, pd.DataFrame | pd.Series):
        kind = type(table).__name__
        raise InputError(f"table must be a DataFrame or a Series; got a {kind}.", "table")
    frame = pd.DataFrame(table)
    units = table.attrs.get("units")
    units = units if isinstance(units, dict) else {}
    columns = list(frame.items())
    if frame.index.dtype.kind in "fmM" or kind_of(str(frame.index.name)) == TIME:
        columns.insert(0, (frame.index.name or "time", frame.index.to_series()))
    signals = [_from_series(str(name), values, units.get(name)) for name, values in columns]
    # The index outranks `attrs`, which pandas carries along when rows are dropped or resampled.
    if len(frame) < 2:
        signals = [replace(signal, fs=table.attrs.get("fs")) for signal in signals]
    contents = replace(from_columns("pandas", signals)._checked(), source="The table")
    recording = contents.to_recording(fs, unit=unit, channels=channels)
    recording.source = str(table.attrs.get("source", ""))
    return recording


def to_mne(recording: Recording) -> Any:
    """Hand a recording's channels to MNE, which must be installed.

    Args:
        recording: The recording. Its events become annotations; its aux signals are left out.

    Returns:
        An `mne.io.RawArray` of EMG channels, or of "misc" ones if they are not in volts.

    >>> to_mne(Recording([1, -2, 3], fs=1000, unit="mV")).get_channel_types()
    ['emg']
    """
    check_recording(recording)
    try:
        import mne
    except ImportError:
        raise InputError("to_mne needs MNE: pip install mne.") from None
    kind = "emg" if recording.unit == "V" else "misc"
    info = mne.create_info(list(recording.channels), recording.fs, kind)
    info["description"] = recording.source
    raw = mne.io.RawArray(recording.data.copy(), info, verbose="error")
    events = recording.events
    annotations = mne.Annotations(
        [event.start_s for event in events],
        [event.duration_s for event in events],
        [event.name for event in events],
        ch_names=[[e.channel] * (e.channel in recording.channels) for e in events],
    )
    return raw.set_annotations(annotations, verbose="error")


def from_mne(raw: Any, *, channels: Channels = None) -> Recording:
    """Make a recording of the EMG in an MNE `Raw`, known by its type or its name.

    Args:
        raw: The `Raw`.
        channels: Names, positions or "all". By default, the EMG.

    Returns:
        The recording, with the annotations in its `events` and the other channels in its `aux`.

    >>> from_mne(to_mne(Recording([1, -2, 3], 1000, ["chin"], "mV"))).channels
    ('chin',)
    """
    if not hasattr(raw, "get_channel_types") or not hasattr(raw, "n_times"):
        raise InputError(f"raw must be an MNE Raw; got a {type(raw).__name__}.", "raw")
    in_volts = 107  # FIFF_UNIT_V
    signals = []
    for about, kind, row in zip(
        raw.info["chs"], raw.get_channel_types(), raw.get_data(), strict=True
    ):
        name = about["ch_name"]
        # MNE calls a channel EEG when the file gives no type, so the name counts too.
        if kind == "emg" or kind_of(name) == EMG:
            kind = EMG
        elif kind in ("misc", "bio", "eeg"):
            kind = kind_of(name) if kind_of(name) != UNKNOWN or kind != "eeg" else "EEG"
        unit = "V" if about["unit"] == in_volts else "a.u."
        signals.append(Signal(name, row, float(raw.info["sfreq"]), unit, kind))
    events = [
        Event(str(one["description"]), at_s, at_s + lasts_s if lasts_s else None, of)
        for one in raw.annotations
        for at_s, lasts_s in [(one["onset"] - raw.first_time, one["duration"])]
        for of in one.get("ch_names") or [None]
    ]
    contents = Contents("MNE", signals, source="The Raw", events=events)
    recording = contents.to_recording(channels=channels)
    recording.source = raw.info["description"] or ""
    return recording


def _from_series(name: str, values: pd.Series, unit: str | None) -> Signal:
    import pandas as pd

    if values.dtype.kind in "mM":
        seconds = (values - values.min()) / pd.Timedelta(seconds=1)
        return Signal(name, seconds.to_numpy(float), unit="s", kind=TIME)
    if values.dtype.kind == "O":
        numeric = pd.to_numeric(values, errors="coerce")
        values = numeric if numeric.count() > len(values) / 2 else values
    if values.dtype.kind not in "iuf":
        return Signal(name, np.empty(0), kind=LABEL)
    samples = values.to_numpy(float, na_value=np.nan)
    return Signal(name, samples, unit=unit, kind=EMG) if unit else column(name, samples)
