"""What other parts of emglab use from this one. None of it is public."""

from emglab.ui._kit.web import SLIDER_SECONDS, static_script, web_file

__all__ = ["SLIDER_SECONDS", "static_script", "web_file"]
