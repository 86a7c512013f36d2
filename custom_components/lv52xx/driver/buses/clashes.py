"""Finds wiring conflicts between chips, where a write could reach the wrong chip."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from ..errors import SettingError
from ..interface import ChipType, Connection
from .discovery import disconnects_when_idle
from .wiring import Wiring


class Placement(NamedTuple):
    """A chip and its wiring."""

    name: str
    chip: ChipType
    wiring: Wiring


def check_placement(new: Placement, others: Iterable[Placement]) -> None:
    """Raise SettingError if the `new` chip's wiring has a conflict.

    The wiring may use one GPIO line twice, or conflict with one of the `others`. This
    function may block, because it reads sysfs.
    """
    for line, count in Counter(new.wiring.lines.values()).items():
        if count > 1:
            raise SettingError("line_repeated", line=line)
    for other in others:
        if other.wiring.connection is Connection.SIMULATED:
            continue
        if (shared := _misused_line(new, other)) is not None:
            raise SettingError("line_in_use", line=shared, other=other.name)
        if cause := _bus_clash(new, other):
            raise SettingError(cause, other=other.name)


def _misused_line(new: Placement, other: Placement) -> int | None:
    """Return a GPIO line that both chips use but must not share, or None."""
    ours, theirs = new.wiring, other.wiring
    if ours.gpio_label != theirs.gpio_label:
        return None
    for role, line in ours.lines.items():
        if line not in theirs.lines.values():
            continue
        if role == "enable_line":
            may_share = new.chip.ENABLE_PIN == other.chip.ENABLE_PIN
        else:
            may_share = _share_wires(ours, theirs)
        if not may_share or theirs.lines.get(role) != line:
            return line
    return None


def _share_wires(ours: Wiring, theirs: Wiring) -> bool:
    return (ours.physical_bus, ours.clock_line, ours.data_line) == (
        theirs.physical_bus,
        theirs.clock_line,
        theirs.data_line,
    )


def _bus_clash(new: Placement, other: Placement) -> str | None:
    ours, theirs = new.wiring, other.wiring
    if not _share_wires(ours, theirs):
        return None
    if ours.protocol is Connection.I2C:
        return _i2c_clash(ours, theirs)
    if ours.protocol != theirs.protocol:
        return "two_wire_shared"
    if ours.connection.is_spi and ours.bus_id == theirs.bus_id:
        if ours.clock_khz != theirs.clock_khz:
            return "clock_differs"
        # The SPI controller's chip select is active in every transfer on its device,
        # including transfers to a chip that is selected by a GPIO line.
        if (ours.select_line is None) != (theirs.select_line is None):
            return "select_shared"
    if _select(ours) != _select(theirs):
        return None
    if new.chip is not other.chip:
        return "select_shared"
    return "chip_already_there" if ours.address == theirs.address else None


def _select(wiring: Wiring) -> tuple[str, int] | str | None:
    if not wiring.protocol.has_select:
        return None
    if wiring.select_line is None:
        return wiring.bus_id
    return wiring.gpio_label, wiring.select_line


class _Hop(NamedTuple):
    mux: str
    channel: str
    is_ours: bool


def _hops(wiring: Wiring) -> list[_Hop]:
    """Return the multiplexer channels between the physical bus and the chip."""
    steps = (step.partition(":") for step in wiring.bus_id.split("/")[1:])
    hops = [_Hop(mux, channel, is_ours=False) for mux, _, channel in steps]
    if wiring.mux_address is not None:
        hops.append(_Hop(f"{wiring.mux_address:x}", str(wiring.mux_channel), True))
    return hops


def _i2c_clash(ours: Wiring, theirs: Wiring) -> str | None:
    our_hops, their_hops = _hops(ours), _hops(theirs)
    for our, their in zip(our_hops, their_hops, strict=False):
        if our == their:
            continue
        if our.is_ours != their.is_ours:
            return "muxes_clash"
        if our.is_ours or our.mux == their.mux:
            return None
        both_let_go = disconnects_when_idle(ours) and disconnects_when_idle(theirs)
        return None if both_let_go else "muxes_clash"
    if len(our_hops) == len(their_hops):
        return "chip_already_there"
    return "chip_on_parent_bus"
