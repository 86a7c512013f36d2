"""Finds out how a chip is wired by asking what its LEDs show."""
