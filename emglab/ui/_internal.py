"""What other parts of emglab use from this one. None of it is public."""

from emglab.ui._kit.web import static_script, web_file

__all__ = ["static_script", "web_file"]
