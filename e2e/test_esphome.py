"""The tests of a node, on real firmware and the real ESPHome integration."""

import asyncio
from contextlib import asynccontextmanager
import fcntl
from itertools import groupby
import logging
import re
import shutil
import time

import pytest

from custom_components.lv52xx.driver.chips import CHIPS
from custom_components.lv52xx.flows.node import package_text
from tests.driver.buses.node.test_check import *  # noqa: F403
from tests.driver.buses.node.test_chips import *  # noqa: F403
from tests.driver.buses.node.test_lost_answers import *  # noqa: F403
from tests.driver.buses.node.test_stalls import *  # noqa: F403
from tests.driver.buses.node.test_strips import *  # noqa: F403
from tests.harness.clock import RealClock
from tests.harness.kernel import Kernel, Mux
from tests.harness.node import until
from tests.harness.rig import Rig
from tests.harness.strip import add_strip, groups

from .core import start_core
from .firmware import BUILD, HERE, PROXY, Firmware, esphome, set_up_esphome

# Version 1 with no deadline, and then chip 0 writing to a multiplexer.
HEAD, WRITE = "0100000000", "01010003027000"
FIXTURES = HERE.parent / "tests/fixtures"


@pytest.fixture
async def hass(tmp_path, caplog):
    hass = await start_core(str(tmp_path))
    await set_up_esphome(hass)
    yield hass
    await hass.async_stop()
    records = caplog.get_records("call")
    assert [r.getMessage() for r in records if r.levelno >= logging.ERROR] == []
    assert [r.getMessage() for r in records if "Detected that" in r.getMessage()] == []


@pytest.fixture
def rig(hass, tmp_path, monkeypatch):
    rig, chips = Rig(hass, RealClock(), Kernel(tmp_path, fcntl.ioctl)), []
    make = rig.virtual
    monkeypatch.setattr(
        rig, "virtual", lambda *a, **k: chips.append(make(*a, **k)) or chips[-1]
    )
    yield rig
    assert [violation for chip in chips for violation in chip.violations] == []


@pytest.fixture(params=[0.3, 1.1, 3, 8])
def stall_s(request):
    return request.param


@pytest.fixture(params=["proxy", "proxy_v1"])
async def node(hass, rig, tmp_path, request):
    proxy = PROXY if request.param == "proxy" else FIXTURES / f"{request.param}.yaml"
    async with running(Firmware(hass, tmp_path, proxy=proxy)) as node:
        rig.clock.decoders.append(node.catch_up)
        yield node


@asynccontextmanager
async def running(node):
    hass = node.hass
    await node.boot()
    try:
        await node.add_entry()
        yield node
        for entry in hass.config_entries.async_entries("lv52xx"):
            await hass.config_entries.async_unload(entry.entry_id)
    finally:
        await node.kill()


async def test_a_bad_list_is_refused_whole(node):
    node.i2c.muxes = {0x70: Mux()}
    node.gpio.log.clear()
    refusals = {
        "": "malformed",
        "01": "malformed",
        HEAD + WRITE + "0": "malformed",
        HEAD + WRITE + "zz": "malformed",
        HEAD + WRITE + "03": "malformed",
        HEAD + WRITE + "030575": "malformed",
        HEAD + WRITE + "0300": "malformed",
        HEAD + WRITE + "6300": "malformed",
        HEAD + WRITE + "07020102": "malformed",
        HEAD + "03027000": "malformed",
        "0200000000" + WRITE: "version",
        HEAD + WRITE + "03026f00": "address",
        HEAD + WRITE + "03027800": "address",
        HEAD + WRITE + "04024800": "address",
        HEAD + WRITE + "07021401": "pin",
        HEAD + WRITE + "050401021400": "pin",
        HEAD + WRITE + "0602ffff": "size",
        HEAD + WRITE + "03027000" * 28: "size",
        HEAD + WRITE * 219: "size",
    }
    answers = {text: (await node.send(text)).rpartition("=")[2] for text in refusals}
    assert answers == refusals
    assert (node.i2c.log, [edge for edge in node.gpio.log if edge[1]]) == ([], [])
    assert re.fullmatch(
        r"v=1 ms=\d+( room=\S+)? pins=[1-8,]+", await node.send(HEAD + WRITE * 218)
    )
    assert len(node.i2c.log) == 218


