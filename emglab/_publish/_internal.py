"""What other parts of emglab use from this one. None of it is public."""

from emglab._publish.pages import notebook_html, page, style, title_of

__all__ = ["notebook_html", "page", "style", "title_of"]
