"""Takes the README's picture of the demo."""

from pathlib import Path
from tempfile import TemporaryDirectory

from .demo import ROOT, chromium, open_page, running_demo

with (
    TemporaryDirectory() as folder,
    running_demo(Path(folder)) as demo,
    chromium() as browser,
):
    page = open_page(
        browser, demo, color_scheme="dark", viewport={"width": 1500, "height": 1030}
    )
    page.wait_for_timeout(2000)
    # The breathing light is caught near its peak.
    page.get_by_text("16.0 mA").nth(1).wait_for()
    page.screenshot(path=ROOT / "docs/demo.png")
