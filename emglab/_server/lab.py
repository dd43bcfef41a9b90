"""JupyterLab, opened at the first lesson: on one's own computer, or as a JupyterHub user."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jupyterlab.labapp import LabApp
from traitlets.config import Config

from emglab._core.content import lessons
from emglab._core.kernel import anchor_folders
from emglab._server.offline import offline_voila
from emglab.errors import InputError

_FIRST_PAGE = f"/lab/tree/{lessons()[0].name}"
_NEWS = "@jupyterlab/apputils-extension:announcements"


def serve(folder: Path, *, host: str, port: int, browser: bool) -> None:
    """Serve `folder` until interrupted. JupyterLab prints an address that holds its token."""
    flags = [f"--ServerApp.ip={host}", f"--ServerApp.port={port}"]
    _start(LabApp, folder, flags if browser else [*flags, "--no-browser"])


def serve_for_hub(folder: Path) -> None:
    """Serve `folder` to the user for whom a hub started us. It sets the address and the login."""
    if not (find_spec("jupyterhub") and "JUPYTERHUB_API_TOKEN" in os.environ):
        raise InputError("--hub is for JupyterHub to run, as its Spawner.cmd, with the hub extra.")
    from jupyterhub.singleuser.extension import JupyterHubSingleUser

    os.environ.setdefault("JUPYTERHUB_DEFAULT_URL", _FIRST_PAGE)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or every user's would spin on all cores
    # Ends the kernels of closed pages. Those of open ones are spared.
    _start(JupyterHubSingleUser, folder, ["--MappingKernelManager.cull_idle_timeout=1800"])


def _start(application: Any, folder: Path, flags: list[str]) -> None:
    anchor_folders()
    # The user's configuration files outrank these, and flags outrank the files.
    defaults = Config()
    defaults.VoilaConfiguration.update(offline_voila())
    # Unless both are None, Voila fetches MathJax from the internet.
    defaults.ServerApp.tornado_settings = {"mathjax_url": None, "mathjax_config": None}
    server = application.initialize_server(
        [
            f"--ServerApp.root_dir={folder}",
            f"--LabApp.default_url={_FIRST_PAGE}",
            "--LabApp.extension_manager=readonly",  # the full one asks the internet
            "--allow-root",
            *flags,
        ],
        config=defaults,
    )
    hubs_hook = server.web_app.settings.get("page_config_hook", lambda _handler, page: page)

    def without_news(handler: Any, page: dict[str, Any]) -> dict[str, Any]:
        """Leave out the pop-up on Jupyter's news: it covers the lesson and needs the internet."""
        page = hubs_hook(handler, page)
        return page | {"disabledExtensions": [*page.get("disabledExtensions", []), _NEWS]}

    server.web_app.settings["page_config_hook"] = without_news
    server.start()
