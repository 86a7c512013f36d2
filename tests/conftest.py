"""Fixtures. Any broken datasheet rule and any logged error fails a test."""

from datetime import timedelta
import fcntl
import logging

from hypothesis import HealthCheck, settings
import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.lv52xx.const import DOMAIN
from custom_components.lv52xx.driver.buses import discovery
from custom_components.lv52xx.simulator import VirtualChip

from .harness.clock import ManualClock
from .harness.kernel import Kernel
from .harness.rig import ALL_CHIPS, Rig

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=100,
    stateful_step_count=40,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("quick"), max_examples=3000, stateful_step_count=100
)
settings.load_profile("quick")


def pytest_terminal_summary(terminalreporter):
    reports = terminalreporter.getreports("passed")
    counts = [n for r in reports for name, n in r.user_properties if name == "steps"]
    if counts:
        terminalreporter.write_line(
            f"The state machine took {sum(counts)} random steps."
        )


@pytest.fixture(autouse=True)
def no_violations(monkeypatch):
    chips = []
    power_up = VirtualChip.__init__

    def track(chip, *args, **kwargs):
        chips.append(chip)
        power_up(chip, *args, **kwargs)

    monkeypatch.setattr(VirtualChip, "__init__", track)
    yield
    assert [violation for chip in chips for violation in chip.violations] == []


@pytest.fixture
def clock(monkeypatch):
    manual = ManualClock()
    monkeypatch.setattr("custom_components.lv52xx.runtime.host.Clock", lambda: manual)
    return manual


@pytest.fixture
def kernel(monkeypatch, tmp_path):
    fake = Kernel(tmp_path, fcntl.ioctl)
    monkeypatch.setattr("fcntl.ioctl", fake.ioctl)
    monkeypatch.setattr("smbus2.smbus2.ioctl", fake.ioctl)
    monkeypatch.setattr(discovery, "DEV", fake.dev)
    monkeypatch.setattr(discovery, "SYS", fake.sys)
    return fake


@pytest.fixture
async def rig(hass, enable_custom_integrations, clock, kernel, caplog, request):
    yield Rig(hass, clock, kernel)
    for entry in hass.config_entries.async_entries(DOMAIN):
        await hass.config_entries.async_unload(entry.entry_id)
    assert kernel.open_devices() == []
    if not request.node.get_closest_marker("logs_errors"):
        # Alexa and Google import the camera, which misses a library of its own.
        records = [r for r in caplog.get_records("call") if ".camera." not in r.name]
        assert [r.getMessage() for r in records if r.levelno >= logging.ERROR] == []
        assert [
            r.getMessage() for r in records if "Detected that" in r.getMessage()
        ] == []


@pytest.fixture(params=ALL_CHIPS)
def model(request):
    return request.param


@pytest.fixture
async def bench(rig, model):
    """Return each of the five chips in turn, simulated."""
    return await rig.add(model)


@pytest.fixture
def wait(hass, freezer):
    async def wait(count, step_s=1):
        for _ in range(count):
            freezer.tick(timedelta(seconds=step_s))
            async_fire_time_changed(hass)
            await hass.async_block_till_done()

    return wait
