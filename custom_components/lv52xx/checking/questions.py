"""Chooses the check's next question and interprets the answers, without any I/O.

Terms used here:
- check: finds out how a chip is wired, by asking the user what the LEDs show.
- candidate: an address or bit order, other than the configured one, at which the chip
  might respond.
- gradation: the datasheet's name for the fades that the LV5223GR runs by itself.
"""

from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ..driver.budget.plan import Candidate
from ..driver.levels.color import Role
from ..settings.lamp import RGB


class Seen(StrEnum):
    """The answers that the user can give about what the LEDs show."""

    NOTHING = "nothing"
    RED = "red"
    GREEN = "green"
    BLUE = "blue"
    WHITE = "white"
    FADE_IN = "fade_in"
    FADE_OUT = "fade_out"
    BLINK = "blink"
    OTHER = "other"


class Step(StrEnum):
    """The kinds of question."""

    ONE = "check_one"
    ALL = "check_all"
    ANY = "check_any"
    FADE_IN = "check_fade_in"
    FADE_OUT = "check_fade_out"
    BLINK = "check_blink"


_PRIMARIES = {Seen.RED, Seen.GREEN, Seen.BLUE}
# For each question about a fade or a blink, the answer that is expected if the
# LV5223GR's hardware fades work as the driver assumes.
MOVEMENTS = {
    Step.FADE_IN: Seen.FADE_IN,
    Step.FADE_OUT: Seen.FADE_OUT,
    Step.BLINK: Seen.BLINK,
}


class Led(NamedTuple):
    """One pixel of a light."""

    light: str
    # The pixel's index in its light, counted from 0.
    place: int
    chip: str
    name: str
    pins: tuple[str, ...]
    roles: tuple[Role, ...]
    is_dimmable: bool


class Question(NamedTuple):
    """A question for the user, and the LEDs to light while it is asked.

    Each item of `lit` is a pair: an LED, and the indices in `Led.pins` of the pins to
    switch on. The data that switches them on is sent to the chip's configured address,
    and also to each of the `candidates`.
    """

    step: Step
    lit: tuple[tuple[Led, tuple[int, ...]], ...]
    candidates: tuple[Candidate, ...] = ()


class Subject(NamedTuple):
    """The LEDs, candidates and features of the chip that is being checked."""

    leds: Sequence[Led]
    # The LEDs on other chips that belong to this chip's strips.
    further_leds: Sequence[Led]
    # The other addresses or bit orders at which the chip might respond.
    candidates: Sequence[Candidate]
    has_gradation: bool


@dataclass(slots=True)
class Findings:
    """What the check has learned from the user's answers so far."""

    answers: dict[Question, Seen] = field(default_factory=dict)
    # Whether any LED lit up. None while the check is still looking for the address or
    # bit order at which the chip responds.
    is_lit: bool | None = None
    # The address or bit order at which the chip responded. None if the chip responded
    # with its configured settings, or has not responded at all.
    candidate: Candidate | None = None
    # The corrected pin order of each LED whose colours are swapped.
    pins: dict[Led, tuple[str, ...]] = field(default_factory=dict)
    # For each LED, the pins that gave no light when they were switched on.
    dark: dict[Led, tuple[str, ...]] = field(default_factory=dict)
    unclear: list[Led] = field(default_factory=list)
    # Whether a hardware fade or blink looked different from what was expected.
    has_odd_gradation: bool = False


type _Asking[T] = Generator[Question, Seen, T]


def examine(subject: Subject, findings: Findings) -> _Asking[None]:
    """Run the check as a generator that yields each question.

    The caller passes the user's answer to the generator's `send` method. The results
    are written to `findings`.
    """
    examination = _Examination(subject, findings)
    findings.is_lit = yield from examination.find_the_chip()
    if findings.is_lit:
        yield from examination.sort_the_colors()
        if subject.has_gradation:
            yield from examination.try_the_gradation()


