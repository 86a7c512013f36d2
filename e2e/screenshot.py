"""Takes the manual's pictures of the demo."""

from pathlib import Path
from tempfile import TemporaryDirectory

from .demo import ROOT, chromium, open_page, running_demo
from .pages import add_watch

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
    page.goto(f"{demo.url}/lv52xx-demo/house")
    page.set_viewport_size({"width": 1200, "height": 645})
    page.wait_for_timeout(3000)
    page.screenshot(path=ROOT / "docs/house.png")
    page.set_viewport_size({"width": 1280, "height": 800})
    dialog = add_watch(page, demo, "Night", "an alert", "Open", "Patio door")
    for panel in reversed(dialog.locator("ha-expansion-panel #summary").all()):
        panel.click()
    dialog.get_by_text("This alert watches").click()
    page.wait_for_timeout(1000)
    clip = {"x": 340, "y": 30, "width": 600, "height": 740}
    page.screenshot(path=ROOT / "docs/alert-form.png", clip=clip)
