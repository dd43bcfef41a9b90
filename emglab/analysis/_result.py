"""What an analysis found."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from emglab._core.files import PathLike, atomic_path, table_as_csv
from emglab._core.validate import check_choice

if TYPE_CHECKING:
    import pandas as pd

    from emglab.analysis._trial import Trial
    from emglab.quality.report import Report
    from emglab.recording import Event, Recording, Segments


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Analysis:
    """What `analyse` found. Print it for the findings, or draw it with `emglab.plot`.

    Amplitudes are in the recording's unit, frequencies in Hz, and times on its own clock.

    Attributes:
        contractions: A row for each, with its `channel`, `number`, `start_s`, `stop_s` and
            `duration_s`; its `rms`, the `peak` of its envelope and the `integral` of the rectified
            EMG; with a reference, `mean_percent` and `peak_percent`; the median frequency `mdf`
            and, from 3 s on, its `mdf_slope_hz_s`; `left_out_s`; `whole`, which is False if a gap
            or an end of the task cuts it; and its `force` or `load`, if there is one.
        trends: A row for each `channel` and `measure` ("mdf" or "rms"), followed `over` a hold,
            contractions or cycles. The fitted line has a `start` and a `slope_per_s`, with the 95 %
            interval `slope_low` to `slope_high`. From its first point to its last it moves by
            `change_percent`, between `low_percent` and `high_percent`. Sampling noise alone gives
            up to `noise_percent`, and `real` says whether the change is beyond chance.
        against_force: For each `channel`, the `slope`, `intercept` and `r_squared` of a straight
            line of RMS against force or load, with the 95 % interval `slope_low` to `slope_high`.
        coactivation_percent: How much the pair of muscles overlap, from 0 to 100, or None.
        cycles: The envelope's cycles, or None.
        findings: The results in sentences, with the reason for any that could not be had.
        notes: Sentences on what was left out, and on what to doubt.
        methods: A paragraph on how the results were obtained.
        report: What the check made of each second.
        left_out: The stretches that were not measured, as events named after their faults.
        emg: The filtered recording, with those stretches as gaps.

    >>> import emglab
    >>> result = emglab.analyse(emglab.simulate("shi", seconds=10, seed=0))
    >>> list(result.trends["measure"]), list(result.trends["over"])
    (['mdf', 'rms'], ['hold', 'hold'])
    """

    contractions: pd.DataFrame
    trends: pd.DataFrame
    against_force: pd.DataFrame
    coactivation_percent: float | None
    cycles: Segments | None
    findings: tuple[str, ...]
    notes: tuple[str, ...]
    methods: str
    report: Report
    left_out: tuple[Event, ...]
    emg: Recording
    # What the pictures need beyond the tables.
    _trial: Trial
    _pair: tuple[str, str] | None
    _effort_label: str
    _trend_points: pd.DataFrame
    _effort_points: pd.DataFrame

    def save(self, path: PathLike) -> None:
        """Write the report, or the table of contractions.

        Args:
            path: A name that ends in .html, for one page with the findings, pictures, tables and
                methods that needs no other file; or in .csv, for the contractions.

        >>> import emglab, tempfile
        >>> result = emglab.analyse(emglab.simulate("shi", seconds=2, seed=0))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     result.save(f"{folder}/report.html")
        """
        from emglab.analysis._page import section, whole_page
        from emglab.analysis._tables import tables

        if (
            check_choice("the suffix of path", Path(path).suffix.lower(), (".html", ".csv"))
            == ".csv"
        ):
            text = table_as_csv(tables(self)["contractions"])
        else:
            text = whole_page({self.emg.source or "Recording": section(self)})
        with atomic_path(path) as scratch:
            scratch.write_text(text, encoding="utf-8")

    def __repr__(self) -> str:
        lines = [*self.findings, *(f"Note: {note}" for note in self.notes)]
        glued = (line.replace(" %", "\0%") for line in lines)  # a number stays with its sign
        wrapped = (textwrap.fill(line, 100, subsequent_indent="  ") for line in glued)
        return "\n".join(wrapped).replace("\0", " ")
