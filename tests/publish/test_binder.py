import json

import pytest

from emglab import InputError
from emglab._core.content import README
from emglab._publish.binder import badges
from emglab._server.offline import EXTENSIONS


@pytest.mark.parametrize(
    ("repository", "spec"),
    [
        ("owner/name", "gh/owner/name"),
        ("https://github.com/owner/name.git", "gh/owner/name"),
        ("git@github.com:owner/name.git", "gh/owner/name"),
        ("https://gitlab.com/group/sub/name", "gl/group%2Fsub%2Fname"),
        ("https://example.org/name.git", "git/https%3A%2F%2Fexample.org%2Fname.git"),
    ],
)
def test_links_follow_binders_scheme(repository, spec):
    links = badges(repository, "v/1")
    assert f"/v2/{spec}/v%2F1?urlpath=lab%2Ftree%2Femglab-lessons%2F01_tour.ipynb)" in links
    assert "urlpath=voila%2Frender%2Fdashboards%2Fsimulator.ipynb" in links


@pytest.mark.parametrize("repository", ["", "name", "https://me:secret@example.org/name"])
def test_no_link_is_invented(repository):
    with pytest.raises(InputError, match="public https address"):
        badges(repository)


def test_binder_installs_the_package_and_allows_its_widgets():
    root = README.parent
    assert "pip install --no-cache-dir -e ." in (root / "binder" / "postBuild").read_text()
    settings = json.loads((root / "binder" / "jupyter_server_config.json").read_text())
    assert settings["VoilaConfiguration"]["extension_allowlist"] == EXTENSIONS
