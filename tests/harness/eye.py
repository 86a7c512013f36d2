"""A user who sees only the LEDs, and goes through the check."""

import asyncio
from dataclasses import dataclass, field
from itertools import pairwise

from custom_components.lv52xx.const import DOMAIN
from homeassistant.data_entry_flow import FlowResultType

from .clock import ManualClock

_WATCH_S, _LOOK_S = 2.6, 0.1


def color_seen(*chips):
    """Return the one colour that all lit LEDs have."""
    colors = set()
    for chip in chips:
        known = chip.led_colors()
        colors |= {known.get(p, "white") for p, ma in chip.pins_ma().items() if ma}
    return "other" if len(colors) > 1 else min(colors, default="nothing")


def movement_in(totals):
    if not (peak := max(totals)):
        return "nothing"
    shares = [total / peak for total in totals]
    between = sum(0.05 < share < 0.95 for share in shares)
    if between > 12 and 0.35 < shares[10] < 0.65:
        if shares == sorted(shares):
            return "fade_in"
        if shares == sorted(shares, reverse=True):
            return "fade_out"
    flips = sum((a > 0.5) != (b > 0.5) for a, b in pairwise(shares))
    return "blink" if not between and flips >= 4 else "other"


@dataclass
class Eye:
    bench: object
    # Other chips in sight, with the rest of a strip.
    further: tuple = ()
    steps: list = field(default_factory=list)
    result: dict | None = None

    @property
    def flows(self):
        return self.bench.rig.hass.config_entries.flow

    async def begin(self):
        self.result = await self.flows.async_init(DOMAIN, context={"source": "user"})
        await self.submit({"chip": "check"})
        if self.result.get("step_id") == "check":
            await self.submit({"entry_id": self.bench.entry.entry_id})
        return self

    async def submit(self, answers):
        self.result = await self.flows.async_configure(self.result["flow_id"], answers)
        await self.settle()

    async def settle(self):
        rig = self.bench.rig
        for _ in range(2):
            await asyncio.sleep(0)
            await rig.hass.async_block_till_done()
            rig.clock.settle()

    @property
    def is_asked(self):
        is_form = self.result["type"] is FlowResultType.FORM
        return is_form and "seen" in self.result["data_schema"].schema

    async def answer(self):
        self.steps.append(self.result["step_id"])
        await self.submit({"seen": await self.look()})

    async def look(self):
        bench = self.bench
        if "blink" not in self.result["data_schema"].schema["seen"].config["options"]:
            return color_seen(bench.chip, *self.further)
        totals = []
        for _ in range(round(_WATCH_S / _LOOK_S)):
            if isinstance(bench.rig.clock, ManualClock):
                await bench.rig.advance(_LOOK_S)
            else:
                await asyncio.sleep(_LOOK_S)
            totals.append(bench.total)
        return movement_in(totals)

    async def answer_all(self):
        await self.begin()
        while self.is_asked:
            await self.answer()
        return self

    async def mend(self):
        """Go through the check, confirm its changes, and return how it ended."""
        await self.answer_all()
        if self.result.get("step_id") == "check_summary":
            await self.submit({})
        return self.result["reason"]


async def shows_true_colors(bench, lights, *further):
    """Return whether some lights show red, green and blue when they are told to."""
    seen = []
    for color in ("red", "lime", "blue"):
        await bench.on(lights, color_name=color)
        seen.append(color_seen(bench.chip, *further))
    return seen == ["red", "green", "blue"]
