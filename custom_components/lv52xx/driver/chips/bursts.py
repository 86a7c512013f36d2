"""Writes of neighbouring levels, for chips that step through their registers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..interface import Film

# A second burst costs two header bytes and a pause, so one ends only at this many
# unchanged levels.
_GAP = 3
_UNCHANGED = bytes(_GAP)


class FilmBursts(NamedTuple):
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


def film_bursts(
    headers: Sequence[Sequence[bytes]], film: Film, falls_first: Sequence[bool]
) -> FilmBursts:
    """Return the writes that follow the first frame. The middle axis is the chips'.

    A chip can have all that falls written before anything rises.
    """
    # With a gap after each chip's channels, all can be searched as one row.
    film = np.pad(film, ((0, 0), (0, 0), (0, _GAP)))
    states, width = [film[:-1], film[1:]], film.shape[2]
    if any(falls_first):
        states.insert(1, np.where(np.c_[falls_first], np.minimum(*states), states[0]))
    levels = np.stack(states[1:], axis=2)
    changed = np.flatnonzero(levels != np.stack(states[:-1], axis=2))
    starts = changed[np.diff(changed, prepend=-width) > _GAP]
    ends = changed[np.diff(changed, append=levels.size + width) > _GAP] + 1

    chips = (starts // levels[0, 0].size % len(headers)).tolist()
    data = levels.tobytes()
    messages = [
        headers[chip][start % width] + data[start:end]
        for chip, start, end in zip(chips, starts.tolist(), ends.tolist(), strict=True)
    ]
    bounds = np.searchsorted(starts, np.arange(len(film)) * levels[0].size)
    return FilmBursts(chips, messages, bounds.tolist())
