"""The wheel, installed outside the checkout: `emglab lab` and a lesson in JupyterLab."""

import subprocess
import sys
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import urlopen

import psutil
import pytest

from emglab._core.content import README, lessons
from tools.browser import Visit, lab

pytestmark = pytest.mark.browser


def test_the_lab_runs_from_a_wheel(browser, tmp_path, monkeypatch):
    def python(*arguments):
        return subprocess.check_output([sys.executable, *map(str, arguments)], text=True)

    python("-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, README.parent)
    wheel, packages = next(tmp_path.glob("*.whl")), tmp_path / "packages"
    python("-m", "pip", "install", "-q", "--no-deps", "--no-index", "-t", packages, wheel)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(packages))
    assert str(packages) in python("-c", "from emglab._core.content import LESSONS; print(LESSONS)")

    with lab(tmp_path / "work") as (address, token):
        assert all((tmp_path / "work" / lesson.name).exists() for lesson in lessons())
        with pytest.raises(HTTPError, match="403"):
            urlopen(f"{address}api/contents")
        sockets = [s for child in psutil.Process().children() for s in child.net_connections()]
        assert {s.laddr.ip for s in sockets if s.laddr.port == urlsplit(address).port} == {
            "127.0.0.1"
        }

        visit = Visit(browser).run_notebook(address, token, "02_toy_model")
        plots = len(visit.coloured_pixels())
        assert plots >= 3
        assert "Not tried yet" in visit.text()
        assert "Jupyter news" not in visit.text()

        # The saved notebook holds no plots: after a reload they come from the kernel again.
        visit.page.keyboard.press("Control+s")
        visit.page.get_by_text("Saving completed").wait_for()
        assert (tmp_path / "work" / "02_toy_model.ipynb").stat().st_size < 200_000
        visit.page.reload()
        visit.page.wait_for_selector(".emg-stage[data-painted]")
        visit.page.wait_for_function("!document.querySelector('.emg-stage:not([data-painted])')")
        assert len(visit.coloured_pixels()) == plots
        assert min(visit.coloured_pixels()) > 20
        assert not [problem for problem in visit.problems if "internet" in problem]
        visit.close()
