"""Numbers, times and lists as people type them and templates write them."""

from collections import UserString
from datetime import timedelta

import pytest

from custom_components.lv52xx.driver.errors import SettingError
from custom_components.lv52xx.settings.typed_colors import (
    parse_color,
    parse_colors,
    split_thresholds,
)
from custom_components.lv52xx.settings.typed_ranges import parse_pixels
from custom_components.lv52xx.settings.typed_values import (
    parse_brightness,
    parse_duration,
    parse_reading,
)


@pytest.mark.parametrize(
    ("value", "seconds"),
    [
        ("5 minutes", 300),
        ("10 sec", 10),
        (" 1 Hour ", 3600),
        ("1h30m", 5400),
        ("1 hour, 30 mins and 5 seconds", 5405),
        ("1 minute 30 s", 90),
        ("2 days", 172800),
        ("1,5e2", 150),
        ("250ms", 0.25),
        ("PT5M", 300),
        ("1:30", 5400),
        ("1 day, 2:00:00", 93600),
        ({"minutes": "5"}, 300),
        (timedelta(days=1), 86400),
    ],
    ids=str,
)
def test_times(value, seconds):
    assert parse_duration("time", value, 0, 1e6) == seconds


@pytest.mark.parametrize(
    "value", ["1 h 30", "1 30 s", "1 h -5 min", "5 months", "1,500 s", "min", True, "P"]
)
def test_a_time_is_not_guessed(value):
    with pytest.raises(SettingError):
        parse_duration("time", value, 0, 1e6)


@pytest.mark.parametrize(
    ("value", "brightness"), [("100%", 255), ("20 %", 51), (0.4, 1), ("7,9", 7)]
)
def test_brightness(value, brightness):
    assert parse_brightness("brightness", value) == brightness


@pytest.mark.parametrize(
    ("value", "reading"),
    [("500W", (500, "W")), ("3 µg/m³", (3, "µg/m³")), ("0,125 K", (0.125, "K"))],
)
def test_readings(value, reading):
    assert parse_reading("value", value) == reading


@pytest.mark.parametrize(
    "value", [["3-2", 5, "2"], "(2, 3, 5)", "5\n2..3", [[2, 3], 5]]
)
def test_an_alerts_pixels_are_a_set(value):
    assert parse_pixels(value, 8) == [2, 3, 5]


def test_every_pixel_may_be_listed_by_itself():
    pixels = list(range(1, 2561))
    assert parse_pixels(pixels, 2560) == parse_pixels(str(pixels), 2560) == pixels


class Item(UserString):
    reads = 0

    def __len__(self):
        Item.reads += 1
        return 1

    def __iter__(self):
        return iter([])


@pytest.mark.parametrize(
    "parse",
    [
        lambda value: parse_colors("colors", value),
        lambda value: split_thresholds("colors", [[0, item] for item in value], 64),
        lambda value: parse_color("color", value),
        lambda value: parse_pixels(value, 2560),
        lambda value: parse_duration("time", value, 0, 1),
    ],
)
def test_a_long_list_is_counted_and_not_read(parse):
    Item.reads = 0
    with pytest.raises(SettingError, match=r"too_many_colors|text_too_long"):
        parse([Item("red")] * 256_000)
    assert Item.reads == 0


@pytest.mark.parametrize("text", ["red " * 256_000, "red " * 2561 + "blurple"])
def test_a_long_text_is_not_read_to_its_end(text):
    with pytest.raises(SettingError, match=r"too_many_colors|text_too_long"):
        parse_colors("colors", text)
