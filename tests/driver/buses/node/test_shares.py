"""How often a node is given a frame, by the time that it needs for one."""

from types import SimpleNamespace

import pytest

from custom_components.lv52xx.driver.buses.node import Node
from custom_components.lv52xx.driver.buses.node_shares import shared_pace
from custom_components.lv52xx.driver.buses.proxy import Capacity


@pytest.mark.parametrize(
    ("busy_ms", "frame_ms"), [(1, 12), (8, 16), (11, 19), (12, 19), (13, None)]
)
def test_frames_go_ahead_at_over_50_a_second_or_not_at_all(busy_ms, frame_ms):
    node = SimpleNamespace(
        room=Capacity(8192, 12288, 1),
        frame_s=Node.frame_s,
        clock=SimpleNamespace(usual_way_s=0.01),
    )
    moving = SimpleNamespace(frame_us=500 * busy_ms, moved_s=10)
    idle = SimpleNamespace(frame_us=5000, moved_s=0)
    pace = shared_pace(node, [moving, moving, idle], 10)
    assert (pace and round(1000 * pace.frame_s)) == frame_ms
