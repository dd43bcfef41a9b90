"""Drive the dashboards and lessons in a real Chromium, for tests, benchmarks and screenshots.

python -m tools.browser simulator shot.png depth_mm=End view=array   a dashboard, after these moves
python -m tools.browser simulator shot.png all                       with all controls and plots
python -m tools.browser 06_features shot.png                         a lesson run in JupyterLab
"""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import Browser, BrowserType, Locator, Page, sync_playwright

PATIENCE_MS = 180_000
LAPTOP = {"width": 1366, "height": 768}
_DOWNLOADS = tempfile.TemporaryDirectory(prefix="emglab-downloads-")
KEYS = ("Home", "End", "ArrowLeft", "ArrowRight", "ArrowDown", "PageUp", "PageDown")

# For each figure, how many pixels are neither white nor grey. A blank plot has none.
COLOURED_PIXELS = """() => [...Bokeh.index.roots].filter((view) => view.canvas_view).map((view) => {
  const canvas = view.canvas_view.compose().canvas;
  const data = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  let count = 0;
  for (let i = 0; i < data.length; i += 4) {
    const rgb = [data[i], data[i + 1], data[i + 2]];
    if (Math.max(...rgb) - Math.min(...rgb) > 30) count++;
  }
  return count;
})"""


def free_port() -> int:
    """Pick from below the ports that the system hands out, which another program could get."""
    while True:
        with suppress(OSError), socket.socket() as probe:
            probe.bind(("127.0.0.1", port := 20_000 + secrets.randbelow(12_000)))
            return port


