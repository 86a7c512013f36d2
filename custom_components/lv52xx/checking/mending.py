"""Corrects the stored settings according to the check's findings.

The "check" finds out how a chip is wired, by asking the user what the LEDs show. Its
"findings" are what the answers have shown.
"""

from collections import defaultdict
from dataclasses import replace

from homeassistant.core import callback

from ..driver.light.lamp import Pixel
from ..runtime.board import Board
from ..settings.strip import StripConfig
from .questions import Findings, Subject
from .subject import async_leds_of, free_addresses


@callback
def async_is_current(board: Board, subject: Subject, findings: Findings) -> bool:
    """Return whether the check's findings can still be applied.

    The chip must still be available, and the LEDs in `subject`, which the check tested,
    must be unchanged. If the check found the chip at another address, that address must
    still be free.
    """
    if board.stopped or not board.available:
        return False
    (own, further), candidate = async_leds_of(board), findings.candidate
    is_same = own == subject.leds and {*further} >= {*subject.further_leds}
    if not is_same or candidate is None:
        return is_same
    return candidate.address in free_addresses(board, [candidate.address])


@callback
def async_mend(board: Board, findings: Findings) -> None:
    """Write the check's corrections to the settings of the chip and its lights.

    The existing config entries and subentries are updated, so they keep their IDs.
    """
    entries, chip = board.hass.config_entries, board.entry
    by_light: defaultdict[str, dict[int, tuple[str, ...]]] = defaultdict(dict)
    for led, pins in findings.pins.items():
        by_light[led.light][led.place] = pins
    for key, places in by_light.items():
        if (subentry := chip.subentries.get(key)) is not None:
            data = {**subentry.data, "channels": list(places[0])}
            entries.async_update_subentry(chip, subentry, data=data)
        elif (strip := entries.async_get_entry(key)) and (
            config := StripConfig.from_entry(strip)
        ):
            data = _with_pins(config, places).as_data_of(strip)
            entries.async_update_entry(strip, data=data)
    data, options = dict(chip.data), dict(chip.options)
    if (candidate := findings.candidate) is not None:
        data["address"] = candidate.address
        options.update(candidate.options)
    if findings.has_odd_gradation:
        options["hardware_fades"] = False
    entries.async_update_entry(chip, data=data, options=options)


def _with_pins(config: StripConfig, places: dict[int, tuple[str, ...]]) -> StripConfig:
    pixels = tuple(
        Pixel(chip, places.get(place, pins))
        for place, (chip, pins) in enumerate(config.pixels)
    )
    return replace(config, listed=pixels[::-1] if config.is_reversed else pixels)
