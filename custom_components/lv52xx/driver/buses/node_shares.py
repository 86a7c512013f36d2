"""How the chips that move share a node's time and its queue."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from .node import Node
from .proxy import Capacity

# How far ahead frames are sent: well over the way there on a bad day.
_LEAD_S = 0.35
# A node is kept busy for half its time, or for more if frames would be too far apart.
_SLOWEST_FRAME_S = 0.019
# Frames that take it longer are rather sent one by one, as fast as it answers.
_MOST_BUSY_S = 0.012
_IDLE_AFTER_S = 0.5


class Pace(NamedTuple):
    """How frames are sent ahead."""

    frame_s: float
    # From now: the earliest time for a frame, and the latest.
    way_s: float
    lead_s: float


class Sharer(Protocol):
    """One of a node's chips."""

    frame_us: int
    moved_s: float

    @property
    def queued_bytes(self) -> int:
        """Return how much of the node's queue it takes."""


def shared_pace(node: Node, chips: Sequence[Sharer], now_s: float) -> Pace | None:
    """Return how a node's chips may send frames ahead, if they may."""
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
    """Return how much one chip may add to the queue, within its even share."""
    share = room.queue_bytes / max(len(_moving(chips, now_s)), 1)
    free = room.queue_bytes - sum(chip.queued_bytes for chip in chips)
    return min(share - own.queued_bytes, free)


def _moving(chips: Sequence[Sharer], now_s: float) -> list[Sharer]:
    return [chip for chip in chips if chip.moved_s > now_s - _IDLE_AFTER_S]
