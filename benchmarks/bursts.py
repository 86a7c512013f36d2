"""The targets for many changes at once, as when a hub comes back."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from colorsys import hsv_to_rgb
import gc
from statistics import median
import time
from typing import NamedTuple

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from tests.harness.clock import ManualClock

from .bench import Row, add_subentry, running
from .crowd import add_buses, longest_turn_s
from .strips import add_chips

_ROUNDS = 5
_LONGEST_TURN_S = 0.25
_LINEAR = 1.3


class _Cost(NamedTuple):
    """The CPU time of the event loop's thread, and the loop's longest turn."""

    cpu_s: float
    held_s: float

    def __str__(self) -> str:
        cpu_ms, held_ms = self.cpu_s * 1000, self.held_s * 1000
        return f"{cpu_ms:.0f} ms of CPU; longest turn {held_ms:.0f} ms"


async def _cost(hass: HomeAssistant, work: Awaitable[object]) -> _Cost:
    async def until_done() -> None:
        await work
        await hass.async_block_till_done()

    # Home Assistant's own heap takes a tenth of a second to collect.
    gc.collect()
    gc.freeze()
    watch = asyncio.ensure_future(until_done())
    start_s, held_s = time.thread_time(), await longest_turn_s(watch, step_s=0.001)
    gc.unfreeze()
    return _Cost(time.thread_time() - start_s, held_s)


def _median(costs: list[_Cost]) -> _Cost:
    return _Cost(*map(median, zip(*costs, strict=True)))


def _color(number: int, count: int) -> list[int]:
    return [round(255 * part) for part in hsv_to_rgb(number / count, 0.9, 1)]


async def _raising_together(count: int) -> _Cost:
    async with running() as bench:
        hass, chip = bench.hass, await bench.add("lv5239ta", "spi", "spidev0.0")
        sensors = [f"binary_sensor.leak_{number}" for number in range(count)]

        async def set_all(state: str) -> None:
            for sensor in sensors:
                hass.states.async_set(sensor, state)

        await set_all("off")
        for number, sensor in enumerate(sensors):
            fields = {"name": sensor, "watched": sensor}
            fields["rgb_color"] = _color(number, count)
            await add_subentry(hass, chip, "alert", fields)
        costs = []
        for _ in range(_ROUNDS):
            await _cost(hass, set_all("off"))
            costs.append(await _cost(hass, set_all("on")))
            light = hass.states.get(bench.lights(chip)[-1])
            assert len(light.attributes["alerts"]) == count
        return _median(costs)


async def _renaming(kind: str, count: int) -> _Cost:
    async with running() as bench:
        hass, registry = bench.hass, er.async_get(bench.hass)
        wiring = {"device": bench.wires.node("spidev0.0"), "address": "0-2"}
        *_, strip = await add_chips(bench, "spi", "strip", **wiring)
        sensor = registry.async_get_or_create("sensor", "test", "tank")
        hass.states.async_set(sensor.entity_id, "50")
        for number in range(count):
            fields = {"name": f"Tank {number}", "watched": sensor.entity_id}
            fields |= {"above": number % 100} if kind == "alert" else {}
            await add_subentry(hass, strip, kind, fields)

        async def rename(new: str) -> None:
            old = registry.async_get(sensor.id).entity_id
            registry.async_update_entity(old, new_entity_id=new)
            hass.states.async_remove(old)
            hass.states.async_set(new, "50")

        await hass.async_block_till_done()
        costs = [await _cost(hass, rename(f"sensor.t{n}")) for n in range(_ROUNDS)]
        watched = {own.data["watched"] for own in strip.subentries.values()}
        assert watched == {f"sensor.t{_ROUNDS - 1}"}
        return _median(costs)


async def _first_and_last_alert(buses: int) -> tuple[_Cost, _Cost]:
    # The clock stands still, so that no frames of the running alerts are counted.
    async with running(ManualClock()) as bench:
        lights = bench.lights(*await add_buses(bench, buses))

        async def show(number: int) -> None:
            look = {"name": str(number), "rgb_color": _color(number, 32)}
            await bench.act("show_alert", lights, **look)

        async def show_anew(number: int) -> _Cost:
            costs = []
            for _ in range(3):
                await bench.act("clear_alert", lights, name=str(number))
                costs.append(await _cost(bench.hass, show(number)))
            return _median(costs)

        first = await show_anew(0)
        await asyncio.gather(*map(show, range(1, 31)))
        return first, await show_anew(31)


async def _rows(
    work: str, usual: int, measure: Callable[[int], Awaitable[_Cost]]
) -> AsyncIterator[Row]:
    small, large = await measure(usual), await measure(10 * usual)
    met = small.held_s < _LONGEST_TURN_S
    yield Row(work.format(usual), "longest turn < 250 ms", str(small), met)
    ratio = large.cpu_s / small.cpu_s
    target, measured = "at most 13 × the CPU time", f"{ratio:.1f} ×: {large}"
    yield Row(f"The same, with {10 * usual:,}", target, measured, ratio <= 10 * _LINEAR)


async def bursts() -> AsyncIterator[Row]:
    for work, usual, measure in (
        ("{} alerts on a chip's 8 lights, raised together", 32, _raising_together),
        (
            "Renaming a sensor that {} alerts watch",
            100,
            lambda n: _renaming("alert", n),
        ),
        ("Renaming a sensor that {} bars watch", 50, lambda n: _renaming("level", n)),
    ):
        async for row in _rows(work, usual, measure):
            yield row


async def last_alert() -> AsyncIterator[Row]:
    first, last = await _first_and_last_alert(1)
    ratio = last.cpu_s / first.cpu_s
    yield Row(
        "The 32nd alert on 256 lights",
        "longest turn < 250 ms; CPU within 3 × the first",
        f"{ratio:.1f} ×: {last}",
        last.held_s < _LONGEST_TURN_S and ratio <= 3,
    )
    _, large = await _first_and_last_alert(10)
    ratio = large.cpu_s / last.cpu_s
    measured = f"{ratio:.1f} ×: {large}"
    yield Row(
        "The same, on 2,560 lights",
        "at most 13 × the CPU time",
        measured,
        ratio <= 10 * _LINEAR,
    )
