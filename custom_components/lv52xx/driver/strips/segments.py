"""Cuts a strip's scene into a segment for each of its chips."""

import numpy as np

from ..segment import Segment
from .director import Loads
from .frames import Frames
from .layout import Layout, Places
from .pace import ScenePace
from .scene import Scene


class Cutter:
    """Knows which pixels are on which bus, and where each chip's come among them."""

    def __init__(self, layout: Layout) -> None:
        """Prepare for a layout."""
        self._layout = layout
        by_bus: dict[str, list[int]] = {}
        self._parts: dict[str, slice] = {}
        self._tables = {}
        for chip, piece in layout.pieces.items():
            host = layout.hosts[chip]
            places = by_bus.setdefault(host.bus, [])
            start = len(places) * layout.width
            self._parts[chip] = slice(start, start + len(piece.indexes))
            self._tables[chip] = tuple(
                host.channels[i].currents_ma for i in piece.indexes
            )
            places += piece.places
        self._places = {
            bus: Places(np.array(places), layout.count)
            for bus, places in by_bus.items()
        }
        self._full_ma = layout.loads_ma([np.ones((1, layout.width))]).tolist()

    def cut(self, scene: Scene, loads: Loads, end_s: float) -> dict[str, Segment]:
        """Return the segments by chip. Those on one bus share their rendering."""
        layout = self._layout
        sources = {
            bus: Frames(scene, layout, places, layout.offsets(places))
            for bus, places in self._places.items()
        }
        pace = ScenePace(scene)
        figures = zip(
            self._full_ma,
            *(ma.tolist() for ma in (loads.asked_ma, loads.peak_ma, loads.alert_ma)),
            strict=True,
        )
        return {
            chip: Segment(
                indexes=piece.indexes,
                use=layout.hosts[chip].use,
                tables=self._tables[chip],
                source=sources[layout.hosts[chip].bus],
                part=self._parts[chip],
                full_ma=max(full_ma, 1e-9),
                asked_ma=asked_ma,
                peak_ma=peak_ma,
                alert_ma=alert_ma,
                end_s=end_s,
                pace=pace,
                is_sure=loads.is_sure,
            )
            for (chip, piece), (full_ma, asked_ma, peak_ma, alert_ma) in zip(
                layout.pieces.items(), figures, strict=True
            )
        }
