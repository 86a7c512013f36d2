"""Converts currents to "levels", the current steps that a chip's channels can output.

The `ladder` module does this for a single colour, and keeps the colour's hue. The
`table` module rounds arbitrary currents, for many pixels at once.
"""
