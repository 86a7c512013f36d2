"""The writes for many frames and chips at once."""

from hypothesis import given, strategies as st
import numpy as np

from custom_components.lv52xx.driver.chips.bursts import bursts, film_bursts

# From the LV5239TA's datasheet: 1, 0, five address bits and 0, then the register.
HEADERS = [
    [bytes((first, 0x06 + channel)) for channel in range(24)] for first in (0x80, 0x82)
]


def by_frame(film, falls_first):
    chips, messages, bounds = film_bursts(HEADERS, film, falls_first)
    assert chips == [message[0] >> 1 & 31 for message in messages]
    return [messages[bounds[n] : bounds[n + 1]] for n in range(len(film) - 1)]


def test_only_what_changes_is_written():
    film = np.zeros((4, 2, 24), np.uint8)
    film[1:3, :, [0, 3, 7, 23]] = 1, 2, 3, 4
    film[3:, :, [1, 3, 7, 23]] = 9, 2, 3, 4
    first, second, third = by_frame(film, [True, False])
    assert [message.hex() for message in first] == [
        *("800601000002", "800d03", "801d04"),
        *("820601000002", "820d03", "821d04"),
    ]
    assert second == []
    assert [message.hex() for message in third] == ["800600", "800709", "82060009"]


@given(
    st.lists(st.sampled_from([0, 0, 0, 0, 7, 255]), min_size=144, max_size=144),
    st.lists(st.booleans(), min_size=2, max_size=2),
)
def test_a_film_is_written_as_its_frames_would_be(levels, falls_first):
    film = np.array(levels, np.uint8).reshape(3, 2, 24)
    for number, messages in enumerate(by_frame(film, falls_first)):
        expected = []
        for chip, headers in enumerate(HEADERS):
            old, new = (film[n, chip].tobytes() for n in (number, number + 1))
            halfway = bytes(map(min, old, new)) if falls_first[chip] else old
            expected += bursts(headers, old, halfway) + bursts(headers, halfway, new)
        assert messages == expected
