"""Strips, from their forms to the pins."""
