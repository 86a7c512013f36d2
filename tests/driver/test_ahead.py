"""Which of the frames that were rendered ahead a chip's turn gets."""

import pytest

from custom_components.lv52xx.driver.ahead import FramesAhead


@pytest.mark.parametrize(
    ("turns_ms", "expected"),
    [
        ([16, 32, 48, 64], [1, 2, 3, None]),
        # A slow round, and then a quick one.
        ([25, 39, 55], [2, 3, None]),
        ([50], [3]),
        # The bus is no longer crowded, which must not double the pace.
        ([8, 16, 24, 32, 40, 48], [1, 1, 2, 2, 3, 3]),
    ],
)
def test_each_turn_gets_a_new_frame_but_none_from_further_ahead(turns_ms, expected):
    ahead = FramesAhead(1000, 0.016, [bytes([number]) for number in range(4)])
    frames = [ahead.at(1000 + ms / 1000) for ms in turns_ms]
    assert [frame and frame[0] for frame in frames] == expected
