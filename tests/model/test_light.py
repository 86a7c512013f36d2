"""The model of a light, without Home Assistant running and without a chip."""

from dataclasses import replace

import pytest

from custom_components.lv52xx.driver.errors import SettingError
from custom_components.lv52xx.driver.timeline.bar import Level
from custom_components.lv52xx.driver.timeline.commands import OFF, LayerKind, Show
from custom_components.lv52xx.model.alert import DEFAULTS, LightAlert
from custom_components.lv52xx.model.layers import TimerBar
from custom_components.lv52xx.model.light import Light
from custom_components.lv52xx.model.painting import Painting
from custom_components.lv52xx.model.readings import BarReading, Slot
from custom_components.lv52xx.settings.lamp import Kind, LampConfig
from tests.harness.clock import ManualClock

RGB = LampConfig(name="Lamp", kind=Kind.RGB, channels=("R", "G", "B"))
TANK = BarReading(Slot("tank", "Tank"), Level(share=0.0), 0.5)


def make(pixel_count=None):
    light = Light("key", ManualClock())
    light.configure(RGB, pixel_count)
    return light


def add_alert(light, name, priority=50):
    alert = LightAlert.from_fields(DEFAULTS | {"name": name, "priority": priority}, 0)
    light.layers.alerts[name] = replace(alert, order=len(light.layers.alerts))


def kinds(light):
    return [layer.kind for layer in light.driver_layers()]


def test_a_call_changes_only_what_it_names():
    light = make()
    light.turn_on({"rgb_color": (255, 0, 0), "brightness": 100})
    (show,) = light.turn_on({"brightness": 50, "transition": 2})
    assert (show.target.weights, show.target.brightness) == ((1, 0, 0), 50)
    assert (show.transition_s, show.keeps_color, show.keeps_brightness) == (
        2,
        True,
        False,
    )
    assert light.turn_off({}) == [Show(OFF)]
    (show,) = light.turn_on({})
    assert (show.target.weights, show.target.brightness) == ((1, 0, 0), 50)


def test_a_flash_is_a_layer_and_leaves_the_state_alone():
    light = make()
    before = light.record()
    assert light.turn_on({"flash": "short", "rgb_color": (0, 0, 255)}) == []
    assert (kinds(light), light.record()) == ([LayerKind.PATTERN], before)


def test_a_command_ends_the_pattern_and_the_timer_but_no_alert():
    light = make(4)
    light.layers.timers["tea"] = TimerBar(True, 60, TANK)
    light.turn_on({"flash": "long"})
    add_alert(light, "Leak")
    assert kinds(light) == [LayerKind.ALERT, LayerKind.PATTERN, LayerKind.TIMER]
    light.turn_off({})
    assert (kinds(light), light.record()["dismissed"]) == ([LayerKind.ALERT], ["tea"])


def test_alerts_are_in_order_and_an_unchanged_one_keeps_its_layer():
    light = make()
    add_alert(light, "Mail", 10)
    (mail,) = light.driver_layers()
    add_alert(light, "Leak")
    add_alert(light, "Door")
    assert light.layers.alert_names == ["Leak", "Door", "Mail"]
    assert light.driver_layers()[-1] is mail


def test_a_record_brings_back_the_whole_state():
    light, other = make(2), make(2)
    light.set_pixels(Painting(bytes.fromhex("ff0000 0000ff")), 0, None, None)
    light.turn_on({"brightness": 9})
    light.set_speed(2.0)
    other.restore(light.record())
    assert (other.state, other.speed, other.target) == (light.state, 2.0, light.target)


def test_a_reading_reaches_the_pins_only_while_its_bar_shows():
    light = make(4)
    assert light.set_reading(TANK) == []
    light.show_reading("tank")
    (show,) = light.set_reading(replace(TANK, share=0.75))
    assert show.target.content.level.share == 0.75
    light.turn_off({})
    assert light.set_reading(TANK) == []
    assert not light.state.light.is_on


def test_deleting_the_bar_that_shows_turns_the_strip_off():
    light = make(4)
    light.set_reading(TANK)
    light.show_reading("tank")
    assert light.delete_reading("tank") == [Show(OFF)]
    assert (light.target, "Tank" in light.effect_names) == (OFF, False)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("Colour-Loop", "name_built_in"),
        ("none", "name_built_in"),
        ("TANK", "name_taken"),
    ],
)
def test_one_table_decides_whether_a_name_is_free(name, cause):
    light = make(1)
    light.set_pixels(Painting(b"\xff\0\0"), 0, None, "My_Flag")
    light.set_reading(TANK)
    with pytest.raises(SettingError) as refusal:
        light.effects.check_picture_name(name, "Row")
    assert refusal.value.cause == cause
    names = light.effects.free_names([Slot("new", name), TANK.slot])
    assert names == {"tank": "Tank", "new": f"{name} 2"}


def test_a_light_that_becomes_a_switch_starts_off():
    light = make()
    light.turn_on({})
    light.configure(replace(RGB, kind=Kind.DIMMER, channels=("R",)), None)
    assert light.state.light.is_on
    light.configure(replace(RGB, kind=Kind.SWITCH, channels=("R",)), None)
    assert not light.state.light.is_on
