"""Starting dashboards' kernels as forks of a warm process (`warm.py`), where that is safe.

A provisioner is Jupyter's name for the object that starts, watches and ends one kernel.
"""

import asyncio
import json
import os
import socket
import subprocess
import sys
from contextlib import suppress
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.provisioning import KernelProvisionerFactory, LocalProvisioner
from traitlets.log import get_logger

from emglab._core.kernel import OnlyThisPython

# Windows has no fork, and on macOS the system's own libraries can crash after one.
CAN_FORK = sys.platform == "linux"
_LONGEST_ANSWER_S = 300  # longer than any rehearsal, so the warm process must have hung


class WarmProcess:
    """The server's handle on the warm process, which it starts when needed and replaces if dead."""

    def __init__(self) -> None:
        self.notebooks: set[Path] = set()  # whose libraries it should hold
        self._usable = CAN_FORK
        self._process: subprocess.Popen[bytes] | None = None
        self._one_at_a_time = asyncio.Lock()
        # Forks end when this pipe's other end closes, as it does however the server ends.
        self._lifeline_fd, self._held_fd = os.pipe()

    async def fork(self, **request: Any) -> int | None:
        """Start a kernel and return its process id, or None if it must start the ordinary way."""
        async with self._one_at_a_time:
            while self._usable:
                is_new = self._process is None
                try:
                    return await asyncio.wait_for(self._ask(request), _LONGEST_ANSWER_S)
                except (OSError, ValueError):  # it has hung up, or it never answered
                    self._discard()
                    if is_new:  # another would fail in the same way
                        get_logger().warning("Cannot fork kernels, so pages will open more slowly.")
                        self._usable = False
        return None

    async def _ask(self, request: dict[str, Any]) -> int:
        if self._process is None:
            await self._start()
        request = request | {"notebooks": sorted(map(str, self.notebooks))}
        self._requests.write(json.dumps(request).encode() + b"\n")
        return int(await self._answers.readline())

    async def _start(self) -> None:
        ours, theirs = socket.socketpair()
        self._answers, self._requests = await asyncio.open_connection(sock=ours)
        with theirs:
            fds = (theirs.fileno(), self._lifeline_fd)
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "emglab._server.warm", *map(str, fds)],
                stdin=subprocess.DEVNULL,
                pass_fds=fds,
                start_new_session=True,  # Ctrl-C is for the server
            )

    def _discard(self) -> None:
        if self._process:
            self._requests.close()
            self._process.kill()
            self._process.wait()
        self._process = None


warm_process = WarmProcess()


class _Fork:
    """As much of `subprocess.Popen` as Jupyter uses, for a process that is not our own child."""

    stdin = stdout = stderr = None

    def __init__(self, process_id: int) -> None:
        self._process = None
        with suppress(psutil.NoSuchProcess):
            self._process = psutil.Process(process_id)  # which notices if its id is used again

    def poll(self) -> int | None:
        with suppress(psutil.NoSuchProcess):
            process = self._process
            if process and process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                return None
        return 0  # only its parent could learn the true exit status

    wait = poll  # Jupyter calls this only once `poll` has seen the end

    def send_signal(self, number: int) -> None:
        with suppress(psutil.NoSuchProcess):
            if self._process:
                self._process.send_signal(number)


class ForkProvisioner(LocalProvisioner):
    """Jupyter's usual provisioner, but for how the process comes to be."""

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        folder = str(options.get("cwd") or Path.cwd())
        forking = warm_process.fork(
            arguments=cmd[cmd.index("ipykernel_launcher") + 1 :],
            folder=folder,
            environment=options["env"],
        )
        # If a request were cancelled halfway, the next visitor would get its answer.
        if (process_id := await asyncio.shield(forking)) is None:
            return await super().launch_kernel(cmd, **options)
        self.process: Any = _Fork(process_id)
        self.pid = self.pgid = process_id
        self.cwd = folder
        return self.connection_info


class DashboardKernels(OnlyThisPython):
    """Offers the one kernel, started by `ForkProvisioner`."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        # Registered here and not on installing, so that no other Jupyter program is offered it.
        name, factory = "emglab-fork", KernelProvisionerFactory
        target = f"{__name__}:{ForkProvisioner.__name__}"
        factory.provisioners[name] = EntryPoint(name, target, factory.GROUP_NAME)
        spec = super().get_kernel_spec(kernel_name)
        spec.metadata = {"kernel_provisioner": {"provisioner_name": name}}
        spec.argv.append("--HistoryManager.enabled=False")  # a class would queue for its one file
        return spec
