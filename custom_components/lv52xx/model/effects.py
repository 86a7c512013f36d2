"""A light's table of effects: what each name shows, and which names are unused.

- A "picture" is a list of colours for a strip's pixels.
- A "reading" is the value and appearance of one level bar or indicator subentry.
- A "display" is all the readings that have the same effect name, shown together.
- A "slot" is a reading's subentry ID, effect name and pixels.
"""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from functools import lru_cache
from itertools import chain, count
import re
from typing import NamedTuple

from homeassistant.components.light import EFFECT_OFF

from ..driver.errors import SettingError
from ..driver.timeline.effects import Effect
from ..settings.typed_values import LONGEST_NAME, LONGEST_TEXT
from .painting import Painting
from .readings import Display, Reading, Slot

MOST_PICTURES = 32


class Mode(StrEnum):
    """What a strip can show instead of one solid colour.

    Home Assistant shows the mode as the light's effect. `LEVEL` shows a value as a bar,
    and is also the mode of a display.
    """

    RAINBOW = "rainbow"
    COMET = "comet"
    WIPE = "wipe"
    TWINKLE = "twinkle"
    FIRE = "fire"
    LEVEL = "level"
    PICTURE = "picture"

    @property
    def is_kept(self) -> bool:
        """Return whether the strip stays in this mode when it is turned off."""
        return self in (Mode.LEVEL, Mode.PICTURE)


class NamedPicture(NamedTuple):
    """A picture, and its name as the user spelt it."""

    name: str
    painting: Painting


# What an effect name stands for. None means no effect, so the light is steady.
type Entry = Effect | Mode | NamedPicture | Display | None

_BUILT_IN: dict[str, Entry] = {
    **dict.fromkeys((EFFECT_OFF, "none", "false", "")),
    **{str(effect): effect for effect in (*Effect, *Mode)},
}


@lru_cache(maxsize=2048)
def plain_name(effect: str) -> str:
    """Return an effect's name in a normalised form, for comparing names."""
    text = re.sub(r"[\s_-]", "", effect[:LONGEST_TEXT].casefold())
    return text.replace("colour", "color")


class EffectTable:
    """The built-in effects, and one light's named pictures and readings.

    Each effect has a unique name. Names are compared after `plain_name` has normalised
    them. The readings of one display must not share a pixel.
    """

    def __init__(self) -> None:
        """Start with only the built-in effects."""
        # By the `plain_name` of each picture's name.
        self.pictures: dict[str, NamedPicture] = {}
        # By subentry ID.
        self.readings: dict[str, Reading] = {}

    def __getitem__(self, name: str) -> Entry:
        """Return the effect with this name, or raise KeyError.

        If no effect has the name now, the former names of the readings are tried.
        """
        plain = plain_name(name)
        if own := self.pictures.get(plain) or self.display(name):
            return own
        if plain not in _BUILT_IN:
            for key, reading in self.readings.items():
                if plain in map(plain_name, reading.slot.former_names):
                    return self.display_of(key)
        return _BUILT_IN[plain]

    def __contains__(self, name: str) -> bool:
        """Return whether the table has an effect with this name."""
        try:
            self[name]
        except KeyError:
            return False
        return True

    @property
    def own_names(self) -> list[str]:
        """Return the names of the pictures and the displays."""
        names = {plain: picture.name for plain, picture in self.pictures.items()}
        for reading in self.readings.values():
            names.setdefault(plain_name(reading.slot.effect), reading.slot.effect)
        return list(names.values())

    def picture(self, name: str) -> NamedPicture | None:
        """Return the picture that has this name, or None if there is none."""
        return self.pictures.get(plain_name(name))

    def display(self, name: str) -> Display | None:
        """Return the display with this effect name, or None if there is none."""
        plain, readings = plain_name(name), self.readings.values()
        own = tuple(r for r in readings if plain_name(r.slot.effect) == plain)
        return Display(own) if own else None

    def display_of(self, key: str) -> Display | None:
        """Return the display that includes the reading of subentry `key`, or None."""
        reading = self.readings.get(key)
        return None if reading is None else self.display(reading.slot.effect)

    def successor_of(self, old: Display) -> Display | None:
        """Return the up-to-date version of the display `old`, even after a rename.

        Return None if the display no longer exists, because its readings were deleted.
        """
        renamed = (self.display_of(reading.slot.key) for reading in old.readings)
        return self.display(old.name) or next(filter(None, renamed), None)

    def check_picture_name(self, name: str, strip: str) -> None:
        """Raise SettingError unless a picture can be saved under this name.

        `strip` is the strip's name, for the error message.
        """
        if self.picture(name) is None:
            self.check_reading_name("name", name)
            if self.display(name) is not None:
                raise SettingError("name_taken", name=name)
            if len(self.pictures) >= MOST_PICTURES:
                raise SettingError(
                    "too_many_pictures", strip=strip, maximum=MOST_PICTURES
                )

    def check_reading_name(self, field: str, name: str) -> None:
        """Raise SettingError if a built-in effect or a picture has this name.

        `field` is the form field or action field that the error refers to.
        """
        if plain_name(name) in _BUILT_IN:
            raise SettingError("name_built_in", field=field, name=name)
        if self.picture(name) is not None:
            raise SettingError("name_taken", field=field, name=name)

    def in_the_way_of(self, slot: Slot) -> str | None:
        """Return the subentry ID of a reading that conflicts with `slot`, or None.

        Two readings conflict if they have the same effect name and share a pixel.
        """
        display = self.display(slot.effect)
        others = (reading.slot for reading in display.readings) if display else ()
        return next(
            (o.key for o in others if o.key != slot.key and o.overlaps(slot)), None
        )

    def free_names(self, wanted: Sequence[Slot]) -> dict[str, str]:
        """Choose an effect name for each reading, so that there are no conflicts.

        `wanted` has the slots of all the light's readings. The result has the chosen
        names by subentry ID. If a built-in effect, a picture or a reading on the same
        pixels already has the wanted name, a number is added to the name. The slots
        that have not changed get their names first.
        """
        placed: dict[str, list[Slot]] = {}
        names = {}
        for slot in sorted(wanted, key=self._has_changed):
            names[slot.key] = name = next(
                name
                for name in _numbered(slot.effect)
                if (plain := plain_name(name)) not in _BUILT_IN
                and plain not in self.pictures
                and not any(map(slot.overlaps, placed.get(plain, ())))
            )
            placed.setdefault(plain_name(name), []).append(slot)
        return names

    def _has_changed(self, slot: Slot) -> bool:
        old = self.readings.get(slot.key)
        return old is None or old.slot[:3] != slot[:3]


def _numbered(name: str) -> Iterable[str]:
    return chain([name], (f"{name[: LONGEST_NAME - 5]} {n}" for n in count(2)))
