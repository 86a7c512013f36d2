"""Sends frames to the chips: when due, prepared in blocks, or ahead of time.

A frame is the level of each of a chip's channels at one instant. A node is an ESPHome
device.
"""
