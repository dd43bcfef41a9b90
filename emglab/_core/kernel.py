"""Starting kernels in the Python that has emglab, whatever other kernels the user has set up."""

import os
import sys
from pathlib import Path

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager


def this_python(**environment: str) -> KernelSpec:
    """Describe a kernel of this interpreter, with these environment variables added."""
    # Kernels only log here what their own notebook reports anyway, and a warning about loopback.
    command = [sys.executable, "-m", "ipykernel_launcher", "--log-level=ERROR"]
    return KernelSpec(
        argv=[*command, "-f", "{connection_file}"],
        display_name="Python 3",
        language="python",
        env=environment,
    )


class OnlyThisPython(KernelSpecManager):
    """Offers that one kernel."""

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": ""}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        return this_python()


def anchor_folders() -> None:
    """Make the data folders in the environment absolute, since kernels start somewhere else."""
    for name in ("EMGLAB_DATA", "EMGLAB_CACHE"):
        if folder := os.environ.get(name):
            os.environ[name] = str(Path(folder).expanduser().resolve())
