"""The JupyterHub set-up on loopback. Only the login and the switch of user are stand-ins."""

import os
import sys
from pathlib import Path

import pytest

from emglab._core.content import README, lessons
from tools.browser import Visit, free_port, running

pytestmark = pytest.mark.browser


def test_each_student_gets_their_own_lab(browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("students.txt").write_text("student1\nstudent2\n")
    port, password = free_port(), os.urandom(12).hex()
    hub = f"http://127.0.0.1:{port}/"
    command = [
        *(sys.executable, "-m", "jupyterhub", "-f", f"{README.parent}/hub/jupyterhub_config.py"),
        f"--JupyterHub.bind_url={hub}",
        f"--JupyterHub.hub_bind_url=http://127.0.0.1:{free_port()}",
        f"--ConfigurableHTTPProxy.api_url=http://127.0.0.1:{free_port()}",
        "--JupyterHub.authenticator_class=shared-password",
        f"--SharedPasswordAuthenticator.user_password={password}",
        "--JupyterHub.spawner_class=simple",
        f"--SimpleLocalProcessSpawner.home_dir_template={tmp_path}/{{username}}",
    ]

    def log_in(name):
        visit = Visit(browser)
        while visit.page.goto(f"{hub}hub/login").status != 200:  # the proxy is up before the hub
            assert server.poll() is None
            visit.page.wait_for_timeout(500)
        visit.page.fill("#username_input", name)
        visit.page.fill("#password_input", password)
        visit.page.click("#login_submit")
        return visit

    search_path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with running(command, port, PATH=search_path) as server:
        stranger = log_in("stranger")
        stranger.page.get_by_text("Invalid username or password").wait_for()
        stranger.close()

        first = log_in("student1")
        first.page.locator(".jp-Notebook h1").first.wait_for()
        assert first.page.url.endswith(lessons()[0].name)
        assert (tmp_path / "student1" / "emglab-lessons" / lessons()[-1].name).exists()
        first.page.goto("about:blank")
        first.problems.clear()  # JupyterLab's own, as it is left
        first.open(f"{hub}user/student1/", "dashboards/simulator")
        first.move("depth_mm", "End")
        assert min(first.coloured_pixels()) > 20
        # This proxy knows only the older websocket protocol, to which the page falls back.
        assert all("Sec-WebSocket-Protocol" in problem for problem in first.problems)

        second = log_in("student2")
        second.page.locator(".jp-Notebook h1").first.wait_for()
        assert "/user/student2/" in second.page.url
        assert second.page.goto(f"{hub}user/student1/lab").status in (403, 404)
        first.close()
        second.close()