def _by_color(led: Led, seen: Sequence[Seen]) -> tuple[str, ...] | None:
    """Return an LED's pins in red, green, blue order, or None if the order is unclear.

    `seen` holds the colour that the user saw for each pin, for the pins tested so far.
    If two of the three colours are known, and exactly one other pin is untested or
    stayed dark, that pin gets the third colour. Any white pins come last, in their
    original order.
    """
    places = {Role(c): n for n, c in enumerate(seen) if c in _PRIMARIES}
    rest = [n for n in range(len(led.pins)) if n not in places.values()]
    if missing := [color for color in RGB if color not in places]:
        dark = [n for n in rest if n >= len(seen) or seen[n] is Seen.NOTHING]
        if len(missing) > 1 or len(dark) != 1:
            return None
        places[missing[0]] = dark[0]
        rest.remove(dark[0])
    return tuple(led.pins[n] for n in (*map(places.__getitem__, RGB), *rest))


class _Examination:
    def __init__(self, subject: Subject, findings: Findings) -> None:
        self._subject, self._findings = subject, findings
        self._colored = [led for led in subject.leds if Role.RED in led.roles]

    def find_the_chip(self) -> _Asking[bool]:
        """Ask questions until an LED lights up, and return whether any LED did.

        The chip's configured settings are tried first. Then a binary search tries the
        candidates, and stores the candidate that works in the findings.
        """
        if self._colored:
            seen = yield from self._ask_about(self._colored[:1], 0)
            if seen is not Seen.NOTHING:
                return True
        if (yield from self._is_any_lit(())):
            return True
        candidates = tuple(self._subject.candidates)
        if not (candidates and (yield from self._is_any_lit(candidates))):
            return False
        while half := len(candidates) // 2:
            is_lit = yield from self._is_any_lit(candidates[:half])
            candidates = candidates[:half] if is_lit else candidates[half:]
        self._findings.candidate = candidates[0]
        return True

    def sort_the_colors(self) -> _Asking[None]:
        """Ask questions to find out which colour each pin drives.

        The first questions assume that all LEDs are wired in the same way. If the
        answers do not fit that assumption, each LED of this chip is tested separately.
        """
        if not (own := self._colored):
            return
        further = [led for led in self._subject.further_leds if Role.RED in led.roles]
        for leds in (own + further, own):
            seen = [(yield from self._ask_about(own[:1], 0))]
            while len(seen) < len(RGB) and len({*seen} & _PRIMARIES) == len(seen):
                seen.append((yield from self._ask_about(leds, len(seen))))
            if {*seen} == _PRIMARIES:
                for led in leds:
                    self._note(led, seen)
                return
        for led in own:
            seen = []
            while len(seen) < len(led.pins) and _by_color(led, seen) is None:
                seen.append((yield from self._ask_about([led], len(seen))))
            self._note(led, seen)

    def try_the_gradation(self) -> _Asking[None]:
        """Ask about the chip's hardware fade-in, fade-out and blink.

        Stop at the first answer that is not the expected one.
        """
        leds = [led for led in self._subject.leds if led.is_dimmable]
        lit = tuple((led, self._working_pins(led)[:1]) for led in leds)
        for step, expected in MOVEMENTS.items() if any(n for _, n in lit) else ():
            if (yield from self._ask(Question(step, lit))) is not expected:
                self._findings.has_odd_gradation = True
                return

    def _working_pins(self, led: Led) -> tuple[int, ...]:
        dark = self._findings.dark.get(led, ())
        return tuple(n for n, pin in enumerate(led.pins) if pin not in dark)

    def _note(self, led: Led, seen: Sequence[Seen]) -> None:
        findings, pins = self._findings, _by_color(led, seen)
        shown = zip(led.pins, seen, strict=False)
        if dark := tuple(pin for pin, own in shown if own is Seen.NOTHING):
            findings.dark[led] = dark
        elif pins is None:
            findings.unclear.append(led)
        if pins not in (None, led.pins):
            findings.pins[led] = pins

    def _ask_about(self, leds: Iterable[Led], pin: int) -> _Asking[Seen]:
        lit, candidate = tuple((led, (pin,)) for led in leds), self._findings.candidate
        step = Step.ALL if lit[1:] else Step.ONE
        return self._ask(Question(step, lit, (candidate,) if candidate else ()))

    def _is_any_lit(self, candidates: tuple[Candidate, ...]) -> _Asking[bool]:
        lit = tuple((led, tuple(range(len(led.pins)))) for led in self._subject.leds)
        seen = yield from self._ask(Question(Step.ANY, lit, candidates))
        return seen is not Seen.NOTHING

    def _ask(self, question: Question) -> _Asking[Seen]:
        answers = self._findings.answers
        if question not in answers:
            answers[question] = yield question
        return answers[question]
