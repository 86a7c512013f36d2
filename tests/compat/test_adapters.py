"""What the released classes do, now that they stand on the planner."""

from hypothesis import given, strategies as st
import pytest

from custom_components.lv52xx.driver.buses.port import Port
from custom_components.lv52xx.driver.buses.worker import BusWorker
from custom_components.lv52xx.driver.chips import CHIPS
from custom_components.lv52xx.driver.chips.description import Use
from custom_components.lv52xx.driver.commands import (
    OFF,
    Hold,
    Lamp,
    Play,
    Show,
    Target,
)
from custom_components.lv52xx.driver.controller import Controller
from custom_components.lv52xx.driver.engines import Engines
from custom_components.lv52xx.driver.player import Player, Ramp
from custom_components.lv52xx.driver.render.budget import fit, total_ma
from custom_components.lv52xx.driver.render.color import Role
from custom_components.lv52xx.driver.render.effects import (
    PATTERNS,
    Candle,
    ColorLoop,
    Effect,
    Patterned,
)
from custom_components.lv52xx.driver.render.fades import fade
from custom_components.lv52xx.driver.render.ladder import Ladder
from custom_components.lv52xx.driver.stage import Stage
from custom_components.lv52xx.simulator import VIRTUAL_CHIPS
from custom_components.lv52xx.simulator.link import SimulatedLink
from tests.driver.timeline.test_fades import rgb_palette
from tests.harness.clock import ManualClock
from tests.harness.light import color_grid
from tests.harness.rig import ALL_CHIPS, steps

PINS = ("RLED1", "GLED1", "BLED1")
LAMP = Lamp(PINS, (Role.RED, Role.GREEN, Role.BLUE), (1.0, 1.0, 1.0), Use())
RED, BLUE = Target((1.0, 0.0, 0.0), 255), Target((0.0, 0.0, 1.0), 255)
BLINK = PATTERNS[Effect.BLINK]


@pytest.fixture
def wired():
    """Return an LV5223GR, its port, its clock, and what reads its first group."""
    chip, clock = CHIPS["lv5223gr"]({}), ManualClock()
    virtual = VIRTUAL_CHIPS["lv5223gr"](clock.now)
    port = Port(SimulatedLink(virtual), clock, chip.ENABLE_PIN)
    port.open()
    return chip, port, clock, lambda: tuple(map(virtual.pins_ma().get, PINS))


def test_a_controller_takes_commands(wired):
    chip, port, clock, pins = wired
    worker = BusWorker("adapter", clock)
    controller = Controller(chip, port, worker, clock)

    def obey(command):
        worker.submit(lambda: controller.obey([("a", command)], clock.now())).result()

    worker.submit(lambda: (controller.configure({"a": LAMP}), controller.start()))
    obey(Show(RED, 2))
    clock.advance(2.097 / 2)
    assert pins() == pytest.approx((8, 0, 0), abs=0.05)
    obey(Play(BLUE, BLINK, clock.now(), clock.now() + 2))
    clock.advance(0.1)
    assert (pins(), controller.stage.resting_ma()) == ((0, 0, 16), 16)
    clock.advance(2)
    assert pins() == (16, 0, 0)
    worker.submit(lambda: controller.stop(dark=True)).result()
    worker.join_if_idle(5)
    assert pins() == (0, 0, 0)


@pytest.mark.parametrize("write", [True, False])
def test_a_stage_renders_when_it_is_told(wired, write):
    chip, port, clock, pins = wired
    stage = Stage(chip, port, clock)
    stage.configure({"a": LAMP, "b": Lamp(("RLED2",), (Role.WHITE,), (1.0,), Use())})
    stage.configure({"a": LAMP})
    stage.make_room()
    stage.obey([("a", Show(RED, 2))], clock.now())
    stage.render()
    clock.time += 1.1
    assert stage.gain(0, clock.now()) == pytest.approx(1.1 / 2.097, abs=0.01)
    stage.take_back(stage.riders, write=write)
    assert (stage.render() < clock.now() + 0.1, pins()) == (True, (8, 0, 0))
    stage.obey([("a", Hold())], clock.now())
    stage.obey([("a", Play(BLUE, BLINK, clock.now(), clock.now() + 2))], clock.now())
    clock.time = stage.render()
    stage.render()
    assert (pins(), stage.written[0]) == ((8, 0, 0), 16)
    stage.settle(dark=False)
    assert stage.render() == float("inf")
    stage.blank()
    assert pins() == (0, 0, 0)


