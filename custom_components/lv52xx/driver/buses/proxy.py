"""The protocol of proxy/lv52xx-proxy.yaml: lists of steps out, one line back."""

from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
import math
from typing import NamedTuple, Self

VERSION = 1
NO_PIN = 0xFF
# ESPHome's I²C error codes for a missing acknowledge. An RP2040 gives the second.
NOT_ACKNOWLEDGED = (2, 6)
_HEADER_BYTES = 5
_MOST_BYTES = 1536
# The node refuses a group that would take longer, by these same figures.
_GROUP_US = 10_000
_I2C_BYTE_US = 180
_SHIFT_BYTE_US = 40


class _Kind(IntEnum):
    CHIP = 1
    RESUME = 2
    I2C = 3
    I2C_ANYWAY = 4
    SHIFT = 5
    PAUSE = 6
    PIN = 7
    SEQUENCE_NUMBER = 8
    LATER = 9
    CUT = 10


class Steps(NamedTuple):
    """One or more encoded steps, and how long the node may take for them."""

    data: bytes = b""
    cost_us: int = 0


def _step(kind: _Kind, payload: bytes, cost_us: int = 0) -> Steps:
    return Steps(bytes((kind, len(payload))) + payload, cost_us)


def joined(parts: Sequence[Steps]) -> Steps:
    """Return these steps one after another."""
    return Steps(b"".join(p.data for p in parts), sum(p.cost_us for p in parts))


RESUME = _step(_Kind.RESUME, b"")


def chip(number: int) -> Steps:
    """Return the step that starts a group, and says whose it is."""
    return _step(_Kind.CHIP, bytes((number,)))


def later(number: int, at_ms: int, frame_number: int) -> Steps:
    """Return the step that starts a group to be played at a time of the node's."""
    when = (at_ms % 2**32).to_bytes(4)
    return _step(_Kind.LATER, bytes((number,)) + when + frame_number.to_bytes(2))


def sequence_number(number: int) -> Steps:
    """Return the step by which the node can tell how far a chip has come."""
    return _step(_Kind.SEQUENCE_NUMBER, number.to_bytes(2))


def cut(last_number: int) -> Steps:
    """Return the step that plays a chip's queue up to a mark, and drops the rest."""
    return _step(_Kind.CUT, last_number.to_bytes(2))


def i2c(address: int, data: bytes, *, anyway: bool = False) -> Steps:
    """Return an I²C write. One that is made anyway neither fails nor is skipped."""
    payload = bytes((address,)) + data
    kind = _Kind.I2C_ANYWAY if anyway else _Kind.I2C
    return _step(kind, payload, len(payload) * _I2C_BYTE_US)


def shift(clock: int, data: int, select: int | None, bits: bytes) -> Steps:
    """Return bytes to clock out. With none, the node only checks the pins."""
    payload = bytes((clock, data, NO_PIN if select is None else select)) + bits
    return _step(_Kind.SHIFT, payload, len(payload) * _SHIFT_BYTE_US)


def pause(duration_s: float) -> Steps:
    """Return a wait of at least this long."""
    duration_us = math.ceil(duration_s * 1e6)
    return _step(_Kind.PAUSE, duration_us.to_bytes(2), duration_us)


def pin(number: int, *, high: bool) -> Steps:
    """Return the step that drives a pin."""
    return _step(_Kind.PIN, bytes((number, high)))


def in_groups(steps: Iterable[Steps], before: Steps, after: Steps) -> Iterator[Steps]:
    """Yield groups that a node can run without a break, each between these two."""
    room_us = _GROUP_US - before.cost_us - after.cost_us
    group: list[Steps] = []
    cost_us = 0
    for step in steps:
        if group and cost_us + step.cost_us > room_us:
            yield joined((before, *group, after))
            group, cost_us = [], 0
        group.append(step)
        cost_us += step.cost_us
    yield joined((before, *group, after))


def fits(groups: Sequence[Steps], room: Capacity | None) -> bool:
    """Return whether one list can hold these groups.

    A node copies a list's text several times, so one with little room gets short ones.
    """
    most = min(_MOST_BYTES, room.waiting_bytes // 3) if room else _MOST_BYTES
    return _HEADER_BYTES + sum(len(group.data) for group in groups) <= most


def encode(steps: Steps, deadline_ms: int | None) -> str:
    """Return a list as text. After the deadline, on its clock, the node drops it."""
    deadline = 0 if deadline_ms is None else deadline_ms % 2**32 or 1
    return (bytes((VERSION,)) + deadline.to_bytes(4) + steps.data).hex()


class Capacity(NamedTuple):
    """What a node with a queue can hold, and how fast it is."""

    queue_bytes: int
    waiting_bytes: int
    shift_byte_us: int

    @property
    def slowness(self) -> float:
        """Return how much longer than its cost a step may take."""
        return max(self.shift_byte_us / _SHIFT_BYTE_US, 1.0)


def is_in_order(text: str) -> bool:
    """Return whether an answer follows those to all earlier lists. No refusal waits."""
    return "refused=" not in text


def _numbers(text: str) -> list[list[int]]:
    return [[*map(int, item.split(":"))] for item in text.split(",") if item]


class Reply(NamedTuple):
    """What a node says about one list."""

    clock_ms: int
    pins: str
    # Why none of the list was run.
    refusal: str | None
    # By chip: the I²C address and ESPHome's error code, or zeros if it came too late.
    failures: dict[int, tuple[int, int]]
    # Only from a proxy with a queue. The marks are by chip.
    room: Capacity | None
    sequence_numbers: dict[int, int]

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """Return the answer, unless it is in another version of the protocol."""
        try:
            fields = dict(field.split("=") for field in text.split())
            if int(fields["v"]) != VERSION:
                return None
            return cls(
                int(fields["ms"]),
                fields["pins"].replace(",", ", "),
                fields.get("refused"),
                {n: (to, code) for n, to, code in _numbers(fields.get("failed", ""))},
                next(
                    (Capacity(*room) for room in _numbers(fields.get("room", ""))), None
                ),
                {n: last for n, last in _numbers(fields.get("marks", ""))},  # noqa: C416
            )
        except KeyError, TypeError, ValueError:
            return None
