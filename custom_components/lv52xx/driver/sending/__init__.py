"""Sends frames to the chips.

A "frame" holds the brightness setting of each of a chip's channels at one instant.
Usually each frame is computed and sent when it is due. For a busy SPI device, frames
are computed in advance (prepared.py). For an ESPHome device, they are also sent in
advance (ahead.py).
"""
