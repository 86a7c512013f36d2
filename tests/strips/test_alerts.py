"""One strip as a status panel."""

import pytest

from homeassistant.exceptions import ServiceValidationError
from tests.harness.strip import add_row


@pytest.fixture
async def row(rig):
    return await add_row(rig, 10)


async def test_priorities_count_for_each_pixel(row):
    await row.level(20, colors=["white"])
    await row.alert("mail", pixels="1, 4, 8", rgb_color="blue", priority=10)
    await row.alert("leak", pixels="8-9", rgb_color="red", priority=90)
    await row.alert("bin", pixels=[9, 10], rgb_color="lime", priority=50)
    assert row.letters == "b rgb - b - - - r r g"
    assert row.state.attributes["alerts"] == ["leak", "bin", "mail"]
    await row.restart()
    await row.off()
    assert row.letters == "b - - b - - - r r g"
    await row.call("lv52xx.clear_alert", name="leak")
    assert row.letters == "b - - b - - - b g g"
    await row.benches[1].press("clear_alerts")
    assert row.letters == " ".join("-" * 10)


async def test_an_alert_without_pixels_has_them_all_until_it_ends(row):
    await row.paint(["red"])
    await row.alert("bell", rgb_color="blue", style="blink", period=1, duration=2)
    await row.rig.advance(0.25)
    dark, blue = (" ".join(letter * 10) for letter in "-b")
    seen = await row.watch(2, 0.5, lambda: row.letters)
    assert seen == [dark, blue, dark, "r" + " -" * 9]


async def test_equal_alerts_take_turns_only_where_they_overlap(row):
    await row.alert("one", pixels="1-2", rgb_color="red")
    await row.alert("two", pixels="2-3", rgb_color="blue")
    assert set(await row.watch(10, 0.3, lambda: row.letters[:5])) == {"r r b", "r b b"}


@pytest.mark.parametrize("pixels", ["0", "11", "3-", "first", [], 1.5])
async def test_pixels_that_do_not_exist_are_refused(row, pixels):
    with pytest.raises(ServiceValidationError, match="pixel"):
        await row.alert("door", pixels=pixels)
    assert row.state.attributes["alerts"] == []
