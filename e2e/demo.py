"""Runs the demo, and opens it in Chromium."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
import shutil
import signal
import socket
import subprocess
import time

from playwright.sync_api import Browser, Locator, Page, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
START_TIMEOUT_S = 900
READY = "The demo is ready"
# Chromium would otherwise call home as it starts.
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    # Only the demo can be reached. Playwright's routes would turn the cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
]


@dataclass
class Demo:
    url: str
    process: subprocess.Popen[bytes]
    log: Path


def environment(group: str) -> Path:
    command = [ROOT / "scripts/environment", group]
    return Path(subprocess.check_output(command, text=True).strip())


def _is_open(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running_demo(
    folder: Path, *start: str | Path, is_early: bool = False
) -> Iterator[Demo]:
    """Run the demo. With `is_early`, yield as soon as its port is open."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    log = folder / "demo.log"
    command = [
        *(start or [ROOT / "scripts/demo"]),
        "--port",
        str(port),
        "--config",
        folder / "config",
    ]
    with log.open("wb") as output:
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT)
    try:
        give_up = time.monotonic() + START_TIMEOUT_S
        while not (_is_open(port) if is_early else READY in log.read_text()):
            if process.poll() is not None or time.monotonic() > give_up:
                raise RuntimeError(f"The demo did not start:\n{log.read_text()}")
            time.sleep(0.05)
        yield Demo(f"http://127.0.0.1:{port}", process, log)
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(60)
        finally:
            process.kill()


@contextmanager
def chromium() -> Iterator[Browser]:
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


def open_page(browser: Browser, demo: Demo, **options: object) -> Page:
    """Return a page that is logged in and shows the boards."""
    options = {"viewport": {"width": 1400, "height": 900}, "locale": "en-GB", **options}
    page = browser.new_context(service_workers="block", **options).new_page()
    page.goto(demo.url)
    lamp(page, "Desk RGB 1").wait_for(timeout=60000)
    return page


def lamp(page: Page, name: str) -> Locator:
    return page.get_by_role("button", name=f"Open {name}", exact=True)
