"""Lists of colours as people type them and templates write them."""

import pytest

from custom_components.lv52xx.driver.errors import SettingError
from custom_components.lv52xx.settings.typed_colors import parse_colors


@pytest.mark.parametrize(
    "value",
    [
        "red blue",
        "Red, Blue,",
        "red\nblue\n",
        "ff0000 0000ff",
        "#f00;#00F",
        '["red","blue"]',
        "[[255,0,0],[0,0,255]]",
        "(255, 0, 0), (0, 0, 255)",
        "rgb(255,0,0) RGB(0 0 255)",
        "255,0,0; 0,0,255",
        "255 0 0 0 0 255",
        "red, 0, 0, 255",
        [255, 0, 0, 0, 0, 255],
        [[255.0, 0.4, 0], ("0", "0", "255")],
        ["red", [0, 0, 255]],
    ],
)
def test_red_and_blue(value):
    assert parse_colors("colors", value).hex() == "ff00000000ff"


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("light blue, dark red", "add8e68b0000"),
        ([112233, 445566, 778899], "112233445566778899"),
        (112233, "112233"),
        ([1, 2, 3], "010203"),
    ],
)
def test_names_with_spaces_and_codes_that_yaml_reads_as_numbers(value, expected):
    assert parse_colors("colors", value).hex() == expected


@pytest.mark.parametrize(
    ("value", "culprit"),
    [
        ("[[255,0],[0,0,0,255]]", "255,0"),
        ("255, 0, red", "255, 0, red"),
        ("red, blurple", "blurple"),
        ("1,2,256", "1, 2, 256"),
        ("-1,2,3", "-1"),
        ([255, 0, 0, 0], "255, 0, 0, 0"),
        (" , ", " , "),
    ],
)
def test_the_error_names_what_is_no_colour(value, culprit):
    with pytest.raises(SettingError) as caught:
        parse_colors("colors", value)
    assert caught.value.details["value"] == culprit
