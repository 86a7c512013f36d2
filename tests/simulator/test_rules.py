"""The simulator must notice each broken rule, or its silence would prove nothing."""

import pytest

from custom_components.lv52xx.simulator import VIRTUAL_CHIPS
from custom_components.lv52xx.simulator.wires import ThreeWireInput, TwoWireInput
from tests.harness.kernel import Wires


class Time:
    now_s = 0.0

    def __call__(self):
        return self.now_s


def feed(model, messages, time=None, **parts):
    chip = VIRTUAL_CHIPS[model](time or Time(), parts)
    for message in messages.split(","):
        chip.receive(bytes.fromhex(message))
    return chip


@pytest.mark.parametrize(
    ("model", "messages", "parts", "violation"),
    [
        ("lv5207lp", "00 01", {}, "reserved bits"),
        ("lv5207lp", "05 00", {}, "no register 05"),
        ("lv5207lp", "02 1F 1F", {}, "not one register"),
        ("lv5207lp", "01 DF, 02 1F, 03 1F, 04 1F, 00 CE", {}, "135.8 mA"),
        ("lv5213lp", "00 00", {}, "no register 00"),
        ("lv5213lp", "01 3F", {"rt": 30}, "RLED at 12.95"),
        ("lv5217gp", "01 FF", {"rt": 47}, "GLED at 30.36"),
        ("lv5223gr", "01 80, 00 07", {}, "started under load"),
        ("lv5223gr", "17 01, 00 03", {}, "started under load"),
        ("lv5223gr", "01 01, 0B 01, 09 08, 00 03", {}, "started under load"),
        ("lv5223gr", "01 80, 00 03, 00 07", {}, "soft start"),
        ("lv5223gr", "00 03, 09 08, 00 01", {}, "stopped during"),
        ("lv5223gr", "09 08, 07 01", {}, "slope changed"),
        ("lv5223gr", "09 28, 08 01", {}, "slope changed"),
        ("lv5223gr", "0A 06", {}, "no such gradation period"),
        ("lv5223gr", "01 9F, 00 05", {"rt": 10}, "RLED1 at 43.20"),
        ("lv5239ta", "80 00 A0", {}, "no such PWM period"),
        ("lv5239ta", "80 1D 00 00", {}, "past register 1D"),
        ("lv5239ta", "81 06 00", {}, "not a frame"),
        ("lv5239ta", "80 00 07 07 07 FF FF", {}, "together at 518.4"),
    ],
)
def test_broken_rules(model, messages, parts, violation):
    chip = feed(model, messages, **parts)
    assert violation in chip.violations.pop()
    assert not chip.violations


@pytest.mark.parametrize(
    ("model", "messages", "lit"),
    [
        ("lv5207lp", "00 08", {}),
        ("lv5207lp", "00 48", {"RLED": 0.8}),
        ("lv5207lp", "01 5F", {}),
        ("lv5213lp", "02 30", {"GLED": 2.708}),
        ("lv5217gp", "02 93", {"BLED": 3.97}),
        ("lv5217gp", "02 7F", {}),
        ("lv5223gr", "01 80, 00 04", {}),
        ("lv5223gr", "04 80, 06 0F, 00 81", {"BLED2": 8}),
        ("lv5223gr", "00 01, 17 25", {"LED5": 20}),
        ("lv5239ta", "80 1D 80", {"LEDB8": 3.2}),
        ("lv5239ta", "80 01 07, 80 04 02", {"LEDG2": 32.4}),
        ("lv5239ta", "82 06 FF", {}),
    ],
)
def test_pins(model, messages, lit):
    pins = feed(model, messages).pins_ma()
    assert {pin: ma for pin, ma in pins.items() if ma} == pytest.approx(lit, abs=0.01)


@pytest.mark.parametrize(("control", "second_period_ma"), [("0A", 8), ("1A", 0)])
def test_gradation_waveform(control, second_period_ma):
    # 1.049 s, on at 0 and off at 32, both slopes half of half the period.
    chip = feed("lv5223gr", f"01 9F, 00 01, 07 2D, 0B 20, 09 {control}")
    eighths = [chip.pins_ma(n * 1.048576 / 8)["RLED1"] for n in range(10)]
    assert eighths == pytest.approx([0, 8, 16, 16, 16, 8, 0, 0, 0, second_period_ma])


def clock_in(pins, bits, **others):
    for bit in bits.replace(" ", ""):
        for clock in (False, True):
            pins.drive(clock=clock, data=bit == "1", **others)


@pytest.mark.parametrize(
    ("bits", "duties"),
    [
        ("111111111 0 10000000 0 00000110 0 00000011 0", [3, 0]),
        ("11111111 0 10000000 0 00000110 0 00000011 0", [0, 0]),
        ("111111111 0 10000000 0 00000110 0 00000011 1", [0, 0]),
        ("111111111 0 10000000 0 00000110 0 00000011 0 00000101 0", [3, 5]),
        ("111111111 0 1000 111111111 0 10000000 0 00000111 0 00000001 0", [0, 1]),
    ],
)
def test_two_wire_stream(bits, duties):
    chip = feed("lv5239ta", "80 06 00")
    clock_in(TwoWireInput(chip), bits)
    assert [chip.registers[6], chip.registers[7]] == duties


def test_three_wire_select_is_active_high_and_latches_as_it_falls():
    chip = feed("lv5213lp", "01 00")
    pins = ThreeWireInput(chip)
    clock_in(pins, "00000010 00111111", select=False)
    clock_in(pins, "00000001 00100001", select=True)
    assert not any(chip.registers.values())
    pins.drive(clock=False, data=False, select=False)
    assert chip.registers == {1: 0x21, 2: 0, 3: 0}
    clock_in(pins, "0000001 00100001", select=True)
    pins.drive(clock=False, data=False, select=False)
    assert chip.violations.pop() == "a frame of 15 bits"


def shift(wires, bits, *, end=True):
    wires.set("select", True)
    for bit in bits.replace(" ", ""):
        for wire, high in (("data", bit == "1"), ("clock", True), ("clock", False)):
            wires.set(wire, high)
    if end:
        wires.set("select", False)


def test_a_chip_attached_in_the_middle_of_a_frame_waits_for_the_next():
    wires, chip = Wires(), feed("lv5213lp", "01 00")
    shift(wires, "000000", end=False)
    wires.attach(chip)
    shift(wires, "10 00111111")
    shift(wires, "00000001 00100001")
    assert (chip.registers, list(chip.violations)) == ({1: 0x21, 2: 0, 3: 0}, [])


def test_half_a_frame_counts_unless_its_sender_died():
    wires, chip = Wires(), feed("lv5213lp", "01 00")
    wires.attach(chip)
    shift(wires, "000000", end=False)
    wires.forget_frame()
    wires.set("select", False)
    shift(wires, "0000")
    assert list(chip.violations) == ["a frame of 4 bits"]
    chip.violations.clear()
