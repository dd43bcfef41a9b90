"""Our Binder settings beside the host's own, in the Jupyter server that Binder runs."""

import json
import os
import re
import shutil
import sys
from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

import pytest
from traitlets.config import Application

from emglab._core.content import DASHBOARDS, README
from emglab.simulation import preset
from tools.browser import Visit, free_port, running

pytestmark = pytest.mark.browser
# As in mybinder/values.yaml of jupyterhub/mybinder.org-deploy, which puts them in /etc/jupyter.
HOST = {"cull_idle_timeout": 600, "cull_interval": 60, "cull_connected": True}
TOKEN = "test"


def config_path(folder, culling):
    """Return our settings and the host's, in the order in which Jupyter ranks them there."""
    (folder / "host").mkdir()
    settings = json.dumps({"MappingKernelManager": culling})
    (folder / "host" / "jupyter_server_config.json").write_text(settings)
    return [str(README.parent / "binder"), str(folder / "host")]


def test_an_open_page_gets_all_the_time_that_the_host_allows(tmp_path):
    jupyter = Application()
    jupyter.load_config_file("jupyter_server_config", config_path(tmp_path, HOST))
    assert jupyter.config.VoilaConfiguration.template == "emglab"
    assert jupyter.config.MappingKernelManager == HOST


@contextmanager
def binder(folder, **environment):
    shutil.copytree(DASHBOARDS, folder / "dashboards")
    port = free_port()
    options = [f"--port={port}", f"--ServerApp.root_dir={folder}", "--allow-root", "--no-browser"]
    with running(
        [sys.executable, "-m", "jupyter_server", *options],
        port,
        JUPYTER_TOKEN=TOKEN,
        JUPYTER_CONFIG_PATH=os.pathsep.join(config_path(folder, HOST)),
        JUPYTER_PATH=str(README.parent / "emglab" / "_server" / "template"),
        **environment,
    ) as server:
        yield f"http://127.0.0.1:{port}/", server


def cull(visit, address):
    """End the page's kernel by the call that the host's culler makes, without the ten minutes."""
    kernel = json.loads(visit.page.locator("#jupyter-config-data").text_content())["kernelId"]
    assert visit.page.request.delete(f"{address}api/kernels/{kernel}?token={TOKEN}").ok
    visit.page.get_by_text("The computation behind this page has stopped").wait_for()


def test_one_click_restores_a_culled_page_or_launches_binder_again(browser, tmp_path):
    preset(units=9).save(tmp_path / "mine.json")
    hub = f"http://127.0.0.1:{free_port()}/"
    launch = {"BINDER_LAUNCH_HOST": hub, "BINDER_REQUEST": "v2/gh/owner/name/HEAD"}
    with binder(tmp_path, **launch) as (address, server):
        visit = Visit(browser).open(address, "dashboards/simulator", f"?token={TOKEN}")
        page, restore = visit.page, visit.page.get_by_role("button", name="Reload with my settings")
        with visit.repaint():
            visit.control("open").locator("input[type=file]").set_input_files(
                tmp_path / "mine.json"
            )
        page.get_by_text("The file's exact values").wait_for()
        visit.move("depth_mm", "ArrowRight")
        depths = visit.column("units", "y")
        assert len(depths) == 9

        cull(visit, address)
        with page.expect_navigation():
            restore.click()
        page.wait_for_selector(".emg-stage[data-painted]")
        page.get_by_role("button", name="Upload mine.json again").click()
        page.wait_for_selector(".emg-lost", state="detached")
        page.wait_for_url(re.compile("(?=.*preset=)(?=.*depth_mm=)"))
        while visit.column("units", "y") != depths:
            page.wait_for_timeout(100)
        assert page.evaluate("history.state") is None
        assert page.locator(".emg-error").count() == 0

        # Ten minutes after the kernel, Binder ends the server too.
        cull(visit, address)
        server.kill()
        server.wait()
        page.route(f"{hub}**", lambda route: route.fulfill(body="Binder"))
        with page.expect_navigation():
            restore.click()
        assert page.url.startswith(f"{hub}v2/gh/owner/name/HEAD?")
        (urlpath,) = parse_qs(urlsplit(page.url).query)["urlpath"]
        assert re.fullmatch(r"voila/render/dashboards/simulator.ipynb#.*depth_mm=.*", urlpath)
        visit.close()
