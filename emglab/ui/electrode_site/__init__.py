"""Slide a pair of electrodes along a muscle, across its innervation zone and on to a tendon."""

from emglab.ui.electrode_site._panel import ElectrodeSitePanel

__all__ = ["ElectrodeSitePanel"]
