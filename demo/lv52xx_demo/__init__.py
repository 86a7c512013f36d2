"""On the demo's first start, adds simulated chips, a strip, alerts and a dashboard."""

from typing import Any

from custom_components.lv52xx.runtime.alerts import SIGNAL_ALERTS
from custom_components.lv52xx.runtime.board import async_get_boards
from custom_components.lv52xx.runtime.host import async_get_host
from homeassistant.components.lovelace.const import LOVELACE_DATA
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.data_entry_flow import section
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.helpers.start import async_at_start, async_at_started
from homeassistant.helpers.typing import ConfigType

CONFIG_SCHEMA = cv.empty_config_schema("lv52xx_demo")
DASHBOARD = "lv52xx-demo"
# This chip has red and green swapped, for the check to mend.
MISWIRED = "Miswired"
# The dashboard's columns: each chip, and a name for it.
COLUMNS = (
    {"lv5223gr": "Desk", "lv5217gp": "Door"},
    {"lv5239ta": "Shelf"},
    {"lv5207lp": "Panel", "lv5213lp": "Night", "lv5217gp": MISWIRED},
)
# This button cuts the power of one chip for a moment.
POWER_CUT, CUT_CHIP = "input_button.power_cut", "Desk"
BOARDS = {"lv5223gr": {"switched_leds": True}, "lv5239ta": {"led_supply": 3.3}}

TRY_IT = {
    "type": "entities",
    "entities": [
        "input_boolean.leak",
        "input_boolean.door",
        POWER_CUT,
        "input_number.level",
        {
            "type": "button",
            "entity": "timer.tea",
            "action_name": "Start",
            "tap_action": {
                "action": "perform-action",
                "perform_action": "timer.start",
                "target": {"entity_id": "timer.tea"},
            },
        },
    ],
}
HOUSE = {
    "type": "entities",
    "entities": [
        "input_number.co2",
        "input_number.solar",
        "input_number.battery",
        "input_number.garden",
        "lock.front_lock",
        "input_button.ring",
        "input_boolean.stairs_bottom",
        "input_boolean.stairs_top",
    ],
}
AIR = {
    "name": "Air quality",
    "watched": "input_number.co2",
    "colors": "0: lime, 800: yellow, 1200: red",
}
HALLWAY = tuple(
    {"name": name, "watched": watched, "pixels": pixels, "effect": "Hallway"}
    for name, watched, pixels in (
        ("Front lock", "lock.front_lock", "1-2"),
        ("Patio door", "binary_sensor.patio_door", "4-5"),
        ("Sink", "binary_sensor.sink", "7-8"),
    )
)
ENERGY = tuple(
    {
        "name": name,
        "watched": watched,
        "colors": color,
        "pixels": pixels,
        "effect": "Energy",
    }
    for name, watched, color, pixels in (
        ("Solar", "input_number.solar", "red", "1-8"),
        ("Battery", "input_number.battery", "blue", "9-16"),
    )
)
FIRST_VALUES = {"level": 77, "co2": 900, "solar": 2.5, "battery": 40, "garden": 45}
ALERTS = (
    {"name": "Leak", "watched": "input_boolean.leak", "priority": 90},
    {"name": "Door", "watched": "input_boolean.door", "rgb_color": [0, 0, 255]},
)
LEVELS = (
    {"name": "Tank", "watched": "input_number.level", "colors": "lime, yellow, red"},
    {"name": "Tea", "watched": "timer.tea", "colors": "orange"},
)
FIRST_LOOKS = {
    "light.desk_rgb_1": {"rgb_color": (0, 190, 255), "effect": "breathe"},
    "light.desk_rgb_2": {"rgb_color": (255, 160, 0)},
    "light.desk_led_3": {},
    "light.door_rgb": {"effect": "colorloop"},
    "light.panel_rgb": {"rgb_color": (255, 0, 120)},
    "light.panel_backlight": {"brightness": 180},
    "light.night_rgb": {"color_temp_kelvin": 2200, "effect": "candle"},
    "light.miswired_rgb": {"rgb_color": (255, 0, 0)},
    **{f"light.shelf_rgb_{n + 1}": {"hs_color": (45 * n, 100)} for n in range(8)},
}


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    async def async_start(hass: HomeAssistant) -> None:
        if not hass.config_entries.async_entries("lv52xx"):
            await _async_furnish(hass)
        data = {"entity_id": "lock.front_lock"}
        await hass.services.async_call("lock", "lock", data, blocking=True)
        chips = async_get_host(hass).virtual_chips
        for entry in hass.config_entries.async_entries("lv52xx"):
            if entry.title == MISWIRED and entry.entry_id in chips:
                chips[entry.entry_id].miswire(color_order="grb")

    @callback
    def async_cut_power(_event: Event[EventStateChangedData]) -> None:
        for board in async_get_boards(hass).values():
            if board.entry.title == CUT_CHIP and board.virtual is not None:
                board.bus.worker.submit(board.virtual.power_cycle)
                # The integration must not learn of the power cut, but the card has to
                # redraw.
                async_dispatcher_send(hass, SIGNAL_ALERTS, [])

    async def async_started(hass: HomeAssistant) -> None:
        async_track_state_change_event(hass, POWER_CUT, async_cut_power)
        print(
            f"\nThe demo is ready: http://127.0.0.1:{hass.http.server_port}\n",
            flush=True,
        )

    async_at_start(hass, async_start)
    async_at_started(hass, async_started)
    return True


