"""Records the pins through seeded sequences of calls, for scripts/compare-pins.

That script also runs this file on an earlier commit, with that commit's harness. So
this file uses only actions, forms and the simulated pins.
"""

from contextlib import suppress
from datetime import timedelta
import os
from pathlib import Path
from random import Random

import pytest

from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util
from tests.harness.rig import ALL_CHIPS
from tests.harness.strip import add_row
from tests.harness.watch import add_alert, add_bar, set_state, settle

DOWN_S = 0.4
STEPS = 120
COLORS = [(255, 0, 0), (255, 160, 0), (40, 0, 160), (255, 255, 255), (0, 0, 0)]
EFFECTS = ["off", "off", "breathe", "blink", "candle", "colorloop"]
STRIP_EFFECTS = ["rainbow", "comet", "fire", "level", "picture", "Tank", "Flag"]
LEAK, TANK, TIMER = "binary_sensor.leak", "sensor.tank", "timer.tea"
REPORTED = ("brightness", "color_mode", "rgb_color", "effect", "alerts", "effect_list")


def random_step(chance, *, is_strip):
    """Return an action or an event, and its data."""
    pick = chance.choice

    def some(**fields):
        return {key: pick(own) for key, own in fields.items() if chance.random() < 0.5}

    fade = some(transition=[0, 0.5, 2, 4])
    look = some(brightness=[1, 40, 128, 255], rgb_color=COLORS)
    effect = some(effect=EFFECTS + STRIP_EFFECTS * is_strip)
    alert = some(
        priority=[10, 50],
        style=["steady", "blink", "double_blink", "breathe"],
        duration=[1, 5],
        rgb_color=COLORS[:-1],
        **({"pixels": ["1", "6-10"]} if is_strip else {}),
    )
    steps = [
        *[("light.turn_on", look | effect | fade)] * 6,
        *[("light.turn_off", fade)] * 2,
        (pick(["light.turn_on", "light.turn_off"]), {"flash": "short"}),
        ("lv52xx.stop_transition", {}),
        ("lv52xx.play_pattern", {"repeat": 3} | look | some(fade_in=[0.25])),
        ("lv52xx.stop_pattern", {}),
        ("lv52xx.show_alert", {"name": pick("ab")} | alert),
        *[("lv52xx.clear_alert", some(name="ab"))] * 2,
        (LEAK, {"state": pick(["on", "off", "off", "unavailable"])}),
        (pick(["reload", "restart", "check_wiring"]), {}),
        ("edit", {"current_limit": pick([18, 20]), "transition": pick([0, 1])}),
    ]
    pixels = {"colors": chance.choices(COLORS, k=4), "start": pick([1, 7])}
    for_strips = [
        ("lv52xx.show_level", {"value": pick([0, 33, 100])} | fade),
        ("lv52xx.show_level", {"value": 70, "colors": "0: red, 50: lime"} | fade),
        *[("lv52xx.set_pixels", pixels | fade | some(name=["Flag"]))] * 2,
        ("lv52xx.delete_picture", {"name": "Flag"}),
        ("number.set_value", {"value": pick([50, 300])}),
        *[(TANK, {"state": pick(["0", "31", "77", "unavailable"])})] * 2,
        *[(TIMER, {"state": pick(["idle", "active", "paused"])})] * 2,
    ]
    return pick(steps + for_strips * is_strip)


async def take_step(owner, benches, lights, step, data):
    rig = owner.rig
    if step in (LEAK, TANK, TIMER):
        end = dt_util.utcnow() + timedelta(seconds=8)
        left = {"duration": 10, "remaining": 8, "finishes_at": end.isoformat()}
        await set_state(rig, step, data["state"], **left)
    elif step == "reload":
        await rig.hass.config_entries.async_reload(owner.entry.entry_id)
    elif step == "restart":
        await owner.restart(down_s=DOWN_S)
    elif step == "check_wiring":
        await benches[0].press(step)
    elif step == "edit":
        await (owner.edit_light if owner in benches else owner.edit)(**data)
    else:
        with suppress(HomeAssistantError):
            await rig.call(step, owner.speed if "number" in step else lights, **data)
    await settle(rig)


@pytest.mark.parametrize("seed", range(int(os.environ["LV52XX_SEEDS"])))
@pytest.mark.parametrize("subject", [*ALL_CHIPS, "strip", "strip over its budget"])
async def test_record(hass, rig, freezer, wait, subject, seed):
    hass.loop.set_debug(False)
    freezer.move_to("2026-12-24 12:00:00+00:00")
    rig.clock.origin_s = lambda: 1_798_000_000.0
    chance, is_strip = Random(f"{subject} {seed}"), subject not in ALL_CHIPS
    await set_state(rig, TANK, "50")
    if is_strip:
        options = {"current_budget": 90} if "budget" in subject else None
        owner = await add_row(rig, 10, options)
        await add_bar(owner, "Tank", TANK, colors="0: red, 50: lime")
        await add_bar(owner, "Tea", TIMER)
        benches, lights = owner.benches, [owner.light]
    else:
        owner = await rig.add(
            subject,
            options={"current_budget": 90 if subject == "lv5223gr" else 45},
            switched_leds=True,
        )
        benches, lights = [owner], owner.lights[:3]
    await add_alert(owner, "Leak", LEAK, priority=70)
    lines = []
    for _ in range(STEPS):
        step, data = random_step(chance, is_strip=is_strip)
        chosen = chance.sample(lights, chance.randint(1, len(lights)))
        if step == "restart":
            # A timer runs by the wall clock, which must move as far as the rig's.
            await wait(1, DOWN_S)
        await take_step(owner, benches, chosen, step, data)
        lines.append(f"{step} {chosen} {data}")
        for wait_s in (0.05, 0.3, chance.choice([0.2, 0.7, 2.3])):
            await rig.advance(wait_s)
            await wait(1, wait_s)
            await settle(rig)
            pins = (ma for bench in benches for ma in bench.chip.pins_ma().values())
            lines.append("  " + " ".join(f"{ma:.4g}" for ma in pins))
        lines += (
            f"  {state.state} {[state.attributes.get(key) for key in REPORTED]}"
            for state in map(hass.states.get, lights)
        )
    path = Path(os.environ["LV52XX_TRACES"]) / f"{subject} {seed}"
    await hass.async_add_executor_job(path.write_text, "\n".join(lines) + "\n")
