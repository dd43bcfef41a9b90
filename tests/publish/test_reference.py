import subprocess
import sys

from emglab._core.content import DOCS
from emglab._publish.reference import reference_markdown


def test_the_api_reference_needs_none_of_the_extras():
    code = (
        "import sys; sys.modules |= dict.fromkeys(['nbgrader', 'distributed', 'mne']);"
        "from emglab._publish.reference import reference_html; print(ascii(reference_html()))"
    )
    assert "extract_features" in subprocess.check_output([sys.executable, "-c", code], text=True)


def test_the_reference_page_is_what_the_docstrings_say():
    written = (DOCS / "reference.md").read_text("utf-8")
    assert written == reference_markdown(), "Run: python -m emglab._publish.reference"