async def _async_add(hass: HomeAssistant, *forms: dict[str, Any]) -> ConfigEntry:
    flows = hass.config_entries.flow
    result = await flows.async_init("lv52xx", context={"source": "user"})
    for answers in forms:
        result = await flows.async_configure(result["flow_id"], answers)
    return result["result"]


async def _async_add_chip(
    hass: HomeAssistant, chip: str, name: str, **board: str
) -> ConfigEntry:
    connection = {"connection": "simulated", **BOARDS.get(chip, {}), **board}
    return await _async_add(hass, {"chip": chip, "name": name}, connection)


async def _async_add_strip(hass: HomeAssistant, title: str, chips: int) -> ConfigEntry:
    names = [f"{title} chip {number + 1}" for number in range(chips)]
    for name in names:
        await _async_add_chip(hass, "lv5239ta", name, layout="none")
    pixels = {"pixels": "\n".join(names), "advanced": {}}
    return await _async_add(hass, {"chip": "strip"}, {"name": title}, pixels)


async def _async_watch(
    hass: HomeAssistant, entry: ConfigEntry, kind: str, *forms: dict[str, Any]
) -> None:
    flows = hass.config_entries.subentries
    for answers in forms:
        context = {"source": "user"}
        result = await flows.async_init((entry.entry_id, kind), context=context)
        while result["type"] == "form":
            assert not result["errors"], result["errors"]
            given = _answers_for(result["data_schema"], answers)
            result = await flows.async_configure(result["flow_id"], given)


def _answers_for(form: Any, answers: dict[str, Any]) -> dict[str, Any]:
    """Return the input for a form: its suggestions, and the answers that it wants."""
    given = {}
    for key, field in form.schema.items():
        if isinstance(field, section):
            given[str(key)] = _answers_for(field.schema, answers)
        elif key in answers or key.description:
            given[str(key)] = answers.get(key) or key.description["suggested_value"]
    return given


def _card(entry: ConfigEntry) -> dict[str, Any]:
    return {"type": "custom:lv52xx-board-card", "chip": entry.entry_id}


def _controls(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, Any]:
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    lights = [entity.entity_id for entity in entities if entity.domain == "light"]
    card = {"type": "entities", "title": entry.title, "entities": lights}
    return {"type": "grid", "cards": [card]}


async def _async_add_readings(hass: HomeAssistant) -> list[ConfigEntry]:
    """Add an air-quality LED, a hallway panel and an energy display."""
    air = await _async_add_chip(hass, "lv5217gp", "Air")
    hallway = await _async_add_strip(hass, "Hallway", 1)
    energy = await _async_add_strip(hass, "Energy", 2)
    await _async_watch(hass, air, "indicator", AIR)
    await _async_watch(hass, hallway, "indicator", *HALLWAY)
    await _async_watch(hass, energy, "level", *ENERGY)
    return [air, hallway, energy]


async def _async_furnish(hass: HomeAssistant) -> None:
    for name, value in FIRST_VALUES.items():
        data = {"entity_id": f"input_number.{name}", "value": value}
        await hass.services.async_call("input_number", "set_value", data, blocking=True)
    boards, controls, chips = [], [], {}
    for column in COLUMNS:
        entries = [await _async_add_chip(hass, *chip) for chip in column.items()]
        chips |= {entry.title: entry for entry in entries}
        boards.append({"type": "grid", "cards": list(map(_card, entries))})
        controls += [_controls(hass, entry) for entry in entries]
    strip = await _async_add_strip(hass, "Gauge", 3)
    await _async_watch(hass, chips["Door"], "alert", *ALERTS)
    leak = ALERTS[0] | {"lights": ["light.desk_rgb_2"]}
    await _async_watch(hass, chips[CUT_CHIP], "alert", leak)
    await _async_watch(hass, strip, "level", *LEVELS)
    row = [card | {"grid_options": {"columns": 18}} for card in (_card(strip), TRY_IT)]
    boards.insert(0, {"type": "grid", "column_span": 3, "cards": row})
    readings = await _async_add_readings(hass)
    controls += [_controls(hass, entry) for entry in (strip, *readings)]
    house = [
        {"type": "grid", "cards": cards}
        for cards in (list(map(_card, readings)), [HOUSE])
    ]
    views = [
        {
            "title": title,
            "path": title.lower(),
            "type": "sections",
            "sections": sections,
        }
        for title, sections in (
            ("Boards", boards),
            ("House", house),
            ("Lights", controls),
        )
    ]
    await hass.data[LOVELACE_DATA].dashboards[DASHBOARD].async_save({"views": views})
    for entity_id, look in FIRST_LOOKS.items():
        data = {"entity_id": entity_id, **look}
        await hass.services.async_call("light", "turn_on", data, blocking=True)
