"""Formats the check's results as Markdown lists, in the user's language.

The "check" finds out how a chip is wired, by asking the user what the LEDs show. A
"line" is one list item, given as a translation key and the values for its placeholders.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from homeassistant.helpers.translation import async_get_translations

from ..const import DOMAIN
from ..driver.interface import Connection
from ..runtime.board import Board
from ..runtime.repair_issues import as_markdown
from .questions import Findings, Led

type Line = tuple[str, Mapping[str, str]]

_MOST_NAMES = 4


def changes(board: Board, findings: Findings) -> Iterator[Line]:
    """Yield a line for each setting that the check proposes to change."""
    if (candidate := findings.candidate) is not None:
        if candidate.options:
            yield "change_bit_order", {}
        else:
            yield (
                "change_address",
                {"old": str(board.chip.address), "new": str(candidate.address)},
            )
    by_move: defaultdict[tuple[int, ...], list[Led]] = defaultdict(list)
    for led, pins in findings.pins.items():
        by_move[tuple(map(led.pins.index, pins))].append(led)
    for leds in by_move.values():
        red, green, blue, *_ = map(as_markdown, findings.pins[leds[0]])
        key = "change_colors_alike" if leds[1:] else "change_colors"
        yield key, {"leds": _names(leds), "red": red, "green": green, "blue": blue}
    if findings.has_odd_gradation:
        yield "change_fades", {}


def remarks(findings: Findings) -> Iterator[Line]:
    """Yield a line for each problem that no setting can fix."""
    for led, pins in findings.dark.items():
        yield "remark_dark", {"leds": _names([led]), "pins": ", ".join(pins)}
    if findings.unclear:
        yield "remark_unclear", {"leds": _names(findings.unclear)}


def causes(board: Board) -> Iterator[Line]:
    """Yield a line for each possible reason why no LED lit up during the check.

    The reasons depend on the chip model and on how the chip is connected.
    """
    wiring = board.wiring
    for cause in board.chip.DARK_CAUSES:
        if cause != "select":
            yield f"cause_{cause}", {}
        elif wiring.protocol is Connection.SPI and wiring.select_line is None:
            yield "cause_spi_select", {}
        elif wiring.select_line is not None:
            yield "cause_select", {"line": str(wiring.select_line)}


async def async_as_list(board: Board, lines: Iterable[Line]) -> str:
    """Translate the lines, and return them as a Markdown list."""
    hass = board.hass
    texts = await async_get_translations(hass, hass.config.language, "common", [DOMAIN])
    return "\n".join(
        "- " + texts[f"component.{DOMAIN}.common.{key}"].format_map(details)
        for key, details in lines
    )


def _names(leds: list[Led]) -> str:
    names = [as_markdown(led.name) for led in leds]
    if len(names) > _MOST_NAMES:
        return f"{names[0]} … {names[-1]} ({len(names)})"
    return ", ".join(names)
