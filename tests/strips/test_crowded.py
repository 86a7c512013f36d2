"""A strip over so many chips of one SPI device that their frames are made at once."""

import errno
from unittest.mock import patch

import pytest

from custom_components.lv52xx.diagnostics import async_get_config_entry_diagnostics
from custom_components.lv52xx.driver.timeline.effects import Fire
from tests.harness.kernel import SpiDevice
from tests.harness.strip import STEP_MA, add_row, add_strip, groups

BUDGET_MA = 98
FRAME_S = 0.016
CHIPS = 10
# Only the last two chips decode the wires, which takes most of the time.
SEEN = slice(-16, None)


class Crowd:
    """The strip, and a twin on simulated chips that each render by themselves."""

    async def build(self, rig, connection="spi", **options):
        self.rig, self.bus = rig, rig.kernel.plug("spidev0.0", SpiDevice())
        options, self.benches = {"led_supply": 12, **options}, []
        for address in range(CHIPS):
            chip = rig.virtual("lv5239ta", address=address)
            if address >= CHIPS - 2:
                self.bus.wires.attach(chip, two_wire=connection != "spi")
            wiring = {"device": "spidev0.0", "address": address, "layout": "none"}
            self.benches.append(
                await rig.add("lv5239ta", connection, chip, options, **wiring)
            )
        self.row = await add_strip(rig, [p for b in self.benches for p in groups(b)])
        self.twin = await add_row(rig, 8 * CHIPS, options, name="Twin")
        return self

    async def call(self, action, **data):
        await self.rig.call(action, [self.row.light, self.twin.light], **data)

    @property
    def is_prepared(self):
        return bool(self.benches[0].entry.runtime_data.bus.worker.prepared)

    async def expect_twins(self, duration_s, levels=0):
        """Compare the two just after some frames. Return how many looks there were."""
        looks = set()
        for ours, theirs in await self.row.watch(
            duration_s,
            5 * FRAME_S,
            lambda: (sum(self.row.pixels[SEEN], ()), sum(self.twin.pixels[SEEN], ())),
        ):
            assert ours == pytest.approx(theirs, abs=(levels + 0.1) * STEP_MA)
            looks.add(ours)
        return len(looks)


@pytest.fixture
async def crowd(rig):
    return await Crowd().build(rig)


@pytest.mark.parametrize(
    ("effect", "connection", "options"),
    [
        *((e, "spi", {}) for e in ("rainbow", "comet", "twinkle", "fire", "candle")),
        ("fire", "spi_two_wire", {}),
        ("fire", "spi", {"led_supply": 3.3}),
        ("comet", "spi", {"led_supply": 3.3, "true_full": True}),
    ],
)
async def test_it_shows_what_lone_chips_show(rig, effect, connection, options):
    crowd = await Crowd().build(rig, connection, **options)
    await crowd.call("light.turn_on", effect=effect)
    await rig.advance(0.004)
    crowd.bus.calls.clear()
    assert await crowd.expect_twins(3.2) > 5
    assert len(crowd.bus.calls) <= 3.2 / FRAME_S


async def test_fades_end_on_time_and_the_thread_sleeps_again(rig, crowd):
    await crowd.call("lv52xx.set_pixels", colors=["red", "blue"] * 40, transition=0.8)
    await rig.advance(0.004)
    assert await crowd.expect_twins(0.4) > 2
    assert crowd.is_prepared
    await crowd.call("lv52xx.show_level", value=85, transition=0.8)
    await rig.advance(0.8 - 2 * FRAME_S)
    nearly = crowd.row.pixels[SEEN]
    await rig.advance(4 * FRAME_S)
    assert crowd.row.pixels[SEEN] == crowd.twin.pixels[SEEN] != nearly
    await rig.advance(1)
    wakeups = rig.clock.wakeups
    await rig.advance(5)
    assert rig.clock.wakeups == wakeups


async def test_a_fade_may_end_at_any_point_of_a_block(rig, crowd):
    for frames in range(14, 21):
        await crowd.row.on(brightness=255 if frames % 2 else 9, transition=frames / 61)
        await rig.advance(0.5)
        assert crowd.row.state.state == "on"


async def test_a_chip_gets_one_transfer_a_frame_from_block_to_block(rig, crowd):
    # Left to itself, a chip writes the two ends of its row apart.
    await crowd.row.paint(["red", *["black"] * 6, "red"] * CHIPS)
    await crowd.row.on(brightness=128)
    await crowd.row.on(brightness=255, transition=1.5)
    await rig.advance(0.1)
    crowd.bus.calls.clear()
    trace = crowd.benches[-1].record()
    await rig.advance(1.2)
    assert crowd.bus.calls == [CHIPS] * 75
    assert (reds := [rgb[0] for _, rgb in trace]) == sorted(reds)


