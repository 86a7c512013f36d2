"""The writes for many frames and chips at once."""

from hypothesis import given, strategies as st
import numpy as np

from custom_components.lv52xx.driver.chips.bursts import block_bursts

# From the LV5239TA's datasheet: 1, 0, five address bits and 0, then the register.
HEADERS = [
    [bytes((first, 0x06 + channel)) for channel in range(24)] for first in (0x80, 0x82)
]


def by_frame(block, falls_first):
    firsts = np.tile(falls_first, (len(block) - 1, 1))
    chips, messages, bounds = block_bursts(HEADERS, block, firsts)
    assert chips == [message[0] >> 1 & 31 for message in messages]
    return [messages[bounds[n] : bounds[n + 1]] for n in range(len(block) - 1)]


def test_a_burst_runs_from_the_first_change_to_the_last():
    block = np.zeros((4, 2, 24), np.uint8)
    block[1:3, :, [2, 5, 9]] = 1, 2, 3
    block[3:, :, [3, 5, 9]] = 9, 2, 3
    first, second, third = by_frame(block, [True, False])
    assert [m.hex() for m in first] == [f"{a}080100000200000003" for a in (80, 82)]
    assert second == []
    assert [message.hex() for message in third] == ["800800", "800909", "82080009"]


@given(
    st.lists(st.sampled_from([0, 0, 0, 0, 7, 255]), min_size=144, max_size=144),
    st.lists(st.booleans(), min_size=2, max_size=2),
)
def test_the_writes_lead_to_each_frame_and_falls_can_go_first(levels, falls_first):
    block = np.array(levels, np.uint8).reshape(3, 2, 24)
    held = block[0].copy()
    for messages, frame in zip(by_frame(block, falls_first), block[1:], strict=True):
        for first, register, *duties in messages:
            chip, start = first >> 1 & 31, register - 0x06
            before = held[chip].copy()
            held[chip, start : start + len(duties)] = duties
            if falls_first[chip] and (held[chip] > before).any():
                assert (before <= frame[chip]).all()
        assert (held == frame).all()
