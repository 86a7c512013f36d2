"""Converts currents to the levels that a chip can output.

`ladder` does this for a single colour, and keeps its hue. `table` rounds any currents,
for many pixels at once.
"""