async def test_a_failed_chip_is_skipped_until_it_is_resumed(node):
    node.i2c.muxes = {0x70: Mux()}
    assert (await node.send(HEAD + "010100" + "03027100")).endswith(" failed=0:113:2")
    await node.send(HEAD + WRITE + "010101" + "03027001")
    await node.send(HEAD + "010100" + "0200" + "03027002")
    assert (await node.send("0100000001" + WRITE)).endswith(" failed=0:0:0")
    assert [write.hex() for write in node.i2c.log] == ["7001", "7002"]


async def test_other_components_get_their_turns_and_the_queue_is_bounded(node):
    node.i2c.muxes = {0x70: Mux()}
    # Each group takes 9 ms, so a third would pass 20 ms.
    text = HEAD + (WRITE + "06022328") * 5
    async with node.frozen():
        calls = asyncio.gather(*(node.send(text) for _ in range(40)))
        await asyncio.sleep(0.1)
    refused = sum(answer.endswith("refused=busy") for answer in await calls)
    assert 0 < refused <= 40 - 16
    await until(lambda: node.happenings.count("write") == 5 * (40 - refused))
    runs = [len(list(run)) for what, run in groupby(node.happenings) if what == "write"]
    assert max(runs) <= 2


@pytest.mark.parametrize("left_out", ["nothing", "lv52xx_i2c", "lv52xx_pins"])
def test_the_manuals_esp32_example(tmp_path, left_out):
    page = (HERE.parent / "docs/esphome.md").read_text()
    example = re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1]
    (device := tmp_path / "device.yaml").write_text(
        re.sub(f".*{left_out}.*", "", example)
    )
    (tmp_path / "secrets.yaml").write_text(
        f"wifi_ssid: test\nwifi_password: not-a-secret\napi_key: {'QUFB' * 10}QUE=\n"
    )
    shutil.copy(PROXY, tmp_path)
    esphome("config", device, data=tmp_path / "data")
    esphome("compile", "--only-generate", device, data=tmp_path / "data")
    (source,) = (tmp_path / "data").glob("build/*/src/main.cpp")
    assert ("write_readv" in source.read_text()) is (left_out != "lv52xx_i2c")


@pytest.mark.parametrize("node", ["proxy"], indirect=True)
async def test_the_queue_plays_on_time_is_cut_and_is_bounded(node):
    node.i2c.muxes = {0x70: Mux()}

    async def queue(*ahead_ms):
        now_ms = int(re.search(r"ms=(\d+)", await node.send(HEAD))[1])
        return HEAD + "".join(
            f"090700{now_ms + ms:08x}{mark:04x}030270{mark:02x}"
            for mark, ms in enumerate(ahead_ms, 1)
        )

    await node.send(await queue(300, 5000, 5001))
    assert node.i2c.log == []
    await until(lambda: node.i2c.log, 0.5)
    assert (await node.send(HEAD + "0101000a020002")).endswith(" marks=0:2")
    assert (await node.send(HEAD + "0101000a020001")).endswith("0:2 failed=0:0:0")
    assert [write.hex() for write in node.i2c.log] == ["7001", "7002"]

    # Five lists of 1,430 bytes fit into 8,192, and the sixth has to wait.
    await node.send(HEAD + "0101000200")
    text = await queue(*[1000] * 110)
    calls = [asyncio.create_task(node.send(text)) for _ in range(6)]
    await asyncio.sleep(0.5)
    assert [call.done() for call in calls] == [True] * 5 + [False]
    await asyncio.gather(*calls)


ESP8266 = """
esphome: {name: shelf}
esp8266: {board: d1_mini}
wifi: {ssid: test}
api:
packages:
  lv52xx: !include lv52xx-proxy.yaml
substitutions:
  lv52xx_pins: %s
"""