async def test_no_write_passes_the_budget(rig, crowd):
    bench = crowd.benches[-1]
    trace = bench.record(lambda: bench.total)
    # The first channels rise while the last ones fall, at the budget throughout.
    for colors in (["black"] * 4 + ["white"] * 4, ["white"] * 4 + ["black"] * 4):
        await crowd.row.paint(colors * CHIPS, transition=0.6)
        await rig.advance(0.7)
    for effect in ("rainbow", "colorloop"):
        await crowd.row.on(effect=effect, transition=0.6)
        await rig.advance(1.5)
    assert BUDGET_MA - 1 < max(total for _, total in trace) <= BUDGET_MA


async def test_a_paused_host_skips_frames(rig, crowd):
    await crowd.call("light.turn_on", effect="fire")
    await rig.advance(0.1)
    crowd.bus.calls.clear()
    rig.clock.time += 6 * FRAME_S
    await rig.advance(0.004)
    assert (len(crowd.bus.calls), crowd.is_prepared) == (1, True)
    await rig.advance(0.004)
    await crowd.expect_twins(1)


async def test_it_comes_back_after_an_outage(rig, crowd):
    bench = crowd.benches[-1]
    trace = bench.record(lambda: bench.total)
    await crowd.call("light.turn_on", effect="rainbow")
    await rig.advance(0.1)
    crowd.bus.glitches = [errno.EIO]
    await rig.advance(0.1)
    assert crowd.row.state.state == "on"
    await crowd.expect_twins(0.4, levels=1)
    crowd.bus.glitches = [errno.EIO] * 4
    await rig.advance(0.5)
    assert crowd.row.state.state == "unavailable"
    await rig.advance(1)
    assert crowd.row.state.state == "on"
    assert await crowd.expect_twins(1.2, levels=1) > 5
    assert crowd.is_prepared
    assert max(total for _, total in trace) <= BUDGET_MA


async def test_a_chip_that_lost_power_is_refreshed(rig, crowd):
    await crowd.benches[-1].set_options(refresh_interval=5)
    await crowd.call("light.turn_on", effect="rainbow")
    await rig.advance(1)
    crowd.benches[-1].chip.power_cycle()
    await rig.advance(5.1)
    await crowd.expect_twins(0.4, levels=1)


async def test_lights_beside_it_keep_their_time_and_the_one_call(rig, crowd):
    bench = crowd.benches[-1]
    await crowd.row.edit(
        pixels="\n".join(f"{b.entry.title}: 2-8" for b in crowd.benches)
    )
    await bench.add_light(
        name="Lamp", kind="rgb", red="LEDR1", green="LEDG1", blue="LEDB1"
    )
    await crowd.row.on(effect="fire")
    await bench.alert("door", rgb_color="red", style="steady", duration=2.5)
    crowd.bus.calls.clear()
    reds = await bench.watch(3.2, FRAME_S, lambda: bench.rgb[0])
    assert reds.index(0) * FRAME_S == pytest.approx(2.5, abs=2 * FRAME_S)
    assert not any(reds[reds.index(0) :])
    await bench.on(rgb_color=(0, 0, 255), transition=1)
    await rig.advance(0.004)
    crowd.bus.calls.clear()
    blues = await bench.watch(0.8, FRAME_S, lambda: bench.rgb[2])
    assert blues == sorted(blues)
    assert len(set(blues)) > 20
    assert len(crowd.bus.calls) == 50
    assert crowd.is_prepared


async def test_diagnostics_and_the_card_hear_of_what_was_sent(hass, rig, crowd):
    bench = crowd.benches[-1]
    controller = bench.entry.runtime_data.controller
    before = (await async_get_config_entry_diagnostics(hass, bench.entry))["writes"]
    crowd.bus.log.clear()
    await crowd.row.on(effect="twinkle")
    await rig.advance(0.1)
    heard = []
    controller.after_frame.add(lambda: heard.append(crowd.is_prepared))
    await rig.advance(FRAME_S)
    assert heard == [True]
    report = await async_get_config_entry_diagnostics(hass, bench.entry)
    own = [data for data in crowd.bus.log if data[0] == 0x80 | (CHIPS - 1) << 1]
    assert report["writes"] - before == len(own) > 5
    assert controller.chip.registers == bench.chip.registers


@pytest.mark.logs_errors
async def test_a_bug_in_an_effect_leaves_the_strip_steady(rig, crowd, caplog):
    await crowd.row.on(effect="fire")
    await rig.advance(0.02)
    with patch.object(Fire, "at", side_effect=ValueError("a bug")):
        await rig.advance(0.6)
        assert crowd.row.letters.endswith("rgb rgb")
    assert (caplog.text.count("Cannot render"), crowd.row.state.state) == (1, "on")


@pytest.mark.logs_errors
async def test_a_bug_in_a_later_frame_does_not_end_the_thread(rig, crowd, caplog):
    await crowd.row.on(effect="fire")
    await rig.advance(0.02)
    broken = "custom_components.lv52xx.driver.sending.prepared.block_bursts"
    with patch(broken, side_effect=ValueError("a bug")):
        await rig.advance(0.6)
    assert "Unexpected error" in caplog.text
    assert crowd.row.state.state == "unavailable"
    await rig.advance(1.5)
    assert crowd.row.state.state == "on"
