"""What other parts of emglab use from this one. None of it is public."""

from emglab.datasets._catalogue import entries, hidden
from emglab.datasets._cohort import usable_cohort
from emglab.datasets._stand_ins import stand_in
from emglab.datasets._wheel import fetch_grid_from_index

__all__ = ["entries", "fetch_grid_from_index", "hidden", "stand_in", "usable_cohort"]