def generate(folder, pins):
    (device := folder / "device.yaml").write_text(ESP8266 % pins)
    shutil.copy(PROXY, folder)
    esphome("compile", "--only-generate", device, data=folder / "data", may_warn=True)
    return next((folder / "data").glob("build/*/src/main.cpp")).read_text()


@pytest.mark.parametrize(
    ("pins", "numbers"),
    [("[D5, GPIO12, 13]", [12, 13, 14]), ("14", [14]), ("12, D7", [12, 13])],
)
def test_pins_go_by_any_of_esphomes_names(tmp_path, pins, numbers):
    source = generate(tmp_path, pins)
    assert sorted(map(int, re.findall(r"->set_pin\((\d+)\)", source))) == numbers
    assert not re.search(r"\b(NO_PIN|PIN|I2C|VERSION|SHIFT)\b *[=,)]", source)


def test_a_pin_that_does_not_exist_is_refused_by_name(tmp_path):
    with pytest.raises(AssertionError, match="Cannot resolve pin name 'D55'"):
        generate(tmp_path, "[D55]")


BOARDS = {
    "esp32": "esp32: {variant: esp32}",
    "esp32-c3": "esp32: {variant: esp32c3}",
    "esp32-s3": "esp32: {variant: esp32s3}",
    "esp8266": "esp8266: {board: d1_mini}",
    "rp2040": "rp2040: {board: rpipicow}",
}


@pytest.mark.parametrize("model", ["lv5217gp", "lv5239ta"])
@pytest.mark.parametrize("board", BOARDS)
def test_the_forms_text_is_valid_on_each_board(tmp_path, board, model):
    text = package_text(CHIPS[model]).replace("wifi:\n", "wifi:\n  ssid: test\n")
    assert text.count("reboot_timeout: 0s") == 2
    device = tmp_path / "device.yaml"
    device.write_text(f"esphome: {{name: shelf}}\n{BOARDS[board]}\n{text}")
    shutil.copy(PROXY, tmp_path)
    # No three pins are free of strapping duties on all these boards.
    output = esphome("config", device, data=tmp_path / "data", may_warn=True)
    assert "Configuration is valid" in output


@pytest.mark.parametrize("node", ["proxy"], indirect=True)
async def test_the_time_for_a_shifted_byte_is_measured(node):
    shift = HEAD + "010100" + "0513060708" + "55" * 16
    start_s = time.monotonic()
    for _ in range(10):
        answer = await node.send(shift)
    most_us = (time.monotonic() - start_s) * 1e6 / 160
    # Each of its 16 half clocks waits 2 µs, and this build logs every edge besides.
    assert 40 < int(re.search(r"room=\d+:\d+:(\d+)", answer)[1]) < most_us


@pytest.fixture
async def small_node(hass, tmp_path):
    BUILD.mkdir(exist_ok=True)
    proxy = BUILD / "esp8266_limits.yaml"
    proxy.write_text(PROXY.read_text().replace("USE_ESP8266", "USE_HOST"))
    async with running(Firmware(hass, tmp_path, wired=False, proxy=proxy)) as node:
        yield node


@pytest.mark.parametrize("chips", [1, 3, 8, 32])
async def test_a_strips_effect_fits_an_esp8266s_heap(rig, small_node, chips):
    benches = [
        await small_node.add(rig, "lv5239ta", address=n, layout="none", led_supply=12)
        for n in range(chips)
    ]
    row = await add_strip(rig, [p for bench in benches for p in groups(bench)])
    idle, _ = await small_node.heap_bytes()
    for effect in ("fire", "rainbow"):
        await rig.call("light.turn_on", row.light, effect=effect)
        # After a stall, all that the host may send comes at once.
        for stall_s in (0.05, 0.1, 0.2, 0.4, 0.8):
            await asyncio.sleep(0.2)
            async with small_node.frozen():
                await asyncio.sleep(stall_s)
    await asyncio.sleep(0.2)
    _, peak = await small_node.heap_bytes()
    print(f"{chips} chips: {peak - idle} bytes")
    assert row.state.state == "on"
    assert 500 < peak - idle < 9000
