"""A demo for each test module, and a page on it for each test."""

from playwright.sync_api import expect
import pytest

from .demo import ROOT, chromium, lamp, open_page, running_demo
from .pages import call

expect.set_options(timeout=30000)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    (components := folder / "config/custom_components").mkdir(parents=True)
    # The real ESPHome integration would listen on every interface.
    (components / "esphome").symlink_to(ROOT / "e2e/esphome_stand_in")
    (components / "lv52xx_demo").symlink_to(ROOT / "demo/lv52xx_demo")
    with running_demo(folder) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def calm(browser, demo):
    """Stop the demo's effects, whose cards would take most of a small machine's CPU."""
    page = open_page(browser, demo)
    call(page, "light.turn_on", entity_id="all", effect="off")
    page.context.close()


@pytest.fixture
def page(browser, demo):
    opened, problems = open_page(browser, demo), []
    opened.on("pageerror", lambda error: problems.append(f"{error} {error.stack}"))
    opened.on(
        "console",
        lambda line: (
            line.type == "error" and problems.append(f"{line.text} {line.location}")
        ),
    )
    opened.reload()
    lamp(opened, "Desk RGB 1").wait_for()
    yield opened
    opened.context.close()
    assert [problem for problem in problems if "lv52xx" in problem.lower()] == []


@pytest.fixture
def boards(browser, demo):
    """Return a second window, which stays on the cards.

    A second tab would slow the first one down to one frame a second.
    """
    opened = open_page(browser, demo)
    yield opened
    opened.context.close()
