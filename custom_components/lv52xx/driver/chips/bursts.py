"""Builds burst writes, for chips that auto-increment the register address.

A burst is a header followed by the levels of consecutive channels. A level is the byte
that sets a channel's brightness. A frame is the levels of all channels at one instant.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..levels.table import Levels

# A second burst costs two header bytes and a pause, so a burst is split only at this
# many unchanged levels in a row.
_GAP = 3
_UNCHANGED = bytes(_GAP)


class BlockBursts(NamedTuple):
    """The bursts of several chips and frames, in the order of sending."""

    chips: list[int]
    messages: list[bytes]
    # The index of each frame's first burst, followed by the total number of bursts.
    bounds: list[int]


def bursts(headers: Sequence[bytes], old: bytes, new: bytes) -> list[bytes]:
    """Return the bursts that change the `old` levels into the `new` levels.

    `headers` holds the header of a burst that starts at each channel.
    """
    # A list, because generators are too slow for 32 chips in every frame.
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

    `block` holds levels by time, chip and channel, and `headers` is by chip and
    channel. A chip gets one burst per frame, because on some hosts a system call holds
    only 32 bursts. Where `falls_first` is true, by time and chip, an extra burst writes
    the decreases first.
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
