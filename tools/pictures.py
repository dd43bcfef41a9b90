"""Take the landing page's picture of each dashboard: python -m tools.pictures [NAME ...]

The pictures are committed, so the server is shown only simulated and openly licensed data.
"""

import io
import sys

from PIL import Image

from emglab._server.landing import PICTURES
from tools.browser import Visit, chromium, serving
from tools.panels import NAMES

SIZE = (600, 300)
WINDOW = {"width": 1060, "height": 900}  # narrow, so that the lettering can be read when small
# Settings that show more than the opening does, and a button to press.
LINKS = {
    "instrumentation": "#simple=true&signal=biceps&gain=20000",
    "panda": "#simple=true&snr_db=3",
    "variability": "#simple=true&challenge=3",
}
PRESSED = {"matching": ("search", "Finished")}


def photograph(visit: Visit) -> Image.Image:
    """Return the first rows of plots that fill the picture, whole, on white."""
    scope = visit.page.locator(".emg-scope canvas").all()  # the recorder's trace is no figure
    boxes = [each.bounding_box() for each in scope or visit.page.locator(".emg-figure").all()]
    left, top = (min(box[side] for box in boxes) for side in "xy")
    width = max(box["x"] + box["width"] for box in boxes) - left
    bottoms = [box["y"] + box["height"] - top for box in boxes]
    height = min(bottoms, key=lambda bottom: abs(bottom - width * SIZE[1] / SIZE[0]))
    shot = visit.page.screenshot(clip={"x": left, "y": top, "width": width, "height": height})
    picture = Image.open(io.BytesIO(shot)).convert("RGB")
    picture.thumbnail(SIZE, Image.Resampling.LANCZOS)
    return picture


if __name__ == "__main__":
    PICTURES.mkdir(exist_ok=True)
    server = serving("dashboards", "--warm", "0", EMGLAB_OPEN_DATA_ONLY="1")
    with chromium() as browser, server as address:
        for name in sys.argv[1:] or NAMES:
            visit = Visit(browser, viewport=WINDOW).open(address, name, LINKS.get(name, ""))
            if name in PRESSED:
                button, outcome = PRESSED[name]
                visit.move(button)
                visit.page.get_by_text(outcome, exact=True).first.wait_for()
            visit.page.wait_for_timeout(4000)  # for the link's settings to be drawn
            photograph(visit).save(PICTURES / f"{name}.webp", quality=80)
            visit.close()
            print(name)
