"""Voila, set up to serve the dashboards to one person or to a class."""

import os
import re
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from tornado.web import RedirectHandler, RequestHandler
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from emglab._core.content import lessons
from emglab._core.kernel import anchor_folders
from emglab._server.landing import landing_page, lesson_page, notice_page
from emglab._server.offline import offline_voila
from emglab._server.provisioner import DashboardKernels, warm_process
from emglab._server.templates import KeepCompiled

# Of Voila's routes, only what a dashboard needs: none that lists or reads the user's folders.
_NEEDED_ROUTES = re.compile(
    r"api/kernels/|voila/(static|templates|labextensions|api/themes|api/shutdown)/"
)


class _Page(RequestHandler):
    def initialize(self, html: str, status: int = 200) -> None:
        self.html, self.status = html, status

    def get(self) -> None:
        self.set_status(self.status)
        self.finish(self.html)


class _Lesson(RequestHandler):
    def get(self, name: str) -> None:
        self.finish(lesson_page(name))


class _Dashboard(TornadoVoilaHandler):
    arriving = 0  # a crowd can ask for pages faster than their kernels appear

    async def get(self, path: str | None = None) -> None:
        if max(len(self.kernel_manager), self.arriving) >= self.settings["most_kernels"]:
            self.set_status(503)
            self.finish(notice_page("The lab is full just now. Try again in a few minutes."))
            return
        # Reading the token sets its cookie, without which a closing page cannot end its kernel.
        _ = self.xsrf_token
        warm_process.notebooks.add(Path(self.contents_manager.root_dir, path or ""))
        _Dashboard.arriving += 1
        try:
            await super().get(path)
        finally:
            _Dashboard.arriving -= 1


class Emglab(Voila):
    """Voila with our routes. The class's name starts each line of its log."""

    name = "emglab"

    def init_settings(self) -> dict[str, Any]:
        settings = super().init_settings()
        kernels = self.kernel_manager
        if take_warm_kernel := getattr(kernels, "get_rendered_notebook", None):

            async def take_and_wake(*arguments: Any, **keywords: Any) -> Any:
                # It has been idle for long, and could be culled before the browser connects.
                task, html, kernel_id = await take_warm_kernel(*arguments, **keywords)
                kernels.get_kernel(kernel_id).last_activity = datetime.now(UTC)
                return task, html, kernel_id

            kernels.get_rendered_notebook = take_and_wake
        return settings

    def init_handlers(self) -> list[Any]:
        folder, root, routes = Path(self.root_dir), self.server_url, super().init_handlers()
        names = "|".join(re.escape(path.name) for path in folder.glob("*.ipynb"))
        rendering = next(route[2] for route in routes if route[1] is TornadoVoilaHandler)
        return [
            (re.escape(root), _Page, {"html": landing_page(folder)}),
            (re.escape(root.rstrip("/")), RedirectHandler, {"url": self.base_url}),
            (f"{re.escape(root)}lessons/({'|'.join(path.stem for path in lessons())})", _Lesson),
            (f"{re.escape(root)}voila/render/({names})", _Dashboard, rendering),
            *(route for route in routes if _NEEDED_ROUTES.match(route[0].removeprefix(root))),
            (".*", _Page, {"html": notice_page("There is no such page."), "status": 404}),
        ]


def serve(
    folder: Path,
    *,
    host: str = "127.0.0.1",
    port: int = 8866,
    browser: bool = False,
    base_url: str = "/",
    warm: int = 1,
    visitors: int = 40,
    idle_s: int = 120,
) -> None:
    """Serve the notebooks in `folder` until interrupted. `emglab dashboards -h` has the options."""
    anchor_folders()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or every visitor's would spin on all cores
    notebooks = list(folder.resolve().glob("*.ipynb"))
    if warm:  # otherwise each is loaded at its first visit
        warm_process.notebooks.update(notebooks)
    config = Config()
    config.Voila.update(
        ip=host,
        port=port,
        open_browser=browser,
        base_url=f"/{base_url.strip('/')}/".replace("//", "/"),
        tornado_settings={
            "most_kernels": visitors + warm * len(notebooks),
            # Pings find a browser that has vanished, and keep a proxy from closing the socket.
            "ws_ping_interval": 20_000,
        },
    )
    config.VoilaConfiguration.update(
        offline_voila(),
        allow_template_override="NO",
        allow_theme_override="NO",
        kernel_spec_manager_class=DashboardKernels,
        preheat_kernel=warm > 0,
        default_pool_size=warm,
    )
    config.MappingKernelManager.update(
        cull_idle_timeout=idle_s, cull_interval=max(1, idle_s // 4), cull_busy=True
    )
    config.VoilaKernelManager.fill_delay = 3.0  # let the visitor's page load first
    # A crowd can put the server more than the usual 4 s behind a kernel's messages. Voila would
    # then stop waiting for them, and send a blank page.
    config.VoilaExecutor.update(iopub_timeout=180, startup_timeout=180)
    config.VoilaExporter.preprocessors = [KeepCompiled]
    app = Emglab(config=config)
    app.initialize([str(folder)])
    app.start()