@contextmanager
def running(command: list[str], port: int, **environment: str) -> Iterator[subprocess.Popen]:
    """Run a server until the block ends, and then end it and its kernels."""
    with tempfile.TemporaryFile("w+") as log:
        server = subprocess.Popen(command, env=os.environ | environment, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + PATIENCE_MS / 1000
            while server.poll() is None and time.monotonic() < deadline:
                with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
                    break
                time.sleep(0.1)
            else:
                raise RuntimeError(f"{command} did not start")
            yield server
        except BaseException:
            log.seek(0)
            print(log.read()[-6000:], file=sys.stderr)
            raise
        finally:
            with suppress(psutil.NoSuchProcess):
                family = psutil.Process(server.pid).children(recursive=True)
                server.terminate()
                with suppress(subprocess.TimeoutExpired):
                    server.wait(5)
                server.kill()
                for process in family:
                    with suppress(psutil.NoSuchProcess):
                        process.kill()
            server.wait()


@contextmanager
def serving(*arguments: str, **environment: str) -> Iterator[str]:
    """Run `emglab lab` or `emglab dashboards` on a free port, and yield its address."""
    port = free_port()
    command = [sys.executable, "-m", "emglab", *arguments, "--no-browser", "--port", str(port)]
    with running(command, port, **environment):
        yield f"http://127.0.0.1:{port}/"


@contextmanager
def serving_folder(folder: Path, **options: Any) -> Iterator[tuple[str, psutil.Process]]:
    """Serve other notebooks as dashboards, with `serve`'s options. Yield address and process."""
    port = free_port()
    code = (
        "import pathlib, sys; from emglab._server.dashboards import serve; "
        f"serve(pathlib.Path(sys.argv[1]), port={port}, **{options!r})"
    )
    with running([sys.executable, "-c", code, str(folder)], port) as process:
        yield f"http://127.0.0.1:{port}/", psutil.Process(process.pid)


def kernels_of(server: psutil.Process) -> list[psutil.Process]:
    """List a dashboard server's kernels: all its descendants but the process that forks them."""
    found = []
    for process in server.children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            if process.ppid() != server.pid or "emglab._server.warm" not in process.cmdline():
                found.append(process)
    return found


def launch(kind: BrowserType, *flags: str) -> Browser:
    """Start a Chromium with these flags, such as those for a fake sound input."""
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    return kind.launch(executable_path=path, args=["--disable-gpu", *flags])


@contextmanager
def chromium() -> Iterator[Browser]:
    """Start the system's Chromium, or else Playwright's; or the program that `FIREFOX` names."""
    with sync_playwright() as playwright:
        if firefox := os.environ.get("FIREFOX"):  # this channel drives an unmodified Firefox
            path = shutil.which(firefox) or firefox
            browser = playwright.firefox.launch(
                channel="moz-firefox", executable_path=path, downloads_path=_DOWNLOADS.name
            )
        else:
            browser = launch(playwright.chromium)
        yield browser
        browser.close()


class Visit:
    """One browser tab. `problems` gathers script errors and requests to other computers."""

    def __init__(self, browser: Browser, **options: Any) -> None:
        self.page: Page = browser.new_context(**({"viewport": LAPTOP} | options)).new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.problems: list[str] = []
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("console", self._note_console)
        self.page.route(
            lambda url: url.startswith("http") and urlsplit(url).hostname != "127.0.0.1",
            self._block,
        )

    def _block(self, route: Any) -> None:
        self.problems.append(f"asked the internet for {route.request.url}")
        route.abort()

    def _note_console(self, message: Any) -> None:
        if message.type == "error" and "Failed to load resource" not in message.text:
            self.problems.append(message.text)

    def open(self, address: str, name: str, fragment: str = "") -> "Visit":
        """Open a dashboard and wait for its first plot."""
        self.page.goto(f"{address}voila/render/{name}.ipynb{fragment}")
        self.page.wait_for_selector(".emg-stage[data-painted], .jp-RenderedText, .voila-error")
        if not self.page.locator(".emg-stage[data-painted]").count():
            raise RuntimeError(self.page.inner_text("body"))
        return self

    def close(self) -> None:
        # As a person leaves: Voila then ends the page's kernel.
        with suppress(Exception):
            self.page.unroute_all()  # or the page's parting message is held up, and lost
            self.page.goto("about:blank")
            self.page.wait_for_timeout(300)
        self.page.context.close()

    @contextmanager
    def repaint(self) -> Iterator[None]:
        """Wait, after the block, until the kernel has answered and the figures are painted."""
        painted = (
            "[...document.querySelectorAll('.emg-stage')].map((s) => s.dataset.painted).join()"
        )
        before = self.page.evaluate(painted)
        yield
        self.page.wait_for_function(f"(before) => {painted} !== before", arg=before)

    def show_all(self) -> "Visit":
        """Leave the simple view, if the page is in it."""
        if (button := self.page.locator(".emg-simple .emg-more")).count():
            with self.repaint():
                button.click()
            self.page.wait_for_selector(".emg-simple", state="detached")
            self.page.wait_for_timeout(300)
        return self

    def control(self, name: str) -> Locator:
        """Find a control, opening its tab if need be."""
        control = self.page.locator(f".emg-control-{name}")
        if not control.count():
            self.show_all()
        for tab in self.page.locator(".emg-tabs button").all():
            if control.count():
                break
            if "mod-active" not in tab.get_attribute("class"):
                first = self.page.locator(".emg-control").first.get_attribute("class").split()
                tab.click()
                own_class = next(word for word in first if word.startswith("emg-control-"))
                self.page.wait_for_selector(f".{own_class}", state="detached")
                self.page.wait_for_timeout(300)
        control.first.wait_for(timeout=10_000)
        return control.first

    def move(self, name: str, to: str = "") -> None:
        """Use a control and wait for the repaint.

        `to` is a key or a number for a slider, or a label for a menu, buttons or tick boxes.
        """
        control = self.control(name)
        with self.repaint():
            if to in KEYS:
                control.locator(".noUi-handle, input[type=range], select").press(to)
            elif control.locator("select").count():
                control.locator("select").select_option(label=to)
            elif (field := control.locator(".widget-readout, input[type=number]")).count():
                field.fill(to)
                field.press("Enter")
            elif to:
                control.get_by_text(to, exact=True).click()
            else:
                control.locator("button, input").first.click()

    def download(self, button: Locator | str) -> Path:
        """Click a button, or the named control's, and return the file that the browser saves."""
        if isinstance(button, str):
            button = self.control(button).locator("button")
        folder, own = Path(_DOWNLOADS.name), Path(tempfile.mkdtemp(dir=_DOWNLOADS.name))
        if not os.environ.get("FIREFOX"):
            with self.page.expect_download() as started:
                button.click()
            started.value.save_as(path := own / started.value.suggested_filename)
            return path
        button.click()  # Playwright is not told of this download, so watch for the file
        for _ in range(60):
            self.page.wait_for_timeout(1000)
            files = [path for path in folder.iterdir() if path.is_file()]
            if len(files) == 1 and files[0].stat().st_size:
                return files[0].rename(own / files[0].name)
        raise TimeoutError("Firefox saved no file.")

    def saved_texts(self) -> dict[str, str]:
        """Return what each control of a saved page reads."""
        return self.page.evaluate(
            """Object.fromEntries([...document.querySelectorAll(".emg-control")].map((el) => [
              el.className.match(/emg-control-(\\w+)/)[1],
              el.querySelector(".emg-readout").textContent || el.querySelector(":checked").text,
            ]))"""
        )

    def column(self, source: str, column: str) -> list[Any]:
        """Return a column of the named ColumnDataSource, as the browser holds it."""
        return self.page.evaluate(
            """([source, column]) => {
              const docs = [...document.querySelectorAll(".emg-stage")].map((el) => el.emglab.doc);
              const found = docs.map((doc) => doc.get_model_by_name(source)).find(Boolean);
              return [...found.data[column]];
            }""",
            [source, column],
        )

    def click_at(self, figure: str, x: float, y: float) -> None:
        """Click the named figure at these data coordinates, and wait for the repaint."""
        point = self.page.evaluate(
            """([name, x, y]) => {
              const view = [...Bokeh.index.roots].find((view) => view.model.name === name);
              view.el.scrollIntoView({block: "nearest"});
              const box = view.canvas_view.el.getBoundingClientRect();
              return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)];
            }""",
            [figure, x, y],
        )
        with self.repaint():
            self.page.mouse.click(*point)

    def text(self) -> str:
        return self.page.inner_text("body")

    def coloured_pixels(self) -> list[int]:
        return self.page.evaluate(COLOURED_PIXELS)

    def run_notebook(self, address: str, token: str, name: str) -> "Visit":
        """Open a notebook in JupyterLab, run all its cells, and wait for their plots."""
        self.page.goto(f"{address}lab/tree/{name}.ipynb?token={token}")
        self.page.get_by_text("(ipykernel) | Idle").wait_for()
        self.page.get_by_role("menuitem", name="Run", exact=True).click()
        self.page.locator(".lm-Menu-itemLabel", has_text="Run All Cells").first.click()
        self.page.wait_for_function(
            r"""() => document.querySelector("[data-mime-type*='stderr'] .ansi-red-fg")
              || [...document.querySelectorAll(".jp-CodeCell .jp-InputPrompt")]
                 .filter((prompt) => !prompt.closest(".jp-Placeholder"))  // a folded cell has none
                 .every((prompt) => /\d/.test(prompt.textContent))"""
        )
        self.page.wait_for_timeout(1000)
        self.page.wait_for_function("!document.querySelector('.emg-stage:not([data-painted])')")
        return self


@contextmanager
def lab(folder: Path, *arguments: str) -> Iterator[tuple[str, str]]:
    """Run `emglab lab` in `folder` with settings of its own, and yield its address and token."""
    with tempfile.TemporaryDirectory() as scratch:
        settings = Path(scratch, "@jupyterlab", "notebook-extension")
        settings.mkdir(parents=True)
        # Every cell is drawn, not only those in sight.
        (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
        token = os.urandom(16).hex()
        environment = {
            "JUPYTER_TOKEN": token,
            "JUPYTERLAB_SETTINGS_DIR": scratch,
            "JUPYTERLAB_WORKSPACES_DIR": str(Path(scratch, "workspaces")),
        }
        with serving("lab", str(folder), *arguments, **environment) as address:
            yield address, token


def photograph_lesson(browser: Browser, name: str, picture: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as folder, lab(Path(folder)) as (address, token):
        visit = Visit(browser, viewport={"width": 1366, "height": 2000})
        visit.run_notebook(address, token, name)
        scroller = visit.page.locator(".jp-NotebookPanel .jp-WindowedPanel-outer")
        height = scroller.evaluate(
            "(el) => el.querySelector('.jp-WindowedPanel-viewport').offsetHeight"
        )
        for number, top in enumerate(range(0, height, 1800), start=1):
            scroller.evaluate("(el, top) => (el.scrollTop = top)", top)
            visit.page.wait_for_timeout(400)
            scroller.screenshot(path=(part := picture.with_stem(f"{picture.stem}-{number}")))
            print(part)
        return visit.problems


def photograph_dashboard(browser: Browser, name: str, picture: Path, moves: list[str]) -> list[str]:
    with serving("dashboards", "--warm", "0") as address:
        visit = Visit(browser).open(address, name)
        for control, _, to in (move.partition("=") for move in moves):
            if control == "all":
                visit.show_all()
            else:
                visit.move(control, to)
        visit.page.screenshot(path=picture, full_page=True)
        return visit.problems


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    name, picture, *moves = sys.argv[1:]
    with chromium() as browser:
        if name[0].isdigit():
            print(*photograph_lesson(browser, name, Path(picture)), sep="\n")
        else:
            print(*photograph_dashboard(browser, name, Path(picture), moves), sep="\n")
