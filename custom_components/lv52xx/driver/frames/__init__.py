"""Renders the frames of the chips on a bus, for many points in time at once.

A "frame" holds the output level of each of a chip's channels at one instant.
"""
