"""Stores the report of each chip's last check, for the diagnostics.

The "check" finds out how a chip is wired, by asking the user what the LEDs show.

The driver makes some assumptions about the hardware, which docs/assumptions.md lists. A
report holds the user's answers, and a "verdict" for each assumption that the answers
test: "holds", "fails" or "doubtful".
"""

from collections.abc import Collection
from functools import partial
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..driver.chips.lv5213lp import BIT_ORDER
from ..driver.interface import Connection
from ..runtime.board import Board
from ..storage.file import Data
from ..storage.writer import async_get_writers
from .questions import MOVEMENTS, Findings, Question, Step

_DATA_REPORTS: HassKey[Reports] = HassKey(f"{DOMAIN}_checks")
_WRITE_DELAY_S = 10
# The numbers of the assumptions in docs/assumptions.md.
_BIT_ORDER, _TWO_WIRES, _SYNC = 8, 12, 5
_GRADATION = {Step.FADE_IN: (1, 2, 3), Step.FADE_OUT: (2,), Step.BLINK: (1,)}


def _verdicts(
    board: Board, findings: Findings, run_by_chip: Collection[Question]
) -> dict[int, str]:
    verdicts, options = {}, board.chip.options
    if findings.is_lit and BIT_ORDER.key in options:
        options = options | dict(
            findings.candidate.options if findings.candidate else ()
        )
        is_assumed = options[BIT_ORDER.key] == BIT_ORDER.default
        verdicts[_BIT_ORDER] = "holds" if is_assumed else "fails"
    two_wires = Connection.SPI_TWO_WIRE, Connection.GPIO_TWO_WIRE
    if findings.is_lit and board.wiring.protocol in two_wires:
        verdicts[_TWO_WIRES] = "holds"
    for question, seen in findings.answers.items():
        if question.step in MOVEMENTS and question in run_by_chip:
            numbers = _GRADATION[question.step]
            groups = {led.pins[n][-1] for led, lit in question.lit for n in lit}
            numbers += (
                (_SYNC,) if question.step is Step.BLINK and len(groups) > 1 else ()
            )
            # An unexpected answer does not show which assumption is wrong. So each one
            # is marked "doubtful", and not "fails".
            verdict = "holds" if seen is MOVEMENTS[question.step] else "doubtful"
            verdicts |= dict.fromkeys(numbers, verdict)
    return verdicts


class Reports:
    """The last report of each chip, keyed by the chip's entry ID."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare the storage file for the reports, without reading it yet."""
        self._writer = async_get_writers(hass)["checks"]
        self._reports: Data = {}

    async def async_load(self) -> None:
        """Load the reports. They are only displayed, so they are not validated."""
        self._reports = await self._writer.async_load()

    @callback
    def async_forget(self, chip: str) -> None:
        """Delete the report of a chip that has been removed."""
        if self._reports.pop(chip, None) is not None:
            self._async_write(chip)

    def of(self, chip: str) -> Any:
        """Return a chip's last report, or None if the chip has no report."""
        return self._reports.get(chip)

    @callback
    def async_note(
        self, board: Board, findings: Findings, run_by_chip: Collection[Question]
    ) -> None:
        """Store the answers so far, and the verdicts that follow from the answers.

        A verdict from an earlier check is kept, unless this check gives a new verdict
        on the same assumption.

        `run_by_chip` holds the questions whose fade or blink was produced by the chip's
        hardware, and not by software. Other fades and blinks give no verdict.
        """
        key, verdicts = board.entry.entry_id, _verdicts(board, findings, run_by_chip)
        earlier = (
            old.get("assumptions") if isinstance(old := self.of(key), dict) else None
        )
        self._reports[key] = {
            "assumptions": (earlier if isinstance(earlier, dict) else {})
            | {str(number): verdicts[number] for number in sorted(verdicts)},
            "answers": [
                {
                    "step": question.step.value,
                    "leds": len(question.lit),
                    "first_pins": [
                        question.lit[0][0].pins[n] for n in question.lit[0][1]
                    ],
                    "also_at": [
                        dict(e.options) or e.address for e in question.candidates
                    ],
                    "seen": seen.value,
                }
                for question, seen in findings.answers.items()
            ],
        }
        self._async_write(key)

    @callback
    def _async_write(self, chip: str) -> None:
        self._writer.async_change(chip, partial(self.of, chip), _WRITE_DELAY_S)


@singleton(_DATA_REPORTS)
def async_get_reports(hass: HomeAssistant) -> Reports:
    """Return the shared `Reports` instance."""
    return Reports(hass)
