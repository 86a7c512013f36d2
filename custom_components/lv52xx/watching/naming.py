"""Resolves name conflicts of level bars and indicators, and records former names.

A level bar or indicator appears in the effect list of each of its lights, under its
"effect name". The forms cannot prevent all conflicts between these names, because Home
Assistant's Rename dialog changes a subentry's title without showing our forms.

A "watch" is the settings of a subentry that follows an entity.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..const import CONF_EFFECT
from ..model.effects import plain_name
from ..runtime.lights import async_get_lights
from ..settings.watches import CONF_FORMER_NAMES, BarWatch, ReadingWatch, Watch
from .places import Places
from .readings import slot_of

_MOST_FORMER_NAMES = 10


@callback
def async_settle_names(
    hass: HomeAssistant,
    entry: ConfigEntry,
    places: Places,
    watches: Mapping[str, Watch],
    before: Mapping[str, Watch],
) -> dict[str, Watch]:
    """Return an entry's watches, with any conflicting effect names changed.

    Each change is also stored in its subentry. `watches` has the present settings by
    subentry ID, and `before` has the settings from the previous call.
    """
    readings = {
        key: watch
        for key, watch in watches.items()
        if isinstance(watch, ReadingWatch)
        and not (isinstance(watch, BarWatch) and watch.is_timer)
    }
    keys_by_light = defaultdict(list)
    for key, watch in readings.items():
        for light in places.of(entry.entry_id, watch):
            keys_by_light[light].append(key)
    names = {key: watch.effect for key, watch in readings.items()}
    for light, keys in keys_by_light.items():
        slots = [slot_of(k, readings[k])._replace(effect=names[k]) for k in keys]
        names |= async_get_lights(hass)[light].effects.free_names(slots)
    return {
        **watches,
        **{
            key: _async_rename(hass, entry, key, watch, names[key], before.get(key))
            for key, watch in readings.items()
        },
    }


@callback
def _async_rename(
    hass: HomeAssistant,
    entry: ConfigEntry,
    key: str,
    watch: ReadingWatch,
    effect: str,
    old: Watch | None,
) -> ReadingWatch:
    """Return a copy of `watch` that has the effect name `effect`, and store it.

    `key` is the subentry's ID, and `old` has the subentry's previous settings, if any.
    If `old` has a different effect name, that name is added to the former names.
    """
    former = watch.former_names
    if isinstance(old, ReadingWatch) and plain_name(old.effect) != plain_name(effect):
        former = tuple(dict.fromkeys((old.effect, *former)))[:_MOST_FORMER_NAMES]
    if (effect, former) == (watch.effect, watch.former_names):
        return watch
    subentry = entry.subentries[key]
    data, title, name = {**subentry.data}, subentry.title, watch.name
    if former:
        data[CONF_FORMER_NAMES] = list(former)
    if CONF_EFFECT in data:
        data[CONF_EFFECT] = effect
    elif effect != watch.effect:
        title = name = effect
    hass.config_entries.async_update_subentry(entry, subentry, title=title, data=data)
    return replace(watch, name=name, effect=effect, former_names=former)
