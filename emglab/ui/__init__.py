"""Plots and panels. Lessons and dashboards show the same panel objects, and no science lives here.

The panels of the dashboards are in modules of their own, such as `emglab.ui.simulator`.
"""

from emglab.ui._kit.plots import COLOURS, figure
from emglab.ui._plot import plot
from emglab.ui._quick import explore, plot_signal, plot_spectrum, show

__all__ = ["COLOURS", "explore", "figure", "plot", "plot_signal", "plot_spectrum", "show"]
