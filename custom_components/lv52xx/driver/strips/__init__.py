"""Strips: many pixels as one light, rendered as arrays. No I/O and no clock."""