def test_a_player_and_the_engines():
    chip = CHIPS["lv5223gr"]({})
    player, engines = Player(LAMP, chip.channels, PATTERNS), Engines(chip.gradation)
    player.obey(Show(RED, 10), 0)
    player.advance(5)
    assert (0 < player.levels[0] < 16, 5 < player.due_s < 6) == (True, True)
    player.obey(Play(BLUE, BLINK, 5, 7), 5)
    player.advance(5.1)
    assert (player.levels, player.overlay_until_s) == (bytes((0, 0, 32)), 7)
    player.settle()
    player.advance(8)
    assert player.levels == player.resting == bytes((32, 0, 0))
    loads = [player.load(player.levels)] * 2
    assert total_ma(loads, fit(loads, 20)) == 20
    assert fit(loads, 0.6) == [bytes(3), bytes((1, 0, 0))]

    engines.take(player, Ramp(player.levels, 2, rising=True), 10)
    engines.started(10)
    assert engines.gain(0, 10 + 2.097 / 4) == pytest.approx(0.25, abs=0.01)
    engines.release(player, 11)
    player.obey(Show(OFF), 11)
    ladder = Ladder(player.palette, RED.weights)
    engines.take(player, Patterned(player.palette, ladder, 31, BLINK, 20), 20)
    assert [engines.gain(0, 20 + at_s) for at_s in (0.3, 0.8)] == [1, 0]
    assert engines.runs[1] is None


def test_the_effects():
    palette = rgb_palette("lv5223gr")
    ladder = Ladder(palette, RED.weights)
    levels, due_s = Patterned(palette, ladder, 31, BLINK).sample(0.1)
    assert (levels, due_s) == (bytes((32, 0, 0)), pytest.approx(0.524288))
    loop = [tuple(ColorLoop(palette, 0.5).sample(at_s)[0]) for at_s in (0, 5, 10)]
    assert loop == [(16, 0, 0), (16, 16, 0), (0, 16, 0)]
    reds = {Candle(ladder, 31).sample(n / 7)[0][0] for n in range(50)}
    assert (len(reds) > 5, min(reds) > 12, max(reds) <= 32) == (True, True, True)


@given(st.sampled_from(ALL_CHIPS), st.data(), st.floats(0.01, 6553), st.booleans())
def test_any_fade_is_monotonic_and_wakes_only_for_changes(
    model, data, duration_s, on_ladder
):
    palette = rgb_palette(model)
    ladder = Ladder(palette, data.draw(st.sampled_from([*color_grid().values()])))
    mixes = st.tuples(*[st.integers(0, len(palette.tables[0]) - 1)] * 3).map(bytes)
    if on_ladder:
        mixes = st.integers(0, len(ladder.shares) - 1).map(ladder.rung)
    start, end = (data.draw(mixes | st.just(palette.dark)) for _ in range(2))
    motion = fade(palette, ladder, start, end, start_s=1e6, duration_s=duration_s)
    shown, now_s = [], 1e6
    while now_s < float("inf"):
        assert now_s <= 1e6 + duration_s
        levels, now_s = motion.sample(now_s)
        shown.append(levels)
    assert shown[-1] == end
    assert len(shown) <= len(steps(shown)) + 1
    for pin in zip(start, *shown, strict=True):
        assert list(pin) == sorted(pin, reverse=pin[-1] < pin[0])
