"""Writes of neighbouring levels, for chips that step through their registers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..levels.table import Levels

# A second burst costs two header bytes and a pause, so one ends only at this many
# unchanged levels.
_GAP = 3
_UNCHANGED = bytes(_GAP)


class BlockBursts(NamedTuple):
    """The bursts of several chips and frames, in the order of sending."""

    chips: list[int]
    messages: list[bytes]
    # Where each frame's bursts begin, and where the last one's end.
    bounds: list[int]


def bursts(headers: Sequence[bytes], old: bytes, new: bytes) -> list[bytes]:
    """Return the writes that lead from some levels to others."""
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
    """Return the writes that follow the first frame. The axes are time, chip, channel.

    A chip gets one burst a frame, since a system call may hold no more than 32. It gets
    another before that in the frames where all that falls must be written first.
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
