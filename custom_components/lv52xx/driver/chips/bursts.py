"""Builds burst writes, for chips that auto-increment the register address.

- Level: the byte that sets a channel's brightness.
- Frame: the levels of all of a chip's channels at one instant.
- Burst: one write, made of a header and then the levels of consecutive channels.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..levels.table import Levels

# Each extra burst costs two header bytes and a pause. So a burst is split in two only
# where at least this many consecutive levels are unchanged.
_GAP = 3
_UNCHANGED = bytes(_GAP)


class BlockBursts(NamedTuple):
    """The bursts for several chips and frames, in the order in which they are sent.

    `messages` holds the bursts, and `chips` holds the index of each burst's chip.
    """

    chips: list[int]
    messages: list[bytes]
    # The index of each frame's first burst, followed by the total number of bursts.
    bounds: list[int]


def bursts(headers: Sequence[bytes], old: bytes, new: bytes) -> list[bytes]:
    """Return the bursts that change the `old` levels into the `new` levels.

    `headers[channel]` is the header for a burst that starts at that channel.
    """
    # Build a list, because a Python generator is too slow for 32 chips in every frame.
    changed = (int.from_bytes(new) ^ int.from_bytes(old)).to_bytes(len(new))
    messages, start = [], 0
    for part in changed.split(_UNCHANGED):
        end = start + len(part.rstrip(b"\0"))
        if end > start:
            first = start + len(part) - len(part.lstrip(b"\0"))
            messages.append(headers[first] + new[first:end])
        start += len(part) + _GAP
    return messages


def block_bursts(
    headers: Sequence[Sequence[bytes]], block: Levels, falls_first: NDArray[np.bool_]
) -> BlockBursts:
    """Return the bursts for every frame of `block` after the first.

    `block[time, chip, channel]` is a level. `headers[chip][channel]` is the header for
    a burst that starts at that channel.

    A chip normally gets at most one burst per frame, because on some computers a system
    call can send only 32 bursts. Where `falls_first[time, chip]` is true, an extra
    burst first writes the levels that decrease.
    """
    old, new = block[:-1], block[1:]
    halfway = np.where(falls_first[..., None], np.minimum(old, new), old)
    levels = np.stack((halfway, new), axis=2)
    changed = (levels != np.stack((old, halfway), axis=2)).reshape(
        -1, width := old.shape[2]
    )
    rows = np.flatnonzero(changed.any(axis=1))
    firsts = changed[rows].argmax(axis=1)
    ends = width - changed[rows, ::-1].argmax(axis=1)

    chips, data = (rows // 2 % len(headers)).tolist(), levels.tobytes()
    places = (
        array.tolist() for array in (firsts, rows * width + firsts, rows * width + ends)
    )
    messages = [
        headers[chip][first] + data[start:end]
        for chip, first, start, end in zip(chips, *places, strict=True)
    ]
    bounds = rows.searchsorted(np.arange(len(block)) * 2 * len(headers))
    return BlockBursts(chips, messages, bounds.tolist())
