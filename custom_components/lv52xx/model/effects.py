"""A light's table of effects: what each name shows, and which names are free."""

from collections.abc import Mapping
from dataclasses import replace
from enum import StrEnum
from itertools import chain, count
import re
from typing import NamedTuple

from homeassistant.components.light import EFFECT_OFF

from ..driver.errors import SettingError
from ..driver.timeline.bar import Level
from ..driver.timeline.effects import Effect
from ..settings.typed_values import LONGEST_NAME, LONGEST_TEXT

MOST_PICTURES = 32


class Mode(StrEnum):
    """What a strip can show beside one colour. Each is reported as its effect."""

    RAINBOW = "rainbow"
    COMET = "comet"
    WIPE = "wipe"
    TWINKLE = "twinkle"
    FIRE = "fire"
    LEVEL = "level"
    PICTURE = "picture"

    @property
    def is_kept(self) -> bool:
        """Return whether it outlasts turning the strip off."""
        return self in (Mode.LEVEL, Mode.PICTURE)


class NamedPicture(NamedTuple):
    """A name as it was given, and an sRGB triple for each pixel."""

    name: str
    colors: bytes


class NamedBar(NamedTuple):
    """A level bar that follows a number, with its present reading."""

    name: str
    # The ID of its subentry.
    key: str
    looks: Level
    # How full the bar is, from 0 to 1. None while there is no reading.
    share: float | None

    @property
    def level(self) -> Level:
        """Return the level to show, which is empty while there is no reading."""
        share = self.looks.empty if self.share is None else self.share
        return replace(self.looks, share=share)


# None is a steady light.
type Entry = Effect | Mode | NamedPicture | NamedBar | None

_BUILT_IN: dict[str, Entry] = {
    **dict.fromkeys((EFFECT_OFF, "none", "false", "")),
    **{str(effect): effect for effect in (*Effect, *Mode)},
}


def plain_name(effect: str) -> str:
    """Return what all spellings of one effect have in common."""
    text = re.sub(r"[\s_-]", "", effect[:LONGEST_TEXT].casefold())
    return text.replace("colour", "color")


class EffectTable:
    """The built-in effects, and one light's named pictures and level bars.

    No two of them have the same name, however the name is spelt.
    """

    def __init__(self) -> None:
        """Start with only the built-in effects."""
        # By plain name.
        self.pictures: dict[str, NamedPicture] = {}
        # By subentry ID.
        self.bars: dict[str, NamedBar] = {}

    def __getitem__(self, name: str) -> Entry:
        """Return what a name shows, or raise KeyError."""
        plain = plain_name(name)
        for bar in self.bars.values():
            if plain_name(bar.name) == plain:
                return bar
        return self.pictures[plain] if plain in self.pictures else _BUILT_IN[plain]

    def __contains__(self, name: str) -> bool:
        """Return whether a name is taken."""
        plain = plain_name(name)
        return plain in _BUILT_IN or plain in map(plain_name, self.own_names)

    @property
    def own_names(self) -> list[str]:
        """Return the names of the pictures and the bars."""
        pictures = [picture.name for picture in self.pictures.values()]
        return pictures + [bar.name for bar in self.bars.values()]

    def picture(self, name: str) -> NamedPicture | None:
        """Return the picture with a name, if there is one."""
        return self.pictures.get(plain_name(name))

    def check_picture_name(self, name: str, strip: str) -> None:
        """Raise SettingError unless a picture can be kept, on the strip so named."""
        if self.picture(name) is None:
            self.check_name(name)
            if len(self.pictures) >= MOST_PICTURES:
                raise SettingError(
                    "too_many_pictures", strip=strip, maximum=MOST_PICTURES
                )

    def check_name(self, name: str, bar: str | None = None) -> None:
        """Raise SettingError unless a name is free, or is that of the bar given."""
        if name not in self:
            return
        entry = self[name]
        if not isinstance(entry, NamedPicture | NamedBar):
            raise SettingError("name_built_in", name=name)
        if not (isinstance(entry, NamedBar) and entry.key == bar):
            raise SettingError("name_taken", name=name)

    def free_names(self, wanted: Mapping[str, str]) -> dict[str, str]:
        """Return a name for each bar, given the names that all the bars ask for.

        A bar that asks for a name which is taken gets a number after that name. Both
        mappings are by subentry ID.
        """
        names = {
            key: name
            for key, name in wanted.items()
            if key in self.bars and plain_name(self.bars[key].name) == plain_name(name)
        }
        taken = {*_BUILT_IN, *self.pictures, *map(plain_name, names.values())}
        for key, name in wanted.items():
            if key not in names:
                numbered = (f"{name[: LONGEST_NAME - 5]} {n}" for n in count(2))
                names[key] = next(
                    own
                    for own in chain([name], numbered)
                    if plain_name(own) not in taken
                )
                taken.add(plain_name(names[key]))
        return names
