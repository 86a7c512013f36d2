"""Renders frames: the levels of a bus's animating chips, for many times at once."""
