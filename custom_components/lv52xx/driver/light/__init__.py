"""Describes a light as a row of pixels.

Each pixel consists of one or more channels, which are all on the same chip.
"""
