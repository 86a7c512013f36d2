"""Describes what a light shows over time, as a pure function from time to currents.

- A "ladder" is a colour's brightness table: see `levels/ladder.py`.
- A "rung" is an index into a ladder.
- A "target" is the colour, brightness and effect that a light should show.
- A "look" is a target together with its ladder on one light: see `look.py`.
- An "overlay" is an alert, pattern or timer that hides what a light normally shows.
"""
