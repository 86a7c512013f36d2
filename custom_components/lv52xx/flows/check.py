"""The forms of the check, which finds out how a chip is wired.

The check lights LEDs, and asks the user what the LEDs show. It then proposes fixes,
which are changes to the settings. The user must confirm the fixes.
"""

from collections.abc import Generator
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry, ConfigFlow, ConfigFlowResult
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import selector

from ..checking import wording
from ..checking.mending import async_is_current, async_mend
from ..checking.probe import Ending, Probe
from ..checking.questions import MOVEMENTS, Findings, Question, Seen, Subject, examine
from ..checking.reports import async_get_reports
from ..checking.subject import async_subject_of
from ..driver.errors import BusError
from ..errors import translated
from ..runtime.board import Board, async_get_boards
from ..runtime.host import async_get_host
from ..runtime.repair_issues import as_markdown
from ..settings.chip import is_readable
from .fields import Form, choice

_ENTRY, _SEEN = "entry_id", "seen"


class CheckSteps(ConfigFlow):
    """Asks which chip to check, what its LEDs show, and whether to apply the fixes."""

    _board: Board
    _subject: Subject
    _findings: Findings
    _questions: Generator[Question, Seen]
    _question: Question
    _run_by_chip: set[Question]
    _probe: Probe | None = None
    # Whether `_question` is being asked for the second time.
    _is_repeat = False

    async def async_step_check(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask which chip to check, unless there is only one."""
        chips = {e.entry_id: e for e in self._async_current_entries() if is_readable(e)}
        if user_input is not None or len(chips) == 1:
            entry = chips.get(user_input[_ENTRY] if user_input else next(iter(chips)))
            return await self._async_begin(entry) if entry else self._ended()
        options = [
            selector.SelectOptionDict(value=key, label=entry.title)
            for key, entry in chips.items()
        ]
        mode = selector.SelectSelectorMode.DROPDOWN
        field = selector.SelectSelector({"options": options, "mode": mode})
        # Preselect the newest chip, which is the most likely to need a check.
        marker = vol.Required(_ENTRY, default=next(reversed(chips), vol.UNDEFINED))
        return self.async_show_form(
            step_id="check", data_schema=vol.Schema({marker: field}), last_step=False
        )

    async def async_step_check_one(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Handle the user's answer, and show the next question or the summary.

        If there is no answer, for example after a page reload, the same question is
        asked again.
        """
        assert self._probe is not None
        probe = self._probe
        if user_input is not None and _SEEN in user_input and probe.ending is None:
            await probe.async_restart_chip()
        if probe.ending is not None:
            return self._abort_for(probe.ending, probe.fault)
        if user_input is None or _SEEN not in user_input:
            error = None if user_input is None else "answer_needed"
            return await self._async_ask(probe, error)
        seen, question = Seen(user_input[_SEEN]), self._question
        if MOVEMENTS.get(question.step, seen) is not seen and not self._is_repeat:
            # The user did not see the expected fade or blink. The cause may be a short
            # power loss, which the driver cannot detect. So ask once more.
            self._is_repeat = True
            return await self._async_ask(probe, "look_again")
        self._is_repeat = False
        try:
            self._question = self._questions.send(seen)
        except StopIteration:
            probe.async_give_back()
            return await self.async_step_check_summary()
        finally:
            reports = async_get_reports(self.hass)
            reports.async_note(self._board, self._findings, self._run_by_chip)
        return await self._async_ask(probe)

    # These steps share one handler. Each step has its own ID, because the ID selects
    # the text that the form shows.
    async_step_check_all = async_step_check_any = async_step_check_one
    async_step_check_fade_in = async_step_check_fade_out = async_step_check_one
    async_step_check_blink = async_step_check_one

    async def async_step_check_summary(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show the result of the check, and apply the fixes if the user confirms."""
        board, findings = self._board, self._findings
        if user_input is not None:
            async with async_get_host(self.hass).placement_lock:
                if not async_is_current(board, self._subject, findings):
                    return self._ended()
                async_mend(board, findings)
            return self.async_abort(reason="check_mended")
        if not findings.is_lit:
            causes = await wording.async_as_list(board, wording.causes(board))
            return self._abort("check_dark", causes=causes)
        changes = await wording.async_as_list(board, wording.changes(board, findings))
        remarks = await wording.async_as_list(board, wording.remarks(findings))
        if not changes:
            reason = "check_remarks" if remarks else "check_passed"
            return self._abort(reason, remarks=remarks)
        return self.async_show_form(
            step_id="check_summary",
            data_schema=vol.Schema({}),
            description_placeholders={"changes": f"{changes}\n{remarks}".strip()},
            last_step=True,
        )

    @callback
    @override
    def async_remove(self) -> None:
        if self._probe is not None:
            self._probe.async_give_back()

    async def _async_begin(self, entry: ConfigEntry) -> ConfigFlowResult:
        board = async_get_boards(self.hass).get(entry.entry_id)
        if board is None or not board.available:
            return self._abort_for(
                Ending.UNREACHABLE, board.fault if board else None, entry.reason
            )
        self._board, self._subject = board, async_subject_of(board)
        if not self._subject.leds:
            return self.async_abort(reason="check_no_lights")
        self._findings, self._run_by_chip = Findings(), set()
        self._questions = examine(self._subject, self._findings)
        self._question = next(self._questions)
        self._probe = Probe(board, self._subject)
        return await self._async_ask(self._probe)

    async def _async_ask(
        self, probe: Probe, error: str | None = None
    ) -> ConfigFlowResult:
        await probe.async_show(question := self._question)
        if probe.ending is not None:
            return self._abort_for(probe.ending, probe.fault)
        if probe.is_run_by_chip:
            self._run_by_chip.add(question)
        moves = question.step in MOVEMENTS
        answers = [seen for seen in Seen if moves or seen not in MOVEMENTS.values()]
        return self.async_show_form(
            step_id=question.step,
            # The field is optional, because the frontend would preselect the first
            # answer of a required field.
            data_schema=Form(vol.Schema({vol.Optional(_SEEN): choice(answers, _SEEN)})),
            errors={_SEEN: error} if error else None,
            description_placeholders={
                "number": str(len(self._findings.answers) + 1),
                "chip": as_markdown(self._board.entry.title),
                "led": as_markdown(question.lit[0][0].name),
                "count": str(len(question.lit)),
            },
            last_step=False,
        )

    def _abort_for(
        self, ending: Ending, fault: BusError | None, reason: str | None = None
    ) -> ConfigFlowResult:
        text = str(translated(HomeAssistantError, fault)) if fault else reason or ""
        return self._abort(ending, reason_text=as_markdown(text))

    def _ended(self) -> ConfigFlowResult:
        return self.async_abort(reason=Ending.CHANGED)

    def _abort(self, reason: str, **details: str) -> ConfigFlowResult:
        return self.async_abort(reason=reason, description_placeholders=details)
