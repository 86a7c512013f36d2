"""The shapes of the effects that are not patterns."""

from collections.abc import Iterable
import colorsys
from functools import cache
import math

from ..levels.color import Role
from .fades import MARGIN_S

COLORLOOP_PERIOD_S = 30.0
WHEEL_SIDE_S = COLORLOOP_PERIOD_S / 6
_EFFECT_FRAME_S = 1 / 60
# Frequencies in Hz with no common beat, so the flicker does not visibly repeat.
_FLICKER_HZ = (0.37, 1.13, 2.71, 6.29)
_FLICKER_DEPTH = 0.6


def next_frame_s(now_s: float) -> float:
    """Return the next of the instants at which all effects are rendered."""
    return (now_s // _EFFECT_FRAME_S + 1) * _EFFECT_FRAME_S + MARGIN_S


def flicker(now_s: float) -> float:
    """Return a candle's share of its peak."""
    waves = sum(math.sin(math.tau * hz * now_s) for hz in _FLICKER_HZ)
    return 1 - _FLICKER_DEPTH * (waves / len(_FLICKER_HZ) + 1) / 2


def wheel(roles: Iterable[Role], now_s: float) -> tuple[float, ...]:
    """Return each channel's weight in the colour loop."""
    red, green, blue = colorsys.hsv_to_rgb(now_s / COLORLOOP_PERIOD_S % 1, 1, 1)
    weights = {Role.RED: red, Role.GREEN: green, Role.BLUE: blue}
    return tuple(weights.get(role, 0.0) for role in roles)


@cache
def wheel_corner(roles: tuple[Role, ...], corner: int) -> tuple[float, ...]:
    """Return the weights at one of the wheel's six pure or doubled colours."""
    return tuple(round(weight) for weight in wheel(roles, corner * WHEEL_SIDE_S))
