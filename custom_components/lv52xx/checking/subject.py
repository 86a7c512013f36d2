"""Collects the LEDs and addresses to check for a chip that is set up.

The "check" finds out how a chip is wired, by asking the user what the LEDs show. Its
"subject" is the set of LEDs and addresses that it covers.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from homeassistant.core import callback

from ..driver.budget.plan import Candidate
from ..driver.buses.clashes import Placement, check_placement
from ..driver.chips.lv5213lp import BIT_ORDER
from ..driver.errors import SettingError
from ..runtime.board import Board, async_get_boards
from ..runtime.commands import async_get_queue
from ..settings.chip import other_placements
from ..settings.owners import owners_of
from .questions import Led, Subject


@callback
def async_subject_of(board: Board) -> Subject:
    """Return the LEDs and addresses that the check of a chip covers.

    If a strip continues on other chips, the strip's LEDs on those chips are included
    too. Another chip is left out if it is showing an alert, or a light that is not
    being checked.
    """
    own, further = async_leds_of(board)
    lights = {led.light for led in own}
    idle = {c for c in {led.chip for led in further} if _is_idle(board, c, lights)}
    further = [led for led in further if led.chip in idle]
    return Subject(own, further, candidates_of(board), board.chip.gradation is not None)


@callback
def async_leds_of(board: Board) -> tuple[list[Led], list[Led]]:
    """Return the LEDs of this chip, and the related LEDs on other chips.

    The result is two lists. The second list has the LEDs of strips that use this chip
    and continue on other chips.
    """
    layouts = async_get_queue(board.hass).leds_on(board.entry.entry_id)
    boards = async_get_boards(board.hass)
    own, further = list[Led](), list[Led]()
    for key, name, _, config, _ in owners_of(board.hass, board.entry):
        if config is None or (layout := layouts.get(key)) is None:
            continue
        for chip, piece in layout.pieces.items():
            leds = own if chip == board.entry.entry_id else further
            leds += (
                Led(
                    key,
                    place,
                    chip,
                    f"{name} {place + 1}" if layout.count > 1 else name,
                    layout.pixels[place].channels,
                    config.kind.roles,
                    config.kind.dimmable,
                )
                for place in piece.places
                if chip in boards and boards[chip].available
            )
    return own, further


def _is_idle(board: Board, chip: str, checked: set[str]) -> bool:
    """Return whether the check can use `chip` without hiding an alert or a light.

    `chip` is the entry ID of a chip other than `board`. `checked` holds the keys of the
    lights that are being checked. Those lights must have no alert. Every other light on
    `chip` must be off, with no alert or command waiting to be shown.
    """
    now_s, planner = board.clock.now(), async_get_queue(board.hass).planner
    return all(
        not light.alerts if key in checked else light.is_idle(now_s)
        for key, light in planner.lights_on(chip).items()
    )


def free_addresses(board: Board, addresses: Iterable[int]) -> Iterator[int]:
    """Yield those of `addresses` at which this chip would clash with no other chip."""
    others = list(other_placements(board.hass, board.entry))
    for address in addresses:
        ours = Placement("", type(board.chip), replace(board.wiring, address=address))
        try:
            # This call is safe in the event loop. It does blocking I/O only for I²C
            # chips. Their address is fixed, so no other address is tested for them.
            check_placement(ours, others)
        except SettingError:
            continue
        yield address


def candidates_of(board: Board) -> list[Candidate]:
    """Return the other addresses or bit orders at which a chip could respond.

    The configured address or bit order is left out, and so are the addresses that other
    chips use.
    """
    chip = board.chip
    if BIT_ORDER in chip.SETTINGS:
        others = (o for o in BIT_ORDER.values if o != chip.options[BIT_ORDER.key])
        return [Candidate(chip.address, ((BIT_ORDER.key, order),)) for order in others]
    addresses = (a for a in range(chip.ADDRESSES) if a != chip.address)
    return [Candidate(address) for address in free_addresses(board, addresses)]
