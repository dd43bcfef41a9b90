"""What other parts of emglab use from this one. None of it is public."""

from emglab.signal._amplitude import greatest_means, moving_rms, smoothed_amplitude, window_samples
from emglab.signal._layout import as_channels, as_rows
from emglab.signal._rows import centred, mean_square, ratio, row_means
from emglab.signal._sections import between_lines

__all__ = [
    "as_channels",
    "as_rows",
    "between_lines",
    "centred",
    "greatest_means",
    "mean_square",
    "moving_rms",
    "ratio",
    "row_means",
    "smoothed_amplitude",
    "window_samples",
]
