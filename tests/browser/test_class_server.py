"""`emglab dashboards` as a class meets it: under a path, with a warm kernel, and with limits."""

import json
import shutil
import time
import uuid
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from tempfile import gettempdir
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest
import websocket

from emglab._core.content import DASHBOARDS
from emglab.simulation import preset
from tools.browser import Visit, kernels_of, serving_folder

pytestmark = pytest.mark.browser
WARM, VISITORS = 1, 2


@contextmanager
def served(folder, idle_s):
    shutil.copy(DASHBOARDS / "simulator.ipynb", folder)
    (folder / "marks.png").write_text("not for visitors")
    limits = {"warm": WARM, "visitors": VISITORS, "idle_s": idle_s}
    with serving_folder(folder, base_url="/course/emg", **limits) as (address, process):
        yield SimpleNamespace(address=f"{address}course/emg/", kernels=lambda: kernels_of(process))


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    # Nothing is culled here, so each test also shows that a page that is left ends its kernel.
    with served(tmp_path_factory.mktemp("served"), idle_s=3600) as started:
        yield started


@pytest.fixture
def visitor(server, browser):
    visits = []

    def arrive():
        visits.append(Visit(browser))
        return visits[-1].open(server.address, "simulator")

    yield arrive
    for visit in visits:
        visit.page.unroute_all()
        visit.page.goto("about:blank")
    wait_until(lambda: len(server.kernels()) == WARM)
    for visit in visits:
        visit.close()


def wait_until(condition):
    for _ in range(900):
        if condition():
            return
        time.sleep(0.1)
    raise AssertionError("it never happened")


def ports(kernel):
    with suppress(psutil.NoSuchProcess):
        return {s.laddr.port for s in kernel.net_connections("tcp") if s.status == "LISTEN"}
    return set()


def is_warm(kernel):
    """It is a kernel, not the rehearsal that comes before them, and it has stopped computing."""
    with suppress(psutil.NoSuchProcess):
        return ports(kernel) and kernel.cpu_percent(1) < 2


def ask(server, path, method="GET"):
    address = urlsplit(server.address)
    connection = HTTPConnection(address.netloc)
    connection.request(method, address.path + path)
    response = connection.getresponse()
    return response.status, response.read().decode(errors="replace")


def kernel_id(visit):
    return json.loads(visit.page.locator("#jupyter-config-data").text_content())["kernelId"]


def test_only_the_dashboards_are_served(server):
    assert "voila/render/simulator.ipynb" in ask(server, "")[1]
    for path in (
        *("marks.png", "voila/files/marks.png", "voila/render/marks.png", "simulator.ipynb"),
        *("voila/tree", "voila/api/contents", "api/contents/marks.png", "api/kernels"),
        *("voila/static/../../marks.png", "voila/render/../served0/simulator.ipynb"),
    ):
        status, text = ask(server, path)
        assert status in (403, 404), path
        assert "not for visitors" not in text
    assert ask(server, "api/kernels", "POST")[0] in (403, 404, 405)


def test_a_visitors_kernel_runs_no_code_for_them(server, visitor, tmp_path):
    address = f"ws{server.address[4:]}api/kernels/{kernel_id(visitor())}/channels"
    socket = websocket.create_connection(address, timeout=60)
    for kind, content in (
        ("execute_request", {"code": f"open({str(tmp_path / 'ran')!r}, 'w')", "silent": False}),
        ("comm_info_request", {}),
    ):
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": "test", "version": "5.3"}
        message = {"header": header, "parent_header": {}, "metadata": {}, "content": content}
        socket.send(json.dumps(message | {"channel": "shell"}))
    # A kernel answers in order, so the first request is dealt with by now.
    while json.loads(socket.recv())["header"]["msg_type"] != "comm_info_reply":
        pass
    socket.close()
    assert not (tmp_path / "ran").exists()


def test_visitors_are_apart_and_limited_in_number(server, visitor, tmp_path):
    first, second = visitor(), visitor()
    preset(units=9).save(tmp_path / "mine.json")
    with first.repaint():
        first.control("open").locator("input[type=file]").set_input_files(tmp_path / "mine.json")
    first.page.get_by_text("The file's exact values").wait_for()
    second.move("depth_mm", "End")
    assert len(first.column("units", "x")) == 9 != len(second.column("units", "x"))
    assert "Your file" not in second.control("preset").inner_text()

    wait_until(lambda: len(server.kernels()) == WARM + VISITORS)
    status, text = ask(server, "voila/render/simulator.ipynb")
    assert (status, "full just now" in text) == (503, True)
    assert not first.problems + second.problems


def test_a_visitor_gets_the_warm_kernel_and_a_vanished_one_is_culled(tmp_path):
    with served(tmp_path, idle_s=4) as server:
        wait_until(lambda: any(map(is_warm, server.kernels())))
        (warm,) = server.kernels()
        assert ask(server, "voila/render/simulator.ipynb")[0] == 200  # and never says goodbye
        wait_until(lambda: not warm.is_running())
        wait_until(lambda: len(server.kernels()) == WARM)


def test_a_killed_kernel_says_so_and_a_reload_restores_the_settings(server, visitor):
    visit = visitor()
    visit.move("depth_mm", "ArrowRight")
    visit.page.wait_for_url("**#*depth_mm=*")
    depth = visit.column("units", "y")
    (connection,) = Path(gettempdir()).glob(f"voila_*/kernel-{kernel_id(visit)}.json")
    port = json.loads(connection.read_text())["shell_port"]
    (kernel,) = (each for each in server.kernels() if port in ports(each))
    kernel.kill()
    visit.page.get_by_text("The computation behind this page has stopped").wait_for()
    with visit.page.expect_navigation():
        visit.page.get_by_role("button", name="Reload").click()
    visit.page.wait_for_selector(".emg-stage[data-painted]")
    wait_until(lambda: visit.column("units", "y") == depth)
    with visit.repaint():
        visit.page.get_by_role("button", name="Reset").press("Enter")
    assert visit.column("units", "y") != depth
