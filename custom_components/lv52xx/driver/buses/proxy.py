"""The protocol of proxy/lv52xx-proxy.yaml, which runs on an ESPHome device (a node).

The host sends a request as hexadecimal text. The node replies with one line of text.

- A frame is one update of the LEDs. To play a frame is to perform its writes.
- A step is one operation, such as an I²C write or a pause.
- A step's cost is an estimate of the time that the node needs for the step.
- A group is a series of steps for one chip, which the node runs without interruption. A
  request contains groups, to be played immediately or queued for a set time.
- A sequence number identifies one of a chip's frames. The node reports the number of
  the last frame that it has played.
- A cut makes the node play a chip's queue up to a given frame, and drop the rest.
- A chip is halted when a write fails or a group is late. The node then skips the chip's
  steps until the host sends RESUME.
"""

from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
import math
from typing import NamedTuple, Self

VERSION = 1
NO_PIN = 0xFF
# ESPHome's I²C error codes for a missing acknowledge. An RP2040 reports code 6.
NOT_ACKNOWLEDGED = (2, 6)
_HEADER_BYTES = 5
_MOST_BYTES = 1536
# The node refuses a group that costs more than this. The node computes the cost from
# the same times per byte as below.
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
    """Return the parts concatenated in order."""
    return Steps(b"".join(p.data for p in parts), sum(p.cost_us for p in parts))


RESUME = _step(_Kind.RESUME, b"")


def chip(number: int) -> Steps:
    """Return the step that starts a group for the chip with this number."""
    return _step(_Kind.CHIP, bytes((number,)))


def later(number: int, at_ms: int, frame_number: int) -> Steps:
    """Return the step that starts a queued group for the chip with this `number`.

    `at_ms` is when to play the group, on the node's clock. `frame_number` is the
    frame's sequence number.
    """
    when = (at_ms % 2**32).to_bytes(4)
    return _step(_Kind.LATER, bytes((number,)) + when + frame_number.to_bytes(2))


def sequence_number(number: int) -> Steps:
    """Return the step that records a frame's sequence number on the node."""
    return _step(_Kind.SEQUENCE_NUMBER, number.to_bytes(2))


def cut(last_number: int) -> Steps:
    """Return the step that cuts a chip's queue after the frame `last_number`.

    The node plays the queued frames up to that sequence number, and drops the rest.
    """
    return _step(_Kind.CUT, last_number.to_bytes(2))


def i2c(address: int, data: bytes, *, anyway: bool = False) -> Steps:
    """Return the step for an I²C write.

    With `anyway`, the node writes even if the chip is halted, and ignores a failure.
    """
    payload = bytes((address,)) + data
    kind = _Kind.I2C_ANYWAY if anyway else _Kind.I2C
    return _step(kind, payload, len(payload) * _I2C_BYTE_US)


def shift(clock: int, data: int, select: int | None, bits: bytes) -> Steps:
    """Return the step that sends `bits` serially, one bit for each clock pulse.

    `clock`, `data` and `select` are pin numbers on the node. `select` is None if there
    is no chip select. If `bits` is empty, the node only checks that it may use the
    pins.
    """
    payload = bytes((clock, data, NO_PIN if select is None else select)) + bits
    return _step(_Kind.SHIFT, payload, len(payload) * _SHIFT_BYTE_US)


def pause(duration_s: float) -> Steps:
    """Return the step that waits for at least this long."""
    duration_us = math.ceil(duration_s * 1e6)
    return _step(_Kind.PAUSE, duration_us.to_bytes(2), duration_us)


def pin(number: int, *, high: bool) -> Steps:
    """Return the step that sets the node's pin with this `number` high or low."""
    return _step(_Kind.PIN, bytes((number, high)))


def in_groups(steps: Iterable[Steps], before: Steps, after: Steps) -> Iterator[Steps]:
    """Split the steps into groups that a node can run without interruption.

    Each group starts with `before` and ends with `after`.
    """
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
    """Return whether these groups fit in one request.

    `room` has the node's buffer sizes, or is None if the node has not reported them. A
    node makes several copies of a request's text, so the limit is lower for a node with
    little memory.
    """
    most = min(_MOST_BYTES, room.waiting_bytes // 3) if room else _MOST_BYTES
    return _HEADER_BYTES + sum(len(group.data) for group in groups) <= most


def encode(steps: Steps, deadline_ms: int | None) -> str:
    """Return the hexadecimal text of a request that has these steps.

    The node drops the request after `deadline_ms`, which is a time on its own clock.
    None means no deadline.
    """
    deadline = 0 if deadline_ms is None else deadline_ms % 2**32 or 1
    return (bytes((VERSION,)) + deadline.to_bytes(4) + steps.data).hex()


class Capacity(NamedTuple):
    """The buffer sizes and the speed of a node that has a queue.

    `queue_bytes` is the space for queued groups, and `waiting_bytes` the space for
    unfinished requests. `shift_byte_us` is the node's time to shift out one byte.
    """

    queue_bytes: int
    waiting_bytes: int
    shift_byte_us: int

    @property
    def slowness(self) -> float:
        """Return how many times slower this node is than the step costs assume.

        The result is never less than 1.
        """
        return max(self.shift_byte_us / _SHIFT_BYTE_US, 1.0)


def is_in_order(text: str) -> bool:
    """Return whether the node answered all earlier requests before sending this reply.

    `text` is the reply. Only a reply that refuses a request can be out of order,
    because the node sends it immediately.
    """
    return "refused=" not in text


def _numbers(text: str) -> list[list[int]]:
    return [[*map(int, item.split(":"))] for item in text.split(",") if item]


class Reply(NamedTuple):
    """A node's reply to one request."""

    clock_ms: int
    pins: str
    # Why the node refused the whole request, or None if it was accepted.
    refusal: str | None
    # Maps the number of each failed chip to the I²C address that failed and ESPHome's
    # error code. Both are zero if the chip's steps were late.
    failures: dict[int, tuple[int, int]]
    # Only a node with a queue sends the next two fields. `sequence_numbers` maps each
    # chip's number to the sequence number of its last played frame.
    room: Capacity | None
    sequence_numbers: dict[int, int]

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """Parse a reply, or return None if it is malformed or of another version."""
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
