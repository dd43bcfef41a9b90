"""Kernels that are forked from the warm process are as separate as those started afresh."""

import json
import os
import re
import sys
import time
from contextlib import suppress
from urllib.request import Request, urlopen

import nbformat
import psutil
import pytest
import zmq

from emglab._core.content import DASHBOARDS
from emglab._server.provisioner import CAN_FORK
from tools.browser import kernels_of, serving_folder

forking = pytest.mark.skipif(not CAN_FORK, reason="kernels are forked only on Linux")
# Each visitor reports what they find, and then leaves a trace, as an upload would.
PROBE = """
import json, os, random, sys
was_loaded = "emglab.signal" in sys.modules
import ipykernel, numpy, emglab.signal
found = {
    "pid": os.getpid(),
    "id": os.environ.get("VOILA_KERNEL_ID"),
    "query": os.environ.get("QUERY_STRING"),
    "was_loaded": was_loaded,
    "upload": getattr(emglab.signal, "upload", None),
    "random": [random.random(), numpy.random.rand(), numpy.random.default_rng().random()],
}
emglab.signal.upload = "private"
connection = ipykernel.get_connection_info(unpack=True)
found |= {"key": connection["key"].decode(), "echo_port": connection["hb_port"]}
print("FOUND", json.dumps(found).encode().hex())
"""


def serving_probe(folder, code=PROBE):
    notebook = nbformat.read(DASHBOARDS / "simulator.ipynb", as_version=4)
    notebook.cells[0].source = code
    nbformat.write(notebook, folder / "probe.ipynb")
    return serving_folder(folder, warm=0)


@pytest.fixture
def server(tmp_path):
    with serving_probe(tmp_path) as started:
        yield started


def arrive(address, query=""):
    with urlopen(f"{address}voila/render/probe.ipynb?{query}") as page:
        found = json.loads(
            bytes.fromhex(re.search(r"FOUND (\w+?)(\\n|\W)", page.read().decode())[1])
        )
    return found | {"process": psutil.Process(found["pid"])}


def leave(address, visitor):
    token = {"Cookie": "_xsrf=test", "X-XSRFToken": "test"}
    urlopen(Request(f"{address}voila/api/shutdown/{visitor['id']}", b"", token)).close()


def answers(visitor):
    """Ask the kernel itself, over the port on which it echoes."""
    with zmq.Context() as context, context.socket(zmq.REQ) as socket:
        socket.linger = 0
        socket.connect(f"tcp://127.0.0.1:{visitor['echo_port']}")
        socket.send(b"ping")
        return bool(socket.poll(60_000))


def wait_for_end(*processes):
    def lives(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + 90
    while any(map(lives, processes)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


@forking
def test_visitors_share_the_libraries_and_nothing_else(server):
    address, process = server
    first, second = arrive(address, "name=first"), arrive(address)
    assert first["process"].parent() == second["process"].parent() != process
    assert first["was_loaded"] and second["was_loaded"]
    assert first["upload"] is second["upload"] is None  # not even the rehearsal's
    assert (first["query"], second["query"]) == ("name=first", "")
    assert len({*first["random"], *second["random"]}) == 6
    assert first["key"] != second["key"]

    for visitor in (first, second):
        leave(address, visitor)
    wait_for_end(first["process"], second["process"])
    (warm,) = process.children()
    assert (kernels_of(process), warm.num_threads()) == ([], 1)


@forking
def test_a_crash_touches_no_other_and_a_dead_parent_is_replaced(server):
    address, process = server
    unlucky, bystander = arrive(address), arrive(address)
    parent = bystander["process"].parent()
    unlucky["process"].kill()
    wait_for_end(unlucky["process"])
    assert answers(bystander)
    assert arrive(address)["process"].parent() == parent

    parent.kill()
    wait_for_end(parent)
    newcomer = arrive(address)
    replacement = newcomer["process"].parent()
    assert replacement.parent() == process
    assert newcomer["was_loaded"]
    assert answers(bystander)

    process.kill()  # with no chance to tidy up
    wait_for_end(bystander["process"], newcomer["process"], replacement)


def test_a_library_that_starts_a_thread_means_ordinary_kernels(tmp_path, monkeypatch):
    thread = "import threading, time\nthreading.Thread(target=time.sleep, args=[600]).start()"
    (tmp_path / "restless.py").write_text(thread)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    with serving_probe(tmp_path, f"import restless\n{PROBE}") as (address, process):
        assert not arrive(address)["was_loaded"]
        assert not any("emglab._server.warm" in each.cmdline() for each in process.children())
