"""What other packages of emglab use of this one."""

from emglab.live._log import arriving_lines, find_layout

__all__ = ["arriving_lines", "find_layout"]
