"""Blocks of frames: the levels of a bus's moving chips at some times."""
