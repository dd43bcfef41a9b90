"""What other parts of emglab use from this one. None of it is public."""

from emglab.signal._amplitude import greatest_means, moving_rms, smoothed_amplitude, window_samples
from emglab.signal._chance import (
    FEATURES_WITH_THEORY,
    Spectrum,
    bandwidth_hz,
    cov_from_spectrum,
    median_frequency_cov,
    spectrum_of_windows,
)
from emglab.signal._layout import as_channels, as_rows
from emglab.signal._rows import centred, mean_square, ratio, row_means
from emglab.signal._sections import between_lines
from emglab.signal.envelopes import _has_own_rest as has_own_rest
from emglab.signal.envelopes import _held as held
from emglab.signal.envelopes import _runs as runs

__all__ = [
    "FEATURES_WITH_THEORY",
    "Spectrum",
    "as_channels",
    "as_rows",
    "bandwidth_hz",
    "between_lines",
    "centred",
    "cov_from_spectrum",
    "greatest_means",
    "has_own_rest",
    "held",
    "mean_square",
    "median_frequency_cov",
    "moving_rms",
    "ratio",
    "row_means",
    "runs",
    "smoothed_amplitude",
    "spectrum_of_windows",
    "window_samples",
]
