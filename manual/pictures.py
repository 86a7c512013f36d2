"""Draws a chip's wiring: the host's side on the left, LEDs and parts on the right."""

from pathlib import Path
from typing import NamedTuple

import schemdraw
from schemdraw import elements

PITCH, WIDTH = 0.9, 5.2
ON_THE_LEFT = ("supply", "host", "ground")
LED_COLORS = {"R": "#d62728", "G": "#2ca02c", "B": "#1f77b4"}


class Pin(NamedTuple):
    number: str
    name: str
    part: str
    label: str


def draw(model: str, rows: list[dict[str, str]], path: Path) -> None:
    pins = [
        Pin(*pin.split(), row["part"], row.get("label", ""))
        for row in rows
        for pin in row["pins"].split(", ")
    ]
    left = [pin for pin in pins if pin.part in ON_THE_LEFT]
    right = [pin for pin in pins if pin.part not in ON_THE_LEFT]
    height = PITCH * (max(len(left), len(right)) + 1)
    drawing = schemdraw.Drawing(show=False, fontsize=11, inches_per_unit=0.4)
    drawing += elements.Rect((0, 0), (WIDTH, -height)).at((0, 0))
    drawing += (
        elements.Label().right().at((WIDTH / 2, 0.4)).label(model.upper(), fontsize=14)
    )
    for place, pin in enumerate(left, 1):
        _draw_left(drawing, pin, -PITCH * place)
    flying = None
    for place, pin in enumerate(right, 1):
        end = _draw_stub(drawing, pin, -PITCH * place, on_the_left=False)
        if pin.part != "flying":
            _draw_right(drawing, pin, end)
        elif flying is None:
            flying = end
        else:
            drawing += elements.Capacitor().endpoints(flying, end)
            flying = None
    drawing.save(str(path), transparent=False, dpi=90)


def _draw_stub(
    drawing: schemdraw.Drawing, pin: Pin, y: float, *, on_the_left: bool
) -> tuple[float, float]:
    x, out = (0, -1) if on_the_left else (WIDTH, 1)
    align = "left" if on_the_left else "right"
    drawing += (
        elements.Label()
        .right()
        .at((x - 0.15 * out, y))
        .label(pin.name, halign=align, ofst=0)
    )
    end = (x + 1.1 * out, y)
    drawing += elements.Line().endpoints((x, y), end).label(pin.number, fontsize=9)
    return end


def _draw_left(drawing: schemdraw.Drawing, pin: Pin, y: float) -> None:
    end = _draw_stub(drawing, pin, y, on_the_left=True)
    if pin.part == "ground":
        drawing += elements.Ground(lead=False).at(end).theta(-90)
        return
    color = "#d62728" if pin.part == "supply" else "#1f77b4"
    drawing += (
        elements.Dot(open=True).at(end).right().label(pin.label, "left", color=color)
    )


def _draw_right(
    drawing: schemdraw.Drawing, pin: Pin, start: tuple[float, float]
) -> None:
    x, y = start
    end = (x + 3.4, y)
    if pin.part in ("resistor", "capacitor"):
        part = elements.Resistor if pin.part == "resistor" else elements.Capacitor
        drawing += part().endpoints(start, end).label(pin.label)
        drawing += elements.Ground(lead=False).at(end).theta(90)
        return
    if pin.part == "switched_led":
        drawing += elements.Resistor().endpoints(start, start := (x + 1.6, y))
    color = LED_COLORS.get(pin.name.removeprefix("LED")[0], "black")
    # From the anode, at the supply, to the pin.
    drawing += elements.LED(color=color).endpoints(end, start).scale(0.7).flip()
    drawing += (
        elements.Dot(open=True)
        .at(end)
        .right()
        .label(pin.label, "right", color="#d62728")
    )
