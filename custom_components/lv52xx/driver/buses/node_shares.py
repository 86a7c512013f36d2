"""Divides a node's processing time and queue among its animating chips.

A node is an ESPHome device that relays writes to the chips. A frame is one update of
the LEDs. The node's queue holds the frames that are sent in advance.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from .node import Node
from .proxy import Capacity

# How far in advance frames are sent. This is well above a poor network's latency.
_LEAD_S = 0.35
# The longest time between frames. Up to this limit, frames are spaced so that the node
# is busy for at most half of the time.
_SLOWEST_FRAME_S = 0.019
# A frame that takes the node longer than this is not sent in advance. Such frames are
# sent one by one, as fast as the node replies.
_MOST_BUSY_S = 0.012
_IDLE_AFTER_S = 0.5


class Pace(NamedTuple):
    """The timing of frames that are sent in advance."""

    frame_s: float
    # The earliest and the latest time for which to queue a frame, relative to now.
    way_s: float
    lead_s: float


class Sharer(Protocol):
    """A chip that shares a node's processing time and queue with other chips.

    `frame_us` is an estimate of how long the node takes to write the chip's latest
    frame. `moved_s` is the last time at which the chip was animating.
    """

    frame_us: int
    moved_s: float

    @property
    def queued_bytes(self) -> int:
        """Return how many bytes of the node's queue this chip uses."""


def shared_pace(node: Node, chips: Sequence[Sharer], now_s: float) -> Pace | None:
    """Return the timing for frames that are sent in advance.

    Return None if frames cannot be sent in advance: the node has no queue, or it takes
    too long to write one frame for all its animating chips.
    """
    if node.room is None:
        return None
    busy_us = sum(chip.frame_us for chip in _moving(chips, now_s)) * node.room.slowness
    if (busy_s := busy_us / 1e6) > _MOST_BUSY_S:
        return None
    frame_s = min(max(node.frame_s, 2 * busy_s), _SLOWEST_FRAME_S)
    return Pace(frame_s, node.clock.usual_way_s, _LEAD_S)


def spare_bytes(
    own: Sharer, chips: Sequence[Sharer], room: Capacity, now_s: float
) -> float:
    """Return how many more bytes the chip `own` may add to the node's queue.

    The animating chips among `chips` get equal shares of the queue. `room` has the size
    of the queue.
    """
    share = room.queue_bytes / max(len(_moving(chips, now_s)), 1)
    free = room.queue_bytes - sum(chip.queued_bytes for chip in chips)
    return min(share - own.queued_bytes, free)


def _moving(chips: Sequence[Sharer], now_s: float) -> list[Sharer]:
    return [chip for chip in chips if chip.moved_s > now_s - _IDLE_AFTER_S]
